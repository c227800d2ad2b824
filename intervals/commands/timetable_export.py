"""`timetable export`. It is the planner's, as a timetable may name the vehicles of his settings."""

from pathlib import Path
from typing import Annotated

import typer

from intervals.commands.options import SettingsOption
from radioblock.commands.options import DateOption, JsonOption, LineOption
from radioblock.commands.output import progress
from radioblock.commands.timetable import PathArgument, line_to_write_for, report_written, trains_of_day
from radioblock.errors import concerning
from radioblock.files.account import Notes
from radioblock.language import tr
from radioblock.units import parse_date

app = typer.Typer()


@app.command(help=tr("Write the trains as a GTFS feed or as railML, with their running days."))
def export(
    path: PathArgument,
    name: LineOption,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FEED",
            help=tr("For GTFS, a .zip file or a new folder. For railML, a .railml or .xml file."),
        ),
    ],
    date: DateOption = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help=tr("The feed's first day."))
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help=tr("The feed's last day."))] = None,
    zone: Annotated[
        str, typer.Option("--time-zone", metavar="NAME", help=tr("The line's time zone."))
    ] = "Europe/Prague",
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    import datetime

    from dispatching.settings import load_practice
    from radioblock.errors import InputError
    from radioblock.exchange.timetables import railml
    from radioblock.exchange.timetables.gtfs.period import FeedPeriod, period_of
    from radioblock.exchange.timetables.gtfs.service_day import parse_zone
    from radioblock.exchange.timetables.gtfs.writing import write_gtfs
    from radioblock.exchange.timetables.opening import read_trains
    from radioblock.files.disk import refuse_other_format

    line = line_to_write_for(name, output, path, *filter(None, [settings]))
    vehicles = load_practice(settings, line).vehicles
    notes = Notes()
    is_railml = output.suffix.lower() in railml.SUFFIXES
    if not is_railml:
        refuse_other_format(output, ".zip", *railml.SUFFIXES)
        notes.append(tr("Put your own name and address into agency.txt before you publish it."))
    with concerning("--time-zone"):
        time_zone = parse_zone(zone)
    if date is not None and (first or last):
        raise InputError(tr("Give either --date, or --from and --to."))
    if date is not None:
        timetable = trains_of_day(path, line, date, notes, vehicles)
        period: FeedPeriod | None = FeedPeriod(parse_date(date), parse_date(date))
    else:
        ends = [parse_date(each) if each else None for each in (first, last)]
        with progress(path.name) as advance:
            trains = read_trains(path, line, None, notes, vehicles, advance)
        timetable = tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))
        period = period_of(timetable, ends[0], ends[1], datetime.date.today())
    write = railml.write_railml if is_railml else write_gtfs
    report_written(output, write(line, timetable, period, time_zone, output, notes), notes, as_json)
