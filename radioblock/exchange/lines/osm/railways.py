"""The tracks, stops and level crossings among the elements of a map."""

import itertools
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from radioblock.exchange.lines.osm import tagging
from radioblock.exchange.lines.osm.elements import (
    Element,
    Extract,
    Flaw,
    Key,
    LatLon,
    Tags,
    point_of,
    without_repeats,
)
from radioblock.language import tr
from radioblock.line.spec import Point
from radioblock.names import printable


class Way(NamedTuple):
    label: str
    points: tuple[Point, ...]
    tags: Tags
    has_a_gap: bool = False
    """It is one of several pieces of a way, between which the file lacks nodes."""

    @property
    def kmh(self) -> float | None:
        """The way's speed limit: the lower of those for its two directions."""
        return min(filter(None, tagging.speed_limits_kmh(self.tags)), default=None)


class Stop(NamedTuple):
    label: str
    name: str
    rank: tagging.Rank
    point: Point
    outline: tuple[Point, ...]
    """Every point of an area or relation. A node has its one."""
    tags: Tags


class Crossing(NamedTuple):
    label: str
    key: int
    point: Point
    tags: Tags


@dataclass(slots=True)
class Railways:
    ways: list[Way] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    """Closed and nameless ones too, and those of other railways."""
    crossings: list[Crossing] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)


def railways_in(extract: Extract) -> Railways:
    elements, railways = _Elements(extract), Railways(flaws=extract.flaws)
    for each in elements.tagged():
        kind, rank = each.tags.get("railway"), tagging.rank_of(each.tags)
        if each.type == "way" and kind in tagging.TRACKS:
            pieces = list(_pieces(elements.drawn(each)))
            railways.ways += (Way(each.label, piece, each.tags, len(pieces) > 1) for piece in pieces)
            is_placed = bool(pieces)
        elif rank is not None or (kind in tagging.CROSSINGS and each.type == "node"):
            outline = tuple(dict.fromkeys(elements.outline(each)))
            is_placed = bool(outline)
            if outline and rank is not None:
                name, middle = elements.name_of(each), _centre(each.center) or _middle(outline)
                railways.stops.append(Stop(each.label, name, rank, middle, outline, each.tags))
            elif outline:
                railways.crossings.append(Crossing(each.label, each.id, outline[0], each.tags))
        else:
            continue
        if not is_placed:
            railways.flaws.append(Flaw(each.label, tr("The file does not say where it lies.")))
    return railways


class _Elements:
    """Follows the references from one element to another."""

    def __init__(self, extract: Extract) -> None:
        self._copies, self._points = without_repeats(extract.elements), extract.points
        self._area_names: dict[Key, str] = {}
        for each, *_ in self._copies.values():
            if each.type == "node" and (point := point_of(each.lon, each.lat)):
                self._points[each.id] = point
            if each.tags.get("public_transport") == "stop_area" and (name := each.tags.get("name")):
                self._area_names |= {(member.type, member.ref): name for member in each.members}

    def tagged(self) -> Iterator[Element]:
        return (each for copies in self._copies.values() for each in copies if each.tags)

    def name_of(self, element: Element) -> str:
        """A stop without a name has that of its stop area."""
        name = element.tags.get("name") or self._area_names.get((element.type, element.id), "")
        return " ".join(printable(unicodedata.normalize("NFC", name)).split())[:80].strip()

    def drawn(self, way: Element) -> list[Point | None]:
        return [_centre(at) for at in way.geometry] or [self._points.get(node) for node in way.nodes]

    def outline(self, element: Element) -> list[Point]:
        points = self._own_points(element)
        for member in element.members:
            points += (point_of(member.lon, member.lat), *map(_centre, member.geometry))
            points.append(self._points.get(member.ref) if member.type == "node" else None)
            for copy in self._copies.get((member.type, member.ref), ()):
                points += self._own_points(copy)
        if not any(points) and (box := element.bounds):
            points = [point_of(box.minlon, box.minlat), point_of(box.maxlon, box.maxlat)]
        return list(filter(None, points))

    def _own_points(self, element: Element) -> list[Point | None]:
        return [point_of(element.lon, element.lat), _centre(element.center), *self.drawn(element)]


def _centre(at: LatLon | None) -> Point | None:
    return point_of(at.lon, at.lat) if at else None


def _middle(outline: tuple[Point, ...]) -> Point:
    """That of its bounds, as Overpass gives it, so that every form of export agrees."""
    lons, lats = zip(*outline, strict=True)
    return (min(lons) + max(lons)) / 2, (min(lats) + max(lats)) / 2


def _pieces(drawn: list[Point | None]) -> Iterator[tuple[Point, ...]]:
    """A way that leaves the exported area lacks some of its nodes."""
    for is_known, points in itertools.groupby(drawn, key=bool):
        if is_known and len(piece := tuple(filter(None, points))) > 1:
            yield piece
