"""A GNSS receiver: it turns a true position into a noisy latitude and longitude."""

import math
import random

from radioblock.line.model import Line
from sim.body import Body
from terminal.events import Fix

_SIGMA_M = 2.0
_MEMORY = math.exp(-1 / 30)
"""The error drifts, with a time constant of 30 fixes."""
_KICK_M = _SIGMA_M * math.sqrt(1 - _MEMORY**2)
_CLAIMED_M = 5.0
_SPEED_SIGMA_MPS = 0.04
_OUTAGE_EVERY_S = 1_800.0
_OUTAGE_S = (10.0, 240.0)


class Receiver:
    def __init__(self, line: Line, chance: random.Random, now_s: float, *, faulty: bool) -> None:
        self._point, self._degrees = line.course.point, line.course.plane.degrees
        self._chance = chance
        self._east_m, self._north_m = chance.gauss(0, _SIGMA_M), chance.gauss(0, _SIGMA_M)
        self._next_outage_s = now_s + chance.expovariate(1 / _OUTAGE_EVERY_S) if faulty else math.inf
        self.blind_until_s = -math.inf

    def fix(self, body: Body, now_s: float) -> Fix | None:
        if now_s >= self._next_outage_s:
            self.blind_until_s = now_s + self._chance.uniform(*_OUTAGE_S)
            self._next_outage_s = self.blind_until_s + self._chance.expovariate(1 / _OUTAGE_EVERY_S)
        if now_s < self.blind_until_s:
            return None
        gauss, run = self._chance.gauss, body.run
        self._east_m = self._east_m * _MEMORY + gauss(0, _KICK_M)
        self._north_m = self._north_m * _MEMORY + gauss(0, _KICK_M)
        east_m, north_m = self._point(run.section_at(body.front_m), run.direction * body.front_m)
        lon, lat = self._degrees(east_m + self._east_m, north_m + self._north_m)
        return Fix(lat, lon, _CLAIMED_M, abs(body.speed_mps + gauss(0, _SPEED_SIGMA_MPS)))
