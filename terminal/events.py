"""Everything that can happen to a terminal: what the train tells it, and the keys that the driver presses."""

from dataclasses import dataclass
from typing import NamedTuple

from radioblock.messages import Request


class Fix(NamedTuple):
    """A new fix from the receiver, whose antenna is over the leading cab."""

    lat: float
    lon: float
    error_m: float
    """The receiver's own estimate, at 95 %."""
    speed_mps: float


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
class Arrived:
    """The manual release: the driver says that the whole train stands in this dopravna."""

    number: int


@dataclass(frozen=True, slots=True)
class Acknowledge:
    """Of a new permission, or of the terminal's braking."""


@dataclass(frozen=True, slots=True)
class StandsShort:
    """The driver's answer to a taking back, where the terminal cannot tell."""

    short: bool


@dataclass(frozen=True, slots=True)
class Withdraw:
    """The driver gives up a request that is still waiting."""


Key = Request | Arrived | Acknowledge | StandsShort | Withdraw
Event = Fix | Tick | Traction | Integrity | Key
