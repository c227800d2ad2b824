"""Opening a timetable, whichever format it is in."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.czptt import read_czptt
from radioblock.exchange.timetables.gathering import Advance
from radioblock.exchange.timetables.gtfs.reading import has_one_service, read_gtfs
from radioblock.exchange.timetables.table import read_timetable_table
from radioblock.files.archive import Archive, is_archive, opened
from radioblock.files.table import Table
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.vehicles import VEHICLES, Vehicle
from radioblock.timetable.model import MAX_TRAINS, Timetable, Train


def own_timetable(line: Line, line_file: Path) -> Path:
    if not line.spec.timetable:
        raise InputError(
            tr("{path}: names no timetable. Give --timetable; `timetable make` invents one.", path=line_file)
        )
    return line_file.parent / line.spec.timetable


def has_calendar(path: Path) -> bool:
    """It is CZPTT or GTFS, and not a table."""
    return path.is_dir() or path.suffix.lower() in (".xml", ".zip", ".gz")


def read_trains(
    path: Path,
    line: Line,
    date: datetime.date | None,
    notes: list[str],
    vehicles: Mapping[str, Vehicle] = VEHICLES,
    advance: Advance = lambda _: None,
) -> list[Train]:
    """The trains of `date`, by the reader that the format needs. Without a date, those of all days."""
    if not path.exists():
        raise InputError(tr("{path}: there is no such file.", path=path))
    if not has_calendar(path):
        return read_timetable_table(Table(path), line, vehicles)
    with _feed(path) as feed:
        if feed:
            return read_gtfs(feed, line, date, notes, vehicles, advance)
    return read_czptt(path, line, date, notes, advance)


def load_timetable(
    path: Path,
    line: Line,
    date: datetime.date | None,
    notes: list[str],
    vehicles: Mapping[str, Vehicle] = VEHICLES,
    advance: Advance = lambda _: None,
) -> Timetable:
    """The trains of `date`, in order of departure. A table has no calendar, so it runs on any date."""
    if date is None and path.exists() and needs_date(path):
        raise InputError(tr("{path}: covers many days, so --date is needed.", path=path))
    trains = read_trains(path, line, date, notes, vehicles, advance)
    if len(trains) > MAX_TRAINS:
        raise InputError(
            tr("{path}: has more than the limit of {limit} trains.", path=path, limit=MAX_TRAINS)
        )
    unknown = {
        f"{call.place.name} {call.track}": None
        for train in trains
        for call in train.calls
        if isinstance(call.place, Dopravna) and call.track and call.track not in call.place.tracks
    }
    if unknown:
        notes.append(
            tr("The line lacks these tracks, so others are used: {tracks}.", tracks=", ".join(unknown))
        )
    return tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))


def needs_date(path: Path) -> bool:
    if not has_calendar(path):
        return False
    with _feed(path) as feed:
        return not (feed and has_one_service(feed))


@contextmanager
def _feed(path: Path) -> Iterator[Archive | None]:
    """The archive, if it holds GTFS."""
    with opened(path) if is_archive(path) else nullcontext() as archive:
        is_gtfs = archive and any(map(archive.find, ("stop_times.txt", "trips.txt", "stops.txt")))
        yield archive if is_gtfs else None
