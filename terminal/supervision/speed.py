"""RB1 supervision: the speeds to show, and when to brake. It trusts the end of the interval nearest danger.

speed │━━━━━━━━━━━━━━━━╮ ╲                    The driver keeps under the permitted speed (━).
      │                 ╰╮ ╲ intervention     Lasting overspeed brakes. So does reaching the
      │     permitted    ╰╮ ╲                 intervention curve, at once: from there the
      └───────────────────┴──┴──▶             emergency brake only just stops the train.
                             end
"""

import math
from enum import StrEnum
from typing import Final, NamedTuple

from radioblock.movement import supervised
from radioblock.movement.braking import DRIVER_S, Brakes, Curve
from radioblock.movement.position import Position
from radioblock.radio.messages import Brake
from radioblock.units import KMH
from terminal.supervision.acceleration import MOST_M_S2
from terminal.supervision.way import Way

STANDSTILL_MPS: Final = 0.3
OVERSPEED_MPS: Final = 5 * KMH
OVERSPEED_FOR_S: Final = 5.0
"""Ours, with the margin above: how long a train may be too fast."""
_WARNS_ABOVE_MPS: Final = 3 * KMH
_BACKWARDS_M: Final = 5.0
_DRAWS_UP_AT_M_S2: Final = 0.1
_TREMBLES_MPS: Final = 0.5
_WIDENS_AT_MOST_MPS: Final = 8.0
_WIDENING_OVER: Final = 4
_WIDENS_FOR_S: Final = 8.0
_LEAST_ADVISED_MPS: Final = 30 * KMH
"""Ours. A lower limit is short, and its driver finds it by its board."""


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    """It is time to brake for a lower speed, or for the end."""
    OVERSPEED = "overspeed"
    WARNING = "warning"
    """The terminal is about to brake."""


class Overspeed:
    def __init__(self) -> None:
        self._since_s = math.inf

    def lasts(self, speed_mps: float, permitted_mps: float, now_s: float) -> bool:
        self._since_s = math.inf if speed_mps <= permitted_mps + OVERSPEED_MPS else min(self._since_s, now_s)
        return now_s - self._since_s >= OVERSPEED_FOR_S


def status_of(speed_mps: float, permitted_mps: float) -> Status:
    if speed_mps > permitted_mps + OVERSPEED_MPS:
        return Status.WARNING
    return Status.OVERSPEED if speed_mps > permitted_mps + _WARNS_ABOVE_MPS else Status.NORMAL


class _Widening:
    """An interval that keeps growing nears its target faster than the train. The driver is told so."""

    def __init__(self) -> None:
        self._width_m, self._since_s, self._mps = 0.0, -math.inf, 0.0

    def ahead_m(self, width_m: float, now_s: float) -> float:
        """How much nearer than it is a target should be taken to be."""
        if (step_s := now_s - self._since_s) >= supervised.CYCLE_S:
            mps = min(max((width_m - self._width_m) / step_s, -_WIDENS_AT_MOST_MPS), _WIDENS_AT_MOST_MPS)
            self._mps += (mps - self._mps) / _WIDENING_OVER
            self._width_m, self._since_s = width_m, now_s
        return max(self._mps - _TREMBLES_MPS, 0.0) * _WIDENS_FOR_S


class _Target(NamedTuple):
    at_m: float
    curve: Curve
    intervention: Curve
    """To a lower speed, it allows the same margin as there is over any limit."""
    horizon_m: float


class Supervision:
    def __init__(self, way: Way, brakes: Brakes, earlier: "Supervision | None") -> None:
        """A longer or shorter permission does not excuse what the train did under the `earlier` one."""
        self._way, profile = way, way.profile
        self._length_m = brakes.length_m
        self._limits = profile.speeds
        drops = [(at_m, mps) for at_m, mps in profile.speeds.drops(way.start_m) if at_m < way.stop_m]
        self._targets = []
        for at_m, target_mps in [*drops, (way.stop_m, 0.0)]:
            curve = supervised.curve_towards(at_m, target_mps, profile, brakes)
            intervention = Curve(brakes, curve.rise, target_mps + OVERSPEED_MPS) if target_mps else curve
            horizon_m = supervised.horizon_m(curve, max(profile.speeds.values), MOST_M_S2)
            self._targets.append(_Target(at_m, curve, intervention, horizon_m))
        top_mps = supervised.at_worst_mps(max(self._limits.values) + OVERSPEED_MPS)
        self._top = top_mps, self._targets[-1].curve.distance_m(top_mps)
        """The highest speed that the train may have on its way, and the distance to stop from that."""
        self._overspeed: Overspeed = earlier._overspeed if earlier else Overspeed()
        self._furthest_m: float = earlier._furthest_m if earlier else -math.inf
        self._widening: _Widening = earlier._widening if earlier else _Widening()
        self._near: list[tuple[_Target, float]] = []
        self._speed_mps: float = earlier._speed_mps if earlier else 0.0
        self._front_m: float = earlier._front_m if earlier else -math.inf
        self._checked_s: float = earlier._checked_s if earlier else -math.inf
        self._gain_m_s2: float = earlier._gain_m_s2 if earlier else 0.0
        self.permitted_mps = 0.0
        self.curve_mps = math.inf
        """What the braking curves alone permit."""
        self.announced_mps = 0.0
        """The next lower speed. The permission's end counts as zero."""
        self.announced_in_m = 0.0

    @property
    def status(self) -> Status:
        speed_mps = self._speed_mps
        ahead = [
            (each.curve, distance_m) for each, distance_m in self._near if speed_mps > each.curve.target_mps
        ]
        if speed_mps > self.permitted_mps and any(
            speed_mps
            > max(
                supervised.warning_mps(curve, distance_m, self._gain_m_s2),
                curve.target_mps + _WARNS_ABOVE_MPS,
            )
            for curve, distance_m in ahead
        ):
            return Status.WARNING
        status = status_of(speed_mps, self.permitted_mps)
        indicated = (
            supervised.is_indicated(curve, speed_mps, distance_m, self._gain_m_s2)
            for curve, distance_m in ahead
        )
        return (
            Status.INDICATION
            if status is Status.NORMAL and speed_mps > STANDSTILL_MPS and any(indicated)
            else status
        )

    @property
    def leeway_s(self) -> float:
        """For how long the train could keep its speed before it had to be braked for the end."""
        speed_mps = supervised.at_worst_mps(self._speed_mps)
        return (
            self._way.stop_m - self._front_m - self._targets[-1].curve.distance_m(speed_mps, self._gain_m_s2)
        ) / speed_mps - supervised.CYCLE_S

    @property
    def end_in_reach_s(self) -> float:
        """From when the train could have to be braked for the end, whatever it did since the last check."""
        top_mps, stopping_m = self._top
        return self._checked_s + max(min(self._way.stop_m - self._front_m - stopping_m, 1e9), 0.0) / top_mps

    def advised_mps(self, candidate: Position | None, now_s: float) -> float:
        """Without a position: what keeps the train under its curves, should one come back.

        That is the lowest limit that it may have to brake for by now, and the curves at a `candidate`
        position, whose fixes are not believed yet.
        """
        top_mps, stopping_m = self._top
        reach_m = self._front_m + top_mps * (now_s - self._checked_s + DRIVER_S) + stopping_m
        from_m, to_m = max(self._front_m - self._length_m, self._way.start_m), self._way.stop_m
        if self._front_m > -math.inf:
            to_m = min(reach_m, to_m)
        advised_mps = max(self._limits.lowest(min(from_m, to_m), to_m), _LEAST_ADVISED_MPS)
        if candidate and self._way.has(candidate):
            front_m = self._way.ahead(candidate)[1]
            ahead = (each for each in self._targets if 0 < each.at_m - front_m < each.horizon_m)
            curves_mps = (supervised.permitted_mps(each.curve, each.at_m - front_m) for each in ahead)
            advised_mps = min(advised_mps, max(min(curves_mps, default=math.inf), supervised.RELEASE_MPS))
        return advised_mps

    @property
    def end_curve(self) -> Curve:
        return self._targets[-1].curve

    def acknowledge_intervention(self) -> None:
        self._overspeed, self._furthest_m = Overspeed(), -math.inf

    def check(
        self, position: Position, speed_mps: float, ceiling_mps: float, now_s: float, gain_m_s2: float = 0.0
    ) -> Brake | None:
        least_m, most_m = self._way.ahead(position)
        self._speed_mps, self._front_m, self._checked_s = speed_mps, most_m, now_s
        self._gain_m_s2 = gain_m_s2
        self._show(least_m, most_m, ceiling_mps, self._widening.ahead_m(most_m - least_m, now_s))
        too_fast = self._overspeed.lasts(speed_mps, self.permitted_mps, now_s)
        self._furthest_m = max(self._furthest_m, least_m)
        if position.section not in self._way.expected or most_m < self._way.start_m:
            return Brake.WRONG_PLACE
        end = self._targets[-1]
        if supervised.must_brake(end.curve, speed_mps, end.at_m - most_m, gain_m_s2):
            return Brake.END_OF_PERMISSION
        if most_m + _BACKWARDS_M < self._furthest_m:
            return Brake.WRONG_WAY
        for target, distance_m in self._near:
            curve = target.intervention
            too_fast |= speed_mps > curve.target_mps and supervised.must_brake(
                curve, speed_mps, distance_m, gain_m_s2
            )
        return Brake.OVERSPEED if too_fast else None

    def _show(self, least_m: float, most_m: float, ceiling_mps: float, wider_m: float) -> None:
        # A higher speed holds only once the rear has surely left the lower one.
        curve_mps, ceiling_mps = (
            math.inf,
            min(self._limits.lowest(least_m - self._length_m, most_m), ceiling_mps),
        )
        self.announced_mps, self.announced_in_m = 0.0, max(self._way.stop_m - most_m, 0.0)
        self._near = []
        # A train that draws up gains speed by fits, and must be able to reach what it is permitted.
        gain_m_s2 = max(self._gain_m_s2, _DRAWS_UP_AT_M_S2 * (self._speed_mps < supervised.RELEASE_MPS))
        for target in reversed(self._targets):
            distance_m, target_mps = target.at_m - most_m, target.curve.target_mps
            if target_mps and (distance_m <= 0 or target_mps >= ceiling_mps):
                continue
            if target_mps:
                self.announced_mps, self.announced_in_m = target_mps, distance_m
            if distance_m < target.horizon_m:
                self._near.append((target, distance_m))
                curve_mps = min(
                    curve_mps, supervised.permitted_mps(target.curve, distance_m - wider_m, gain_m_s2)
                )
        self.curve_mps, self.permitted_mps = curve_mps, min(curve_mps, ceiling_mps)
