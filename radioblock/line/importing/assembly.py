"""Putting places, course and level crossings together into a line."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
import shapely
from msgspec.structs import replace

from radioblock.errors import InputError, concerning
from radioblock.formats import sr70
from radioblock.formats.crossing_list import read_crossings
from radioblock.formats.shapefile import read_shapefile
from radioblock.formats.station_table import Tabled, read_station_table
from radioblock.formats.table import Table
from radioblock.language import tr
from radioblock.line import assumptions
from radioblock.line.build import build_line
from radioblock.line.importing.crossings import Lights, crossings_on
from radioblock.line.importing.kilometres import Posted, settle
from radioblock.line.importing.register import Register
from radioblock.line.importing.tracing import Traced, Tracer
from radioblock.line.model import Line
from radioblock.line.spec import FORMAT, Kind, LineSpec, PlaceSpec
from radioblock.names import fold, hint

Source = sr70.Registered | Tabled


@dataclass(frozen=True, slots=True)
class Import:
    stations: Path
    geometry: Path | None = None
    crossings: Path | None = None
    start: str | None = None
    ends: Sequence[str] = ()
    speed_kmh: float | None = None
    lights: Lights = "none"
    notes: list[str] = field(default_factory=list)
    """Filled with what the user should know of the result."""


def import_line(job: Import) -> Line:
    if job.lights != "none" and not job.crossings:
        raise InputError(tr("--lights needs --crossings."))
    runs = _choose_runs(job)
    records = read_shapefile(job.geometry) if job.geometry else []
    tracer = Tracer(records, [(place.lon, place.lat) for run in runs for place in run])
    ways = [tracer.trace([(place.lon, place.lat) for place in run]) for run in runs]
    unmapped = [
        f"{start.name}–{end.name}"
        for run, traced in zip(runs, ways, strict=True)
        for (start, end), way in zip(itertools.pairwise(run), traced, strict=True)
        if not way.mapped
    ]
    if unmapped:
        where = ", ".join(unmapped) if job.geometry else tr("from place to place")
        job.notes.append(tr("The course is drawn straight: {where}.", where=where))
    spec = LineSpec(
        format=FORMAT,
        name=f"{runs[0][0].name}–{runs[0][-1].name}"[:80],
        speed_kmh=job.speed_kmh or assumptions.SPEED_KMH,
        assumed=("gradients", *(() if job.speed_kmh else ("speed_kmh",)), *(("course",) if unmapped else ())),
        place=_places(runs, ways, job.notes),
    )
    drawn = tuple(map(tracer.polyline, ways)) if job.geometry else ()
    try:
        # Read back as the file will be, so that what is written always opens.
        spec = msgspec.convert(msgspec.to_builtins(spec), LineSpec)
        line = build_line(spec, drawn)
        _ = line.course
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(f"{job.stations}: {error}") from None
    if not job.crossings:
        return line
    crossings = crossings_on(line, read_crossings(job.crossings, _region(line), job.notes), job.lights)
    if not crossings:
        job.notes.append(tr("{path}: no crossing in it lies on this line.", path=job.crossings))
    assumed = (*spec.assumed, *["protection"] * any(each.approach_s for each in crossings))
    return build_line(replace(spec, level_crossings=crossings, assumed=assumed), drawn)


def _region(line: Line) -> Callable[[float, float], bool]:
    around = shapely.MultiPoint(
        [(place.lon, place.lat) for place in line.places.values()]
    ).convex_hull.buffer(0.05)
    return lambda lon, lat: bool(shapely.contains_xy(around, lon, lat))


def _choose_runs(job: Import) -> Sequence[Sequence[Source]]:
    """The main line, then each branch from its junction."""
    table = Table(job.stations)
    if not table.has(sr70.SIGNATURE):
        return [_part_of(read_station_table(table), job)]
    if not (job.start and job.ends):
        raise InputError(
            tr("{path}: is the national register, so --from and --to are needed.", path=job.stations)
        )
    register = Register(sr70.read_sr70(table))
    with concerning(job.stations):
        start, ends = register.find(job.start), [register.find(end) for end in job.ends]
    runs: list[list[sr70.Registered]] = []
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


def _part_of(places: list[Tabled], job: Import) -> list[Tabled]:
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


def _places(
    runs: Sequence[Sequence[Source]], ways: list[list[Traced]], notes: list[str]
) -> tuple[PlaceSpec, ...]:
    ends = {place for run in runs for place in (run[0], run[-1])}
    places: dict[Source, PlaceSpec] = {}
    upwards: dict[Source, tuple[float, float]] = {}
    room_m: dict[Source, float] = {}
    for run, traced in zip(runs, ways, strict=True):
        branch = run[0] in places
        if isinstance(run[0], Tabled):
            posted = [Posted(place.km) for place in run]
        else:
            km = [places[run[0]].km if branch else run[0].km, *(place.km for place in run[1:])]
            posted = settle(km, traced, keep_first=branch)
        headings = [_heading(traced[0], at_end=False), *(_heading(way, at_end=True) for way in traced)]
        up = not branch or sum(a * b for a, b in zip(headings[0], upwards[run[0]], strict=True)) >= 0
        for source, post, (east, north) in list(zip(run, posted, headings, strict=True))[branch:]:
            places[source] = _place(source, post, source in ends, notes)
            upwards[source] = (east, north) if up else (-east, -north)
        if branch:
            first = places[run[1]]
            side = "up" if up else "down"
            places[run[1]] = replace(first, junction=run[0].name, side=side, assumed=(*first.assumed, "side"))
        _measure_room([(place, places[place].kind) for place in run], posted, room_m)
    dopravny = [source for source, place in places.items() if place.kind is not Kind.HALT]
    for number, source in enumerate(dopravny, start=1):
        tracks = source.tracks if isinstance(source, Tabled) else ()
        tracks = tracks or (("1",) if source.kind is Kind.HALT else ())
        places[source] = assumptions.furnished(places[source], number, room_m[source], tracks, source.points)
    return tuple(places.values())


def _place(source: Source, post: Posted, is_end: bool, notes: list[str]) -> PlaceSpec:
    promoted = is_end and source.kind is Kind.HALT
    if promoted:
        notes.append(
            tr("{name} is a halt. As an end, it is taken for a one-track dopravna.", name=source.name)
        )
    registered = isinstance(source, sr70.Registered)
    doubts = {"km": post.assumed, "kind": promoted, "points": registered and source.points is not None}
    return PlaceSpec(
        name=source.name,
        kind=Kind.DOPRAVNA if promoted else source.kind,
        km=post.km,
        from_km=post.from_km,
        lat=source.lat,
        lon=source.lon,
        code=source.code if isinstance(source, sr70.Registered) else None,
        assumed=tuple(key for key, doubted in doubts.items() if doubted),
    )


def _heading(way: Traced, *, at_end: bool) -> tuple[float, float]:
    """Which way the course runs over the first or last 200 m of a stretch."""
    start_m = max(way.shape.length - 200, 0) if at_end else 0
    start, end = way.shape.interpolate(start_m), way.shape.interpolate(start_m + 200)
    return end.x - start.x, end.y - start.y


def _measure_room(run: list[tuple[Source, Kind]], posted: list[Posted], room_m: dict[Source, float]) -> None:
    """Notes in `room_m` how near each dopravna of a run is to the next."""
    last, since_m = run[0][0], 0.0
    for (source, kind), (before, post) in zip(run[1:], itertools.pairwise(posted), strict=True):
        since_m += abs(post.km - (before.km if post.from_km is None else post.from_km)) * 1000
        if kind is not Kind.HALT:
            for neighbour in (last, source):
                room_m[neighbour] = min(room_m.get(neighbour, math.inf), since_m)
            last, since_m = source, 0.0
