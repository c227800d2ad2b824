"""From the places that were chosen, and the ways between them, to those of a line file."""

import itertools
import math
from collections.abc import Sequence

from msgspec.structs import replace

from radioblock.exchange.importing.job import Source
from radioblock.exchange.importing.kilometres import PostedKm
from radioblock.exchange.importing.runs import TracedRun
from radioblock.exchange.importing.tracing import TracedWay
from radioblock.exchange.lines import sr70
from radioblock.exchange.lines.station_table import TablePlace
from radioblock.language import tr
from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.sources import with_source
from radioblock.line.spec import Kind, PlaceSpec, Points
from radioblock.line.spec import Source as Origin


def places_of(runs: Sequence[TracedRun], notes: list[str]) -> tuple[PlaceSpec, ...]:
    ends = {place for run in runs for place in (run.places[0], run.places[-1])}
    switchbacks = {run.places[-1] for run in runs if run.ends_in_switchback}
    places: dict[Source, PlaceSpec] = {}
    upwards: dict[Source, tuple[float, float]] = {}
    room_m: dict[Source, float] = {}
    for run, posted, traced in ((each.places, each.posted, each.ways) for each in runs):
        branch = run[0] in places
        headings = [_heading(traced[0], at_end=False), *(_heading(way, at_end=True) for way in traced)]
        up = not branch or sum(a * b for a, b in zip(headings[0], upwards[run[0]], strict=True)) >= 0
        for source, post, (east, north) in list(zip(run, posted, headings, strict=True))[branch:]:
            places[source] = _place(source, post, source in ends)
            if source.kind is Kind.HALT and source in ends - switchbacks:
                notes.append(
                    tr("{name} is a halt. As an end, it is taken for a one-track dopravna.", name=source.name)
                )
            upwards[source] = (east, north) if up else (-east, -north)
        if branch:
            first = places[run[1]]
            side = "up" if up else "down"
            places[run[1]] = replace(first, junction=run[0].name, side=side, assumed=(*first.assumed, "side"))
        _measure_room([(place, places[place].kind) for place in run], posted, room_m)
    dopravny = [source for source, place in places.items() if place.kind is not Kind.HALT]
    for number, source in enumerate(dopravny, start=1):
        tracks = source.tracks if isinstance(source, TablePlace) else ()
        tracks = tracks or (("1",) if source.kind is Kind.HALT else ())
        places[source] = with_assumed_layout(places[source], number, room_m[source], tracks, source.points)
        if source.points is Points.SELF_RESTORING and places[source].simultaneous_entries:
            places[source] = with_source(places[source], Origin.ASSUMED, "simultaneous_entries")
    return tuple(places.values())


def _place(source: Source, post: PostedKm, is_end: bool) -> PlaceSpec:
    promoted = is_end and source.kind is Kind.HALT
    registered = isinstance(source, sr70.RegisterPlace)
    doubts = {"km": post.assumed, "kind": promoted, "points": registered and source.points is not None}
    return PlaceSpec(
        name=source.name,
        kind=Kind.DOPRAVNA if promoted else source.kind,
        km=post.km,
        from_km=post.from_km,
        lat=source.lat,
        lon=source.lon,
        code=source.code if isinstance(source, sr70.RegisterPlace) else None,
        assumed=tuple(key for key, doubted in doubts.items() if doubted),
    )


def _heading(way: TracedWay, *, at_end: bool) -> tuple[float, float]:
    """Which way the course runs over the first or last 200 m of a stretch."""
    start_m = max(way.shape.length - 200, 0) if at_end else 0
    start, end = way.shape.interpolate(start_m), way.shape.interpolate(start_m + 200)
    return end.x - start.x, end.y - start.y


def _measure_room(
    run: list[tuple[Source, Kind]], posted: Sequence[PostedKm], room_m: dict[Source, float]
) -> None:
    """Notes in `room_m` how near each dopravna of a run is to the next."""
    last, since_m = run[0][0], 0.0
    for (source, kind), (before, post) in zip(run[1:], itertools.pairwise(posted), strict=True):
        since_m += abs(post.km - (before.km if post.from_km is None else post.from_km)) * 1000
        if kind is not Kind.HALT:
            for neighbour in (last, source):
                room_m[neighbour] = min(room_m.get(neighbour, math.inf), since_m)
            last, since_m = source, 0.0
