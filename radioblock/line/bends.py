"""Bends for a course that nobody has drawn, where a straight one would distort a dopravna.

A straight stretch that is far shorter than its kilometres magnifies every error of a fix, and a sharp
corner puts two parts of a track side by side. Either makes a train's interval leap forwards, and a train
that is drawing up to the end of its permission is then braked. No real track does either. So such a stretch
is given its true length, and runs straight through the dopravna. The bends are as made up as the straight
line was. Points and headings are complex numbers, east + north * 1j.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Set

import shapely

from radioblock.line.model import Direction, Dopravna, Place, Stretch

_MOST_SCALE = 1.4
"""Ours: metres of line for each metre on the map, up to which a leap is within a driver's margin."""
_STEPS, _HALVINGS = 64, 20
Shapes = Mapping[Stretch, shapely.LineString]


def with_bends(shapes: Shapes, made_up: Set[Stretch]) -> Shapes:
    """Each shape leads from its stretch's start to its end. Only those that are `made_up` may change."""
    meeting: dict[Place, dict[Stretch, complex]] = defaultdict(dict)
    for stretch, shape in shapes.items():
        points = [complex(*each) for each, _ in itertools.groupby(shape.coords)]
        meeting[stretch.start][stretch] = _unit(points[1] - points[0]) * stretch.direction
        meeting[stretch.end][stretch] = _unit(points[-1] - points[-2]) * stretch.direction
    switchbacks = {place for place, upwards in meeting.items() if _is_switchback(place, upwards)}
    cornered = switchbacks | {place for place, upwards in meeting.items() if _is_sharp(place, upwards)}
    bending = {
        each
        for each in made_up
        if each.length_m > _MOST_SCALE * shapes[each].length or cornered & {each.start, each.end}
    }

    def through(place: Place, stretch: Stretch) -> tuple[complex, float]:
        """The stretch's heading at one of its ends, and for how far it keeps that."""
        upwards = meeting[place]
        if not isinstance(place, Dopravna):
            return upwards[stretch] * stretch.direction, 0.0
        kept = [heading for each, heading in upwards.items() if each not in bending]
        heading = kept[0] if kept else _unit(sum(upwards.values()) or 1j * next(iter(upwards.values())))
        points_m = place.throats[_side(place, stretch)].points_m
        return heading * stretch.direction, min(points_m, shapes[stretch].length / 3)

    bent = {}
    for each in bending:
        ends = through(each.start, each), through(each.end, each)
        bent[each] = _bent(
            shapes[each], each.length_m, *ends, away=bool(switchbacks & {each.start, each.end})
        )
    return {**shapes, **bent}


def _side(place: Place, stretch: Stretch) -> Direction:
    return stretch.direction if place is stretch.start else stretch.direction.opposite


def _is_switchback(place: Place, upwards: Mapping[Stretch, complex]) -> bool:
    return len(upwards) > 1 and len({_side(place, each) for each in upwards}) == 1


def _is_sharp(place: Place, upwards: Mapping[Stretch, complex]) -> bool:
    """The course turns by more than a right angle in a dopravna."""
    pairs = itertools.combinations(upwards.values(), 2)
    return isinstance(place, Dopravna) and any((one / other).real < 0 for one, other in pairs)


def _bent(
    straight: shapely.LineString,
    length_m: float,
    leaving: tuple[complex, float],
    arriving: tuple[complex, float],
    *,
    away: bool,
) -> shapely.LineString:
    """A Bézier curve between the two straight ends, swung out to one side until it is long enough.

    That is the side that it leans to. The legs of a switchback lean towards each other, so they swing `away`.
    """
    start, end = complex(*straight.coords[0]), complex(*straight.coords[-1])
    first, last = start + leaving[0] * leaving[1], end - arriving[0] * arriving[1]
    handle_m = abs(last - first) / 3
    controls = first, first + leaving[0] * handle_m, last - arriving[0] * handle_m, last
    shares = [step / _STEPS for step in range(_STEPS + 1)]
    curve = [
        sum(math.comb(3, power) * t**power * (1 - t) ** (3 - power) * at for power, at in enumerate(controls))
        for t in shares
    ]
    along = _unit(end - start)
    aside = along * (1j if (((curve[_STEPS // 2] - start) / along).imag >= 0) != away else -1j)

    def swung(by_m: float) -> shapely.LineString:
        middle = (at + aside * by_m * math.sin(math.pi * t) ** 2 for at, t in zip(curve, shares, strict=True))
        return shapely.LineString([(each.real, each.imag) for each in (start, *middle, end)])

    least_m, most_m = 0.0, length_m
    for _ in range(_HALVINGS):
        by_m = (least_m + most_m) / 2
        least_m, most_m = (by_m, most_m) if swung(by_m).length < length_m else (least_m, by_m)
    return swung(most_m)


def _unit(vector: complex) -> complex:
    return vector / abs(vector)
