"""The one reader of tables: a workbook, or text in any usual encoding and with any usual separator.

Each sheet, column and row is used, or named in the notes as left out.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from radioblock.errors import InputError
from radioblock.files.account import Account
from radioblock.files.archive import ZIP
from radioblock.files.disk import read_bytes
from radioblock.files.grid import (
    FORMULA_SIGNS,
    UNSAVED,
    Flaw,
    Grid,
    Record,
    SeparatedText,
    row_error,
    unsaved_formula,
)
from radioblock.files.headers import Columns as Columns
from radioblock.files.headers import positions_of
from radioblock.files.text import text_of
from radioblock.language import mark, tr
from radioblock.names import one_of
from radioblock.units import parse_option

T = TypeVar("T")
SHEETS, COLUMNS, ROWS = mark("Sheets"), mark("Columns"), mark("Rows")
DASHES = frozenset(("-", "--", "---", "‐", "–", "—", "−"))
"""What people write in a cell that has no value."""

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 20
_DIGIT = re.compile(r"\d")
_SUMS = re.compile(r"(total|sum|celkem|součet):?", re.IGNORECASE)
_REMARK = re.compile(r"[#*]|(celkem|total|pozn|note|zdroj|source)|.*(: |[^\W\d] \d|\w{4}\.$)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    path: Path
    number: int
    cells: dict[str, str]
    sheet: str = ""
    is_ragged: bool = False
    """It is text with more or fewer cells than its header, so they may have shifted."""

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def error(self, cause: str) -> InputError:
        return row_error(self.path, self.number, cause, self.sheet)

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

    def without_dashes(self) -> "Row":
        if DASHES.isdisjoint(self.cells.values()):
            return self
        return replace(self, cells={name: cell for name, cell in self.cells.items() if cell not in DASHES})


class Accounts(NamedTuple):
    sheets: Account
    columns: Account
    rows: Account


class _Header(NamedTuple):
    grid: Grid
    number: int
    cells: list[str]
    missing: list[str]


class Table:
    def __init__(self, path: Path, text: str | None = None, notes: list[str] | None = None) -> None:
        """With `text`, the path only names it in errors. Without `notes`, no row is taken for a remark."""
        self.path, self.notes = path, [] if notes is None else notes
        self._allows_remarks = notes is not None
        self.skipped: list[InputError] = []
        """What was wrong with each row that `skip_flawed` has left out."""
        self.is_workbook = text is None and (content := read_bytes(path)).startswith(ZIP)
        self.grids: Sequence[Grid]
        """A workbook's sheets, or the text as cut by each separator that it may have."""
        if self.is_workbook:
            from radioblock.files.workbook import read_workbook

            self.grids = read_workbook(path, content)
        else:
            text = (
                (text_of(path, content) if text is None else text).replace("\r\n", "\n").replace("\r", "\n")
            )
            self.grids = [SeparatedText(path, text, separator) for separator in _SEPARATORS]

    @cached_property
    def heads(self) -> dict[Grid, list[Record]]:
        return {grid: grid.head() for grid in self.grids}

    def has(self, columns: Columns) -> bool:
        return any(not self._header(grid, [columns]).missing for grid in self.grids)

    def rows(
        self,
        required: Columns,
        optional: Columns | None = None,
        *,
        otherwise: Columns | None = None,
        any_of: Collection[str] = (),
        one_sheet: bool = False,
        skip_flawed: bool = False,
        why_not: Callable[[Row], str | None] = lambda _: None,
    ) -> Iterator[Row]:
        """The rows under the header of each sheet that has the `required` columns, without the empty ones.

        A sheet may have the columns `otherwise` instead. One with none of the columns `any_of` gives way
        to one that has some. `why_not` gives the reason to leave a row out, if there is one.
        A row that cannot be sorted into the columns refuses the table. With `skip_flawed` it is named
        instead, provided that there are notes to name it in.
        """
        wanted = [required, otherwise] if otherwise else [required]
        columns = {**(optional or {}), **(otherwise or {}), **required}
        headers = {grid: self._header(grid, wanted) for grid in self.grids}
        lacking = {grid: header.missing for grid, header in headers.items()}
        if all(lacking.values()):
            if not any(any(cells) for head in self.heads.values() for _, cells in head):
                raise InputError(tr("{path}: is empty.", path=self.path))
            for grid, head in self.heads.items():
                for number in (number for number, cells in head if UNSAVED in cells):
                    raise row_error(self.path, number, unsaved_formula(), grid.name)
            raise lacks_columns(self.path, min(lacking.values(), key=len))
        useful = {grid for grid in headers if positions_of(headers[grid].cells, columns).keys() & set(any_of)}
        if any(not lacking[grid] for grid in useful):
            lacking = {grid: lacking[grid] or list(any_of) * (grid not in useful) for grid in lacking}
        reasons = {
            grid: tr("Its header lacks: {names}.", names=", ".join(names)) if names else None
            for grid, names in lacking.items()
        }
        with self.accounts() as accounts:
            for grid in self.chosen(reasons, accounts, one_sheet=one_sheet):
                flawed = partial(self._flawed, grid, accounts.rows, skip=skip_flawed and self._allows_remarks)
                yield from self._rows_under(headers[grid], wanted, columns, why_not, flawed, accounts)

    def _flawed(self, grid: Grid, rows: Account, flaw: Flaw, *, skip: bool) -> None:
        error = row_error(self.path, flaw.number, flaw.cause, grid.name)
        if not skip:
            raise error
        self.skipped.append(error)
        rows.leave_out(f"{in_sheet(grid.name, flaw.number)} '{flaw.text[:40].strip()}'", flaw.cause)

    @contextmanager
    def accounts(self) -> Iterator[Accounts]:
        with (
            Account(ROWS, self.notes) as rows,
            Account(COLUMNS, self.notes) as columns,
            Account(SHEETS, self.notes) as sheets,
        ):
            yield Accounts(sheets, columns, rows)

    def chosen(
        self, reasons: dict[Grid, str | None], accounts: Accounts, *, one_sheet: bool = False
    ) -> list[Grid]:
        """The grids that have no reason against them. A hidden sheet serves only if no other does."""
        fitting = [grid for grid, reason in reasons.items() if reason is None]
        fitting = [grid for grid in fitting if not grid.is_hidden] or fitting
        chosen = fitting[:1] if one_sheet or not self.is_workbook else fitting
        for grid, reason in reasons.items() if self.is_workbook else ():
            if grid in chosen:
                accounts.sheets.use(grid.name)
            elif grid in fitting:
                accounts.sheets.leave_out(grid.name, tr("Only the first such sheet is read."))
            elif any(any(cells) for _, cells in grid.records()):
                accounts.sheets.leave_out(grid.name, reason or tr("It is hidden."))
        return chosen

    def _header(self, grid: Grid, wanted: Sequence[Columns]) -> _Header:
        """The row that lacks the fewest columns. A title may stand above."""
        headers = (
            _Header(grid, number, cells, _missing(cells, wanted))
            for number, cells in self.heads[grid][:_HEADER_WITHIN_ROWS] or [(0, [])]
        )
        return min(headers, key=lambda header: len(header.missing))

    def _rows_under(
        self,
        header: _Header,
        wanted: Sequence[Columns],
        columns: Columns,
        why_not: Callable[[Row], str | None],
        flawed: Callable[[Flaw], None],
        accounts: Accounts,
    ) -> Iterator[Row]:
        """A further header begins a further table, whose columns may be others."""
        sheet, block, last_number = header.grid.name, _Block([], {}, set()), 0
        for number, cells in header.grid.records(flawed):
            if not any(cells):
                continue
            name, after_gap, last_number = in_sheet(sheet, number), number > last_number + 1, number
            if number < header.number:
                accounts.rows.leave_out(name, tr("It stands above the header."))
            elif number == header.number or cells == block.header or _is_header(cells, wanted):
                if cells != block.header:
                    block.settle(sheet, accounts.columns)
                    block = _Block(cells, positions_of(cells, columns), set())
                accounts.rows.use(name)
            elif UNSAVED in cells and UNSAVED in block.named(cells).values():
                flawed(Flaw(number, " ".join(cells), unsaved_formula()))
            elif self._allows_remarks and _is_remark(cells, after_gap=after_gap):
                accounts.rows.leave_out(name, tr("It is a remark."))
            elif reason := why_not(row := self._row(number, cells, block, sheet)):
                accounts.rows.leave_out(name, reason)
            elif not self.is_workbook and any(cells[len(block.header) :]):
                cause = tr("It has more cells than the header. Quote a cell that holds the separator.")
                flawed(Flaw(number, " ".join(cells), cause))
            else:
                block.filled.update(at for at, cell in enumerate(cells) if cell)
                accounts.rows.use(name)
                yield row
        block.settle(sheet, accounts.columns)

    def _row(self, number: int, cells: list[str], block: "_Block", sheet: str) -> Row:
        is_ragged = not self.is_workbook and len(cells) != len(block.header)
        return Row(self.path, number, block.named(cells), sheet, is_ragged)


class _Block(NamedTuple):
    """The columns under one header."""

    header: list[str]
    positions: dict[str, int]
    filled: set[int]

    def named(self, cells: list[str]) -> dict[str, str]:
        return {name: cells[at] for name, at in self.positions.items() if at < len(cells)}

    def settle(self, sheet: str, account: Account) -> None:
        for at in sorted(self.filled):
            name = in_sheet(sheet, column_name(self.header, at))
            if at in self.positions.values():
                account.use(name)
            else:
                account.leave_out(name, tr("The header is unknown, or repeats another."))


def in_sheet(sheet: str, name: object) -> str:
    """The name of a row or column, as a spreadsheet writes a reference to it."""
    return f"{sheet}!{name}" if sheet else str(name)


def column_name(header: list[str], at: int) -> str:
    return "".join(header[at : at + 1])[:40] or f"#{at + 1}"


def lacks_columns(path: Path, missing: Sequence[str]) -> InputError:
    names = ", ".join(missing)
    return InputError(tr("{path}: the header lacks the columns: {names}.", path=path, names=names))


def as_text(cell: str) -> str:
    """`cell` so that a spreadsheet shows it and does not run it. The reader undoes this."""
    return f"'{cell}" if cell.startswith(FORMULA_SIGNS) else cell


def parse_yes(text: str) -> bool:
    return one_of({"yes": True, "ano": True, "no": False, "ne": False}, text)


def _missing(cells: list[str], wanted: Sequence[Columns]) -> list[str]:
    """Nothing if the row has one of the sets of columns, and otherwise what it lacks of the first."""
    missing = [
        [name for name in each if name not in found]
        for each in wanted
        for found in [positions_of(cells, each)]
    ]
    return missing[0] if all(missing) else []


def _is_header(cells: list[str], wanted: Sequence[Columns]) -> bool:
    return sum(map(bool, cells)) > 1 and not _DIGIT.search("".join(cells)) and not _missing(cells, wanted)


def _is_remark(cells: list[str], *, after_gap: bool) -> bool:
    """Words alone in a row, which either stand apart or do not read like a name. Or a row of sums."""
    if _SUMS.fullmatch(cells[0]):
        return True
    if len(texts := set(cells) - {""}) > 1 or len(text := texts.pop()[:200]) < 6 or text[0].isdigit():
        return False
    if re.fullmatch(r"\w{1,3} ?\d+", text):
        return False
    return bool(_REMARK.match(text)) or (after_gap and " " in text)
