"""The telephone between the drivers and the dispatcher, who knows of the world only what he is told."""

from dataclasses import dataclass
from typing import Protocol

from centre.orders import Cause, Entry
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Throat, Track
from sim.world.rails import Part, ThroatPart
from sim.world.railway import Railway


@dataclass(frozen=True, slots=True)
class Placing:
    """Where a train stands, and which way its driver means to take it."""

    stands_on: Section | Track
    direction: Direction | None = None
    onward: Entry | None = None
    any_track: bool = False
    """It has not reached the points, so another track than that of `onward` would do."""
    shunts: bool = False
    """It is out on the points, and can get back onto its track only by shunting."""


@dataclass(frozen=True, slots=True, eq=False)
class Account:
    """What a driver says of his train."""

    placing: Placing
    trouble: Cause | None
    length_m: float
    brake_percent: int
    vehicle: str | None
    is_whole: bool


class Party(Protocol):
    """A driver, as the telephone has him."""

    @property
    def train(self) -> str | None:
        """None while his unit is off the running tracks."""

    @property
    def vehicle(self) -> str | None: ...

    def ring(self, *, forgotten: bool) -> None:
        """Asks him to call back with an account, once he stands."""

    def free_end(self) -> Direction | None:
        """The end of his track that no other vehicle stands towards."""

    def give_up_terminal(self) -> None: ...


class Telephone:
    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.parties: list[Party] = []
        self.calls: dict[str, Account] = {}
        """By train, the accounts that wait for the dispatcher."""

    def driver_of(self, name: str) -> Party | None:
        """Finds a driver by his train's number, or by his terminal's name."""
        return next(
            (each for each in self.parties if each.train and name in (each.train, each.vehicle)), None
        )

    def has_points_restored(self, throat: Throat) -> bool:
        """He sends someone to them, who cannot move them under a vehicle."""
        part, railway = ThroatPart(throat.place, throat.end), self._railway
        if any(piece.part == part for body in railway.bodies() for piece in body.pieces):
            return False
        railway.rails.points[part].restore()
        return True

    def parts_with_loose_vehicles(self) -> set[Part]:
        """What someone who is sent to look finds: where vehicles stand that nobody drives."""
        return {piece.part for each in self._railway.loose for piece in each.body.pieces}
