"""Putting places, course and level crossings together into a line."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

import msgspec
import shapely

from radioblock.errors import InputError, concerning
from radioblock.exchange.importing.course_account import account_for_course
from radioblock.exchange.importing.crossings import crossings_on
from radioblock.exchange.importing.from_map import with_mapped_facts
from radioblock.exchange.importing.job import Import, Source, choose_runs
from radioblock.exchange.importing.map_account import account_for_stops
from radioblock.exchange.importing.mapped import Network, Route
from radioblock.exchange.importing.mapped_stops import refuse_too_many_places
from radioblock.exchange.importing.places import places_of
from radioblock.exchange.importing.projection import in_degrees
from radioblock.exchange.importing.revision import with_crossings
from radioblock.exchange.importing.runs import TracedRun, traced_runs
from radioblock.exchange.importing.tracing import Tracer
from radioblock.exchange.lines.crossing_list import read_crossings
from radioblock.exchange.lines.geometry import Geometry, read_geometry
from radioblock.exchange.lines.station_table import TablePlace
from radioblock.files.toml import wrong_value
from radioblock.language import tr
from radioblock.line import assumptions
from radioblock.line.build import build_line
from radioblock.line.fitting import course_of
from radioblock.line.model import Line
from radioblock.line.spec import FORMAT, LineSpec, Polyline


def import_line(job: Import, advance: Callable[[float], None] = lambda _share: None) -> Line:
    """`advance` is told the share of a large map that has been read."""
    if job.lights != "none" and not job.crossings:
        raise InputError(tr("--lights needs --crossings."))
    geometry = read_geometry(job.geometry, job.notes, advance) if job.geometry else None
    runs = choose_runs(job, geometry)
    points = [(place.lon, place.lat) for run in runs for place in run]
    with concerning(job.stations):
        refuse_too_many_places(len(points) - len(runs) + 1)
    if geometry and (mapped := _mapped_courses(job, geometry, runs)):
        network, courses = mapped
        line, traced, _ = _assembled(job, runs, courses)
        tabled = {each.name for run in runs for each in run if isinstance(each, TablePlace) and each.tracks}
        with concerning(job.geometry):
            routes = [_route(network, run.places, run_on=run.ends_in_switchback) for run in traced]
            line = with_mapped_facts(line, network, routes, tabled, job.speed_kmh, job.notes)
        account_for_stops(line, routes, job.notes, listed=job.stations is not None)
    else:
        with concerning(job.geometry):
            records = in_degrees(geometry, points, job.crs, job.notes) if geometry else []
        line, _, course = _assembled(job, runs, records)
        if geometry:
            account_for_course(line, course, records, geometry.labels, job.notes)
    return _with_listed_crossings(line, job.crossings, job) if job.crossings else line


def _mapped_courses(
    job: Import, geometry: Geometry, runs: Sequence[Sequence[Source]]
) -> tuple[Network, list[list[Polyline]]] | None:
    """The course of each run over a map's tracks. None if the file serves only as a plain course."""
    if geometry.railways is None:
        return None
    network = Network(geometry.railways, [(place.lon, place.lat) for run in runs for place in run])
    try:
        with concerning(job.geometry):
            return network, [[_route(network, run).polyline()] for run in runs]
    except InputError as error:
        if not geometry.is_also_a_course:
            raise
        job.notes.extend((str(error), tr("Only its lines are used, as a course, and none of its tags.")))
        return None


def _route(network: Network, places: Sequence[Source], *, run_on: bool = False) -> Route:
    route = network.route([(place.name, (place.lon, place.lat)) for place in places])
    return route.run_on() if run_on else route


def _assembled(
    job: Import, runs: Sequence[Sequence[Source]], records: list[list[Polyline]]
) -> tuple[Line, list[TracedRun], tuple[Polyline, ...]]:
    """The line, what each of its runs was made from, and their courses."""
    tracer = Tracer(records, [(place.lon, place.lat) for run in runs for place in run])
    traced = traced_runs(runs, tracer, job.notes)
    unmapped = [
        f"{start.name}–{end.name}"
        for run in traced
        for (start, end), way in zip(itertools.pairwise(run.places), run.ways, strict=True)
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
        place=places_of(traced, job.notes),
    )
    drawn = tuple(tracer.polyline(run.ways) for run in traced) if job.geometry else ()
    # Read back as the file will be, so that what is written always opens.
    document = msgspec.to_builtins(spec)
    try:
        line = build_line(msgspec.convert(document, LineSpec), drawn)
        course_of(line)  # fitting the course to the places is a check too
    except msgspec.ValidationError as error:
        raise InputError(wrong_value(error, document, job.stations or job.geometry)) from None
    except InputError as error:
        raise InputError(f"{job.stations or job.geometry}: {error}") from None
    return line, traced, drawn


def _with_listed_crossings(line: Line, path: Path, job: Import) -> Line:
    crossings = crossings_on(line, read_crossings(path, _region(line), job.notes), job.lights, job.notes)
    if not crossings:
        job.notes.append(tr("{path}: no crossing in it lies on this line.", path=path))
    return with_crossings(line, crossings)


def _region(line: Line) -> Callable[[float, float], bool]:
    places = shapely.MultiPoint([(place.lon, place.lat) for place in line.places.values()])
    around = places.convex_hull.buffer(0.05)
    return lambda lon, lat: bool(shapely.contains_xy(around, lon, lat))
