"""Správa železnic's list of level crossings."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.lines.degrees import parse_latitude, parse_longitude
from radioblock.files.account import Account
from radioblock.files.table import Table
from radioblock.language import mark, tr
from radioblock.units import parse_number

CROSSINGS = mark("Level crossings of the list")
_NUMBERED_ROAD = re.compile(r"(silnice )?I{1,3}\b")
_COLUMNS = {
    "name": ("Číslo přejezdu železniční", "číslo přejezdu", "název"),
    "km": ("Žkm přejezdu", "žkm"),
    "lat": ("Zeměpisná šířka", "latitude"),
    "lon": ("Zeměpisná délka", "longitude"),
}


@dataclass(frozen=True, slots=True)
class ListedCrossing:
    name: str
    km: float
    lon: float
    lat: float
    numbered_road: bool = False
    """It carries a road of class I, II or III."""


def read_crossings(
    path: Path, wanted: Callable[[float, float], bool], notes: list[str]
) -> list[ListedCrossing]:
    """The crossings whose longitude and latitude are `wanted`. Rows that cannot be read are named."""
    crossings, flaws, placed = [], [], 0
    table = Table(path, notes=notes)
    for row in table.rows(_COLUMNS, {"road": ("Třída pozemní komunikace",)}, skip_flawed=True):
        try:
            position = row.required("lon", parse_longitude), row.required("lat", parse_latitude)
            placed += 1
            if wanted(*position):
                name, km = row.required("name", str), row.required("km", parse_number)
                numbered = _NUMBERED_ROAD.match(row.optional("road", str) or "") is not None
                crossings.append(ListedCrossing(name, km, *position, numbered))
        except InputError as error:
            flaws.append((row["name"] or str(row.number), str(error)))
    if not placed:
        causes = [*(reason for _, reason in flaws), *map(str, table.skipped)]
        raise InputError(causes[0] if causes else tr("{path}: has no rows.", path=path))
    with Account(CROSSINGS, notes) as account:
        for name, reason in flaws:
            account.leave_out(name, reason)
    return crossings
