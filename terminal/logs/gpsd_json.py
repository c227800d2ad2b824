"""gpsd's reports, one on a line, as `gpspipe -w`, `gpsdecode` and our recorder write them."""

import json
import math
from typing import Any

from terminal.gpsd_status import GUESSING, NOT_MEASURED
from terminal.logs.readings import Log, Reading, seconds_of


def read_gpsd_json(text: str) -> Log:
    """gpsd reports a moment again each time that it learns more of it, so the last report counts."""
    log = Log()
    for line in text.splitlines():
        if not line.lstrip().startswith("{"):
            continue
        try:
            report = json.loads(line)
            if report.get("class") != "TPV" or "time" not in report:
                continue
            reading = _reading(report)
        except (ValueError, TypeError, OverflowError, RecursionError):
            log.skip(line)
            continue
        if log.readings and log.readings[-1].time_s == reading.time_s:
            log.readings.pop()
        log.readings.append(reading)
    return log


def _reading(report: dict[str, Any]) -> Reading:
    def number(key: str) -> float | None:
        value = report.get(key)
        return float(value) if isinstance(value, int | float) and math.isfinite(value) else None

    time_s = seconds_of(report["time"])
    if report.get("mode", 0) < 2 or report.get("status") in NOT_MEASURED:
        return Reading(time_s)
    error_m = max((each for each in map(number, ("epx", "epy", "eph")) if each is not None), default=None)
    return Reading(
        time_s, number("lat"), number("lon"), number("speed"), error_m, report.get("status") in GUESSING
    )
