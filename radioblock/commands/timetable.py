"""`timetable import`."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.commands.options import DateOption, JsonOption, LanguageOption, LineOption
from radioblock.commands.output import note, print_json, say
from radioblock.language import tr

app = typer.Typer(name="timetable", help=tr("Work with timetables."), no_args_is_help=True)


@app.command("import", help=tr("Write a day's trains on one line as our timetable table."))
def import_(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help=tr("Our table, or CZPTT: a file, folder or zip."))
    ],
    name: LineOption,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.csv", help=tr("The file to write."))
    ],
    date: DateOption = None,
    as_json: JsonOption = False,
    _language: LanguageOption = None,
) -> None:
    from radioblock.files import refuse_to_overwrite
    from radioblock.formats.timetable_table import write_timetable_table
    from radioblock.line.file import line_path, load_line
    from radioblock.timetable.file import load_timetable
    from radioblock.units import parse_date

    line_file = line_path(name)
    line = load_line(line_file)
    refuse_to_overwrite(output, path, line_file, line_file.parent / (line.spec.course or ""))
    notes: list[str] = []
    day = parse_date(date) if date is not None else None
    timetable = load_timetable(path, line, day, notes)
    write_timetable_table(timetable, output, notes)
    note(*notes)
    if as_json:
        print_json({"trains": len(timetable)})
    else:
        say(tr("{path}: trains written: {count}.", path=output, count=len(timetable)))
