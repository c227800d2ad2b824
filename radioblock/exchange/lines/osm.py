"""The railways of an OpenStreetMap export, in Overpass JSON or OSM XML."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

from radioblock.errors import InputError
from radioblock.files.xml import records
from radioblock.language import tr
from radioblock.line.spec import Point

Tags = dict[str, str]
_TRACK = frozenset({"rail", "narrow_gauge", "light_rail", "preserved"})
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph|km/h|kmh)?")
_KM_PER_MILE = 1.609344


class Way(NamedTuple):
    points: tuple[Point, ...]
    tags: Tags

    @property
    def kmh(self) -> float | None:
        """The way's speed limit: the lower of those for its two directions."""
        values = (self.tags.get(key, "") for key in ("maxspeed", "maxspeed:forward", "maxspeed:backward"))
        found = filter(
            None, (_SPEED.fullmatch(part.strip()) for value in values for part in value.split(";"))
        )
        return min(
            (float(each[1]) * (_KM_PER_MILE if each[2] == "mph" else 1) for each in found), default=None
        )


class Node(NamedTuple):
    key: int
    point: Point
    tags: Tags


@dataclass(slots=True)
class Railways:
    ways: list[Way] = field(default_factory=list)
    stops: list[Node] = field(default_factory=list)
    """Named stations and halts."""
    crossings: dict[Point, Node] = field(default_factory=dict)


class _LatLon(msgspec.Struct):
    lat: float
    lon: float


class _Element(msgspec.Struct):
    type: str
    id: int = 0
    lat: float | None = None
    lon: float | None = None
    nodes: list[int] = []
    geometry: list[_LatLon | None] = []
    center: _LatLon | None = None
    tags: Tags = {}


class _Export(msgspec.Struct):
    elements: list[_Element]


def is_osm(text: str) -> bool:
    return bool(re.search(r"<osm[\s>]", text[:2_000]) or re.search(r'"elements"\s*:\s*\[', text[:2_000]))


def read_osm(text: str) -> Railways:
    try:
        in_xml = text.lstrip().startswith("<")
        elements = list(_xml_elements(text)) if in_xml else msgspec.json.decode(text, type=_Export).elements
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(tr("It is not an export of OpenStreetMap: {cause}.", cause=error)) from None
    points = {
        each.id: point for each in elements if each.type == "node" and (point := _point(each.lon, each.lat))
    }
    railways = Railways()
    for each in elements:
        kind = each.tags.get("railway")
        drawn = [_point(at.lon, at.lat) if at else None for at in each.geometry]
        drawn = drawn or [points.get(node) for node in each.nodes]
        spot = points.get(each.id) if each.type == "node" else _middle(each.center, drawn)
        if each.type == "way" and kind in _TRACK:
            railways.ways += (Way(piece, each.tags) for piece in _pieces(drawn))
        elif spot and kind in ("station", "halt") and each.tags.get("name"):
            railways.stops.append(Node(each.id, spot, each.tags))
        elif spot and kind in ("level_crossing", "crossing"):
            railways.crossings[spot] = Node(each.id, spot, each.tags)
    if not railways.ways:
        raise InputError(tr("It has no railway with coordinates. Export the ways together with their nodes."))
    return railways


def _xml_elements(text: str) -> Iterator[_Element]:
    for element in records(text, {"node", "way"}):
        nodes, centre = element.findall("nd"), element.find("center")
        facts = {
            **element.attrib,
            "type": element.tag,
            "nodes": [each.get("ref") for each in nodes if each.get("ref")],
            "geometry": [each.attrib for each in nodes if each.get("lat")],
            "center": None if centre is None else centre.attrib,
            "tags": {each.get("k"): each.get("v") for each in element.iterfind("tag")},
        }
        if element.get("action") != "delete":
            yield msgspec.convert(facts, _Element, strict=False)


def _point(lon: float | None, lat: float | None) -> Point | None:
    return (lon, lat) if lon is not None and lat is not None and abs(lon) <= 180 and abs(lat) <= 85 else None


def _middle(centre: _LatLon | None, drawn: list[Point | None]) -> Point | None:
    known = [each for each in drawn if each]
    if centre or not known:
        return _point(centre.lon, centre.lat) if centre else None
    return sum(lon for lon, _ in known) / len(known), sum(lat for _, lat in known) / len(known)


def _pieces(drawn: list[Point | None]) -> Iterator[tuple[Point, ...]]:
    """A way that leaves the exported area lacks some of its nodes."""
    for is_known, points in itertools.groupby(drawn, key=bool):
        if is_known and len(piece := tuple(filter(None, points))) > 1:
            yield piece
