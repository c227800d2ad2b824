"""The tracks that lie beside a route, each counted once.

               ╭──── 3 ────╮
           ╭───┴──── 2 ──┬─┴───╮
    ───────┴──────── 1 ─╯──────┴───────

The route is the first track. The longest way that leaves a known track and comes back to one without
reversing is the next, and so on until none is left. So a ladder gives each of its tracks, and what is left of
a crossover is a short diagonal.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import shapely

from radioblock.exchange.importing.rails import Edge, Rails, Vertex, shape_of

SHORTEST_M, LONGEST_M = 120.0, 2_000.0
_TO_THE_FOULING_POINT_M = 45.0
"""Ours: how far a fouling point lies from its points."""
_APART_M, _LONGEST_CROSSOVER_M = 1.5, 250.0
"""Ours: a way that never gets this far from a track is that track, drawn twice."""


class Loop(NamedTuple):
    """From points to points, in metres along the route."""

    from_m: float
    to_m: float
    edges: tuple[Edge, ...] = ()

    @property
    def usable_m(self) -> float:
        return round(self.to_m - self.from_m - 2 * _TO_THE_FOULING_POINT_M)


def side_by_side(loops: Sequence[Loop]) -> list[Loop]:
    """The most that lie abreast anywhere, the longest first. Two that follow each other are one track."""
    abreast = ([each for each in loops if each.from_m <= one.from_m < each.to_m] for one in loops)
    most = max(abreast, key=lambda some: (len(some), sum(each.usable_m for each in some)), default=[])
    return sorted(most, key=lambda each: -each.usable_m)


class LoopFinder:
    def __init__(
        self,
        rails: Rails,
        leg: Sequence[Edge],
        is_open: Callable[[Edge], bool],
        is_crossover: Callable[[Edge], bool],
    ) -> None:
        """`leg` is a part of the route in which it does not reverse."""
        self._rails, self._leg, self._shape = rails, leg, shape_of(leg)
        self._is_open, self._is_crossover = is_open, is_crossover
        self._along_m: dict[Vertex, float] = {}
        self._taken: set[tuple[Vertex, Vertex]] = set()
        self._waiting: list[tuple[tuple[bool, float], int, Edge]] = []
        self._order = itertools.count()

    def loops(self) -> Iterator[Loop]:
        marks_m = itertools.accumulate((edge.length_m for edge in self._leg), initial=0.0)
        self._along_m |= zip((self._leg[0].start, *(edge.end for edge in self._leg)), marks_m, strict=True)
        self._take(self._leg)
        tracks = [self._shape]
        while self._waiting:
            merit, _, first = heapq.heappop(self._waiting)
            if (loop := min(self._rejoinings(first), key=self._merit, default=None)) is None:
                continue
            if self._merit(loop) > merit:  # a track that was taken meanwhile has cut it short
                heapq.heappush(self._waiting, (self._merit(loop), next(self._order), first))
                continue
            for edge in loop.edges:
                self._along_m.setdefault(edge.end, self._shape.project(shapely.Point(edge.end)))
            self._take(loop.edges)
            if self._is_a_track(loop, tracks):
                tracks.append(shape_of(loop.edges))
                yield loop

    def _take(self, edges: Sequence[Edge]) -> None:
        self._taken.update(
            pair for edge in edges for pair in ((edge.start, edge.end), (edge.end, edge.start))
        )
        # The first edge stands in for one before it, as a loop may begin where the map does.
        for before, at in ((edges[0], edges[0].start), *((edge, edge.end) for edge in edges)):
            for first in self._onward(before, at):
                heapq.heappush(self._waiting, ((False, -LONGEST_M), next(self._order), first))

    def _onward(self, edge: Edge, at: Vertex) -> Iterator[Edge]:
        for each in self._rails.leaving[at]:
            if (
                (each.start, each.end) not in self._taken
                and self._is_open(each)
                and not edge.turns_back_to(each)
            ):
                yield each

    def _merit(self, loop: Loop) -> tuple[bool, float]:
        """The lowest is taken first."""
        return any(map(self._is_crossover, loop.edges)), loop.from_m - loop.to_m

    def _rejoinings(self, first: Edge) -> Iterator[Loop]:
        """The shortest way to each point of a known track that can be reached."""
        if (first.start, first.end) in self._taken:
            return
        from_m, seen = self._along_m[first.start], set[Vertex]()
        frontier: list[tuple[bool, float, int, tuple[Edge, ...]]] = [(False, first.length_m, 0, (first,))]
        while frontier:
            crosses_over, run_m, _, edges = heapq.heappop(frontier)
            if (end := edges[-1].end) in seen:
                continue
            seen.add(end)
            if end in self._along_m:
                if 0 < self._along_m[end] - from_m < LONGEST_M:
                    yield Loop(from_m, self._along_m[end], edges)
            elif run_m < LONGEST_M:
                for each in self._onward(edges[-1], end):
                    cost = crosses_over or self._is_crossover(each), run_m + each.length_m
                    heapq.heappush(frontier, (*cost, next(self._order), (*edges, each)))

    def _is_a_track(self, loop: Loop, tracks: Sequence[shapely.LineString]) -> bool:
        shape = shape_of(loop.edges)
        crossing_over_m = sum(edge.length_m for edge in loop.edges if self._is_crossover(edge))
        if loop.to_m - loop.from_m <= SHORTEST_M or 2 * crossing_over_m > shape.length:
            return False
        spots = [shape.interpolate(quarter / 4, normalized=True) for quarter in range(5)]
        if all(shapely.distance(tracks, spot).min() < _APART_M for spot in spots):
            return False
        aside_m = [self._shape.distance(spot) for spot in spots]
        across_m = aside_m[-1] - aside_m[0]
        is_diagonal = abs(across_m) > _APART_M and all(
            (after - before) / across_m > 0.1 for before, after in itertools.pairwise(aside_m)
        )
        return not (is_diagonal and shape.length < _LONGEST_CROSSOVER_M)
