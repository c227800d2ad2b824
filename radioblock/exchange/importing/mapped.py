"""What OpenStreetMap knows along one route: its stops, loops, speeds, level crossings and second track."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import shapely

from radioblock.errors import InputError
from radioblock.exchange.importing.loops import LONGEST_M, Loop, LoopFinder
from radioblock.exchange.importing.rails import Edge, Rails, Vertex, shape_of
from radioblock.exchange.lines.osm import tagging
from radioblock.exchange.lines.osm.railways import Crossing, Railways, Stop, Way
from radioblock.language import tr
from radioblock.line.plane import Plane
from radioblock.line.spec import Point, Polyline

_SERVICE_COSTS = {None: 1.0, "crossover": 2.0, "siding": 3.0}
_YARD_COST = 10.0
_HEADSHUNT_M = 1_500.0
"""Ours: how far beyond its points a switchback's station is looked for."""
_STOP_WITHIN_M, _SECOND_TRACK_WITHIN_M, _LOOK_EVERY_M = 120.0, 12.0, 100
_CLEARLY_NEARER_M, _YARD_M = 15.0, 1_500.0
"""Ours: by how much a stop is nearer to its own track than to others, and how long a station can be."""


class Network:
    def __init__(self, railways: Railways, around: Sequence[Point]) -> None:
        self.railways, self.plane = railways, Plane(around)
        west, south, east, north = shapely.MultiPoint(around).envelope.buffer(0.3).bounds

        def is_near(at: Point) -> bool:
            return west <= at[0] <= east and south <= at[1] <= north

        self.ways = [way for way in railways.ways if any(map(is_near, way.points))]
        self.crossings = [each for each in railways.crossings if is_near(each.point)]
        self.stops = [
            (each, shapely.MultiPoint([self.plane.metres(*at) for at in each.outline]).convex_hull)
            for each in railways.stops
            if is_near(each.point)
        ]
        self.rails = Rails([self.plane.flatten(way.points) for way in self.ways], list(map(_cost, self.ways)))

    def tags_of(self, edge: Edge) -> dict[str, str]:
        return {} if edge.part is None else self.ways[edge.part].tags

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


def _cost(way: Way) -> float:
    return _SERVICE_COSTS.get(way.tags.get("service"), _YARD_COST) * (2 if tagging.is_closed(way.tags) else 1)


class Route:
    def __init__(self, network: Network, edges: list[Edge]) -> None:
        self._network, self._edges, self.shape = network, edges, shape_of(edges)
        marks_m = [0.0, *itertools.accumulate(edge.length_m for edge in edges)]
        self._spans_m = list(itertools.pairwise(marks_m))
        vertices = (edges[0].start, *(edge.end for edge in edges))
        self._marks_m = list(zip(vertices, marks_m, strict=True))
        self._vertices = {vertex for vertex, _ in self._marks_m}
        shapely.prepare(self.shape)

    def along_m(self, at: Point) -> float:
        return self.shape.project(self._network.point(at))

    def point_at(self, along_m: float) -> Point:
        spot = self.shape.interpolate(along_m)
        lon, lat = self._network.plane.degrees(spot.x, spot.y)
        return round(lon, 7), round(lat, 7)

    def polyline(self) -> Polyline:
        return tuple(self._network.plane.degrees(east_m, north_m) for east_m, north_m in self.shape.coords)

    def passes(self, shape: shapely.Geometry, within_m: float) -> bool:
        return bool(shapely.dwithin(self.shape, shape, within_m))

    def ways(self) -> set[int]:
        """The indexes of the network's ways that it runs over."""
        return {edge.part for edge in self._edges if edge.part is not None}

    def ways_within(self, within_m: float) -> set[int]:
        return {each.part for each in self._network.rails.near(self.shape, within_m) if each.part is not None}

    def stops_within(self, within_m: float) -> list[Stop]:
        return [stop for stop, outline in self._network.stops if self.passes(outline, within_m)]

    def stops(self) -> list[Stop]:
        """Those that its trains can call at."""
        return [each for each in self.stops_within(_STOP_WITHIN_M) if not self.objection_to(each)]

    def objection_to(self, stop: Stop) -> str | None:
        """Why a stop near the route is none of its own."""
        if tagging.is_closed(stop.tags):
            return tr("It is closed, or not yet open.")
        others = tagging.other_railways(stop.tags)
        if (others and others.isdisjoint(self._kinds)) or self._is_at_another_line(stop):
            return tr("It belongs to another railway.")
        if not stop.name:
            return tr("It has no name.")
        if stop.label not in self._beside:
            return tr("It lies over {limit:g} m from the track.", limit=_STOP_WITHIN_M)
        return None

    def switchback_stops(self) -> list[Stop]:
        """The route reverses at the first points that it can. A train runs on to the stop beyond them."""
        found = []
        for before, onward in itertools.pairwise(self._edges):
            if before.turns_back_to(onward) and (ahead := self._ahead_of(before)):
                track = Route(self._network, ahead)
                beyond = [each for each in track.stops() if track.along_m(each.point) > 0]
                beyond.sort(
                    key=lambda each: (each.rank is tagging.Rank.STOPPING_POINT, track.along_m(each.point))
                )
                found += beyond[:1]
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

    def crossings(self) -> list[tuple[float, Crossing]]:
        """One that the route passes twice, on its way to a switchback and back, is there twice."""
        network = self._network
        in_use = (each for each in network.crossings if not tagging.is_closed(each.tags))
        at = {network.plane.metres(*each.point): each for each in in_use}
        return [(along_m, at[vertex]) for vertex, along_m in self._marks_m if vertex in at]

    def loops(self, *, beyond_its_ends: bool = False) -> list[Loop]:
        """Each track beside the route. A station at an end has its outer points beyond that end."""
        network, edges, behind = self._network, self._edges, list[Edge]()
        if beyond_its_ends:
            behind = [each.reversed for each in reversed(self._ahead_of(edges[0].reversed))]
            edges = [*behind, *edges, *self._ahead_of(edges[-1])]
        turns = [at for at in range(1, len(edges)) if edges[at - 1].turns_back_to(edges[at])]
        found, start_m = list[Loop](), -sum(each.length_m for each in behind)
        for first, last in itertools.pairwise((0, *turns, len(edges))):
            finder = LoopFinder(
                network.rails,
                edges[first:last],
                is_open=lambda edge: self._is_closed or not tagging.is_closed(network.tags_of(edge)),
                is_crossover=lambda edge: network.tags_of(edge).get("service") == "crossover",
            )
            found += (Loop(start_m + each.from_m, start_m + each.to_m, each.edges) for each in finder.loops())
            start_m += sum(each.length_m for each in edges[first:last])
        return found

    def double_track(self) -> Iterator[tuple[float, float]]:
        """Where a second running line is stated or drawn, for longer than any loop."""
        looks_m = range(0, int(self.shape.length), _LOOK_EVERY_M)
        for double, group in itertools.groupby(looks_m, key=self._has_second_track):
            if double and (looks := list(group))[-1] - looks[0] >= LONGEST_M * 0.75:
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

    @cached_property
    def _kinds(self) -> set[str | None]:
        return {self._network.tags_of(edge).get("railway") for edge in self._edges}

    @cached_property
    def _is_closed(self) -> bool:
        """Where the whole line is closed, its loops count though they are closed too."""
        return all(tagging.is_closed(self._network.tags_of(edge)) for edge in self._edges)

    @cached_property
    def _beside(self) -> set[str]:
        return {each.label for each in self.stops_within(_STOP_WITHIN_M)}

    @cached_property
    def _loops(self) -> list[Loop]:
        return self.loops()

    def _is_at_another_line(self, stop: Stop) -> bool:
        """It stands at a running line that only passes by. A junction's station serves both its lines."""
        network, spot = self._network, self._network.point(stop.point)
        if (within_m := self.shape.distance(spot) - _CLEARLY_NEARER_M) <= 0:
            return False
        nearer = network.rails.near(spot, min(within_m, _STOP_WITHIN_M))
        running = [edge for edge in nearer if "service" not in network.tags_of(edge)]
        if not running:
            return False
        at_m = self.along_m(stop.point)
        loops = [each for each in self._loops if each.from_m <= at_m <= each.to_m]
        if stop.rank is tagging.Rank.STATION:
            return not (loops or self._is_reached_from(running))
        return {edge.part for each in loops for edge in each.edges}.isdisjoint(edge.part for edge in running)

    def _is_reached_from(self, edges: Sequence[Edge]) -> bool:
        frontier, seen = [(at, 0.0) for edge in edges for at in (edge.start, edge.end)], set[Vertex]()
        for at, run_m in frontier:
            if at in self._vertices:
                return run_m < _YARD_M
            if at not in seen and run_m < _YARD_M:
                seen.add(at)
                frontier.extend((each.end, run_m + each.length_m) for each in self._network.rails.leaving[at])
        return False

    def _has_second_track(self, along_m: float) -> bool:
        for edge in self._network.rails.near(self.shape.interpolate(along_m), _SECOND_TRACK_WITHIN_M):
            tags = self._network.tags_of(edge)
            own = edge.start in self._vertices or edge.end in self._vertices
            stated = (tags.get(key, "1") not in ("0", "1") for key in ("passenger_lines", "tracks"))
            if any(stated) if own else "service" not in tags:
                return True
        return False
