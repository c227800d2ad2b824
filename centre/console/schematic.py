"""The track diagram, as text. A line that is wider than the screen goes on in the next band.

2 Vodňany                 3 Bavorov
─┬1────────────┬═══18003▶ 2s═══╤1══════════▶┬──────      ═ is held, ─ is free,
 └3◀18004 1s───┘               └3───────────┘            and ▶ ends a permission.
"""

import itertools
from collections.abc import Sequence

from rich.text import Text

from centre.console.bands import Band, Form, Slot, bands_of, height_of
from centre.console.colours import RED, STOP_LABEL, colour_of, label_style
from centre.desk.view import TrainView, View
from centre.desk.whereabouts import Whereabouts, whereabouts
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Section
from radioblock.line.spec import Kind
from radioblock.line.switchbacks import switchbacks_of
from radioblock.movement.permission import Resource, Throat, Track
from radioblock.radio.messages import CrossingState

_FREE = "grey58"
_CROSSINGS = {
    CrossingState.READY: ("+", _FREE),
    CrossingState.ANNULLED: ("+", "white"),
    CrossingState.WARNING: ("*", "bold green1"),
    CrossingState.CLOSED: ("#", "bold green1"),
    CrossingState.SILENT: ("?", "bold black on yellow1"),
    CrossingState.FAULTY: ("X", STOP_LABEL),
}
"""Where two fall into one cell, the later of these shows."""
_IN_DOUBT = "▒"
_UNDER_A_CROSSING = "─═╳+*#" + _IN_DOUBT


class Schematic:
    def __init__(self, line: Line, view: View | None, width: int, form: Form = Form.FULL) -> None:
        self._line, self._view, self._is_compact = line, view, form is Form.COMPACT
        trains = view.trains if view else ()
        self._holders = {resource: train for train in trains for resource in train.permission.route}
        self._labelled: dict[Resource, list[TrainView]] = {}
        self._whereabouts = {train.number: whereabouts(line, train) for train in trains}
        for train in trains:
            self._labelled.setdefault(self._whereabouts[train.number].resource, []).append(train)
        self._closed: set[Resource] = {each.resource for each in view.closed} if view else set()
        self._shunted = {each: train for train in trains for each in train.permission.shunting}
        self._unsecured = {
            *(view.abandoned if view else ()),
            *(work.throat for train in trains for work in train.permission.to_work),
        }
        self._crossings = view.level_crossings if view else {}
        self._cells: list[list[tuple[str, str]]] = []
        self._width = width
        self.rows_of: dict[str, range] = {}
        """The band that each train is in."""
        self._band = range(0)
        for band in bands_of(line, width, form):
            if form is Form.ROOMY and self._cells:
                self._cells.append([])
            self._draw_band(band)

    def text(self) -> Text:
        rows = (itertools.groupby(row, key=lambda cell: cell[1]) for row in self._cells)
        lines = (
            Text.assemble(*(("".join(char for char, _ in run), style) for style, run in row)) for row in rows
        )
        return Text("\n", no_wrap=True, overflow="crop").join(lines)

    def _draw_band(self, band: Band) -> None:
        top = len(self._cells)
        self._band = range(top, top + height_of(band))
        self._cells += [[(" ", "")] * self._width for _ in self._band]
        titled = [slot for slot in band if isinstance(slot.part, Dopravna) or slot.begins_branch]
        ends = [*(slot.left - 1 for slot in titled[1:]), self._width]
        for slot, end in zip(titled, ends, strict=False):
            if isinstance(slot.part, Dopravna):
                self._put(top, slot.left, _title(slot.part, end - slot.left), "bold")
            else:
                self._put(
                    top, slot.left, self._onwards(slot.part, slot.rightwards, end - slot.left), "italic"
                )
        for slot in band:
            if isinstance(slot.part, Dopravna):
                self._draw_place(slot.part, slot, top + 1)
            else:
                self._draw_section(slot.part, slot.rightwards, top + 1, slot.left, slot.width)

    def _onwards(self, section: Section, rightwards: Direction, width: int) -> str:
        """Where the words do not fit, the junction's number stands for them."""
        junction = section.end(rightwards.opposite)
        if (onward := switchbacks_of(self._line).get(junction)) and onward.section == section:
            words = tr("Switchback at {name}:", name=junction)
        else:
            words = tr("Branch from {name}:", name=junction)
        if len(words) > width:
            words = "↳" + _title(self._line.dopravny[junction], width - 1)
        return words

    def _draw_place(self, place: Dopravna, slot: Slot, top: int) -> None:
        names, rightwards, left = list(place.tracks), slot.rightwards, slot.left
        for row, name in enumerate(names):
            track = Track(place.name, name)
            # Beside a train's number, the track's would read as one more digit.
            number = "" if self._is_compact and track in self._labelled else name[:3]
            self._put(top + row, left + 1, number, self._style(track))
            self._draw_resource(
                track, rightwards, top + row, left + 1 + len(number), slot.width - 2 - len(number)
            )
        for end, column, free, held in (
            (rightwards.opposite, left, "─┬├└", "═╤╗║╚"),
            (rightwards, left + slot.width - 1, "─┬┤┘", "═╤╔║╝"),
        ):
            glyphs = [free[0]] if len(names) == 1 else [free[1], *free[2] * (len(names) - 2), free[3]]
            lit: list[str] = []
            if self._is_in_doubt(throat := Throat(place.name, end)):
                lit = [_IN_DOUBT]
            elif holder := self._holders.get(throat):
                to = next(
                    names.index(track.name) for track in holder.permission.tracks if track.place == place.name
                )
                lit = [held[2], *held[3] * (to - 1), held[4]] if to else [held[len(names) > 1]]
            elif throat in self._shunted:
                lit = ["≈"]
            elif throat in self._unsecured:
                lit = ["‡"]
            for row, glyph in enumerate([*lit, *glyphs[len(lit) :]]):
                self._put(top + row, column, glyph, self._style(throat) if row < len(lit) else _FREE)

    def _draw_section(self, section: Section, rightwards: Direction, row: int, left: int, width: int) -> None:
        self._draw_resource(section, rightwards, row, left, width)
        for name, state in sorted(self._crossings.items(), key=lambda pair: list(_CROSSINGS).index(pair[1])):
            if (crossing := self._line.protected[name]).section == section:
                column = left + round((width - 1) * self._share(section, rightwards, crossing.x_m))
                if column < self._width and self._cells[row][column][0] in _UNDER_A_CROSSING:
                    self._put(row, column, *_CROSSINGS[state])

    def _share(self, section: Section, rightwards: Direction, x_m: float) -> float:
        start_x = self._line.dopravny[section.end(rightwards.opposite)].board_x(rightwards)
        end_x = self._line.dopravny[section.end(rightwards)].board_x(rightwards.opposite)
        return min(max((x_m - start_x) / (end_x - start_x), 0), 1)

    def _draw_resource(
        self, resource: Resource, rightwards: Direction, row: int, left: int, width: int
    ) -> None:
        self._put(row, left, self._glyph(resource) * width, self._style(resource))
        trains = sorted(self._labelled.get(resource, []), key=lambda train: self._along(train, rightwards))
        if (holder := self._holders.get(resource)) and resource == holder.permission.end:
            right = holder.permission.direction is rightwards
            is_at_its_end = holder in trains and abs(self._along(holder, rightwards) - right) < 0.3
            if not (holder.permission.at_rest or is_at_its_end):
                self._put(row, left + (width - 1) * right, "▶" if right else "◀", colour_of(holder))
        labels = self._labels(trains, rightwards, width, apart=isinstance(resource, Section))
        start, room = 0, width - sum(len(label) for label in labels)
        for train, label in zip(trains, labels, strict=False):
            wanted = round((width - len(label)) * self._along(train, rightwards))
            gap = min(max(wanted - start, 0), room)
            self._put(row, left + start + gap, label, label_style(train))
            start, room = start + gap + len(label), room - gap
        self.rows_of |= {train.number: self._band for train in trains}

    def _along(self, train: TrainView, rightwards: Direction) -> float:
        """How far to the right it is in its track or section, from 0 to 1."""
        where = self._whereabouts[train.number]
        if isinstance(where.resource, Section) and where.position:
            return self._share(where.resource, rightwards, where.position.middle_m)
        return 0.5

    def _labels(
        self, trains: Sequence[TrainView], rightwards: Direction, width: int, *, apart: bool
    ) -> list[str]:
        """A label for each train, as full as fits, or else one label for all."""
        label = _compact_label if self._is_compact else _label
        labels = [label(train, self._whereabouts[train.number], rightwards, width) for train in trains]
        if len(trains) < 2:
            return labels
        arrowed = [_arrowed(train, train.number, rightwards) for train in trains]
        fitting = (each for each in (labels, arrowed) if apart and sum(map(len, each)) < width)
        joined = "+".join(train.number for train in trains)
        first_only = _shortened(trains[0].number, width - 1) + "+"
        return next(fitting, [joined if len(joined) <= width else first_only])

    def _glyph(self, resource: Resource) -> str:
        holder = self._holders.get(resource)
        if self._is_in_doubt(resource):
            return _IN_DOUBT
        if resource in self._closed:
            return "╳"
        if resource in self._shunted or (holder and holder.permission.shunting):
            return "≈"
        return "═" if holder else "─"

    def _is_in_doubt(self, resource: Resource) -> bool:
        return self._view is not None and self._view.is_in_doubt(resource)

    def _style(self, resource: Resource) -> str:
        if self._is_in_doubt(resource):
            return "magenta1"
        if holder := self._holders.get(resource) or self._shunted.get(resource):
            return colour_of(holder)
        return RED if resource in self._closed or resource in self._unsecured else _FREE

    def _put(self, row: int, left: int, text: str, style: str) -> None:
        for column, char in enumerate(text[: max(self._width - left, 0)], left):
            self._cells[row][column] = (char, style)


def age_in_words(train: TrainView) -> str:
    if train.age_s is None:
        return "–"
    return f"{train.age_s:.0f}s" if train.age_s < 99.5 else f"{min(train.age_s // 60, 99):.0f}m"


def _flags(train: TrainView, where: Whereabouts) -> str:
    held = train.permission
    is_placed = (held.at_rest and not train.is_astray) or (
        where.position and not where.is_stale and not where.is_track_unknown
    )
    return "!" * bool(held.stop or (held.vehicle and not train.linked)) + "?" * (not is_placed)


def _label(train: TrainView, where: Whereabouts, rightwards: Direction, width: int) -> str:
    flags = _flags(train, where)
    suffix = (flags or " ") + age_in_words(train) if train.permission.vehicle else flags
    return _arrowed(train, _shortened(train.number, width - len(suffix) - 1), rightwards) + suffix


def _compact_label(train: TrainView, where: Whereabouts, rightwards: Direction, width: int) -> str:
    """It has no age. Where room is short the arrow goes first, then digits, and never a flag."""
    flags = _flags(train, where)
    label = _arrowed(train, train.number, rightwards) + flags
    return label if len(label) <= width else _shortened(train.number, width - len(flags)) + flags


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def _arrowed(train: TrainView, number: str, rightwards: Direction) -> str:
    direction = train.permission.direction
    return number if direction is None else f"{number}▶" if direction is rightwards else f"◀{number}"


def _title(place: Dopravna, width: int) -> str:
    title = f"{place.number} {place.name}"
    mark = " ⌂" if place.kind is Kind.STATION else ""
    return _shortened(title, width - len(mark)) + mark
