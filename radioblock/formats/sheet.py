"""A table written as CSV, XLSX or a page to print. Whatever is text stays text in each."""

import csv
import datetime
import html
from collections.abc import Iterable, Sequence
from pathlib import Path

from radioblock.files import replacing
from radioblock.formats.table import as_text
from radioblock.language import spoken
from radioblock.names import printable

Cell = str | int | datetime.date | datetime.time | None
SUFFIXES = (".csv", ".xlsx", ".html")
_WIDEST_COLUMN = 70
_STYLE = """\
@page { size: A4 landscape; margin: 12mm }
body { font: 10pt sans-serif }
table { border-collapse: collapse; width: 100% }
th, td { border: 1px solid #555; padding: 2px 5px; text-align: left; vertical-align: top }
td:not(:last-child) { white-space: nowrap }
tr { break-inside: avoid }"""


def write_sheet(
    path: Path, title: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]], notes: list[str]
) -> None:
    """The format goes by the suffix of `path`."""
    table = [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    with replacing(path, notes) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, headers, table)
        elif path.suffix.lower() == ".html":
            draft.write_text(_page(title, headers, table), encoding="utf-8")
        else:
            with draft.open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows(
                    [headers, *([as_text(_text(cell)) for cell in row] for row in table)]
                )


def _text(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def _write_workbook(path: Path, headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    for number, row in enumerate([headers, *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column, value or None)
            if value and isinstance(value, str):
                cell.data_type = "s"  # openpyxl would take a leading = for a formula
    for column, values in enumerate(zip(headers, *rows, strict=True), start=1):
        sheet.cell(1, column).font = Font(bold=True)
        width = max(len(_text(value)) for value in values) + 2
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    workbook.save(path)


def _page(title: str, headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    def line(tag: str, cells: Sequence[Cell]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(_text(cell))}</{tag}>" for cell in cells) + "</tr>\n"

    name = html.escape(title)
    return (
        f'<!doctype html>\n<html lang="{spoken()}">\n<meta charset="utf-8">\n<title>{name}</title>\n'
        f"<style>\n{_STYLE}\n</style>\n<h1>{name}</h1>\n<table>\n<thead>{line('th', headers)}</thead>\n"
        + "".join(line("td", row) for row in rows)
        + "</table>\n</html>\n"
    )
