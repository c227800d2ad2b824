"""A handout as tables of text, before it is laid out on pages or sheets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


class Column(NamedTuple):
    """It is as wide as its texts, within these limits. A longer text wraps."""

    least_mm: float
    most_mm: float
    align: float = CENTRE
    is_prose: bool = False
    """It holds sentences, which stay in plain type in a bold row."""


class Row(NamedTuple):
    cells: tuple[str, ...]
    bold: bool = False
    joined: bool = False
    """It goes with the row above: no rule and no page comes between them."""
    spelt_out: tuple[str, ...] | None = None
    """The cells in a workbook, where each must stand without a footnote."""


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    remarks: tuple[str, ...]
    """Lines under the title."""
    head: tuple[Row, ...]
    body: tuple[Row, ...]


@dataclass(frozen=True, slots=True)
class Document:
    title: str
    subtitle: str
    columns: Sequence[Column]
    """The first columns of every table. Without `further`, the last of them takes the rest of the page."""
    further: Column | None
    """Each column after those. Where they are too many for a page, the first ones are repeated."""
    tables: Sequence[Table]
    legend: Sequence[str]
    footnotes: Sequence[str] = ()
    """A workbook has none, as its rows are `spelt_out`."""
