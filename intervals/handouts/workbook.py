"""A handout as a workbook that is set up to print on A4. Every cell is text."""

import datetime
import io
from textwrap import wrap
from typing import Any

from xlsxwriter import Workbook

from intervals.handouts.document import CENTRE, LEFT, RIGHT, Column, Document, Row, Table
from radioblock.files.sheet import Sheet
from radioblock.names import printable

_A4 = 9
_ALIGN = {LEFT: "left", CENTRE: "center", RIGHT: "right"}
_LETTERS_PER_MM = 0.62
_LINE_PT, _TALLEST_ROW_PT = 13.0, 409.0
_PAGE_PT = 950.0
"""What fits on an upright page, once it is scaled to the width of the driver's columns."""
_MOST_BREAKS = 1_023
_PRINTED_PERCENT = 70
"""It gives a table with trains across the type size of the PDF."""


def as_workbook(document: Document) -> bytes:
    """Tables with trains across have a sheet each. Others stand one under another."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        # A fixed date, so that the same timetable gives the same file.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        if document.further is None:
            _write_in_a_column(book, document)
        else:
            for number, table in enumerate(document.tables, start=1):
                _write_on_its_own(book, document, table, f"{number} {table.title}")
    return file.getvalue()


def _write_on_its_own(book: Any, document: Document, table: Table, name: str) -> None:
    assert document.further
    side = len(document.columns)
    sheet = _Sheet(
        book, name, [*document.columns, *[document.further] * (len(table.head[0].cells) - side)], [table]
    )
    sheet.write_heading(document)
    sheet.write_table(table)
    body_row = sheet.row - len(table.body)
    sheet.write_lines(["", *document.legend])
    sheet.page.freeze_panes(body_row, side)
    sheet.page.repeat_rows(body_row - len(table.head), body_row - 1)
    sheet.page.repeat_columns(0, side - 1)
    sheet.page.set_print_scale(_PRINTED_PERCENT)


def _write_in_a_column(book: Any, document: Document) -> None:
    sheet = _Sheet(book, document.subtitle.partition(" · ")[0], list(document.columns), list(document.tables))
    sheet.write_heading(document)
    sheet.write_lines(list(document.legend))
    breaks, page_top_pt = [], 0.0
    for table in document.tables:
        sheet.write_lines([""])
        row, top_pt = sheet.row, sheet.height_pt
        sheet.write_table(table)
        if sheet.height_pt - page_top_pt > _PAGE_PT and table is not document.tables[0]:
            breaks.append(row)
            page_top_pt = top_pt
    sheet.page.set_h_pagebreaks(breaks[:_MOST_BREAKS])
    sheet.page.fit_to_pages(1, 0)


class _Sheet:
    """A sheet that is written from the top down."""

    def __init__(self, book: Any, name: str, columns: list[Column], tables: list[Table]) -> None:
        self._book, self._columns = book, columns
        self.page = book.add_worksheet(Sheet(printable(name).replace("'", "’"), (), ()).tab)
        self.row, self.height_pt = 0, 0.0
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}
        self._letters = []
        for at, column in enumerate(columns):
            longest = max(len(row.cells[at]) for table in tables for row in table.body) + 2
            least, most = (_LETTERS_PER_MM * width_mm for width_mm in (column.least_mm, column.most_mm))
            if any(row.spelt_out and len(row.spelt_out[at]) > most for table in tables for row in table.head):
                least = most
            self._letters.append(min(max(longest, least + 1), most + 1))
            self.page.set_column(at, at, self._letters[-1])
        self.page.set_paper(_A4)
        self.page.set_margins(0.4, 0.4, 0.5, 0.6)
        self.page.set_footer("&R&P/&N")
        self.page.hide_gridlines(2)
        self.page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def write_heading(self, document: Document) -> None:
        self.write_lines([document.title], font_size=14, bold=True)
        self.write_lines([document.subtitle])

    def write_lines(self, lines: list[str], font_size: int = 10, *, bold: bool = False) -> None:
        for line in lines:
            if line:
                self.page.write_string(
                    self.row, 0, printable(line), self._style(font_size=font_size, bold=bold)
                )
            self._next_row(1.4 * font_size)

    def write_table(self, table: Table) -> None:
        self.write_lines([table.title], font_size=11, bold=True)
        self.write_lines(list(table.remarks))
        for row in table.head:
            self._write_row(row, bg_color="#ececec", bottom=int(row is table.head[-1]))
        for row in table.body:
            self._write_row(row, bottom=int(row is table.body[-1]))

    def _write_row(self, row: Row, **look: object) -> None:
        cells, hair = row.spelt_out or row.cells, 7
        look |= {"font_size": 10, "left": 1, "right": 1, "top": 0 if row.joined else hair}
        for at, (text, column) in enumerate(zip(cells, self._columns, strict=True)):
            bold = row.bold and not column.is_prose
            style = self._style(bold=bold, align=_ALIGN[column.align], valign="top", text_wrap=True, **look)
            if text:
                self.page.write_string(self.row, at, printable(text), style)
            else:
                self.page.write_blank(self.row, at, None, style)
        lines = (len(wrap(text, int(letters))) for text, letters in zip(cells, self._letters, strict=True))
        self._next_row(min(_LINE_PT * max(1, *lines) + 1, _TALLEST_ROW_PT))

    def _next_row(self, height_pt: float) -> None:
        self.page.set_row(self.row, height_pt)
        self.row, self.height_pt = self.row + 1, self.height_pt + height_pt

    def _style(self, **look: object) -> Any:
        if (key := tuple(sorted(look.items()))) not in self._styles:
            self._styles[key] = self._book.add_format({"num_format": "@", **look})
        return self._styles[key]
