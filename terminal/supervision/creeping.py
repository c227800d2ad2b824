"""Roll-away and reverse protection: a train may creep 2 m backwards, or with its controller in neutral.

Without an odometer, a movement backwards shows only after 5 m.
"""

from typing import Final

from radioblock.radio.messages import Brake
from terminal.supervision.speed import STANDSTILL_MPS

ALLOWED_M: Final = 2.0
_LONGEST_STEP_S: Final = 2.0
_TELLS_THE_WAY_M = (5.0, 15.0)
"""Between these distances from a stand, GNSS alone tells which way the train has set off."""
_Ends = tuple[float, float]


class Creeping:
    def __init__(self) -> None:
        self._is_neutral = self._stood_in_neutral = False
        self._rolled_m = self._back_m = self._last_s = 0.0
        self._stood_at_m: _Ends | None = None
        self._since_the_stand_m = 0.0

    def sense_controller(self, *, is_neutral: bool) -> None:
        self._is_neutral = is_neutral

    def wheels_turned(self, moved_m: float) -> None:
        self._back_m = max(self._back_m - moved_m, 0.0)

    def acknowledge_intervention(self) -> None:
        self._rolled_m = self._back_m = 0.0

    def check(
        self, speed_mps: float | None, ahead_m: _Ends | None, now_s: float, *, may_reverse: bool
    ) -> Brake | None:
        """A train that coasts in neutral is not rolling away. One that stood in neutral, and moves, is.

        `ahead_m` is the two ends of its position, counted in the permission's direction.
        """
        step_s, self._last_s = min(now_s - self._last_s, _LONGEST_STEP_S), now_s
        stands = speed_mps is not None and speed_mps < STANDSTILL_MPS
        self._stood_in_neutral = self._is_neutral and (self._stood_in_neutral or stands)
        if not self._stood_in_neutral:
            self._rolled_m = 0.0
        elif speed_mps and not stands:
            self._rolled_m += speed_mps * step_s
        if may_reverse:
            self._back_m = 0.0
        if self._rolled_m > ALLOWED_M:
            return Brake.ROLL_AWAY
        runs_back = self._sets_off_backwards(speed_mps, None if may_reverse else ahead_m, step_s)
        return Brake.WRONG_WAY if self._back_m > ALLOWED_M or runs_back else None

    def _sets_off_backwards(self, speed_mps: float | None, ahead_m: _Ends | None, step_s: float) -> bool:
        """Its place has gone back by about as far as its speed says that it has moved."""
        if speed_mps is None or ahead_m is None or speed_mps < STANDSTILL_MPS:
            self._stood_at_m, self._since_the_stand_m = ahead_m, 0.0
            return False
        moved_m = self._since_the_stand_m = self._since_the_stand_m + speed_mps * step_s
        if self._stood_at_m is None or not _TELLS_THE_WAY_M[0] <= moved_m <= _TELLS_THE_WAY_M[1]:
            return False
        # Inside a sharp bend the interval widens to one side, which moves one end and no train.
        back_m = min(stood_m - now_m for stood_m, now_m in zip(self._stood_at_m, ahead_m, strict=True))
        return abs(back_m - moved_m) < moved_m / 2
