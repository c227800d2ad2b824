"""Place against distance, over the whole run since the last sure place.

A drift too slow for a trail to refuse adds up here, and the interval reaches back by that much: either the
fixes are right, or the speeds are. What has added up is let go of only where the railway gives a reason:

    a confirmed stop, or a level crossing passed    says between which places the train is
    a bend, with fixes that have kept steady        an error that stood still would have left the track there

A bend says nothing against fixes that slide along the track itself. So it excuses only what the map and the
speeds can be out by over that distance, and what came in one leap.
"""

import math
import statistics
from collections import deque
from typing import Final

from radioblock.line.course import Match

NOISE_M: Final = 6.0
"""A change of residue that the interval's own width covers."""
MOST_STRETCH_M: Final = 40.0
_SAMPLE_EVERY_S: Final = 5.0
_SAMPLES: Final = 36
_AVERAGED: Final = 6
_STEADY_WITHIN_M: Final = 10.0
_BEND_DEGREES: Final = 30.0
_SCALE_ERROR: Final = 0.003
_MOST_SCALE_ERROR_M: Final = 20.0
_LEAP_M: Final = 20.0


class LongRun:
    def __init__(self) -> None:
        self.drift_m = 0.0
        """How far up of the train the fixes are, if its speeds are right."""
        self._last: tuple[float, float, float] | None = None
        """The place, the residue, and all that was unmeasured, at the last fix."""
        self._samples: deque[tuple[float, tuple[float, float]]] = deque(maxlen=_SAMPLES)
        """The drift and the track's bearing, over the last three minutes."""
        self._sampled_s = -math.inf
        self._scale_error_m = self._leapt_m = 0.0

    @property
    def stretch_m(self) -> tuple[float, float]:
        """How much further down, and up, the train may be than the fixes have it."""
        return max(self.drift_m - NOISE_M, 0.0), max(-self.drift_m - NOISE_M, 0.0)

    def take(self, match: Match, residue_m: float, unmeasured_m: float, now_s: float) -> None:
        """`unmeasured_m` is all that the distance run may have missed since the start, in gaps."""
        if self._last:
            x_m, before_m, unmeasured_before_m = self._last
            step_m = residue_m - before_m
            self.drift_m = _towards_zero(self.drift_m + step_m, unmeasured_m - unmeasured_before_m)
            run_m = abs(match.x_m - x_m - step_m)
            self._scale_error_m = min(self._scale_error_m + _SCALE_ERROR * run_m, _MOST_SCALE_ERROR_M)
            self._leapt_m = min(self._leapt_m + abs(step_m) * (abs(step_m) > _LEAP_M), abs(self.drift_m))
        self._last = (match.x_m, residue_m, unmeasured_m)
        if now_s >= self._sampled_s + _SAMPLE_EVERY_S:
            if now_s > self._sampled_s + 3 * _SAMPLE_EVERY_S:
                self._samples.clear()
            self._samples.append((self.drift_m, match.bearing))
            self._sampled_s = now_s
            self._take_a_bend()

    def antenna_moves(self) -> None:
        """The next fix may be anywhere on the train. It has drifted as far as this one."""
        self._last = None

    def confirm(self, low_m: float, high_m: float) -> None:
        """At the last fix, the antenna was between these."""
        if self._last is None:
            return
        least_m, most_m = self._last[0] - high_m, self._last[0] - low_m
        if not least_m - NOISE_M <= self.drift_m <= most_m + NOISE_M:
            # The speeds have the train where it is not. So go by the fixes, as far as they allow.
            self._let_go(self.drift_m - min(max(0.0, least_m), most_m))

    def _take_a_bend(self) -> None:
        if len(self._samples) < _SAMPLES or abs(self.drift_m) < NOISE_M / 2:
            return
        drifts_m, bearings = zip(*self._samples, strict=True)
        means_m = [statistics.fmean(drifts_m[at : at + _AVERAGED]) for at in range(0, _SAMPLES, _AVERAGED)]
        (east, north), straight = bearings[0], math.cos(math.radians(_BEND_DEGREES))
        has_bent = any(east * each[0] + north * each[1] < straight for each in bearings)
        if has_bent and max(means_m) - min(means_m) <= _STEADY_WITHIN_M:
            # Only what was there when they began to keep steady: a drift may have set in since.
            excused_m = min(abs(means_m[0]), self._leapt_m + self._scale_error_m)
            self._scale_error_m = min(self._scale_error_m, self._leapt_m + self._scale_error_m - excused_m)
            self._leapt_m = max(self._leapt_m - excused_m, 0.0)
            self._let_go(math.copysign(excused_m, means_m[0]))

    def _let_go(self, of_m: float) -> None:
        self.drift_m -= of_m
        self._samples = deque(((each_m - of_m, bearing) for each_m, bearing in self._samples), _SAMPLES)


def _towards_zero(value_m: float, by_m: float) -> float:
    return math.copysign(max(abs(value_m) - by_m, 0.0), value_m)
