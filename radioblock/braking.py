"""How far a train needs to stop: the low-speed branch of the ETCS conversion model (Subset-026)."""

import math
from dataclasses import dataclass

from radioblock.line.profile import Profile
from radioblock.units import GRAVITY_M_S2

CYCLE_S = 1.0
"""The longest time until a terminal's next look at the train."""
GAIN_PER_CYCLE_MPS = 1.0
DRIVER_AHEAD_S = 4.0
NOISE_M = 5.0
_SLOPE_OVER_M = 1_500.0
_KV, _KR, _KT = 0.7, 0.9, 1.1
"""The model's default correction factors, for speed, train length and build-up time."""
_LEAST_M_S2 = 0.01
"""Keeps the arithmetic defined for a train that cannot hold itself on a slope. It may then only crawl."""


@dataclass(frozen=True, slots=True)
class Braking:
    deceleration_m_s2: float
    build_up_s: float
    downhill_m_s2: float
    """What the slope adds to the speed each second while the brake builds up."""

    @classmethod
    def emergency(cls, brake_percent: int, length_m: float, rise: float) -> "Braking":
        """Brakes in position P, on a slope that rises `rise` metres a metre. No credit is taken uphill."""
        downhill_m_s2 = max(-rise, 0) * GRAVITY_M_S2
        deceleration_m_s2 = (0.0075 * brake_percent + 0.076) * _KV * _KR - downhill_m_s2
        build_up_s = (2.3 + 0.17 * (max(length_m, 400) / 100) ** 2) * _KT
        return cls(max(deceleration_m_s2, _LEAST_M_S2), build_up_s, downhill_m_s2)

    def distance_m(self, speed_mps: float) -> float:
        """From the command to a stand."""
        braked_mps = speed_mps + self.downhill_m_s2 * self.build_up_s
        return braked_mps * self.build_up_s + braked_mps**2 / (2 * self.deceleration_m_s2)

    def speed_mps(self, distance_m: float, target_mps: float, ahead_s: float) -> float:
        """The highest speed from which a command `ahead_s` from now slows to the target in the distance."""
        lost_mps = self.deceleration_m_s2 * (self.build_up_s + ahead_s)
        square = lost_mps**2 + target_mps**2 + 2 * self.deceleration_m_s2 * max(distance_m, 0)
        return max(math.sqrt(square) - lost_mps - self.downhill_m_s2 * self.build_up_s, target_mps)


def braking_towards(at_m: float, profile: Profile, brake_percent: int, length_m: float) -> Braking:
    """On the steepest descent of the approach."""
    return Braking.emergency(brake_percent, length_m, profile.rises.lowest(at_m - _SLOPE_OVER_M, at_m))


def curve_mps(braking: Braking, distance_m: float, target_mps: float) -> float:
    """The permitted speed, this far before a target."""
    speed_mps = braking.speed_mps(distance_m - NOISE_M, target_mps, DRIVER_AHEAD_S + CYCLE_S)
    return max(speed_mps - GAIN_PER_CYCLE_MPS, target_mps)
