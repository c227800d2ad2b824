"""The features of a GeoJSON file, each read by itself, so that a flawed one does not block the rest."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

import msgspec

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import Point, Polyline

_Position = Annotated[list[float], msgspec.Meta(min_length=2, max_length=4)]
_Positions = Annotated[list[_Position], msgspec.Meta(min_length=2)]
_NOTHING = msgspec.Raw(b"null")


class Feature(NamedTuple):
    number: int
    id: object
    properties: dict[str, Any]
    lines: list[Polyline]
    points: tuple[Point, ...]
    """Those of its shapes that are not lines."""
    flaw: str = ""

    @property
    def label(self) -> str:
        name = self.properties.get("name")
        return f"{name[:80]} ({self.number})" if isinstance(name, str) and name else str(self.number)


class _Object(msgspec.Struct):
    type: str = ""
    id: object = None
    features: list[msgspec.Raw] = []
    geometries: list["_Object"] = []
    geometry: msgspec.Raw = _NOTHING
    crs: "_Object | None" = None
    properties: object = None
    coordinates: msgspec.Raw = _NOTHING


def features_in(text: str) -> tuple[list[Feature], str | None]:
    """Also gives the projection, which older files may name."""
    try:
        document = msgspec.json.decode(text, type=_Object)
    except (msgspec.DecodeError, RecursionError) as error:
        raise no_lines(str(error)) from None
    sources: list[msgspec.Raw | _Object] = [*document.features] or [document]
    features = [_feature(number, each) for number, each in enumerate(sources, 1)]
    crs = _properties(document.crs).get("name") if document.crs else None
    return features, crs if isinstance(crs, str) else None


def no_lines(cause: str) -> InputError:
    return InputError(tr("It is not a GeoJSON collection of LineStrings: {cause}.", cause=cause))


def _feature(number: int, source: msgspec.Raw | _Object) -> Feature:
    found, lines, points = _Object(), list[Polyline](), list[Point]()
    try:
        found = source if isinstance(source, _Object) else msgspec.json.decode(source, type=_Object)
        for shape in _shapes(found):
            if shape.type == "LineString":
                lines.append(_flat(msgspec.json.decode(shape.coordinates, type=_Positions)))
            elif shape.type == "MultiLineString":
                lines += map(_flat, msgspec.json.decode(shape.coordinates, type=list[_Positions]))
            else:
                points += _points(msgspec.json.decode(shape.coordinates, type=list[Any] | None) or [])
    except (msgspec.DecodeError, RecursionError) as error:
        return Feature(number, found.id, _properties(found), [], (), str(error))
    return Feature(number, found.id, _properties(found), lines, tuple(points))


def _properties(found: _Object) -> dict[str, Any]:
    return found.properties if isinstance(found.properties, dict) else {}


def _shapes(found: _Object) -> Iterator[_Object]:
    yield found
    nested = (msgspec.json.decode(each, type=_Object | None) for each in (found.geometry, *found.features))
    for each in filter(None, (*found.geometries, *nested)):
        yield from _shapes(each)


def _flat(positions: list[list[float]]) -> Polyline:
    return tuple((each[0], each[1]) for each in positions)


def _points(nested: list[Any]) -> Iterator[Point]:
    if all(isinstance(each, list) for each in nested):
        for each in nested:
            yield from _points(each)
    else:
        yield from _flat([msgspec.convert(nested, _Position)])
