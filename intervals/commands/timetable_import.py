"""`timetable import`. It is the planner's, as a timetable may name the vehicles of his settings."""

from typing import Annotated

import typer

from intervals.commands.options import SettingsOption
from radioblock.commands.options import DateOption, JsonOption, LineOption
from radioblock.commands.timetable import (
    PathArgument,
    TableOption,
    line_to_write_for,
    report_written,
    trains_of_day,
)
from radioblock.files.account import Notes
from radioblock.language import tr

app = typer.Typer()


@app.command("import", help=tr("Write a day's trains on one line as our timetable table."))
def import_(
    path: PathArgument,
    name: LineOption,
    output: TableOption,
    date: DateOption = None,
    skip_faulty: Annotated[
        bool, typer.Option("--skip-faulty", help=tr("Leave out a table's faulty trains, and name them."))
    ] = False,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    from dispatching.settings import load_practice
    from radioblock.exchange.timetables.table import write_timetable_table

    line, notes = line_to_write_for(name, output, path, *filter(None, [settings])), Notes()
    vehicles = load_practice(settings, line).vehicles
    timetable = trains_of_day(path, line, date, notes, vehicles, skip_faulty=skip_faulty)
    write_timetable_table(timetable, output, notes)
    report_written(output, timetable, notes, as_json)
