"""Polylines as a network, and the way that a train would take through it."""

import cmath
import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

Vertex = tuple[float, float]
_GAP_COST, _OFFSET_COST, _REVERSING_M = 5.0, 4.0, 3_000.0
_ABOUT_AS_NEAR_M, _FURTHEST_M = 150.0, 1_000.0


class Edge(NamedTuple):
    start: Vertex
    end: Vertex
    part: int | None
    """The polyline that it is of. None for one that bridges a gap."""

    @property
    def length_m(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def reversed(self) -> "Edge":
        return Edge(self.end, self.start, self.part)

    def turns_back_to(self, other: "Edge") -> bool:
        one, two = (complex(*each.end) - complex(*each.start) for each in (self, other))
        return (one * two.conjugate()).real < 0

    def turn_to(self, other: "Edge") -> float:
        """In radians, to either side."""
        one, two = (complex(*each.end) - complex(*each.start) for each in (self, other))
        return abs(cmath.phase(two / one))


_Progress = tuple[Edge, int]
"""An edge, and how many of a route's points have been passed on reaching it."""


class Rails:
    def __init__(
        self, parts: Sequence[shapely.LineString], costs: Sequence[float] = (), gap_m: float = 0.0
    ) -> None:
        """A metre of each part costs so much. A loose end is joined to what lies within `gap_m` of it."""
        self._costs = costs
        self.leaving: dict[Vertex, list[Edge]] = defaultdict(list)
        self._edges: list[Edge] = []
        for index, part in enumerate(parts):
            vertices = shapely.segmentize(part, 100).coords if gap_m else part.coords
            for start, end in itertools.pairwise(vertices):
                self._join((start[0], start[1]), (end[0], end[1]), index)
        if gap_m:
            self._bridge(gap_m)
        ends = np.array([edge[:2] for edge in self._edges]).reshape(-1, 2, 2)
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(ends)))

    def near(self, shape: shapely.Geometry, within_m: float) -> list[Edge]:
        return [self._edges[index] for index in self._tree.query(shape, "dwithin", within_m)]

    def route(self, through: Sequence[shapely.Point]) -> list[Edge]:
        """The way past each point in turn, reversing only where it must. Empty if there is none."""
        offsets_m = [self._beside(point) for point in through]
        order = itertools.count()
        queue = [(_OFFSET_COST * off_m, next(order), edge, 1, None) for edge, off_m in offsets_m[0].items()]
        frontier: list[tuple[float, int, Edge, int, _Progress | None]] = sorted(queue)
        came_from: dict[_Progress, _Progress | None] = {}
        while frontier and all(offsets_m):
            cost, _, edge, passed, before = heapq.heappop(frontier)
            if (here := (edge, passed)) in came_from:
                continue
            came_from[here] = before
            if passed == len(through):
                return [each for each, _ in itertools.groupby(reversed(list(_chain(here, came_from))))]
            if edge in offsets_m[passed]:
                extra = _OFFSET_COST * offsets_m[passed][edge]
                heapq.heappush(frontier, (cost + extra, next(order), edge, passed + 1, here))
            for onward in self.leaving[edge.end]:
                extra = onward.length_m * self.cost_per_m(onward) + _REVERSING_M * edge.turns_back_to(onward)
                heapq.heappush(frontier, (cost + extra, next(order), onward, passed, here))
        return []

    def cost_per_m(self, edge: Edge) -> float:
        return _GAP_COST if edge.part is None else self._costs[edge.part] if self._costs else 1

    def _beside(self, point: shapely.Point) -> dict[Edge, float]:
        found = {edge: point.distance(shapely.LineString(edge[:2])) for edge in self.near(point, _FURTHEST_M)}
        within_m = min(found.values(), default=0) + _ABOUT_AS_NEAR_M
        return {
            each: off_m * (self._costs[edge.part] if self._costs and edge.part is not None else 1)
            for edge, off_m in found.items()
            for each in (edge, edge.reversed)
            if off_m <= within_m
        }

    def _join(self, start: Vertex, end: Vertex, part: int | None) -> None:
        if start != end:
            self._edges.append(Edge(start, end, part))
            self.leaving[start].append(self._edges[-1])
            self.leaving[end].append(Edge(end, start, part))

    def _bridge(self, gap_m: float) -> None:
        vertices = list(self.leaving)
        tree = shapely.STRtree(shapely.points(vertices))
        owners = {each: self.leaving[each][0].part for each in vertices}
        for loose in [each for each in vertices if len({edge.end for edge in self.leaving[each]}) == 1]:
            around = (vertices[index] for index in tree.query(shapely.Point(loose), "dwithin", gap_m))
            nearest = {
                owners[each]: each for each in sorted(around, key=lambda each: -math.dist(each, loose))
            }
            for part, vertex in list(nearest.items())[:20]:
                if part != owners[loose]:
                    self._join(loose, vertex, None)


def _chain(link: _Progress | None, came_from: dict[_Progress, _Progress | None]) -> Iterator[Edge]:
    while link:
        yield link[0]
        link = came_from[link]


def shape_of(route: Sequence[Edge]) -> shapely.LineString:
    return shapely.LineString([route[0].start, *(edge.end for edge in route)])
