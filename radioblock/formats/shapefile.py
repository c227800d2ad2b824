"""The polylines of an ESRI shapefile."""

import io
import struct
import warnings
from pathlib import Path

import shapefile

from radioblock.errors import InputError
from radioblock.files import read_bytes
from radioblock.language import tr
from radioblock.line.spec import Polyline

_POLYLINES = (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)


def read_shapefile(path: Path) -> list[list[Polyline]]:
    """The parts of each record, in WGS 84."""
    records = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # Given a name, pyshp would also fetch URLs and open archives. It gets bytes.
            for shape in shapefile.Reader(shp=io.BytesIO(read_bytes(path))).iterShapes():
                if shape and shape.shapeType in _POLYLINES:
                    points = [(point[0], point[1]) for point in shape.points]
                    ends = [*shape.parts[1:], len(points)]
                    parts = (tuple(points[start:end]) for start, end in zip(shape.parts, ends, strict=True))
                    records.append([part for part in parts if len(part) > 1])
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, Warning, MemoryError):
        raise InputError(tr("{path}: is not a shapefile, or is damaged.", path=path)) from None
    if not any(records):
        raise InputError(tr("{path}: has no polylines.", path=path))
    if not all(
        abs(lon) <= 180 and abs(lat) <= 90 for parts in records for part in parts for lon, lat in part
    ):
        raise InputError(tr("{path}: the coordinates are not longitude and latitude.", path=path))
    return records
