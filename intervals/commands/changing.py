"""What `timetable add` and `mend` share: a day is read from a file, and written back with its other days."""

from dataclasses import dataclass
from pathlib import Path

from dispatching.plan import Plan
from intervals.commands.inputs import PracticeOptions, load_plan, timetable_path
from intervals.days import as_listed, days_of_a_new_train, trains_beside, trains_of_other_days
from radioblock.commands.output import note
from radioblock.exchange.timetables.table import write_timetable_table
from radioblock.files.disk import refuse_other_format, refuse_to_overwrite
from radioblock.language import tr
from radioblock.timetable.calendar import RunningDays
from radioblock.timetable.model import Timetable
from radioblock.units import parse_date


@dataclass(frozen=True)
class OpenDay:
    plan: Plan
    other_days: Timetable
    """A table's trains that do not run on the day."""
    only_then: RunningDays | None
    """The running days of a train that has been fitted to this day of several."""
    beside: Timetable
    output: Path

    def write(self, timetable: Timetable) -> None:
        notes: list[str] = []
        write_timetable_table(as_listed(timetable, self.other_days), self.output, notes)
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
    day = None if date is None else parse_date(date)
    others = trains_of_other_days(timetable_path(plan.line, name, path), plan, day)
    return OpenDay(plan, others, days_of_a_new_train(day, others), trains_beside(day, others), output)
