"""A line's places, tracks, speeds and level crossings from a route on OpenStreetMap."""

import bisect
import itertools
from collections.abc import Sequence

from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.exchange.importing.mapped import Loop, Network, Route
from radioblock.exchange.importing.revision import near_of, with_crossings, with_speeds, with_tracks
from radioblock.exchange.lines.osm import Node, Railways
from radioblock.exchange.lines.station_table import TablePlace
from radioblock.language import tr
from radioblock.line.assumptions import APPROACH_S, BARRIERS_S
from radioblock.line.model import Line, Span, Stretch, places_along
from radioblock.line.spec import MAX_SPEED_KMH, CrossingSpec, Kind, Protection
from radioblock.names import fold, hint, is_key_name, printable
from radioblock.units import KMH

_AT_A_LOOP_M, _ONE_PLACE_M = 100.0, 150.0
_MOST_TRACKS = 6


def mapped_places(railways: Railways, start: str, end: str) -> list[TablePlace]:
    """The map's named stations and halts from `start` to `end`."""
    ends = [_stop_named(railways, name) for name in (start, end)]
    network = Network(railways, [each.point for each in ends])
    route = network.route([(each.tags["name"], each.point) for each in ends])
    if turning := [each for each in route.switchback_stops() if each not in ends]:
        route = network.route([(each.tags["name"], each.point) for each in (ends[0], *turning, ends[1])])
    (first_m, last_m), loops = (route.along_m(each.point) for each in ends), route.loops()
    stops, before_m = [ends[0]], first_m
    for stop in route.stops():
        named = {fold(each.tags["name"]) for each in (*stops, ends[1])}
        at_m = route.along_m(stop.point)
        if before_m + _ONE_PLACE_M < at_m < last_m - _ONE_PLACE_M and fold(stop.tags["name"]) not in named:
            stops, before_m = [*stops, stop], at_m
    places = []
    for stop in (*stops, ends[1]):
        at_m = route.along_m(stop.point)
        around = _around(loops, at_m)
        crosses = around or stop.tags["railway"] == "station" or stop in ends
        # A dopravna's tracks lie evenly about its kilometre.
        lon, lat = route.point_at((around[0].from_m + around[0].to_m) / 2 if around else at_m)
        name = printable(stop.tags["name"]).replace("\n", " ")[:80]
        places.append(TablePlace(name, Kind.DOPRAVNA if crosses else Kind.HALT, None, lon, lat, (), None))
    return places


def with_mapped_facts(
    line: Line, routes: Sequence[Route], tabled: set[str], top_kmh: float | None, notes: list[str]
) -> Line:
    """`tabled` names the places whose tracks the user has given. `top_kmh` is his line speed."""
    spans: list[Span] = []
    crossings: dict[str, CrossingSpec] = {}
    tracks_m: dict[str, dict[str, float]] = {}
    for run, route in zip(line.runs, routes, strict=True):
        scale, loops = _Scale(run, route), route.loops()
        for from_m, to_m, kmh in route.speeds():
            mps = min(max(kmh, 5), top_kmh or MAX_SPEED_KMH) * KMH
            low_m, high_m = sorted((scale.x_m(from_m), scale.x_m(to_m)))
            spans += (Span(section, low_m, high_m, mps) for section in {each.section for each in run})
        for along_m, node in route.crossings():
            if scale.marks_m[0] <= along_m <= scale.marks_m[-1]:
                crossing = _crossing(line, node, *scale.locate(along_m), taken=crossings)
                crossings[crossing.name] = crossing
        tracks_m |= _tracks_m(line, scale, loops, tabled)
        notes += _remarks(route, scale, loops)
    line = with_tracks(with_crossings(line, tuple(crossings.values())), tracks_m, measured=False)
    line = with_speeds(line, spans)
    with_a_loop = sum(len(each) > 1 for each in tracks_m.values())
    counts = {"loops": with_a_loop, "speeds": len(line.spec.speeds), "crossings": len(crossings)}
    notes.append(
        tr("From the map: loops {loops}, speed limits {speeds}, level crossings {crossings}.", **counts)
    )
    return line


def _stop_named(railways: Railways, name: str) -> Node:
    if not railways.stops:
        raise InputError(tr("It has no stations, so list them in a station table, whose km may be empty."))
    if found := [each for each in railways.stops if fold(each.tags["name"]) == fold(name)]:
        return min(found, key=lambda each: each.tags["railway"] != "station")
    raise InputError(
        tr("It has no station or halt '{name}'.", name=name)
        + hint(name, (each.tags["name"] for each in railways.stops))
    )


def _around(loops: Sequence[Loop], at_m: float) -> list[Loop]:
    """The loops at a point of the route, the longest first."""
    near = (each for each in loops if each.from_m - _AT_A_LOOP_M <= at_m <= each.to_m + _AT_A_LOOP_M)
    return sorted(near, key=lambda each: -each.usable_m)[: _MOST_TRACKS - 1]


class _Scale:
    """From metres along the route to the line's own measures."""

    def __init__(self, run: tuple[Stretch, ...], route: Route) -> None:
        self.run, self.places = run, places_along(run)
        self.marks_m = [route.along_m((place.lon, place.lat)) for place in self.places]

    def locate(self, along_m: float) -> tuple[Stretch, float]:
        index = min(max(bisect.bisect_right(self.marks_m, along_m) - 1, 0), len(self.run) - 1)
        stretch, (from_m, to_m) = self.run[index], self.marks_m[index : index + 2]
        share = min(max((along_m - from_m) / max(to_m - from_m, 1), 0), 1)
        return stretch, stretch.start.x_m + share * (stretch.end.x_m - stretch.start.x_m)

    def x_m(self, along_m: float) -> float:
        return self.locate(along_m)[1]

    def km(self, along_m: float) -> float:
        stretch, x_m = self.locate(along_m)
        return stretch.km_at(x_m)


def _tracks_m(line: Line, scale: _Scale, loops: list[Loop], tabled: set[str]) -> dict[str, dict[str, float]]:
    """An end without a loop may have dead-end tracks, so it keeps the assumed ones."""
    found = {}
    for place, at_m in zip(scale.places, scale.marks_m, strict=True):
        if (dopravna := line.dopravny.get(place.name)) is None:
            continue
        lengths_m = [each.usable_m for each in _around(loops, at_m)]
        numbered = [str(count + 1) for count in range(len(lengths_m) + 1)]
        names = list(dopravna.tracks) if place.name in tabled else numbered
        if lengths_m:
            each_track_m = itertools.chain(lengths_m[:1], lengths_m, itertools.repeat(lengths_m[-1]))
            found[place.name] = dict(zip(names, each_track_m, strict=False))
        elif place.name not in tabled and place not in (scale.places[0], scale.places[-1]):
            found[place.name] = {"1": dopravna.tracks["1"]}
    return found


def _crossing(
    line: Line, node: Node, stretch: Stretch, x_m: float, taken: dict[str, CrossingSpec]
) -> CrossingSpec:
    name = node.tags.get("ref", "")
    name = name if is_key_name(name) and fold(name) not in map(fold, taken) else f"osm-{node.key}"
    km = round(stretch.km_at(x_m), 3)
    crossing = CrossingSpec(name=name, km=km, near=near_of(line, stretch, km))
    if node.tags.get("crossing:barrier", "no") != "no":
        return replace(crossing, protection=Protection.BARRIERS, approach_s=APPROACH_S + BARRIERS_S)
    if node.tags.get("crossing:light", "no") != "no":
        return replace(crossing, protection=Protection.LIGHTS, approach_s=APPROACH_S)
    return crossing


def _remarks(route: Route, scale: _Scale, loops: list[Loop]) -> list[str]:
    double = list(route.double_track())
    remarks = [
        tr(
            "Double track from km {start:.1f} to {end:.1f}. It is worked here as single track.",
            start=scale.km(from_m),
            end=scale.km(to_m),
        )
        for from_m, to_m in double
    ]
    used = {
        loop
        for place, at_m in zip(scale.places, scale.marks_m, strict=True)
        if place.kind is not Kind.HALT
        for loop in _around(loops, at_m)
    }
    spare = {
        round(scale.km((loop.from_m + loop.to_m) / 2), 1)
        for loop in loops
        if not any(loop.from_m < each.to_m and each.from_m < loop.to_m for each in used)
        and not any(from_m <= loop.from_m <= to_m for from_m, to_m in double)
    }
    if kms := ", ".join(map(str, sorted(spare))):
        remarks.append(tr("Loops at no dopravna were left out, at km {list}.", list=kms))
    return remarks
