"""Where the train's foremost end is, given where its antenna is.

The antenna lies a known way behind the cab that is in use, and that cab is at one end of the train. So all
depends on which way that cab faces:

    it becomes known     when the train is driven off
    it is reversed       by a change of cab
    it is lost           by a logout, a restart, shunting, or coupling
    it is doubted        while the permission leads the other way, since a change may have gone unseen

While it is unknown or doubted, either end may lead, and the position is wide enough for both.
"""

from typing import Annotated

from msgspec import Meta, Struct

from radioblock.line.model import Direction
from radioblock.messages import Position
from radioblock.permission import MAX_TRAIN_LENGTH_M, Permission

_Metres = Annotated[float, Meta(ge=0, le=MAX_TRAIN_LENGTH_M)]


class Antenna(Struct, frozen=True, forbid_unknown_fields=True):
    behind_cab_m: _Metres = 0.0
    """From the front of the first cab."""
    one_per_cab: bool = True
    """The cab in use has its own antenna switched in, at the same distance from its front."""
    cabs_apart_m: _Metres | None = None
    """From the front of one cab to that of the other. Without it, they are the two ends of the train."""


OVER_THE_CAB = Antenna()


class LeadingEnd:
    def __init__(self, antenna: Antenna, *, senses_cab: bool) -> None:
        self._antenna, self._senses_cab = antenna, senses_cab
        self.facing: Direction | None = None
        """The way that the cab in use faces. The train lies behind it."""
        self._in_other_cab = self._may_have_changed = False
        self._can_learn = senses_cab or antenna.one_per_cab

    @property
    def trails(self) -> Direction | None:
        """The side of the cab on which the train lies."""
        return self.facing.opposite if self.facing and not self._may_have_changed else None

    def leads(self, direction: Direction) -> bool:
        """The cab in use is known to be at the front of a train that runs this way."""
        return self.trails is direction.opposite

    def is_driven(self, direction: Direction) -> None:
        if self.facing is None and self._can_learn:
            self.facing = direction

    def change_cab(self, length_m: float) -> None:
        """The other cab of a locomotive faces its wagons, and says nothing of the side that they are on."""
        is_at_the_far_end = (self._antenna.cabs_apart_m or length_m) >= length_m
        self.facing = self.facing.opposite if self.facing and is_at_the_far_end else None
        self._in_other_cab, self._may_have_changed = not self._in_other_cab, False

    def start_with(self, held: Permission) -> None:
        """The terminal starts under this permission. If it has turned, the antenna may be at the rear."""
        self._can_learn &= self._senses_cab or held.turned_step is None

    def follow(self, before: Permission | None, held: Permission | None) -> None:
        has_coupled = before and held and held.length_m > before.length_m and not held.length_known
        if not (before and held) or held.shunting or has_coupled:
            self.facing, self._may_have_changed = None, False
        elif held.direction and held.direction is not before.direction and self.facing:
            self._may_have_changed = held.direction is not self.facing
        if held is None or held.shunting:
            self._can_learn = self._senses_cab or self._antenna.one_per_cab

    def leap_m(self, length_m: float) -> float:
        """How far the antenna in use may move with a change of cab."""
        return (self._antenna.cabs_apart_m or length_m) * self._antenna.one_per_cab

    def unseen_leap_m(self, length_m: float) -> float:
        """How far it may move with a change that the terminal would not be told of."""
        return 0.0 if self._senses_cab else self.leap_m(length_m)

    def ahead_m(self, direction: Direction, length_m: float) -> tuple[float, float]:
        """The least and the most by which the foremost end is ahead of the antenna."""
        antenna, behind_m = self._antenna, self._antenna.behind_cab_m
        if self._in_other_cab and not antenna.one_per_cab:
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
