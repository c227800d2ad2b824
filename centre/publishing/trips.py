"""The centre's passenger trains as trips of the exported GTFS, and its times of day as instants."""

import datetime
import zoneinfo
from collections.abc import Iterator
from typing import NamedTuple

from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage, TripDescriptor, VehicleDescriptor

from centre.board.messages import Present, Run, Runs, TrainNow
from centre.board.progress import Progress, progress_of
from centre.core.paperwork import DAY_BEGINS
from radioblock.exchange.timetables.gtfs.calendars import DatedTrip, trips_of
from radioblock.exchange.timetables.gtfs.identifiers import ROUTE_ID, StopIds, trip_id
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.exchange.timetables.gtfs.service_day import ServiceDay
from radioblock.line.model import Dopravna, Line
from radioblock.timetable.model import Call, Train
from radioblock.units import DAY_S, clock

_NEWER_S = 5
"""The runs come just before the present that goes with them, and so may be newer than the last one."""


class Export(NamedTuple):
    """How the timetable was exported."""

    zone: zoneinfo.ZoneInfo
    is_undated: bool = False
    """It runs daily without end, and so has no trips of their own for the nights when the clocks change."""


class Now:
    """The centre's clock. Its times of day wrap at midnight on some lines and at 03:00 on others."""

    def __init__(self, time: datetime.datetime, zone: zoneinfo.ZoneInfo) -> None:
        self.posix_s, self._zone = int(time.timestamp()), zone
        self.wall = time.replace(tzinfo=None, microsecond=0)
        self._time_s = time.hour * 3600 + time.minute * 60 + time.second

    def until_s(self, time_s: float) -> int:
        """By the clock's face, to the nearest moment at which it shows `time_s`."""
        return round((time_s - self._time_s + DAY_S / 2) % DAY_S - DAY_S / 2)

    def last_posix_s(self, time_s: float) -> int:
        """When the clock last showed `time_s`."""
        shown = self.wall - datetime.timedelta(seconds=(self._time_s - time_s) % DAY_S)
        moments_s = (
            int((shown + datetime.timedelta(days)).replace(tzinfo=self._zone, fold=fold).timestamp())
            for days in (0, 1)  # in the hour that is repeated, a later time of day may have been already
            for fold in (0, 1)
        )
        return max((each for each in moments_s if each <= self.posix_s + _NEWER_S), default=self.posix_s)

    def has_changed_since(self, posix_s: int) -> bool:
        then, now = (datetime.datetime.fromtimestamp(each, self._zone) for each in (posix_s, self.posix_s))
        return posix_s < self.posix_s and then.utcoffset() != now.utcoffset()


class Trip(NamedTuple):
    run: Run
    progress: Progress
    train: TrainNow | None
    """None unless it is logged in."""
    exported: DatedTrip
    start_date: datetime.date
    stop_ids: tuple[str, ...]
    exported_origin_s: int
    """Add one of the timetable's times to get the instant at which the export has it."""
    origin_s: int
    """The same by the station clock. An undated export is an hour out when the clocks change."""

    @property
    def next_dopravna(self) -> int:
        """Its call after the one that it has reached, halts aside. At its end, the last."""
        calls = self.exported.train.calls
        onward = range(self.progress.reached + 1, len(calls))
        return next((index for index in onward if isinstance(calls[index].place, Dopravna)), len(calls) - 1)

    @property
    def entity_id(self) -> str:
        return f"{trip_id(self.exported)}-{self.start_date:%Y%m%d}"

    @property
    def descriptor(self) -> TripDescriptor:
        is_cancelled = self.run.is_cancelled and not self.run.actual
        return TripDescriptor(
            trip_id=trip_id(self.exported),
            route_id=ROUTE_ID,
            start_date=f"{self.start_date:%Y%m%d}",
            start_time=clock(self.run.planned[0].to_s + self.exported.later_s, seconds=True),
            schedule_relationship=TripDescriptor.CANCELED if is_cancelled else TripDescriptor.SCHEDULED,
        )

    @property
    def vehicle(self) -> VehicleDescriptor | None:
        """The id stays with the unit when it becomes another train."""
        train = self.train
        return VehicleDescriptor(id=train.vehicle, label=train.number) if train and train.vehicle else None


def passenger_trips(line: Line, runs: Runs, present: Present, export: Export, now: Now) -> Iterator[Trip]:
    """A train that is not in the timetable has no trip, and nothing says that it takes passengers."""
    trains, ids = {each.number: each for each in present.trains}, StopIds(line)
    for run in runs.runs:
        train = trains.get(run.number)
        is_known = train or run.actual or run.forecast or run.is_cancelled
        if not (is_known and any(call.takes_passengers for call in run.planned)):
            continue
        calls = (Call(line.places[each.place], each.from_s, each.to_s, each.track) for each in run.planned)
        planned, date = Train(run.number, tuple(calls)), _date_of(run, now)
        [dated] = trips_of([planned], FeedPeriod(date, date), export.zone)
        [exported] = trips_of([planned], None, export.zone) if export.is_undated else [dated]
        yield Trip(
            run,
            progress_of(run),
            train,
            exported,
            min(exported.service or [date]),
            tuple(ids.platform(each.place, each.track) for each in run.planned),
            *(_origin_s(each, date, export.zone) for each in (exported, dated)),
        )


def empty_feed(now: Now) -> FeedMessage:
    whole = FeedHeader.FULL_DATASET
    return FeedMessage(
        header=FeedHeader(gtfs_realtime_version="2.0", incrementality=whole, timestamp=now.posix_s)
    )


def _date_of(run: Run, now: Now) -> datetime.date:
    """The date from whose midnight its timetable counts."""
    leaves = datetime.timedelta(seconds=run.planned[0].to_s)
    if run.is_cancelled and not run.actual:  # that holds for the centre's whole day, however far off it is
        return (now.wall - DAY_BEGINS).date() + datetime.timedelta(days=leaves < DAY_BEGINS)
    return (now.wall + datetime.timedelta(seconds=now.until_s(run.planned[0].to_s)) - leaves).date()


def _origin_s(trip: DatedTrip, date: datetime.date, zone: zoneinfo.ZoneInfo) -> int:
    return ServiceDay(min(trip.service or [date]), zone).posix_s(trip.later_s)
