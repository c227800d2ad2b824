"""The ground that trains were seen to cross, as squares of a grid, and the way through it.

The way is the cheapest from one point to another. Ground that many trips crossed is the cheapest, and a leap
over ground that none did is very dear. So the old course has only to say where the line begins and ends.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from terminal.survey.geometry import Chain, Points, spells_of

SQUARE_M = 8.0
LONGEST_HOLE_M = 100.0
"""A straight line stands in for the track over a hole in the logs that is no longer than this."""
_LEAP_COST, _TUNNEL_COST = 20.0, 5.0
_LEAPS_FROM_A_TIP = 40
_RUN_ON_M = 1_000.0
_NEIGHBOURS = [complex(*each) for each in itertools.product((-1, 0, 1), repeat=2)]
_AROUND_A_TIP = 5
"""Within this many steps of a tip, the ground lies mostly to one side of it."""


class Trail(NamedTuple):
    """An unbroken part of one trip, with its points half a square apart."""

    trip: int
    points: Points


class Ground:
    def __init__(self, trails: Sequence[Trail], old: Chain, least_trips: int) -> None:
        """Only the squares count that `least_trips` trips have crossed, or passed next to."""
        squares = [np.round(trail.points / SQUARE_M) + 0 for trail in trails]
        crossed: dict[complex, set[int]] = defaultdict(set)
        for trail, its_squares in zip(trails, squares, strict=True):
            for square in set(its_squares.tolist()):
                crossed[square].add(trail.trip)
        self._costs = {
            square: SQUARE_M * (1 + 2 / len(trips))
            for square, trips in crossed.items()
            if len(trips.union(*(crossed.get(square + each, ()) for each in _NEIGHBOURS))) >= least_trips
        }
        self._squares = np.array(list(self._costs), dtype=complex)
        self._old, self._old_m = old, old.locate(self._squares * SQUARE_M)[0]
        tips = [
            (trail.trip, tip) for trail, each in zip(trails, squares, strict=True) for tip in self._tips(each)
        ]
        self._leaps = self._leaps_between({tip for _, tip in tips})
        for (trip, here), (next_trip, there) in itertools.pairwise(tips if least_trips > 1 else ()):
            # A trip that vanished at one tip and came back at another, as in a tunnel, shows that they join.
            if trip == next_trip:
                cost = _TUNNEL_COST * SQUARE_M * abs(there - here)
                self._leaps[here].append((there, cost))
                self._leaps[there].append((here, cost))

    def way(
        self, start: complex, end: complex, *, at_tips: tuple[bool, bool] = (False, False)
    ) -> list[Points]:
        """The unbroken parts of the cheapest way, in order. There are none if the logs do not shorten it.

        `at_tips` says of the start and the end whether a course ends there. The track cannot go on from
        that into the side of a trail, whereas a place may well lie beside one.
        """
        starts, rest = map(self._costs_of_leaping_from, (start, end), at_tips)
        if not starts:
            return []
        costs, before = self._search(starts)
        if (
            last := min(rest.keys() & costs, key=lambda each: costs[each] + rest[each], default=None)
        ) is None:
            return []
        points = _path_to(last, before)
        parts = np.split(points, np.flatnonzero(abs(np.diff(points)) > LONGEST_HOLE_M) + 1)
        return [part for part in parts if len(part) * SQUARE_M >= LONGEST_HOLE_M / 2]

    def run_on(self, part: Points) -> Points:
        """The part, continued past its last point, as the place that it ends at may really lie further on."""
        last = complex(np.round(part[-1] / SQUARE_M))
        if last not in self._costs:
            return part
        costs, before = self._search({last: 0.0}, most=2 * _RUN_ON_M, leaping=False)
        chain, squares = Chain.through(part), np.array(list(costs))
        along_m, off_m = chain.locate(squares * SQUARE_M)
        beyond_m = np.where(along_m >= chain.along_m[-1] - 3 * SQUARE_M, off_m, 0.0)
        if beyond_m.max() < 2 * SQUARE_M:
            return part
        return np.concatenate([part, _path_to(squares[beyond_m.argmax()], before)[1:]])

    def _tips(self, squares: Points) -> Iterator[complex]:
        """Where a trail leaves the ground that counts, and no other trail goes on."""
        for spell in spells_of(np.array([each in self._costs for each in squares.tolist()])):
            for tip in squares[[spell.start, spell.stop - 1]].tolist():
                around = {tip}
                for _ in range(_AROUND_A_TIP):
                    around = {square + each for square in around for each in _NEIGHBOURS} & self._costs.keys()
                if abs(sum(around) / len(around) - tip) > _AROUND_A_TIP / 4:
                    yield tip

    def _leaps_between(self, found: set[complex]) -> dict[complex, list[tuple[complex, float]]]:
        tips = np.sort(np.array(list(found), dtype=complex))
        old_m = self._old.locate(tips * SQUARE_M)[0]
        leaps: dict[complex, list[tuple[complex, float]]] = defaultdict(list)
        for tip, tip_m in zip(tips.tolist(), old_m, strict=True):
            costs = _LEAP_COST * np.maximum(abs(tips - tip) * SQUARE_M, abs(old_m - tip_m))
            for other in np.argsort(costs)[1 : _LEAPS_FROM_A_TIP + 1]:
                leaps[tip].append((complex(tips[other]), float(costs[other])))
                leaps[complex(tips[other])].append((tip, float(costs[other])))
        return leaps

    def _costs_of_leaping_from(self, point: complex, at_a_tip: bool) -> dict[complex, float]:
        """A leap costs at least as much as the old course that it passes over, or it would cut corners."""
        metres = np.maximum(abs(self._squares * SQUARE_M - point), abs(self._old_m - self._old.along(point)))
        return {
            square: _LEAP_COST * each_m
            for square, each_m in zip(self._costs, metres.tolist(), strict=True)
            if not at_a_tip or square in self._leaps or abs(square * SQUARE_M - point) <= 2 * SQUARE_M
        }

    def _search(
        self, starts: Mapping[complex, float], *, most: float = math.inf, leaping: bool = True
    ) -> tuple[dict[complex, float], dict[complex, complex]]:
        """Dijkstra's search: the cost of reaching each square, and the square that it is reached from."""
        costs, before = dict(starts), dict[complex, complex]()
        queue = sorted((cost, square.real, square.imag) for square, cost in starts.items())
        while queue:
            cost, east, north = heapq.heappop(queue)
            if cost > min(costs[square := complex(east, north)], most):
                continue
            steps = [
                (square + each, abs(each) * self._costs[square + each])
                for each in _NEIGHBOURS
                if square + each in self._costs
            ]
            for other, step in steps + (self._leaps.get(square, []) if leaping else []):
                if cost + step < costs.get(other, math.inf):
                    costs[other], before[other] = cost + step, square
                    heapq.heappush(queue, (cost + step, other.real, other.imag))
        return costs, before


def _path_to(square: complex, before: Mapping[complex, complex]) -> Points:
    path = [square]
    while path[-1] in before:
        path.append(before[path[-1]])
    return np.array([each * SQUARE_M for each in reversed(path)], dtype=complex)
