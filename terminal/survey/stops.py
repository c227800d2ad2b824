"""Where trains stood, and the stopping place that their stands agree on."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from terminal.survey.geometry import Chain, spells_of
from terminal.survey.recording import STANDING_MPS, Recording

REACH_M = 500.0
"""A stand further than this along the track from where the line puts a place is not at that place."""
_SHORTEST_STAND_S = 8.0
_CLUSTER_M = 70.0
_LEFT_M = 40.0
_LEAST_SPREAD_M, _SHARED_ERROR_M = 3.0, 3.0
_HALF_A_TRAIN_M = 25.0


class Stand(NamedTuple):
    trip: int
    point: complex
    seconds: float
    heading: complex
    """The way that the train came, or else the way that it left."""


class Stop(NamedTuple):
    point: complex
    within_m: float
    trips: int
    stands: tuple[Stand, ...]


def stands_in(recording: Recording) -> Iterator[Stand]:
    good = np.flatnonzero(recording.good)
    for piece in recording.good_pieces():
        for spell in spells_of(recording.speed_mps[piece] < STANDING_MPS):
            points, seconds = recording.points[piece][spell], float(np.ptp(recording.time_s[piece][spell]))
            if seconds < _SHORTEST_STAND_S:
                continue
            point, at = complex(np.median(points.real), np.median(points.imag)), piece.start + spell.start
            away = good[abs(recording.points[good] - point) > _LEFT_M]
            before, after = away[away < at][-1:], away[away > at][:1]
            if len(before) and not (before[0] < piece.start and len(after) and after[0] < piece.stop):
                yield Stand(int(recording.trips[at]), point, seconds, point - recording.points[before[0]])
            elif len(after):
                yield Stand(int(recording.trips[at]), point, seconds, recording.points[after[0]] - point)


def stops_at(places_m: Sequence[float], stands: Sequence[Stand], course: Chain) -> list[Stop | None]:
    """The stopping place of each place, from the stands that are nearer to it than to any other."""
    near: list[list[tuple[float, Stand]]] = [[] for _ in places_m]
    for stand in stands:
        along_m = course.along(stand.point)
        distances_m = abs(np.array(places_m) - along_m)
        if distances_m.min() <= REACH_M:
            near[distances_m.argmin()].append((along_m, stand))
    clusters = [_most_frequented(each) if each else [] for each in near]
    sides = [_by_direction(each, course) for each in clusters]
    aheads_m = [
        (statistics.median(each[1]) - statistics.median(each[-1])) / 2 for each in sides if len(each) == 2
    ]
    ahead_m = statistics.median(aheads_m or [0.0])
    return [
        _stop(tuple(stand for _, stand in cluster), side, ahead_m, course) if cluster else None
        for cluster, side in zip(clusters, sides, strict=True)
    ]


def _most_frequented(stands: list[tuple[float, Stand]]) -> list[tuple[float, Stand]]:
    """Trains also stand at boards and at hand points, but fewer do at any one, and not for so long."""
    clusters = ([each for each in stands if 0 <= each[0] - from_m <= _CLUSTER_M] for from_m, _ in stands)
    return max(
        clusters,
        key=lambda cluster: (
            len({each.trip for _, each in cluster}),
            sum(each.seconds for _, each in cluster),
        ),
    )


def _by_direction(stands: list[tuple[float, Stand]], course: Chain) -> dict[int, list[float]]:
    """Each trip's longest stand, under 1 if it ran the way that the course does, and under -1 if not."""
    sides: dict[int, dict[int, float]] = {}
    for along_m, stand in sorted(stands, key=lambda each: each[1].seconds):
        forwards = course.at(along_m + _LEFT_M) - course.at(along_m - _LEFT_M)
        sides.setdefault(1 if (stand.heading * forwards.conjugate()).real > 0 else -1, {})[stand.trip] = (
            along_m
        )
    return {direction: list(side.values()) for direction, side in sides.items()}


def _stop(stands: tuple[Stand, ...], sides: dict[int, list[float]], ahead_m: float, course: Chain) -> Stop:
    """It lies midway between the two directions, which cancels an antenna at the front of the train.

    Where only one direction stood, the antenna is taken to be `ahead_m` ahead, as it is at the other places.
    """
    groups = list(sides.values())
    middles_m = [statistics.median(group) - direction * ahead_m for direction, group in sides.items()]
    squares = sum((each - statistics.median(group)) ** 2 for group in groups for each in group)
    spread_m = max(math.sqrt(squares / max(sum(map(len, groups)) - len(groups), 1)), _LEAST_SPREAD_M)
    within_m = _SHARED_ERROR_M + 2.5 * spread_m * math.sqrt(sum(1 / len(each) for each in groups)) / len(
        groups
    )
    within_m += _HALF_A_TRAIN_M if len(groups) == 1 else (max(middles_m) - min(middles_m)) / 2
    point, trips = course.at(statistics.mean(middles_m)), len({stand.trip for stand in stands})
    return Stop(point, math.ceil(within_m), trips, stands)
