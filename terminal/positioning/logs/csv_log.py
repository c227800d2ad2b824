"""A table of times, latitudes and longitudes."""

import re
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.account import Account
from radioblock.files.table import Row, Table, in_sheet
from radioblock.language import tr
from radioblock.units import KMH, parse_date, parse_number
from terminal.positioning.logs.log import RECORDS, Log
from terminal.positioning.receiver.readings import LATEST_S, Reading, height_of, in_range_s, seconds_of

_REQUIRED = {
    "time": ("timestamp", "datetime", "utc", "čas"),
    "lat": ("latitude", "šířka"),
    "lon": ("longitude", "lng", "long", "délka"),
}
_OPTIONAL = {
    "speed_kmh": ("speed km/h", "rychlost km/h"),
    "speed_mps": ("speed m/s",),
    "error_m": ("accuracy", "eph"),
    "position_type": (),
    "height_m": ("height", "altitude", "alt", "elevation", "ele", "výška"),
}
_GUESSES = frozenset({"PROPAGATED", "DR", "DEAD_RECKONING"})
_CZECH_TIME = re.compile(r"(\d\d?\. ?\d\d?\. ?\d{4}) (\d\d?)(:\d\d:\d\d(?:[.,]\d+)?)")


def read_csv(path: Path) -> Log:
    log = Log()
    table = Table(path, notes=log.notes)
    with Account(RECORDS, log.notes) as account:
        for row in table.rows(_REQUIRED, _OPTIONAL, skip_flawed=True):
            name = in_sheet(row.sheet, row.number)
            try:
                log.add(_reading(row), name, account)
            except InputError as error:
                log.leave_out(error, name, account)
            except (ValueError, OverflowError):
                cause = tr("'{text}' is not a time such as 2026-03-11T08:00:00Z.", text=row["time"])
                log.leave_out(cause, name, account)
    for flaw in table.skipped:
        log.skip(flaw)
    log.dated = any(each.time_s > Log.DATED_FROM_S for each in log.readings)
    return log


def _reading(row: Row) -> Reading:
    lat, lon, kmh, mps, error_m = (
        row.optional(column, parse_number) for column in ("lat", "lon", "speed_kmh", "speed_mps", "error_m")
    )
    speed_mps = mps if kmh is None else kmh * KMH
    guessed, height_m = row["position_type"].upper() in _GUESSES, height_of(row["height_m"])
    return Reading(parse_log_time(row["time"]), lat, lon, speed_mps, error_m, guessed, height_m=height_m)


def parse_log_time(text: str) -> float:
    """Raises `ValueError` or `InputError` for what is no time."""
    if match := _CZECH_TIME.fullmatch(text):
        return seconds_of(f"{parse_date(match[1])}T{match[2]:0>2}{match[3]}")
    if ":" in text or "-" in text:
        return seconds_of(text)
    number = parse_number(text)
    return in_range_s(number / 1000 if number > LATEST_S else number)  # milliseconds
