"""What is scripted for a day: works on the line, shunting, failures, mistakes."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from centre import orders
from radioblock.line.model import Direction, Section
from sim.scenario.lapses import Lapse
from sim.world.sky import Stray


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
    host_runs_round: bool = False


@dataclass(frozen=True, slots=True)
class WrongPermission:
    train: str
    to: str
    at_s: float
    believes_arrived: str | None = None
    """The dispatcher first enters this train's arrival, though it is still on its way."""
    overrides: str | None = None
    """If refused, he sends the train on sight towards this one."""
    insists: bool = False
    """Asked for a driver's word on the arrival, he invents it."""


class SlipKind(StrEnum):
    FALSE_ARRIVAL = "false-arrival"
    WRONG_TRAIN = "wrong-train"
    """He enters for one train the arrival of the other."""
    EARLY_COUPLING = "early-coupling"
    EARLY_RELEASE = "early-release"
    STOP = "stop"


@dataclass(frozen=True, slots=True)
class Slip:
    """One wrong entry by the dispatcher."""

    kind: SlipKind
    train: str
    at_s: float
    other: str | None = None
    insists: bool = False
    """Asked for a driver's word, he invents it. Otherwise he gives up."""
    lasts_s: float = 0.0
    """Of a STOP."""


@dataclass(frozen=True, slots=True)
class EntryOnSight:
    """The dispatcher sends the train into the closed section that leads `to` a dopravna."""

    train: str
    to: str
    at_s: float


@dataclass(frozen=True, slots=True)
class Obstruction:
    """A works vehicle stands in a closed section."""

    section: Section
    x_m: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Shunting:
    lasts_s: float
    """At the least."""
    length_m: float | None = None
    tells: bool = True
    """The driver enters the new length without being made to."""
    runs_round: bool = False


@dataclass(frozen=True, slots=True)
class Shadow:
    train: str
    start_s: float
    end_s: float


@dataclass(frozen=True, slots=True)
class Drifting:
    train: str
    start_s: float
    ahead_mps: float


@dataclass(frozen=True, slots=True)
class LoggedErrors:
    train: str
    start_s: float
    strays: tuple[Stray, ...]


@dataclass(frozen=True, slots=True)
class Parting:
    train: str
    at_s: float
    rear_m: float | None = None
    """By default, half of the train."""
    leaks_after_s: float = math.inf
    loop_closes_after_s: float = math.inf
    """The integrity loop closes by itself on the front part."""


@dataclass(frozen=True, slots=True)
class Restore:
    at_s: float
    to_s: float
    whole_folder: bool = False
    """So that nothing beside the journal shows that it is an older copy."""


@dataclass(frozen=True, slots=True)
class Events:
    unequipped: frozenset[str] = frozenset()
    extra: frozenset[str] = frozenset()
    """They run, and the centre's timetable does not have them."""
    cancelled: frozenset[str] = frozenset()
    works: tuple[Works, ...] = ()
    shunting: dict[tuple[str, str], Shunting] = field(default_factory=dict)
    """By train and dopravna."""
    delays_s: dict[str, float] = field(default_factory=dict)
    failures: tuple[Failure, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    couplings: tuple[Joining, ...] = ()
    splittings: tuple[Joining, ...] = ()
    outages: tuple[Outage, ...] = ()
    lapses: frozenset[tuple[str, str, Lapse]] = frozenset()
    """By train and place."""
    typed_m: dict[tuple[str, str], float] = field(default_factory=dict)
    """The wrong lengths that drivers type, by train and place."""
    slips: tuple[Slip, ...] = ()
    entries_on_sight: tuple[EntryOnSight, ...] = ()
    obstructions: tuple[Obstruction, ...] = ()
    shadows: tuple[Shadow, ...] = ()
    drifts: tuple[Drifting, ...] = ()
    logged_errors: tuple[LoggedErrors, ...] = ()
    one_antenna: frozenset[str] = frozenset()
    """The trains whose unit has its antenna at the end that first leads, and no pin for a change of cab."""
    partings: tuple[Parting, ...] = ()
    restores: tuple[Restore, ...] = ()
    owns_up: bool = True
    """A driver who sees that he is outside his permission, or has lost his rear, telephones."""
    dispatcher_reacts_s: float = 60.0
    """From the alarm of an overrun to his STOP."""
    wrong_permissions: tuple[WrongPermission, ...] = ()
    slippery: dict[str, Slippery] = field(default_factory=dict)
    weak_points: dict[str, float] = field(default_factory=dict)
    """By dopravna, the km/h above which an entering train derails."""
    sight_m: float = 0.0
    """How far ahead drivers see another train, and brake for it."""
