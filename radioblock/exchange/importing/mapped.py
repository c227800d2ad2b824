"""What OpenStreetMap knows along one route: its stops, loops, speeds, level crossings and second track."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely

from radioblock.errors import InputError
from radioblock.exchange.importing.rails import Edge, Rails, Vertex, shape_of
from radioblock.exchange.lines.osm import Node, Railways
from radioblock.language import tr
from radioblock.line.plane import Plane
from radioblock.line.spec import Point, Polyline

_SERVICE_COSTS = {None: 1.0, "crossover": 2.0, "siding": 3.0}
_YARD_COST = 10.0
_HEADSHUNT_M = 1_500.0
"""Ours: how far beyond its points a switchback's station is looked for."""
_LOOP_M = (120.0, 2_000.0)
_TO_THE_FOULING_POINT_M = 45.0
"""Ours: how far a fouling point lies from its points."""
_STOP_WITHIN_M, _SECOND_TRACK_WITHIN_M, _LOOK_EVERY_M = 120.0, 12.0, 100


class Loop(NamedTuple):
    """From points to points, in metres along the route."""

    from_m: float
    to_m: float

    @property
    def usable_m(self) -> float:
        return round(self.to_m - self.from_m - 2 * _TO_THE_FOULING_POINT_M)


class Network:
    def __init__(self, railways: Railways, around: Sequence[Point]) -> None:
        self.railways, self.plane = railways, Plane(around)
        region = shapely.MultiPoint(around).envelope.buffer(0.3)
        self.ways = [way for way in railways.ways if shapely.contains_xy(region, *way.points[0])]
        costs = [_SERVICE_COSTS.get(way.tags.get("service"), _YARD_COST) for way in self.ways]
        self.rails = Rails([self.plane.flatten(way.points) for way in self.ways], costs)

    def point(self, at: Point) -> shapely.Point:
        return self.plane.point(*at)

    def route(self, places: Sequence[tuple[str, Point]]) -> "Route":
        if edges := self.rails.route([self.point(at) for _, at in places]):
            return Route(self, edges)
        for name, at in places:
            if not self.rails.near(self.point(at), 1_000):
                raise InputError(tr("No track in it lies within 1 km of {name}.", name=name))
        raise InputError(
            tr("Its tracks do not join {start} and {end}.", start=places[0][0], end=places[-1][0])
        )


class Route:
    def __init__(self, network: Network, edges: list[Edge]) -> None:
        self._network, self._edges, self.shape = network, edges, shape_of(edges)
        marks_m = [0.0, *itertools.accumulate(edge.length_m for edge in edges)]
        self._spans_m = list(itertools.pairwise(marks_m))
        vertices = (edges[0].start, *(edge.end for edge in edges))
        self._along_m = dict(zip(vertices, marks_m, strict=True))

    def along_m(self, at: Point) -> float:
        return self.shape.project(self._network.point(at))

    def point_at(self, along_m: float) -> Point:
        spot = self.shape.interpolate(along_m)
        lon, lat = self._network.plane.degrees(spot.x, spot.y)
        return round(lon, 7), round(lat, 7)

    def polyline(self) -> Polyline:
        return tuple(self._network.plane.degrees(east_m, north_m) for east_m, north_m in self.shape.coords)

    def stops(self) -> list[Node]:
        near = (
            each
            for each in self._network.railways.stops
            if self.shape.distance(self._network.point(each.point)) < _STOP_WITHIN_M
        )
        return sorted(near, key=lambda each: self.along_m(each.point))

    def switchback_stops(self) -> list[Node]:
        """The route reverses at the first points that it can. A train runs on to the stop beyond them."""
        found, network = [], self._network
        for before, onward in itertools.pairwise(self._edges):
            if before.turns_back_to(onward) and (ahead := self._ahead_of(before)):
                track = shape_of(ahead)
                spots = ((network.point(each.point), each) for each in network.railways.stops)
                beside = [
                    (track.project(spot), stop)
                    for spot, stop in spots
                    if track.distance(spot) < _STOP_WITHIN_M and track.project(spot) > 0
                ]
                found += [min(beside, key=lambda each: each[0])[1]] if beside else []
        return found

    def run_on(self) -> "Route":
        """With the track beyond its end, where the loops of a switchback rejoin it."""
        return Route(self._network, self._edges + self._ahead_of(self._edges[-1]))

    def speeds(self) -> Iterator[tuple[float, float, float]]:
        """Each mapped speed limit: from and to, in metres along the route, and its km/h."""
        limits = (None if edge.part is None else self._network.ways[edge.part].kmh for edge in self._edges)
        for kmh, group in itertools.groupby(zip(limits, self._spans_m, strict=True), lambda each: each[0]):
            if kmh:
                spans_m = [span_m for _, span_m in group]
                yield spans_m[0][0], spans_m[-1][1], kmh

    def crossings(self) -> list[tuple[float, Node]]:
        nodes = (
            (self._network.plane.metres(*at), node) for at, node in self._network.railways.crossings.items()
        )
        return sorted((self._along_m[vertex], node) for vertex, node in nodes if vertex in self._along_m)

    def loops(self) -> list[Loop]:
        """A loop for each track that leaves the route and comes back to it without reversing."""
        leaving, found = self._network.rails.leaving, list[Loop]()
        for before, onward in itertools.pairwise(self._edges):
            for first in leaving[onward.start]:
                if first.end != onward.end and not before.turns_back_to(first):
                    found += (Loop(self._along_m[first.start], to_m) for to_m in self._rejoinings_m(first))
        return [loop for loop in found if _LOOP_M[0] < loop.to_m - loop.from_m < _LOOP_M[1]]

    def double_track(self) -> Iterator[tuple[float, float]]:
        """Where a second running line is stated or drawn, for longer than any loop."""
        looks_m = range(0, int(self.shape.length), _LOOK_EVERY_M)
        for double, group in itertools.groupby(looks_m, key=self._has_second_track):
            if double and (looks := list(group))[-1] - looks[0] >= _LOOP_M[1] * 0.75:
                yield looks[0], looks[-1]

    def _ahead_of(self, edge: Edge) -> list[Edge]:
        """The main track that leads on from an edge without reversing."""
        rails, ahead, run_m = self._network.rails, list[Edge](), 0.0
        while run_m < _HEADSHUNT_M and (
            onward := [each for each in rails.leaving[edge.end] if not edge.turns_back_to(each)]
        ):
            edge = min(onward, key=lambda each: (rails.cost_per_m(each), edge.turn_to(each)))
            ahead.append(edge)
            run_m += edge.length_m
        return ahead

    def _rejoinings_m(self, first: Edge) -> Iterator[float]:
        frontier, seen = [(first, first.length_m)], set[Vertex]()
        while frontier:
            edge, run_m = frontier.pop()
            if edge.end in self._along_m:
                yield self._along_m[edge.end]
            elif edge.end not in seen and run_m < _LOOP_M[1]:
                seen.add(edge.end)
                onward = (
                    each for each in self._network.rails.leaving[edge.end] if not edge.turns_back_to(each)
                )
                frontier += ((each, run_m + each.length_m) for each in onward)

    def _has_second_track(self, along_m: float) -> bool:
        for edge in self._network.rails.near(self.shape.interpolate(along_m), _SECOND_TRACK_WITHIN_M):
            tags = {} if edge.part is None else self._network.ways[edge.part].tags
            own = edge.start in self._along_m or edge.end in self._along_m
            stated = (tags.get(key, "1") not in ("0", "1") for key in ("passenger_lines", "tracks"))
            if any(stated) if own else "service" not in tags:
                return True
        return False
