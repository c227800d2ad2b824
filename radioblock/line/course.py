"""Where the line lies on the map, calibrated so that each place falls on its kilometre."""

import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import shapely
from shapely.ops import substring

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Direction, Line, Place, Section, Stretch
from radioblock.line.plane import Plane

REACH_M = 60.0
"""`near` finds the track only this far from a point."""
MAX_PLACE_OFFSET_M = 500.0
_CELL_M = 100.0
_PAST_THE_BOARD_M = 100.0


class Segment(NamedTuple):
    """A straight piece of the course, pointing up."""

    section: Section
    x_m: float
    east_m: float
    north_m: float
    unit_east: float
    unit_north: float
    drawn_m: float
    scale: float
    """Metres of line for each metre on the map."""


class Match(NamedTuple):
    offset_m: float
    x_m: float
    scale: float
    section: Section


class Course:
    def __init__(self, line: Line) -> None:
        self.plane = Plane((place.lon, place.lat) for place in line.places.values())
        drawn = [self.plane.flatten(polyline) for polyline in line.drawn]
        self._segments: dict[Section, list[Segment]] = defaultdict(list)
        for run in line.runs:
            for stretch, shape in zip(run, self._shapes(run, drawn), strict=True):
                self._segments[stretch.section] += _calibrated(stretch, shape)
        for segments in self._segments.values():
            segments.sort(key=lambda segment: segment.x_m)
        self._extend_open_ends(line)
        self._starts = {key: [each.x_m for each in segments] for key, segments in self._segments.items()}
        self._cells: dict[tuple[int, int], list[Segment]] = defaultdict(list)
        for segment in itertools.chain(*self._segments.values()):
            for cell in _cells_within_reach(segment):
                self._cells[cell].append(segment)

    def point(self, section: Section, x_m: float) -> tuple[float, float]:
        """East and north of a position."""
        segment = self._segments[section][max(bisect_right(self._starts[section], x_m) - 1, 0)]
        along_m = (x_m - segment.x_m) / segment.scale
        return segment.east_m + along_m * segment.unit_east, segment.north_m + along_m * segment.unit_north

    def near(self, east_m: float, north_m: float, within_m: float = REACH_M) -> list[Match]:
        """The nearest position on each segment close to a point. The cost does not grow with the line."""
        matches = []
        cell = (int(east_m // _CELL_M), int(north_m // _CELL_M))
        for section, x_m, east, north, unit_east, unit_north, drawn_m, scale in self._cells.get(cell, ()):
            east, north = east_m - east, north_m - north
            along_m = east * unit_east + north * unit_north
            along_m = 0.0 if along_m < 0 else drawn_m if along_m > drawn_m else along_m
            offset_m = math.hypot(east - along_m * unit_east, north - along_m * unit_north)
            if offset_m <= within_m:
                matches.append(Match(offset_m, x_m + along_m * scale, scale, section))
        return matches

    def _shapes(
        self, run: tuple[Stretch, ...], drawn: list[shapely.LineString]
    ) -> Iterator[shapely.LineString]:
        """Each stretch's shape on the map, cut from the drawn course that fits the run best."""
        places = [run[0].start, *(stretch.end for stretch in run)]
        points = [shapely.Point(self.plane.metres(place.lon, place.lat)) for place in places]
        if not drawn:
            for stretch, pair in zip(run, itertools.pairwise(points), strict=True):
                yield _checked(stretch, shapely.LineString(pair))
            return
        course = min(drawn, key=lambda candidate: sum(map(candidate.distance, points)))
        if course.project(points[0]) > course.project(points[-1]):
            course = course.reverse()
        for place, point in zip(places, points, strict=True):
            _check_offset(place, course.distance(point))
        marks = itertools.pairwise(course.project(point) for point in points)
        for stretch, (start_m, end_m) in zip(run, marks, strict=True):
            if end_m <= start_m:
                order = tr(
                    "The course reaches {end} before {start}.", start=stretch.start.name, end=stretch.end.name
                )
                raise InputError(order)
            yield _checked(stretch, shapely.LineString(substring(course, start_m, end_m).coords))

    def _extend_open_ends(self, line: Line) -> None:
        """A dopravna reaches past its kilometre even where no section leaves it. It runs on straight."""
        for name, sections in line.sections_at.items():
            for end in Direction:
                if all(section.end(end) == name for section in sections):
                    place, segments = line.dopravny[name], self._segments[sections[0]]
                    extra_m = place.throats[end].board_m + _PAST_THE_BOARD_M
                    if end is Direction.UP:
                        segments[-1] = _lengthened(segments[-1], 0, extra_m)
                    else:
                        segments[0] = _lengthened(segments[0], extra_m, 0)


def _check_offset(place: Place, offset_m: float) -> None:
    if not offset_m <= MAX_PLACE_OFFSET_M:
        raise InputError(tr("{name} lies {metres:.0f} m off the course.", name=place.name, metres=offset_m))


def _checked(stretch: Stretch, shape: shapely.LineString) -> shapely.LineString:
    """Posts and map may differ, as a straight course cuts every bend. A gross difference is a mistake."""
    if not stretch.length_m / 5 <= shape.length <= stretch.length_m * 1.5 + 500:
        raise InputError(
            tr(
                "{start} and {end} are {posts:.0f} m apart by their kilometres, but {map:.0f} m on the map.",
                start=stretch.start.name,
                end=stretch.end.name,
                posts=stretch.length_m,
                map=shape.length,
            )
        )
    return shape


def _calibrated(stretch: Stretch, shape: shapely.LineString) -> Iterator[Segment]:
    vertices = list(shape.coords)[:: stretch.direction]
    x_m, scale = min(stretch.start.x_m, stretch.end.x_m), stretch.length_m / shape.length
    for (east, north), (next_east, next_north) in itertools.pairwise(vertices):
        if drawn_m := math.hypot(next_east - east, next_north - north):
            unit = (next_east - east) / drawn_m, (next_north - north) / drawn_m
            yield Segment(stretch.section, x_m, east, north, *unit, drawn_m, scale)
            x_m += drawn_m * scale


def _lengthened(segment: Segment, before_m: float, after_m: float) -> Segment:
    back_m = before_m / segment.scale
    return segment._replace(
        x_m=segment.x_m - before_m,
        east_m=segment.east_m - back_m * segment.unit_east,
        north_m=segment.north_m - back_m * segment.unit_north,
        drawn_m=segment.drawn_m + back_m + after_m / segment.scale,
    )


def _cells_within_reach(segment: Segment) -> set[tuple[int, int]]:
    steps = math.ceil(segment.drawn_m / _CELL_M)
    reach_m = REACH_M + segment.drawn_m / steps / 2
    cells: set[tuple[int, int]] = set()
    for step in range(steps):
        along_m = segment.drawn_m * (step + 0.5) / steps
        middle = (
            segment.east_m + along_m * segment.unit_east,
            segment.north_m + along_m * segment.unit_north,
        )
        ranges = (range(int((at - reach_m) // _CELL_M), int((at + reach_m) // _CELL_M) + 1) for at in middle)
        cells.update(itertools.product(*ranges))  # type: ignore[arg-type]
    return cells
