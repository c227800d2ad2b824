"""How far a train needs to slow down: the ETCS conversion model (Subset-026), for trains up to 900 m.

    speed │━━━━━━━━━━━┯━━━━━━━┯━━━┯━━━┯━━╮
          │           I       P   W  EBI  ╲       indication, permitted, warning, intervention
          │                                 ╲     the emergency brake, once it has built up
          └──────────────────────────────────┴──▶ target

Unlike ETCS it takes no credit for a rising line, and counts what a falling one adds during the build-up.
A train that is gaining speed goes on doing so until its traction is cut, and at up to 0.4 m/s² until the
brake has built up: V_delta1 and V_delta2 of clause 3.13.9.3.2.10.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Final, NamedTuple

from radioblock.units import GRAVITY_M_S2, KMH

DRIVER_S: Final = 4.0
WARNING_S: Final = 2.0
LOW_ADHESION_M_S2: Final = 0.35
"""Ours: the most that wet leaves on the rail are taken to allow."""
_WITH_TRACK_BRAKES_M_S2: Final = 0.5
"""Ours: the same, for a train with magnetic track brakes."""
TRACTION_CUT_S: Final = 2.0
"""Ours: from the command until the engine no longer pulls."""
_MOST_GAIN_AFTER_THE_CUT_M_S2: Final = 0.4
KV: Final = 0.7
KR: Final = 0.9
KT: Final = 1.1
"""The model's default correction factors, for speed, train length and build-up time."""
_LEAST_M_S2: Final = 0.01
"""Keeps the arithmetic defined for a train that cannot hold itself on a slope. It may then only crawl."""
_POLYNOMIALS: Final = {
    100: (0.0663, 4.72e-3, 6.10e-5, -6.30e-7),
    120: (0.1300, 5.14e-3, -4.54e-6, 2.73e-7),
    150: (0.0479, 5.81e-3, -6.76e-6, 5.58e-8),
    math.inf: (0.0480, 5.52e-3, -3.85e-6, 3.00e-8),
}
"""In the brake percentage, for speeds up to each of these km/h. The last is given up to 180."""


class BrakePosition(StrEnum):
    """To the model, R and R+Mg are a passenger train in P. Their worth is in the brake percentage."""

    P = "P"
    G = "G"
    R = "R"
    R_MG = "R+Mg"


@dataclass(frozen=True, slots=True)
class Brakes:
    """A train's brakes, as its driver enters them."""

    percent: int
    length_m: float
    position: BrakePosition = BrakePosition.P
    freight: bool = False
    low_adhesion: bool = False

    def decelerations(self) -> list[tuple[float, float]]:
        """Of the emergency brake, before any correction: up to each speed, in m/s and m/s²."""
        basic_kmh = 16.85 * self.percent**0.428
        bands = [(basic_kmh * KMH, 0.0075 * self.percent + 0.076)]
        for kmh, factors in _POLYNOMIALS.items():
            if kmh > basic_kmh:
                bands.append(
                    (kmh * KMH, sum(each * self.percent**power for power, each in enumerate(factors)))
                )
        return bands

    def build_up_s(self, *, to_a_stand: bool = True) -> float:
        """Of the emergency brake, before any correction."""
        if self.position is BrakePosition.G:
            return (12 + 0.05 * (self.length_m / 100) ** 2) * (1 if to_a_stand else 1.16)
        return (2.3 + 0.17 * (max(self.length_m, 400) / 100) ** 2) * (1 if to_a_stand else 1.2)

    def indication_s(self, *, to_a_stand: bool = True) -> float:
        """Before the permitted speed begins to fall. It follows from the service brake's build-up."""
        hundreds = self.length_m / 100
        if self.position is BrakePosition.G:
            service_s = (3 + 2.77 * max(hundreds, 4)) * (1 if to_a_stand else 1.16)
        else:
            service_s = 3 + 2.77 * hundreds if self.freight else 3 + 1.5 * hundreds + 0.1 * hundreds**2
            service_s *= 1 if to_a_stand else 1.2
        return max(0.8 * service_s, 5) + DRIVER_S


class Distances(NamedTuple):
    """Each is a distance before the target."""

    ebi_m: float
    warning_m: float
    permitted_m: float
    indication_m: float


def speed_error_mps(speed_mps: float) -> float:
    return (2 + 10 * max(speed_mps / KMH - 30, 0.0) / 470) * KMH


class Band:
    """A range of speeds in which the brake has one deceleration."""

    def __init__(self, low_mps: float, high_mps: float, deceleration_m_s2: float, from_low_m: float) -> None:
        self.low_mps, self.high_mps, self.deceleration_m_s2 = low_mps, high_mps, deceleration_m_s2
        self.from_low_m = from_low_m
        """The distance from its low speed down to the target's."""


class Curve:
    """Down to one target speed, on a slope that rises `rise` metres a metre."""

    def __init__(
        self,
        brakes: Brakes,
        rise: float = 0.0,
        target_mps: float = 0.0,
        correction: float = KV * KR,
        time_correction: float = KT,
        traction_cut_s: float = TRACTION_CUT_S,
    ) -> None:
        self.brakes, self.rise, self.target_mps = brakes, rise, target_mps
        self.traction_cut_s = traction_cut_s
        self.build_up_s = brakes.build_up_s(to_a_stand=not target_mps) * time_correction
        self.indication_s = brakes.indication_s(to_a_stand=not target_mps)
        self.gain_mps = max(-rise, 0.0) * GRAVITY_M_S2 * self.build_up_s
        """What the slope adds while the brake builds up."""
        self.bands = _bands(brakes, rise, target_mps, correction)
        """From the target upwards."""

    @property
    def deceleration_m_s2(self) -> float:
        """What can be counted on at low speed, on this slope."""
        return self.bands[0].deceleration_m_s2

    def holds(self, speed_mps: float) -> bool:
        """Up to this speed, the brake that can be counted on is stronger than the slope."""
        return all(band.deceleration_m_s2 > _LEAST_M_S2 for band in self.bands if band.low_mps < speed_mps)

    def gained(self, acceleration_m_s2: float) -> tuple[float, float]:
        """The speed and the distance that a train adds before its brake acts, beyond what the slope does."""
        slope_m_s2 = self.gain_mps / self.build_up_s
        if acceleration_m_s2 <= slope_m_s2:
            return 0.0, 0.0
        cut_s = min(self.traction_cut_s, self.build_up_s)
        rest_s, rest_m_s2 = self.build_up_s - cut_s, min(acceleration_m_s2, _MOST_GAIN_AFTER_THE_CUT_M_S2)
        first_mps, second_mps = (
            (acceleration_m_s2 - slope_m_s2) * cut_s,
            max(rest_m_s2 - slope_m_s2, 0.0) * rest_s,
        )
        return first_mps + second_mps, first_mps * (cut_s / 2 + rest_s) + second_mps * rest_s / 2

    def distance_m(self, speed_mps: float, acceleration_m_s2: float = 0.0) -> float:
        """The distance run from the brake command until the target speed."""
        gained_mps, gained_m = self.gained(acceleration_m_s2)
        braked_mps = speed_mps + self.gain_mps + gained_mps
        for band in self.bands:
            if braked_mps <= band.high_mps:
                break
        return (
            (speed_mps + self.gain_mps) * self.build_up_s
            + gained_m
            + band.from_low_m
            + max(braked_mps**2 - band.low_mps**2, 0.0) / (2 * band.deceleration_m_s2)
        )

    def speed_mps(self, distance_m: float, ahead_s: float, acceleration_m_s2: float = 0.0) -> float:
        """The highest from which a command `ahead_s` from now reaches the target in the distance."""
        braked_mps, (gained_mps, gained_m) = 0.0, self.gained(acceleration_m_s2)
        distance_m = max(distance_m, 0.0) + gained_mps * (self.build_up_s + ahead_s) - gained_m
        for band in self.bands:
            lost_mps = band.deceleration_m_s2 * (self.build_up_s + ahead_s)
            square = (
                lost_mps**2 + band.low_mps**2 + 2 * band.deceleration_m_s2 * (distance_m - band.from_low_m)
            )
            braked_mps = math.sqrt(max(square, 0.0)) - lost_mps
            if braked_mps <= band.high_mps:
                break
        return braked_mps - self.gain_mps - gained_mps

    def distances(self, speed_mps: float, acceleration_m_s2: float = 0.0) -> Distances:
        ebi_m = self.distance_m(speed_mps + speed_error_mps(speed_mps), acceleration_m_s2)
        permitted_m = ebi_m + DRIVER_S * speed_mps
        return Distances(
            ebi_m, ebi_m + WARNING_S * speed_mps, permitted_m, permitted_m + self.indication_s * speed_mps
        )


def _bands(brakes: Brakes, rise: float, target_mps: float, correction: float) -> list[Band]:
    slippery_m_s2 = _WITH_TRACK_BRAKES_M_S2 if brakes.position is BrakePosition.R_MG else LOW_ADHESION_M_S2
    most_m_s2 = slippery_m_s2 if brakes.low_adhesion else math.inf
    bands, low_mps, from_low_m = [], target_mps, 0.0
    for high_mps, nominal_m_s2 in brakes.decelerations():
        if high_mps > low_mps:
            safe_m_s2 = min(nominal_m_s2 * correction, most_m_s2) + min(rise, 0.0) * GRAVITY_M_S2
            safe_m_s2 = max(safe_m_s2, _LEAST_M_S2)
            bands.append(Band(low_mps, high_mps, safe_m_s2, from_low_m))
            low_mps, from_low_m = high_mps, from_low_m + (high_mps**2 - low_mps**2) / (2 * safe_m_s2)
    return bands
