"""`plan`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from intervals.commands.options import LevelOption, OfficeOption, SettingsOption
from radioblock.commands.options import (
    DateOption,
    LineArgument,
    NoBrowserOption,
    PortOption,
    TilesOption,
    TimetableOption,
)
from radioblock.language import tr

app = typer.Typer()
USUAL_PORT = 8400


@app.command(help=tr("Open the planner's workbench in a browser."))
def plan(
    name: LineArgument,
    timetable: TimetableOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help=tr("The table to save to, if not the one opened.")
        ),
    ] = None,
    date: DateOption = None,
    level: LevelOption = "d3",
    office_walk: OfficeOption = None,
    settings: SettingsOption = None,
    port: PortOption = None,
    no_browser: NoBrowserOption = False,
    tiles: TilesOption = None,
) -> None:
    from dispatching.plan import Plan
    from intervals.commands.inputs import PracticeOptions
    from intervals.workbench.bench import Bench
    from intervals.workbench.own_files import OwnFiles
    from intervals.workbench.recovery import recovery_for
    from intervals.workbench.routes import workbench
    from intervals.workbench.version import Version
    from radioblock.line.file import line_path, load_line
    from radioblock.units import parse_date
    from radioblock.web.serving import listening, port_of, serve

    line, day = load_line(path := line_path(name)), None if date is None else parse_date(date)
    like = Version(Plan(line, (), PracticeOptions(settings, level, office_walk).practice(line)), day)
    files = OwnFiles.given(path, line, timetable, output, settings)
    with recovery_for(files, day) as recovery, listening(port, USUAL_PORT) as listener:
        site = workbench(Bench(files, like, recovery), port_of(listener), tiles)
        gc.freeze()  # all that is loaded by now lasts, and searching it for garbage would stall a drag
        serve(site, listener, browser=not no_browser)
