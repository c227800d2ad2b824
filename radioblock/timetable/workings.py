"""Which unit works which train. Where the timetable does not say, arrivals are paired with departures."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass

from radioblock.language import tr
from radioblock.line.model import Dopravna
from radioblock.line.spec import Kind
from radioblock.timetable.model import Timetable, Train
from radioblock.units import KMH, clock

TURNAROUND_S = 180
"""Ours: the least time from a unit's arrival to its next departure."""
LONGEST_WAIT_ON_TRACK_S = 1_800
"""Ours: a unit that waits longer is stabled meanwhile."""


@dataclass(frozen=True, slots=True)
class Working:
    """The trains that one unit works without leaving the running tracks. After the last it is stabled."""

    trains: tuple[Train, ...]
    unit_from: str | None
    """The train that brings the unit, if one does."""

    @property
    def top_mps(self) -> float:
        return self.trains[0].vehicle.top_speed_kmh * KMH


def pair_workings(timetable: Timetable, apart: Set[str] = frozenset()) -> list[Working]:
    """Trains of one `unit` follow each other. Among the rest, the unit that has waited longest at a place
    takes its next departure. A train that is `apart` neither takes a unit nor hands one on.
    """
    stated = {
        after.number: before
        for before, after in _successions(timetable)
        if _hands_over(before, after) and apart.isdisjoint((before.number, after.number))
    }
    waiting: dict[tuple[str, str], list[Train]] = defaultdict(list)
    for train in sorted(timetable, key=lambda train: train.last.due_s):
        if train.last.departure_s is None and train.number not in apart and not train.unit:
            waiting[train.last.place.name, train.vehicle.name].append(train)
    chains: list[tuple[list[Train], str | None]] = []
    chain_of: dict[str, list[Train]] = {}
    parked: list[tuple[Train, Train]] = []
    for train in sorted(timetable, key=lambda train: train.first.leaves_s):
        queue = [] if train.number in apart else waiting[train.first.place.name, train.vehicle.name]
        ready = queue and queue[0].last.due_s + TURNAROUND_S <= train.first.leaves_s
        if train.unit:
            before = stated.get(train.number)
        else:
            before = queue.pop(0) if ready and train.first.arrival_s is None else None
        if (
            before
            and before.vehicle.name == train.vehicle.name
            and _waits_on_track(before, train, timetable, parked)
        ):
            parked.append((before, train))
            chain = chain_of[before.number]
        else:
            chain = []
            chains.append((chain, before.number if before else None))
        chain.append(train)
        chain_of[train.number] = chain
    return [Working(tuple(chain), unit_from) for chain, unit_from in chains]


def impossible_workings(trains: Iterable[Train]) -> dict[str, str]:
    """Each unit that cannot work the trains which one day's timetable gives it, with the reason."""
    reasons: dict[str, str] = {}
    for before, after in _successions(trains):
        stays_elsewhere = before.last.departure_s is None and before.last.place is not after.first.place
        if after.unit and (stays_elsewhere or before.last.due_s > after.first.leaves_s):
            reason = tr(
                "Unit {unit} cannot work {after} from {start} at {leaves}: "
                "{before} brings it to {end} at {arrives}.",
                unit=after.unit,
                after=after.number,
                start=after.first.place.name,
                leaves=clock(after.first.leaves_s),
                before=before.number,
                end=before.last.place.name,
                arrives=clock(before.last.due_s),
            )
            reasons.setdefault(after.unit, reason)
    return reasons


def _successions(trains: Iterable[Train]) -> Iterator[tuple[Train, Train]]:
    by_unit: dict[str, list[Train]] = defaultdict(list)
    for train in sorted(trains, key=lambda train: train.first.leaves_s):
        if train.unit:
            by_unit[train.unit].append(train)
    return (pair for its_trains in by_unit.values() for pair in itertools.pairwise(its_trains))


def _hands_over(before: Train, after: Train) -> bool:
    """It does not if the unit leaves the line between them, or if a train between them is cancelled."""
    stays = before.last.departure_s is None and after.first.arrival_s is None
    return stays and before.last.place is after.first.place


def _waits_on_track(
    before: Train, after: Train, timetable: Timetable, parked: list[tuple[Train, Train]]
) -> bool:
    """A unit stays on its track only in a dopravna, which has no signaller, and if in nobody's way."""
    place, from_s, to_s = before.last.place, before.last.due_s, after.first.leaves_s
    assert isinstance(place, Dopravna)
    if place.kind is Kind.STATION or to_s - from_s > LONGEST_WAIT_ON_TRACK_S:
        return False
    others = [
        (call.due_s - TURNAROUND_S, call.leaves_s + TURNAROUND_S)
        for train in timetable
        if train is not before and train is not after
        for call in train.calls
        if call.place is place
    ]
    others += [(a.last.due_s, b.first.leaves_s) for a, b in parked if a.last.place is place]
    others = [(max(start, from_s), end) for start, end in others if start < to_s and end > from_s]
    busiest = max((sum(start <= moment < end for start, end in others) for moment, _ in others), default=0)
    return busiest < len(place.tracks)
