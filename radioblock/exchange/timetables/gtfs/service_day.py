"""GTFS counts times from twelve hours before noon. When the clocks change, that is not midnight."""

import datetime
import zoneinfo
from functools import cache

from radioblock.errors import InputError
from radioblock.language import tr


def parse_zone(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(tr("'{text}' is not a time zone such as Europe/Prague.", text=name)) from None


class ServiceDay:
    def __init__(self, date: datetime.date, zone: zoneinfo.ZoneInfo) -> None:
        self._midnight, self._zone = datetime.datetime.combine(date, datetime.time(), zone), zone
        self._origin_s = self._midnight.replace(hour=12).timestamp() - 12 * 3600

    def posix_s(self, feed_s: float) -> int:
        return round(self._origin_s + feed_s)

    def on_the_clock(self, feed_s: float) -> int:
        moment = datetime.datetime.fromtimestamp(self._origin_s + feed_s, self._zone)
        return round((moment - self._midnight).total_seconds())

    def in_the_feed(self, clock_s: float) -> int:
        return round((self._midnight + datetime.timedelta(seconds=clock_s)).timestamp() - self._origin_s)


@cache
def uneven_days(zone: zoneinfo.ZoneInfo, year: int) -> tuple[datetime.date, ...]:
    """The service days of a year within whose 48 hours the clocks change."""
    start = datetime.datetime(year, 1, 1, tzinfo=zone)
    midnights = (start + datetime.timedelta(day) for day in range(366))
    before, after = datetime.timedelta(hours=1), datetime.timedelta(hours=49)
    return tuple(
        each.date()
        for each in midnights
        if each.year == year and (each - before).utcoffset() != (each + after).utcoffset()
    )
