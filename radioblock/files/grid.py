"""Numbered rows of cells, from separated text or from a sheet, read only as far as they are needed."""

import csv
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from radioblock.errors import InputError
from radioblock.language import tr

FORMULA_SIGNS = ("=", "+", "-", "@")
MAX_ROW_CHARACTERS = 200_000
HEAD_ROWS, HEAD_COLUMNS = 200, 500
_HEAD_CHARACTERS = 1_000_000
_LINE = re.compile(r".*\n|.+")
Record = tuple[int, list[str]]


class Grid(Protocol):
    name: str
    """The name of a sheet in a workbook that has several, and otherwise empty."""
    is_hidden: bool

    def records(self) -> Iterator[Record]: ...

    def head(self) -> list[Record]:
        """The top left corner, which is enough to tell the layout by."""


class SeparatedText:
    name, is_hidden = "", False

    def __init__(self, path: Path, text: str, separator: str) -> None:
        """Each line of `text` ends in a bare line feed."""
        self._path, self._text, self._separator = path, text, separator

    def records(self) -> Iterator[Record]:
        for number, cells, lines in self._split(len(self._text)):
            # A cell may hold a line break. One that holds a separator after it has swallowed rows.
            if lines > 1 and any(self._separator in cell.partition("\n")[2] for cell in cells):
                raise row_error(self._path, number, tr("A quotation mark is not closed."))
            yield number, [tidy(cell) for cell in cells]

    def head(self) -> list[Record]:
        head: list[Record] = []
        with suppress(_NotSeparatedError):  # The separator may be another. If not, `records` says so.
            for number, cells, _ in itertools.islice(self._split(_HEAD_CHARACTERS), HEAD_ROWS):
                head.append((number, [tidy(cell) for cell in cells[:HEAD_COLUMNS]]))
        return head

    def _split(self, end: int) -> Iterator[tuple[int, list[str], int]]:
        """Each row's number, its cells, and how many lines it takes."""
        reader, number = csv.reader(self._lines(end), delimiter=self._separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                yield number, cells, reader.line_num + 1 - number
                number = reader.line_num + 1
        except csv.Error as error:
            raise _NotSeparatedError(str(row_error(self._path, number, str(error)))) from None

    def _lines(self, end: int) -> Iterator[str]:
        for number, line in enumerate(_LINE.finditer(self._text, 0, end), start=1):
            if line.end() - line.start() > MAX_ROW_CHARACTERS:
                cause = tr("It is longer than the limit of {limit} characters.", limit=MAX_ROW_CHARACTERS)
                raise row_error(self._path, number, cause)
            yield line[0]


class _NotSeparatedError(InputError):
    """The text cannot be cut into cells at this separator."""


def row_error(path: Path, number: int, cause: str, sheet: str = "") -> InputError:
    where = tr("{path}, sheet {sheet}", path=path, sheet=sheet) if sheet else path
    return InputError(tr("{path}, row {row}: {cause}", path=where, row=number, cause=cause))


def tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\u200b", "").split())
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(FORMULA_SIGNS) else cell
