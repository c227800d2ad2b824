"""Finding a line's course among all the polylines of a national map."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely
from shapely.ops import substring

from radioblock.exchange.importing.rails import Rails, shape_of
from radioblock.line.fitting import MAX_PLACE_OFFSET_M
from radioblock.line.plane import Plane
from radioblock.line.spec import Point, Polyline

_ON_THE_COURSE_M = 120.0
"""A register gives a station's building, which stands beside the tracks."""
_BRIDGED_M = 1_000.0
_GAP_M = 300.0
"""The widest gap between two pieces of one course."""
_LONGEST_PIECE_M = 2e6
_AROUND_DEGREES = 0.05


@dataclass(frozen=True, slots=True)
class TracedWay:
    """The way from one place to the next, on the plane."""

    shape: shapely.LineString
    mapped: bool
    """False where the map had nothing, and the way is a straight line."""


class Tracer:
    def __init__(self, records: Sequence[Sequence[Polyline]], around: Sequence[Point]) -> None:
        self.plane = Plane(around)
        region = shapely.MultiPoint(around).envelope.buffer(_AROUND_DEGREES)
        self._pieces: list[shapely.LineString] = []
        for parts in records:
            if nearby := [part for part in parts if region.intersects(shapely.LineString(part))]:
                merged = shapely.line_merge(shapely.MultiLineString([self.plane.flatten(p) for p in nearby]))
                self._pieces += shapely.get_parts(merged).tolist()

    def trace(self, places: Sequence[Point]) -> list[TracedWay]:
        points = [self.plane.point(*place) for place in places]
        return [self._between(start, end) for start, end in itertools.pairwise(points)]

    def polyline(self, ways: Sequence[TracedWay]) -> Polyline:
        # Each way starts where the last one ended, even if the two come from different pieces.
        vertices = [ways[0].shape.coords[0]]
        for way, following in zip(ways, [*ways[1:], None], strict=True):
            joins_the_map = following and following.mapped and not way.mapped
            vertices += following.shape.coords[:1] if following and joins_the_map else way.shape.coords[1:]
        degrees = (self.plane.degrees(east, north) for east, north in vertices)
        return tuple((round(lon, 7), round(lat, 7)) for lon, lat in degrees)

    @cached_property
    def _rails(self) -> Rails:
        return Rails([piece for piece in self._pieces if piece.length < _LONGEST_PIECE_M], gap_m=_GAP_M)

    def _between(self, start: shapely.Point, end: shapely.Point) -> TracedWay:
        """The way along one piece if there is one, or else along several."""
        traced = self._along(self._pieces, start, end)
        if not traced.mapped and len(self._pieces) > 1 and (route := self._rails.route([start, end])):
            return self._along([shape_of(route)], start, end)
        return traced

    def _along(
        self, pieces: Sequence[shapely.LineString], start: shapely.Point, end: shapely.Point
    ) -> TracedWay:
        apart_m = start.distance(end)
        candidates = []
        for piece in pieces:
            gaps_m = piece.distance(start), piece.distance(end)
            limits_m = [
                _BRIDGED_M if _beyond_the_end(at, piece) else MAX_PLACE_OFFSET_M for at in (start, end)
            ]
            if gaps_m[0] > limits_m[0] or gaps_m[1] > limits_m[1]:
                continue
            cut = substring(piece, piece.project(start), piece.project(end))
            if apart_m / 2 < cut.length <= 5 * apart_m:
                before = start.coords[:] if _beyond_the_end(start, piece) else []
                after = end.coords[:] if _beyond_the_end(end, piece) else []
                candidates.append((sum(gaps_m), shapely.LineString([*before, *cut.coords, *after])))
        if not candidates:
            return TracedWay(shapely.LineString([start, end]), mapped=False)
        return TracedWay(min(candidates, key=lambda candidate: candidate[0])[1], mapped=True)


def _beyond_the_end(place: shapely.Point, piece: shapely.LineString) -> bool:
    """The piece stops short of the place. A way out to one that merely stands aside would be a spur."""
    return piece.distance(place) > _ON_THE_COURSE_M and not 0 < piece.project(place) < piece.length
