"""A feed's tables. They are streamed, since a national one has millions of stop times."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator, Set
from pathlib import Path

from radioblock.files.archive import Archive
from radioblock.files.table import Row, Table, lacks_columns
from radioblock.files.text import text_of
from radioblock.units import parse_date

_WHOLE_UP_TO_BYTES = 4_000_000
"""A smaller table may have been through a spreadsheet, so it is read as any of our tables is."""
_LONGEST_ROW = 100_000
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Feed:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive

    def has(self, table: str) -> bool:
        return self._archive.find(f"{table}.txt") is not None

    def rows(
        self, table: str, required: str, optional: str = "", among: Set[str] | None = None
    ) -> Iterator[Row]:
        """Columns are named with spaces between. With `among`, only the rows whose first column is in it."""
        wanted = f"{table}.txt"
        if (name := self._archive.find(wanted)) is None:
            raise self._archive.lacks(wanted)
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

    def services_on(self, date: datetime.date) -> set[str]:
        if not (self.has("calendar") or self.has("calendar_dates")):
            raise self._archive.lacks("calendar.txt", "calendar_dates.txt")
        services, weekday = set(), WEEKDAYS[date.weekday()]
        for row in self.rows_if_any("calendar", f"service_id start_date end_date {weekday}"):
            in_period = row.required("start_date", _date) <= date <= row.required("end_date", _date)
            if in_period and row[weekday] == "1":
                services.add(row["service_id"])
        for row in self.rows_if_any("calendar_dates", "service_id date exception_type"):
            if row.required("date", _date) == date:
                (services.add if row["exception_type"] == "1" else services.discard)(row["service_id"])
        return services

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


def _date(text: str) -> datetime.date:
    return parse_date(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
