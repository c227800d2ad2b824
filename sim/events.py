"""What is scripted for a day: works on the line, shunting, failures, mistakes."""

from dataclasses import dataclass, field
from typing import Literal

from centre import orders
from radioblock.line.model import Direction
from sim.lapses import Lapse


@dataclass(frozen=True, slots=True)
class Slippery:
    grip_m_s2: float
    known: bool
    """Its driver tells the terminal."""


@dataclass(frozen=True, slots=True)
class Works:
    order: orders.Close | orders.Restrict
    start_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Failure:
    train: str
    of: Literal["radio", "terminal"]
    at_s: float


@dataclass(frozen=True, slots=True)
class Outage:
    """A level crossing is faulty."""

    crossing: str
    start_s: float
    end_s: float
    dark: bool = False
    """All its lamps have failed. With any other fault it warns."""


@dataclass(frozen=True, slots=True)
class Breakdown:
    train: str
    at_s: float
    helper: str
    """A later train through the same section. It couples, and takes the failed unit along."""


@dataclass(frozen=True, slots=True)
class Joining:
    """`train` ends by coupling to `host` at `place`, or begins there as a part of it."""

    train: str
    host: str
    place: str
    host_direction: Direction | None = None
    """The way that the host leaves, if it does."""
    host_leaves_first: bool = False


@dataclass(frozen=True, slots=True)
class WrongPermission:
    train: str
    to: str
    at_s: float
    believes_arrived: str | None = None
    """The dispatcher first enters this train's arrival, though it is still on its way."""
    overrides: str | None = None
    """If refused, he sends the train on sight towards this one."""


@dataclass(frozen=True, slots=True)
class Events:
    unequipped: frozenset[str] = frozenset()
    extra: frozenset[str] = frozenset()
    """They run, and the centre's timetable does not have them."""
    cancelled: frozenset[str] = frozenset()
    works: tuple[Works, ...] = ()
    shunting_s: dict[tuple[str, str], float] = field(default_factory=dict)
    """By train and dopravna."""
    delays_s: dict[str, float] = field(default_factory=dict)
    failures: tuple[Failure, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    couplings: tuple[Joining, ...] = ()
    splittings: tuple[Joining, ...] = ()
    outages: tuple[Outage, ...] = ()
    lapses: dict[tuple[str, str], Lapse] = field(default_factory=dict)
    """By train, and the place that it leaves."""
    wrong_permissions: tuple[WrongPermission, ...] = ()
    slippery: dict[str, Slippery] = field(default_factory=dict)
    weak_points: dict[str, float] = field(default_factory=dict)
    """By dopravna, the km/h above which an entering train derails."""
    sight_m: float = 0.0
    """How far ahead drivers see another train, and brake for it."""
