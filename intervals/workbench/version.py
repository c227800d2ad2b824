"""The whole of a planner's work at one moment. It never changes, so undoing is going back to an older one."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

from dispatching.plan import Plan, with_own_vehicles
from intervals.days import as_listed, trains_beside, trains_of_other_days
from radioblock.errors import InputError
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.language import tr
from radioblock.names import hint
from radioblock.timetable.model import Timetable, Train
from radioblock.timetable.workings import impossible_workings


@dataclass(frozen=True, eq=False)
class Version:
    plan: Plan
    date: datetime.date | None = None
    other_days: Timetable = ()
    """A table's trains that do not run on `date`. They are saved as they are."""

    @property
    def table(self) -> Timetable:
        """As it is saved. A unit that cannot work its trains would spoil the file, and is left out."""
        lost = impossible_workings(self.plan.timetable)
        trains = tuple(
            replace(train, unit=None) if train.unit in lost else train for train in self.plan.timetable
        )
        return as_listed(trains, self.other_days)

    @property
    def beside(self) -> Timetable:
        return trains_beside(self.date, self.other_days)

    def train(self, number: str) -> Train:
        for train in self.plan.timetable:
            if train.number == number:
                return train
        known = (train.number for train in self.plan.timetable)
        raise InputError(tr("The timetable has no train {train}.", train=number) + hint(number, known))

    def with_trains(self, *trains: Train) -> "Version":
        ordered = tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))
        return replace(self, plan=self.plan.with_trains(ordered))

    def with_train(self, new: Train) -> "Version":
        """In place of the one that has its number, if any has."""
        return self.with_trains(new, *(train for train in self.plan.timetable if train.number != new.number))

    def opening(self, path: Path, date: datetime.date | None, notes: list[str]) -> "Version":
        """The same line, with the trains of this file."""
        plan = self.plan
        trains = load_timetable(path, plan.line, date, notes, plan.practice.vehicles)
        plan = plan.with_trains(with_own_vehicles(trains, plan.practice))
        return Version(plan, date, trains_of_other_days(path, plan, date))
