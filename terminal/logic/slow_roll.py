"""A roll too slow to show as a speed. The locator takes it for a drift, but here the roll must be feared."""

from radioblock.messages import Position
from terminal.supervision import STANDSTILL_MPS

_NEAR_M = 8.0
_AT_MOST_MPS = 0.18
"""Above this it shows as a speed. A receiver's faults mostly move its fixes faster."""


class SlowRoll:
    def __init__(self) -> None:
        self._stood_at: Position | None = None
        self._near_s = 0.0

    def begin_anew(self) -> None:
        self._stood_at = None

    def is_seen(self, antenna: Position, speed_mps: float, now_s: float) -> bool:
        """`antenna` is the fix's own interval, with nothing allowed for a drift."""
        if self._stood_at is None or speed_mps >= STANDSTILL_MPS:
            self._stood_at = antenna
        first = self._stood_at
        if (away_m := abs(antenna.middle_m - first.middle_m)) < _NEAR_M:
            self._near_s = now_s
        is_displaced = antenna.high_m < first.low_m or antenna.low_m > first.high_m
        return is_displaced and away_m - _NEAR_M <= _AT_MOST_MPS * (now_s - self._near_s)
