"""Which of a feed's stops are a line's places."""

import math
from typing import NamedTuple

from radioblock.exchange.timetables.gtfs.feed import Feed
from radioblock.exchange.timetables.places import Places
from radioblock.files.table import Row
from radioblock.line.model import Line, Place
from radioblock.units import parse_number

_NAMESAKE_WITHIN_M, _UNNAMED_WITHIN_M = 5_000.0, 250.0
_M_PER_DEGREE = 111_200.0


class Stop(NamedTuple):
    place: Place
    track: str | None


def stops_on(line: Line, feed: Feed) -> dict[str, Stop]:
    """A stop is known by its name or its parent's, or else by lying at a place that none is named after."""
    places, columns = Places(line), "stop_name stop_lat stop_lon parent_station platform_code"
    found: dict[str, tuple[Place, bool]] = {}
    children: list[tuple[str, str, str]] = []
    for row in feed.rows("stops", "stop_id", columns):
        children.append((row["stop_id"], row["parent_station"], row["platform_code"]))
        if (named := places.named(row["stop_name"])) and _apart_m(named, row, 0.0) < _NAMESAKE_WITHIN_M:
            found[row["stop_id"]] = (named, True)
        elif near := next(
            (each for each in line.places.values() if _apart_m(each, row) < _UNNAMED_WITHIN_M), None
        ):
            found[row["stop_id"]] = (near, False)
    by_name = {place for place, named in found.values() if named}
    known = {stop: place for stop, (place, named) in found.items() if named or place not in by_name}
    return {
        stop: Stop(place, track or None)
        for stop, parent, track in children
        if (place := known.get(parent) or known.get(stop))
    }


def _apart_m(place: Place, row: Row, unknown_m: float = math.inf) -> float:
    lat, lon = row.optional("stop_lat", parse_number), row.optional("stop_lon", parse_number)
    if not lat or not lon:
        return unknown_m
    return _M_PER_DEGREE * math.hypot(lat - place.lat, (lon - place.lon) * math.cos(math.radians(place.lat)))
