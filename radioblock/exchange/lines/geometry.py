"""Courses as people have them: shapefile, GeoJSON, GPX, KML or OpenStreetMap, zipped or not."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from radioblock.errors import InputError, concerning
from radioblock.exchange.lines.osm import Railways, is_osm, read_osm
from radioblock.exchange.lines.shapefile import MAGIC, read_shapefile
from radioblock.files.archive import ZIP, gunzipped, opened
from radioblock.files.disk import MAX_FILE_BYTES, read_bytes
from radioblock.files.text import text_of
from radioblock.files.xml import records
from radioblock.language import tr
from radioblock.line.geojson import lines_in
from radioblock.line.spec import Polyline

_INSIDE_A_ZIP = (".shp", ".kml", ".geojson", ".gpx", ".osm", ".json")


class Geometry(NamedTuple):
    records: list[list[Polyline]]
    """The parts of each record, in the file's own coordinates."""
    crs: str | None = None
    """The projection that the file states for its coordinates."""
    railways: Railways | None = None


def read_geometry(path: Path) -> Geometry:
    """The format goes by what is in the file."""
    content, prj = gunzipped(read_bytes(path), MAX_FILE_BYTES, path), b""
    if content.startswith(ZIP):
        with opened(path, content) as archive:
            if (name := next(filter(None, map(archive.find, _INSIDE_A_ZIP)), None)) is None:
                raise archive.lacks(*_INSIDE_A_ZIP)
            beside = [each for each in archive.names if each.lower() == name.lower()[:-3] + "prj"]
            content = archive.read(name, MAX_FILE_BYTES)
            prj = archive.read(beside[0], 100_000) if beside else b""
    elif beside_it := [each for suffix in (".prj", ".PRJ") if (each := path.with_suffix(suffix)).is_file()]:
        prj = read_bytes(beside_it[0], 100_000)
    text = None if content.startswith(MAGIC) else text_of(path, content)
    with concerning(path):
        if text is None:
            geometry = Geometry(read_shapefile(content), prj.decode("latin-1").strip() or None)
        else:
            geometry = _read(text)
        parts = [part for record in geometry.records for part in record]
        if not parts or not all(math.isfinite(x + y) for part in parts for x, y in part):
            raise InputError(tr("It has no lines, or their coordinates are not numbers."))
    return geometry


def _read(text: str) -> Geometry:
    if is_osm(text):
        railways = read_osm(text)
        return Geometry([[way.points for way in railways.ways]], "EPSG:4326", railways)
    if text.lstrip().startswith("{"):
        lines, crs = lines_in(text)
        return Geometry([[line] for line in lines], crs)
    if not text.lstrip().startswith("<"):
        raise InputError(tr("It is not a shapefile, GeoJSON, GPX, KML or OpenStreetMap."))
    try:
        return Geometry([[line] for line in _drawn_in(text) if len(line) > 1], "EPSG:4326")
    except (KeyError, ValueError):
        raise InputError(tr("It has no lines, or their coordinates are not numbers.")) from None


def _drawn_in(text: str) -> Iterator[Polyline]:
    """GPX tracks and routes, and KML lines and tracks."""
    for element in records(text, {"trkseg", "rte", "LineString", "Track"}):
        points = [
            (each.attrib["lon"], each.attrib["lat"]) for each in element if each.tag in ("trkpt", "rtept")
        ]
        tuples = re.sub(r"\s*,\s*", ",", element.findtext("coordinates", "")).split()
        listed = [
            *(each.split(",") for each in tuples),
            *((each.text or "").split() for each in element.iter("coord")),
        ]
        yield tuple((float(lon), float(lat)) for lon, lat, *_ in (*points, *listed))
