"""A feed's rail trips that call on one line, each with its rows from the other tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.timetables.gathering import Gathering, not_on_that_day, refuse_too_many
from radioblock.exchange.timetables.gtfs.feed import Feed, whole
from radioblock.exchange.timetables.gtfs.services import Services
from radioblock.exchange.timetables.gtfs.stop_times import COLUMNS
from radioblock.exchange.timetables.gtfs.stops import Stops
from radioblock.exchange.timetables.window import Days
from radioblock.files.account import BlockingError
from radioblock.files.table import Row
from radioblock.language import tr
from radioblock.line.model import Dopravna, Place

MAX_STOP_TIMES = 500_000
"""The most stop times that the trips which touch the line may have together."""
_RAIL = {"2", *map(str, range(100, 118))}


class Trip(NamedTuple):
    row: Row
    days: Days
    stop_times: list[Row]
    frequencies: list[Row]

    @property
    def name(self) -> str:
        return name_of(self.row)


def name_of(trip: Row) -> str:
    return whole(trip["trip_short_name"]) or trip["trip_id"]


class Trips:
    def __init__(self, feed: Feed, stops: Stops, gathering: Gathering) -> None:
        """Takes a first look at the stop times, and stops as soon as they are past a limit."""
        self._feed, self._gathering = feed, gathering
        self._is_rail = {
            route: whole(kind) in _RAIL for route, kind in feed.pairs("routes", "route_id route_type")
        }
        self._services = Services(feed, gathering.window)
        self._touching: set[str] = set()
        self.trains_at: dict[str, set[str]] = defaultdict(set)
        """The rail trips of any day at each stop that may be the line's."""
        runs: dict[str, bool] = {}
        rail = {route for route, is_rail in self._is_rail.items() if is_rail}
        for row in feed.rows("trips", "route_id trip_id service_id", among=rail):
            runs[row["trip_id"]] = runs.get(row["trip_id"]) or self._services.may_run(row["service_id"])
        self._survey(stops, runs)

    def __iter__(self) -> Iterator[Trip]:
        """Those that run in the window. The others are named as left out."""
        rows = list(self._running())
        wanted = {row["trip_id"] for row, _ in rows}
        stop_times: dict[str, list[Row]] = defaultdict(list)
        frequencies: dict[str, list[Row]] = defaultdict(list)
        for count, row in enumerate(
            self._feed.rows("stop_times", "trip_id stop_id stop_sequence", COLUMNS, wanted)
        ):
            _refuse_too_many_stop_times(count + 1)
            stop_times[row["trip_id"]].append(row)
        for row in self._feed.rows_if_any("frequencies", "trip_id start_time end_time headway_secs", wanted):
            frequencies[row["trip_id"]].append(row)
        for row, days in rows:
            yield Trip(row, days, stop_times[row["trip_id"]], frequencies[row["trip_id"]])

    def _survey(self, stops: Stops, runs: Mapping[str, bool]) -> None:
        count, first, through = 0, dict[str, Place](), set[str]()
        for stop, trip in self._feed.pairs("stop_times", "stop_id trip_id", stops.doubtful):
            trains, place = self.trains_at[stop], stops.nearby.get(stop)
            if trip in runs:
                trains.add(trip)
            if place:
                self._touching.add(trip)
            if place and runs.get(trip):
                _refuse_too_many_stop_times(count := count + 1)
                if isinstance(place, Dopravna) and first.setdefault(trip, place) is not place:
                    through.add(trip)
                    refuse_too_many(len(through))

    def _running(self) -> Iterator[tuple[Row, Days]]:
        account, unlisted = self._gathering.records, set(self._touching)
        optional = "trip_short_name block_id vehicle kind"
        for row in self._feed.rows("trips", "trip_id route_id service_id", optional, self._touching):
            unlisted.discard(row["trip_id"])
            try:
                yield row, self._days(row)
            except BlockingError:
                raise
            except InputError as error:
                account.leave_out(name_of(row), str(error))
        for trip in sorted(unlisted):
            account.leave_out(trip, tr("They have stop times, but trips.txt lacks them."))

    def _days(self, trip: Row) -> Days:
        if trip["route_id"] not in self._is_rail:
            raise InputError(tr("routes.txt lacks their route_id '{route}'.", route=trip["route_id"]))
        if not self._is_rail[trip["route_id"]]:
            raise InputError(tr("Their route_type is not rail."))
        if not (days := self._services.days(trip["service_id"])):
            raise InputError(not_on_that_day(self._gathering.window))
        return days


def _refuse_too_many_stop_times(count: int) -> None:
    if count > MAX_STOP_TIMES:
        raise BlockingError(
            tr("It has more than the limit of {limit} stop times on this line.", limit=MAX_STOP_TIMES)
        )
