"""The onboard recorder: lines of JSON in a ring of files. Its fixes are gpsd's reports, for `locate`."""

import datetime
import json
import logging
import logging.handlers
import queue
from pathlib import Path

from radioblock.files.disk import unwritable
from terminal.events import Fix
from terminal.positioning.receiver.reports import GUESSING

FORMAT = 1
FILES = 4
_MOST_WAITING = 10_000


class Recorder:
    """A thread does the writing, so a slow or full card never holds up the supervision."""

    def __init__(self, path: Path, limit_bytes: int) -> None:
        try:
            self._file = _Ring(path, maxBytes=limit_bytes // FILES, backupCount=FILES - 1, encoding="utf-8")
        except OSError as error:
            raise unwritable(path, error) from None
        self._waiting: queue.Queue[logging.LogRecord] = queue.Queue()
        self._writer = logging.handlers.QueueListener(self._waiting, self._file)
        self._writer.start()

    @property
    def fails(self) -> bool:
        return self._file.fails or self._waiting.qsize() >= _MOST_WAITING

    def close(self) -> None:
        self._writer.stop()
        self._file.close()

    def note(self, kind: str, **values: object) -> None:
        at = datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")
        line = json.dumps({"class": kind, "format": FORMAT, "at": at, **values})
        if self._waiting.qsize() < _MOST_WAITING:
            self._waiting.put(logging.makeLogRecord({"msg": line}))

    def fix(self, fix: Fix) -> None:
        time = datetime.datetime.fromtimestamp(fix.time_s or 0, datetime.UTC).isoformat(
            timespec="milliseconds"
        )
        status = {"status": GUESSING[0]} if fix.guessed else {}
        self.note(
            "TPV", mode=2, time=time, lat=fix.lat, lon=fix.lon, speed=fix.speed_mps, eph=fix.error_m, **status
        )


class _Ring(logging.handlers.RotatingFileHandler):
    fails = False

    def emit(self, record: logging.LogRecord) -> None:
        self.fails = False
        super().emit(record)

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        self.fails = True
