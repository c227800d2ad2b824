"""One day of a timetable that is to be changed, with the trains of its other days kept aside."""

import datetime
import itertools
from dataclasses import replace
from pathlib import Path

from dispatching.plan import Plan
from radioblock.exchange.timetables.opening import has_calendar, read_trains
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.model import Timetable, Train
from radioblock.units import DAY_S

_NIGHT_S = 5 * 3600


def trains_of_other_days(path: Path, plan: Plan, date: datetime.date | None) -> Timetable:
    """Only a table is written back whole. Of CZPTT or GTFS, the day alone is taken."""
    if date is None or has_calendar(path):
        return ()
    trains = read_trains(path, plan.line, None, [], plan.practice.vehicles)
    return tuple(train for train in trains if train.days and not train.days.includes(date))


def days_of_a_new_train(date: datetime.date | None, other_days: Timetable) -> RunningDays | None:
    """It has been fitted to this day alone."""
    return RunningDays.on([date]) if date and other_days else None


def as_listed(*timetables: Timetable) -> Timetable:
    """In order of departure, and without the dopravny whose times reading would work out again."""

    def listed(train: Train) -> Train:
        if not any(call.estimated for call in train.calls):
            return train
        return replace(train, calls=tuple(call for call in train.calls if call.stops or not call.estimated))

    trains = (listed(train) for timetable in timetables for train in timetable)
    return tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))


def trains_beside(date: datetime.date | None, other_days: Timetable) -> Timetable:
    """The other days' trains that run in the night before this date or in the one after, in its own times."""
    beside = []
    for days_on, train in itertools.product((-1, 1), other_days if date else ()):
        from_s, to_s = (each + DAY_S * days_on for each in (train.first.due_s, train.last.leaves_s))
        is_near = to_s > 0 if days_on < 0 else from_s < DAY_S + _NIGHT_S
        if is_near and date and train.days and train.days.includes(date + datetime.timedelta(days_on)):
            number = f"{train.number} ({days_on:+})"
            beside.append(replace(train.later_by(DAY_S * days_on), number=number, unit=None))
    return tuple(beside)
