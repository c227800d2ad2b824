"""The protected level crossings of a simulated line: real controllers, with their detection and lamps."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Literal

from level_crossings.controller import Controller, Detection, LinkedController
from level_crossings.installation import installation_of
from radioblock.line.model import LevelCrossing
from radioblock.radio.link import Identity, Timing
from sim.equipment.keyring import Keys
from sim.scenario.events import Outage
from sim.scenario.model import Fault, Scenario
from sim.world.radio import Radio

Presence = Literal["up", "down", "receding"]
_FAILS_EVERY_S, _MENDED_IN_S = 24 * 3600.0, (600.0, 3_600.0)
_DARK_SHARE = 0.5
"""The share of the random faults in which all the lamps fail."""


class Site:
    """One crossing. Within a step it is told of things in the order of their exact times."""

    def __init__(
        self, scenario: Scenario, crossing: LevelCrossing, keys: Keys, timing: Timing, radio: Radio
    ) -> None:
        self.crossing, self.set_to = crossing, installation_of(scenario.line, crossing)
        self._controller = Controller(self.set_to)
        me = Identity(crossing.name, keys.private(crossing.name), keys.epoch(), scenario.line.fingerprint)
        self.linked = LinkedController(self._controller, me, keys.centre_key(), timing)
        self.inbox: list[bytes] = []
        self._trains: dict[Hashable, Presence] = {}
        self._changes: list[tuple[float, Hashable, Presence | None]] = []
        self.mishaps_s: Sequence[float] = radio.mishaps_s[crossing.name]
        self.outages = [each for each in scenario.events.outages if each.crossing == crossing.name]
        if Fault.CROSSING in scenario.faults:
            chance, time_s = scenario.chance("crossing", crossing.name), 0.0
            lamps = scenario.chance("lamps", crossing.name)
            while (time_s := time_s + chance.expovariate(1 / _FAILS_EVERY_S)) < 2 * _FAILS_EVERY_S:
                mended_s = time_s + chance.uniform(*_MENDED_IN_S)
                self.outages.append(Outage(crossing.name, time_s, mended_s, lamps.random() < _DARK_SHARE))
        self.faults = 0
        self._faulty = self._dark = False
        self.dark_s: list[tuple[float, float]] = []
        """From when to when its lamps could not light."""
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
        present = [each for each in self.outages if each.start_s <= now_s < each.end_s]
        faulty, dark = any(not each.dark for each in present), any(each.dark for each in present)
        if (faulty, dark) != (self._faulty, self._dark):
            self.faults += (faulty > self._faulty) + (dark > self._dark)
            self._faulty, self._dark = faulty, dark
            _record(self.dark_s, dark, now_s)
            self._detect(now_s)
        while self.inbox:
            self.linked.receive(self.inbox.pop(0), now_s)
            self._watch_lamps(now_s)
        frame = self.linked.poll(now_s)
        turns_s = (time_s for each in self.outages for time_s in (each.start_s, each.end_s) if time_s > now_s)
        self.wake_s = min(self._controller.wake_s, self.linked.link.wake_s, *turns_s)
        return frame

    def _detect(self, time_s: float) -> None:
        count = Counter(self._trains.values())
        seen = Detection(count["up"], count["down"], count["receding"], self._faulty, not self._dark)
        self._controller.handle(seen, time_s)
        self._watch_lamps(time_s)

    def _pass_time(self, until_s: float) -> None:
        while (time_s := self._controller.wake_s) <= until_s:
            self._controller.handle(None, time_s)
            self._watch_lamps(time_s)

    def _watch_lamps(self, time_s: float) -> None:
        _record(self.warnings_s, self._controller.warns and not self._dark, time_s)


def _record(spans_s: list[tuple[float, float]], holds: bool, time_s: float) -> None:
    """Keeps the spans of time in which something holds. The last is endless while it still does."""
    held = bool(spans_s) and spans_s[-1][1] == math.inf
    if holds and not held:
        spans_s.append((time_s, math.inf))
    elif held and not holds:
        spans_s[-1] = (spans_s[-1][0], time_s)


class Sites:
    def __init__(self, scenario: Scenario, keys: Keys, timing: Timing, radio: Radio) -> None:
        self.radio = radio
        self.named = {
            name: Site(scenario, crossing, keys, timing, radio)
            for name, crossing in scenario.line.protected.items()
        }
        self.wake_s = -math.inf if self.named else math.inf

    def fail(self, site: Site, from_s: float, to_s: float, *, dark: bool = False) -> None:
        site.outages.append(Outage(site.crossing.name, from_s, to_s, dark))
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
