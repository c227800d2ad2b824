"""gpsd's own reports, for a receiver whose sentences are not to be had.

gpsd reports a moment again each time that it learns more of it, and fills in what the receiver has not said.
A speed that it has made from two positions comes without a course, and equals their distance over time.
"""

import math
from typing import Any

from radioblock.line.plane import distance_m
from terminal.positioning.receiver.moments import LEAST_STATED_M, Moments
from terminal.positioning.receiver.readings import WITH_CORRECTIONS, Reading, height_of, seconds_of

GUESSING = (5, 6)
"""Values of `status`: dead reckoning, alone or helped by satellites."""
_RTK = (3, 4)
_NOT_MEASURED = (7, 8)
"""A surveyed position, and a simulated one."""
_OF_A_VELOCITY = frozenset({"track", "velN", "ecefvx"})
_ROUNDED_MPS = 0.002


class Reports:
    """Puts gpsd's reports of one device together into readings."""

    def __init__(self) -> None:
        self._moments = Moments()
        self._before: Reading | None = None

    def feed(self, report: dict[str, Any], now_s: float = 0.0) -> list[Reading]:
        """What this report completes. Raises `ValueError` for one that cannot be read."""
        try:
            if report.get("class") == "GST" and "time" in report:
                sigmas_m = _number(report, "lat") or 0.0, _number(report, "lon") or 0.0
                self._moments.state_error(seconds_of(report["time"]), sigmas_m)
            elif report.get("class") == "TPV" and "time" in report:
                self._take(report, now_s)
        except (TypeError, OverflowError) as error:
            raise ValueError(report) from error
        return self._moments.take(now_s)

    def finish(self) -> list[Reading]:
        self._moments.close(0.0)
        return self._moments.take(0.0)

    def _take(self, report: dict[str, Any], now_s: float) -> None:
        time_s, status, last = seconds_of(report["time"]), report.get("status"), self._moments.current
        is_void = report.get("mode", 0) < 2 or status in _NOT_MEASURED
        estimates_m = [each for key in ("epx", "epy", "eph") if (each := _number(report, key))]
        error_m = max(estimates_m) * (WITH_CORRECTIONS if status in _RTK else 1.0) if estimates_m else None
        place = _number(report, "lat"), _number(report, "lon")
        reading = Reading(time_s, *place, _number(report, "speed"), error_m and max(error_m, LEAST_STATED_M))
        reading.height_m = height_of(report.get("altMSL", report.get("alt", report.get("altHAE"))))
        moment = self._moments.open(time_s, now_s, now_s)
        if last and moment is not last:
            self._before = last.reading
        reading.guessed = moment.reading.guessed or status in GUESSING
        # `ept` is in every report of gpsd's that has a time, and marks it from that of another program.
        if "ept" in report and _OF_A_VELOCITY.isdisjoint(report) and self._is_made_from_positions(reading):
            reading.speed_mps = None
        moment.reading, moment.is_void = reading, is_void
        moment.parts.add(f"report {len(moment.parts - {'error'})}")

    def _is_made_from_positions(self, reading: Reading) -> bool:
        before, speed_mps = self._before, reading.speed_mps
        if not (before and before.lat and before.lon and reading.lat and reading.lon and speed_mps):
            return False
        run_m = distance_m((before.lon, before.lat), (reading.lon, reading.lat))
        made_mps = run_m / abs(reading.time_s - before.time_s)
        return abs(made_mps - speed_mps) <= _ROUNDED_MPS


def _number(report: dict[str, Any], key: str) -> float | None:
    value = report.get(key)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None
