"""The track occupation chart: a row for each track, and a bar for each train that stands on it."""

import itertools
from collections.abc import Sequence

from dispatching.traces import Stay, Trace, span_s
from intervals.check.findings import Finding
from intervals.graph.canvas import Font, Spot
from intervals.graph.paper import Band
from intervals.graph.trains import FINDING, PLANNED, colour_of
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Place

_NAME, _TRACK = Font(7.5), Font(6.5, "#555")
_TRACK_MM, _WIDEST_NAME_MM, _THINNEST_MM = 9.0, 48.0, 0.5
_UNPLANNED = "?"


class OccupationChart:
    def __init__(
        self,
        line: Line,
        title: str,
        planned: Sequence[Trace],
        actual: Sequence[Trace] | None = None,
        findings: Sequence[Finding] = (),
    ) -> None:
        self._main, self._behind = (planned, ()) if actual is None else (actual, planned)
        self._findings = findings
        tracks: dict[Place, dict[str, None]] = {
            place: dict.fromkeys(place.tracks) for place in line.dopravny.values()
        }
        for stay in (stay for trace in (*self._main, *self._behind) for stay in _in_dopravny(trace)):
            tracks[stay.place].setdefault(_track(stay))
        self._rows = {row: index for index, row in enumerate((p, name) for p in tracks for name in tracks[p])}
        self.title, self.span_s = title, span_s([*self._main, *self._behind])
        self.margin_mm = min(max(map(_NAME.width_mm, line.dopravny)), _WIDEST_NAME_MM) + _TRACK_MM + 2
        legend = [tr("A bar is a train on a track. The row ? has the trains without a planned track.")]
        self.legend = " ".join(legend + [tr("Grey lines are the timetable.")] * (actual is not None))

    def draw(self, band: Band) -> None:
        canvas, row_mm = band.canvas, (band.bottom_mm - band.top_mm) / len(self._rows)
        for place, rows in itertools.groupby(self._rows.items(), key=lambda row: row[0][0]):
            tops_mm = {track: band.top_mm + index * row_mm for (_, track), index in rows}
            first_mm, last_mm = min(tops_mm.values()), max(tops_mm.values()) + row_mm
            canvas.lines(band.rules((first_mm, last_mm), self.margin_mm), "#555", 0.5)
            canvas.lines(band.rules(tops_mm.values()), "#bbb", 0.3)
            name_spot = Spot(band.left_mm - _TRACK_MM, (first_mm + last_mm) / 2, 1)
            canvas.label(_NAME.shortened(place.name, _WIDEST_NAME_MM), _NAME, [name_spot])
            for track, top_mm in tops_mm.items():
                spot = Spot(band.left_mm - 1.5, top_mm + row_mm / 2, 1)
                canvas.label(_TRACK.shortened(track, _TRACK_MM - 2.5), _TRACK, [spot])
        for trace in self._behind:
            for stay in _in_dopravny(trace):
                self._bar(band, stay, row_mm, PLANNED, 0.8)
        for trace in self._main:
            for stay in _in_dopravny(trace):
                self._draw_stay(band, trace, stay, row_mm)

    def _draw_stay(self, band: Band, trace: Trace, stay: Stay, row_mm: float) -> None:
        flawed = any(
            each.place is stay.place and trace.train.number in each.trains for each in self._findings
        )
        colour = FINDING if flawed else colour_of(trace)
        if bar := self._bar(band, stay, row_mm, colour, 0.62):
            left_mm, right_mm, y_mm = bar
            style = Font(5.5, colour)
            y_mm -= style.height_mm / 2 + 0.2
            spots = [Spot((left_mm + right_mm) / 2, y_mm), Spot(left_mm, y_mm, 0), Spot(right_mm, y_mm, 1)]
            spots += [
                Spot(right_mm + 0.4, y_mm + style.height_mm, 0),
                Spot(left_mm - 0.4, y_mm + style.height_mm, 1),
            ]
            band.canvas.label(trace.train.number, style, spots)

    def _bar(
        self, band: Band, stay: Stay, row_mm: float, colour: str, down: float
    ) -> tuple[float, float, float] | None:
        """Draws the part of a stay that is in the band, and gives the bar's left, right and top."""
        if stay.to_s < band.from_s or stay.from_s > band.to_s:
            return None
        left_mm = band.x_mm(max(stay.from_s, band.from_s))
        width_mm = max(band.x_mm(min(stay.to_s, band.to_s)) - left_mm, _THINNEST_MM)
        top_mm = band.top_mm + (self._rows[stay.place, _track(stay)] + down) * row_mm
        band.canvas.bar(left_mm, top_mm, width_mm, min(0.18 * row_mm, 2.0), colour)
        return left_mm, left_mm + width_mm, top_mm


def _in_dopravny(trace: Trace) -> list[Stay]:
    return [stay for stay in trace.stays if isinstance(stay.place, Dopravna)]


def _track(stay: Stay) -> str:
    assert isinstance(stay.place, Dopravna)
    return stay.track or (_UNPLANNED if stay.place.has_loop else next(iter(stay.place.tracks)))
