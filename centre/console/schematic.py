"""The track diagram, as text. A line that is wider than the screen goes on in the next band.

2 Vodňany                 3 Bavorov
─┬1────────────┬═══18003▶ 2s═══╤1══════════▶┬──────      ═ is held, ─ is free,
 └3◀18004 1s───┘               └3───────────┘            and ▶ ends a permission.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.text import Text

from centre.desk.view import TrainView, View
from centre.desk.whereabouts import Whereabouts, whereabouts
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Section
from radioblock.line.spec import Kind
from radioblock.line.switchbacks import switchbacks_of
from radioblock.movement.permission import Resource, Throat, Track
from radioblock.radio.messages import CrossingState

_TRACK_WIDTH = 13
_PLACE_WIDTH = _TRACK_WIDTH + 2
_LEAST_SECTION_WIDTH = 11
_MOST_SECTION_WIDTH = 40
_FREE = "grey58"
_ROOMY_SECTION_WIDTH = 22
_COLOURS = {Direction.UP: "cyan1", Direction.DOWN: "yellow1", None: "white"}
_CROSSINGS = {
    CrossingState.READY: ("+", _FREE),
    CrossingState.ANNULLED: ("+", "white"),
    CrossingState.WARNING: ("*", "bold green1"),
    CrossingState.CLOSED: ("#", "bold green1"),
    CrossingState.SILENT: ("?", "bold black on yellow1"),
    CrossingState.FAULTY: ("X", "bold white on red1"),
}
"""Where two fall into one cell, the later of these shows."""
_IN_DOUBT = "▒"
_UNDER_A_CROSSING = "─═╳+*#" + _IN_DOUBT


def colour_of(train: TrainView) -> str:
    return "red1" if train.permission.stop else _COLOURS[train.permission.direction]


@dataclass(frozen=True, slots=True)
class _Piece:
    """A dopravna, and the section that leads on to its right. A branch starts with its section alone."""

    place: Dopravna | None
    section: Section | None
    rightwards: Direction


class Schematic:
    def __init__(self, line: Line, view: View | None, width: int, *, roomy: bool = False) -> None:
        self._line, self._view = line, view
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
        runs = [list(self._pieces(index)) for index in range(len(line.runs))]
        per_band = max(width // (_PLACE_WIDTH + (_ROOMY_SECTION_WIDTH if roomy else _LEAST_SECTION_WIDTH)), 1)
        bands = [run[at : at + per_band] for run in runs for at in range(0, len(run), per_band)]
        self._section_width = max(min(self._room(band) for band in bands), _LEAST_SECTION_WIDTH)
        for band in bands:
            if roomy and self._cells:
                self._cells.append([])
            self._draw_band(band)

    def text(self) -> Text:
        rows = (itertools.groupby(row, key=lambda cell: cell[1]) for row in self._cells)
        lines = (
            Text.assemble(*(("".join(char for char, _ in run), style) for style, run in row)) for row in rows
        )
        return Text("\n", no_wrap=True, overflow="crop").join(lines)

    def _pieces(self, run_index: int) -> Iterator[_Piece]:
        run = self._line.runs[run_index]
        rightwards = run[0].direction
        for index, section in enumerate(dict.fromkeys(stretch.section for stretch in run)):
            from_junction = run_index > 0 and index == 0
            start = self._line.dopravny[section.end(rightwards.opposite)]
            yield _Piece(None if from_junction else start, section, rightwards)
        yield _Piece(self._line.dopravny[run[-1].end.name], None, rightwards)

    def _room(self, band: Sequence[_Piece]) -> int:
        sections = sum(piece.section is not None for piece in band)
        spare = self._width - len(band) * _PLACE_WIDTH
        return min(spare // sections, _MOST_SECTION_WIDTH) if sections else _MOST_SECTION_WIDTH

    def _draw_band(self, band: Sequence[_Piece]) -> None:
        height = 1 + max(len(piece.place.tracks) if piece.place else 1 for piece in band)
        self._band = range(len(self._cells), len(self._cells) + height)
        self._cells += [[(" ", "")] * self._width for _ in range(height)]
        top, step = self._band.start, _PLACE_WIDTH + self._section_width
        for index, piece in enumerate(band):
            left = index * step
            if piece.place:
                self._put(top, left, _title(piece.place, step - 1), "bold")
                self._draw_place(piece.place, piece.rightwards, top + 1, left)
            elif piece.section:
                junction = piece.section.end(piece.rightwards.opposite)
                self._put(top, left, self._onwards_from(junction, piece.section)[: step - 1], "italic")
            if piece.section:
                start = left + _PLACE_WIDTH * (piece.place is not None)
                self._draw_section(piece.section, piece.rightwards, top + 1, start, left + step - start)

    def _onwards_from(self, junction: str, section: Section) -> str:
        if (onward := switchbacks_of(self._line).get(junction)) and onward.section == section:
            return tr("Switchback at {name}:", name=junction)
        return tr("Branch from {name}:", name=junction)

    def _draw_place(self, place: Dopravna, rightwards: Direction, top: int, left: int) -> None:
        names = list(place.tracks)
        for row, name in enumerate(names):
            track, number = Track(place.name, name), name[:3]
            self._put(top + row, left + 1, number, self._style(track))
            self._draw_resource(
                track, rightwards, top + row, left + 1 + len(number), _TRACK_WIDTH - len(number)
            )
        for end, column, free, held in (
            (rightwards.opposite, left, "─┬├└", "═╤╗║╚"),
            (rightwards, left + _PLACE_WIDTH - 1, "─┬┤┘", "═╤╔║╝"),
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
            self._put(row, left + start + gap, label, f"bold black on {colour_of(train)}")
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
        labels = [_label(train, self._whereabouts[train.number], rightwards, width) for train in trains]
        if len(trains) < 2:
            return labels
        arrowed = [_arrowed(train, train.number, rightwards) for train in trains]
        fitting = (each for each in (labels, arrowed) if apart and sum(map(len, each)) < width)
        return next(fitting, ["+".join(train.number for train in trains)[:width]])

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
        return "red1" if resource in self._closed or resource in self._unsecured else _FREE

    def _put(self, row: int, left: int, text: str, style: str) -> None:
        for column, char in enumerate(text[: max(self._width - left, 0)], left):
            self._cells[row][column] = (char, style)


def age_in_words(train: TrainView) -> str:
    if train.age_s is None:
        return "–"
    return f"{train.age_s:.0f}s" if train.age_s < 99.5 else f"{min(train.age_s // 60, 99):.0f}m"


def _label(train: TrainView, where: Whereabouts, rightwards: Direction, width: int) -> str:
    held = train.permission
    is_placed = (held.at_rest and not train.is_astray) or (
        where.position and not where.is_stale and not where.is_track_unknown
    )
    flag = "!" * bool(held.stop or (held.vehicle and not train.linked)) + "?" * (not is_placed)
    suffix = (flag or " ") + age_in_words(train) if held.vehicle else flag
    room = width - len(suffix) - 1
    number = train.number if len(train.number) <= room else train.number[: room - 1] + "…"
    return _arrowed(train, number, rightwards) + suffix


def _arrowed(train: TrainView, number: str, rightwards: Direction) -> str:
    direction = train.permission.direction
    return number if direction is None else f"{number}▶" if direction is rightwards else f"◀{number}"


def _title(place: Dopravna, width: int) -> str:
    title = f"{place.number} {place.name}"
    mark = " ⌂" if place.kind is Kind.STATION else ""
    room = width - len(mark)
    return (title if len(title) <= room else title[: room - 1] + "…") + mark
