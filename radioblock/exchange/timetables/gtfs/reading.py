"""The trains of one line in a feed, or in all the feeds of a download."""

import datetime
import itertools
import zoneinfo
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from radioblock.errors import InputError
from radioblock.exchange.timetables.gathering import Advance, Gathering, Point, check_times, refuse_too_many
from radioblock.exchange.timetables.gtfs.duplicates import Candidate, drop_duplicates
from radioblock.exchange.timetables.gtfs.feed import Feed
from radioblock.exchange.timetables.gtfs.finding import feeds_in
from radioblock.exchange.timetables.gtfs.service_day import ServiceDay, parse_zone, uneven_days
from radioblock.exchange.timetables.gtfs.stop_times import StopTimes
from radioblock.exchange.timetables.gtfs.stops import Stops
from radioblock.exchange.timetables.gtfs.trips import Trip, Trips
from radioblock.exchange.timetables.table import KINDS
from radioblock.exchange.timetables.window import Days, Window
from radioblock.files.account import BlockingError
from radioblock.files.archive import Archive
from radioblock.language import mark, tr
from radioblock.line.model import Line, Place
from radioblock.movement.vehicles import RAILCAR, Vehicle
from radioblock.names import one_of
from radioblock.timetable.model import MAX_NUMBER_LENGTH, Train, plan_train
from radioblock.units import DAY_S, parse_count, parse_time

TRIPS, STOPS = mark("Trips"), mark("Stops")


def read_gtfs(
    archive: Archive,
    line: Line,
    date: datetime.date | None,
    notes: list[str],
    vehicles: Mapping[str, Vehicle],
    advance: Advance,
) -> list[Train]:
    """The trains that run on `date`, cut to the line. Without a date, all of them, each with its days."""
    earlier = len(notes)
    with Gathering(line, Window(date), TRIPS, notes) as gathering, gathering.concerning(archive.label):
        reading = _Reading(gathering, vehicles)
        for feed in feeds_in(archive, gathering.files):
            reading.take(feed)
            advance(0.9)
        reading.finish()
    trains = gathering.trains
    counts = {"trips": gathering.records.used + len(gathering.records.left_out), "trains": len(trains)}
    notes.append(tr("GTFS trips that touch this line: {trips}. Trains taken: {trains}.", **counts))
    if not trains:
        nothing = tr(
            "{path}: no train runs on {line} on {date}.", path=archive.label, line=line.name, date=date or "–"
        )
        raise InputError(" ".join([nothing, *notes[earlier:]]))
    return trains


def has_one_service(archive: Archive) -> bool:
    feeds = enumerate(feeds_in(archive))
    return (
        len({(at, row["service_id"]) for at, feed in feeds for row in feed.rows("trips", "service_id")}) == 1
    )


class _Reading:
    def __init__(self, gathering: Gathering, vehicles: Mapping[str, Vehicle]) -> None:
        self._gathering, self._vehicles, self._line = gathering, vehicles, gathering.line
        self._stops = gathering.account(STOPS)
        self._trips: list[tuple[str, list[Candidate]]] = []
        self._count = 0
        self._places: set[Place] = set()
        self._earlier_units: set[str] = set()
        self._zone: zoneinfo.ZoneInfo | None = None

    def take(self, feed: Feed) -> None:
        gathering, stops = self._gathering, Stops(self._line, feed)
        listed = Trips(feed, stops, gathering)
        on_the_line, trips = stops.on_the_line(listed.trains_at, self._stops), list(listed)
        rejected = listed.trains_at.keys() - on_the_line.keys()
        self._places.update(place for stop, place in stops.nearby.items() if stop not in rejected)
        zones = [
            row.required("agency_timezone", parse_zone)
            for row in feed.rows_if_any("agency", "agency_timezone")
        ]
        # A feed of one service may be read as one plain day, in which each trip must be one train.
        is_plain = not gathering.window.date and len({trip.row["service_id"] for trip in trips}) == 1
        self._zone = zones[0] if zones and not is_plain else None
        units: set[str] = set()
        for trip in trips:
            try:
                times = StopTimes(self._line, trip.stop_times, on_the_line, stops.positions)
                candidates = list(self._candidates(trip, times))
            except BlockingError:
                raise
            except InputError as error:
                gathering.records.leave_out(trip.name, str(error))
                continue
            self._trips.append((trip.name, candidates))
            self._count += len(candidates)
            units.update(each.train.unit for each in candidates if each.train.unit)
            if any(row["stop_id"] not in stops.listed for row in times.rows):
                gathering.cut(trip.name, tr("They call at a stop_id that stops.txt lacks."))
        self._earlier_units |= units

    def finish(self) -> None:
        gathering = self._gathering
        reduced = drop_duplicates([each for _, candidates in self._trips for each in candidates])
        duplicate = tr("Each is a duplicate of another trip, with the same number, places and times.")
        for name, candidates in self._trips:
            if not (kept := [each for each in candidates if each.days]):
                gathering.records.leave_out(name, duplicate)
                continue
            gathering.records.use(name)
            if reduced.intersection(candidates):
                gathering.cut(name, duplicate)
            for each in kept:
                gathering.add(each.train, each.days, name)
        for place in (place for place in self._line.places.values() if place not in self._places):
            gathering.remark(mark("Places that the feed has no stop for"), place.name)

    def _candidates(self, trip: Trip, times: StopTimes) -> Iterator[Candidate]:
        gathering, count = self._gathering, 0
        if not (trains := self._trains(trip, times)):
            raise InputError(tr("They run between no two dopravny of the line."))
        out_of_hours, lost = tr("They run before 0:00 or after 48:00."), False
        for train in trains:
            for later_s in _repeats_s(trip, times):
                for by_s, days in self._on_the_clock(train.first.leaves_s + later_s, trip.days).items():
                    moved = train.later_by(later_s + by_s)
                    if moved.first.due_s < 0 or moved.last.leaves_s >= 2 * DAY_S:
                        lost = True
                        continue
                    refuse_too_many(self._count + (count := count + 1))
                    yield Candidate(moved, days, trip.row["trip_short_name"], by_s)
        if not count:
            raise InputError(out_of_hours if lost else tr("Their frequencies end before they start."))
        if lost:
            gathering.cut(trip.name, out_of_hours)
        if times.passes_midnight:
            gathering.remark(mark("Have times after midnight that are read as the next day's"), trip.name)
        if times.lacks_times:
            gathering.remark(mark("Have blank times that are worked out by distance"), trip.name)

    def _trains(self, trip: Trip, times: StopTimes) -> list[Train]:
        """One for each time that the trip is on the line."""
        vehicle = trip.row.optional("vehicle", partial(one_of, self._vehicles)) or RAILCAR
        kind, number = KINDS.get(trip.row["kind"]), trip.name[-MAX_NUMBER_LENGTH:]
        # One block cannot work all the repeats of a trip, and two feeds may use one block_id.
        unit = None if trip.frequencies else trip.row["block_id"] or None
        while unit in self._earlier_units:
            unit = f"{unit}+"
        return [
            replace(check_times(plan_train(self._line, number, times.calls(part), vehicle, kind)), unit=unit)
            for part in self._gathering.parts(trip.name, [Point(place) for place in times.places])
        ]

    def _on_the_clock(self, leaves_s: float, days: Days) -> dict[float, Days]:
        """A train leaves by the station clock, and keeps its running times if the clocks change under way.

        Gives the days by how much later that is than the feed's time.
        """
        window, later = self._gathering.window, defaultdict[float, Days](int)
        later[0] = days
        if (zone := self._zone) and (window.date or days != window.all):
            bounds = ((days & -days).bit_length() - 1, days.bit_length() - 1)
            first, last = ((window.first + datetime.timedelta(each)).year for each in bounds)
            for year in range(max(first, 2), min(last, 9_997) + 1):
                for date in uneven_days(zone, year):
                    if day := days & window.on(date):
                        later[0] &= ~day
                        later[ServiceDay(date, zone).on_the_clock(leaves_s) - leaves_s] |= day
        return {by_s: each for by_s, each in later.items() if each}


def _repeats_s(trip: Trip, times: StopTimes) -> Iterator[int]:
    """How much later than its stop times each of a trip's runs is."""
    if not trip.frequencies:
        return iter([0])
    periods = [
        range(
            row.required("start_time", parse_time),
            row.required("end_time", parse_time),
            row.required("headway_secs", lambda text: parse_count("", text, 1, 2 * DAY_S)),
        )
        for row in trip.frequencies
    ]
    return (start_s - times.sets_out_s for start_s in itertools.chain(*periods))
