"""The trains of an hour, as a table."""

from pathlib import Path

from level_crossings.road.closures import Passage
from radioblock.errors import InputError
from radioblock.files.table import Table, parse_yes
from radioblock.language import tr
from radioblock.units import KMH

MOST_TRAINS = 60
_REQUIRED = {"speed_kmh": ("speed km/h", "rychlost km/h"), "length_m": ("length m", "délka m")}
_LONGEST_M = 2_000


def read_trains(path: Path, top_kmh: float, notes: list[str] | None = None) -> list[Passage]:
    """No train may be faster than `top_kmh`, which the crossing was designed for."""
    trains = []
    for row in Table(path, notes=notes).rows(_REQUIRED, {"equipped": ("terminál",)}):
        speed_kmh, length_m = row.within("speed_kmh", 1, top_kmh), row.within("length_m", 1, _LONGEST_M)
        trains.append(Passage(speed_kmh * KMH, length_m, row.optional("equipped", parse_yes) is not False))
        if len(trains) > MOST_TRAINS:
            break
    if not 0 < len(trains) <= MOST_TRAINS:
        raise InputError(tr("{path}: must list from 1 to {most} trains.", path=path, most=MOST_TRAINS))
    return trains
