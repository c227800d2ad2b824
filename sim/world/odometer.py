"""An odometer: a worn wheel that also slips under power and slides under the brake."""

import random
from typing import Final, NamedTuple

from sim.world.body import Body

_WEAR: Final = 0.02
_SLIP: Final = 0.025
_SLIPS_ABOVE_M_S2: Final = 0.3
_SLIP_CHANCE: Final = 0.3


class Turned(NamedTuple):
    moved_m: float
    """Negative if backwards."""
    speed_mps: float


class Odometer:
    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._wheel = 1 + chance.uniform(-_WEAR, _WEAR)
        self._last_mps = 0.0

    def read(self, body: Body) -> Turned:
        gained_mps, self._last_mps = body.speed_mps - self._last_mps, body.speed_mps
        wheel = self._wheel
        if abs(gained_mps) > _SLIPS_ABOVE_M_S2 and self._chance.random() < _SLIP_CHANCE:
            wheel += _SLIP if gained_mps > 0 else -_SLIP
        return Turned(body.moved_m * wheel, body.speed_mps * wheel)
