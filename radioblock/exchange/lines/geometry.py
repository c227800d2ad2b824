"""Courses as people have them: shapefile, GeoJSON, GPX, KML or OpenStreetMap, zipped or not."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from radioblock.errors import InputError, concerning
from radioblock.exchange.lines.features import Feature, features_in, no_lines
from radioblock.exchange.lines.osm.elements import Extract
from radioblock.exchange.lines.osm.exports import from_features, is_osm, read_export
from radioblock.exchange.lines.osm.pbf import is_pbf, read_pbf
from radioblock.exchange.lines.osm.railways import Railways, railways_in
from radioblock.exchange.lines.shapefile import MAGIC, read_shapefile
from radioblock.exchange.lines.xml_limits import refuse_past_limits
from radioblock.files.account import Account
from radioblock.files.archive import ZIP, gunzipped, opened
from radioblock.files.disk import MAX_FILE_BYTES, read_bytes
from radioblock.files.text import text_of
from radioblock.files.xml import records
from radioblock.language import mark, tr
from radioblock.line.spec import Polyline

_FEATURES = mark("Features of the course")
_INSIDE_A_ZIP = (".shp", ".kml", ".geojson", ".gpx", ".osm", ".json")
_XML_LINES, _XML_OTHERS = {"trkseg", "rte", "LineString", "Track"}, {"wpt", "Point", "Polygon"}


class Geometry(NamedTuple):
    records: list[list[Polyline]]
    """The parts of each record, in the file's own coordinates."""
    crs: str | None = None
    """The projection that the file states for its coordinates."""
    railways: Railways | None = None
    is_also_a_course: bool = False
    """It is GeoJSON with a map's tags, which serves as a plain course where its tracks do not join."""
    labels: Sequence[str] = ()
    """What each record is called in the notes."""


def read_geometry(
    path: Path, notes: list[str], advance: Callable[[float], None] = lambda _share: None
) -> Geometry:
    """The format goes by what is in the file."""
    if is_pbf(path):
        extract = read_pbf(path, advance)
        with concerning(path):
            return _map(extract)
    content, prj = gunzipped(read_bytes(path), MAX_FILE_BYTES, path), b""
    if content.startswith(ZIP):
        with opened(path, content) as archive:
            if (name := next(filter(None, map(archive.find, _INSIDE_A_ZIP)), None)) is None:
                raise archive.lacks(*_INSIDE_A_ZIP)
            beside = [each for each in archive.names if each.lower() == name.lower()[:-3] + "prj"]
            content = archive.read(name, MAX_FILE_BYTES)
            prj = archive.read(beside[0], 100_000) if beside else b""
            _name_other_files(archive.names, name, notes)
    elif beside_it := [each for suffix in (".prj", ".PRJ") if (each := path.with_suffix(suffix)).is_file()]:
        prj = read_bytes(beside_it[0], 100_000)
    if not content.strip():
        raise InputError(tr("{path}: is empty.", path=path))
    text = None if content.startswith(MAGIC) else text_of(path, content)
    with concerning(path):
        if text is not None:
            return _read(text, notes)
        shapes = (Feature(at, None, {}, parts, ()) for at, parts in enumerate(read_shapefile(content), 1))
        return _course(_lines_of(shapes, notes), prj.decode("latin-1").strip() or None)


def is_a_map(path: Path) -> bool:
    """It is in one of OpenStreetMap's formats, and so is no table."""
    if is_pbf(path):
        return True
    start = read_bytes(path)[:2_000].decode("latin-1")
    return is_osm(start) or re.search(r'"type"\s*:\s*"FeatureCollection"', start) is not None


def _name_other_files(names: list[str], chosen: str, notes: list[str]) -> None:
    with Account(mark("Files of the zip"), notes) as files:
        for name in names:
            if name != chosen and name.lower().endswith(_INSIDE_A_ZIP):
                files.leave_out(name, tr("Only {name} is read.", name=chosen))


def _read(text: str, notes: list[str]) -> Geometry:
    if is_osm(text):
        return _map(read_export(text))
    if text.lstrip().startswith("{"):
        return _from_geojson(text, notes)
    if not text.lstrip().startswith("<"):
        raise InputError(tr("It is not a shapefile, GeoJSON, GPX, KML or OpenStreetMap."))
    refuse_past_limits(text, _XML_LINES | _XML_OTHERS)
    drawn = (_drawn(at, each) for at, each in enumerate(records(text, _XML_LINES | _XML_OTHERS), 1))
    return _course(_lines_of(drawn, notes), "EPSG:4326")


def _course(features: Sequence[Feature], crs: str | None) -> Geometry:
    return Geometry([each.lines for each in features], crs, labels=[each.label for each in features])


def _line_by_line(features: Sequence[Feature], crs: str | None) -> Geometry:
    """Each line of a feature is a record of its own."""
    labels = [
        each.label + f"/{part}" * (len(each.lines) > 1)
        for each in features
        for part in range(1, len(each.lines) + 1)
    ]
    return Geometry([[line] for each in features for line in each.lines], crs, labels=labels)


def _map(extract: Extract) -> Geometry:
    railways = railways_in(extract)
    if not railways.ways:
        raise InputError(tr("It has no railway with coordinates. Export the ways together with their nodes."))
    return Geometry([], "EPSG:4326", railways)


def _from_geojson(text: str, notes: list[str]) -> Geometry:
    features, crs = features_in(text)
    if '"railway"' in text and (railways := railways_in(from_features(features))).ways:
        return _line_by_line(features, crs)._replace(railways=railways, is_also_a_course=True)
    if not any(each.lines for each in features):
        raise no_lines(next((each.flaw for each in features if each.flaw), tr("it has none")))
    return _line_by_line(_lines_of(features, notes), crs)


def _lines_of(features: Iterable[Feature], notes: list[str]) -> list[Feature]:
    """Where a missing line leaves a gap in the course, the import says that too."""
    found = []
    with Account(_FEATURES, notes) as account:
        for each in features:
            if each.flaw or not all(math.isfinite(x + y) for line in each.lines for x, y in line):
                account.leave_out(each.label, tr("Its coordinates cannot be read."))
            elif not each.lines:
                account.leave_out(each.label, tr("It is not a line."))
            else:
                account.use(each.label)
                found.append(each)
    if not found:
        raise InputError(tr("It has no lines, or their coordinates are not numbers."))
    return found


def _drawn(number: int, element: Element) -> Feature:
    """A GPX track or route, or a KML line or track."""
    properties = {"name": element.findtext("name")}
    try:
        line = tuple(_positions(element)) if element.tag in _XML_LINES else ()
    except (KeyError, ValueError) as error:
        return Feature(number, None, properties, [], (), repr(error))
    return Feature(number, None, properties, [line] * (len(line) > 1), ())


def _positions(element: Element) -> Iterator[tuple[float, float]]:
    points = [(each.attrib["lon"], each.attrib["lat"]) for each in element if each.tag in ("trkpt", "rtept")]
    tuples = re.sub(r"\s*,\s*", ",", element.findtext("coordinates", "")).split()
    listed = [
        *(each.split(",") for each in tuples),
        *((each.text or "").split() for each in element.iter("coord")),
    ]
    return ((float(lon), float(lat)) for lon, lat, *_ in (*points, *listed))
