"""RB1 supervision: the speeds to show, and when to brake. It trusts the end of the interval nearest danger.

speed │━━━━━━━━━━━━━━━━╮ ╲                    The driver keeps under the permitted speed (━).
      │                 ╰╮ ╲ intervention     Lasting overspeed brakes. So does reaching the
      │     permitted    ╰╮ ╲                 intervention curve, at once: from there the
      └───────────────────┴──┴──▶             emergency brake only just stops the train.
                             end
"""

import math

from radioblock.braking import (
    CYCLE_S,
    DRIVER_AHEAD_S,
    GAIN_PER_CYCLE_MPS,
    NOISE_M,
    Braking,
    braking_towards,
    curve_mps,
)
from radioblock.messages import Brake, Position
from radioblock.units import KMH
from terminal.way import Way

STANDSTILL_MPS = 0.3
OVERSPEED_MPS = 5 * KMH
OVERSPEED_FOR_S = 5.0
"""Ours, with the margin above: how long a train may be too fast."""
_BACKWARDS_M = 5.0


def must_brake(braking: Braking, speed_mps: float, room_m: float) -> bool:
    """By the next look, it could be too late."""
    next_mps = speed_mps + GAIN_PER_CYCLE_MPS
    return next_mps * CYCLE_S + braking.distance_m(next_mps) >= room_m


class Overspeed:
    def __init__(self) -> None:
        self._since_s = math.inf

    def lasts(self, speed_mps: float, permitted_mps: float, now_s: float) -> bool:
        self._since_s = math.inf if speed_mps <= permitted_mps + OVERSPEED_MPS else min(self._since_s, now_s)
        return now_s - self._since_s >= OVERSPEED_FOR_S


class Supervision:
    def __init__(self, way: Way, earlier: "Supervision | None") -> None:
        """A longer or shorter permission does not excuse what the train did under the `earlier` one."""
        self._way, profile = way, way.profile
        self._length_m = way.permission.length_m
        self._limits = profile.speeds
        drops = [(at_m, mps) for at_m, mps in profile.speeds.drops(way.start_m) if at_m < way.stop_m]
        top_mps = max(profile.speeds.values)
        self._targets = []
        for at_m, target_mps in [*drops, (way.stop_m, 0.0)]:
            braking = braking_towards(at_m, profile, way.permission.brake_percent, self._length_m)
            matters_m = (
                braking.distance_m(top_mps + 2) + (top_mps + 2) * (DRIVER_AHEAD_S + 2 * CYCLE_S) + NOISE_M
            )
            self._targets.append((at_m, target_mps, braking, matters_m))
        self._overspeed: Overspeed = earlier._overspeed if earlier else Overspeed()
        self._furthest_m: float = earlier._furthest_m if earlier else -math.inf
        self.permitted_mps = 0.0
        self.announced_mps = 0.0
        """The next lower speed. The permission's end counts as zero."""
        self.announced_in_m = 0.0

    def forgive(self) -> None:
        self._overspeed, self._furthest_m = Overspeed(), -math.inf

    def check(self, position: Position, speed_mps: float, ceiling_mps: float, now_s: float) -> Brake | None:
        least_m, most_m = self._way.ahead(position)
        self._show(least_m, most_m, ceiling_mps)
        too_fast = self._overspeed.lasts(speed_mps, self.permitted_mps, now_s)
        self._furthest_m = max(self._furthest_m, least_m)
        if position.section not in self._way.expected or most_m < self._way.start_m:
            return Brake.WRONG_PLACE
        end_m, _, braking, _ = self._targets[-1]
        if must_brake(braking, speed_mps, end_m - most_m):
            return Brake.END_OF_PERMISSION
        if most_m + _BACKWARDS_M < self._furthest_m:
            return Brake.WRONG_WAY
        return Brake.OVERSPEED if too_fast else None

    def _show(self, least_m: float, most_m: float, ceiling_mps: float) -> None:
        # A higher speed holds only once the rear has surely left the lower one.
        permitted_mps = ceiling_mps = min(self._limits.lowest(least_m - self._length_m, most_m), ceiling_mps)
        self.announced_mps, self.announced_in_m = 0.0, max(self._way.stop_m - most_m, 0.0)
        for at_m, target_mps, braking, matters_m in reversed(self._targets):
            distance_m = at_m - most_m
            if target_mps and (distance_m <= 0 or target_mps >= ceiling_mps):
                continue
            if target_mps:
                self.announced_mps, self.announced_in_m = target_mps, distance_m
            if distance_m < matters_m:
                permitted_mps = min(permitted_mps, curve_mps(braking, distance_m, target_mps))
        self.permitted_mps = permitted_mps
