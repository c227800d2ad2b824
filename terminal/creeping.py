"""Roll-away and reverse protection: a train may creep 2 m backwards, or with its controller in neutral."""

from radioblock.messages import Brake
from terminal.supervision import STANDSTILL_MPS

ALLOWED_M = 2.0
_LONGEST_STEP_S = 2.0


class Creeping:
    def __init__(self) -> None:
        self.neutral = False
        self._stood_in_neutral = False
        self._rolled_m = self._back_m = self._last_s = 0.0

    def wheels_turned(self, moved_m: float) -> None:
        self._back_m = max(self._back_m - moved_m, 0.0)

    def forgive(self) -> None:
        self._rolled_m = self._back_m = 0.0

    def check(self, speed_mps: float | None, now_s: float, *, may_reverse: bool) -> Brake | None:
        """A train that coasts in neutral is not rolling away. One that stood in neutral, and moves, is."""
        step_s, self._last_s = min(now_s - self._last_s, _LONGEST_STEP_S), now_s
        stands = speed_mps is not None and speed_mps < STANDSTILL_MPS
        self._stood_in_neutral = self.neutral and (self._stood_in_neutral or stands)
        if not self._stood_in_neutral:
            self._rolled_m = 0.0
        elif speed_mps and not stands:
            self._rolled_m += speed_mps * step_s
        if may_reverse:
            self._back_m = 0.0
        if self._rolled_m > ALLOWED_M:
            return Brake.ROLL_AWAY
        return Brake.WRONG_WAY if self._back_m > ALLOWED_M else None
