"""What a log says of each moment."""

import datetime
import itertools
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field

from pyproj import Geod

from radioblock.language import tr
from terminal.events import Fix

ASSUMED_ERROR_M = 5.0
"""Where a log has no estimate."""
_STEPS_EACH_SIDE = 2
LATEST_S = 1e10
"""The year 2286."""


@dataclass(slots=True)
class Reading:
    time_s: float
    """Since 1970, or since the log's first midnight if it has no dates."""
    lat: float | None = None
    lon: float | None = None
    speed_mps: float | None = None
    error_m: float | None = None
    guessed: bool = False


@dataclass(slots=True)
class Log:
    readings: list[Reading] = field(default_factory=list)
    skipped: int = 0
    first_skipped: str = ""
    """Where it is, and what is wrong with it."""
    dated: bool = True

    def skip(self, what: object) -> None:
        self.skipped += 1
        self.first_skipped = self.first_skipped or "".join(filter(str.isprintable, str(what)[:200]))

    def complaints(self) -> list[str]:
        words = tr(
            "Lines that could not be read: {count}. The first: {what}",
            count=self.skipped,
            what=self.first_skipped,
        )
        return [words] if self.skipped else []

    @property
    def has_speeds(self) -> bool:
        placed = [each for each in self.readings if each.lat is not None]
        return 2 * sum(each.speed_mps is not None for each in placed) > len(placed)

    def fixes(self) -> Iterator[Fix | None]:
        """One for each reading. A missing speed is the median of those between the fixes around it."""
        placed = [
            (each, each.lon, each.lat)
            for each in self.readings
            if each.lat is not None and each.lon is not None
        ]
        earth = Geod(ellps="WGS84")
        steps_mps = [
            earth.inv(lon, lat, next_lon, next_lat)[2] / max(abs(later.time_s - earlier.time_s), 0.01)
            for (earlier, lon, lat), (later, next_lon, next_lat) in itertools.pairwise(placed)
        ]
        index = 0
        for each in self.readings:
            if each.lat is None or each.lon is None:
                yield None
                continue
            around = steps_mps[max(index - 1 - _STEPS_EACH_SIDE, 0) : index + _STEPS_EACH_SIDE]
            speed_mps = statistics.median(around or [0.0]) if each.speed_mps is None else each.speed_mps
            error_m = ASSUMED_ERROR_M if each.error_m is None else each.error_m
            yield Fix(each.lat, each.lon, error_m, speed_mps, each.time_s, each.guessed)
            index += 1


def seconds_of(text: str) -> float:
    """Of an ISO 8601 time, which is UTC unless it says otherwise. Raises `ValueError`."""
    if len(text) < len("2026-03-11T08:00:00"):
        raise ValueError(text)
    time = datetime.datetime.fromisoformat(text)
    return in_range_s(time.replace(tzinfo=time.tzinfo or datetime.UTC).timestamp())


def in_range_s(time_s: float) -> float:
    """Raises `ValueError` for a time that no receiver gave, such as a program's unset date."""
    if not 0 <= time_s <= LATEST_S:
        raise ValueError(time_s)
    return time_s
