"""How long one train at a steady speed closes the road."""

import math
from dataclasses import dataclass
from typing import NamedTuple

OPENING_S = 10.0


class Passage(NamedTuple):
    speed_mps: float
    length_m: float
    equipped: bool = True


class Closure(NamedTuple):
    """How long the road is closed before and after the train reaches the crossing."""

    before_s: float
    after_s: float


@dataclass(frozen=True, slots=True)
class Crossing:
    approach_s: float
    strike_in_m: float
    width_m: float

    def fixed(self, train: Passage) -> Closure:
        passing_s = (train.length_m + self.width_m) / train.speed_mps
        return Closure(self.strike_in_m / train.speed_mps, passing_s + OPENING_S)

    def adaptive(self, train: Passage) -> Closure:
        """The approach time is rounded up to seconds. A train without a terminal uses the fixed point."""
        closure = self.fixed(train)
        return closure._replace(before_s=math.ceil(self.approach_s)) if train.equipped else closure
