"""A handout on upright A4 pages. A table that is too wide or too long goes on with its headings repeated."""

import io
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.backends.backend_pdf import PdfPages

from intervals.graph.canvas import Canvas, Font, Spot
from intervals.handouts.document import Column, Document, Row, Table
from radioblock.files.plot import UNDATED, plain_text

WIDTH_MM, HEIGHT_MM, MARGIN_MM = 210.0, 297.0, 11.0
_ROOM_MM = WIDTH_MM - 2 * MARGIN_MM
_TOP_MM = MARGIN_MM + 14
_PAD_MM, _AIR_MM, _GAP_MM, _LEADING = 0.8, 0.4, 5.0, 1.22
_LONGEST_FOOT_MM = 45.0
"""A longer legend is printed once, at the end, and not on every page."""
_TITLE, _SUBTITLE, _CAPTION = Font(14, bold=True), Font(9, "#333"), Font(9.5, bold=True)
_REMARK, _PLAIN, _BOLD = Font(7, "#222"), Font(7), Font(7, bold=True)
_SHADE = "#ececec"


class _Text(NamedTuple):
    text: str
    font: Font


@dataclass(frozen=True, slots=True)
class _SetRow:
    """A row whose cells are broken into lines."""

    cells: list[list[_Text]]
    joined: bool

    @property
    def height_mm(self) -> float:
        return max(1, *map(len, self.cells)) * _line_mm(_PLAIN) + 2 * _AIR_MM


@dataclass(frozen=True, slots=True)
class _Block:
    """What stays together on a page: some lines of text, and perhaps a table under them."""

    lines: list[_Text]
    columns: Sequence[tuple[float, Column]] = ()
    """Each with the width that it has got."""
    head: Sequence[_SetRow] = ()
    body: Sequence[_SetRow] = ()

    @property
    def height_mm(self) -> float:
        rows_mm = sum(row.height_mm for row in (*self.head, *self.body))
        return sum(_line_mm(each.font) for each in self.lines) + (rows_mm + 1 if self.columns else 0)


def as_pdf(document: Document) -> bytes:
    file = io.BytesIO()
    with plain_text(), PdfPages(file, metadata={**UNDATED["pdf"], "Title": document.title}) as pdf:
        for canvas in pages(document):
            pdf.savefig(canvas.figure)
    return file.getvalue()


def pages(document: Document) -> Iterator[Canvas]:
    texts = (*document.legend, *document.footnotes)
    legend = _Block([line for text in texts for line in _wrapped(text, _REMARK, _ROOM_MM)])
    foot = legend if legend.height_mm <= _LONGEST_FOOT_MM else _Block([])
    foot_top_mm = HEIGHT_MM - MARGIN_MM - foot.height_mm
    room_mm = foot_top_mm - _GAP_MM / 2 - _TOP_MM
    blocks = list(_blocks(document, room_mm))
    if foot is not legend:
        count = int(room_mm / _line_mm(_REMARK))
        blocks += (_Block(legend.lines[at : at + count]) for at in range(0, len(legend.lines), count))
    filled = _filled(blocks, room_mm)
    for number, page in enumerate(filled, start=1):
        canvas, top_mm = Canvas(WIDTH_MM, HEIGHT_MM), _TOP_MM
        canvas.label(
            _TITLE.shortened(document.title, _ROOM_MM), _TITLE, [Spot(MARGIN_MM, MARGIN_MM + 2.5, 0)]
        )
        canvas.label(document.subtitle, _SUBTITLE, [Spot(MARGIN_MM, MARGIN_MM + 8.5, 0)])
        canvas.label(f"{number}/{len(filled)}", _SUBTITLE, [Spot(WIDTH_MM - MARGIN_MM, MARGIN_MM + 8.5, 1)])
        for block in page:
            _draw(canvas, block, top_mm)
            top_mm += block.height_mm + _GAP_MM
        _draw(canvas, foot, foot_top_mm)
        yield canvas


def _filled(blocks: list[_Block], room_mm: float) -> list[list[_Block]]:
    filled: list[list[_Block]] = []
    for block in blocks:
        if not filled or sum(each.height_mm + _GAP_MM for each in filled[-1]) + block.height_mm > room_mm:
            filled.append([])
        filled[-1].append(block)
    return filled


def _blocks(document: Document, room_mm: float) -> Iterator[_Block]:
    rows = [row for table in document.tables for row in (*table.head, *table.body)]
    side = len(document.columns)
    columns = [(_width_mm(each, rows, slice(at, at + 1)), each) for at, each in enumerate(document.columns)]
    spare_mm = _ROOM_MM - sum(width_mm for width_mm, _ in columns)
    if document.further is None:
        columns[-1] = columns[-1][0] + spare_mm, columns[-1][1]
        for table in document.tables:
            yield from _cut(table, columns, range(side), room_mm)
        return
    most = int(spare_mm / _width_mm(document.further, rows, slice(side, None)))
    for table in document.tables:
        count = len(table.head[0].cells) - side
        across = math.ceil(count / math.ceil(count / most))
        further = min(spare_mm / across, document.further.most_mm), document.further
        for first in range(side, side + count, across):
            taken = range(first, min(first + across, side + count))
            yield from _cut(table, [*columns, *[further] * len(taken)], [*range(side), *taken], room_mm)


def _font(row: Row, column: Column) -> Font:
    return _BOLD if row.bold and not column.is_prose else _PLAIN


def _width_mm(column: Column, rows: list[Row], cells: slice) -> float:
    texts = {_Text(text, _font(row, column)) for row in rows for text in row.cells[cells]}
    widest_mm = max((font.width_mm(text) for text, font in texts), default=0) + 2 * _PAD_MM + 0.01
    return min(max(widest_mm, column.least_mm), column.most_mm)


def _cut(
    table: Table, columns: list[tuple[float, Column]], taken: Sequence[int], room_mm: float
) -> Iterator[_Block]:
    """The `taken` columns of a table, in as many blocks as its length needs."""

    def set_row(row: Row) -> _SetRow:
        cells = [
            _wrapped(row.cells[at], _font(row, column), width_mm - 2 * _PAD_MM)
            for at, (width_mm, column) in zip(taken, columns, strict=True)
        ]
        return _SetRow(cells, row.joined)

    lines = _wrapped(table.title, _CAPTION, _ROOM_MM)
    lines += (line for remark in table.remarks for line in _wrapped(remark, _REMARK, _ROOM_MM))
    head, body = list(map(set_row, table.head)), list[_SetRow]()
    groups: list[list[_SetRow]] = []
    for row in map(set_row, table.body):
        groups += [[]] * (not row.joined)
        groups[-1].append(row)
    for group in groups:
        if body and _Block(lines, columns, head, body + group).height_mm > room_mm:
            yield _Block(lines, columns, head, body)
            body = []
        body = body + group
    yield _Block(lines, columns, head, body)


def _wrapped(text: str, font: Font, room_mm: float) -> list[_Text]:
    """Lines break at spaces, and within a word only if it is longer than a line."""
    lines: list[str] = []
    for word in text.split(" ") if font.width_mm(text or " ") > room_mm else [text] * bool(text):
        if lines and font.width_mm(f"{lines[-1]} {word}") <= room_mm:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in word if word and font.width_mm(word) > room_mm else [word]:
            if lines[-1] and font.width_mm(lines[-1] + letter) > room_mm:
                lines.append("")
            lines[-1] += letter
    return [_Text(line, font) for line in lines if line]


def _line_mm(font: Font) -> float:
    return font.height_mm * _LEADING


def _write(canvas: Canvas, lines: list[_Text], x_mm: float, top_mm: float, align: float) -> float:
    """Gives the height at which the lines end."""
    for text, font in lines:
        canvas.label(text, font, [Spot(x_mm, top_mm + _line_mm(font) / 2, align)])
        top_mm += _line_mm(font)
    return top_mm


def _draw(canvas: Canvas, block: _Block, top_mm: float) -> None:
    top_mm = _write(canvas, block.lines, MARGIN_MM, top_mm, 0) + 1
    if not block.columns:
        return
    rows = [*block.head, *block.body]
    xs_mm = list(itertools.accumulate((width_mm for width_mm, _ in block.columns), initial=MARGIN_MM))
    ys_mm = list(itertools.accumulate((row.height_mm for row in rows), initial=top_mm))
    body_mm = ys_mm[len(block.head)]
    canvas.bar(xs_mm[0], top_mm, xs_mm[-1] - xs_mm[0], body_mm - top_mm, _SHADE, behind=True)
    for row, y_mm in zip(rows, ys_mm, strict=False):
        for lines, x_mm, (width_mm, column) in zip(row.cells, xs_mm, block.columns, strict=False):
            inset_mm = _PAD_MM + column.align * (width_mm - 2 * _PAD_MM)
            _write(canvas, lines, x_mm + inset_mm, y_mm + _AIR_MM, column.align)
    ruled_mm = [y_mm for row, y_mm in zip(rows, ys_mm, strict=False) if not row.joined]
    canvas.lines(([(xs_mm[0], y_mm), (xs_mm[-1], y_mm)] for y_mm in ruled_mm), "#ccc", 0.3)
    canvas.lines(([(x_mm, top_mm), (x_mm, ys_mm[-1])] for x_mm in xs_mm), "#888", 0.3)
    canvas.lines(
        ([(xs_mm[0], y_mm), (xs_mm[-1], y_mm)] for y_mm in (top_mm, body_mm, ys_mm[-1])), "black", 0.7
    )
