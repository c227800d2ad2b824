"""The options that disturb a simulated day."""

from typing import Annotated

import typer

from radioblock.language import tr

SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help=tr("The same seed gives the same day."))]
DelayOption = Annotated[
    str, typer.Option("--delay", metavar="MINUTES", help=tr("The mean delay that trains start with."))
]
FaultsOption = Annotated[
    str,
    typer.Option(
        "--faults", metavar="radio,gnss,driver,restart|all", help=tr("What goes wrong."), show_default=False
    ),
]
