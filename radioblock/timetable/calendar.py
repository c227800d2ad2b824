"""The days on which a train runs. `days_text.py` reads them from what people write."""

import datetime
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self

from radioblock.timetable.holidays import public_holidays


class DayKind(IntEnum):
    MON = 0
    TUE = 1
    WED = 2
    THU = 3
    FRI = 4
    SAT = 5
    SUN = 6
    WORKDAYS = 7
    """Monday to Friday, unless it is a public holiday."""
    HOLIDAYS = 8


WEEK = frozenset(map(DayKind, range(7)))
EVERY_YEAR = 0
_ANY_YEAR, _MOST_YEARS = 2026, 5


class Day(NamedTuple):
    """A date. A printed timetable gives no year, and then `year` is `EVERY_YEAR`."""

    year: int
    month: int
    day: int

    @classmethod
    def of(cls, date: datetime.date) -> Self:
        return cls(date.year, date.month, date.day)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}-{self.day:02}" if self.year else f"{self.day}.{self.month}."


class Period(NamedTuple):
    """Both ends belong to it. One without years may reach over New Year."""

    first: Day
    last: Day

    def includes(self, date: datetime.date) -> bool:
        day = Day(date.year if self.first.year else EVERY_YEAR, date.month, date.day)
        if self.first > self.last:
            return day >= self.first or day <= self.last
        return self.first <= day <= self.last

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True, slots=True)
class RunningDays:
    """A train runs on the `kinds` of day `within` some periods, and `also` in others.

    It never runs in `except_periods`. `except_kinds` take away from `kinds` only.
    """

    kinds: frozenset[DayKind] = frozenset()
    within: tuple[Period, ...] = ()
    """With no period here, `kinds` hold at all times."""
    also: tuple[Period, ...] = ()
    except_kinds: frozenset[DayKind] = frozenset()
    except_periods: tuple[Period, ...] = ()

    @classmethod
    def on(cls, dates: Iterable[datetime.date]) -> Self:
        """These dates and no others."""
        by_number = {date.toordinal(): Day.of(date) for date in dates}
        return cls(also=tuple(Period(by_number[run[0]], by_number[run[-1]]) for run in _runs(by_number)))

    def includes(self, date: datetime.date) -> bool:
        if any(period.includes(date) for period in self.except_periods):
            return False
        if any(period.includes(date) for period in self.also):
            return True
        kinds = _kinds_of(date)
        in_season = not self.within or any(period.includes(date) for period in self.within)
        return in_season and bool(kinds & self.kinds) and not kinds & self.except_kinds

    @property
    def is_daily(self) -> bool:
        return self.kinds >= WEEK and not (self.within or self.except_kinds or self.except_periods)

    def __str__(self) -> str:
        """English text that `parse_days` reads back."""
        regular = ", ".join(_names(self.kinds))
        if self.within:
            regular += " from " + ", ".join(f"{each.first} to {each.last}" for each in self.within)
        also = ", ".join(map(str, self.also))
        exceptions = ", ".join([*_names(self.except_kinds), *map(str, self.except_periods)])
        text = " also ".join(filter(None, (regular, also))) or "never"
        return f"{text} except {exceptions}" if exceptions else text


def _kinds_of(date: datetime.date) -> set[DayKind]:
    weekday = DayKind(date.weekday())
    if date in public_holidays(date.year):
        return {weekday, DayKind.HOLIDAYS}
    return {weekday, DayKind.WORKDAYS} if weekday < DayKind.SAT else {weekday}


def _names(kinds: frozenset[DayKind]) -> Iterator[str]:
    for run in _runs(kinds & WEEK):
        names = [DayKind(each).name.title() for each in run]
        if len(run) == len(WEEK):
            yield "daily"
        else:
            yield from [f"{names[0]}-{names[-1]}"] if len(run) > 2 else names
    yield from (kind.name.lower() for kind in sorted(kinds - WEEK))


def _runs(numbers: Iterable[int]) -> Iterator[list[int]]:
    """The numbers in order, cut wherever one is missing."""
    for _, run in itertools.groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        yield [number for _, number in run]


def common_date(calendars: Iterable[RunningDays]) -> datetime.date | None:
    """An ordinary day on which all of them run. On a holiday, Mon-Fri would meet the Sunday trains."""
    distinct = set(calendars)
    periods = (period for days in distinct for period in (*days.within, *days.also))
    named = {day.year for period in periods for day in period} - {
        EVERY_YEAR,
        datetime.MINYEAR,
        datetime.MAXYEAR,
    }
    for year in sorted(named)[-_MOST_YEARS:] or [_ANY_YEAR]:
        for date in (datetime.date(year, 1, 1) + datetime.timedelta(days) for days in range(366)):
            if date not in public_holidays(date.year) and all(days.includes(date) for days in distinct):
                return date
    return None
