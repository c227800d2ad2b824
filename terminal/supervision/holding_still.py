"""Whether a train that the terminal holds at rest stays there. A roll may be too slow to show as a speed."""

from typing import Final

from radioblock.movement.position import Position
from terminal.supervision.speed import STANDSTILL_MPS

MOVING_MPS: Final = 1.0
_CREEPS_M: Final = 3.0
_LONGEST_STEP_S: Final = 2.0


class HoldingStill:
    def __init__(self) -> None:
        self.has_stood = self.moves = False
        self._stood_at: Position | None = None
        self._crept_m = self._last_s = 0.0

    def begin_anew(self) -> None:
        """The antenna has changed, or the train has been placed."""
        self._stood_at = None

    def watch(self, position: Position, speed_mps: float, now_s: float) -> None:
        step_s, self._last_s = min(now_s - self._last_s, _LONGEST_STEP_S), now_s
        stands, stood_at = speed_mps < STANDSTILL_MPS, self._stood_at
        self.has_stood |= stands
        self._crept_m = 0.0 if stands else self._crept_m + speed_mps * step_s
        is_displaced = stood_at is not None and not position.overlaps(stood_at)
        self.moves = self.has_stood and (speed_mps > MOVING_MPS or self._crept_m > _CREEPS_M or is_displaced)
        if stands and (stood_at is None or is_displaced or position.width_m < stood_at.width_m / 2):
            self._stood_at = position
