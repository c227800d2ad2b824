"""Opening a timetable, whichever format it is in."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from radioblock.errors import InputError
from radioblock.exchange.timetables.czptt import read_czptt
from radioblock.exchange.timetables.gathering import Advance
from radioblock.exchange.timetables.gtfs.finding import holds_gtfs
from radioblock.exchange.timetables.gtfs.reading import has_one_service, read_gtfs
from radioblock.exchange.timetables.table import read_timetable_table
from radioblock.files.account import Account
from radioblock.files.archive import Archive, is_archive, opened
from radioblock.files.table import Table
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line
from radioblock.movement.vehicles import VEHICLES, Vehicle
from radioblock.timetable.calendar import common_date
from radioblock.timetable.model import MAX_TRAINS, Timetable, Train
from radioblock.timetable.workings import impossible_workings

UNITS = mark("Unit workings")


def own_timetable(line: Line, line_file: Path) -> Path:
    if not line.spec.timetable:
        raise InputError(
            tr("{path}: names no timetable. Give --timetable; `timetable make` builds one.", path=line_file)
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
    *,
    skip_faulty: bool = False,
) -> list[Train]:
    """The trains of `date`, by the reader that the format needs. Without a date, those of all days."""
    if not path.exists():
        raise InputError(tr("{path}: there is no such file.", path=path))
    if not has_calendar(path):
        return read_timetable_table(Table(path, notes=notes), line, vehicles, date, skip_faulty=skip_faulty)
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
    *,
    skip_faulty: bool = False,
) -> Timetable:
    """The trains of `date`, in order of departure. A table of one day's trains needs no date."""
    if date is None:
        refuse_many_days(path)
    trains = read_trains(path, line, date, notes, vehicles, advance, skip_faulty=skip_faulty)
    if date is None and not has_calendar(path):
        _check_one_day(path, trains, notes)
    trains = _with_possible_units(path, trains, notes, refuse=not (has_calendar(path) or skip_faulty))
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


def _check_one_day(path: Path, trains: list[Train], notes: list[str]) -> None:
    calendars = {train.days for train in trains if train.days and not train.days.is_daily}
    has_namesakes = len({train.number for train in trains}) < len(trains)
    if has_namesakes or (len(calendars) > 1 and not common_date(calendars)):
        raise _date_needed(path)
    if calendars:
        notes.append(tr("Without --date, this is a day on which all the table's trains run."))


def _with_possible_units(path: Path, trains: list[Train], notes: list[str], *, refuse: bool) -> list[Train]:
    """A feed's unit may move by trains that are not ours, so there an impossible working is only noted."""
    impossible = impossible_workings(trains)
    if impossible and refuse:
        raise InputError(f"{path}: {next(iter(impossible.values()))}")
    with Account(UNITS, notes) as units:
        for unit in dict.fromkeys(train.unit for train in trains if train.unit):
            if unit in impossible:
                units.leave_out(unit, impossible[unit])
            else:
                units.use(unit)
    return [replace(train, unit=None) if train.unit in impossible else train for train in trains]


def refuse_many_days(path: Path) -> None:
    """For a caller that has no date."""
    if path.exists() and needs_date(path):
        raise _date_needed(path)


def _date_needed(path: Path) -> InputError:
    return InputError(tr("{path}: covers many days, so --date is needed.", path=path))


def needs_date(path: Path) -> bool:
    if not has_calendar(path):
        return False
    with _feed(path) as feed:
        return not (feed and has_one_service(feed))


@contextmanager
def _feed(path: Path) -> Iterator[Archive | None]:
    """The archive, if it holds GTFS."""
    with opened(path) if is_archive(path) else nullcontext() as archive:
        is_gtfs = archive and holds_gtfs(archive)
        yield archive if is_gtfs else None
