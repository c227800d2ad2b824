"""A day's trains, and the way that each takes along the line."""

import itertools
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Place
from radioblock.line.spec import PLAIN_TEXT
from radioblock.movement.vehicles import RAILCAR, Vehicle
from radioblock.timetable.calendar import RunningDays

MAX_TRAINS = 5_000
MAX_NUMBER_LENGTH = 16
CHANGE_CAB_S = 60.0
_DWELL_S = (15.0, 30.0)
"""Ours: the least that a stop takes, and the most that a late train spends on one."""
TrainNumber = Annotated[str, Meta(min_length=1, max_length=MAX_NUMBER_LENGTH, pattern=PLAIN_TEXT)]


class TrainKind(StrEnum):
    EXPRESS = "express"
    PASSENGER = "passenger"
    FREIGHT = "freight"
    EMPTY = "empty"


@dataclass(frozen=True, slots=True)
class Connection:
    """A train waits for passengers from `train`, for at most this long after its own departure time."""

    train: str
    wait_s: float


@dataclass(frozen=True, slots=True)
class Call:
    """A train at a place. An arrival at its first place, or a departure from its last, is beyond the line."""

    place: Place
    arrival_s: float | None
    departure_s: float | None
    track: str | None = None
    stops: bool = True
    reports: bool = True
    """By voice, its driver has the duty to report here, if this is a dopravna."""
    estimated: bool = False
    """The timetable gives no time here."""
    variant: str | None = None
    """The track to take if the planned one is not free."""
    connection: Connection | None = None

    @property
    def due_s(self) -> float:
        due_s = self.arrival_s if self.arrival_s is not None else self.departure_s
        assert due_s is not None
        return due_s

    def later_by(self, by_s: float) -> "Call":
        arrival_s, departure_s = (
            None if each is None else each + by_s for each in (self.arrival_s, self.departure_s)
        )
        return replace(self, arrival_s=arrival_s, departure_s=departure_s)

    @property
    def least_dwell_s(self) -> float:
        """What a late train spends here."""
        return min(max(self.leaves_s - self.due_s, _DWELL_S[0]), _DWELL_S[1]) if self.stops else 0.0

    @property
    def leaves_s(self) -> float:
        return self.departure_s if self.departure_s is not None else self.due_s


@dataclass(frozen=True, slots=True)
class Train:
    number: str
    calls: tuple[Call, ...]
    """Every dopravna on its way, and the halts that it stops at."""
    vehicle: Vehicle = RAILCAR
    stated_kind: TrainKind | None = None
    unit: str | None = None
    """The name of the unit working that it belongs to, if the timetable says."""
    days: RunningDays | None = None
    """None if the timetable does not say, and then it runs on any date."""

    @property
    def kind(self) -> TrainKind:
        return self.stated_kind or (TrainKind.FREIGHT if self.vehicle.hauled else TrainKind.PASSENGER)

    @property
    def has_passengers(self) -> bool:
        return self.kind in (TrainKind.EXPRESS, TrainKind.PASSENGER)

    @property
    def first(self) -> Call:
        return self.calls[0]

    @property
    def last(self) -> Call:
        return self.calls[-1]

    @property
    def first_direction(self) -> Direction:
        return Direction.UP if self.calls[1].place.x_m > self.first.place.x_m else Direction.DOWN

    def later_by(self, by_s: float) -> "Train":
        return replace(self, calls=tuple(call.later_by(by_s) for call in self.calls))

    @property
    def dopravna_calls(self) -> list[Call]:
        return [call for call in self.calls if isinstance(call.place, Dopravna)]


Timetable = tuple[Train, ...]


def plan_train(
    line: Line, number: str, calls: list[Call], vehicle: Vehicle = RAILCAR, kind: TrainKind | None = None
) -> Train:
    """A train that also passes the dopravny which `calls` leave out, at times worked out by distance."""
    check_number(number)
    if len(calls) < 2:
        raise InputError(tr("Train {train} has only one place on the line.", train=number))
    for call in (calls[0], calls[-1]):
        if not isinstance(call.place, Dopravna):
            raise InputError(
                tr(
                    "Train {train} begins or ends at {name}, which is only a halt.",
                    train=number,
                    name=call.place.name,
                )
            )
    complete = [calls[0]]
    for start, end in itertools.pairwise(calls):
        if start.place is end.place:
            raise InputError(
                tr("Train {train} is at {name} twice in a row.", train=number, name=end.place.name)
            )
        path = line.path(start.place.name, end.place.name)
        complete += [*_passing(path, start.leaves_s, end.due_s), end]
    return Train(number, tuple(complete), vehicle, kind)


def check_number(number: str) -> None:
    if len(number) > MAX_NUMBER_LENGTH or not number.isprintable():
        raise InputError(
            tr("A train number has up to {limit} printable characters.", limit=MAX_NUMBER_LENGTH)
        )


def _passing(path: list[Place], start_s: float, end_s: float) -> list[Call]:
    distances_m = list(itertools.accumulate(abs(b.x_m - a.x_m) for a, b in itertools.pairwise(path)))
    calls = []
    for place, distance_m in zip(path[1:-1], distances_m, strict=False):
        if isinstance(place, Dopravna):
            time_s = round(start_s + (end_s - start_s) * distance_m / distances_m[-1])
            calls.append(Call(place, time_s, time_s, stops=False, estimated=True))
    return calls
