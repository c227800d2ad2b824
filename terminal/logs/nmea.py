"""NMEA 0183. The sentences of one moment are merged, and one without a right checksum is left out."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import pynmea2

from radioblock.units import DAY_S
from terminal.logs.readings import Log, Reading, in_range_s

ERROR_M_PER_HDOP, WITH_CORRECTIONS = 19.0, 0.25
"""As gpsd has it, so that a replay sees the error that a terminal would."""
_KNOT_MPS = 1852 / 3600
_SENTENCE = re.compile(r"\$[A-Z]{2}(?:RMC|GGA|GLL|GNS|GST|VTG|ZDA),[ -#%-~]*")
_NOT_MEASURED = frozenset("NMS")
"""Modes: no fix, entered by hand, simulated."""
_MODES_OF_GGA = {0: "N", 6: "E", 7: "M", 8: "S"}


@dataclass(slots=True)
class _Moment:
    of_day_s: float
    reading: Reading
    date: datetime.date | None = None
    void: bool = False
    measured_error_m: float | None = None


def read_nmea(text: str) -> Log:
    log, moments = Log(), list[_Moment]()
    for line in text.splitlines():
        for found in () if line.startswith("#") else _SENTENCE.findall(line):
            try:
                _take(pynmea2.parse(found[: found.index("*") + 3], check=True), moments)
            except (ValueError, TypeError, AttributeError, OverflowError):
                log.skip(found)
    # A moment without a date is on the day of the one before it, or of the first that has a date.
    first = next((each for each in moments if each.date), None)
    log.dated, midnight_s = first is not None, 0.0
    if first and first.date:
        midnight_s = _midnight_s(first.date) - DAY_S * (moments[0].of_day_s > first.of_day_s + DAY_S / 2)
    for before, moment in zip([None, *moments], moments, strict=False):
        if moment.date:
            midnight_s = _midnight_s(moment.date)
        elif before and moment.of_day_s < before.of_day_s - DAY_S / 2:
            midnight_s += DAY_S
        reading = Reading(0) if moment.void else moment.reading
        reading.time_s = midnight_s + moment.of_day_s
        reading.error_m = max(filter(None, (reading.error_m, moment.measured_error_m)), default=None)
        log.readings.append(reading)
    return log


def _midnight_s(date: datetime.date) -> float:
    return datetime.datetime.combine(date, datetime.time(), datetime.UTC).timestamp()


def _take(sentence: Any, moments: list[_Moment]) -> None:
    kind = sentence.sentence_type
    if kind == "VTG":
        if moments and moments[-1].reading.speed_mps is None and sentence.spd_over_grnd_kts is not None:
            moments[-1].reading.speed_mps = float(sentence.spd_over_grnd_kts) * _KNOT_MPS
        return
    if (time := sentence.timestamp) is None:
        return
    of_day_s = time.hour * 3600 + time.minute * 60 + time.second + round(time.microsecond / 1e6, 3)
    if not moments or moments[-1].of_day_s != of_day_s:
        moments.append(_Moment(of_day_s, Reading(0)))
    moment = moments[-1]
    if kind == "GST":
        sigmas_m = (sentence.std_dev_latitude, sentence.std_dev_longitude)
        moment.measured_error_m = 2 * max(map(float, sigmas_m)) if all(sigmas_m) else None
    elif kind == "ZDA":
        if sentence.year:
            in_range_s(_midnight_s(sentence.datestamp))
            moment.date = moment.date or sentence.datestamp
    else:
        _take_position(sentence, moment)


def _take_position(sentence: Any, moment: _Moment) -> None:
    kind, reading = sentence.sentence_type, moment.reading
    if kind == "RMC" and isinstance(sentence.datestamp, datetime.date):
        moment.date = sentence.datestamp
    mode = _mode(sentence)
    if mode in _NOT_MEASURED or not (sentence.lat and sentence.lon):
        moment.void = True
        return
    if sentence.lat_dir not in ("N", "S") or sentence.lon_dir not in ("E", "W"):
        raise ValueError(sentence)
    reading.lat, reading.lon = sentence.latitude, sentence.longitude
    reading.guessed |= mode == "E"
    if kind == "RMC" and sentence.spd_over_grnd is not None:
        reading.speed_mps = float(sentence.spd_over_grnd) * _KNOT_MPS
    if kind == "GGA" and sentence.horizontal_dil:
        share = WITH_CORRECTIONS if sentence.gps_qual == 2 else 1.0
        reading.error_m = float(sentence.horizontal_dil) * ERROR_M_PER_HDOP * share


def _mode(sentence: Any) -> str:
    if sentence.sentence_type == "GGA":
        return _MODES_OF_GGA.get(sentence.gps_qual or 0, "A")
    if sentence.sentence_type == "GNS":
        return str(sentence.mode_indicator).strip("N")[:1] or "N"  # a letter for each constellation
    mode = sentence.mode_indicator if sentence.sentence_type == "RMC" else sentence.faa_mode
    return str(mode or "A") if sentence.status == "A" else "N"
