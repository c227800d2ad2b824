"""`line survey`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from radioblock.commands.line_update import OutputOption, timetable_from
from radioblock.commands.options import JsonOption, LineArgument, PlotOption
from radioblock.commands.output import check_output, note, print_json, print_table, say
from radioblock.errors import InputError
from radioblock.language import tr
from terminal.commands.options import DeviceOption

if TYPE_CHECKING:
    from terminal.survey.findings import Survey

app = typer.Typer()


@app.command(help=tr("Correct a line from the GNSS logs of a few runs."))
def survey(
    name: LineArgument,
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help=tr("NMEA, gpsd's JSON, GPX or CSV."))],
    output: OutputOption,
    tables: Annotated[
        list[Path] | None,
        typer.Option(
            "--marks",
            metavar="FILE",
            help=tr("Boards, points and fouling points, in a table or GPX. May be repeated."),
        ),
    ] = None,
    plot: PlotOption = None,
    device: DeviceOption = None,
    as_json: JsonOption = False,
) -> None:
    from radioblock.files.disk import refuse_to_overwrite
    from radioblock.files.plot import SUFFIXES
    from radioblock.line.file import line_path, load_line, save_line
    from radioblock.line.sources import unconfirmed_values
    from terminal.survey.account import as_document
    from terminal.survey.reading import read_survey
    from terminal.survey.surveying import carry_out

    inputs = [*logs, *(tables or ())]
    for written in (output, output.parent / f"{output.stem}.geojson"):
        refuse_to_overwrite(written, *inputs)
    line, notes = load_line(source := line_path(name)), list[str]()
    check_output(plot, source, *inputs, suffixes=SUFFIXES)
    if plot and plot.resolve() == output.resolve():
        raise InputError(tr("{path}: the line and its picture need a file each.", path=plot))
    result, marks = read_survey(line, logs, tables or (), device)
    note(*result.notes)
    carry_out(result, marks)
    if plot:
        from terminal.survey.plot import plot_survey

        plot_survey(plot, result, notes)
    save_line(result.line, output, notes, timetable_from(output, line, source))
    note(*notes)
    left = len(unconfirmed_values(result.line.spec))
    if as_json:
        print_json(
            {
                "name": line.name,
                **as_document(result),
                "fit_for_service": not left,
                "notes": [*result.notes, *notes],
            }
        )
    else:
        _print_account(result)
        say(tr("{path}: written.", path=output))
        say(tr("Values that still bar service: {count}. `line check` lists them.", count=left))


def _print_account(result: "Survey") -> None:
    from terminal.survey.account import as_tables

    for part in as_tables(result):
        say(part.title)
        print_table(part.headers, part.rows, part.numeric)
        say()
    if result.other_stands:
        say(
            tr(
                "Stands away from the stopping places: {count}. --json lists them.",
                count=len(result.other_stands),
            )
            + "\n"
        )
    for title, remarks in (
        (tr("Remarks"), result.remarks),
        (tr("Disagreements with values that were kept"), result.disagreements),
    ):
        if remarks:
            say("\n".join([title, *(f"  {each.where}: {each.text}" for each in remarks), ""]))
