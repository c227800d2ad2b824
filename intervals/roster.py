"""Rosters: the fewest units that can work a day's trains, and where each waits between two of them.

A unit stays where a train has left it: no empty run is planned. Trains with a `unit` keep to it.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from radioblock.line.model import Direction, Dopravna
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.model import Timetable, Train
from radioblock.timetable.workings import TURNAROUND_S
from radioblock.units import DAY_S

RUN_ROUND_S = 600
"""Ours: the least time for a locomotive to change ends."""


class Stand(NamedTuple):
    """Where a unit is between two trains."""

    place: Dopravna
    vehicle: str
    is_beyond: bool
    """It has left the line there."""


class Turn(NamedTuple):
    before: Train
    after: Train
    overnight: bool = False
    """`after` is a train of the next day."""

    @property
    def place(self) -> Dopravna:
        return _left_at(self.before).place

    @property
    def from_s(self) -> float:
        return self.before.last.due_s

    @property
    def to_s(self) -> float:
        return self.after.first.leaves_s + DAY_S * self.overnight

    @property
    def is_on_the_line(self) -> bool:
        return _left_at(self.before) == _needed_at(self.after) and not _left_at(self.before).is_beyond

    @property
    def reverses(self) -> bool:
        return _last_direction(self.before) is not self.after.first_direction

    @property
    def runs_round(self) -> bool:
        return self.reverses and self.before.vehicle.hauled and self.is_on_the_line

    @property
    def least_s(self) -> float:
        return least_turn_s(self.before.vehicle, reverses=self.reverses)


@dataclass(frozen=True)
class Roster:
    units: dict[str, tuple[Train, ...]]
    """Each unit's trains, in order."""

    @property
    def turns(self) -> list[Turn]:
        return [Turn(*pair) for trains in self.units.values() for pair in itertools.pairwise(trains)]

    def nights(self, next_day: "Roster") -> list[Turn]:
        """Each unit's last train, with the first that it can work on the next day from the same place."""
        standing: dict[Stand, list[Train]] = defaultdict(list)
        for train in sorted((trains[-1] for trains in self.units.values()), key=lambda each: each.last.due_s):
            standing[_left_at(train)].append(train)
        nights = []
        for train in sorted((trains[0] for trains in next_day.units.values()), key=_leaves_s):
            there = standing[_needed_at(train)]
            if there and (night := Turn(there[0], train, True)).from_s + night.least_s <= night.to_s:
                nights.append(night)
                there.pop(0)
        return nights

    def surplus(self, next_day: "Roster") -> dict[Stand, int]:
        """How many more units end the day at a place than the next day takes from it, or how many fewer."""
        counts = Counter(_left_at(trains[-1]) for trains in self.units.values())
        counts.subtract(_needed_at(trains[0]) for trains in next_day.units.values())
        return {stand: count for stand, count in counts.items() if count and not stand.is_beyond}

    def still_out(self, next_day: "Roster") -> Counter[Stand]:
        """The units that come to a place too late for the next day's train from it. Each takes one more."""
        ending = Counter(_left_at(trains[-1]) for trains in self.units.values())
        beginning = Counter(_needed_at(trains[0]) for trains in next_day.units.values())
        return (ending & beginning) - Counter(_left_at(night.before) for night in self.nights(next_day))

    def named(self, timetable: Timetable) -> Timetable:
        """The timetable with each train's unit written in."""
        names = {train.number: name for name, trains in self.units.items() for train in trains}
        return tuple(replace(train, unit=names[train.number]) for train in timetable)


def least_turn_s(vehicle: Vehicle, *, reverses: bool) -> float:
    return RUN_ROUND_S if vehicle.hauled and reverses else TURNAROUND_S


def roster(timetable: Timetable, buffer_s: float = 0.0) -> Roster:
    stated: dict[str, list[Train]] = defaultdict(list)
    worked_out: list[list[Train]] = []
    standing: dict[Stand, list[list[Train]]] = defaultdict(list)
    for train in sorted(timetable, key=_leaves_s):
        if train.unit:
            stated[train.unit].append(train)
            continue
        there = standing[_needed_at(train)]
        if unit := _unit_for(train, there, buffer_s):
            there[:] = [each for each in there if each is not unit]
        else:
            worked_out.append(unit := [])
        unit.append(train)
        standing[_left_at(train)].append(unit)
    units = stated | dict(zip(_free_names(set(stated)), worked_out, strict=False))
    return Roster({name: tuple(trains) for name, trains in units.items()})


def without_units(timetable: Timetable) -> Timetable:
    return tuple(replace(train, unit=None) for train in timetable)


def turns_and_nights(timetable: Timetable, next_day: Timetable) -> list[Turn]:
    today = roster(timetable)
    return today.turns + today.nights(today if next_day is timetable else roster(next_day))


def _unit_for(train: Train, standing: list[list[Train]], buffer_s: float) -> list[Train] | None:
    """The one that has waited longest. But one that could not yet leave the other way goes first, since it
    is of least use to the trains to come. So no other pairing needs fewer units.
    """

    def ready_s(unit: list[Train], direction: Direction) -> float:
        turn_s = least_turn_s(train.vehicle, reverses=_last_direction(unit[-1]) is not direction)
        return unit[-1].last.due_s + turn_s + buffer_s

    def rank(unit: list[Train]) -> tuple[float, float]:
        otherwise_s = ready_s(unit, train.first_direction.opposite)
        return -otherwise_s if otherwise_s > leaves_s else math.inf, unit[-1].last.due_s

    leaves_s = train.first.leaves_s
    ready = (unit for unit in standing if ready_s(unit, train.first_direction) <= leaves_s)
    return min(ready, key=rank, default=None)


def _free_names(taken: set[str]) -> Iterator[str]:
    return (name for number in itertools.count(1) if (name := str(number)) not in taken)


def _leaves_s(train: Train) -> float:
    return train.first.leaves_s


def _last_direction(train: Train) -> Direction:
    return Direction.UP if train.last.place.x_m > train.calls[-2].place.x_m else Direction.DOWN


def _left_at(train: Train) -> Stand:
    assert isinstance(train.last.place, Dopravna)
    return Stand(train.last.place, train.vehicle.name, train.last.departure_s is not None)


def _needed_at(train: Train) -> Stand:
    assert isinstance(train.first.place, Dopravna)
    return Stand(train.first.place, train.vehicle.name, train.first.arrival_s is not None)
