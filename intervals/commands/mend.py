"""`timetable mend`."""

from typing import Annotated

import typer

from intervals.commands.options import (
    LevelOption,
    OfficeOption,
    SecondsOption,
    SettingsOption,
    TimetableArgument,
)
from radioblock.commands.options import DateOption, JsonOption, LineOption
from radioblock.commands.output import note, print_json, print_sheet, say, working
from radioblock.commands.timetable import TableOption
from radioblock.language import tr

app = typer.Typer()


@app.command(help=tr("Find the nearest timetable that has no finding."))
def mend(
    name: LineOption,
    output: TableOption,
    path: TimetableArgument = None,
    pin: Annotated[
        list[str] | None, typer.Option(metavar="TRAIN[,TRAIN]", help=tr("These trains stay as they are."))
    ] = None,
    later_only: Annotated[bool, typer.Option("--later-only", help=tr("No train may run earlier."))] = False,
    date: DateOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    seconds: SecondsOption = "15",
    as_json: JsonOption = False,
) -> None:
    from intervals.building import mending
    from intervals.building.typed import pinned_trains
    from intervals.commands.changing import open_day
    from intervals.commands.inputs import PracticeOptions, parse_seconds
    from intervals.exports import mended as export

    day = open_day(name, path, date, PracticeOptions(settings, level, office_walk), output)
    before, pinned = day.plan.timetable, pinned_trains(day.plan, pin or ())
    with working(day.plan.line.name):
        mended = mending.mend(
            day.plan, pinned, later_only=later_only, beside=day.beside, seconds=parse_seconds(seconds)
        )
    is_written = mended.timetable != before or not mended.left
    if is_written:
        day.write(mended.timetable)
    if day.other_days and mended.timetable != before:
        note(tr("A train is changed on all its days, so check the other days too."))
    if as_json:
        print_json({"trains": len(before) * is_written, **export.document(before, mended)})
    else:
        if mended.timetable != before:
            print_sheet(export.sheet(before, mended))
            say()
        say("\n".join(export.in_words(before, mended, pinned)))
        if is_written:
            say(tr("{path}: written.", path=output))
    if mended.left:
        raise typer.Exit(1)
