"""The days on which each of a feed's services runs."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache, partial

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.feed import WEEKDAYS, Feed, whole
from radioblock.exchange.timetables.window import Days, Window
from radioblock.files.account import BlockingError
from radioblock.files.table import Row
from radioblock.language import tr
from radioblock.units import parse_date


class Services:
    def __init__(self, feed: Feed, window: Window) -> None:
        self._window, self._days, self._flaws = window, dict[str, Days](), dict[str, InputError]()
        self._has_calendar = feed.has("calendar") or feed.has("calendar_dates")
        if window.date and not self._has_calendar:
            raise feed.lacks("calendar", "calendar_dates")
        self._weekdays = [window.date.weekday()] if window.date else range(len(WEEKDAYS))
        weekdays = " ".join(WEEKDAYS[each] for each in self._weekdays)
        for row in feed.rows_if_any("calendar", f"service_id start_date end_date {weekdays}"):
            self._take(row, self._with_week)
        for row in feed.rows_if_any("calendar_dates", "service_id date exception_type"):
            self._take(row, self._with_exception)

    def may_run(self, service: str) -> bool:
        return not self._has_calendar or bool(self._days.get(service))

    def days(self, service: str) -> Days:
        """An unreadable row may add or cancel any day, so it blocks the feed once a train depends on it."""
        if flaw := self._flaws.get(service) or self._flaws.get(""):
            raise BlockingError(str(flaw))
        if not self._has_calendar:
            return self._window.all
        if service not in self._days:
            raise InputError(tr("No calendar has their service_id '{service}'.", service=service))
        return self._days[service]

    def _take(self, row: Row, changed: Callable[[Days, Row], Days]) -> None:
        service = row["service_id"]
        try:
            self._days[service] = changed(self._days.get(service, 0), row)
        except InputError as error:
            if any(row.cells.values()):
                self._flaws.setdefault(service, error)

    def _with_week(self, days: Days, row: Row) -> Days:
        period = self._window.between(row.required("start_date", _date), row.required("end_date", _date))
        weekdays = [each for each in self._weekdays if row.optional(WEEKDAYS[each], partial(_is, "1", "0"))]
        return days | period & self._window.weekly(weekdays)

    def _with_exception(self, days: Days, row: Row) -> Days:
        if not (day := self._window.on(row.required("date", _date))):
            return days
        return days | day if row.required("exception_type", partial(_is, "1", "2")) else days & ~day


def _is(yes: str, no: str, text: str) -> bool:
    if whole(text) not in (yes, no):
        raise InputError(tr("'{text}' is neither {yes} nor {no}.", text=text, yes=yes, no=no))
    return whole(text) == yes


@lru_cache(maxsize=4_096)
def _date(text: str) -> datetime.date:
    return parse_date(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", whole(text)))
