"""Options that the terminal's commands share."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.language import tr

GpsdOption = Annotated[str, typer.Option(metavar="HOST:PORT", help=tr("Where gpsd is."))]
DeviceOption = Annotated[
    str | None,
    typer.Option(
        metavar="PATH", help=tr("The receiver to use, as gpsd names it. Otherwise all are compared.")
    ),
]
HardwareOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=tr("The vehicle's settings: its pins, its antenna and its recorder.")),
]
LOCAL_GPSD = "127.0.0.1:2947"
