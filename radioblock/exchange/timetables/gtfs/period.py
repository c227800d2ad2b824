"""The dates that an exported feed covers, and those on which each train runs."""

import datetime
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.timetables.window import EARLIEST, LATEST
from radioblock.language import tr
from radioblock.timetable.calendar import Day, RunningDays
from radioblock.timetable.model import Train


class FeedPeriod(NamedTuple):
    first: datetime.date
    last: datetime.date

    def dates(self, days: RunningDays | None) -> Iterator[datetime.date]:
        if days and not days.kinds and not days.except_periods and _has_an_end(days):
            spans = [(_date(each.first), _date(each.last)) for each in days.also]
            return (date for a, b in spans for date in _dates(max(a, self.first), min(b, self.last)))
        return (date for date in _dates(self.first, self.last) if days is None or days.includes(date))


def period_of(
    trains: Iterable[Train], first: datetime.date | None, last: datetime.date | None, today: datetime.date
) -> FeedPeriod | None:
    """What is not given comes from the trains. None if they have no running days and no date is given.

    Running days without an end, such as workdays, cover this year and the next.
    """
    calendars = {train.days for train in trains}
    if calendars == {None} and not (first or last):
        return None
    periods = [each for days in calendars if days for each in (*days.within, *days.also) if each.first.year]
    dates = [_date(day) for each in periods for day in each]
    if not dates or not all(days and _has_an_end(days) for days in calendars):
        year = (first or min(last or today, today)).year
        dates += [datetime.date(year, 1, 1), datetime.date(min(year + 1, LATEST.year), 12, 31)]
    period = FeedPeriod(first or max(min(dates), EARLIEST), last or min(max(dates), LATEST))
    if not EARLIEST <= period.first <= period.last <= LATEST:
        text = tr(
            "The period from {first} to {last} must run forwards, between the years {earliest} and {latest}.",
            **period._asdict(),
            earliest=EARLIEST.year,
            latest=LATEST.year,
        )
        raise InputError(text)
    return period


def _has_an_end(days: RunningDays) -> bool:
    return bool(days.within or not days.kinds) and all(each.first.year for each in (*days.within, *days.also))


def _date(day: Day) -> datetime.date:
    return datetime.date(*day)


def _dates(first: datetime.date, last: datetime.date) -> Iterator[datetime.date]:
    return map(datetime.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
