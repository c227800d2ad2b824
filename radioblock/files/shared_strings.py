"""Opens a workbook without parsing its table of texts first, which takes openpyxl a minute at the limit."""

import io
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS

from radioblock.errors import concerning
from radioblock.files.xml import records


def worksheets_of(path: Path, content: bytes) -> list[Any]:
    reader = _Reader(path, content)
    reader.read()
    return list(reader.wb.worksheets)


class _Texts:
    """Parsed only as far as a cell has asked for."""

    def __init__(self, path: Path, xml: bytes) -> None:
        self._path, self._unread = path, records(xml, {"si"})
        self._read: list[str] = []

    def __getitem__(self, index: int) -> str:
        if index >= len(self._read):
            with concerning(self._path):
                for entry in self._unread:
                    runs = (
                        each.text if each.tag == "t" else each.findtext("t")
                        for each in entry
                        if each.tag != "rPh"
                    )
                    self._read.append("".join(filter(None, runs)).replace("x005F_", ""))
                    if index < len(self._read):
                        break
        return self._read[index]


class _Reader(ExcelReader):
    package: Any
    shared_strings: Any

    def __init__(self, path: Path, content: bytes) -> None:
        super().__init__(io.BytesIO(content), read_only=True, data_only=True)
        self._path = path

    def read_strings(self) -> None:
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            self.shared_strings = _Texts(self._path, self.archive.read(part.PartName[1:]))
