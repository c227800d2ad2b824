"""SR 70, Správa železnic's register of places."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.lines.degrees import parse_latitude, parse_longitude
from radioblock.files.table import Row, Table
from radioblock.language import mark
from radioblock.line.spec import Kind, Point, Points
from radioblock.names import fold
from radioblock.units import parse_number

SIGNATURE = {"Kvalifikátor": (), "Km poloha": ()}
"""The columns by which a table is known to be SR 70."""
_COLUMNS = {
    **SIGNATURE,
    "Evidenční číslo": ("SR70",),
    "Název": ("Tarifní název",),
    "Stav": ("Stav-Popis",),
    "TUDU": (),
    "GPS N (DEG)": ("GPS Y",),
    "GPS E (DEG)": ("GPS X",),
}
"""The other headers are those of the layout of 2019, which has words for codes, and no lines."""
_LINES = {"TTP": (), "TTP další": ()}
_ACTIVE = ("1", "Aktivní")
_QUALIFIERS = {"stanice": 1, "vyhybna": 11, "dopravna d3": 3, "dopravna radiobloku": 4, "zastavka": 61}
"""Qualifier codes, by how their words begin. Any other place is a halt if its words name one."""
_RADIOBLOCK_DOPRAVNA = 4
_NODES = (13, 14, 15)
"""A large place is listed again as a node, and some of its lines only there."""
_KINDS = {
    **dict.fromkeys((1, 11), Kind.STATION),
    **dict.fromkeys((3, _RADIOBLOCK_DOPRAVNA), Kind.DOPRAVNA),
    **dict.fromkeys((9, 23, 24, 37, 38, 43, 52, 61, 62), Kind.HALT),
}


@dataclass(frozen=True, slots=True)
class RegisterPlace:
    code: str
    """The first five digits of its number: the sixth is a check digit, which CZPTT leaves out."""
    name: str
    kind: Kind
    points: Points | None
    km: float
    """The kilometre on its own line, which at a junction is the main one."""
    lon: float
    lat: float
    own_line: str
    lines: frozenset[str]
    """The TTP numbers of every line that it is on. Without those, the one track section that it is in."""


class UnusedRow(NamedTuple):
    line: str | None
    """None if its cells have shifted, so that it may be on any line."""
    name: str
    position: Point | None
    reason: str
    """A marked text."""


class Contents(NamedTuple):
    places: list[RegisterPlace]
    """The stations, dopravny and halts in use."""
    left_out: list[UnusedRow]
    """Every other row."""


def read_sr70(table: Table) -> Contents:
    listed = list(table.rows(_COLUMNS, _LINES, skip_flawed=True))
    nodes = {row["Název"]: row for row in listed if row["Stav"] in _ACTIVE and _qualifier(row) in _NODES}
    rows = [row for row in listed if _qualifier(row) in _KINDS]
    # Some places have no TTP. Their track section, the start of TUDU, says which line they share.
    known = (row for row in rows if _is_usable(row) and _given(row["TTP"]) and _given(row["TUDU"]))
    lines = {_track_section(row): row["TTP"] for row in known}

    def line_of(row: Row) -> str:
        section = _track_section(row)
        return row["TTP"] if _given(row["TTP"]) else lines.get(section, "") if lines else section

    return Contents(
        [_place(row, line_of(row), nodes.get(row["Název"])) for row in rows if _is_usable(row)],
        [
            UnusedRow(
                None if _has_shifted(row) else line_of(row),
                row["Název"] or str(row.number),
                _position(row),
                reason,
            )
            for row in listed
            if (reason := _objection(row))
        ],
    )


def _is_usable(row: Row) -> bool:
    return not _objection(row)


def _objection(row: Row) -> str | None:
    """The register has mistyped cells. One must not keep every other line from being read."""
    if _has_shifted(row):
        return mark("It has more or fewer cells than the header.")
    if _qualifier(row) not in _KINDS:
        return mark("It is not a station, dopravna or halt.")
    if row["Stav"] not in _ACTIVE:
        return mark("It is closed, or not yet open.")
    try:
        parse_number(row["Km poloha"])
    except InputError:
        return mark("Its kilometre cannot be read.")
    return None if _position(row) else mark("Its coordinates cannot be read.")


def _has_shifted(row: Row) -> bool:
    return row.is_ragged and not _position(row)


def _position(row: Row) -> Point | None:
    try:
        position = parse_longitude(row["GPS E (DEG)"]), parse_latitude(row["GPS N (DEG)"])
    except InputError:
        return None
    return position if all(position) else None


def _given(cell: str) -> bool:
    return cell not in ("", "-", "?")


def _qualifier(row: Row) -> int:
    if row["Kvalifikátor"].isdecimal():
        return int(row["Kvalifikátor"][:4])
    words = fold(row["Kvalifikátor"])
    otherwise = _QUALIFIERS["zastavka"] * ("zastavka" in words and "autobus" not in words)
    return next((code for start, code in _QUALIFIERS.items() if words.startswith(start)), otherwise)


def _track_section(row: Row) -> str:
    """A spreadsheet has dropped leading zeros from some, and made 0461E1 into 4,61E+03."""
    if mangled := re.fullmatch(r"(\d)[.,](\d+)E\+(\d+)", row["TUDU"]):
        return (mangled[1] + mangled[2] + "000")[: int(mangled[3])].zfill(4)[:4]
    return row["TUDU"].zfill(6)[:4] if _given(row["TUDU"]) else ""


def _place(row: Row, own_line: str, node: Row | None) -> RegisterPlace:
    others = [row["TTP další"], *((node["TTP"], node["TTP další"]) if node else ())]
    lines = (own_line, *(line.strip() for line in ";".join(others).split(";")))
    return RegisterPlace(
        code=row["Evidenční číslo"].zfill(6)[:5],
        name=row["Název"],
        kind=_KINDS[_qualifier(row)],
        points=Points.SELF_RESTORING if _qualifier(row) == _RADIOBLOCK_DOPRAVNA else None,
        km=row.required("Km poloha", parse_number),
        lon=row.required("GPS E (DEG)", parse_longitude),
        lat=row.required("GPS N (DEG)", parse_latitude),
        own_line=own_line,
        lines=frozenset(filter(_given, lines)),
    )
