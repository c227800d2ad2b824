"""Lays a line on the map, calibrated so that each place falls on its kilometre."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import shapely
from shapely.ops import substring

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.bends import with_bends
from radioblock.line.course import Course, Segment, segments_of
from radioblock.line.model import Direction, Line, Place, Section, Stretch, places_along
from radioblock.line.plane import Plane

MAX_PLACE_OFFSET_M = 500.0
_PAST_THE_BOARD_M = 100.0
_STRAIGHT_WITHIN_M = 0.1
_COURSES: WeakKeyDictionary[Line, Course] = WeakKeyDictionary()


def course_of(line: Line) -> Course:
    """Where the line lies on the map. It is worked out once for each line."""
    if line not in _COURSES:
        _COURSES[line] = _fitted(line)
    return _COURSES[line]


def _fitted(line: Line) -> Course:
    plane = Plane((place.lon, place.lat) for place in line.places.values())
    drawn = [plane.flatten(polyline) for polyline in line.drawn]
    laid: dict[Section, list[Segment]] = defaultdict(list)
    shapes = dict(pair for run in line.runs for pair in zip(run, _shapes(plane, run, drawn), strict=True))
    has_gaps = not drawn or "course" in line.spec.assumed
    made_up = {stretch for stretch, shape in shapes.items() if has_gaps and _is_straight(shape)}
    for stretch, shape in with_bends(shapes, made_up).items():
        vertices, x_m = list(shape.coords)[:: stretch.direction], min(stretch.start.x_m, stretch.end.x_m)
        laid[stretch.section] += segments_of(stretch.section, vertices, x_m, stretch.length_m / shape.length)
    for segments in laid.values():
        segments.sort(key=lambda segment: segment.x_m)
    _extend_open_ends(line, laid)
    return Course(plane, laid)


def _shapes(
    plane: Plane, run: tuple[Stretch, ...], drawn: list[shapely.LineString]
) -> Iterator[shapely.LineString]:
    """Each stretch's shape on the map, cut from the drawn course that fits the run best."""
    places = places_along(run)
    points = [plane.point(place.lon, place.lat) for place in places]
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
            start, end = stretch.start.name, stretch.end.name
            raise InputError(tr("The course reaches {end} before {start}.", start=start, end=end))
        yield _checked(stretch, shapely.LineString(substring(course, start_m, end_m).coords))


def _is_straight(shape: shapely.LineString) -> bool:
    return len(shape.simplify(_STRAIGHT_WITHIN_M).coords) == 2


def _extend_open_ends(line: Line, laid: dict[Section, list[Segment]]) -> None:
    """A dopravna reaches past its kilometre even where no section leaves it. It runs on straight."""
    for name, sections in line.sections_at.items():
        for end, section in itertools.product(Direction, sections):
            if not line.sections_leaving(name, end):
                place, segments = line.dopravny[name], laid[section]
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


def _lengthened(segment: Segment, before_m: float, after_m: float) -> Segment:
    back_m = before_m / segment.scale
    return replace(
        segment,
        x_m=segment.x_m - before_m,
        east_m=segment.east_m - back_m * segment.unit_east,
        north_m=segment.north_m - back_m * segment.unit_north,
        drawn_m=segment.drawn_m + back_m + after_m / segment.scale,
    )
