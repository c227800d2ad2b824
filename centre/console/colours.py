"""The colours that warn. Each also stands out as a grey, on a terminal without colour."""

from centre.desk.view import TrainView
from radioblock.line.model import Direction

THEME = "textual-dark"
"""Our colours are chosen for this background, which is painted on a light terminal too."""
RED = "#ff9b9b"
ALERT = f"bold {RED}"
STOP_LABEL = "bold #ffffff on #b00020"
_BY_DIRECTION = {Direction.UP: "cyan1", Direction.DOWN: "yellow1", None: "white"}


def colour_of(train: TrainView) -> str:
    return RED if train.permission.stop else _BY_DIRECTION[train.permission.direction]


def label_style(train: TrainView) -> str:
    """Only a train under STOP is light on dark."""
    return STOP_LABEL if train.permission.stop else f"bold black on {colour_of(train)}"
