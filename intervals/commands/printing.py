"""`timetable print`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervals.commands.options import LevelOption, SettingsOption, TimetableArgument
from radioblock.commands.options import DateOption, LineOption
from radioblock.commands.output import check_output, note, progress, say
from radioblock.language import tr
from radioblock.units import parse_date

if TYPE_CHECKING:
    from dispatching.plan import Plan
    from intervals.commands.inputs import PracticeOptions

app = typer.Typer()


class Reader(StrEnum):
    PUBLIC = "public"
    DRIVER = "driver"


@app.command("print", help=tr("Write the public timetable, or the driver's, to hand on."))
def print_(
    name: LineOption,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=tr("A .pdf or .xlsx file."))],
    path: TimetableArgument = None,
    date: DateOption = None,
    reader: Annotated[
        Reader, typer.Option("--for", case_sensitive=False, help=tr("Who is to read it."))
    ] = Reader.PUBLIC,
    numbers: Annotated[
        list[str] | None,
        typer.Option("--train", metavar="N", help=tr("Only this train. It may be repeated.")),
    ] = None,
    level: LevelOption = "d3",
    settings: SettingsOption = None,
) -> None:
    from intervals.commands.inputs import PracticeOptions, load_plan
    from intervals.handouts.writing import SUFFIXES, write_driver_timetable, write_public_timetable

    check_output(output, settings, suffixes=SUFFIXES)
    options, day = PracticeOptions(settings, level), None if date is None else parse_date(date)
    plan = load_plan(name, path, date, options, output) if day else _all_days(name, path, options, output)
    write = write_public_timetable if reader is Reader.PUBLIC else write_driver_timetable
    notes: list[str] = []
    write(plan, output, notes, day, numbers or ())
    note(*notes)
    say(tr("{path}: written.", path=output))


def _all_days(name: str, timetable: Path | None, options: "PracticeOptions", output: Path) -> "Plan":
    from dispatching.plan import Plan, with_own_vehicles
    from radioblock.exchange.timetables.opening import own_timetable, read_trains
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    line = load_line(path := line_path(name))
    practice, timetable = options.practice(line), timetable or own_timetable(line, path)
    refuse_to_overwrite(output, timetable)
    notes: list[str] = []
    with progress(timetable.name) as advance:
        trains = read_trains(timetable, line, None, notes, practice.vehicles, advance)
    note(*notes)
    trains.sort(key=lambda train: (train.first.leaves_s, train.number))
    return Plan(line, with_own_vehicles(tuple(trains), practice), practice)
