"""Whether the odometer may be believed. A wheel can lock, and its wire can break.

    fails       it stops faster than a train can, is far from the receiver's speed, or is silent in a move
    recovers    it has agreed with the receiver for a while, at speed

Meanwhile the locator does without it.
"""

import math
from typing import Final

from terminal.events import Odometry
from terminal.positioning.locator.limits import ODOMETRY_SHARE

_APART_MPS: Final = 2.5
_MOST_DECELERATION_M_S2: Final = 3.0
_MOVES_ABOVE_MPS: Final = 0.3
_SILENT_FOR_M: Final = 3.0
_AGREES_ABOVE_MPS: Final = 5.0
_AGREES_FOR_S: Final = 10.0
_NOTICED_WITHIN_S: Final = 3.0
_LONGEST_STEP_S: Final = 2.0


class WheelWatch:
    def __init__(self) -> None:
        self.fails = False
        self._wheel_mps, self._silent_m = 0.0, 0.0
        self._earlier = (-math.inf, 0.0)
        """The time and speed of about a second ago."""
        self._rolled_s = self._fixed_s = -math.inf
        self._agreed_s = math.inf

    def by_itself(self, odometry: Odometry, now_s: float) -> float:
        """If it has just failed, how far the train may have run without it. Otherwise 0."""
        (then_s, then_mps), self._wheel_mps, self._rolled_s = self._earlier, odometry.speed_mps, now_s
        if odometry.moved_m:
            self._silent_m = 0.0
        if now_s >= then_s + 1:
            self._earlier = (now_s, odometry.speed_mps)
        lost_mps = then_mps - odometry.speed_mps
        return (
            self._fail(lost_mps)
            if lost_mps > _APART_MPS + _MOST_DECELERATION_M_S2 * (now_s - then_s)
            else 0.0
        )

    def by_receiver(self, speed_mps: float, now_s: float) -> float:
        """The same, by a speed that the receiver has measured."""
        step_s, self._fixed_s = min(now_s - self._fixed_s, _LONGEST_STEP_S), now_s
        if now_s > self._rolled_s + _LONGEST_STEP_S:
            return 0.0
        self._silent_m = self._silent_m + speed_mps * step_s if speed_mps > _MOVES_ABOVE_MPS else 0.0
        apart_mps = abs(speed_mps - self._wheel_mps)
        is_silent = self._silent_m > _SILENT_FOR_M and not self._wheel_mps
        if is_silent or apart_mps > _APART_MPS + ODOMETRY_SHARE * speed_mps:
            return self._fail(apart_mps)
        agrees = speed_mps > _AGREES_ABOVE_MPS and apart_mps < 2 * ODOMETRY_SHARE * speed_mps
        self._agreed_s = min(self._agreed_s, now_s) if agrees else math.inf
        self.fails &= now_s < self._agreed_s + _AGREES_FOR_S
        return 0.0

    def _fail(self, apart_mps: float) -> float:
        has_failed, self.fails, self._agreed_s = self.fails, True, math.inf
        return 0.0 if has_failed else apart_mps * _NOTICED_WITHIN_S + _SILENT_FOR_M
