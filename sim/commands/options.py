"""Options that the simulator's commands share."""

from typing import Annotated, Literal

import typer

from radioblock.language import tr

FaultsOption = Annotated[
    str,
    typer.Option(
        "--faults",
        metavar="radio,gnss,driver,dispatcher,restart,crossing,gnss-edge|all",
        help=tr("What goes wrong."),
        show_default=False,
    ),
]
LevelOption = Annotated[
    str, typer.Option("--level", metavar="d3|rb0|rb0+|rb1|rb2", help=tr("The trains' equipment."))
]
SpeedOption = Annotated[str, typer.Option(metavar="N", help=tr("How many times faster than real time."))]
RoutingOption = Annotated[
    Literal["auto", "first-come"], typer.Option("--routing", help=tr("How the dispatcher decides."))
]
