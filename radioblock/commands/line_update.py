"""`line update`, and how every command that makes a line saves it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.line import document_of, headline
from radioblock.commands.options import JsonOption, LineArgument
from radioblock.commands.output import note, print_json, say
from radioblock.language import tr

if TYPE_CHECKING:
    from radioblock.line.model import Line

app = typer.Typer()

OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="LINE.toml", help=tr("The file to write."))
]


@app.command(help=tr("Replace a line's speeds, gradients, tracks, points and platforms from tables."))
def update(
    name: LineArgument,
    profiles: Annotated[
        list[Path],
        typer.Argument(metavar="TABLE...", help=tr("Speeds, gradients, tracks, points or platforms.")),
    ],
    output: OutputOption,
    as_json: JsonOption = False,
) -> None:
    from radioblock.exchange.importing.revision import with_profile
    from radioblock.files.account import Notes
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.line.file import line_path, load_line

    refuse_to_overwrite(output, *profiles)
    line, notes = load_line(source := line_path(name)), Notes()
    for path in profiles:
        line = with_profile(line, path, notes)
    save_and_tell(line, output, timetable_from(output, line, source), notes, as_json)


def timetable_from(output: Path, line: "Line", source: Path) -> str | None:
    """The timetable that the line file `source` names, as the file `output` must name it."""
    return line.spec.timetable and os.path.relpath(source.parent / line.spec.timetable, output.parent)


def save_and_tell(line: "Line", output: Path, timetable: str | None, notes: list[str], as_json: bool) -> None:
    from radioblock.files.account import Notes
    from radioblock.line.file import save_line
    from radioblock.line.sources import unconfirmed_values

    save_line(line, output, notes, timetable)
    note(*notes)
    if as_json:
        left_out = [each._asdict() for each in notes.left_out] if isinstance(notes, Notes) else []
        print_json(document_of(line) | {"notes": notes, "left_out": left_out})
        return
    say(f"{output}: {headline(line)}")
    say(
        tr(
            "Assumed or inferred values: {count}. `line check` lists them.",
            count=len(unconfirmed_values(line.spec)),
        )
    )
