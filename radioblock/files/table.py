"""The one reader of tables: a workbook, or text in any usual encoding and with any usual separator."""

import csv
import io
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from radioblock.errors import InputError
from radioblock.files.archive import ZIP
from radioblock.files.disk import read_bytes
from radioblock.files.text import text_of
from radioblock.language import tr
from radioblock.names import fold, one_of
from radioblock.units import parse_option

T = TypeVar("T")
Columns = Mapping[str, Sequence[str]]
"""Each column's own name, with the other headers that it may stand under."""

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 20
_FORMULA_SIGNS = ("=", "+", "-", "@")


@dataclass(frozen=True, slots=True)
class Row:
    path: Path
    number: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def error(self, cause: str) -> InputError:
        return InputError(tr("{path}, row {row}: {cause}", path=self.path, row=self.number, cause=cause))

    def required(self, column: str, parse: Callable[[str], T]) -> T:
        if not self[column]:
            raise self.error(tr("{column} is empty.", column=column))
        try:
            return parse(self[column])
        except InputError as error:
            raise self.error(f"{column}: {error}") from None

    def optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        return self.required(column, parse) if self[column] else None

    def within(self, column: str, lowest: float, highest: float) -> float:
        """The number in a cell, which must lie in this range."""
        return self.required(column, lambda text: parse_option("", text, lowest, highest))


class Table:
    def __init__(self, path: Path, text: str | None = None) -> None:
        """With `text`, the path only names it in errors."""
        self.path = path
        self._text, self._sheets = text or "", list[list[list[str]]]()
        if text is None and (content := read_bytes(path)).startswith(ZIP):
            from radioblock.files.workbook import read_workbook

            self._sheets = read_workbook(path, content)
        elif text is None:
            self._text = text_of(path, content)

    def grids(self) -> Iterator[list[tuple[int, list[str]]]]:
        """Each way to read it as numbered rows of cells."""
        return (list(self._records(layout)) for layout in self._layouts)

    @property
    def _layouts(self) -> Sequence[str | int]:
        """The separators that it may have, or a workbook's sheets."""
        return range(len(self._sheets)) if self._sheets else _SEPARATORS

    def has(self, columns: Columns) -> bool:
        return len(self._header(columns).positions) == len(columns)

    def rows(self, required: Columns, optional: Columns | None = None) -> Iterator[Row]:
        """The rows under the header, without the empty ones."""
        header = self._header(required)
        if missing := [column for column in required if column not in header.positions]:
            if not (self._text.strip() or any(self._sheets)):
                raise InputError(tr("{path}: is empty.", path=self.path))
            raise lacks_columns(self.path, missing)
        positions = header.positions | _positions(header.cells, optional or {})
        for number, cells in self._records(header.layout, checked=True):
            if number <= header.number or not any(cells) or cells == header.cells:
                continue
            row = Row(
                self.path, number, {name: cells[at] for name, at in positions.items() if at < len(cells)}
            )
            if not self._sheets and any(cells[len(header.cells) :]):
                raise row.error(
                    tr("It has more cells than the header. Quote a cell that holds the separator.")
                )
            yield row

    def _header(self, columns: Columns) -> "_Header":
        """The row and layout that match the most columns. A title may stand above."""
        best = _Header(self._layouts[0], 0, [], {})
        for layout in self._layouts:
            for number, cells in itertools.islice(self._records(layout), _HEADER_WITHIN_ROWS):
                positions = _positions(cells, columns)
                if len(positions) > len(best.positions):
                    best = _Header(layout, number, cells, positions)
        return best

    def _records(self, layout: str | int, *, checked: bool = False) -> Iterator[tuple[int, list[str]]]:
        if isinstance(layout, str):
            return self._separated(layout, checked=checked)
        return enumerate(([_tidy(cell) for cell in cells] for cells in self._sheets[layout]), start=1)

    def _separated(self, separator: str, *, checked: bool) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(self._text, newline=None), delimiter=separator, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                # A cell may hold a line break. One that holds a separator after it has swallowed rows.
                if checked and any(separator in cell.partition("\n")[2] for cell in cells):
                    raise Row(self.path, number, {}).error(tr("A quotation mark is not closed."))
                yield number, [_tidy(cell) for cell in cells]
                number = reader.line_num + 1
        except csv.Error as error:
            raise Row(self.path, number, {}).error(str(error)) from None


@dataclass(frozen=True, slots=True)
class _Header:
    layout: str | int
    number: int
    cells: list[str]
    positions: dict[str, int]


def lacks_columns(path: Path, missing: Sequence[str]) -> InputError:
    names = ", ".join(missing)
    return InputError(tr("{path}: the header lacks the columns: {names}.", path=path, names=names))


def as_text(cell: str) -> str:
    """`cell` so that a spreadsheet shows it and does not run it. The reader undoes this."""
    return f"'{cell}" if cell.startswith(_FORMULA_SIGNS) else cell


def _tidy(cell: str) -> str:
    cell = " ".join(cell.replace("\u200b", "").split())
    return cell[1:] if cell[:1] == "'" and cell[1:].startswith(_FORMULA_SIGNS) else cell


def _positions(cells: list[str], columns: Columns) -> dict[str, int]:
    headers = [fold(cell[:80]) for cell in cells[:500]]
    found = {}
    for column, others in columns.items():
        for spelling in map(fold, (column, *others)):
            if spelling in headers:
                found[column] = headers.index(spelling)
                break
    return found


def parse_yes(text: str) -> bool:
    return one_of({"yes": True, "ano": True, "no": False, "ne": False}, text)
