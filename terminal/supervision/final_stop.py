"""RB0+ does not supervise the run. But a train that has stopped at its permission's end may only draw up.

Without this, a driver who does not key his arrival could leave again with the brake released.
"""

import math
from typing import Final

from radioblock.movement.braking import Curve
from radioblock.movement.permission import Track
from radioblock.movement.position import Position
from radioblock.movement.supervised import must_brake
from radioblock.radio.messages import Brake
from terminal.supervision.speed import STANDSTILL_MPS
from terminal.supervision.way import Way

_AT_A_BOARD_WITHIN_M: Final = 150.0


class FinalStop:
    def __init__(self) -> None:
        self._stopped_at_step: int | None = None

    def check(
        self, way: Way, curve: Curve, position: Position, speed_mps: float, gain_m_s2: float
    ) -> Brake | None:
        held, most_m = way.permission, way.ahead(position)[1]
        if speed_mps >= STANDSTILL_MPS:
            leaves = self._stopped_at_step == held.last_step and must_brake(
                curve, speed_mps, way.end_m - most_m, gain_m_s2
            )
            return Brake.END_OF_PERMISSION if leaves else None
        if isinstance(held.end, Track):
            is_there = most_m - held.length_m >= way.entries_m.get(held.last_step, -math.inf)
        else:
            is_there = most_m >= way.end_m - _AT_A_BOARD_WITHIN_M
        if is_there:
            self._stopped_at_step = held.last_step
        return None
