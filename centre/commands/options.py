"""Arguments that the centre's commands share."""

from pathlib import Path
from typing import Annotated

import typer

from radioblock.language import tr

FolderArgument = Annotated[Path, typer.Argument(metavar="FOLDER", help=tr("The centre's folder."))]
