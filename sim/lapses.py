"""The mistakes that drivers make under `--faults driver`, far more often than real ones do."""

import random
from enum import StrEnum


class Lapse(StrEnum):
    LEAVES = "leaves"
    """Goes on without waiting for permission, or for the departure time."""
    SPEEDS = "speeds"
    MISSES_STOP = "misses-stop"


SPEEDING = 1.35
OVERSHOOT_M = (120.0, 400.0)
_CHANCES = {Lapse.LEAVES: 0.04, Lapse.SPEEDS: 0.02, Lapse.MISSES_STOP: 0.02}
"""At each departure."""


def draw(chance: random.Random) -> Lapse | None:
    return chance.choices([*_CHANCES, None], [*_CHANCES.values(), 1 - sum(_CHANCES.values())])[0]
