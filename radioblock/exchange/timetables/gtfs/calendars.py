"""Trains as the trips and services of an exported feed."""

import datetime
import zoneinfo
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from radioblock.exchange.timetables.gtfs.feed import WEEKDAYS
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.exchange.timetables.gtfs.service_day import ServiceDay, uneven_days
from radioblock.exchange.timetables.window import EARLIEST, LATEST
from radioblock.timetable.model import Train
from radioblock.units import DAY_S

Service = frozenset[datetime.date] | None
"""None runs daily without end."""
_Row = dict[str, object]
_ADDED, _REMOVED = 1, 2


class DatedTrip(NamedTuple):
    train: Train
    service: Service
    later_s: float
    """How much later its times are in the feed than on the clock."""


def trips_of(
    trains: Iterable[Train], period: FeedPeriod | None, zone: zoneinfo.ZoneInfo
) -> Iterator[DatedTrip]:
    """A train gets a trip of its own for the nights when the clocks change, if its times differ then."""
    if period is None:
        yield from (DatedTrip(train, None, 0) for train in trains)
        return
    dates_of = cache(lambda days: frozenset(period.dates(days)))
    years = range(max(period.first.year, 2), min(period.last.year, 9_997) + 1)
    uneven = frozenset(date for year in years for date in uneven_days(zone, year))
    for train in trains:
        dates, leaves_s = dates_of(train.days), train.first.leaves_s
        moved: dict[float, set[datetime.date]] = defaultdict(set)
        odd = set()
        for date in sorted(dates & uneven):
            if by_s := ServiceDay(date, zone).in_the_feed(leaves_s) - leaves_s:
                odd.add(date)
                # In autumn a service day begins at 01:00, so an earlier train belongs to the day before.
                if train.first.due_s + by_s < 0:
                    eve = date - datetime.timedelta(1)
                    moved[ServiceDay(eve, zone).in_the_feed(leaves_s + DAY_S) - leaves_s].add(eve)
                else:
                    moved[by_s].add(date)
        if usual := dates - odd if odd else dates:
            yield DatedTrip(train, usual, 0)
        yield from (DatedTrip(train, frozenset(each), by_s) for by_s, each in moved.items())


def calendar_tables(services: Mapping[Service, int]) -> dict[str, list[_Row]]:
    """A service runs weekly on the weekdays that it mostly runs on, and the other dates are exceptions."""
    tables: dict[str, list[_Row]] = defaultdict(list)
    for dates, number in services.items():
        if dates is None:
            tables["calendar"].append(_week(number, range(len(WEEKDAYS)), EARLIEST, LATEST))
            continue
        first, last = min(dates), max(dates)
        span = list(FeedPeriod(first, last).dates(None))
        runs, occurs = (Counter(date.weekday() for date in each) for each in (dates, span))
        if weekdays := {day for day, count in runs.items() if count > 1 and 2 * count > occurs[day]}:
            tables["calendar"].append(_week(number, weekdays, first, last))
        for date in span:
            if (date in dates) != (date.weekday() in weekdays):
                kind = _ADDED if date in dates else _REMOVED
                tables["calendar_dates"].append(
                    {"service_id": number, "date": f"{date:%Y%m%d}", "exception_type": kind}
                )
    return tables


def _week(number: int, weekdays: Iterable[int], first: datetime.date, last: datetime.date) -> _Row:
    flags = dict.fromkeys(WEEKDAYS, 0) | {WEEKDAYS[day]: 1 for day in weekdays}
    return {"service_id": number, **flags, "start_date": f"{first:%Y%m%d}", "end_date": f"{last:%Y%m%d}"}
