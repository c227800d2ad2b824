"""How far the train has run by its odometer, or by the receiver's speed, which comes from the Doppler shift.

Neither says which way. A train turns only by stopping, so the way is settled once after each stop.
"""

import math
from typing import Final

from terminal.events import Odometry
from terminal.positioning.locator.limits import MAX_ACCELERATION_M_S2, MAX_SPEED_MPS, ODOMETRY_SHARE

MAY_TURN_BELOW_MPS: Final = 1.0
_STANDS_BELOW_MPS: Final = 0.15
_SPARSE_AT_REST_S: Final = 15.0
_SETTLES_AFTER_M: Final = 10.0
_DRAWS_UP_M: Final = 3.0
_GUESSED_UP_TO_M: Final = 60.0
_DOPPLER_SHARE: Final = 0.01
_DOPPLER_MPS: Final = 0.05
_ROUGH_SHARE: Final = 0.5
_ROUGH_MPS: Final = 1.0
"""For a speed that was worked out from the fixes themselves."""
_ODOMETER_SILENT_S: Final = 2.0
_MEASURED_WITHIN_S: Final = 3.0
_WHEEL_NOISE_MPS: Final = 0.6
_WHEEL_PRIOR_M: Final = 20.0
_WHEEL_KNOWN_M: Final = 300.0
_WHEEL_MEMORY_M: Final = 20_000.0
_WHEEL_CHANGE: Final = 0.015
_LEARNS_ABOVE_MPS: Final = 5.0


class Reckoning:
    def __init__(self, *, measured_speeds: bool) -> None:
        self._measured_speeds = measured_speeds
        self.run_m = 0.0
        """The distance run along `x_m` since the start."""
        self.unsettled_m = 0.0
        """Since the last stop, while the way is not known."""
        self.slack_m = 0.0
        """The most that `run_m` may have erred since the start."""
        self.unmeasured_m = 0.0
        """The part of that which came in gaps, and not from how exact a speed is."""
        self.wheel_error_m = 0.0
        """By how much `run_m` is ahead of what the receiver's speeds make it, where it is the odometer's."""
        self.scale = 1.0
        """Metres of `x_m` to a metre of track, where the train is. Kilometre posts are not that exact."""
        self._unchecked_m, self._checked = 0.0, (-math.inf, 0.0)
        """What the wheels have run since the last fix that checked them, and that one's time and speed."""
        self.way = self.heading = 0
        """The way that it runs, and that its leading cab faces: 1 is up, and 0 not known."""
        self._last_way, self._is_stopping = 0, False
        self.speed_mps = 0.0
        self.time_s = self._rolled_s = -math.inf
        self._wheel_m = self._true_m = _WHEEL_PRIOR_M
        self._wheel_mps = 0.0

    def has_odometer(self, now_s: float) -> bool:
        return now_s - self._rolled_s <= _ODOMETER_SILENT_S

    def lose_odometer(self, missed_m: float) -> None:
        self._rolled_s = -math.inf
        self.miss(missed_m)

    def by_odometer(self, odometry: Odometry, now_s: float) -> None:
        if not self.has_odometer(now_s) and (odometry.moved_m or self.speed_mps >= MAY_TURN_BELOW_MPS):
            self.miss(self.reach_m(now_s))
        wear = min(max(self._true_m / self._wheel_m, 1 - ODOMETRY_SHARE), 1 + ODOMETRY_SHARE)
        moved_m = abs(odometry.moved_m)
        self._advance(moved_m * wear, (ODOMETRY_SHARE + abs(wear - 1)) * moved_m, odometry.speed_mps * wear)
        self._unchecked_m += moved_m * wear
        self.settle(-self.heading if odometry.moved_m < 0 else self.heading)
        self.time_s = self._rolled_s = now_s
        self._wheel_mps = odometry.speed_mps

    def by_receiver(self, speed_mps: float, step_s: float, now_s: float) -> bool:
        """False if the gap was too long to say how far the train went."""
        speed_mps = speed_mps if speed_mps > _STANDS_BELOW_MPS else 0.0
        step_s = min(max(step_s, now_s - self.time_s - 1), 3_600.0)
        moved_m, unseen_m = (self.speed_mps + speed_mps) / 2 * step_s, MAX_ACCELERATION_M_S2 * step_s**2 / 4
        if not moved_m and step_s <= _SPARSE_AT_REST_S:
            unseen_m = 0.0
        if MAX_ACCELERATION_M_S2 * step_s > self.speed_mps + speed_mps + 2 * MAY_TURN_BELOW_MPS and moved_m:
            self.way, moved_m, unseen_m = 0, 0.0, unseen_m + moved_m  # it may have turned meanwhile
        share, rate_mps = (
            (_DOPPLER_SHARE, _DOPPLER_MPS) if self._measured_speeds else (_ROUGH_SHARE, _ROUGH_MPS)
        )
        self._advance(moved_m, share * moved_m + rate_mps * step_s + unseen_m * (step_s > 1.5), speed_mps)
        self.unmeasured_m += unseen_m * (step_s > _MEASURED_WITHIN_S)
        self.time_s = now_s
        return unseen_m <= _SETTLES_AFTER_M

    def miss(self, by_m: float) -> None:
        """The train may have run this far unseen."""
        self.slack_m += by_m
        self.unmeasured_m += by_m

    def check_wheel(self, speed_mps: float, now_s: float) -> None:
        """Over a long run the receiver's speed is far more exact than a wheel, if the two agree at all."""
        if abs(speed_mps - self.speed_mps) > ODOMETRY_SHARE * speed_mps + _WHEEL_NOISE_MPS:
            return
        (then_s, then_mps), wheel_m = self._checked, self._unchecked_m * self.scale
        self._checked, self._unchecked_m = (now_s, speed_mps), 0.0
        if now_s - then_s > _MEASURED_WITHIN_S:
            self.unmeasured_m += ODOMETRY_SHARE * wheel_m
        else:
            measured_m = (then_mps + speed_mps) / 2 * (now_s - then_s) * self.scale
            self.wheel_error_m += self.way * (wheel_m - measured_m)

    def learn_wheel(self, speed_mps: float) -> None:
        """From a trusted fix. Once the wheel is known, a receiver that says otherwise is not listened to."""
        share = _WHEEL_CHANGE if self._wheel_m > _WHEEL_KNOWN_M else 2 * ODOMETRY_SHARE
        if speed_mps > _LEARNS_ABOVE_MPS and abs(speed_mps - self.speed_mps) < share * speed_mps:
            fade = 1 - speed_mps / _WHEEL_MEMORY_M
            self._wheel_m, self._true_m = (
                self._wheel_m * fade + self._wheel_mps,
                self._true_m * fade + speed_mps,
            )

    def settle(self, way: int) -> None:
        """Fixes the way that the train runs, once it has run far enough to tell."""
        if way and self.unsettled_m >= _SETTLES_AFTER_M:
            self.run_m += way * self.unsettled_m
            self.way, self._last_way, self.unsettled_m = way, way, 0.0
            self._is_stopping = True

    def start_afresh(self) -> bool:
        """Guesses the way of what is unsettled, or gives up on it. True if that was far."""
        lost_m, self.unsettled_m = self.unsettled_m, 0.0
        if (likely := self.heading or self._last_way) and lost_m <= _GUESSED_UP_TO_M:
            self.run_m += likely * lost_m
            self.slack_m += 2 * lost_m
        else:
            self.miss(lost_m)
        return lost_m > _SETTLES_AFTER_M

    def reach_m(self, now_s: float) -> float:
        """How far from the reckoned place the train can be by now, either way."""
        time_s = min(now_s - self.time_s, 3_600.0)
        return min(self.speed_mps + MAX_ACCELERATION_M_S2 * time_s / 2, MAX_SPEED_MPS) * time_s

    def _advance(self, moved_m: float, slack_m: float, speed_mps: float) -> None:
        moved_m *= self.scale
        if self.way:
            self.run_m += self.way * moved_m
        else:
            self.unsettled_m += moved_m
        self.slack_m, self.speed_mps = self.slack_m + slack_m, speed_mps
        if speed_mps < MAY_TURN_BELOW_MPS:
            self.way = 0
        if speed_mps == 0 and self._is_stopping:
            self._is_stopping = False
            if self.unsettled_m < _DRAWS_UP_M:  # the end of the same run
                self.run_m += self._last_way * self.unsettled_m
                self.slack_m, self.unsettled_m = self.slack_m + 2 * self.unsettled_m, 0.0
