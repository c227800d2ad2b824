"""The runs of a line file: the main line and each branch, cut in two at every switchback."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from radioblock.exchange.importing.job import Source
from radioblock.exchange.importing.kilometres import PostedKm, measure, reconcile
from radioblock.exchange.importing.reversals import cut_at, reverses_between, tips_m, without_spurs
from radioblock.exchange.importing.tracing import TracedWay, Tracer
from radioblock.exchange.lines.station_table import TablePlace
from radioblock.language import tr
from radioblock.line.plane import Plane
from radioblock.line.spec import Kind

_LEAST_ROOM_M = 200.0
"""A reversal this close to a place leaves no room for a dopravna of its own."""


@dataclass(frozen=True, slots=True)
class TracedRun:
    places: Sequence[Source]
    posted: Sequence[PostedKm]
    ways: Sequence[TracedWay]
    ends_in_switchback: bool = False


def traced_runs(chosen: Sequence[Sequence[Source]], tracer: Tracer, notes: list[str]) -> list[TracedRun]:
    runs: list[TracedRun] = []
    posted_km: dict[Source, float] = {}
    for places in chosen:
        ways = [without_spurs(way) for way in tracer.trace([(place.lon, place.lat) for place in places])]
        if isinstance(places[0], TablePlace):
            posted = measure([place.km for place in places], ways)
        else:
            km = [posted_km.get(place, place.km or 0) for place in places]
            posted = reconcile(km, ways, keep_first=places[0] in posted_km)
        posted_km |= {place: post.km for place, post in zip(places, posted, strict=True)}
        whole = _with_a_place_at_each_tip(TracedRun(places, posted, ways), tracer.plane, notes)
        runs += _cut_at_switchbacks(whole, set(places), notes)
    return runs


def _with_a_place_at_each_tip(run: TracedRun, plane: Plane, notes: list[str]) -> TracedRun:
    """A train can reverse only in a dopravna, so the open line is given one where it does."""
    places, posted, ways = [run.places[0]], [run.posted[0]], list[TracedWay]()
    for place, post, way in zip(run.places[1:], run.posted[1:], run.ways, strict=True):
        start, start_km = places[-1], posted[-1].km if post.from_km is None else post.from_km
        cuts_m = [0.0]
        for tip_m in tips_m(way):
            if not cuts_m[-1] + _LEAST_ROOM_M <= tip_m <= way.shape.length - _LEAST_ROOM_M:
                unclear = tr(
                    "The course doubles back between {start} and {end}, too close to a place to tell how "
                    "trains run there. It is imported as if they ran through.",
                    start=start.name,
                    end=place.name,
                )
                notes.append(unclear)
                continue
            km = round(start_km + (post.km - start_km) * tip_m / way.shape.length, 3)
            lon, lat = (round(each, 7) for each in plane.degrees(*way.shape.interpolate(tip_m).coords[0]))
            places.append(TablePlace(f"Úvrať km {km:.1f}", Kind.HALT, km, lon, lat, (), None))
            posted.append(PostedKm(km, post.from_km, assumed=True))
            post = replace(post, from_km=None)
            cuts_m.append(tip_m)
        places.append(place)
        posted.append(post)
        ways += cut_at(way, cuts_m[1:])
    return TracedRun(places, posted, ways)


def _cut_at_switchbacks(run: TracedRun, listed: set[Source], notes: list[str]) -> Iterator[TracedRun]:
    turns = [at for at in range(1, len(run.ways)) if reverses_between(run.ways[at - 1], run.ways[at])]
    notes += (_switchback_note(run.places[at], listed) for at in turns)
    for first, last in itertools.pairwise((0, *turns, len(run.ways))):
        part = slice(first, last + 1)
        yield TracedRun(run.places[part], run.posted[part], run.ways[first:last], last in turns)


def _switchback_note(place: Source, listed: set[Source]) -> str:
    if place not in listed:
        return tr(
            "The course reverses where no place is listed. A dopravna, {name}, is assumed there.",
            name=place.name,
        )
    if place.kind is Kind.HALT:
        return tr("{name} is a halt. As trains reverse there, it is taken for a dopravna.", name=place.name)
    return tr("{name} is a switchback: trains reverse there.", name=place.name)
