"""From what a planner types to a plan."""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from dispatching.practice import Practice, Reporting
from dispatching.settings import load_practice
from intervals.quantities import parse_quantity
from radioblock.commands.output import note, progress
from radioblock.errors import InputError, concerning
from radioblock.files.disk import refuse_to_overwrite
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.line.sources import unconfirmed_values
from radioblock.names import one_of
from radioblock.units import parse_count, parse_date, parse_option

if TYPE_CHECKING:
    from dispatching.plan import Plan
    from intervals.study import Disturbance
    from radioblock.timetable.model import Timetable

_LEVELS = {"d3": Reporting.RADIO, "rb1": Reporting.TERMINAL, "rb2": Reporting.TERMINAL}


class PracticeOptions(NamedTuple):
    """The options that say how the line is worked."""

    settings: Path | None
    level: str
    office_walk: str | None = None

    def practice(self, line: Line | None) -> Practice:
        practice = load_practice(self.settings, line)
        with concerning("--level"):
            practice = replace(practice, reporting=one_of(_LEVELS, self.level))
        if self.office_walk is None:
            return practice
        if not practice.by_voice:
            raise InputError(
                tr("--office-walk goes with --level d3: under a radioblock nobody walks to report.")
            )
        office_walk_m = parse_quantity("office_walk", self.office_walk, "--office-walk")
        return replace(practice, reporting=Reporting.OFFICE, office_walk_m=office_walk_m)


def load_plan(
    name: str, timetable: Path | None, date: str | None, options: PracticeOptions, output: Path | None
) -> "Plan":
    from dispatching.plan import Plan, with_own_vehicles
    from radioblock.exchange.timetables.opening import load_timetable
    from radioblock.line.file import line_path, load_line

    day, line = None if date is None else parse_date(date), load_line(line_path(name), for_times=True)
    practice, timetable = options.practice(line), timetable_path(line, name, timetable)
    if output:
        refuse_to_overwrite(output, timetable)
    notes: list[str] = []
    with progress(timetable.name) as advance:
        trains = load_timetable(timetable, line, day, notes, practice.vehicles, advance)
    note(*notes)
    return Plan(line, with_own_vehicles(trains, practice), practice)


def load_next_day(plan: "Plan", name: str, timetable: Path | None, date: str | None) -> "Timetable":
    """Without a date, every day is the same."""
    from dispatching.plan import with_own_vehicles
    from radioblock.exchange.timetables.opening import load_timetable

    if date is None:
        return plan.timetable
    try:
        day = parse_date(date) + datetime.timedelta(days=1)
        trains = load_timetable(
            timetable_path(plan.line, name, timetable), plan.line, day, [], plan.practice.vehicles
        )
    except (InputError, OverflowError) as error:
        note(tr("The next day is taken to have no trains. {cause}", cause=error))
        return ()
    return with_own_vehicles(trains, plan.practice)


def timetable_path(line: Line, name: str, given: Path | None) -> Path:
    from radioblock.exchange.timetables.opening import own_timetable
    from radioblock.line.file import line_path

    return given or own_timetable(line, line_path(name))


def title_of(plan: "Plan", date: str | None) -> str:
    return plan.line.name if date is None else f"{plan.line.name}, {parse_date(date)}"


def note_assumptions(line: Line) -> None:
    if count := len(unconfirmed_values(line.spec)):
        note(
            tr(
                "This rests on assumed or inferred values of the line ({count}). `line check` lists them.",
                count=count,
            )
        )


def parse_seconds(text: str) -> float:
    return parse_option("--seconds", text, 1, 3_600)


def parse_disturbance(delay: str, days: str, seed: int) -> "Disturbance":
    from dispatching.forecast.delays import MAX_DELAY_MIN
    from intervals.study import MAX_DAYS, Disturbance

    mean_delay_s = 60 * parse_option("--delay", delay, 0, MAX_DELAY_MIN)
    return Disturbance(mean_delay_s, parse_count("--days", days, 1, MAX_DAYS), seed)
