"""Which of the mapped objects along a line were used, and why the others were not."""

from collections.abc import Sequence, Set

from radioblock.exchange.importing.mapped import Network, Route
from radioblock.exchange.importing.mapped_stops import precedence
from radioblock.exchange.lines.osm import tagging
from radioblock.exchange.lines.osm.railways import Crossing, Stop, Way
from radioblock.files.account import Account
from radioblock.language import mark, tr
from radioblock.line.model import Line
from radioblock.names import fold

_STOPS_WITHIN_M, _TRACKS_WITHIN_M = 500.0, 30.0
"""Ours: what lies farther from the route has no bearing on the line."""


def account_for_stops(line: Line, routes: Sequence[Route], notes: list[str], *, listed: bool) -> None:
    """`listed` says that the places came from a table, and not from the map."""
    near: dict[str, tuple[Stop, list[str | None]]] = {}
    for route in routes:
        for stop in route.stops_within(_STOPS_WITHIN_M):
            near.setdefault(stop.label, (stop, []))[1].append(route.objection_to(stop))
    unclaimed = {fold(name) for name in line.places}
    ordered = sorted(near.values(), key=lambda each: (all(each[1]), precedence(each[0])))
    with Account(mark("Stations and halts of the map"), notes) as account:
        for stop, objections in ordered:
            if fold(stop.name) in unclaimed:
                unclaimed.remove(fold(stop.name))
                account.use(stop.label)
            elif all(objections):
                account.leave_out(stop.label, objections[0] or "")
            elif listed and fold(stop.name) not in map(fold, line.places):
                account.leave_out(stop.label, tr("--stations has no place of this name on the line."))
            else:
                reason = tr("It is part of another place of the line, or lies beyond the line's end.")
                account.leave_out(stop.label, reason)


def account_for_crossings(
    network: Network, routes: Sequence[Route], used: Set[str], notes: list[str]
) -> None:
    with Account(mark("Level crossings of the map"), notes) as account:
        for crossing in network.crossings:
            if crossing.label in used:
                account.use(crossing.label)
            elif any(route.passes(network.point(crossing.point), _TRACKS_WITHIN_M) for route in routes):
                account.leave_out(crossing.label, _why_no_crossing(crossing))


def account_for_tracks(network: Network, routes: Sequence[Route], loops: Set[int], notes: list[str]) -> None:
    """`loops` holds the indexes of the ways that became tracks of a dopravna."""
    running = {index for route in routes for index in route.ways()}
    near = {index for route in routes for index in route.ways_within(_TRACKS_WITHIN_M)}
    used = {network.ways[index].label for index in running | loops}
    ways = {network.ways[index].label: network.ways[index] for index in sorted(near | loops)}
    with Account(mark("Tracks of the map"), notes) as account:
        for label, way in ways.items():
            if label in used:
                account.use(label)
            else:
                account.leave_out(label, _why_no_track(way))
    with Account(mark("Speed limits of the map"), notes) as account:
        for label, way in {network.ways[each].label: network.ways[each] for each in sorted(running)}.items():
            if limits := tagging.speed_limits_kmh(way.tags):
                if all(limits):
                    account.use(label)
                else:
                    account.leave_out(label, tr("A value of its maxspeed is not a speed."))
    with Account(mark("Elements of the map"), notes) as account:
        for flaw in network.railways.flaws:
            account.leave_out(*flaw)
        for label in (label for label, way in ways.items() if way.has_a_gap):
            account.leave_out(label, tr("The file lacks some of its nodes, and the route cannot pass them."))


def _why_no_crossing(crossing: Crossing) -> str:
    if tagging.is_closed(crossing.tags):
        return tr("It is closed, or not yet open.")
    return tr("It is not on the running track between the line's ends.")


def _why_no_track(way: Way) -> str:
    if tagging.is_closed(way.tags):
        return tr("It is closed, or not yet open.")
    if way.tags.get("service") == "crossover":
        return tr("A crossover is not a track of its own.")
    return tr("It is neither the running track nor a loop of a dopravna.")
