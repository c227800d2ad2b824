"""The dates that a reader looks at, and sets of them that are quick to combine."""

import datetime
import re
from collections.abc import Iterable, Iterator

from radioblock.timetable.calendar import Day, Period, RunningDays

Days = int
"""A set of dates. Its lowest bit is the first date of a `Window`."""
EARLIEST, LATEST = datetime.date(2000, 1, 1), datetime.date(2099, 12, 31)


class Window:
    """One date, or else every date from `EARLIEST` to `LATEST`."""

    def __init__(self, date: datetime.date | None) -> None:
        self.date, self.first, self.last = date, date or EARLIEST, date or LATEST
        self._length = (self.last - self.first).days + 1
        self.all: Days = (1 << self._length) - 1
        self._every_seventh: Days = int("0000001" * (self._length // 7 + 1), 2)

    def between(self, first: datetime.date, last: datetime.date) -> Days:
        start, end = max((first - self.first).days, 0), min((last - self.first).days + 1, self._length)
        return (1 << end) - (1 << start) if start < end else 0

    def on(self, date: datetime.date) -> Days:
        return self.between(date, date)

    def weekly(self, weekdays: Iterable[int]) -> Days:
        """Monday is 0."""
        return sum(self._every_seventh << (each - self.first.weekday()) % 7 for each in weekdays) & self.all

    def marked(self, start: datetime.date, bitmap: str, days_on: int = 0) -> Days:
        """The dates that have a 1 in `bitmap`, which begins `days_on` after `start`."""
        bits, offset = int(bitmap[::-1], 2), min((start - self.first).days + days_on, self._length)
        return (bits << offset if offset >= 0 else bits >> -offset) & self.all

    def periods(self, days: Days) -> Iterator[tuple[datetime.date, datetime.date]]:
        """The first and the last date of each unbroken run."""
        for run in re.finditer("1+", f"{days:b}"[::-1]):
            yield self.first + datetime.timedelta(run.start()), self.first + datetime.timedelta(run.end() - 1)

    def running_days(self, days: Days) -> RunningDays | None:
        """None for the whole window, as there is then nothing to choose from."""
        if days == self.all:
            return None
        return RunningDays(also=tuple(Period(Day.of(a), Day.of(b)) for a, b in self.periods(days)))
