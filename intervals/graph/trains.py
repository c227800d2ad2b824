"""The train graph: places down the side by kilometre, time across, and a line for each train."""

import itertools
import math
from collections.abc import Iterator, Sequence

import shapely
from shapely import LineString, STRtree

from dispatching.axis import Axis
from dispatching.traces import Trace, span_s
from intervals.check.findings import Finding
from intervals.graph.canvas import Font, Spot
from intervals.graph.paper import Band
from intervals.graph.rings import draw_rings
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line, Section
from radioblock.line.spec import Kind

PLANNED, FREIGHT, FINDING = "#9a9a9a", "#1450b4", "#d40000"
_NAMES = {Kind.STATION: Font(7.5, bold=True), Kind.DOPRAVNA: Font(7.5), Kind.HALT: Font(6, "#555")}
_KM = Font(6, "#555")
_KM_MM, _WIDEST_NAME_MM = 13.0, 48.0
_NUMBER_PT, _MINUTE_PT = 6.0, 5.0
_LATE_S = 180.0
"""A planned line that lies further than this from the actual one gets a number of its own."""
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9, 0.46, 0.54, 0.38, 0.62, 0.3, 0.7)


def colour_of(trace: Trace) -> str:
    return FREIGHT if trace.train.vehicle.hauled else "black"


class TrainGraph:
    def __init__(
        self,
        line: Line,
        title: str,
        planned: Sequence[Trace],
        actual: Sequence[Trace] | None = None,
        findings: Sequence[Finding] = (),
    ) -> None:
        self._axis, self._findings = Axis(line), findings
        self._main, self._behind = (planned, ()) if actual is None else (actual, planned)
        self.title, self.span_s = title, span_s([*self._main, *self._behind])
        widest_mm = max(_NAMES[place.kind].width_mm(name) for name, place in line.places.items())
        self.margin_mm = min(widest_mm, _WIDEST_NAME_MM) + _KM_MM + 2
        legend = [
            tr("A digit is the last of the minute; underlined, half a minute more. Hauled trains are blue.")
        ]
        if actual is not None:
            legend.append(tr("Grey lines are the timetable."))
        if findings:
            legend.append(tr("Red rings are the findings of the timetable check, by their numbers."))
        self.legend = " ".join(legend)

    def draw(self, band: Band) -> None:
        self._draw_places(band)
        behind, main = (
            [(trace, self._lines(trace, band)) for trace in each] for each in (self._behind, self._main)
        )
        band.canvas.lines((_points(line) for _, lines in behind for line in lines), PLANNED, 0.6)
        for colour in ("black", FREIGHT):
            own = (_points(line) for trace, lines in main if colour_of(trace) == colour for line in lines)
            band.canvas.lines(own, colour, 0.8)
        tree = STRtree([line for _, lines in (*behind, *main) for line in lines])
        for trace, _ in main:
            self._write_minutes(trace, band)
        # A minute has one place, a ring can grow, and a train's number can go anywhere along its line.
        self._mark_findings(band, tree)
        for trace, lines in main:
            _write_number(trace, lines, Font(_NUMBER_PT, colour_of(trace), bold=True), tree, band)
        ends_s = {trace.train.number: trace.stays[-1].from_s for trace in self._main if trace.stays}
        for trace, lines in behind:
            if abs(ends_s.get(trace.train.number, math.inf) - trace.stays[-1].from_s) > _LATE_S:
                _write_number(trace, lines, Font(_NUMBER_PT, PLANNED), tree, band)

    def _draw_places(self, band: Band) -> None:
        marks = sorted(self._axis.marks, key=lambda mark: list(Kind).index(mark.place.kind))
        halts_mm = (band.y_mm(mark.depth) for mark in marks if mark.place.kind is Kind.HALT)
        dopravny_mm = (band.y_mm(mark.depth) for mark in marks if mark.place.kind is not Kind.HALT)
        band.canvas.lines(band.rules(halts_mm), "#aaa", 0.3, dashed=True)
        band.canvas.lines(band.rules(dopravny_mm), "#555", 0.5)
        for mark in marks:
            style, y_mm = _NAMES[mark.place.kind], band.y_mm(mark.depth)
            name = style.shortened(mark.place.name, _WIDEST_NAME_MM)
            for shift_mm in (0, 0.7, -0.7, 1.4, -1.4, 2.1, -2.1):
                spot = Spot(band.left_mm - _KM_MM, y_mm + shift_mm, 1)
                if band.canvas.label(name, style, [spot], needed=False):
                    band.canvas.label(f"{mark.km:.3f}", _KM, [Spot(band.left_mm - 2.5, y_mm + shift_mm, 1)])
                    break
            else:
                band.canvas.left_out += 1

    def _lines(self, trace: Trace, band: Band) -> list[LineString]:
        whole = (
            LineString([(band.x_mm(time_s), band.y_mm(depth)) for time_s, depth in points])
            for points in self._axis.lines(trace.stays)
            if points[0][0] < band.to_s and points[-1][0] > band.from_s
        )
        box = (band.left_mm, band.top_mm - 1, band.right_mm, band.bottom_mm + 1)
        clipped = (part for line in whole for part in shapely.get_parts(shapely.clip_by_rect(line, *box)))
        return [part for part in clipped if isinstance(part, LineString) and not part.is_empty]

    def _write_minutes(self, trace: Trace, band: Band) -> None:
        """Each minute stands in the sharp angle between the train's line and the dopravna's."""
        for left, reached in itertools.pairwise(trace.stays):
            if left.place is reached.place or left.to_s > band.to_s or reached.from_s < band.from_s:
                continue
            (start, onwards), (before, end) = self._axis.depths_between(left.place, reached.place)
            span_mm = band.x_mm(reached.from_s) - band.x_mm(left.to_s)
            slant = span_mm / max(abs(band.y_mm(end) - band.y_mm(start)), 1e-6)
            if isinstance(left.place, Dopravna):
                _write_minute(trace, band, left.to_s, (start, onwards), 1, slant)
            passes = reached.from_s == reached.to_s and reached is not trace.stays[-1]
            if isinstance(reached.place, Dopravna) and not passes:
                _write_minute(trace, band, reached.from_s, (end, before), -1, slant)

    def _mark_findings(self, band: Band, lines: STRtree) -> None:
        centres = {
            number: (band.x_mm(finding.time_s), band.y_mm(self._depth(finding)))
            for number, finding in enumerate(self._findings, start=1)
            if band.shows(finding.time_s)
        }
        draw_rings(band.canvas, centres, Font(_NUMBER_PT, FINDING, bold=True), lines)

    def _depth(self, finding: Finding) -> float:
        """A finding in a section lies on the line of its first train."""
        planned = (each for each in self._behind or self._main if each.train.number == finding.trains[0])
        lines = self._axis.lines(next(planned).stays) if isinstance(finding.place, Section) else []
        for (from_s, start), (to_s, end) in (step for points in lines for step in itertools.pairwise(points)):
            if from_s < finding.time_s <= to_s + 1e-6:
                return start + (end - start) * (finding.time_s - from_s) / (to_s - from_s)
        return self._axis.depth(finding.place)


def _points(line: LineString) -> list[tuple[float, float]]:
    return [(point[0], point[1]) for point in line.coords]


def _write_minute(
    trace: Trace, band: Band, time_s: float, depths: tuple[float, float], side: int, slant: float
) -> None:
    """`depths` are the dopravna's and that of the place beside it. `side` is 1 for a departure, else -1."""
    if not band.shows(time_s):
        return
    minute, half = divmod(round(time_s / 30), 2)
    style = Font(_MINUTE_PT, colour_of(trace), underlined=bool(half))
    y_mm = band.y_mm(depths[0]) + math.copysign(style.height_mm / 2 + 0.25, depths[1] - depths[0])
    clear_mm = min(slant, 1.5) * style.height_mm + 0.35
    spots = (
        Spot(band.x_mm(time_s) + side * (clear_mm + more_mm), y_mm, 0 if side > 0 else 1)
        for more_mm in (0, 0.5, 1, 1.5)
    )
    beyond = Spot(band.x_mm(time_s) - side * 0.4, y_mm, 1 if side > 0 else 0)
    band.canvas.label(str(minute % 10), style, (*spots, beyond))


def _write_number(trace: Trace, lines: list[LineString], style: Font, tree: STRtree, band: Band) -> None:
    """The number goes along the train's line, if possible where no other line runs through it."""
    text, canvas = trace.train.number, band.canvas
    width_mm = style.width_mm(text)
    for line in lines:
        spots = list(_beside(line, width_mm, style.height_mm))
        clear = (
            spot for spot in spots if not len(tree.query(canvas.outline(text, style, spot), "intersects"))
        )
        canvas.label(text, style, itertools.chain(clear, spots), needed=line.length > width_mm)


def _beside(line: LineString, width_mm: float, height_mm: float) -> Iterator[Spot]:
    for side, share in itertools.product((-1, 1), _ALONG):
        middle_mm = share * line.length
        start, end = (line.interpolate(max(middle_mm + way * width_mm / 2, 0)) for way in (-1, 1))
        turn, away_mm = math.atan2(end.y - start.y, end.x - start.x), side * (height_mm / 2 + 0.55)
        x_mm = (start.x + end.x) / 2 - away_mm * math.sin(turn)
        y_mm = (start.y + end.y) / 2 + away_mm * math.cos(turn)
        yield Spot(x_mm, y_mm, turn=turn)
