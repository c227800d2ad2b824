"""`line import` and `line update`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from radioblock.commands.line import document_of, headline
from radioblock.commands.options import DateOption, JsonOption, LineArgument
from radioblock.commands.output import note, print_json, progress, say
from radioblock.language import tr

if TYPE_CHECKING:
    from radioblock.line.model import Line

app = typer.Typer()

OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="LINE.toml", help=tr("The file to write."))
]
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
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.importing.assembly import import_line
    from radioblock.exchange.importing.job import Import, is_a_map
    from radioblock.exchange.importing.revision import with_profile
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.spec import MAX_SPEED_KMH
    from radioblock.units import parse_option

    refuse_to_overwrite(output, stations, geometry, crossings, timetable, *profiles or ())
    speed_kmh = parse_option("--speed", speed, 5, MAX_SPEED_KMH) if speed is not None else None
    if stations and is_a_map(stations):
        stations, geometry = None, stations
    job = Import(stations, geometry, crossings, start, ends or (), speed_kmh, crs, lights)
    line = import_line(job)
    for path in profiles or ():
        line = with_profile(line, path, job.notes)
    own = None
    if timetable:
        line, own = _with_timetable(line, timetable, date, output, job.notes)
    _save(line, output, own, job.notes, as_json)


@app.command(help=tr("Replace a line's speeds, gradients and track lengths from tables."))
def update(
    name: LineArgument,
    profiles: Annotated[
        list[Path], typer.Argument(metavar="TABLE...", help=tr("Speeds, gradients or track lengths."))
    ],
    output: OutputOption,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.importing.revision import with_profile
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    refuse_to_overwrite(output, *profiles)
    line, notes = load_line(source := line_path(name)), list[str]()
    for path in profiles:
        line = with_profile(line, path, notes)
    own = line.spec.timetable and os.path.relpath(source.parent / line.spec.timetable, output.parent)
    _save(line, output, own, notes, as_json)


def _with_timetable(
    line: "Line", path: Path, date: str | None, output: Path, notes: list[str]
) -> tuple["Line", str | None]:
    """The line with the tracks that a timetable names, and the name of the table that was written for it."""
    from radioblock.exchange.importing.track_names import with_track_names
    from radioblock.exchange.timetables.opening import has_calendar, load_timetable, needs_date, read_trains
    from radioblock.exchange.timetables.table import write_timetable_table
    from radioblock.units import parse_date

    with progress(path.name) as advance:
        line = with_track_names(line, read_trains(path, line, None, [], advance=advance))
        if not has_calendar(path):
            return line, os.path.relpath(path, output.parent)
        if date is None and needs_date(path):
            return line, None
        day = load_timetable(path, line, parse_date(date) if date else None, notes, advance=advance)
    write_timetable_table(day, table := output.with_name(f"{output.stem}-timetable.csv"), notes)
    return line, table.name


def _save(line: "Line", output: Path, timetable: str | None, notes: list[str], as_json: bool) -> None:
    from radioblock.line.file import save_line
    from radioblock.line.sources import unconfirmed_values

    save_line(line, output, notes, timetable)
    note(*notes)
    if as_json:
        print_json(document_of(line) | {"notes": notes})
        return
    say(f"{output}: {headline(line)}")
    say(
        tr(
            "Assumed or inferred values: {count}. `line check` lists them.",
            count=len(unconfirmed_values(line.spec)),
        )
    )
