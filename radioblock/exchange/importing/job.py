"""What to import, and which places that means."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from radioblock.errors import InputError, concerning
from radioblock.exchange.importing.crossings import Lights
from radioblock.exchange.importing.mapped_stops import mapped_places
from radioblock.exchange.importing.register import Register
from radioblock.exchange.lines import sr70
from radioblock.exchange.lines.geometry import Geometry
from radioblock.exchange.lines.station_table import TablePlace, read_station_table
from radioblock.files.account import Account, Notes
from radioblock.files.table import Table
from radioblock.language import mark, tr
from radioblock.line.plane import distance_m
from radioblock.line.spec import Point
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
    notes: Notes = field(default_factory=Notes)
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
    table = Table(job.stations, notes=job.notes)
    if not table.has(sr70.SIGNATURE):
        return [_part_of(read_station_table(table), job)]
    if not (job.start and job.ends):
        raise InputError(
            tr("{path}: is the national register, so --from and --to are needed.", path=job.stations)
        )
    contents = sr70.read_sr70(table)
    try:
        runs = _runs_in(Register(contents.places), job, job.start)
    except InputError as error:  # The place that is lacking may be in a row that was left out.
        raise InputError(" ".join(map(str, [error, *table.skipped[:3]]))) from None
    _account_for_rows(contents, runs, job.notes)
    return runs


def _runs_in(register: Register, job: Import, first: str) -> list[list[sr70.RegisterPlace]]:
    with concerning(job.stations):
        start, ends = register.find(first), [register.find(end) for end in job.ends]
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
    return runs


def _account_for_rows(
    contents: sr70.Contents, runs: Sequence[Sequence[sr70.RegisterPlace]], notes: list[str]
) -> None:
    """A row bears on the line if it is filed under it, and is not known to lie beyond its ends."""
    chosen = dict.fromkeys(place for run in runs for place in run)
    lines = {place.own_line for run in runs for place in run[1:-1]}
    lines = lines.union(*(run[0].lines & run[-1].lines for run in runs if len(run) == 2)) - {""}
    pairs = [((a.lon, a.lat), (b.lon, b.lat)) for run in runs for a, b in itertools.pairwise(run)]

    def lies_between(at: Point | None) -> bool:
        return at is None or any(
            max(distance_m(a, at), distance_m(at, b)) <= distance_m(a, b) for a, b in pairs
        )

    with Account(mark("Rows of SR 70"), notes) as rows:
        for place in contents.places:
            if place in chosen:
                rows.use(place.name)
            elif place.lines & lines and lies_between((place.lon, place.lat)):
                rows.leave_out(place.name, tr("It is not on the way between the line's ends."))
        for row in contents.left_out:
            if row.line is None or (row.line in lines and lies_between(row.position)):
                rows.leave_out(row.name, tr(row.reason))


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
