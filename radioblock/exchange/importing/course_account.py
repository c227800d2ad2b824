"""Which lines of a course file the imported line runs along."""

from collections.abc import Sequence

import shapely

from radioblock.files.account import Account
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.line.plane import Plane
from radioblock.line.spec import Polyline

_ALONG_M = 2.0
_SHARED_M = 20.0
"""A line that merely crosses the course, or ends at it, shares less with it."""
_AROUND_DEGREES = 0.001


def account_for_course(
    line: Line,
    course: Sequence[Polyline],
    records: Sequence[Sequence[Polyline]],
    labels: Sequence[str],
    notes: list[str],
) -> None:
    plane = Plane((place.lon, place.lat) for place in line.places.values())
    around = shapely.MultiLineString(course).buffer(_AROUND_DEGREES)
    corridor = shapely.MultiLineString([plane.flatten(each) for each in course]).buffer(_ALONG_M)
    shapely.prepare(around)
    with Account(mark("Lines of the course"), notes) as account:
        for label, parts in zip(labels, records, strict=True):
            near = (part for part in parts if around.intersects(shapely.LineString(part)))
            shapes = (shapely.LineString(plane.flatten(part)) for part in near)
            if any(corridor.intersection(each).length >= min(_SHARED_M, each.length / 2) for each in shapes):
                account.use(label)
            else:
                account.leave_out(label, tr("The line does not run along it."))
