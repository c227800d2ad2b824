"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.language import tr
from radioblock.movement.braking import BrakePosition

LineArgument = Annotated[
    str, typer.Argument(metavar="LINE", help=tr("A name from `line list`, or the path of a line file."))
]
JsonOption = Annotated[bool, typer.Option("--json", help=tr("Print one JSON document."))]
DateOption = Annotated[
    str | None, typer.Option("--date", metavar="YYYY-MM-DD", help=tr("The day to take from the timetable."))
]
TimetableOption = Annotated[
    Path | None,
    typer.Option(
        "--timetable", metavar="PATH", help=tr("A table, CZPTT or GTFS. By default, the line's own.")
    ),
]
CredentialsArgument = Annotated[
    Path, typer.Argument(metavar="FOLDER", help=tr("The folder that `keys enrol` made."))
]
CentreOption = Annotated[
    str | None,
    typer.Option("--centre", metavar="HOST:PORT", help=tr("Where the centre is, if not as enrolled.")),
]
CentresOption = Annotated[
    str | None,
    typer.Option(
        "--centre",
        metavar="HOST:PORT,…",
        help=tr("Where the centre is, if not as enrolled. Several addresses are tried in turn."),
    ),
]
LineOption = Annotated[
    str, typer.Option("--line", metavar="LINE", help=tr("A bundled line's name, or the path of a line file."))
]
SheetOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help=tr("Write the result as .csv, .xlsx or .html.")),
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help=tr("The same seed gives the same day."))]
DelayOption = Annotated[
    str, typer.Option("--delay", metavar="MINUTES", help=tr("The mean delay that trains start with."))
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help=tr("A .svg, .pdf or .png file."))
]
PositionOption = Annotated[
    BrakePosition, typer.Option("--position", case_sensitive=False, help=tr("The position of the brakes."))
]
PortOption = Annotated[
    int | None,
    typer.Option("--port", min=0, max=65_535, metavar="N", help=tr("The port on this machine. 0 takes any.")),
]
NoBrowserOption = Annotated[bool, typer.Option("--no-browser", help=tr("Only print the page's address."))]
TilesOption = Annotated[
    str | None,
    typer.Option("--tiles", metavar="ADDRESS", help=tr("A server of map tiles. Without one, none is asked.")),
]
