"""A braking curve as a terminal supervises it. It looks once a second, at a position that trembles.

The running times and the simulator's check of a timetable count on the same speeds.
"""

from typing import Final

from radioblock.line.profile import Profile
from radioblock.movement.braking import DRIVER_S, WARNING_S, Brakes, Curve, speed_error_mps
from radioblock.units import KMH

CYCLE_S: Final = 1.0
"""The longest time until the next look at the train."""
RELEASE_MPS: Final = 10 * KMH
"""Ours. Below it a driver needs less time to react, so he may draw up as far as the warning curve."""
_GAIN_PER_CYCLE_MPS: Final = 1.0
_NOISE_M: Final = 5.0
_SLOPE_OVER_M: Final = 1_500.0


def curve_towards(at_m: float, target_mps: float, profile: Profile, brakes: Brakes) -> Curve:
    """On the steepest descent under any part of the train while it brakes from the line's top speed."""
    top_mps, over_m = max(profile.speeds.values), _SLOPE_OVER_M
    while True:
        curve = Curve(brakes, profile.rises.lowest(at_m - over_m, at_m), target_mps)
        if (needed_m := horizon_m(curve, top_mps) + brakes.length_m) <= over_m:
            return curve
        over_m = needed_m


def horizon_m(curve: Curve, top_mps: float, acceleration_m_s2: float = 0.0) -> float:
    """From further away, the target means nothing yet."""
    speed_mps = at_worst_mps(top_mps) + 1
    return (
        curve.distance_m(speed_mps, acceleration_m_s2)
        + speed_mps * (DRIVER_S + curve.indication_s + CYCLE_S)
        + _NOISE_M
    )


def permitted_mps(curve: Curve, distance_m: float, acceleration_m_s2: float = 0.0) -> float:
    speed_mps = _speed_mps(curve, distance_m - _NOISE_M, DRIVER_S, acceleration_m_s2)
    if speed_mps < RELEASE_MPS and not curve.target_mps:
        return min(_speed_mps(curve, distance_m - _NOISE_M, WARNING_S, acceleration_m_s2), RELEASE_MPS)
    return speed_mps


def warning_mps(curve: Curve, distance_m: float, acceleration_m_s2: float = 0.0) -> float:
    return _speed_mps(curve, distance_m, WARNING_S, acceleration_m_s2)


def is_indicated(curve: Curve, speed_mps: float, distance_m: float, acceleration_m_s2: float = 0.0) -> bool:
    ahead_s = DRIVER_S + curve.indication_s
    return speed_mps > _speed_mps(curve, distance_m - _NOISE_M, ahead_s, acceleration_m_s2)


def must_brake(curve: Curve, speed_mps: float, room_m: float, acceleration_m_s2: float = 0.0) -> bool:
    """True if braking at the next cycle could be too late."""
    next_mps = at_worst_mps(speed_mps)
    return next_mps * CYCLE_S + curve.distance_m(next_mps, acceleration_m_s2) >= room_m


def _speed_mps(curve: Curve, distance_m: float, ahead_s: float, acceleration_m_s2: float) -> float:
    most_mps = curve.speed_mps(distance_m, ahead_s + CYCLE_S, acceleration_m_s2)
    return max(2 * most_mps - at_worst_mps(most_mps), curve.target_mps)


def at_worst_mps(speed_mps: float) -> float:
    """The model's speed error, or what a slow train can gain in a cycle if that is more."""
    return speed_mps + max(speed_error_mps(speed_mps), _GAIN_PER_CYCLE_MPS)
