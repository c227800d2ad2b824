"""GTFS-Realtime TripUpdates: when each train was at its calls, and when it is expected at the rest."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from google.transit.gtfs_realtime_pb2 import FeedMessage, TripUpdate

from centre.publishing.trips import Now, Trip, empty_feed
from centre.routing.announcer import AHEAD_S

LINGERS_S = 900
"""A train that has logged out, or become another, stays this long."""


class _Times(NamedTuple):
    arrival_s: int | None = None
    departure_s: int | None = None


def trip_updates(trips: Iterable[Trip], now: Now) -> FeedMessage:
    feed = empty_feed(now)
    for trip in trips:
        if trip.run.is_cancelled and not trip.run.actual:
            feed.entity.add(id=trip.entity_id, trip_update=TripUpdate(trip=trip.descriptor))
        elif _is_current(trip, now):
            update = TripUpdate(
                trip=trip.descriptor,
                vehicle=trip.vehicle,
                stop_time_update=_stop_time_updates(trip, _times(trip, now)),
                timestamp=now.posix_s,
            )
            feed.entity.add(id=trip.entity_id, trip_update=update)
    return feed


def _is_current(trip: Trip, now: Now) -> bool:
    if trip.train:
        return True
    if trip.run.actual:
        return now.posix_s - now.last_posix_s(trip.run.actual[-1].to_s) <= LINGERS_S
    return trip.origin_s + trip.run.planned[0].to_s <= now.posix_s + AHEAD_S


def _times(trip: Trip, now: Now) -> dict[int, _Times]:
    """By call, as POSIX times. What has happened replaces what was forecast."""
    progress, last = trip.progress, len(trip.run.planned) - 1
    times = _expected(trip, now)
    for index, visit in progress.actual.items():
        is_login, has_left = visit is trip.run.actual[0], index < min(progress.next_to_leave, last)
        times[index] = _Times(
            None if is_login else now.last_posix_s(visit.from_s),
            now.last_posix_s(visit.to_s) if has_left else times.get(index, _Times()).departure_s,
        )
    return {index: times[index] for index in sorted(times) if times[index] != _Times()}


def _expected(trip: Trip, now: Now) -> dict[int, _Times]:
    """The forecast does not know how long a STOP will last, and may be older than a logout."""
    run, progress = trip.run, trip.progress
    if (trip.train.is_stopped if trip.train else run.actual) or not progress.forecast:
        return {}
    leaves_s = run.planned[0].to_s
    if now.has_changed_since(trip.origin_s + leaves_s):
        return {}  # the centre takes it to be an hour early or late
    # Should the clocks change before it is due to leave, it goes by the new clock.
    waits = progress.next_to_leave == 0 and now.until_s(leaves_s) > 0
    clock_s = trip.origin_s + leaves_s - now.until_s(leaves_s) if waits else now.posix_s
    first, last = min(progress.forecast), max(progress.forecast)

    def instant_s(time_s: int, *, is_to_come: bool) -> int:
        return max(clock_s + now.until_s(time_s), now.posix_s if is_to_come else 0)

    # Nothing reports a halt, so the train may have passed those before its next dopravna.
    unreported = range(progress.next_to_leave, trip.next_dopravna) if run.has_left else range(0)
    return {
        index: _Times(
            None if index == first else instant_s(visit.from_s, is_to_come=index not in unreported),
            None if index == last else instant_s(visit.to_s, is_to_come=index not in unreported),
        )
        for index, visit in progress.forecast.items()
    }


def _stop_time_updates(trip: Trip, times: dict[int, _Times]) -> Iterator[TripUpdate.StopTimeUpdate]:
    """Readers carry a delay on to the later calls, so the first call past what is known says NO_DATA."""
    latest_s = 0

    def event(time_s: int | None, planned_s: int) -> TripUpdate.StopTimeEvent | None:
        nonlocal latest_s
        if time_s is None:
            return None
        latest_s = max(latest_s, time_s)
        return TripUpdate.StopTimeEvent(time=latest_s, delay=latest_s - trip.exported_origin_s - planned_s)

    for index, (arrival_s, departure_s) in times.items():
        call = trip.run.planned[index]
        yield TripUpdate.StopTimeUpdate(
            stop_sequence=index + 1,
            stop_id=trip.stop_ids[index],
            arrival=event(arrival_s, call.from_s),
            departure=event(departure_s, call.to_s),
        )
    if (unknown := max(times, default=trip.progress.reached - 1) + 1) < len(trip.stop_ids):
        yield TripUpdate.StopTimeUpdate(
            stop_sequence=unknown + 1,
            stop_id=trip.stop_ids[unknown],
            schedule_relationship=TripUpdate.StopTimeUpdate.NO_DATA,
        )
