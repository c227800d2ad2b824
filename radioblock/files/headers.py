"""Knows a column by its header, which may have a unit, a full stop or a colon after it."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from radioblock.names import fold

Columns = Mapping[str, Sequence[str]]
"""Each column's own name, with the other headers that it may stand under."""

_CLOCK = ("hh:mm", "h:mm", "hh:mm:ss", "h:min")
_DEGREES = ("°", "wgs84", "wgs 84")
_UNITS = {
    "kmh": ("km/h", "km/hod", "kmh", "km h"),
    "mille": ("‰", "promile", "per mille"),
    "km": ("km",),
    "m": ("m",),
    "min": ("min",),
    "lat": _DEGREES,
    "lon": _DEGREES,
    "arrival": _CLOCK,
    "departure": _CLOCK,
}
"""By the last word of a column's own name. A header with any other unit is not that column."""


def positions_of(cells: Sequence[str], columns: Columns) -> dict[str, int]:
    headers: dict[str, int] = {}
    for at, cell in enumerate(cells[:500]):
        headers.setdefault(plain_header(cell[:80]), at)
    found = {}
    for column, others in columns.items():
        for spelling in _spellings(column, tuple(others)):
            if spelling in headers:
                found[column] = headers[spelling]
                break
    return found


def units_of(column: str) -> tuple[str, ...]:
    return _UNITS.get(column.rpartition("_")[2], ())


@lru_cache(maxsize=4_096)
def plain_header(cell: str) -> str:
    return " ".join(re.sub(r"[\[\]().,*]|:$|(?=‰)", " ", fold(cell)).split())


@lru_cache(maxsize=1_024)
def _spellings(column: str, others: tuple[str, ...]) -> list[str]:
    names = [plain_header(name) for name in (column, *others)]
    units = [word + unit for unit in units_of(column) for word in ("", "v ", "in ")]
    return names + [f"{name} {unit}" for name in names for unit in units]
