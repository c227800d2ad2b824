"""`running-times`."""

from typing import Annotated

import typer

from intervals.commands.options import LevelOption, SettingsOption
from radioblock.commands.options import JsonOption, LineArgument, SheetOption
from radioblock.commands.output import check_output, deliver, print_sheet, say
from radioblock.errors import concerning
from radioblock.language import tr

app = typer.Typer()


@app.command("running-times", help=tr("Work out a vehicle's running times along a line, both ways."))
def running_times(
    name: LineArgument,
    vehicle: Annotated[
        str, typer.Option(metavar="NAME", help=tr("railcar, two-car, freight, or one from your settings."))
    ] = "railcar",
    halts: Annotated[
        bool, typer.Option("--halts/--no-halts", help=tr("Whether it stops at the halts."))
    ] = True,
    level: LevelOption = "d3",
    settings: SettingsOption = None,
    output: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    from dispatching.times.running_times import RunningTimes
    from intervals.commands.inputs import PracticeOptions, note_assumptions
    from intervals.exports import running_times as export
    from radioblock.line.file import line_path, load_line

    check_output(output, settings)
    line = load_line(line_path(name))
    practice = PracticeOptions(settings, level).practice(line)
    with concerning("--vehicle"):
        chosen = practice.vehicle(vehicle)
    records = list(export.records(RunningTimes(line, practice), chosen, halts=halts))
    note_assumptions(line)
    sheet = export.sheet(records)
    if not deliver([sheet], output, {"vehicle": chosen.name, "legs": records} if as_json else None):
        print_sheet(sheet)
        say("\n" + export.explanation(practice, chosen))
