"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from intervals.commands.options import DaysOption, LevelOption, OfficeOption, SettingsOption
from radioblock.commands.options import DateOption, DelayOption, LineArgument, SeedOption, TimetableOption
from radioblock.commands.output import check_output, note, progress, say
from radioblock.language import tr
from radioblock.units import parse_date

app = typer.Typer()


@app.command(help=tr("Write all that the planner's tools say of a line into one file."))
def report(
    name: LineArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=tr("A .html or .xlsx file."))
    ],
    timetable: TimetableOption = None,
    date: DateOption = None,
    delay: DelayOption = "5",
    days: DaysOption = "200",
    seed: SeedOption = 0,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
) -> None:
    from intervals.commands.inputs import PracticeOptions, load_plan, parse_disturbance, title_of
    from intervals.exports.report import Report

    check_output(output, settings, suffixes=(".html", ".xlsx"))
    disturbance = parse_disturbance(delay, days, seed)
    plan = load_plan(name, timetable, date, PracticeOptions(settings, level, office_walk), output)
    notes: list[str] = []
    with progress(plan.line.name) as advance:
        day = None if date is None else parse_date(date)
        Report(plan, title_of(plan, date), disturbance, advance, day).write(output, notes)
    note(*notes)
    say(tr("{path}: written.", path=output))
