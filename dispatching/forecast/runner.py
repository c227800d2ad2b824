"""A unit's duty, and how far it has come with it."""

from enum import Enum, auto
from math import inf
from typing import Final

from dispatching.forecast.hop import Hop
from dispatching.forecast.proofs import NO_UNIT
from radioblock.timetable.workings import Working


class Asks(Enum):
    LOGIN = auto()
    DEPARTURE = auto()
    ENTRY = auto()
    """It has the section, up to the board."""


# Looking a member up in its enum takes longer than most of the steps that test for one.
LOGIN: Final = Asks.LOGIN
DEPARTURE: Final = Asks.DEPARTURE
ENTRY: Final = Asks.ENTRY


class Duty:
    """A unit's hops, from its login until it is stabled."""

    def __init__(
        self,
        working: Working,
        hops: list[Hop],
        tracks: list[int],
        tracks_when_late: list[int],
        units: dict[int, int],
    ) -> None:
        self.working, self.hops = working, hops
        self.numbers = [train.number for train in working.trains]
        self.tracks, self.tracks_when_late = tracks, tracks_when_late
        """The tracks that it can start from, best first."""
        self.units = units
        """Its bit in the `Proofs` once it has logged in, for each track."""


class Runner:
    """A unit on duty."""

    def __init__(self, duty: Duty, asks: Asks, asks_s: float, ready_s: float, at: int = 0) -> None:
        self.duty = duty
        self.at = at
        self.hop = duty.hops[at]
        self.asks = asks
        self.asks_s = asks_s
        self.ready_s = ready_s
        """When it could leave for its next hop."""
        self.track = -1
        self.from_track = -1
        self.unit = NO_UNIT
        self.left_s = 0.0
        self.arrives_s = 0.0
        """When it will arrive, if it does not have to wait at the board."""
        self.frees: tuple[int, ...] = ()
        """The tracks that its arrival frees."""
        self.unsafe: tuple[int, ...] = ()
        """The tracks that it has been refused since the last grant."""
        self.held_s = -inf
        """A dispatcher holds it until then, or until another train is granted something."""
        self.turned_s = -inf
        """When its unit can start another train."""
        self.ready_known_s = -inf
        """From when a dispatcher can know `ready_s`, which may have a starting delay in it."""

    def unheld_copy(self) -> "Runner":
        copy = Runner(self.duty, self.asks, self.asks_s, self.ready_s, self.at)
        copy.track, copy.from_track, copy.unit = self.track, self.from_track, self.unit
        copy.left_s, copy.arrives_s = self.left_s, self.arrives_s
        copy.frees, copy.unsafe = self.frees, self.unsafe
        copy.turned_s, copy.ready_known_s = self.turned_s, self.ready_known_s
        return copy
