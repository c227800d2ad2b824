"""The sheets of an XLSX workbook, as the text that their cells show."""

import datetime
import io
import re
import warnings
from pathlib import Path
from typing import Any

from radioblock.errors import InputError
from radioblock.files.archive import opened
from radioblock.files.disk import MAX_FILE_BYTES, unreadable
from radioblock.language import tr
from radioblock.units import clock

MAX_CELLS = 2_000_000
_DAY_ZERO = datetime.datetime(1899, 12, 31)
Grid = list[list[str]]


def read_workbook(path: Path, content: bytes) -> list[Grid]:
    with opened(path, content, MAX_FILE_BYTES) as archive:
        if not archive.find("workbook.xml"):
            raise InputError(tr("{path}: is an archive, and no table. Save it as XLSX or CSV.", path=path))
    import openpyxl

    sheets, left = list[Grid](), MAX_CELLS
    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()
                sheets.append([])
                for row in sheet.iter_rows():
                    if (left := left - len(row) - 1) < 0:
                        raise InputError(
                            tr(
                                "{path}: has more than the limit of {limit} cells.",
                                path=path,
                                limit=MAX_CELLS,
                            )
                        )
                    sheets[-1].append([_text(cell) for cell in row])
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its parsers raise through
        raise unreadable(path, error) from None
    return sheets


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
