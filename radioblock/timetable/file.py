"""Opening a timetable, whichever format it is in."""

import datetime
from collections.abc import Mapping
from pathlib import Path

from radioblock.errors import InputError
from radioblock.formats.czptt import read_czptt
from radioblock.formats.table import Table
from radioblock.formats.timetable_table import read_timetable_table
from radioblock.language import tr
from radioblock.line.model import Dopravna, Line
from radioblock.timetable.model import MAX_TRAINS, Timetable
from radioblock.vehicles import VEHICLES, Vehicle


def own_timetable(line: Line, line_file: Path) -> Path:
    if not line.spec.timetable:
        raise InputError(
            tr("{path}: names no timetable of its own. Give one with --timetable.", path=line_file)
        )
    return line_file.parent / line.spec.timetable


def is_czptt(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (".xml", ".zip")


def load_timetable(
    path: Path,
    line: Line,
    date: datetime.date | None,
    notes: list[str],
    vehicles: Mapping[str, Vehicle] = VEHICLES,
) -> Timetable:
    """The trains of `date`, in order of departure. Our table has no calendar, so it runs on any date."""
    if not path.exists():
        raise InputError(tr("{path}: there is no such file.", path=path))
    if is_czptt(path):
        if date is None:
            raise InputError(tr("{path}: CZPTT covers a year, so --date is needed.", path=path))
        trains = read_czptt(path, line, date, notes)
    else:
        trains = read_timetable_table(Table(path), line, vehicles)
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
