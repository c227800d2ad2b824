"""The speeds that a driver's timetable gives at each place of a train's way."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from radioblock.line.model import Direction, Dopravna, Line, Place, Stretch
from radioblock.line.profile import section_speeds
from radioblock.movement.vehicles import Vehicle
from radioblock.units import KMH


class Speeds(NamedTuple):
    within_kmh: float | None
    """The lowest between a dopravna's boards."""
    onward_kmh: float | None
    """On the open line after the place."""
    changes: tuple[tuple[float, float], ...]
    """Each other speed before the next place, with the kilometre at which it begins."""


def speeds_along(line: Line, places: list[Place], vehicle: Vehicle) -> Iterator[Speeds]:
    """`places` are all that the train passes, in order."""

    def kmh(speed_mps: float) -> float:
        return min(round(speed_mps / KMH, 1), vehicle.top_speed_kmh)

    steps = [_step(line, *pair) for pair in itertools.pairwise(places)]
    for place, coming, going in zip(places, [None, *steps], [*steps, None], strict=True):
        within = [
            section_speeds(line, stretch.section, way).lowest(*ends_m)
            for (stretch, way), ends_m in _halves(place, coming, going)
        ]
        within_kmh = kmh(min(within)) if within else None
        if going is None:
            yield Speeds(within_kmh, None, ())
            continue
        stretch, way = going
        limits = section_speeds(line, stretch.section, way)
        target = stretch.end if place is stretch.start else stretch.start
        from_m, to_m = way * _edge_x(place, way), way * _edge_x(target, way.opposite)
        starts_m = [from_m, *(start_m for start_m in limits.starts if from_m < start_m < to_m)]
        spells = itertools.groupby(starts_m, key=lambda start_m: kmh(limits.at(start_m)))
        (onward_kmh, _), *changes = ((speed, stretch.km_at(way * next(starts))) for speed, starts in spells)
        yield Speeds(within_kmh, onward_kmh, tuple(changes))


_Step = tuple[Stretch, Direction]


def _step(line: Line, start: Place, end: Place) -> _Step:
    (stretch,) = line.way(start.name, end.name)
    return stretch, Direction.UP if end.x_m > start.x_m else Direction.DOWN


def _halves(
    place: Place, coming: _Step | None, going: _Step | None
) -> Iterator[tuple[_Step, tuple[float, float]]]:
    """The parts of a dopravna that the train runs over, from just inside its board."""
    if isinstance(place, Dopravna) and coming:
        way = coming[1]
        yield coming, (way * place.board_x(way.opposite) + 1, way * place.x_m)
    if isinstance(place, Dopravna) and going:
        way = going[1]
        yield going, (way * place.x_m, way * place.board_x(way) - 1)


def _edge_x(place: Place, end: Direction) -> float:
    return place.board_x(end) if isinstance(place, Dopravna) else place.x_m
