"""What to import, and which places that means."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from radioblock.errors import InputError, concerning
from radioblock.exchange.importing.crossings import Lights
from radioblock.exchange.importing.from_map import mapped_places
from radioblock.exchange.importing.register import Register
from radioblock.exchange.lines import sr70
from radioblock.exchange.lines.geometry import Geometry
from radioblock.exchange.lines.osm import is_osm
from radioblock.exchange.lines.station_table import TablePlace, read_station_table
from radioblock.files.disk import read_bytes
from radioblock.files.table import Table
from radioblock.language import tr
from radioblock.names import fold, hint

Source = sr70.RegisterPlace | TablePlace


@dataclass(frozen=True, slots=True)
class Import:
    stations: Path | None
    geometry: Path | None = None
    crossings: Path | None = None
    start: str | None = None
    ends: Sequence[str] = ()
    speed_kmh: float | None = None
    crs: str | None = None
    lights: Lights = "none"
    notes: list[str] = field(default_factory=list)
    """Filled with what the user should know of the result."""


def choose_runs(job: Import, geometry: Geometry | None) -> Sequence[Sequence[Source]]:
    """The main line, then each branch from its junction."""
    if job.stations is None:
        if not (geometry and geometry.railways):
            raise InputError(tr("--stations is needed, unless --geometry is an export of OpenStreetMap."))
        if not job.start or len(job.ends) != 1:
            raise InputError(tr("{path}: is a map, so --from and one --to are needed.", path=job.geometry))
        with concerning(job.geometry):
            return [mapped_places(geometry.railways, job.start, job.ends[0])]
    table = Table(job.stations)
    if not table.has(sr70.SIGNATURE):
        return [_part_of(read_station_table(table), job)]
    if not (job.start and job.ends):
        raise InputError(
            tr("{path}: is the national register, so --from and --to are needed.", path=job.stations)
        )
    contents = sr70.read_sr70(table)
    register = Register(contents.places)
    with concerning(job.stations):
        start, ends = register.find(job.start), [register.find(end) for end in job.ends]
    runs: list[list[sr70.RegisterPlace]] = []
    for end in ends:
        way = register.between(start, end)
        if not way:
            raise InputError(
                tr(
                    "{path}: no line in it joins {start} and {end}. List the places in a station table.",
                    path=job.stations,
                    start=start.name,
                    end=end.name,
                )
            )
        known = {start, *itertools.chain(*runs)}
        junction = max(index for index, place in enumerate(way) if place in known)
        if junction == len(way) - 1:
            raise InputError(tr("{name} is on the line already, so it cannot be another end.", name=end.name))
        runs.append(way[junction:])
    lines = {place.own_line for run in runs for place in run[1:-1]} - {""}
    if left_out := sorted({name for line, name in contents.left_out if line in lines}):
        job.notes.append(
            tr("Closed, or without a position, and so left out: {names}.", names=", ".join(left_out))
        )
    return runs


def _part_of(places: list[TablePlace], job: Import) -> list[TablePlace]:
    if len(job.ends) > 1:
        raise InputError(tr("{path}: a station table has no branches. Give --to once.", path=job.stations))
    names = [fold(place.name) for place in places]
    for typed in filter(None, (job.start, *job.ends)):
        if fold(typed) not in names:
            unknown = tr("{path}: has no place '{name}'.", path=job.stations, name=typed)
            raise InputError(unknown + hint(typed, (place.name for place in places)))
    first = names.index(fold(job.start)) if job.start else 0
    last = names.index(fold(job.ends[0])) if job.ends else len(places) - 1
    if first == last:
        raise InputError(tr("{path}: a line needs at least two places.", path=job.stations))
    return places[first : last + 1] if first < last else places[last : first + 1][::-1]


def is_a_map(path: Path) -> bool:
    return is_osm(read_bytes(path)[:2_000].decode("latin-1"))
