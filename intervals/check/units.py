"""Findings about units: one that waits where no track is left for it, and one that has no time to turn."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from d3_rules.track_plan import TRACK_CLEAR_S
from intervals.check.findings import Finding, Flaw, Shift
from intervals.check.usage import Usage, Visit
from intervals.roster import Turn
from radioblock.line.model import STOPPING_MARGIN_M, Dopravna
from radioblock.line.spec import Kind
from radioblock.timetable.workings import LONGEST_WAIT_ON_TRACK_S
from radioblock.units import DAY_S


class Crowding(NamedTuple):
    """A train comes into a dopravna whose tracks are all taken, some of them by waiting units."""

    visit: Visit
    others: list[Visit]
    waiting: list[tuple[Turn, float]]
    """Each with what to add to its times: a day less for a night that began the day before."""


def unit_findings(usage: Usage, turns: list[Turn]) -> Iterator[Finding]:
    yield from map(_short_turn, filter(_is_too_short, turns))
    yield from map(_no_track, crowdings(usage, turns))


def crowdings(usage: Usage, turns: Iterable[Turn]) -> Iterator[Crowding]:
    """A station's signaller has sidings for the units that wait there."""
    waits: dict[Dopravna, list[tuple[Turn, float]]] = defaultdict(list)
    for turn in turns:
        if turn.is_on_the_line and turn.place.kind is Kind.DOPRAVNA:
            waits[turn.place] += [(turn, 0.0), *[(turn, -DAY_S)] * turn.overnight]
    for place, units in waits.items():
        there: list[Visit] = []
        for visit in usage.visits[place]:
            there = [other for other in there if visit.from_s < other.to_s + TRACK_CLEAR_S]
            waiting = [(turn, s) for turn, s in units if turn.from_s + s < visit.from_s < turn.to_s + s]
            others = [each for each in there if not any(each.train is turn.before for turn, _ in waiting)]
            taken = len(others) + _tracks_for(place, [turn for turn, _ in waiting])
            if visit.came and len(others) < len(place.tracks) <= taken:
                yield Crowding(visit, others, waiting)
            there.append(visit)


def _tracks_for(place: Dopravna, turns: list[Turn]) -> int:
    """Units that wait long are put together, as far as the shortest track holds them."""
    tracks, room_m = 0, 0.0
    for turn in turns:
        length_m = turn.before.vehicle.length_m
        if turn.to_s - turn.from_s <= LONGEST_WAIT_ON_TRACK_S:
            tracks += 1
        elif length_m <= room_m:
            room_m -= length_m
        else:
            tracks, room_m = tracks + 1, min(place.tracks.values()) - STOPPING_MARGIN_M - length_m
    return tracks


def _no_track(crowding: Crowding) -> Finding:
    visit = crowding.visit
    staying = [(each.to_s, each.number) for each in crowding.others]
    staying += [(turn.to_s + later_s, turn.before.number) for turn, later_s in crowding.waiting]
    planned_s = visit.from_s - min(staying)[0]
    shift = Shift(visit.number, visit.place, TRACK_CLEAR_S - planned_s, arrival=True)
    trains = (*(number for _, number in reversed(staying)), visit.number)
    return Finding(Flaw.WAITING_UNIT, visit.place, trains, visit.from_s, TRACK_CLEAR_S, planned_s, shift)


def _is_too_short(turn: Turn) -> bool:
    """A unit that runs straight on under a new number needs no time for that."""
    return turn.is_on_the_line and turn.reverses and turn.to_s - turn.from_s < turn.least_s


def _short_turn(turn: Turn) -> Finding:
    planned_s, trains = turn.to_s - turn.from_s, (turn.before.number, turn.after.number)
    shift = Shift(turn.after.number, turn.place, turn.least_s - planned_s)
    return Finding(Flaw.SHORT_TURN, turn.place, trains, turn.to_s, turn.least_s, planned_s, shift)
