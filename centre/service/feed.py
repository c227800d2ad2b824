"""The feed for live boards: the whole state, as lines of JSON, on a port of its own.

No order waits for it. The work is done once a second however many boards there are, and not at all while
none is ready for more. Nothing is queued: a slow board gets fewer, newer messages.
"""

import asyncio
import math
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import msgspec

from centre.board.messages import Message, Railway
from centre.board.telling import present_of, runs_of
from centre.desk.desk import Desk
from centre.journal.records import Entry, Rejected
from centre.service.stream import Audience
from dispatching.forecast.day import Day
from radioblock.language import tr
from radioblock.radio.wire import clock

EVERY_S, RUNS_EVERY_S, STUCK_AFTER_S = 1.0, 5.0, 30.0
_LAGS_KEPT = 60
"""A minute of them, so that a stall is still told at the next scrape."""


@dataclass(slots=True)
class _Told:
    at_s: float
    runs: bytes | None = None


class Feed(Audience):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._told: dict[asyncio.Transport, _Told] = {}
        self._forecast: Day | None = None
        self._runs, self._runs_s = b"", -math.inf
        self._rejections: Counter[str] = Counter()
        self._lags_s = deque([0.0], maxlen=_LAGS_KEPT)
        desk.centre.logbook.listeners.append(self._count_rejections)

    def foresee(self, forecast: Day | None) -> None:
        """Takes the forecast that the centre has made anyway. None is made for a board."""
        self._forecast = forecast

    async def run(self, warn: Callable[[str], None]) -> None:
        """Whatever goes wrong in here, the boards fall silent and the centre carries on."""
        said = None
        while True:
            try:
                self.tell(clock())
            except Exception as error:
                if said != repr(error):
                    warn(tr("The boards are not served: {cause}", cause=(said := repr(error))))
            due_s = clock() + EVERY_S
            await asyncio.sleep(EVERY_S)
            self._lags_s.append(max(clock() - due_s, 0.0))

    def tell(self, now_s: float) -> None:
        self._told = {each: self._told.get(each) or _Told(now_s) for each in self.readers}
        ready = {}
        for transport, told in self._told.items():
            if not (transport.get_write_buffer_size() or transport.is_closing()):
                ready[transport] = told
            elif now_s > told.at_s + STUCK_AFTER_S:
                transport.abort()
        if not ready:
            return
        centre = self._desk.centre
        if now_s >= self._runs_s + RUNS_EVERY_S:
            forecast = self._forecast if centre.daybook.timetable else None
            self._runs, self._runs_s = _as_line(runs_of(centre, forecast, now_s)), now_s
        present = _as_line(present_of(self._desk, now_s, now_s, self._rejections, max(self._lags_s)))
        for transport, told in ready.items():
            railway = self._railway if told.runs is None else b""
            transport.write(railway + (b"" if told.runs is self._runs else self._runs) + present)
            told.at_s, told.runs = now_s, self._runs

    def _count_rejections(self, entry: Entry) -> None:
        if isinstance(entry.record, Rejected):
            self._rejections[str(entry.record.fault)] += entry.record.count

    @cached_property
    def _railway(self) -> bytes:
        line = self._desk.centre.line
        return _as_line(Railway(line.spec, line.drawn))


def _as_line(message: Message) -> bytes:
    return msgspec.json.encode(message) + b"\n"
