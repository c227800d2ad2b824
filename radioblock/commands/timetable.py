"""`timetable import`, `export` and `make`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.options import DateOption, JsonOption, LineOption
from radioblock.commands.output import note, print_json, progress, say
from radioblock.errors import concerning
from radioblock.files.account import Notes
from radioblock.language import tr
from radioblock.units import parse_count, parse_date

if TYPE_CHECKING:
    from radioblock.line.model import Line
    from radioblock.timetable.model import Timetable

app = typer.Typer(
    name="timetable", help=tr("Import, export, make, check and draw timetables."), no_args_is_help=True
)


PathArgument = Annotated[
    Path, typer.Argument(metavar="PATH", help=tr("A table, or CZPTT or GTFS: a file, folder or zip."))
]
TableOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help=tr("The .csv or .xlsx file to write."))
]


@app.command("import", help=tr("Write a day's trains on one line as our timetable table."))
def import_(
    path: PathArgument,
    name: LineOption,
    output: TableOption,
    date: DateOption = None,
    skip_faulty: Annotated[
        bool, typer.Option("--skip-faulty", help=tr("Leave out a table's faulty trains, and name them."))
    ] = False,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.timetables.table import write_timetable_table

    notes = Notes()
    timetable = _loaded(path, _line(name, output, path), date, notes, skip_faulty=skip_faulty)
    write_timetable_table(timetable, output, notes)
    _report(output, timetable, notes, as_json)


@app.command(help=tr("Write the trains as a GTFS feed, with their running days."))
def export(
    path: PathArgument,
    name: LineOption,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FEED", help=tr("A .zip file, or a new folder."))
    ],
    date: DateOption = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help=tr("The feed's first day."))
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help=tr("The feed's last day."))] = None,
    zone: Annotated[
        str, typer.Option("--time-zone", metavar="NAME", help=tr("The line's time zone."))
    ] = "Europe/Prague",
    as_json: JsonOption = False,
) -> None:
    import datetime

    from radioblock.errors import InputError
    from radioblock.exchange.timetables.gtfs.period import FeedPeriod, period_of
    from radioblock.exchange.timetables.gtfs.service_day import parse_zone
    from radioblock.exchange.timetables.gtfs.writing import write_gtfs
    from radioblock.exchange.timetables.opening import read_trains

    line = _line(name, output, path)
    notes = Notes()
    notes.append(tr("Put your own name and address into agency.txt before you publish it."))
    with concerning("--time-zone"):
        time_zone = parse_zone(zone)
    if date is not None and (first or last):
        raise InputError(tr("Give either --date, or --from and --to."))
    if date is not None:
        timetable = _loaded(path, line, date, notes)
        period: FeedPeriod | None = FeedPeriod(parse_date(date), parse_date(date))
    else:
        ends = [parse_date(each) if each else None for each in (first, last)]
        with progress(path.name) as advance:
            trains = read_trains(path, line, None, notes, advance=advance)
        timetable = tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))
        period = period_of(timetable, ends[0], ends[1], datetime.date.today())
    _report(output, write_gtfs(line, timetable, period, time_zone, output, notes), notes, as_json)


@app.command(help=tr("Make up a plain timetable for a line that has none."))
def make(
    name: LineOption,
    output: TableOption,
    every: Annotated[
        str, typer.Option(metavar="MINUTES", help=tr("Between the trains of one direction."))
    ] = "120",
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.timetables.table import write_timetable_table
    from radioblock.timetable.made_up import made_up

    timetable, notes = made_up(_line(name, output), 60 * parse_count("--every", every, 10, 960)), list[str]()
    write_timetable_table(timetable, output, notes)
    _report(output, timetable, notes, as_json)


def _line(name: str, output: Path, *inputs: Path) -> "Line":
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    line = load_line(path := line_path(name))
    refuse_to_overwrite(output, *inputs, path, path.parent / (line.spec.course or path.name))
    return line


def _loaded(
    path: Path, line: "Line", date: str | None, notes: list[str], *, skip_faulty: bool = False
) -> "Timetable":
    from radioblock.exchange.timetables.opening import load_timetable

    with progress(path.name) as advance:
        day = None if date is None else parse_date(date)
        return load_timetable(path, line, day, notes, advance=advance, skip_faulty=skip_faulty)


def _report(output: Path, timetable: "Timetable", notes: list[str], as_json: bool) -> None:
    note(*notes)
    if as_json:
        left_out = [each._asdict() for each in notes.left_out] if isinstance(notes, Notes) else []
        print_json({"trains": len(timetable), "notes": notes, "left_out": left_out})
    else:
        say(tr("{path}: trains written: {count}.", path=output, count=len(timetable)))
