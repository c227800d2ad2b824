"""The polylines of an ESRI shapefile."""

import io
import struct
import warnings

import shapefile

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import Polyline

_POLYLINES = (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)
MAGIC = (9994).to_bytes(4)


def read_shapefile(content: bytes) -> list[list[Polyline]]:
    """The parts of each record. One that is no polyline has none."""
    records = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # Given a name, pyshp would also fetch URLs and open archives. It gets bytes.
            for shape in shapefile.Reader(shp=io.BytesIO(content)).iterShapes():
                if shape and shape.shapeType in _POLYLINES:
                    points = [(point[0], point[1]) for point in shape.points]
                    ends = [*shape.parts[1:], len(points)]
                    parts = (tuple(points[start:end]) for start, end in zip(shape.parts, ends, strict=True))
                    records.append([part for part in parts if len(part) > 1])
                else:
                    records.append([])
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, Warning, MemoryError):
        raise InputError(tr("The shapefile is damaged.")) from None
    return records
