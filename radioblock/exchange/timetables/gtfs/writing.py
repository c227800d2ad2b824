"""A timetable as a feed. What GTFS has no column for goes into columns of our own, which others ignore."""

import csv
import datetime
import io
import zipfile
import zoneinfo
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from radioblock.exchange.timetables.gtfs.feed import WEEKDAYS
from radioblock.exchange.timetables.gtfs.service_day import ServiceDay
from radioblock.files.disk import new_folder, replacing
from radioblock.files.table import as_text
from radioblock.line.model import Line
from radioblock.timetable.model import Timetable, Train
from radioblock.units import clock, minutes

_Rows = Sequence[Mapping[str, object]]
_ALWAYS = {"start_date": "20000101", "end_date": "20991231"}


def write_gtfs(
    line: Line,
    timetable: Timetable,
    date: datetime.date | None,
    zone: zoneinfo.ZoneInfo,
    path: Path,
    notes: list[str],
) -> None:
    """Writes the feed as a zip, or into a new folder. Without a date, the trains run daily."""
    texts = {f"{name}.txt": _csv(rows) for name, rows in _tables(line, timetable, date, zone).items()}
    if path.suffix.lower() == ".zip":
        with replacing(path, notes) as draft, zipfile.ZipFile(draft, "w") as archive:
            for name, text in texts.items():
                archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
        return
    with new_folder(path) as folder:
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")


def _tables(
    line: Line, timetable: Timetable, date: datetime.date | None, zone: zoneinfo.ZoneInfo
) -> dict[str, _Rows]:
    used = sorted({(call.place.name, call.track or "") for train in timetable for call in train.calls})
    stations = {name: f"S{number}" for number, name in enumerate(line.places, start=1)}
    platforms = {stop: f"P{number}" for number, stop in enumerate(used, start=1)}

    def stop(key: str, name: str, track: str | None) -> dict[str, object]:
        place, parent = line.places[name], "" if track is None else stations[name]
        where = {"stop_id": key, "stop_name": name, "stop_lat": place.lat, "stop_lon": place.lon}
        return where | {"location_type": int(track is None), "parent_station": parent, "platform_code": track}

    trips = [
        {
            "route_id": 1,
            "service_id": 1,
            "trip_id": trip,
            "trip_short_name": train.number,
            "trip_headsign": train.last.place.name,
            "vehicle": train.vehicle.name,
            "kind": train.stated_kind,
        }
        for trip, train in enumerate(timetable, start=1)
    ]
    day = ServiceDay(date, zone) if date else None
    calendar: dict[str, _Rows] = {"calendar": [{"service_id": 1, **dict.fromkeys(WEEKDAYS, 1), **_ALWAYS}]}
    if date:
        calendar = {"calendar_dates": [{"service_id": 1, "date": f"{date:%Y%m%d}", "exception_type": 1}]}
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
            *(stop(key, name, None) for name, key in stations.items()),
            *(stop(key, *at) for at, key in platforms.items()),
        ],
        "routes": [{"route_id": 1, "agency_id": 1, "route_long_name": line.name, "route_type": 2}],
        "trips": trips,
        "stop_times": [
            row
            for trip, train in enumerate(timetable, start=1)
            for row in _stop_times(trip, train, platforms, day)
        ],
        **calendar,
    }


def _stop_times(
    trip: int, train: Train, platforms: Mapping[tuple[str, str], str], day: ServiceDay | None
) -> Iterator[dict[str, object]]:
    by_s = day.in_the_feed(train.first.leaves_s) - train.first.leaves_s if day else 0
    for sequence, call in enumerate(train.calls, start=1):
        closed = int(not (call.stops and train.has_passengers))
        ends = {1: call.arrival_s, len(train.calls): call.departure_s}
        yield {
            "trip_id": trip,
            "arrival_time": clock(max(call.due_s + by_s, 0), seconds=True),
            "departure_time": clock(max(call.leaves_s + by_s, 0), seconds=True),
            "stop_id": platforms[call.place.name, call.track or ""],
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
