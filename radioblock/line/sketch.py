"""A line from the barest facts. It runs due north, and all else is as an import assumes it."""

from collections.abc import Sequence

from msgspec.structs import replace

from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.build import build_line
from radioblock.line.model import Line
from radioblock.line.spec import FORMAT, Kind, LineSpec, PlaceSpec, Points

_KM_PER_DEGREE = 111.2


def sketched_place(
    name: str, km: float, tracks: Sequence[str], points: Points = Points.SELF_RESTORING
) -> PlaceSpec:
    """A dopravna with these tracks, or a halt if there are none."""
    place = PlaceSpec(
        name=name, kind=Kind.DOPRAVNA if tracks else Kind.HALT, km=km, lat=49 + km / _KM_PER_DEGREE, lon=14
    )
    return with_assumed_layout(place, 1, 1e9, tracks, points) if tracks else place


def sketched_line(name: str, speed_kmh: float, places: Sequence[PlaceSpec]) -> Line:
    numbers = iter(range(1, len(places) + 1))
    numbered = tuple(
        place if place.kind is Kind.HALT else replace(place, number=next(numbers)) for place in places
    )
    return build_line(LineSpec(format=FORMAT, name=name, speed_kmh=speed_kmh, place=numbered))
