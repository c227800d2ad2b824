"""The protected level crossings of a simulated line: real controllers, with their detection and lamps."""

import math
from collections import Counter
from collections.abc import Hashable
from typing import Literal

from level_crossings.controller import Controller, Detection, LinkedController
from level_crossings.installation import installation_of
from radioblock.line.model import LevelCrossing
from radioblock.link import Identity, Timing
from sim.keyring import Keys
from sim.scenario import Fault, Scenario

Presence = Literal["up", "down", "receding"]
_FAILS_EVERY_S, _MENDED_IN_S = 24 * 3600.0, (600.0, 3_600.0)


class Site:
    """One crossing. Within a step it is told of things in the order of their exact times."""

    def __init__(self, scenario: Scenario, crossing: LevelCrossing, keys: Keys, timing: Timing) -> None:
        self.crossing, self.set_to = crossing, installation_of(scenario.line, crossing)
        self._controller = Controller(self.set_to)
        me = Identity(crossing.name, keys.private(crossing.name), keys.epoch(), scenario.line.fingerprint)
        self.linked = LinkedController(self._controller, me, keys.centre_key(), timing)
        self.inbox: list[bytes] = []
        self._trains: dict[Hashable, Presence] = {}
        self._changes: list[tuple[float, Hashable, Presence | None]] = []
        self.faults_s = [
            (each.start_s, each.end_s) for each in scenario.events.outages if each.crossing == crossing.name
        ]
        if Fault.CROSSING in scenario.faults:
            chance, time_s = scenario.chance("crossing", crossing.name), 0.0
            while (time_s := time_s + chance.expovariate(1 / _FAILS_EVERY_S)) < 2 * _FAILS_EVERY_S:
                self.faults_s.append((time_s, time_s + chance.uniform(*_MENDED_IN_S)))
        self.faults = 0
        self._faulty = False
        self.warnings_s: list[tuple[float, float]] = []
        """From when to when its lamps were lit."""
        self.wake_s = -math.inf

    def sense(self, train: Hashable, presence: Presence | None, time_s: float) -> None:
        self._changes.append((time_s, train, presence))
        self.wake_s = -math.inf

    def step(self, now_s: float) -> bytes | None:
        """The frame that is due."""
        for time_s, train, presence in sorted(self._changes, key=lambda change: change[0]):
            self._pass_time(time_s)
            self._trains.pop(train, None)
            self._trains |= {train: presence} if presence else {}
            self._detect(time_s)
        self._changes.clear()
        self._pass_time(now_s)
        if self._faulty != any(from_s <= now_s < to_s for from_s, to_s in self.faults_s):
            self._faulty = not self._faulty
            self.faults += self._faulty
            self._detect(now_s)
        while self.inbox:
            self.linked.receive(self.inbox.pop(0), now_s)
            self._watch_lamps(now_s)
        frame = self.linked.poll(now_s)
        turns_s = (time_s for span in self.faults_s for time_s in span if time_s > now_s)
        self.wake_s = min(self._controller.wake_s, self.linked.link.wake_s, *turns_s)
        return frame

    def _detect(self, time_s: float) -> None:
        count = Counter(self._trains.values())
        self._controller.handle(
            Detection(count["up"], count["down"], count["receding"], self._faulty), time_s
        )
        self._watch_lamps(time_s)

    def _pass_time(self, until_s: float) -> None:
        while (time_s := self._controller.wake_s) <= until_s:
            self._controller.handle(None, time_s)
            self._watch_lamps(time_s)

    def _watch_lamps(self, time_s: float) -> None:
        lit = bool(self.warnings_s) and self.warnings_s[-1][1] == math.inf
        if self._controller.warns and not lit:
            self.warnings_s.append((time_s, math.inf))
        elif lit and not self._controller.warns:
            self.warnings_s[-1] = (self.warnings_s[-1][0], time_s)


class Sites:
    def __init__(self, scenario: Scenario, keys: Keys, timing: Timing) -> None:
        self.named = {
            name: Site(scenario, crossing, keys, timing) for name, crossing in scenario.line.protected.items()
        }
        self.wake_s = -math.inf if self.named else math.inf

    def fail(self, site: Site, from_s: float, to_s: float) -> None:
        site.faults_s.append((from_s, to_s))
        self.wake_s = site.wake_s = -math.inf

    def deliver(self, name: str, frame: bytes) -> None:
        site = self.named[name]
        site.inbox.append(frame)
        self.wake_s = site.wake_s = -math.inf

    def step(self, now_s: float) -> list[tuple[str, bytes]]:
        frames = [(name, site.step(now_s)) for name, site in self.named.items() if site.wake_s <= now_s]
        if frames:
            self.wake_s = min(site.wake_s for site in self.named.values())
        return [(name, frame) for name, frame in frames if frame]
