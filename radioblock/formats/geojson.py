"""A line's course as GeoJSON: one LineString for the main line and one for each branch."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec

from radioblock.errors import InputError
from radioblock.formats.text import read_text
from radioblock.language import tr
from radioblock.line.spec import Polyline

_Position = Annotated[list[float], msgspec.Meta(min_length=2, max_length=4)]


class _LineString(msgspec.Struct):
    type: Literal["LineString"]
    coordinates: Annotated[list[_Position], msgspec.Meta(min_length=2)]


class _Feature(msgspec.Struct):
    geometry: _LineString


class _Collection(msgspec.Struct):
    features: Annotated[list[_Feature], msgspec.Meta(min_length=1)]


def read_course(path: Path) -> tuple[Polyline, ...]:
    try:
        features = msgspec.json.decode(read_text(path), type=_Collection).features
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            tr("{path}: is not a GeoJSON collection of LineStrings: {cause}.", path=path, cause=error)
        ) from None
    drawn = tuple(tuple((lon, lat) for lon, lat, *_ in each.geometry.coordinates) for each in features)
    if any(abs(lon) > 180 or abs(lat) > 90 for polyline in drawn for lon, lat in polyline):
        raise InputError(tr("{path}: the coordinates are not longitude and latitude.", path=path))
    return drawn


def course_as_geojson(drawn: tuple[Polyline, ...]) -> bytes:
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": polyline}}
        for polyline in drawn
    ]
    return msgspec.json.encode({"type": "FeatureCollection", "features": features}) + b"\n"
