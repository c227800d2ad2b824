"""What is scripted for a day: works on the line, shunting, failures, mistakes."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple, TypeVar

from centre import orders
from radioblock.line.model import Direction, Section
from sim.scenario.lapses import Lapse
from sim.world.sky import Stray


class Slippery(NamedTuple):
    grip_m_s2: float
    known: bool
    """Its driver tells the terminal."""


class Works(NamedTuple):
    order: orders.Close | orders.Restrict
    start_s: float
    end_s: float


class Failure(NamedTuple):
    train: str
    of: Literal["radio", "terminal"]
    at_s: float


class Outage(NamedTuple):
    """A level crossing is faulty."""

    crossing: str
    start_s: float
    end_s: float
    dark: bool = False
    """All its lamps have failed. With any other fault it warns."""


class Breakdown(NamedTuple):
    train: str
    at_s: float
    helper: str
    """A later train through the same section. It couples, and takes the failed unit along."""


class Joining(NamedTuple):
    """`train` ends by coupling to `host` at `place`, or begins there as a part of it."""

    train: str
    host: str
    place: str
    host_direction: Direction | None = None
    """The way that the host leaves, if it does."""
    host_leaves_first: bool = False
    host_runs_round: bool = False


class WrongPermission(NamedTuple):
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


class Slip(NamedTuple):
    """One wrong entry by the dispatcher."""

    kind: SlipKind
    train: str
    at_s: float
    other: str | None = None
    insists: bool = False
    """Asked for a driver's word, he invents it. Otherwise he gives up."""
    lasts_s: float = 0.0
    """How long a STOP stays in force."""


class EntryOnSight(NamedTuple):
    """The dispatcher sends the train into the closed section that leads `to` a dopravna."""

    train: str
    to: str
    at_s: float


class Obstruction(NamedTuple):
    """A works vehicle stands in a closed section."""

    section: Section
    x_m: float
    end_s: float


class Shunting(NamedTuple):
    lasts_s: float
    """The shortest time that the shunting takes."""
    length_m: float | None = None
    tells: bool = True
    """The driver enters the new length without being made to."""
    runs_round: bool = False


class Shadow(NamedTuple):
    train: str
    start_s: float
    end_s: float


class Drifting(NamedTuple):
    train: str
    at_s: float
    ahead_mps: float


class LoggedErrors(NamedTuple):
    train: str
    at_s: float
    strays: tuple[Stray, ...]


class Parting(NamedTuple):
    train: str
    at_s: float
    rear_m: float | None = None
    """The length that breaks away. By default, half of the train."""
    leaks_after_s: float = math.inf
    loop_closes_after_s: float = math.inf
    """The integrity loop closes by itself on the front part."""


class Restore(NamedTuple):
    at_s: float
    to_s: float
    whole_folder: bool = False
    """The whole folder is put back, so nothing beside the journal shows that it is an older copy."""


@dataclass(frozen=True, slots=True)
class Events:
    unequipped: frozenset[str] = frozenset()
    extra: frozenset[str] = frozenset()
    """Trains that run, though the centre's timetable does not have them."""
    cancelled: frozenset[str] = frozenset()
    works: tuple[Works, ...] = ()
    shunting: dict[tuple[str, str], Shunting] = field(default_factory=dict)
    """The shunting that is to be done, by train and dopravna."""
    delays_s: dict[str, float] = field(default_factory=dict)
    failures: tuple[Failure, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    couplings: tuple[Joining, ...] = ()
    splittings: tuple[Joining, ...] = ()
    outages: tuple[Outage, ...] = ()
    lapses: frozenset[tuple[str, str, Lapse]] = frozenset()
    """The scripted mistakes, each with its train and place."""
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
    """The time from the alarm of an overrun to the dispatcher's STOP."""
    wrong_permissions: tuple[WrongPermission, ...] = ()
    slippery: dict[str, Slippery] = field(default_factory=dict)
    weak_points: dict[str, float] = field(default_factory=dict)
    """By dopravna, the km/h above which an entering train derails."""
    sight_m: float = 0.0
    """How far ahead drivers see another train, and brake for it."""


_Timed = TypeVar("_Timed", Failure, Parting, Drifting, LoggedErrors)


def take_due(pending: list[_Timed], train: str, now_s: float) -> list[_Timed]:
    """Removes from `pending`, and gives, this train's events whose time has come."""
    due = [each for each in pending if each.train == train and each.at_s <= now_s]
    for each in due:
        pending.remove(each)
    return due
