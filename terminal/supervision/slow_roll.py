"""A roll too slow to show as a speed. The locator takes it for a drift, but here the roll must be feared."""

from typing import Final

from radioblock.movement.position import Position
from terminal.supervision.speed import STANDSTILL_MPS

_NEAR_M: Final = 8.0
_AT_MOST_MPS: Final = 0.18
"""Above this it shows as a speed. A receiver's faults mostly move its fixes faster."""


class SlowRoll:
    def __init__(self) -> None:
        self._stood_at: Position | None = None
        self._near_s, self.is_seen = 0.0, False

    def begin_anew(self) -> None:
        self._stood_at, self.is_seen = None, False

    def watch(self, antenna: Position, speed_mps: float, now_s: float) -> None:
        """`antenna` is the fix's own interval, with nothing allowed for a drift."""
        if self._stood_at is None or speed_mps >= STANDSTILL_MPS:
            self._stood_at, self._near_s, self.is_seen = antenna, now_s, False
            return
        first = self._stood_at
        if (away_m := abs(antenna.middle_m - first.middle_m)) < _NEAR_M:
            self._near_s = now_s
        is_displaced = not antenna.overlaps(first)
        self.is_seen = is_displaced and away_m - _NEAR_M <= _AT_MOST_MPS * (now_s - self._near_s)
