"""A line's course as GeoJSON: one LineString for the main line and one for each branch."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import msgspec

from radioblock.errors import InputError, concerning
from radioblock.files.text import read_text
from radioblock.language import tr
from radioblock.line.spec import Polyline

_Position = Annotated[list[float], msgspec.Meta(min_length=2, max_length=4)]
_Positions = Annotated[list[_Position], msgspec.Meta(min_length=2)]


class _Object(msgspec.Struct):
    """Any GeoJSON object. What is no line, such as a point, is passed over."""

    type: str
    features: list["_Object"] = []
    geometries: list["_Object"] = []
    geometry: "_Object | None" = None
    crs: "_Object | None" = None
    properties: msgspec.Raw = msgspec.Raw(b"null")
    coordinates: msgspec.Raw = msgspec.Raw(b"null")

    def lines(self) -> Iterator[list[list[float]]]:
        if self.type == "LineString":
            yield msgspec.json.decode(self.coordinates, type=_Positions)
        elif self.type == "MultiLineString":
            yield from msgspec.json.decode(self.coordinates, type=list[_Positions])
        for each in filter(None, (*self.features, *self.geometries, self.geometry)):
            yield from each.lines()


def lines_in(text: str) -> tuple[tuple[Polyline, ...], str | None]:
    """The lines of a GeoJSON text, and the projection, which older files may name."""
    try:
        document = msgspec.json.decode(text, type=_Object)
        named = document.crs and msgspec.json.decode(document.crs.properties, type=dict[str, object] | None)
        if not (lines := list(document.lines())):
            raise msgspec.DecodeError(tr("it has none"))
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(tr("It is not a GeoJSON collection of LineStrings: {cause}.", cause=error)) from None
    crs = named.get("name") if isinstance(named, dict) else None
    return tuple(tuple((x, y) for x, y, *_ in line) for line in lines), crs if isinstance(crs, str) else None


def read_course(path: Path) -> tuple[Polyline, ...]:
    text = read_text(path)
    with concerning(path):
        drawn, _ = lines_in(text)
    if any(abs(lon) > 180 or abs(lat) > 90 for polyline in drawn for lon, lat in polyline):
        raise InputError(tr("{path}: the coordinates are not longitude and latitude.", path=path))
    return drawn


def course_as_geojson(drawn: tuple[Polyline, ...]) -> bytes:
    return feature_collection([feature("LineString", polyline, {}) for polyline in drawn])


def feature(shape: str, coordinates: object, properties: dict[str, object]) -> dict[str, object]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def feature_collection(features: list[dict[str, object]]) -> bytes:
    return msgspec.json.encode({"type": "FeatureCollection", "features": features}) + b"\n"
