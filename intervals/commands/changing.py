"""What `timetable add` and `mend` share: a day is read from a file, and written back with its other days."""

from dataclasses import dataclass, replace
from pathlib import Path

from dispatching.plan import Plan
from intervals.commands.inputs import PracticeOptions, load_plan, timetable_path
from radioblock.commands.output import note
from radioblock.exchange.timetables.opening import has_calendar, read_trains
from radioblock.exchange.timetables.table import write_timetable_table
from radioblock.files.disk import refuse_other_format, refuse_to_overwrite
from radioblock.language import tr
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.model import Timetable, Train
from radioblock.units import parse_date


@dataclass(frozen=True)
class OpenDay:
    plan: Plan
    other_days: Timetable
    """A table's trains that do not run on the day."""
    only_then: RunningDays | None
    """The running days of a train that has been fitted to this day of several."""
    output: Path

    def write(self, timetable: Timetable) -> None:
        notes: list[str] = []
        trains = sorted(
            (*timetable, *self.other_days), key=lambda train: (train.first.leaves_s, train.number)
        )
        write_timetable_table(tuple(map(as_listed, trains)), self.output, notes)
        if self.other_days:
            notes.append(
                tr("Trains of other days, written as they were: {count}.", count=len(self.other_days))
            )
        note(*notes)


def open_day(
    name: str, path: Path | None, date: str | None, options: PracticeOptions, output: Path
) -> OpenDay:
    refuse_other_format(output, ".csv", ".xlsx")
    refuse_to_overwrite(output, options.settings)
    plan = load_plan(name, path, date, options, output)
    path = timetable_path(plan.line, name, path)
    if date is None or has_calendar(path):
        return OpenDay(plan, (), None, output)
    day, trains = parse_date(date), read_trains(path, plan.line, None, [], plan.practice.vehicles)
    others = tuple(train for train in trains if train.days and not train.days.includes(day))
    return OpenDay(plan, others, RunningDays.on([day]) if others else None, output)


def as_listed(train: Train) -> Train:
    """Without the dopravny whose times were only worked out, which reading works out again."""
    return replace(train, calls=tuple(call for call in train.calls if call.stops or not call.estimated))
