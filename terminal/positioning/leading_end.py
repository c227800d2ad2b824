"""Where the train's foremost end is, given where its antenna is.

The antenna lies a known way behind one end of the train: that of the cab in use, or of its locomotive. So all
depends on which way that end faces:

    it becomes known     when the train is driven off
    it is reversed       by a change to a cab at the train's other end
    it is lost           by a logout, a restart, shunting, or coupling
    it is doubted        once the train has turned, if a change of cab would go unseen

While it is unknown or doubted, either end may lead, and the position is wide enough for both.
"""

from radioblock.line.model import Direction
from radioblock.movement.permission import Permission
from radioblock.movement.position import Position
from terminal.positioning.antenna import Antenna


class LeadingEnd:
    def __init__(self, antenna: Antenna, *, senses_cab: bool) -> None:
        self._antenna, self._senses_cab = antenna, senses_cab
        self.facing: Direction | None = None
        """The way that the antenna's end of the train faces. The train lies behind it."""
        self._in_other_cab = self._in_inner_cab = False
        """The inner one is a locomotive's that faces its wagons."""
        self._is_doubted = not (senses_cab or antenna.one_per_cab)

    @property
    def trails(self) -> Direction | None:
        """The side of the antenna on which the train lies."""
        return self.facing.opposite if self.facing and not self._is_doubted else None

    @property
    def cab_faces(self) -> Direction | None:
        return self.facing.opposite if self.facing and self._in_inner_cab else self.facing

    def leads(self, direction: Direction) -> bool:
        """The antenna's end is known to be at the front of a train that runs this way."""
        return self.trails is direction.opposite

    def is_driven(self, direction: Direction) -> None:
        if self.facing is None:
            self.facing, self._in_inner_cab = direction, False

    def change_cab(self, length_m: float) -> None:
        self._in_other_cab = not self._in_other_cab
        if (self._antenna.cabs_apart_m or length_m) < length_m:
            self._in_inner_cab = not self._in_inner_cab
        elif self.facing:
            self.facing = self.facing.opposite

    def start_with(self, held: Permission) -> None:
        """The terminal starts under this permission."""
        self._is_doubted |= not self._senses_cab and held.turned_step is not None

    def follow(self, before: Permission | None, held: Permission | None) -> None:
        if held is None or held.shunting:
            self.facing, self._in_inner_cab = None, False
            self._is_doubted = not (self._senses_cab or self._antenna.one_per_cab)
        elif before and held.length_m > before.length_m and (before.on_sight or not held.length_known):
            self.facing = None  # it has coupled, at either end
        elif self.facing and held.direction is self.facing.opposite:
            self._is_doubted |= not self._senses_cab

    def leap_m(self, length_m: float) -> float:
        """How far the antenna in use may move with a change of cab."""
        return (self._antenna.cabs_apart_m or length_m) * self._antenna.one_per_cab

    def unseen_leap_m(self, length_m: float) -> float:
        """How far it may move with a change that the terminal would not be told of."""
        return 0.0 if self._senses_cab else self.leap_m(length_m)

    def ahead_m(self, direction: Direction, length_m: float) -> tuple[float, float]:
        """The least and the most by which the foremost end is ahead of the antenna."""
        antenna, behind_m = self._antenna, self._antenna.behind_cab_m
        second_cab_is_outer = self._in_other_cab != self._in_inner_cab
        if (second_cab_is_outer and not antenna.one_per_cab) or (self._in_inner_cab and antenna.one_per_cab):
            behind_m = max((antenna.cabs_apart_m or length_m) - behind_m, 0.0)
        far_m = max(length_m - behind_m, 0.0)
        if self.trails is None:
            return min(behind_m, far_m), max(behind_m, far_m)
        return (behind_m, behind_m) if self.leads(direction) else (far_m, far_m)

    def front(self, antenna: Position, direction: Direction, length_m: float) -> Position:
        least_m, most_m = self.ahead_m(direction, length_m)
        if not most_m:
            return antenna
        down_m, up_m = sorted((direction * least_m, direction * most_m))
        return Position(antenna.section, antenna.low_m + down_m, antenna.high_m + up_m)
