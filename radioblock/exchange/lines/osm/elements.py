"""The nodes, ways and relations of OpenStreetMap, whatever file they came in."""

from collections.abc import Iterable
from typing import NamedTuple

import msgspec

from radioblock.line.spec import Point

Tags = dict[str, str]
Key = tuple[str, int]
"""A type and an id. Each type is numbered apart."""


class LatLon(msgspec.Struct, gc=False):
    lat: float
    lon: float


class Bounds(msgspec.Struct):
    minlat: float
    minlon: float
    maxlat: float
    maxlon: float


class Member(msgspec.Struct):
    type: str
    ref: int = 0
    lat: float | None = None
    lon: float | None = None
    geometry: list[LatLon | None] = []


class Element(msgspec.Struct, gc=False):
    """As Overpass writes it, which may give a way's positions with the way, or only its centre or bounds."""

    type: str
    id: int = 0
    version: int = 0
    lat: float | None = None
    lon: float | None = None
    nodes: tuple[int, ...] = ()
    geometry: tuple[LatLon | None, ...] = ()
    members: tuple[Member, ...] = ()
    center: LatLon | None = None
    bounds: Bounds | None = None
    tags: Tags = {}

    @property
    def label(self) -> str:
        """What finds it again on the map, such as `Birch (node 5)`."""
        name = " ".join(self.tags.get("name", "").split())[:80]
        return f"{name} ({self.type} {self.id})" if name else f"{self.type} {self.id}"


class Flaw(NamedTuple):
    """Something in the file that is of no use, and of which it cannot be told where it lies."""

    label: str
    reason: str


class Extract(NamedTuple):
    elements: list[Element]
    flaws: list[Flaw]
    points: dict[int, Point]
    """The positions of nodes that are not among the elements."""


def point_of(lon: float | None, lat: float | None) -> Point | None:
    return (lon, lat) if lon is not None and lat is not None and abs(lon) <= 180 and abs(lat) <= 85 else None


def without_repeats(elements: Iterable[Element]) -> dict[Key, list[Element]]:
    """Overpass repeats an element for each `out` statement, with or without its tags, as do joined extracts.

    Only a way can have several entries: the parts of it that different extracts hold.
    """
    found: dict[Key, list[Element]] = {}
    for each in elements:
        copies = found.setdefault((each.type, each.id), [])
        newest = max((copy.version for copy in copies[:1]), default=0)
        if 0 < each.version < newest:
            continue
        if 0 < newest < each.version:
            copies.clear()
        if copies and not _are_different_parts(copies[-1], each):
            copies[-1] = _merged(copies[-1], each)
        else:
            copies.append(each)
    return found


def _are_different_parts(one: Element, other: Element) -> bool:
    drawn = (one.nodes, other.nodes) if one.nodes and other.nodes else (one.geometry, other.geometry)
    if not (drawn[0] and drawn[1]):
        return False
    is_cut = None in one.geometry and None in other.geometry and one.geometry != other.geometry
    return is_cut or (drawn[0][0], drawn[0][-1]) != (drawn[1][0], drawn[1][-1])


def _merged(earlier: Element, later: Element) -> Element:
    known = {name: value for name in later.__struct_fields__ if (value := getattr(later, name))}
    geometry = max(later.geometry, earlier.geometry, key=lambda each: sum(map(bool, each)))
    return msgspec.structs.replace(earlier, **known | {"geometry": geometry})
