"""Which of the map's stations and halts are the places of a line."""

import itertools
from collections.abc import Sequence

from radioblock.errors import InputError
from radioblock.exchange.importing.loops import Loop, side_by_side
from radioblock.exchange.importing.mapped import Network, Route
from radioblock.exchange.lines.osm import tagging
from radioblock.exchange.lines.osm.railways import Railways, Stop
from radioblock.exchange.lines.osm.tagging import Rank
from radioblock.exchange.lines.station_table import TablePlace
from radioblock.language import tr
from radioblock.line.plane import distance_m
from radioblock.line.spec import MAX_PLACES, MAX_TRACKS, Kind
from radioblock.names import fold, hint

_AT_A_LOOP_M, _ONE_PLACE_M = 100.0, 150.0
_PLATFORM_M = 500.0
"""Ours: a stopping point this near to a station or halt is one of its own, whatever it is called."""


def mapped_places(railways: Railways, start: str, end: str) -> list[TablePlace]:
    """The map's named stations and halts from `start` to `end`."""
    ends = _ends(railways, start, end)
    network = Network(railways, [each.point for each in ends])
    route = network.route([(each.name, each.point) for each in ends])
    if turning := [
        each for each in route.switchback_stops() if each.name not in (ends[0].name, ends[1].name)
    ]:
        route = network.route([(each.name, each.point) for each in (ends[0], *turning, ends[1])])
    loops, places = route.loops(), []
    for stop, at_m in _one_for_each_place(route, ends, turning, loops):
        around = loops_at(loops, at_m)
        crosses = around or stop.rank is Rank.STATION or stop in ends
        # A dopravna's tracks lie evenly about its kilometre.
        lon, lat = route.point_at((around[0].from_m + around[0].to_m) / 2 if around else at_m)
        places.append(
            TablePlace(stop.name, Kind.DOPRAVNA if crosses else Kind.HALT, None, lon, lat, (), None)
        )
    return places


def loops_at(loops: Sequence[Loop], at_m: float) -> list[Loop]:
    """The loops of a place at this point of the route, the longest first."""

    def is_near(loop: Loop) -> bool:
        return loop.from_m - _AT_A_LOOP_M <= at_m <= loop.to_m + _AT_A_LOOP_M

    near = list(filter(is_near, loops))
    within = (
        each for each in loops if any(one.from_m <= each.from_m < each.to_m <= one.to_m for one in near)
    )
    return side_by_side(list(within))[: MAX_TRACKS - 1]


def _ends(railways: Railways, start: str, end: str) -> tuple[Stop, Stop]:
    """A country has namesakes. The two that lie nearest to each other are meant."""
    if not any(each.name for each in railways.stops):
        raise InputError(tr("It has no stations, so list them in a station table, whose km may be empty."))
    pairs = itertools.product(_stops_named(railways, start), _stops_named(railways, end))
    return min(pairs, key=lambda pair: distance_m(pair[0].point, pair[1].point))


def _stops_named(railways: Railways, name: str) -> list[Stop]:
    """A closed stop, or another railway's, is an end only if nothing else has the name."""
    typed = fold(name)
    found = [each for each in railways.stops if each.name and fold(each.name) == typed]
    if not found:
        for flaw in railways.flaws:
            if fold(flaw.label.rpartition(" (")[0]) == typed:
                raise InputError(f"{flaw.label}: {flaw.reason}")
        known = (each.name for each in railways.stops if each.name)
        raise InputError(tr("It has no station or halt '{name}'.", name=name) + hint(name, known))
    own = [each for each in found if not (tagging.is_closed(each.tags) or tagging.other_railways(each.tags))]
    apart: list[Stop] = []
    for stop in sorted(own or found, key=precedence)[:100]:
        if all(distance_m(stop.point, each.point) > 2 * _PLATFORM_M for each in apart):
            apart.append(stop)
    return apart


def precedence(stop: Stop) -> tuple[Rank, bool]:
    """A station stands for its place before a halt does, and a node before an area."""
    return stop.rank, len(stop.outline) > 1


def _one_for_each_place(
    route: Route, ends: tuple[Stop, Stop], turning: Sequence[Stop], loops: Sequence[Loop]
) -> list[tuple[Stop, float]]:
    """Each with how far along the route it is, in order."""
    first_m, last_m = (route.along_m(each.point) for each in ends)
    chosen = [(ends[0], first_m), (ends[1], last_m)]
    names = {fold(each.name) for each in ends}
    taken = {loop for _, at_m in chosen for loop in loops_at(loops, at_m)}
    for stop in (*turning, *sorted(route.stops(), key=precedence)):
        at_m = route.along_m(stop.point)
        room_m = _PLATFORM_M if stop.rank is Rank.STOPPING_POINT else _ONE_PLACE_M
        if not first_m < at_m < last_m or fold(stop.name) in names:
            continue
        around = loops_at(loops, at_m)
        if taken.isdisjoint(around) and all(abs(at_m - other_m) > room_m for _, other_m in chosen):
            chosen.insert(-1, (stop, at_m))
            names.add(fold(stop.name))
            taken.update(around)
            refuse_too_many_places(len(chosen))
    return [chosen[0], *sorted(chosen[1:-1], key=lambda each: each[1]), chosen[-1]]


def refuse_too_many_places(count: int) -> None:
    if count > MAX_PLACES:
        raise InputError(tr("The line is past the limit of {limit} places.", limit=MAX_PLACES))
