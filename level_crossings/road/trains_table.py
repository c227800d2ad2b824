"""The trains of an hour, as a table."""

from pathlib import Path

from level_crossings.road.closures import Passage
from radioblock.errors import InputError
from radioblock.files.table import Row, Table, parse_yes
from radioblock.language import tr
from radioblock.units import KMH, parse_option

MOST_TRAINS = 60
_REQUIRED = {"speed_kmh": ("speed km/h", "rychlost km/h"), "length_m": ("length m", "délka m")}
_LONGEST_M = 2_000


def read_trains(path: Path, top_kmh: float) -> list[Passage]:
    """None may be faster than the crossing was designed for."""
    trains = []
    for row in Table(path).rows(_REQUIRED, {"equipped": ("terminál",)}):
        speed_kmh, length_m = _from_one(row, "speed_kmh", top_kmh), _from_one(row, "length_m", _LONGEST_M)
        trains.append(Passage(speed_kmh * KMH, length_m, row.optional("equipped", parse_yes) is not False))
        if len(trains) > MOST_TRAINS:
            break
    if not 0 < len(trains) <= MOST_TRAINS:
        raise InputError(tr("{path}: must list from 1 to {most} trains.", path=path, most=MOST_TRAINS))
    return trains


def _from_one(row: Row, column: str, highest: float) -> float:
    return row.required(column, lambda text: parse_option("", text, 1, highest))
