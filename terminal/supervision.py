"""RB1 supervision: the speeds to show, and when to brake. It trusts the end of the interval nearest danger.

speed │━━━━━━━━━━━━━━━━╮ ╲                    The driver keeps under the permitted speed (━).
      │                 ╰╮ ╲ intervention     Lasting overspeed brakes. So does reaching the
      │     permitted    ╰╮ ╲                 intervention curve, at once: from there the
      └───────────────────┴──┴──▶             emergency brake only just stops the train.
                             end
"""

import math

from radioblock.braking import Braking
from radioblock.line.model import Line
from radioblock.line.profile import Profile
from radioblock.messages import Brake, Position
from radioblock.units import KMH
from terminal.way import Way

STANDSTILL_MPS = 0.3
OVERSPEED_MPS = 5 * KMH
OVERSPEED_FOR_S = 5.0
"""Ours, with the margin above: how long a train may be too fast."""
CYCLE_S = 1.0
"""The longest time until the next look at the train."""
_GAIN_PER_CYCLE_MPS = 1.0
_DRIVER_AHEAD_S = 4.0
_NOISE_M = 5.0
_BACKWARDS_M = 5.0
_SLOPE_OVER_M = 1_500.0


def braking_towards(at_m: float, profile: Profile, brake_percent: int, length_m: float) -> Braking:
    """On the steepest descent of the approach."""
    return Braking.emergency(brake_percent, length_m, profile.rises.lowest(at_m - _SLOPE_OVER_M, at_m))


def curve_mps(braking: Braking, distance_m: float, target_mps: float) -> float:
    """The permitted speed, this far before a target."""
    speed_mps = braking.speed_mps(distance_m - _NOISE_M, target_mps, _DRIVER_AHEAD_S + CYCLE_S)
    return max(speed_mps - _GAIN_PER_CYCLE_MPS, target_mps)


class Supervision:
    def __init__(self, line: Line, way: Way) -> None:
        self._way = way
        self._length_m = way.permission.length_m
        profile = Profile(line, way.sections, way.places, way.direction)
        self._limits = profile.speeds
        drops = [(at_m, mps) for at_m, mps in profile.speeds.drops(way.start_m) if at_m < way.end_m]
        top_mps = max(profile.speeds.values)
        self._targets = []
        for at_m, target_mps in [*drops, (way.end_m, 0.0)]:
            braking = braking_towards(at_m, profile, way.permission.brake_percent, self._length_m)
            matters_m = (
                braking.distance_m(top_mps + 2) + (top_mps + 2) * (_DRIVER_AHEAD_S + 2 * CYCLE_S) + _NOISE_M
            )
            self._targets.append((at_m, target_mps, braking, matters_m))
        self._too_fast_since_s = math.inf
        self._furthest_m = -math.inf
        self.permitted_mps = 0.0
        self.announced_mps = 0.0
        """The next lower speed. The permission's end counts as zero."""
        self.announced_in_m = 0.0

    def carry_on_from(self, earlier: "Supervision") -> None:
        """A longer or shorter permission does not excuse what the train was doing."""
        if earlier._way.direction is self._way.direction:
            self._too_fast_since_s, self._furthest_m = earlier._too_fast_since_s, earlier._furthest_m

    def forgive(self) -> None:
        self._too_fast_since_s, self._furthest_m = math.inf, -math.inf

    def check(self, position: Position, speed_mps: float, now_s: float) -> Brake | None:
        least_m, most_m = self._way.ahead(position)
        self._show(least_m, most_m)
        if speed_mps <= self.permitted_mps + OVERSPEED_MPS:
            self._too_fast_since_s = math.inf
        elif self._too_fast_since_s > now_s:
            self._too_fast_since_s = now_s
        if least_m > self._furthest_m:
            self._furthest_m = least_m

        if position.section not in self._way.expected or most_m < self._way.start_m:
            return Brake.WRONG_PLACE
        end_m, _, braking, _ = self._targets[-1]
        next_mps = speed_mps + _GAIN_PER_CYCLE_MPS
        if most_m + next_mps * CYCLE_S + braking.distance_m(next_mps) >= end_m:
            return Brake.END_OF_PERMISSION
        if most_m + _BACKWARDS_M < self._furthest_m:
            return Brake.WRONG_WAY
        return Brake.OVERSPEED if now_s - self._too_fast_since_s >= OVERSPEED_FOR_S else None

    def _show(self, least_m: float, most_m: float) -> None:
        # A higher speed holds only once the rear has surely left the lower one.
        permitted_mps = ceiling_mps = self._limits.lowest(least_m - self._length_m, most_m)
        self.announced_mps, self.announced_in_m = 0.0, max(self._way.end_m - most_m, 0.0)
        for at_m, target_mps, braking, matters_m in reversed(self._targets):
            distance_m = at_m - most_m
            if target_mps and (distance_m <= 0 or target_mps >= ceiling_mps):
                continue
            if target_mps:
                self.announced_mps, self.announced_in_m = target_mps, distance_m
            if distance_m < matters_m:
                permitted_mps = min(permitted_mps, curve_mps(braking, distance_m, target_mps))
        self.permitted_mps = permitted_mps
