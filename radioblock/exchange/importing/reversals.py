"""Where a traced course doubles back on itself, so that a train has to reverse.

                      ╭──────── onwards
    from the start ───┴── place ──┤ the tip

A map may draw the course out to the tip and back, or only as far as the place. A horseshoe is told from
a reversal by its width: no train can turn round within the distance that is looked at.
"""

import cmath
import itertools
import math
from collections.abc import Sequence

import shapely
from shapely.ops import substring

from radioblock.exchange.importing.tracing import TracedWay

_LOOK_M = 100.0
_WIDEST_DEGREES = 45.0
"""Between the two legs. A bend of 60 m radius, as on the narrow gauge, still leaves 85°."""
_LONGEST_SPUR_M = 1_500.0
_SAME_STATION_M = 40.0
"""Both legs pass this close to a place at which they are tracks of one station."""


def reverses_between(arriving: TracedWay, leaving: TracedWay) -> bool:
    """A straight line that stands in for the map says nothing of the track's direction."""
    return arriving.mapped and leaving.mapped and _run_together(arriving.shape.reverse(), leaving.shape)


def tips_m(way: TracedWay) -> list[float]:
    """How far along the way each of its reversals is."""
    vertices = [complex(*each) for each, _ in itertools.groupby(way.shape.coords)]
    steps = [end - start for start, end in itertools.pairwise(vertices)]
    found: list[float] = []
    for at_m, before, after in zip(itertools.accumulate(map(abs, steps)), steps, steps[1:], strict=False):
        # A tip that is drawn blunt has two corners, of about a right angle each.
        if abs(cmath.phase(after / before)) > math.pi / 3 and not (found and at_m < found[-1] + _LOOK_M):
            back, on = _cut(way.shape, at_m, 0), _cut(way.shape, at_m, way.shape.length)
            found += [at_m] * _run_together(back, on)
    return found


def without_spurs(way: TracedWay) -> TracedWay:
    """The way, less any run from one of its two places out to a tip and back past that place."""
    for _ in ("at its start", "at its end"):
        shape = way.shape
        if (tips := tips_m(way)) and tips[0] <= _LONGEST_SPUR_M:
            place, back = shapely.Point(shape.coords[0]), _cut(shape, tips[0], 2 * tips[0] + _LOOK_M)
            passes_m = tips[0] + back.project(place)
            if back.distance(place) <= _SAME_STATION_M and passes_m < shape.length:
                shape = _cut(shape, passes_m, shape.length)
        way = TracedWay(shape.reverse(), way.mapped)
    return way


def cut_at(way: TracedWay, cuts_m: Sequence[float]) -> list[TracedWay]:
    marks_m = itertools.pairwise((0.0, *cuts_m, way.shape.length))
    return [TracedWay(_cut(way.shape, *each), way.mapped) for each in marks_m] if cuts_m else [way]


def _cut(shape: shapely.LineString, from_m: float, to_m: float) -> shapely.LineString:
    vertices = list(substring(shape, from_m, to_m).coords)
    return shapely.LineString(vertices if len(vertices) > 1 else vertices * 2)


def _run_together(one: shapely.LineString, other: shapely.LineString) -> bool:
    """Both set out the same way, and each for long enough to be a track and not a slip of the pen."""
    first, second = (
        complex(*each.interpolate(_LOOK_M).coords[0]) - complex(*each.coords[0]) for each in (one, other)
    )
    if min(abs(first), abs(second)) < _LOOK_M / 10:
        return False
    return abs(cmath.phase(first / second)) < math.radians(_WIDEST_DEGREES)
