"""Supervision of a shunting move, which goes both ways and must stay inside the dopravna's boards."""

import math
from typing import Final

from radioblock.line.model import Direction, Line
from radioblock.line.profile import Profile
from radioblock.movement.braking import Brakes, Curve
from radioblock.movement.permission import Permission
from radioblock.movement.position import Position
from radioblock.movement.supervised import must_brake, permitted_mps
from radioblock.radio.messages import Brake
from terminal.supervision.speed import STANDSTILL_MPS, Overspeed, Status, status_of
from terminal.supervision.way import may_be_in

_HEADING_FROM_M: Final = 3.0


class ShuntingSupervision:
    def __init__(self, line: Line, held: Permission, brakes: Brakes) -> None:
        self._place, self._length_m = line.dopravny[held.end_place], held.length_m
        profile = Profile(line, (), [held.end_place], Direction.UP)
        steepest = max(map(abs, profile.rises.values))
        self.brakes, self._curve = brakes, Curve(brakes, -steepest)
        self.status = Status.NORMAL
        self._limit_mps = min(profile.speeds.values)
        self._overspeed = Overspeed()
        self._heading: Direction | None = None
        self._anchor_m: float | None = None
        self.permitted_mps = self.curve_mps = self.announced_mps = self.announced_in_m = 0.0

    def acknowledge_intervention(self) -> None:
        self._overspeed = Overspeed()

    def check(
        self, position: Position, speed_mps: float, ceiling_mps: float, now_s: float, gain_m_s2: float = 0.0
    ) -> Brake | None:
        if self._anchor_m is None or speed_mps < STANDSTILL_MPS:
            self._heading, self._anchor_m = None, position.middle_m
        elif abs(moved_m := position.middle_m - self._anchor_m) > _HEADING_FROM_M:
            self._heading, self._anchor_m = Direction(int(math.copysign(1, moved_m))), position.middle_m
        # The cab may be at either end, so the whole train is allowed for towards both boards.
        room_m = {
            Direction.UP: self._place.board_x(Direction.UP) - position.high_m - self._length_m,
            Direction.DOWN: position.low_m - self._length_m - self._place.board_x(Direction.DOWN),
        }
        # Until it has moved a little, it is given the benefit of the doubt, or it could never leave a board.
        ahead_m = room_m[self._heading] if self._heading else max(room_m.values())
        self.curve_mps = permitted_mps(self._curve, ahead_m, gain_m_s2)
        self.permitted_mps = min(ceiling_mps, self._limit_mps, self.curve_mps)
        self.status = status_of(speed_mps, self.permitted_mps)
        self.announced_in_m = max(ahead_m, 0)
        if not may_be_in(self._place, position):
            return Brake.WRONG_PLACE
        if must_brake(self._curve, speed_mps, ahead_m, gain_m_s2):
            return Brake.END_OF_PERMISSION
        return Brake.OVERSPEED if self._overspeed.lasts(speed_mps, self.permitted_mps, now_s) else None
