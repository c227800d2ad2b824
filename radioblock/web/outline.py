"""The line on the map, as a page draws it."""

import math

from radioblock.line.fitting import course_of
from radioblock.line.model import Dopravna, Line, Section
from radioblock.line.sources import is_open

_STEP_M, _MOST_POINTS = 50.0, 4_000
LonLat = tuple[float, float]


def map_of(line: Line) -> dict[str, object]:
    step_m = max(_STEP_M, line.length_m / _MOST_POINTS)
    return {
        "is_schematic": not line.drawn or is_open(line.spec, "course"),
        "sections": [
            {
                "name": str(each),
                "points": along(line, each, line.places[each.down].x_m, line.places[each.up].x_m, step_m),
            }
            for each in line.sections
        ],
        "places": [
            {
                "name": place.name,
                "kind": place.kind,
                "at": at,
                "has_loop": isinstance(place, Dopravna) and place.has_loop,
            }
            for place, at in {
                place: along(line, stretch.section, place.x_m, place.x_m)[0]
                for stretch in line.stretches
                for place in (stretch.start, stretch.end)
            }.items()
        ],
    }


def along(line: Line, section: Section, from_m: float, to_m: float, step_m: float = _STEP_M) -> list[LonLat]:
    """The course of a section between two values of `x_m`."""
    course, steps = course_of(line), max(math.ceil(abs(to_m - from_m) / step_m), 1)
    points = (course.point(section, from_m + (to_m - from_m) * step / steps) for step in range(steps + 1))
    return [(round(lon, 6), round(lat, 6)) for lon, lat in (course.plane.degrees(*each) for each in points)]
