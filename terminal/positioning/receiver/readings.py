"""What a receiver has said of one moment, and the one model of its error."""

import datetime
import math
import time
from dataclasses import dataclass
from enum import Enum

from radioblock.language import mark
from radioblock.units import DAY_S
from terminal.events import Fix

ERROR_M_PER_HDOP, WITH_CORRECTIONS = 19.0, 0.25
"""The error of a receiver that states none, by gpsd's figures. It applies them to DGPS and not to RTK."""
ASSUMED_ERROR_M = 5.0
"""The error of a fix in a log that gives nothing to go by."""
LATEST_S = 1e10
"""The year 2286."""
_BELIEVED_FOR_S = 14 * 365.25 * DAY_S
"""A date this near to today is believed. A receiver that has missed a week rollover is 19.6 years out."""
_TODAY_AT_LEAST_S = datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC).timestamp()
"""An onboard computer may have no clock of its own."""


class NoFix(Enum):
    NO_GPSD = mark("gpsd does not answer")
    NO_DEVICE = mark("gpsd lacks the receiver")
    SEARCHING = mark("no fix")
    NO_SPEED = mark("the receiver gives no speed of its own")
    BAD_DATE = mark("the receiver's date is wrong")
    DISAGREE = mark("the receivers disagree")


@dataclass(slots=True)
class Reading:
    time_s: float
    """Counted from 1970, or from the log's first midnight if it has no dates."""
    lat: float | None = None
    lon: float | None = None
    speed_mps: float | None = None
    """The receiver's own speed. One that was made from positions could never show that they drift."""
    error_m: float | None = None
    guessed: bool = False
    states_error: bool = False
    """`error_m` is the receiver's own, and not made from the satellites' geometry."""
    device: str = ""
    age_s: float = 0.0
    """How long it took to arrive whole."""
    height_m: float | None = None
    """Only a survey uses it, and only its changes, so it may be above the sea or the ellipsoid."""

    def fix(self, otherwise_mps: float | None = None) -> Fix | NoFix:
        """`otherwise_mps` is a speed to go by if it has none."""
        speed_mps = otherwise_mps if self.speed_mps is None else self.speed_mps
        if self.lat is None or self.lon is None or (self.lat, self.lon) == (0, 0):
            return NoFix.SEARCHING
        if speed_mps is None:
            return NoFix.NO_SPEED
        error_m = ASSUMED_ERROR_M if self.error_m is None else self.error_m
        return Fix(self.lat, self.lon, error_m, speed_mps, self.time_s, self.guessed, self.age_s)

    def live_fix(self) -> Fix | NoFix:
        fix, (first_s, last_s) = self.fix(), believable_dates_s()
        return fix if isinstance(fix, NoFix) or first_s <= self.time_s <= last_s else NoFix.BAD_DATE


def height_of(value: object) -> float | None:
    """A height that cannot be read is left out, and never costs the fix that it came with."""
    try:
        height_m = float(str(value).replace(",", "."))
    except ValueError:
        return None
    return height_m if math.isfinite(height_m) else None


def today_s() -> float:
    return max(time.time(), _TODAY_AT_LEAST_S)


def believable_dates_s() -> tuple[float, float]:
    return today_s() - _BELIEVED_FOR_S, today_s() + _BELIEVED_FOR_S


def seconds_of(text: str) -> float:
    """Parses an ISO 8601 time, which is UTC unless it says otherwise. Raises `ValueError`."""
    if len(text) < len("2026-03-11T08:00:00"):
        raise ValueError(text)
    moment = datetime.datetime.fromisoformat(text)
    return in_range_s(moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp())


def in_range_s(time_s: float) -> float:
    """Raises `ValueError` for a time that no receiver gave, such as a program's unset date."""
    if not 0 <= time_s <= LATEST_S:
        raise ValueError(time_s)
    return time_s
