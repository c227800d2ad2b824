"""Tables written as CSV, XLSX or a page to print. Whatever is text stays text in each."""

import csv
import datetime
import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from radioblock.files.disk import replacing
from radioblock.files.table import as_text
from radioblock.language import spoken
from radioblock.names import printable


class Formula(NamedTuple):
    """Live in a workbook, and its value everywhere else. It is never made from users' text."""

    text: str
    value: float


Cell = str | int | float | Formula | datetime.date | datetime.time | None


class Sheet(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def tab(self) -> str:
        """Its name in a workbook."""
        return re.sub(r"[\[\]:*?/\\']", " ", self.title)[:31]

    @property
    def numeric(self) -> list[int]:
        """The columns of numbers."""
        columns = enumerate(zip(*self.rows, strict=True))
        return [at for at, cells in columns if any(isinstance(cell, int | float | Formula) for cell in cells)]

    def texts(self) -> list[list[str]]:
        return [[_text(cell) for cell in row] for row in self.rows]


SUFFIXES = (".csv", ".xlsx", ".html")
_WIDEST_COLUMN = 70
_STYLE = """\
@page { size: A4 landscape; margin: 12mm }
body { font: 10pt sans-serif }
table { border-collapse: collapse; width: 100% }
th, td { border: 1px solid #555; padding: 2px 5px; text-align: left; vertical-align: top }
td:not(:last-child) { white-space: nowrap }
tr { break-inside: avoid }"""


def write_sheets(path: Path, sheets: Sequence[Sheet], notes: list[str] | None) -> None:
    """The format goes by the suffix of `path`. CSV holds the first sheet alone."""
    with replacing(path, notes) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, sheets)
        elif path.suffix.lower() == ".html":
            draft.write_text(_page(sheets), encoding="utf-8")
        else:
            with draft.open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows(
                    [as_text(_text(cell)) if isinstance(cell, str) else _text(cell) for cell in row]
                    for row in (sheets[0].headers, *sheets[0].rows)
                )


def _text(cell: Cell) -> str:
    cell = cell.value if isinstance(cell, Formula) else cell
    if isinstance(cell, float):
        return f"{round(cell, 3) + 0.0:.10g}"
    return "" if cell is None else printable(str(cell))


def _write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    from xlsxwriter import Workbook

    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as workbook:
        # A fixed date, so that the same tables give the same file.
        workbook.set_properties({"created": datetime.datetime(2000, 1, 1)})
        # Each formula is saved with its real value, so the workbook must not say that it lacks them.
        workbook.calc_on_load = False
        formats = {
            datetime.date: workbook.add_format({"num_format": "yyyy-mm-dd"}),
            datetime.time: workbook.add_format({"num_format": "hh:mm:ss"}),
            Formula: workbook.add_format({"num_format": "0.0##"}),
        }
        bold = workbook.add_format({"bold": True})
        for sheet in sheets:
            page = workbook.add_worksheet(sheet.tab)
            page.freeze_panes(1, 0)
            for row, cells in enumerate([sheet.headers, *sheet.rows]):
                for column, cell in enumerate(cells):
                    _write_cell(page, row, column, cell, formats.get(type(cell)) if row else bold)
            for column, texts in enumerate(zip(sheet.headers, *sheet.texts(), strict=True)):
                page.set_column(column, column, min(max(map(len, texts)) + 2, _WIDEST_COLUMN))


def _write_cell(page: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, Formula):
        page.write_formula(row, column, cell.text, style, cell.value)
    elif isinstance(cell, str) and cell:
        page.write_string(row, column, printable(cell), style)
    elif cell not in (None, ""):
        page.write(row, column, cell, style)


def _page(sheets: Sequence[Sheet]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    tables = (
        f"<h1>{html.escape(sheet.title)}</h1>\n<table>\n<thead>{line('th', sheet.headers)}</thead>\n"
        + "".join(line("td", row) for row in sheet.texts())
        + "</table>\n"
        for sheet in sheets
    )
    return (
        f'<!doctype html>\n<html lang="{spoken()}">\n<meta charset="utf-8">\n'
        f"<title>{html.escape(sheets[0].title)}</title>\n<style>\n{_STYLE}\n</style>\n{''.join(tables)}</html>\n"
    )
