"""The dispatcher's office: the real centre, with an automatic dispatcher and the stations' signallers."""

import datetime
import math
from collections.abc import Iterator
from typing import Protocol

from centre.core import Centre
from centre.desk.desk import Desk
from centre.logbook import Logbook
from centre.orders import Accept
from centre.records import Entry, Recorder
from centre.routing import first_come
from centre.switchboard import Switchboard
from radioblock.keys import CENTRE
from radioblock.link import Identity
from radioblock.refusals import NotAccepted
from radioblock.timetable.workings import Working
from sim.keyring import Keyring
from sim.radio import Radio
from sim.scenario import RADIO_TIMING, Fault, Scenario

_CRASH_EVERY_S = 4 * 3600.0
_DOWN_S = (10.0, 90.0)


class Book(Recorder, Protocol):
    def entries(self) -> Iterator[Entry]: ...


class Office:
    def __init__(
        self,
        scenario: Scenario,
        workings: list[Working],
        keys: Keyring,
        journal: Book,
        radio: Radio,
        now_s: float,
    ) -> None:
        self._scenario, self._workings, self._keys = scenario, workings, keys
        self._journal, self._radio = journal, radio
        self._chance = scenario.chance("centre")
        midnight = datetime.datetime.combine(scenario.date, datetime.time())
        self._logbook = Logbook(journal, lambda time_s: midnight + datetime.timedelta(seconds=time_s))
        self.working = False
        self._revision = -1
        self._turn_s = self._links_wake_s = math.inf
        """When the centre next crashes or comes back, and when its links next need a look."""
        self._start(now_s)

    @property
    def wake_s(self) -> float:
        if self.working and self._revision != self.centre.revision:
            return -math.inf
        return min(self._turn_s, self._links_wake_s)

    def rouse(self) -> None:
        """Someone at the desk has done something."""
        self._revision = -1

    def hear(self, vehicle: str, frame: bytes, now_s: float) -> None:
        if self.working:
            self._links_wake_s = -math.inf
            if greeting := self._switchboard.receive(frame, now_s).greeting:
                self._radio.send(vehicle, greeting, now_s, to_centre=False)

    def step(self, now_s: float) -> None:
        if now_s >= self._turn_s and self.working:
            self.working, self._turn_s, self._links_wake_s = (
                False,
                now_s + self._chance.uniform(*_DOWN_S),
                math.inf,
            )
        elif now_s >= self._turn_s:
            self._start(now_s)
        if not self.working:
            return
        if self._revision != self.centre.revision:
            self._play_signallers(now_s)
            if self.centre.in_command in (None, first_come.NAME):
                self._dispatcher.dispatch(now_s)
            self._revision = self.centre.revision
        for vehicle, frame in self._switchboard.poll(now_s):
            self._radio.send(vehicle, frame, now_s, to_centre=False)
        self._links_wake_s = self._switchboard.wake_s

    def _start(self, now_s: float) -> None:
        """As a real one does: with nothing but the journal."""
        scenario = self._scenario
        self.centre = Centre(scenario.line, self._logbook, scenario.timetable, training=True)
        self.centre.start(self._journal.entries(), now_s)
        self.desk = Desk(self.centre)
        me = Identity(CENTRE, self._keys.private(CENTRE), self._keys.epoch(), scenario.line.fingerprint)
        self._switchboard = Switchboard(self.desk, me, self._keys.enrolled, RADIO_TIMING, now_s)
        self._dispatcher = first_come.FirstCome(self.centre, self._workings)
        self._revision, self._links_wake_s = -1, -math.inf
        self.working = True
        crashes = Fault.RESTART in scenario.faults
        self._turn_s = now_s + self._chance.expovariate(1 / _CRASH_EVERY_S) if crashes else math.inf

    def _play_signallers(self, now_s: float) -> None:
        for waiting in list(self.centre.waiting.values()):
            for obstacle in waiting.obstacles:
                if isinstance(obstacle, NotAccepted):
                    self.centre.order(obstacle.station, Accept(waiting.train, obstacle.station), now_s)
