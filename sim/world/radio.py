"""The air between the cabs and the centre. A faulty one delays, drops, repeats and reorders frames."""

import heapq
import itertools
import math
import random
from collections import defaultdict
from collections.abc import Iterator
from typing import Final, NamedTuple

_LATENCY_S: Final = 0.3
_DROPPED: Final = 0.15
_REPEATED: Final = 0.05
_HELD_UP: Final = 0.03
_JITTER_S: Final = 1.0
_HELD_UP_S = (5.0, 60.0)
_SHADOW: Final = 0.003
"""The chance, for each frame, that its train runs out of coverage."""
_SHADOW_S = (20.0, 120.0)


class Flight(NamedTuple):
    lands_s: float
    order: int
    vehicle: str
    to_centre: bool
    frame: bytes


class Radio:
    def __init__(self, chance: random.Random, *, faulty: bool) -> None:
        self._chance, self._faulty = chance, faulty
        self._flights: list[Flight] = []
        self._order = itertools.count()
        self.silent_until_s: dict[str, float] = {}
        self.faults = 0
        """How many frames it has dropped, repeated or held up."""
        self.mishaps_s: defaultdict[str, list[float]] = defaultdict(list)
        """By cab or crossing, when a frame to or from it was lost, or took over a second."""

    @property
    def wake_s(self) -> float:
        return self._flights[0].lands_s if self._flights else math.inf

    def troubled_until_s(self, vehicle: str) -> float:
        """The last time at which it had no coverage, or a frame to or from it was lost or late."""
        return max([*self.mishaps_s[vehicle][-1:], self.silent_until_s.get(vehicle, -math.inf)])

    def send(self, vehicle: str, frame: bytes, now_s: float, *, to_centre: bool) -> None:
        delays_s = self._faulty_delays_s(vehicle, now_s) if self._faulty else [_LATENCY_S]
        lost = not delays_s or now_s < self.silent_until_s.get(vehicle, -math.inf)
        if lost or min(delays_s) > 1:
            self.mishaps_s[vehicle].append(now_s)
        if lost:
            self.faults += 1
            return
        if self._faulty:
            self.faults += len(delays_s) > 1 or delays_s[0] >= _HELD_UP_S[0]
        for delay_s in delays_s:
            flight = Flight(now_s + delay_s, next(self._order), vehicle, to_centre, frame)
            heapq.heappush(self._flights, flight)

    def landed(self, now_s: float) -> Iterator[Flight]:
        while self._flights and self._flights[0].lands_s <= now_s:
            yield heapq.heappop(self._flights)

    def _faulty_delays_s(self, vehicle: str, now_s: float) -> list[float]:
        """One for each copy that arrives."""
        chance = self._chance
        if chance.random() < _SHADOW and now_s >= self.silent_until_s.get(vehicle, -math.inf):
            self.silent_until_s[vehicle] = now_s + chance.uniform(*_SHADOW_S)
        copies = (chance.random() >= _DROPPED) + (chance.random() < _REPEATED)
        return [
            chance.uniform(*_HELD_UP_S)
            if chance.random() < _HELD_UP
            else _LATENCY_S + chance.expovariate(1 / _JITTER_S)
            for _ in range(copies)
        ]
