"""`line import` and `line fit`. They are the planner's, as fitting needs running times and intervals."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from intervals.commands.options import SettingsOption
from radioblock.commands.line_update import OutputOption, save_and_tell, timetable_from
from radioblock.commands.options import DateOption, JsonOption, LineArgument
from radioblock.commands.output import progress
from radioblock.language import tr

if TYPE_CHECKING:
    from radioblock.line.model import Line

app = typer.Typer()

MAX_DAYS = 14
ProfileOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--profile",
        metavar="FILE",
        help=tr("A table of speeds, gradients or track lengths. May be repeated."),
    ),
]


@app.command("import", help=tr("Make a line file from SR 70, a station table or OpenStreetMap."))
def import_(
    output: OutputOption,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("SR 70, or a station table."))
    ] = None,
    geometry: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("A shapefile, GeoJSON, GPX, KML or OpenStreetMap."))
    ] = None,
    crs: Annotated[
        str | None, typer.Option(metavar="EPSG:N", help=tr("Its projection, if that is not found by itself."))
    ] = None,
    crossings: Annotated[
        Path | None, typer.Option(metavar="FILE", help=tr("A list of level crossings."))
    ] = None,
    lights: Annotated[
        Literal["none", "roads", "all"],
        typer.Option(help=tr("Assume lights at the crossings of numbered roads, or at all.")),
    ] = "none",
    start: Annotated[str | None, typer.Option("--from", metavar="PLACE", help=tr("The first place."))] = None,
    ends: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="PLACE", help=tr("The last place. Again for a branch.")),
    ] = None,
    speed: Annotated[
        str | None, typer.Option(metavar="KMH", help=tr("The line speed. 60 is assumed."))
    ] = None,
    profiles: ProfileOption = None,
    timetable: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help=tr("Take track names from it, and keep its day as the line's own.")
        ),
    ] = None,
    date: DateOption = None,
    fit: Annotated[
        bool,
        typer.Option("--fit/--no-fit", help=tr("Whether to infer speeds and points from the timetable.")),
    ] = True,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.importing.assembly import import_line
    from radioblock.exchange.importing.job import Import
    from radioblock.exchange.importing.revision import with_profile
    from radioblock.exchange.lines.geometry import is_a_map
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.spec import MAX_SPEED_KMH
    from radioblock.units import parse_option

    refuse_to_overwrite(output, stations, geometry, crossings, timetable, *profiles or ())
    speed_kmh = parse_option("--speed", speed, 5, MAX_SPEED_KMH) if speed is not None else None
    if stations and is_a_map(stations):
        stations, geometry = None, stations
    job = Import(stations, geometry, crossings, start, ends or (), speed_kmh, crs, lights)
    with progress((geometry or stations or output).name) as advance:
        line = import_line(job, advance)
    for path in profiles or ():
        line = with_profile(line, path, job.notes)
    own = None
    if timetable:
        line, own = _with_timetable(line, timetable, [date] if date else [], output, job.notes, fit=fit)
    save_and_tell(line, output, own, job.notes, as_json)


@app.command(help=tr("Infer a line's speeds, points and tracks from a timetable that runs on it."))
def fit(
    name: LineArgument,
    timetable: Annotated[Path, typer.Argument(metavar="PATH", help=tr("A table, CZPTT or GTFS."))],
    output: OutputOption,
    dates: Annotated[
        list[str] | None,
        typer.Option("--date", metavar="YYYY-MM-DD", help=tr("A day to take from it. May be repeated.")),
    ] = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    from radioblock.errors import InputError
    from radioblock.exchange.timetables.opening import refuse_many_days
    from radioblock.files.account import Notes
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    refuse_to_overwrite(output, timetable, settings)
    if len(dates or ()) > MAX_DAYS:
        raise InputError(tr("--date: the limit is {limit} days.", limit=MAX_DAYS))
    if not dates:
        refuse_many_days(timetable)
    line, notes = load_line(source := line_path(name)), Notes()
    line, own = _with_timetable(line, timetable, dates or [], output, notes, settings)
    save_and_tell(line, output, own or timetable_from(output, line, source), notes, as_json)


def _with_timetable(
    line: "Line",
    path: Path,
    dates: list[str],
    output: Path,
    notes: list[str],
    settings: Path | None = None,
    *,
    fit: bool = True,
) -> tuple["Line", str | None]:
    """The line as the timetable shows it, and the table that it names as its own: that of the first day."""
    from dispatching.plan import with_own_vehicles
    from dispatching.settings import load_practice
    from intervals.inference.fit import changes_in_words, fitted
    from radioblock.exchange.importing.track_names import with_track_names
    from radioblock.exchange.timetables.opening import has_calendar, load_timetable, needs_date, read_trains
    from radioblock.exchange.timetables.table import write_timetable_table
    from radioblock.units import parse_date

    practice = load_practice(settings, line)
    chosen = [parse_date(each) if each else None for each in dates or [""]]
    with progress(path.name) as advance:
        line = with_track_names(line, read_trains(path, line, None, [], practice.vehicles, advance))
        if not dates and needs_date(path):
            notes += [tr("Without --date, only the names of tracks were taken from the timetable.")] * fit
            return line, None
        days = [load_timetable(path, line, day, notes, practice.vehicles, advance) for day in chosen]
    if fit:
        line = fitted(line, [with_own_vehicles(day, practice) for day in days], practice)
        notes += changes_in_words(line)
    if not has_calendar(path):
        return line, os.path.relpath(path, output.parent)
    write_timetable_table(days[0], table := output.with_name(f"{output.stem}-timetable.csv"), notes)
    return line, table.name
