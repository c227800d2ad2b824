"""A feed's trains on one line and day."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from radioblock.errors import InputError, concerning
from radioblock.exchange.timetables.gathering import Advance, Gathering, Point
from radioblock.exchange.timetables.gtfs.feed import Feed
from radioblock.exchange.timetables.gtfs.service_day import ServiceDay, parse_zone
from radioblock.exchange.timetables.gtfs.stops import Stop, stops_on
from radioblock.exchange.timetables.table import KINDS, with_own_columns
from radioblock.files.archive import Archive
from radioblock.files.table import Row, parse_yes
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.vehicles import RAILCAR, Vehicle
from radioblock.names import one_of
from radioblock.timetable.model import Call, Train, plan_train
from radioblock.units import DAY_S, parse_count, parse_time

MAX_STOP_TIMES = 500_000
"""The most stop times that the trips which touch the line may have together."""
_RAIL = {"2", *map(str, range(100, 118))}
_OWN_TIMES = "stop report variant waits_for wait_min beyond"
"""The columns that our export adds, so that nothing is lost."""


def read_gtfs(
    archive: Archive,
    line: Line,
    date: datetime.date | None,
    notes: list[str],
    vehicles: Mapping[str, Vehicle],
    advance: Advance,
) -> list[Train]:
    """The trains that run on `date`, cut to the line. Without a date, those of every service."""
    feed, gathering = Feed(archive), Gathering(line, notes)
    stops = stops_on(line, feed)
    trips = _trips(feed, stops, date, gathering)
    advance(0.5)
    times: dict[str, list[Row]] = defaultdict(list)
    optional = f"arrival_time departure_time pickup_type drop_off_type timepoint {_OWN_TIMES}"
    stop_times = feed.rows("stop_times", "trip_id stop_id stop_sequence", optional, trips.keys())
    for count, row in enumerate(stop_times):
        if count == MAX_STOP_TIMES:
            raise row.error(
                tr("It has more than the limit of {limit} stop times on this line.", limit=MAX_STOP_TIMES)
            )
        times[row["trip_id"]].append(row)
    agencies = feed.rows_if_any("agency", "agency_timezone")
    zones = [row.required("agency_timezone", parse_zone) for row in agencies]
    day, starts = ServiceDay(date, zones[0]) if date and zones else None, _frequencies(feed, trips)
    for trip, rows in times.items():
        rows.sort(key=lambda row: row.required("stop_sequence", lambda text: parse_count("", text, 0, 2**31)))
        number, first_s = trips[trip]["trip_short_name"] or trip, _times_s(rows[0])[1] or 0
        vehicle = trips[trip].optional("vehicle", partial(one_of, vehicles)) or RAILCAR
        kind = KINDS.get(trips[trip]["kind"])
        points = [Point(stops[row["stop_id"]].place if row["stop_id"] in stops else None) for row in rows]
        for part in gathering.parts(number, points):
            calls = _calls(line, rows, part, stops)
            for start_s in itertools.chain(*starts.get(trip, [[first_s]])):
                if moved := _moved(calls, start_s - first_s, day):
                    with concerning(f"{rows[0].path}, {trip}"):
                        gathering.add(plan_train(line, gathering.free_number(number), moved, vehicle, kind))
                else:
                    gathering.remark(mark("Left out, as they run before 0:00 or after 48:00"), number)
    places = {stop.place for stop in stops.values()}
    for place in (place for place in line.places.values() if place not in places):
        gathering.remark(mark("Places that the feed has no stop for"), place.name)
    counts = {"trips": len(trips), "trains": len(gathering.trains)}
    notes.append(tr("GTFS trips that touch this line: {trips}. Trains taken: {trains}.", **counts))
    if not (trains := gathering.finish()):
        nothing = tr(
            "{path}: no train runs on {line} on {date}.", path=archive.label, line=line.name, date=date or "–"
        )
        raise InputError(" ".join([nothing, *notes[-3:]]))
    return trains


def has_one_service(archive: Archive) -> bool:
    return len({row["service_id"] for row in Feed(archive).rows("trips", "service_id")}) == 1


def _trips(
    feed: Feed, stops: dict[str, Stop], date: datetime.date | None, gathering: Gathering
) -> dict[str, Row]:
    touching = {row["trip_id"] for row in feed.rows("stop_times", "stop_id trip_id", among=stops.keys())}
    services = feed.services_on(date) if date else None
    rail = {
        row["route_id"] for row in feed.rows("routes", "route_id route_type") if row["route_type"] in _RAIL
    }
    trips = {}
    for row in feed.rows("trips", "trip_id route_id service_id", "trip_short_name vehicle kind", touching):
        if services is not None and row["service_id"] not in services:
            continue
        if row["route_id"] in rail:
            trips[row["trip_id"]] = row
        else:
            gathering.remark(
                mark("Left out, as their route_type is not rail"), row["trip_short_name"] or row["trip_id"]
            )
    return trips


def _frequencies(feed: Feed, trips: dict[str, Row]) -> dict[str, list[range]]:
    periods: dict[str, list[range]] = defaultdict(list)
    for row in feed.rows_if_any("frequencies", "trip_id start_time end_time headway_secs", trips.keys()):
        every_s = row.required("headway_secs", lambda text: parse_count("", text, 1, 2 * DAY_S))
        periods[row["trip_id"]].append(
            range(row.required("start_time", parse_time), row.required("end_time", parse_time), every_s)
        )
    return dict(periods)


def _times_s(row: Row) -> tuple[int | None, int | None]:
    arrival_s = row.optional("arrival_time", parse_time)
    departure_s = row.optional("departure_time", parse_time)
    return departure_s if arrival_s is None else arrival_s, arrival_s if departure_s is None else departure_s


def _calls(line: Line, rows: list[Row], part: list[int], stops: dict[str, Stop]) -> list[Call]:
    calls: list[Call] = []
    for index in part:
        row, (place, track) = rows[index], stops[rows[index]["stop_id"]]
        arrival_s, departure_s = _times_s(row)
        if arrival_s is None and index in (part[0], part[-1]):
            raise row.error(tr("It has neither an arrival nor a departure."))
        serves = (row["pickup_type"], row["drop_off_type"]) != ("1", "1") or arrival_s != departure_s
        stands = serves if (stated := row.optional("stop", parse_yes)) is None else stated
        if not stands and row["timepoint"] == "0":
            continue  # its passing time is worked out anew
        if arrival_s == departure_s and row["beyond"] != "1":
            arrival_s = arrival_s if index else None
            departure_s = departure_s if index < len(rows) - 1 else None
        if calls and calls[-1].place is place:
            calls[-1] = replace(calls[-1], departure_s=departure_s)
        elif stands or isinstance(place, Dopravna) or stated is not None:
            calls.append(with_own_columns(Call(place, arrival_s, departure_s, track, stands), row))
    return _interpolated(line, calls)


def _interpolated(line: Line, calls: list[Call]) -> list[Call]:
    """A stop may come without a time."""
    hops_m = (
        sum(each.length_m for each in line.way(a.place.name, b.place.name))
        for a, b in itertools.pairwise(calls)
    )
    along_m = [0.0, *itertools.accumulate(hops_m)]
    timed = [index for index, call in enumerate(calls) if (call.arrival_s, call.departure_s) != (None, None)]
    for before, after in itertools.pairwise(timed):
        for index in range(before + 1, after):
            share = (along_m[index] - along_m[before]) / (along_m[after] - along_m[before])
            time_s = round(calls[before].leaves_s + share * (calls[after].due_s - calls[before].leaves_s))
            calls[index] = replace(calls[index], arrival_s=time_s, departure_s=time_s)
    return calls


def _moved(calls: list[Call], by_s: float, day: ServiceDay | None) -> list[Call] | None:
    """A train leaves by the station clock, and keeps its running times though the clocks change under way."""
    leaves_s = calls[0].leaves_s + by_s
    by_s += day.on_the_clock(leaves_s) - leaves_s if day else 0
    moved = [call.later_by(by_s) for call in calls]
    return moved if moved[0].due_s >= 0 and moved[-1].leaves_s < 2 * DAY_S else None
