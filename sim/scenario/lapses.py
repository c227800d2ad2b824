"""Drivers' and crews' mistakes: as scripted, and under `--faults driver` far more often than in life."""

import random
from collections.abc import Mapping, Set
from enum import StrEnum

from radioblock.line.model import Place
from radioblock.timetable.runs import Run


class Lapse(StrEnum):
    LEAVES = "leaves"
    """Goes on without waiting for permission, or for the departure time."""
    SPEEDS = "speeds"
    MISSES_STOP = "misses-stop"
    REFLEX = "reflex"
    """Up to his next stop he presses Enter whenever the terminal calls, and reads nothing."""
    LOOKS_AWAY = "looks-away"
    """Up to his next stop he does not see a train on his track."""
    NO_ARRIVAL = "no-arrival"
    WRONG_LENGTH = "wrong-length"
    WRONG_TRACK = "wrong-track"
    ENDS_ON_POINTS = "ends-on-points"
    ROLLS_BACK = "rolls-back"


SPEEDING = 1.35
OVERSHOOT_M = (120.0, 400.0)
IN_DRIVING = {Lapse.LEAVES: 0.04, Lapse.SPEEDS: 0.02, Lapse.MISSES_STOP: 0.02}
"""The chance of each at every departure. A driver makes one of them at most."""
ON_LEAVING = frozenset({*IN_DRIVING, Lapse.REFLEX, Lapse.LOOKS_AWAY})
"""A script names the stop that he leaves. For the others it names the place where they happen."""
_CHANCES = {
    Lapse.REFLEX: 0.1,
    Lapse.NO_ARRIVAL: 0.03,
    Lapse.WRONG_LENGTH: 0.05,
    Lapse.WRONG_TRACK: 0.03,
    Lapse.ENDS_ON_POINTS: 0.1,
    Lapse.ROLLS_BACK: 0.03,
}
"""The chance of each lapse, whenever there is occasion for it."""
_ROLLS_ABOVE = 0.005
_TYPED_SHARE = (0.6, 0.9)

Script = Set[tuple[str, str, Lapse]]
"""Train, place, and what goes wrong."""


def can_roll_back(run: Run, place: Place) -> bool:
    return run.profile.rises.at(run.direction * place.x_m) > _ROLLS_ABOVE


class Fallibility:
    """Decides which mistakes one driver and his crew make."""

    def __init__(
        self,
        script: Script,
        typed_m: Mapping[tuple[str, str], float],
        chance: random.Random,
        *,
        careless: bool,
    ) -> None:
        self._script, self._typed_m, self._careless = script, typed_m, careless
        self.chance = chance

    def is_scripted(self, lapse: Lapse, train: str, place: str) -> bool:
        return (train, place, lapse) in self._script

    def makes(self, lapse: Lapse, train: str, place: str) -> bool:
        by_chance = self._careless and self.chance.random() < _CHANCES.get(lapse, 0)
        return by_chance or self.is_scripted(lapse, train, place)

    def in_driving(self, train: str, place: str) -> Lapse | None:
        weights = [*IN_DRIVING.values(), 1 - sum(IN_DRIVING.values())]
        drawn = self.chance.choices([*IN_DRIVING, None], weights)[0] if self._careless else None
        return next((lapse for lapse in IN_DRIVING if self.is_scripted(lapse, train, place)), drawn)

    def wrong_length_m(self, true_m: float, train: str, place: str) -> float | None:
        if not self.makes(Lapse.WRONG_LENGTH, train, place):
            return None
        return self._typed_m.get((train, place)) or max(round(true_m * self.chance.uniform(*_TYPED_SHARE)), 5)
