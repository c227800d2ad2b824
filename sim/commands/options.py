"""The options that disturb a simulated day."""

from typing import Annotated

import typer

from radioblock.language import tr

FaultsOption = Annotated[
    str,
    typer.Option(
        "--faults", metavar="radio,gnss,driver,restart|all", help=tr("What goes wrong."), show_default=False
    ),
]
