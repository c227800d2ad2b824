"""What can be said against a fix without the map: by its own figures, and by the fixes before it."""

import math
from typing import Final

from terminal.events import Fix
from terminal.positioning.locator.doubts import Doubt
from terminal.positioning.locator.limits import MAX_ERROR_M, MAX_SPEED_MPS

_SPEED_STEP_MPS: Final = 2.0
_SPEED_STEP_M_S2: Final = 3.0
_FROZEN_AFTER_M: Final = 2.0
_FROZEN_ABOVE_MPS: Final = 0.5
_LATE_S: Final = 2.0
_CLOCKS_PART: Final = 0.25
"""How fast the delay of fixes may grow before they are refused."""
_CLOCKS_DRIFT: Final = 0.002
_MOST_BEHIND_S: Final = 5.0
"""How fast it may grow before that is allowed for, and by how much in all while the train moves."""
_GUESSING_MPS: Final = 0.2
_GUESSING_M_S2: Final = 0.01
"""A receiver that reckons without satellites errs in its speed, and by the bias of its accelerometer."""
_SOBER_AFTER_S = (10.0, 60.0)


class Screening:
    def __init__(self, dates_s: tuple[float, float], *, measured_speeds: bool) -> None:
        self._dates_s, self._measured_speeds = dates_s, measured_speeds
        self._last: Fix | None = None
        self._last_s = -math.inf
        self._delay_s = self._least_delay_s = math.inf
        self.behind_s = 0.0
        """How much later than at their best the fixes come, as when a serial line has a backlog."""
        self._unmoved_m = 0.0
        self._guessing_since_s = self._guessed_s = -math.inf
        self._step_s, self._refused_s = math.inf, 0.0
        self.since_passed_s = math.inf
        """From the last fix that passed to this one, by the receiver's clock if it has one."""

    def doubt(self, fix: Fix, now_s: float) -> Doubt | None:
        if not (0 < fix.error_m <= MAX_ERROR_M and abs(fix.lat) <= 90 and abs(fix.lon) <= 180):
            return Doubt.POOR
        if not 0 <= fix.speed_mps <= MAX_SPEED_MPS:
            return Doubt.SPEED
        doubt = self._by_the_one_before(fix, now_s)
        self.since_passed_s = self._refused_s + self._step_s
        self._refused_s = self.since_passed_s if doubt else 0.0
        return doubt

    def _by_the_one_before(self, fix: Fix, now_s: float) -> Doubt | None:
        last, waited_s = self._last, now_s - self._last_s
        self._last, self._last_s, self._step_s = fix, now_s, waited_s
        if fix.guessed:
            if not self.guessing_m(now_s):
                self._guessing_since_s = now_s - (waited_s if last else 0.0) - 0.1
            self._guessed_s = now_s
        if fix.time_s is not None and (doubt := self._by_its_time(fix.time_s, last, waited_s, now_s)):
            return doubt
        if last is None:
            return None
        fastest_mps = max(fix.speed_mps, last.speed_mps)
        if fix.lat != last.lat or fix.lon != last.lon:
            self._unmoved_m = 0.0
        elif fastest_mps > _FROZEN_ABOVE_MPS:
            self._unmoved_m += fastest_mps * self._step_s
        if self._unmoved_m > _FROZEN_AFTER_M:
            return Doubt.FROZEN
        leaps = abs(fix.speed_mps - last.speed_mps) > _SPEED_STEP_MPS + _SPEED_STEP_M_S2 * self._step_s
        if not (leaps and self._measured_speeds):
            return None
        self._unmoved_m = math.inf  # no train stops so, and until the place changes the receiver has frozen
        return Doubt.SPEED

    def guessing_m(self, now_s: float) -> float:
        """How far the receiver's dead reckoning may have strayed."""
        time_s = self._guessing_s(now_s)
        return (_GUESSING_MPS + _GUESSING_M_S2 * time_s / 2) * time_s

    def guessing_mps(self, now_s: float) -> float:
        """How far out the speed of a guessing receiver may be."""
        time_s = self._guessing_s(now_s)
        return time_s and _GUESSING_MPS + _GUESSING_M_S2 * time_s

    def _guessing_s(self, now_s: float) -> float:
        """For how long it has guessed.

        A receiver goes on from a wrong guess for a while after it claims satellites again, so this lasts.
        """
        if now_s - self._guessed_s > _SOBER_AFTER_S[1]:
            return 0.0
        if now_s - self._guessed_s > max((self._guessed_s - self._guessing_since_s) / 2, _SOBER_AFTER_S[0]):
            return 0.0
        return now_s - self._guessing_since_s

    def _by_its_time(self, time_s: float, last: Fix | None, waited_s: float, now_s: float) -> Doubt | None:
        if not self._dates_s[0] <= time_s <= self._dates_s[1]:
            return Doubt.BAD_DATE
        delay_s, usual_s = now_s - time_s, self._delay_s + _CLOCKS_PART * waited_s
        self._delay_s = min(delay_s, usual_s)
        if last is None or last.time_s is None:
            return None
        if abs(time_s - last.time_s - waited_s) > 60:
            self._delay_s = self._least_delay_s = delay_s
            return Doubt.BAD_DATE
        if time_s <= last.time_s:
            self._least_delay_s = delay_s  # its clock has been set
            return Doubt.STALE
        self._least_delay_s = min(delay_s, self._least_delay_s + _CLOCKS_DRIFT * waited_s)
        self.behind_s = delay_s - self._least_delay_s
        if self.behind_s > _MOST_BEHIND_S and last.speed_mps > _FROZEN_ABOVE_MPS:
            return Doubt.STALE
        if delay_s > usual_s + _LATE_S:
            return Doubt.STALE
        self._step_s = time_s - last.time_s
        return None
