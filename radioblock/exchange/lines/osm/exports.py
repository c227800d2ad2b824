"""The elements of an export in Overpass JSON, OSM XML or overpass-turbo's GeoJSON."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element as XmlElement

import msgspec

from radioblock.errors import InputError
from radioblock.exchange.lines.features import Feature
from radioblock.exchange.lines.osm.elements import Element, Extract, Flaw, LatLon
from radioblock.exchange.lines.osm.tagging import TRACKS
from radioblock.exchange.lines.xml_limits import refuse_past_limits
from radioblock.files.account import BlockingError
from radioblock.files.xml import records
from radioblock.language import tr

_RECORDS = {"node", "way", "relation", "remark"}
_ID = re.compile(r"(node|way|relation)/(-?\d{1,19})")


class _Overpass(msgspec.Struct):
    elements: list[msgspec.Raw]
    remark: str = ""


def is_osm(text: str) -> bool:
    return bool(re.search(r"<osm[\s>]", text[:2_000]) or re.search(r'"elements"\s*:\s*\[', text[:2_000]))


def read_export(text: str) -> Extract:
    extract = Extract([], [], {})
    try:
        for facts in _in_xml(text, extract) if text.lstrip().startswith("<") else _in_json(text, extract):
            _add(facts, extract)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(tr("It is not an export of OpenStreetMap: {cause}.", cause=error)) from None
    return extract


def from_features(features: Iterable[Feature]) -> Extract:
    """overpass-turbo writes the tags as the properties. Other converters put them under `tags`."""
    extract = Extract([], [], {})
    for feature in features:
        nested = feature.properties.get("tags")
        tags = _as_tags(nested if isinstance(nested, dict) else feature.properties)
        stated = _ID.fullmatch(str(feature.properties.get("@id", feature.id)))
        kind = "way" if feature.lines or len(feature.points) > 1 else "node"
        kind, key = (stated[1], int(stated[2])) if stated else (kind, -feature.number)
        if feature.flaw:
            _leave_out(Element(kind, key, tags=tags), feature.flaw, extract)
            continue
        parts = feature.lines or [feature.points]
        drawn = [at for part in parts for at in (*(LatLon(lat, lon) for lon, lat in part), None)]
        extract.elements.append(Element(kind, key, geometry=tuple(drawn[:-1]), tags=tags))
    return extract


def _in_json(text: str, extract: Extract) -> Iterator[dict[str, Any]]:
    export = msgspec.json.decode(text, type=_Overpass)
    _heed(export.remark, extract)
    return (msgspec.json.decode(each, type=dict[str, Any]) for each in export.elements)


def _in_xml(text: str, extract: Extract) -> Iterator[dict[str, Any]]:
    refuse_past_limits(text, _RECORDS)
    for element in records(text, _RECORDS):
        if element.tag == "remark":
            _heed(element.text or "", extract)
        elif element.get("action") != "delete" and element.get("visible") != "false":
            yield {**element.attrib, "type": element.tag, **(_inside(element) if len(element) else {})}


def _inside(element: XmlElement) -> dict[str, Any]:
    return {
        "nodes": [each.get("ref") for each in element.iterfind("nd") if each.get("ref")],
        "geometry": _positions(element),
        "members": [each.attrib | {"geometry": _positions(each)} for each in element.iterfind("member")],
        "tags": {each.get("k"): each.get("v") for each in element.iterfind("tag")},
        **{each.tag: each.attrib for each in element if each.tag in ("center", "bounds")},
    }


def _positions(way: XmlElement) -> list[dict[str, str] | None]:
    positions = [each.attrib if each.get("lat") else None for each in way.iterfind("nd")]
    return positions if any(positions) else []


def _heed(remark: str, extract: Extract) -> None:
    """Overpass answers a query that ran out of time or memory with what it had, and a remark."""
    if "error" in remark:
        reason = tr("Overpass broke off: {remark}", remark=" ".join(remark.split())[:200])
        extract.flaws.append(Flaw(tr("the rest of the export"), reason))


def _add(facts: dict[str, Any], extract: Extract) -> None:
    tags = facts["tags"] = _as_tags(facts.get("tags"))
    try:
        extract.elements.append(msgspec.convert(facts, Element, strict=False))
    except msgspec.ValidationError as error:
        key = int(found[0]) if (found := re.match(r"-?\d{1,19}", str(facts.get("id")))) else 0
        _leave_out(Element(str(facts.get("type", "?"))[:20], key, tags=tags), str(error), extract)


def _leave_out(element: Element, cause: str, extract: Extract) -> None:
    """Without one of the tracks, the route might take another way, and nothing would show it."""
    reason = tr("It cannot be read: {cause}.", cause=cause)
    if element.tags.get("railway") in TRACKS:
        raise BlockingError(f"{element.label}: {reason}")
    extract.flaws.append(Flaw(element.label, reason))


def _as_tags(found: object) -> dict[str, str]:
    """A converter may write `maxspeed` as a number, and a missing tag as null."""
    pairs = found.items() if isinstance(found, dict) else ()
    return {str(key): str(value).strip() for key, value in pairs if isinstance(value, str | int | float)}
