"""What a user chooses about a chart's paper. It is apart from the drawing, which is slow to import."""

from enum import StrEnum
from typing import NamedTuple


class Size(StrEnum):
    A3 = "a3"
    A4 = "a4"


class Layout(NamedTuple):
    size: Size = Size.A3
    from_s: float | None = None
    to_s: float | None = None
