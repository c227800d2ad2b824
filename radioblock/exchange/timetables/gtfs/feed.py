"""A feed's tables. They are streamed, since a national one has millions of stop times."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from pathlib import Path

from radioblock.errors import InputError
from radioblock.files.archive import Archive
from radioblock.files.table import Row, Table, lacks_columns
from radioblock.files.text import text_of

_WHOLE_UP_TO_BYTES = 4_000_000
"""A smaller table may have been through a spreadsheet, so it is read as any of our tables is."""
_LONGEST_ROW = 100_000
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Feed:
    def __init__(self, archive: Archive, tables: Mapping[str, str]) -> None:
        """`tables` gives the archive's name for each file, by the name that GTFS has for it."""
        self._archive, self._tables = archive, tables
        self.label = archive.label

    def has(self, table: str) -> bool:
        return f"{table}.txt" in self._tables

    def lacks(self, *tables: str) -> InputError:
        return self._archive.lacks(*(f"{table}.txt" for table in tables))

    def rows(
        self, table: str, required: str, optional: str = "", among: Set[str] | None = None
    ) -> Iterator[Row]:
        """Columns are named with spaces between. With `among`, only the rows whose first column is in it."""
        if (name := self._tables.get(f"{table}.txt")) is None:
            raise self.lacks(table)
        where, first = Path(self._archive.where(name)), required.split()[0]
        with self._archive.open(name) as file:
            content = file.read(_WHOLE_UP_TO_BYTES + 1)
        if len(content) > _WHOLE_UP_TO_BYTES:
            yield from self._streamed(name, required.split(), optional.split(), among)
        else:
            columns = (dict.fromkeys(each.split(), ()) for each in (required, optional))
            rows = Table(where, text_of(where, content)).rows(*columns)
            yield from (row for row in rows if among is None or row[first] in among)

    def rows_if_any(self, table: str, required: str, among: Set[str] | None = None) -> Iterable[Row]:
        """The rows of a table that a feed may leave out."""
        return self.rows(table, required, among=among) if self.has(table) else ()

    def pairs(self, table: str, columns: str, among: Set[str] | None = None) -> Iterator[tuple[str, str]]:
        """Two columns of each row, for a quick first look at a long table."""
        first, second = columns.split()
        return ((row[first], row[second]) for row in self.rows(table, columns, among=among))

    def _streamed(
        self, name: str, required: list[str], optional: list[str], among: Set[str] | None
    ) -> Iterator[Row]:
        where = Path(self._archive.where(name))
        with self._archive.open(name) as file:
            text = io.TextIOWrapper(file, "utf-8-sig", newline="")
            reader = csv.reader(iter(lambda: text.readline(_LONGEST_ROW), ""), skipinitialspace=True)
            try:
                header = [cell.strip().lower() for cell in next(reader)]
                if missing := [column for column in required if column not in header]:
                    raise lacks_columns(where, missing)
                places = {each: header.index(each) for each in (*required, *optional) if each in header}
                key = places[required[0]]
                for cells in reader:
                    if len(cells) > key and (among is None or cells[key].strip() in among):
                        found = {each: cells[at].strip() for each, at in places.items() if at < len(cells)}
                        yield Row(where, reader.line_num, found)
            except csv.Error as error:
                raise Row(where, reader.line_num, {}).error(str(error)) from None


def whole(text: str) -> str:
    """A whole number without the `.0` that a script or a spreadsheet may have given it."""
    return match[1] if (match := re.fullmatch(r"(\d+)[.,]0", text)) else text
