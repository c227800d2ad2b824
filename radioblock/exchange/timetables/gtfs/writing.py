"""A timetable as a feed. What GTFS has no column for goes into columns of our own, which others ignore."""

import csv
import io
import zipfile
import zoneinfo
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.calendars import DatedTrip, calendar_tables, trips_of
from radioblock.exchange.timetables.gtfs.identifiers import ROUTE_ID, StopIds, trip_id
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.files.account import Account
from radioblock.files.disk import new_folder, refuse_other_format, replacing
from radioblock.files.table import as_text
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.timetable.model import Timetable
from radioblock.units import clock, minutes

_Rows = Sequence[Mapping[str, object]]


def write_gtfs(
    line: Line,
    timetable: Timetable,
    period: FeedPeriod | None,
    zone: zoneinfo.ZoneInfo,
    path: Path,
    notes: list[str],
) -> Timetable:
    """Writes the feed as a zip, or into a new folder, and gives the trains that it holds.

    Without a period, the trains run daily.
    """
    trips = list(trips_of(timetable, period, zone))
    written = tuple({id(trip.train): trip.train for trip in trips}.values())
    if period:
        _account_for(timetable, written, period, notes)
    tables = _tables(line, _by_id(trips, notes), zone)
    texts = {f"{name}.txt": _csv(rows) for name, rows in tables.items()}
    refuse_other_format(path, ".zip")
    if path.suffix.lower() == ".zip":
        with replacing(path, notes) as draft, zipfile.ZipFile(draft, "w") as archive:
            for name, text in texts.items():
                archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
        return written
    with new_folder(path) as folder:
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")
    return written


def _account_for(timetable: Timetable, written: Timetable, period: FeedPeriod, notes: list[str]) -> None:
    if not written:
        raise InputError(tr("No train runs from {first} to {last}.", **period._asdict()))
    kept = set(map(id, written))
    with Account(mark("Trains"), notes) as trains:
        for train in timetable:
            if id(train) in kept:
                trains.use(train.number)
            else:
                trains.leave_out(
                    train.number, tr("They run on no day from {first} to {last}.", **period._asdict())
                )
    if period.first != period.last:
        notes.append(tr("The feed covers the days from {first} to {last}.", **period._asdict()))


def _by_id(trips: Sequence[DatedTrip], notes: list[str]) -> dict[str, DatedTrip]:
    """Namesakes that differ only in such things as their unit are told apart by a count."""
    seen, by_id, twins = Counter[str](), {}, dict[str, None]()
    for trip in trips:
        seen[key := trip_id(trip)] += 1
        if seen[key] > 1:
            key, twins[trip.train.number] = f"{key}-{seen[key]}", None
        by_id[key] = trip
    if twins:
        text = tr(
            "These trains have several trips with the same times and tracks, "
            "and `centre publish` names only the first: {trains}.",
            trains=", ".join(twins),
        )
        notes.append(text)
    return by_id


def _tables(line: Line, by_id: Mapping[str, DatedTrip], zone: zoneinfo.ZoneInfo) -> dict[str, _Rows]:
    dated, ids = by_id.values(), StopIds(line)
    used = sorted({(call.place.name, call.track or "") for trip in dated for call in trip.train.calls})
    services = {each: number for number, each in enumerate(dict.fromkeys(trip.service for trip in dated), 1)}

    def stop(key: str, name: str, track: str | None) -> dict[str, object]:
        place, parent = line.places[name], "" if track is None else ids.stations[name]
        where = {"stop_id": key, "stop_name": name, "stop_lat": place.lat, "stop_lon": place.lon}
        return where | {"location_type": int(track is None), "parent_station": parent, "platform_code": track}

    trips = [
        {
            "route_id": ROUTE_ID,
            "service_id": services[service],
            "trip_id": trip,
            "trip_short_name": train.number,
            "trip_headsign": train.last.place.name,
            "block_id": train.unit,
            "vehicle": train.vehicle.name,
            "kind": train.stated_kind,
        }
        for trip, (train, service, _) in by_id.items()
    ]
    return {
        "agency": [
            {
                "agency_id": 1,
                "agency_name": line.name,
                "agency_url": "https://example.org/",
                "agency_timezone": zone.key,
            }
        ],
        "stops": [
            *(stop(key, name, None) for name, key in ids.stations.items()),
            *(stop(ids.platform(*at), *at) for at in used),
        ],
        "routes": [{"route_id": ROUTE_ID, "agency_id": 1, "route_long_name": line.name, "route_type": 2}],
        "trips": trips,
        "stop_times": [row for trip, each in by_id.items() for row in _stop_times(trip, each, ids)],
        **calendar_tables(services),
    }


def _stop_times(trip: str, dated: DatedTrip, ids: StopIds) -> Iterator[dict[str, object]]:
    train, _, by_s = dated
    for sequence, call in enumerate(train.calls, start=1):
        closed = int(not (call.stops and train.has_passengers))
        ends = {1: call.arrival_s, len(train.calls): call.departure_s}
        yield {
            "trip_id": trip,
            "arrival_time": clock(call.due_s + by_s, seconds=True),
            "departure_time": clock(call.leaves_s + by_s, seconds=True),
            "stop_id": ids.platform(call.place.name, call.track),
            "stop_sequence": sequence,
            "pickup_type": closed,
            "drop_off_type": closed,
            "timepoint": int(not call.estimated),
            "stop": "yes" if call.stops else "no",
            "report": "" if call.reports else "no",
            "variant": call.variant,
            "waits_for": call.connection and call.connection.train,
            "wait_min": call.connection and minutes(call.connection.wait_s, 6),
            "beyond": 1 if ends.get(sequence) is not None else "",
        }


def _csv(rows: _Rows) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row.values()] for row in rows
    )
    return text.getvalue()
