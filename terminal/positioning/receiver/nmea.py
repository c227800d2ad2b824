"""NMEA 0183, in any order and choice of sentences. One without a right checksum is left out."""

import datetime
import math
import re
from typing import Any

import pynmea2

from radioblock.units import DAY_S
from terminal.positioning.receiver.moments import Moment, Moments
from terminal.positioning.receiver.readings import (
    ERROR_M_PER_HDOP,
    WITH_CORRECTIONS,
    Reading,
    height_of,
    in_range_s,
)

SENTENCE = re.compile(r"\$[A-Z]{2}(?:RMC|GGA|GLL|GNS|GST|GBS|GSA|VTG|ZDA),[ -#%-~]*")
_KNOT_MPS = 1852 / 3600
_NOT_MEASURED = frozenset("NMS")
"""Modes: no fix, entered by hand, simulated."""
_CORRECTED = frozenset("DRF")
"""Modes: differential, and RTK fixed and float."""
_MODES_OF_GGA = {0: "N", 2: "D", 4: "R", 5: "F", 6: "E", 7: "M", 8: "S"}
_UNKNOWN_HDOP = 1.0


class Sentences:
    """Puts one receiver's sentences together into readings."""

    def __init__(self, about_s: float = DAY_S / 2) -> None:
        """Until a sentence has a date, times are taken to be within half a day of `about_s`."""
        self._moments, self._about_s = Moments(), about_s
        self.is_dated = False
        self._hdop, self._has_own_hdop, self._is_corrected = _UNKNOWN_HDOP, False, False
        self._rmc_has_speed = False

    def feed(self, text: str, began_s: float = 0.0, now_s: float = 0.0) -> list[Reading]:
        """What this sentence completes. Raises `ValueError` for one that cannot be read.

        `began_s` is when the receiver began the burst that the sentence is in.
        """
        try:
            self._take(pynmea2.parse(text[: text.index("*") + 3], check=True), began_s, now_s)
        except (TypeError, AttributeError, OverflowError) as error:
            raise ValueError(text) from error
        return self._moments.take(now_s)

    def finish(self) -> list[Reading]:
        self._moments.close(0.0)
        return self._moments.take(0.0)

    def _take(self, sentence: Any, began_s: float, now_s: float) -> None:
        kind, current = sentence.sentence_type, self._moments.current
        if kind == "GSA":
            if sentence.hdop and not self._has_own_hdop:
                self._hdop = float(sentence.hdop)
        elif kind == "VTG":
            if current and not self._rmc_has_speed:
                _take_velocity(sentence, current)
        elif (time := sentence.timestamp) is not None:
            of_day_s = time.hour * 3600 + time.minute * 60 + time.second + round(time.microsecond / 1e6, 3)
            if kind in ("GST", "GBS"):
                self._take_error(sentence, of_day_s)
            elif kind == "ZDA":
                self._take_date(sentence.datestamp if sentence.year else None, of_day_s)
            else:
                self._take_position(sentence, of_day_s, began_s, now_s)

    def _take_error(self, sentence: Any, of_day_s: float) -> None:
        if sentence.sentence_type == "GST":
            north_m, east_m = sentence.std_dev_latitude, sentence.std_dev_longitude
        else:
            north_m, east_m = sentence.lat_err, sentence.lon_err
        self._moments.state_error(of_day_s, (float(north_m or 0), float(east_m or 0)))

    def _take_date(self, date: object, of_day_s: float) -> None:
        if isinstance(date, datetime.date):
            midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
            self._about_s, self.is_dated = in_range_s(midnight.timestamp()) + of_day_s, True
            if (current := self._moments.current) and current.stamp_s == of_day_s:
                current.reading.time_s = self._about_s

    def _take_position(self, sentence: Any, of_day_s: float, began_s: float, now_s: float) -> None:
        kind, mode = sentence.sentence_type, _mode(sentence)
        is_placed = mode not in _NOT_MEASURED and sentence.lat and sentence.lon
        if is_placed and (sentence.lat_dir not in ("N", "S") or sentence.lon_dir not in ("E", "W")):
            raise ValueError(sentence)
        place = (sentence.latitude, sentence.longitude) if is_placed else (None, None)
        moment = self._moments.open(of_day_s, began_s, now_s)
        reading, is_first = moment.reading, not moment.parts - {"error"}
        reading.guessed |= mode == "E"
        if kind in moment.parts:
            return  # several fixes a second, in whole seconds: the first is the one of that time
        moment.parts.add(kind)
        moment.is_void |= not is_placed
        reading.lat, reading.lon = place
        reading.time_s = self._about_s = of_day_s + DAY_S * round((self._about_s - of_day_s) / DAY_S)
        self._is_corrected = mode in _CORRECTED or (self._is_corrected and not is_first)
        if kind in ("GGA", "GNS"):
            reading.height_m = height_of(sentence.altitude)
        if kind == "RMC":
            self._take_date(sentence.datestamp, of_day_s)
            self._rmc_has_speed = sentence.spd_over_grnd is not None
            reading.speed_mps = _mps(sentence.spd_over_grnd)
        elif kind in ("GGA", "GNS") and (hdop := sentence.horizontal_dil if kind == "GGA" else sentence.hdop):
            self._hdop, self._has_own_hdop = float(hdop), True
        reading.error_m = self._hdop * ERROR_M_PER_HDOP * (WITH_CORRECTIONS if self._is_corrected else 1.0)


def _take_velocity(sentence: Any, moment: Moment) -> None:
    """VTG has no time. It is taken to be of the last moment, and may be of the next."""
    if "VTG" not in moment.parts and sentence.faa_mode not in _NOT_MEASURED:
        moment.parts.add("VTG")
        moment.reading.speed_mps = _mps(sentence.spd_over_grnd_kts)
        moment.reading.guessed |= sentence.faa_mode == "E"


def _mps(knots: Any) -> float | None:
    speed_mps = math.nan if knots is None else float(knots) * _KNOT_MPS
    return speed_mps if math.isfinite(speed_mps) else None


def _mode(sentence: Any) -> str:
    if sentence.sentence_type == "GGA":
        return _MODES_OF_GGA.get(sentence.gps_qual or 0, "A")
    if sentence.sentence_type == "GNS":
        return str(sentence.mode_indicator).strip("N")[:1] or "N"  # a letter for each constellation
    mode = sentence.mode_indicator if sentence.sentence_type == "RMC" else sentence.faa_mode
    return str(mode or "A") if sentence.status == "A" else "N"
