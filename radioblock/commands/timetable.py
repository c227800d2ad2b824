"""The group `timetable`, and what its commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.output import note, print_json, progress, say
from radioblock.files.account import Notes
from radioblock.language import tr
from radioblock.units import parse_date

if TYPE_CHECKING:
    from radioblock.line.model import Line
    from radioblock.movement.vehicles import Vehicle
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


def line_to_write_for(name: str, output: Path, *inputs: Path) -> "Line":
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    line = load_line(path := line_path(name))
    refuse_to_overwrite(output, *inputs, path, path.parent / (line.spec.course or path.name))
    return line


def trains_of_day(
    path: Path,
    line: "Line",
    date: str | None,
    notes: list[str],
    vehicles: "Mapping[str, Vehicle] | None" = None,
    *,
    skip_faulty: bool = False,
) -> "Timetable":
    from radioblock.exchange.timetables.opening import load_timetable
    from radioblock.movement.vehicles import VEHICLES

    with progress(path.name) as advance:
        day = None if date is None else parse_date(date)
        return load_timetable(path, line, day, notes, vehicles or VEHICLES, advance, skip_faulty=skip_faulty)


def report_written(output: Path, timetable: "Timetable", notes: list[str], as_json: bool) -> None:
    note(*notes)
    if as_json:
        left_out = [each._asdict() for each in notes.left_out] if isinstance(notes, Notes) else []
        print_json({"trains": len(timetable), "notes": notes, "left_out": left_out})
    else:
        say(tr("{path}: trains written: {count}.", path=output, count=len(timetable)))
