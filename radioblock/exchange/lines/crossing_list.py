"""Správa železnic's list of level crossings, or one line's own list of names and kilometres."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.lines.degrees import parse_latitude, parse_longitude
from radioblock.files.account import Account
from radioblock.files.table import Row, Table
from radioblock.language import mark, tr
from radioblock.units import parse_number

CROSSINGS = mark("Level crossings of the list")
_NUMBERED_ROAD = re.compile(r"(silnice )?I{1,3}\b")
_COLUMNS = {
    "name": ("Číslo přejezdu železniční", "číslo přejezdu", "název"),
    "km": ("Žkm přejezdu", "žkm"),
}
_OPTIONAL = {
    "road": ("Třída pozemní komunikace",),
    "near": ("poblíž",),
    "lat": ("Zeměpisná šířka", "latitude"),
    "lon": ("Zeměpisná délka", "longitude"),
}


@dataclass(frozen=True, slots=True)
class ListedCrossing:
    name: str
    km: float
    lon: float | None = None
    lat: float | None = None
    numbered_road: bool = False
    """It carries a road of class I, II or III."""
    near: str | None = None
    """A place beside it, for a kilometre that occurs twice."""


def read_crossings(
    path: Path, wanted: Callable[[float, float], bool], notes: list[str]
) -> list[ListedCrossing]:
    """The crossings whose longitude and latitude are `wanted`, or all if the list has no positions.

    Rows that cannot be read are named. In a list with positions, a row without one may be of any line.
    """
    crossings, flaws, placed = [], [], 0
    table = Table(path, notes=notes)
    rows, ahead = itertools.tee(table.rows(_COLUMNS, _OPTIONAL, skip_flawed=True))
    has_positions = any(row["lat"] or row["lon"] for row in ahead)
    del ahead  # It would keep every row of a national list in memory.
    for row in rows:
        try:
            if has_positions:
                position = row.required("lon", parse_longitude), row.required("lat", parse_latitude)
                crossings += [_crossing(row, *position)] if wanted(*position) else []
            else:
                crossings.append(_crossing(row, None, None))
            placed += 1
        except InputError as error:
            flaws.append((row["name"] or str(row.number), str(error)))
    if not placed:
        causes = [*(reason for _, reason in flaws), *map(str, table.skipped)]
        raise InputError(causes[0] if causes else tr("{path}: has no rows.", path=path))
    with Account(CROSSINGS, notes) as account:
        for name, reason in flaws:
            account.leave_out(name, reason)
    return crossings


def _crossing(row: Row, lon: float | None, lat: float | None) -> ListedCrossing:
    name, km = row.required("name", str), row.required("km", parse_number)
    numbered = _NUMBERED_ROAD.match(row.optional("road", str) or "") is not None
    return ListedCrossing(name, km, lon, lat, numbered, row.optional("near", str))
