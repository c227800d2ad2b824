"""Numbered rows of cells, from separated text or from a sheet, read only as far as they are needed."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, Protocol

from radioblock.errors import InputError
from radioblock.language import tr

FORMULA_SIGNS = ("=", "+", "-", "@")
MAX_ROW_CHARACTERS = 200_000
HEAD_ROWS, HEAD_COLUMNS = 200, 500
_HEAD_CHARACTERS = 1_000_000
_LINE = re.compile(r".*\n|.+")
Record = tuple[int, list[str]]
UNSAVED = "#FORMULA?"
"""What stands in a workbook's cell whose formula has no saved value."""


class Flaw(NamedTuple):
    """A row that cannot be sorted into its columns."""

    number: int
    text: str
    cause: str


class Grid(Protocol):
    name: str
    """The name of a sheet in a workbook that has several, and otherwise empty."""
    is_hidden: bool

    def records(self, skip: Callable[[Flaw], None] | None = None) -> Iterator[Record]:
        """A row that cannot be cut into cells is handed to `skip`. Without that, it refuses the file."""

    def head(self) -> list[Record]:
        """The top left corner, which is enough to tell the layout by."""


class SeparatedText:
    name, is_hidden = "", False

    def __init__(self, path: Path, text: str, separator: str) -> None:
        """Each line of `text` ends in a bare line feed."""
        self._path, self._text, self._separator = path, text, separator

    def records(self, skip: Callable[[Flaw], None] | None = None) -> Iterator[Record]:
        for each in self._split(len(self._text)):
            if not isinstance(each, Flaw):
                yield each[0], [tidy(cell) for cell in each[1]]
            elif skip:
                skip(each)
            else:
                raise row_error(self._path, each.number, each.cause)

    def head(self) -> list[Record]:
        """Flaws are passed over, as the separator may be another. If it is not, `records` tells of them."""
        head: list[Record] = []
        for each in itertools.islice(self._split(_HEAD_CHARACTERS), HEAD_ROWS):
            if not isinstance(each, Flaw):
                head.append((each[0], [tidy(cell) for cell in each[1][:HEAD_COLUMNS]]))
            elif len(each.text) > MAX_ROW_CHARACTERS and not any(any(cells) for _, cells in head):
                raise row_error(self._path, each.number, each.cause)
        return head

    def _split(self, end: int) -> Iterator[Record | Flaw]:
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for line in _LINE.finditer(self._text, 0, end):
                taken.append(line[0])
                yield line[0][: MAX_ROW_CHARACTERS + 1]

        reader, number = csv.reader(lines(), delimiter=self._separator, skipinitialspace=True), 1
        while True:
            try:
                cells = next(reader)
            except StopIteration:
                return
            except csv.Error:
                cells = None
            if cells is not None and self._is_one_row(cells, taken):
                yield number, cells
            else:
                yield from itertools.starmap(self._alone, enumerate(taken, start=number))
            number += len(taken)
            taken.clear()

    def _is_one_row(self, cells: list[str], lines: list[str]) -> bool:
        """A cell may hold a line break. One that holds a separator after it has swallowed rows."""
        if len(lines) == 1:
            return len(lines[0]) <= MAX_ROW_CHARACTERS
        has_swallowed = any(self._separator in cell.partition("\n")[2] for cell in cells)
        return not has_swallowed and max(map(len, lines)) <= MAX_ROW_CHARACTERS

    def _alone(self, number: int, line: str) -> Record | Flaw:
        """One line as a row, so that a flaw in it does not spoil those after it."""
        if len(line) > MAX_ROW_CHARACTERS:
            cause = tr("It is longer than the limit of {limit} characters.", limit=MAX_ROW_CHARACTERS)
            return Flaw(number, line, cause)
        try:
            cells = next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))
        except csv.Error as error:
            return Flaw(number, line, str(error))
        if cells and cells[-1].endswith("\n"):
            return Flaw(number, line, tr("A quotation mark is not closed."))
        return number, cells


def unsaved_formula() -> str:
    return tr(
        "A formula has no saved value. Open the workbook in a spreadsheet program, recalculate all of it "
        "(Ctrl+Shift+F9 in LibreOffice), and save it."
    )


def row_error(path: Path, number: int, cause: str, sheet: str = "") -> InputError:
    where = tr("{path}, sheet {sheet}", path=path, sheet=sheet) if sheet else path
    return InputError(tr("{path}, row {row}: {cause}", path=where, row=number, cause=cause))


def tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\u200b", "").split())
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_SIGNS) else cell
