"""The one adapter to gpsd. Whatever goes wrong behind it ends here as "no trusted fix".

gpsd-py3 0.3.0                                   here
  gives 0 for a missing error, speed or position   each must be in gpsd's own report
  ignores `eph`                                    the largest of the estimates counts
  hands back the last fix as if new                a fix counts once, and only after an earlier one
  rounds a speed under its error to 0              that method is not used
  has one global socket, no timeout or reconnect   one thread owns it, with both
  raises five kinds of exception, and `Exception`  none leaves this file
"""

import contextlib
import datetime
import json
import logging
import math
import socket
import threading
from collections.abc import Callable
from enum import Enum
from typing import Any, TextIO

import gpsd

from radioblock.language import mark
from radioblock.wire import Address
from terminal.events import Fix
from terminal.gpsd_status import GUESSING, NOT_MEASURED

TIMEOUT_S = 2.0
_POLL_S = 0.1
_REDIAL_S = 0.5
_MAX_REPLY_CHARACTERS = 200_000
_FIRST_YEAR = 2020
_YEARS_AHEAD = 15
"""A receiver that has missed a week rollover is 19.6 years out. The onboard clock may be wrong too."""

logging.getLogger(gpsd.__name__).addHandler(logging.NullHandler())


class NoFix(Enum):
    NO_GPSD = mark("gpsd does not answer")
    SEARCHING = mark("no fix")
    INCOMPLETE = mark("the fix lacks its error or speed")
    BAD_DATE = mark("the receiver's date is wrong")
    REPEATED = mark("no new fix")


class Gpsd:
    """gpsd-py3 keeps its connection in globals, so a process can have only one of these."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._stream: _Overheard | None = None
        self._last_time: datetime.datetime | None = None

    def read(self) -> Fix | NoFix:
        """Blocks for a few times `TIMEOUT_S` at most."""
        try:
            stream = self._stream or self._connect()
            response = gpsd.get_current()
            response.position()
            return self._checked(response, json.loads(stream.last_line)["tpv"][-1])
        except (gpsd.NoFixError, UserWarning, IndexError):
            return NoFix.SEARCHING
        except Exception:
            self.close()
            return NoFix.NO_GPSD

    def follow(self, deliver: Callable[[Fix | NoFix], object], stop: threading.Event) -> None:
        while not stop.is_set():
            deliver(reading := self.read())
            stop.wait(_REDIAL_S if reading is NoFix.NO_GPSD else _POLL_S)
        self.close()

    def close(self) -> None:
        for opened in (gpsd.gpsd_stream, gpsd.gpsd_socket):
            with contextlib.suppress(OSError, AttributeError):
                opened.close()
        gpsd.gpsd_stream = gpsd.gpsd_socket = self._stream = self._last_time = None

    def _connect(self) -> "_Overheard":
        # The library makes its own socket, so the default is the only way to give that a timeout.
        default_s = socket.getdefaulttimeout()
        socket.setdefaulttimeout(TIMEOUT_S)
        try:
            gpsd.connect(*self._address)
        finally:
            socket.setdefaulttimeout(default_s)
        gpsd.gpsd_stream = self._stream = _Overheard(gpsd.gpsd_stream)
        return self._stream

    def _checked(self, response: Any, report: dict[str, Any]) -> Fix | NoFix:
        numbers = [report.get(key) for key in ("lat", "lon", "speed", "epx", "epy")] + [report.get("eph", 0)]
        if not all(isinstance(number, int | float) and math.isfinite(number) for number in numbers):
            return NoFix.INCOMPLETE
        if report.get("status") in NOT_MEASURED:
            return NoFix.SEARCHING
        if response.position() == (0, 0) or min(response.error["x"], response.error["y"]) <= 0:
            return NoFix.INCOMPLETE
        try:
            time = response.get_time()
        except (ValueError, TypeError):
            return NoFix.BAD_DATE
        if not _FIRST_YEAR <= time.year <= max(datetime.date.today().year, _FIRST_YEAR) + _YEARS_AHEAD:
            return NoFix.BAD_DATE
        last_time, self._last_time = self._last_time, time
        if last_time is None or time <= last_time:
            return NoFix.REPEATED
        error_m = max(response.position_precision()[0], report.get("eph", 0))
        time_s = time.replace(tzinfo=datetime.UTC).timestamp()
        return Fix(
            response.lat, response.lon, error_m, response.hspeed, time_s, report.get("status") in GUESSING
        )


class _Overheard:
    """The library's stream, with a limit on each reply, and the last one kept for what the library drops."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.write, self.flush, self.close = stream.write, stream.flush, stream.close
        self.last_line = ""

    def readline(self) -> str:
        self.last_line = self._stream.readline(_MAX_REPLY_CHARACTERS)
        return self.last_line
