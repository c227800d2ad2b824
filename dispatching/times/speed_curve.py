"""The fastest run from one stand to the next. Distances are those of the front, as `ahead_m`."""

import itertools
import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence

from radioblock.line.profile import Profile
from radioblock.movement.supervised import curve_towards, permitted_mps
from radioblock.movement.vehicles import Vehicle
from radioblock.units import KMH

_STEP_M = 10.0
_LEAST_STEPS = 8
_MOST_STEPS = 5_000
_STALLS_BELOW_MPS = 0.1
_CURVE_WITHIN_M = 3_000.0


class StallError(Exception):
    def __init__(self, rise: float) -> None:
        self.rise = rise


class SpeedCurve:
    def __init__(
        self, vehicle: Vehicle, profile: Profile, from_m: float, to_m: float, *, supervised: bool
    ) -> None:
        """Under supervision the driver also keeps to the terminal's curve before each lower speed."""
        steps = min(max(math.ceil((to_m - from_m) / _STEP_M), _LEAST_STEPS), _MOST_STEPS)
        step_m = (to_m - from_m) / steps
        self._at_m = array("d", [from_m + step_m * index for index in range(steps + 1)])
        speeds = self._ceilings(vehicle, profile, supervised)
        speeds[0] = speeds[-1] = 0.0
        self._accelerate(speeds, vehicle, profile, step_m)
        brake_m_s2 = vehicle.gentle_brake_m_s2(min(profile.rises.values))
        for index in reversed(range(steps)):
            if speeds[index] > (next_mps := speeds[index + 1]):
                speeds[index] = min(speeds[index], math.sqrt(next_mps**2 + 2 * brake_m_s2 * step_m))
        # Within a step the acceleration is constant, so the mean speed is that of its ends.
        spans_s = [2 * step_m / (one + other) if step_m else 0.0 for one, other in itertools.pairwise(speeds)]
        self._times_s = array("d", itertools.accumulate(spans_s, initial=0.0))
        self.total_s = self._times_s[-1]

    def time_s(self, at_m: float) -> float:
        index = bisect_left(self._at_m, at_m)
        if not 0 < index < len(self._at_m):
            return self.total_s if index else 0.0
        share = (at_m - self._at_m[index - 1]) / (self._at_m[index] - self._at_m[index - 1])
        return self._times_s[index - 1] + share * (self._times_s[index] - self._times_s[index - 1])

    def _accelerate(self, speeds: list[float], vehicle: Vehicle, profile: Profile, step_m: float) -> None:
        """Lowers each speed to what the vehicle can reach from the one before."""
        middles_m = [at_m - vehicle.length_m / 2 for at_m in self._at_m[:-1]]
        for steps in _uniform_runs(profile.rises.starts, middles_m):
            rise, speed, reached_mps = profile.rises.at(middles_m[steps.start]), math.nan, 0.0
            for index in steps:
                if speeds[index] != speed:  # at a steady speed, each step is like the last
                    speed = speeds[index]
                    gain = vehicle.traction_m_s2(speed) - vehicle.drag_m_s2(speed, rise)
                    square = speed * speed + 2 * gain * step_m
                    if gain <= 0 and square < _STALLS_BELOW_MPS**2:
                        raise StallError(rise)
                    reached_mps = math.sqrt(square)
                if reached_mps < speeds[index + 1]:
                    speeds[index + 1] = reached_mps

    def _ceilings(self, vehicle: Vehicle, profile: Profile, supervised: bool) -> list[float]:
        """A higher limit holds once the rear has left the lower one."""
        top_mps, limits = vehicle.top_speed_kmh * KMH, profile.speeds
        rears_m = [at_m - vehicle.length_m for at_m in self._at_m]
        ceilings: list[float] = []
        for steps in _uniform_runs(limits.starts, self._at_m, rears_m):
            limit_mps = limits.lowest(rears_m[steps.start], self._at_m[steps.start])
            ceilings += [min(limit_mps, top_mps)] * len(steps)
        for drop_m, limit_mps in limits.drops(self._at_m[0]) if supervised else ():
            if drop_m > self._at_m[-1]:
                break
            curve = curve_towards(drop_m, limit_mps, profile, vehicle.brakes)
            near = (bisect_left(self._at_m, edge_m) for edge_m in (drop_m - _CURVE_WITHIN_M, drop_m))
            for index in reversed(range(*near)):
                ceiling_mps = permitted_mps(curve, drop_m - self._at_m[index])
                if ceiling_mps >= top_mps:
                    break
                ceilings[index] = min(ceilings[index], ceiling_mps)
        return ceilings


def _uniform_runs(changes_m: list[float], *points_m: Sequence[float]) -> list[range]:
    """The runs of steps in which none of these points of the train passes a change of the profile."""
    cuts = {bisect_left(at_m, change_m) for at_m in points_m for change_m in changes_m}
    return [range(*ends) for ends in itertools.pairwise(sorted({0, len(points_m[0]), *cuts}))]
