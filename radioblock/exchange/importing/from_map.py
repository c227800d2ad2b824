"""A line's tracks, speeds and level crossings from a route on OpenStreetMap."""

import bisect
import itertools
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from radioblock.exchange.importing import map_account
from radioblock.exchange.importing.loops import Loop
from radioblock.exchange.importing.mapped import Network, Route
from radioblock.exchange.importing.mapped_stops import loops_at
from radioblock.exchange.importing.revision import near_of, with_crossings, with_speeds, with_tracks
from radioblock.exchange.lines.osm.railways import Crossing
from radioblock.language import tr
from radioblock.line.assumptions import APPROACH_S, BARRIERS_S
from radioblock.line.model import Line, Span, Stretch, places_along
from radioblock.line.spec import MAX_SPEED_KMH, CrossingSpec, Kind, Protection
from radioblock.names import fold, is_key_name
from radioblock.units import KMH


def with_mapped_facts(
    line: Line,
    network: Network,
    routes: Sequence[Route],
    tabled: set[str],
    top_kmh: float | None,
    notes: list[str],
) -> Line:
    """`tabled` names the places whose tracks the user has given. `top_kmh` is his line speed."""
    spans: list[Span] = []
    crossings: dict[str, CrossingSpec] = {}
    tracks_m: dict[str, dict[str, float]] = {}
    used_crossings, used_ways = set[str](), set[int]()
    for run, route in zip(line.runs, routes, strict=True):
        scale, loops = _Scale(run, route), route.loops(beyond_its_ends=True)
        for from_m, to_m, kmh in route.speeds():
            mps = min(max(kmh, 5), top_kmh or MAX_SPEED_KMH) * KMH
            low_m, high_m = sorted((scale.x_m(from_m), scale.x_m(to_m)))
            spans += (Span(section, low_m, high_m, mps) for section in {each.section for each in run})
        for along_m, node in route.crossings():
            if scale.marks_m[0] <= along_m <= scale.marks_m[-1]:
                crossing = _crossing(line, node, *scale.locate(along_m), taken=crossings)
                crossings[crossing.name] = crossing
                used_crossings.add(node.label)
        for name, lengths_m, tracks in _tracks(line, scale, loops, tabled):
            tracks_m[name] = max(lengths_m, tracks_m.get(name, {}), key=len)
            used_ways |= {edge.part for each in tracks for edge in each.edges if edge.part is not None}
        notes += _remarks(route, scale, loops)
    line = with_tracks(with_crossings(line, tuple(crossings.values())), tracks_m, measured=False)
    line = with_speeds(line, spans)
    with_a_loop = sum(len(each) > 1 for each in tracks_m.values())
    counts = {"loops": with_a_loop, "speeds": len(line.spec.speeds), "crossings": len(crossings)}
    notes.append(
        tr("From the map: loops {loops}, speed limits {speeds}, level crossings {crossings}.", **counts)
    )
    map_account.account_for_crossings(network, routes, used_crossings, notes)
    map_account.account_for_tracks(network, routes, used_ways, notes)
    return line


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


def _tracks(
    line: Line, scale: _Scale, loops: list[Loop], tabled: set[str]
) -> Iterator[tuple[str, dict[str, float], list[Loop]]]:
    """Each dopravna with the lengths of its tracks, and the loops that they are.

    An end without a loop may have dead-end tracks, so it keeps the assumed ones.
    """
    for place, at_m in zip(scale.places, scale.marks_m, strict=True):
        if (dopravna := line.dopravny.get(place.name)) is None:
            continue
        around = loops_at(loops, at_m)
        lengths_m = [each.usable_m for each in around]
        numbered = [str(count + 1) for count in range(len(lengths_m) + 1)]
        names = list(dopravna.tracks) if place.name in tabled else numbered
        if lengths_m:
            each_track_m = itertools.chain(lengths_m[:1], lengths_m, itertools.repeat(lengths_m[-1]))
            yield place.name, dict(zip(names, each_track_m, strict=False)), around[: len(names) - 1]
        elif place.name not in tabled and place not in (scale.places[0], scale.places[-1]):
            yield place.name, {"1": dopravna.tracks["1"]}, []


def _crossing(
    line: Line, node: Crossing, stretch: Stretch, x_m: float, taken: dict[str, CrossingSpec]
) -> CrossingSpec:
    again = (f"osm-{node.key}-{count}" for count in itertools.count(2))
    names, known = (
        itertools.chain((node.tags.get("ref", ""), f"osm-{node.key}"), again),
        set(map(fold, taken)),
    )
    name = next(each for each in names if is_key_name(each) and fold(each) not in known)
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
        for loop in loops_at(loops, at_m)
    }
    spare = {
        round(scale.km((loop.from_m + loop.to_m) / 2), 1)
        for loop in loops
        if scale.marks_m[0] < loop.to_m
        and loop.from_m < scale.marks_m[-1]
        and not any(loop.from_m < each.to_m and each.from_m < loop.to_m for each in used)
        and not any(from_m <= loop.from_m <= to_m for from_m, to_m in double)
    }
    if kms := ", ".join(map(str, sorted(spare))):
        remarks.append(tr("Loops at no dopravna were left out, at km {list}.", list=kms))
    return remarks
