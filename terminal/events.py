"""Everything that can happen to a terminal: what the train tells it, and the keys that the driver presses."""

from dataclasses import dataclass
from typing import NamedTuple

from radioblock.radio.messages import Request


class Fix(NamedTuple):
    """A new fix from the receiver. It is the place of the antenna."""

    lat: float
    lon: float
    error_m: float
    """The receiver's own estimate, at 95 %."""
    speed_mps: float
    time_s: float | None = None
    """The seconds since 1970, by the receiver's clock."""
    guessed: bool = False
    """The receiver says that it is dead reckoning."""
    age_s: float = 0.0
    """How long ago the antenna was there, at least."""


class Odometry(NamedTuple):
    """How far the wheels have turned since the last such event: negative if away from the leading cab."""

    moved_m: float
    speed_mps: float
    tells_the_way: bool = True
    """If the odometer cannot tell the way, `moved_m` is never negative."""


@dataclass(frozen=True, slots=True)
class Tick:
    """Time has passed."""


@dataclass(frozen=True, slots=True)
class Traction:
    """The driver has opened the power controller."""


@dataclass(frozen=True, slots=True)
class Integrity:
    intact: bool


@dataclass(frozen=True, slots=True)
class Controller:
    neutral: bool


@dataclass(frozen=True, slots=True)
class CabChanged:
    """The driver has changed ends."""


@dataclass(frozen=True, slots=True)
class KeyLock:
    """Whether the key to hand points is in its lock."""

    holds_key: bool


@dataclass(frozen=True, slots=True)
class LowAdhesion:
    """The driver says that the rail is slippery, or no longer."""

    on: bool


@dataclass(frozen=True, slots=True)
class Arrived:
    """The manual release: the driver says that the whole train stands in this dopravna."""

    number: int


@dataclass(frozen=True, slots=True)
class Acknowledge:
    """The driver acknowledges a new permission, or the terminal's braking."""


@dataclass(frozen=True, slots=True)
class StopsAt:
    """The driver's answer to the terminal's call: the number of the dopravna where his permission ends."""

    number: int


@dataclass(frozen=True, slots=True)
class StandsShort:
    """The driver's answer to a taking back, where the terminal cannot tell."""

    short: bool


@dataclass(frozen=True, slots=True)
class Withdraw:
    """The driver gives up a request that is still waiting."""


@dataclass(frozen=True, slots=True)
class TakeKey:
    """The driver takes the key from the terminal, to work the next hand points."""


@dataclass(frozen=True, slots=True)
class PointsNormal:
    """The key is back, and the points are in their normal position."""


@dataclass(frozen=True, slots=True)
class CheckCode:
    """A permission that came by voice: into the next dopravna on `track`, or up to its board."""

    place: str
    track: str | None
    code: str


Key = (
    Request
    | Arrived
    | Acknowledge
    | StopsAt
    | StandsShort
    | Withdraw
    | TakeKey
    | PointsNormal
    | CheckCode
    | LowAdhesion
)
Event = Fix | Odometry | Tick | Traction | Integrity | Controller | CabChanged | KeyLock | Key
