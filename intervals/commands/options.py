"""The options that the planner's commands share."""

from pathlib import Path
from typing import Annotated

import typer

from dispatching.search.routing import Routing
from radioblock.language import tr

SettingsOption = Annotated[
    Path | None,
    typer.Option(
        "--settings", metavar="FILE", help=tr("Your own times, rounding, vehicles and running times.")
    ),
]
LevelOption = Annotated[
    str, typer.Option("--level", metavar="d3|rb1", help=tr("Permissions by voice, or by a radioblock."))
]
OfficeOption = Annotated[
    str | None,
    typer.Option("--office-walk", metavar="M", help=tr("There is no cab radio, and the office is this far.")),
]
DaysOption = Annotated[str, typer.Option("--days", metavar="N", help=tr("How many days to run."))]
TimetableArgument = Annotated[
    Path | None,
    typer.Argument(metavar="[PATH]", help=tr("A table, CZPTT or GTFS. By default, the line's own.")),
]
RoutingOption = Annotated[Routing, typer.Option("--routing", help=tr("How the dispatcher decides."))]
SecondsOption = Annotated[str, typer.Option("--seconds", metavar="N", help=tr("How long to search at most."))]
VehicleOption = Annotated[
    str | None,
    typer.Option("--vehicle", metavar="NAME", help=tr("railcar, two-car, freight, or one of your own.")),
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, max=1_024, help=tr("By default, one for each core.")),
]
