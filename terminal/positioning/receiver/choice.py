"""Several receivers: one is followed for as long as it has a fix, and the others must not contradict it."""

import math

from radioblock.line.plane import distance_m
from terminal.events import Fix
from terminal.positioning.receiver.readings import NoFix

_CURRENT_FOR_S = 2.0
_ANTENNAS_APART_M = 10.0


class Choice:
    def __init__(self) -> None:
        self._followed: str | None = None
        self._latest: dict[str, tuple[Fix, float]] = {}

    def take(self, device: str, fix: Fix | NoFix, now_s: float) -> Fix | NoFix | None:
        """None if another device speaks for this moment."""
        self._latest = {
            name: each
            for name, each in self._latest.items()
            if name != device and abs(now_s - each[1]) <= _CURRENT_FOR_S
        }
        others = list(self._latest.values())
        if isinstance(fix, NoFix):
            return None if others else fix
        self._latest[device] = (fix, now_s)
        if self._followed not in self._latest:
            self._followed = device
        if device != self._followed:
            return None
        is_contradicted = any(_contradict(fix, other, abs(now_s - then_s)) for other, then_s in others)
        return NoFix.DISAGREE if is_contradicted else fix


def _contradict(one: Fix, other: Fix, between_s: float) -> bool:
    run_m = max(one.speed_mps, other.speed_mps) * (between_s + abs(one.age_s - other.age_s))
    apart_m = distance_m((one.lon, one.lat), (other.lon, other.lat))
    return math.isnan(apart_m) or apart_m > one.error_m + other.error_m + run_m + _ANTENNAS_APART_M
