"""The sheets of an XLSX workbook, as the text that their cells show."""

import datetime
import itertools
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from radioblock.errors import InputError
from radioblock.files.archive import opened
from radioblock.files.disk import MAX_FILE_BYTES, unreadable
from radioblock.files.grid import HEAD_COLUMNS, HEAD_ROWS, UNSAVED, Flaw, Grid, Record, tidy, unsaved_formula
from radioblock.language import tr
from radioblock.units import clock

MAX_CELLS = 2_000_000
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_BARE_FORMULA = re.compile(
    rb"<(\w+:|)c(\s[^<>]*+|)>\s*+<\1f\b(?:[^<>]*/>|[^<>]*+>[^<]*+</\1f>)\s*+(<\1v\s*/>|<\1v></\1v>|)\s*</\1c>"
)
_ZERO_FORMULA = re.compile(
    rb"<(\w+:|)c(\s[^<>]*+|)>\s*+<\1f\b(?:[^<>]*/>|([^<>]*+)>[^<]*+</\1f>)\s*+<\1v>0(?:\.0+)?</\1v>"
)
_NOT_CALCULATED = re.compile(
    rb"""calcPr\s[^<>]*?\b(?:fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false))"""
)
"""How a workbook says that its saved values are not to be trusted. A 0 is then its writer's placeholder."""
_ARRAY = re.compile(rb"""(?=.*\bt=["']array).*\bref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{1,3}\d{1,7})["']""")
_TIME = re.compile(r"\d[:.,]\d\d?$")


def read_workbook(path: Path, content: bytes) -> list[Grid]:
    sources: dict[str, bytes] = {}
    with opened(path, content, MAX_FILE_BYTES) as archive:
        if not (book := archive.find("workbook.xml")):
            raise InputError(tr("{path}: is an archive, and no table. Save it as XLSX or CSV.", path=path))
        is_calculated = not _NOT_CALCULATED.search(archive.read(book, MAX_FILE_BYTES))
        # Counting the tags takes a moment, where parsing that many cells would take a minute.
        written = _Allowance(path)
        for name in (name for name in archive.names if "worksheets/" in name):
            xml = sources[name] = archive.read(name, MAX_FILE_BYTES)
            written.spend(sum(map(xml.count, (b"<c ", b"<c>", b"<c/", b":c ", b"<row"))))
        for name in (name for name in archive.names if name.lower().endswith("sharedstrings.xml")):
            xml = archive.read(name, MAX_FILE_BYTES)
            _Allowance(path).spend(sum(map(xml.count, (b"<si>", b"<si/", b"<si "))) + xml.count(b":si>") // 2)
    from radioblock.files.shared_strings import worksheets_of

    with _readable(path):
        sheets: list[Any] = worksheets_of(path, content)
    allowance = _Allowance(path)
    return [
        _Sheet(
            sheet,
            sheet.title * (len(sheets) > 1),
            sources.get(sheet._worksheet_path, b""),
            allowance,
            is_calculated,
        )
        for sheet in sheets
    ]


class _Allowance:
    """How many more cells a workbook may have."""

    def __init__(self, path: Path) -> None:
        self.path, self._left = path, MAX_CELLS

    def spend(self, cells: int) -> None:
        self._left -= cells
        if self._left < 0:
            raise InputError(
                tr("{path}: has more than the limit of {limit} cells.", path=self.path, limit=MAX_CELLS)
            )


class _Sheet:
    def __init__(self, sheet: Any, name: str, xml: bytes, allowance: _Allowance, is_calculated: bool) -> None:
        self.name, self.is_hidden = name, bool(sheet.sheet_state != "visible")
        self._xml, self._allowance, self._is_calculated = xml, allowance, is_calculated
        self._read: list[list[str]] = []
        self._unread = self._rows(sheet)

    def records(self, skip: Callable[[Flaw], None] | None = None) -> Iterator[Record]:
        for index in itertools.count():
            if index == len(self._read):
                with _readable(self._allowance.path):
                    self._read += itertools.islice(self._unread, HEAD_ROWS)
            if index == len(self._read):
                return
            yield index + 1, self._read[index]

    def head(self) -> list[Record]:
        return [
            (number, cells[:HEAD_COLUMNS]) for number, cells in itertools.islice(self.records(), HEAD_ROWS)
        ]

    def _rows(self, sheet: Any) -> Iterator[list[str]]:
        """A merged cell holds for all that it covers, unless it is a time, or a title from the left edge."""
        from openpyxl.utils.cell import range_boundaries

        starting: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for reference in _MERGED.findall(self._xml):
            left, top, right, bottom = (each or 1 for each in range_boundaries(reference.decode()))
            starting[top].append((left - 1, right if left > 1 else 1, bottom))
        covering: list[tuple[int, int, int, str]] = []
        unsaved = self._unsaved()
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), start=1):
            cells = ["" if cell.value is None else tidy(_text(cell)) for cell in row]
            for column in unsaved.get(number, ()):
                cells += [""] * (column - len(cells))
                cells[column - 1] = UNSAVED
            covering = [each for each in covering if each[2] >= number] + [
                (start, end, bottom, cells[start])
                for start, end, bottom in starting.get(number, ())
                if start < len(cells) and not _TIME.search(cells[start])
            ]
            self._allowance.spend(max(len(cells), sum(end - start for start, end, *_ in covering)) + 1)
            for start, end, _, text in covering if any(cells) else ():
                cells += [""] * (end - len(cells))
                cells[start:end] = [cell or text for cell in cells[start:end]]
            yield cells

    def _unsaved(self) -> dict[int, list[int]]:
        """The columns, by row, of the formulas without a value. openpyxl reads those as empty, or as 0."""
        from openpyxl.utils.cell import range_boundaries

        columns: dict[int, list[int]] = defaultdict(list)
        covered = _Allowance(self._allowance.path)
        for reference in self._unsaved_ranges():
            left, top, right, bottom = (each or 1 for each in range_boundaries(reference.decode()))
            covered.spend((abs(right - left) + 1) * (abs(bottom - top) + 1))
            for row in range(top, bottom + 1):
                columns[row] += range(left, right + 1)
        return columns

    def _unsaved_ranges(self) -> Iterator[bytes]:
        if not any(tag in self._xml for tag in (b"<f>", b"<f ", b"<f/", b":f>", b":f ")):
            return
        for _, attributes, value in _BARE_FORMULA.findall(self._xml):
            if not (value and re.search(rb"""\bt=["']str""", attributes)):  # The empty text is a value.
                yield self._reference(attributes)
        for _, attributes, formula in () if self._is_calculated else _ZERO_FORMULA.findall(self._xml):
            array = _ARRAY.match(formula)
            yield array[1] if array else self._reference(attributes)

    def _reference(self, attributes: bytes) -> bytes:
        if not (reference := _REFERENCE.search(attributes)):
            raise InputError(f"{self._allowance.path}: {unsaved_formula()}")
        return reference[1]


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its parsers raise through
        raise unreadable(path, error) from None


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case datetime.timedelta():
            return clock(value.total_seconds())
        case datetime.time():
            return clock(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
        case datetime.datetime() if value.year == 1900:  # a time past 24:00
            return clock((value - _DAY_ZERO).total_seconds())
        case float():
            shown = re.fullmatch(r"0\.(0+)", cell.number_format)
            if shown and round(value, len(shown[1])) == value:
                return f"{value:.{len(shown[1])}f}"  # 6.10 is a time, and 6.1 is not
            return f"{value:.15g}"
    return str(value)
