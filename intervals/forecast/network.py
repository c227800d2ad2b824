"""A timetable cut into hops, on resources that are numbers. Nothing here depends on the day's delays."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from d3_rules.crossings import planned_crossings
from intervals.forecast.hop import Hop
from intervals.forecast.lookahead import Lookahead, Unit
from intervals.plan import Plan
from intervals.running_times import Part
from radioblock.line.model import Direction, Dopravna
from radioblock.permission import Throat, Track
from radioblock.timetable.feasibility import check_tracks
from radioblock.timetable.model import Call, Train
from radioblock.timetable.workings import Working, pair_workings


@dataclass(eq=False, slots=True)
class Duty:
    """A unit's hops, from its login until it is stabled."""

    working: Working
    hops: list[Hop]
    tracks: list[int]
    """Those that it can start from."""
    units: dict[int, Unit]


class Network:
    def __init__(self, plan: Plan, workings: list[Working] | None = None) -> None:
        self.plan = plan
        self.lookahead = Lookahead(plan.line)
        self.resources: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}
        for place in plan.line.dopravny.values():
            for resource in (place, *(Throat(place.name, end) for end in Direction)):
                self.number(resource)
        self.tracks_at = {
            place: [self.number(Track(place.name, name)) for name in place.tracks]
            for place in plan.line.dopravny.values()
        }
        self._worked_by_hand = {
            (place, end, entering): {
                each for each in tracks if place.needs_working(self.track_name(each), end, entering=entering)
            }
            for place, tracks in self.tracks_at.items()
            for end, entering in itertools.product(Direction, (False, True))
        }
        for section in plan.line.sections:
            self.number(section)
        self._crossings = planned_crossings(plan.timetable)
        self.second_at = {(each.second, each.place) for each in self._crossings}
        self.nowhere = self.number(None)
        """Stands in for the track of a train that has left it."""
        self._duties: dict[tuple[str, ...], Duty] = {}
        self.duties = [self.duty(each) for each in workings or pair_workings(plan.timetable)]
        self.hop_into = {(hop.train.number, hop.end.name): hop for duty in self.duties for hop in duty.hops}
        self.crosses: dict[tuple[str, str], list[Hop]] = defaultdict(list)
        """For a train and a dopravna, the hops by which the trains that it is to cross come in."""
        for crossing in self._crossings:
            for train in (crossing.first, crossing.second):
                if other := self.hop_into.get((crossing.other(train), crossing.place)):
                    self.crosses[train, crossing.place].append(other)

    def number(self, resource: Hashable) -> int:
        if resource not in self._numbers:
            self._numbers[resource] = len(self.resources)
            self.resources.append(resource)
        return self._numbers[resource]

    def track_name(self, number: int) -> str:
        track = self.resources[number]
        return track.name if isinstance(track, Track) else ""

    def throat(self, place: Dopravna, end: Direction) -> list[int]:
        """Only where two sections share it. Otherwise whoever has the section has the throat."""
        meeting = [each for each in self.plan.line.sections_at[place.name] if each.end(end) != place.name]
        return [self.number(Throat(place.name, end))] * (len(meeting) > 1)

    def tracks(self, train: Train, call: Call, direction: Direction, length_m: float) -> list[int]:
        place, names = call.place, self.plan.track_plan.tracks(train, call, direction)
        assert isinstance(place, Dopravna)
        return [
            self.number(Track(place.name, name))
            for name in names
            if not length_m or place.fits(name, length_m)
        ]

    def worked_by_hand(self, place: Dopravna, end: Direction, *, entering: bool) -> set[int]:
        """The tracks for which a crew must work the points at this end."""
        return self._worked_by_hand[place, end, entering]

    def duty(self, working: Working) -> Duty:
        numbers = tuple(train.number for train in working.trains)
        known = self._duties.get(numbers)
        if known is None or known.working.trains != working.trains:
            known = self._duties[numbers] = self._new_duty(working)
        return known

    def _new_duty(self, working: Working) -> Duty:
        hops = [hop for train in working.trains for hop in self._hops(train)]
        first, length_m = working.trains[0].first, working.trains[0].vehicle.length_m

        def units(place: Dopravna, tracks: list[int], later: list[Hop]) -> dict[int, Unit]:
            ends = [part.end.place for hop in later for part in hop.parts]
            names = (each.name for each in (place, *ends) if isinstance(each, Dopravna))
            ahead = tuple(name for name, _ in itertools.groupby(names))[1:]
            passed = (part.end.place for hop in later for part in hop.parts[:-1])
            passes = tuple(
                each.name for each in passed if isinstance(each, Dopravna) and each.can_hold(length_m)
            )
            return {each: Unit(place.name, self.track_name(each), length_m, ahead, passes) for each in tracks}

        for index, hop in enumerate(hops):
            hop.units = units(hop.end, self.tracks_at[hop.end], hops[index + 1 :])
        tracks = self.tracks(working.trains[0], first, hops[0].direction, length_m)
        return Duty(working, hops, tracks, units(hops[0].start, self.tracks_at[hops[0].start], hops))

    def _hops(self, train: Train) -> Iterator[Hop]:
        check_tracks(train)
        by_voice, length_m = self.plan.practice.by_voice, train.vehicle.length_m

        def can_wait(call: Call) -> bool:
            place = call.place
            return isinstance(place, Dopravna) and place.can_hold(length_m) and (call.reports or not by_voice)

        if by_voice:
            calls = (replace(call, stops=True) if can_wait(call) else call for call in train.calls)
            train = replace(train, calls=tuple(calls))
        parts: list[Part] = []
        hop = None
        for part in self.plan.running.parts(train):
            parts.append(part)
            if part.end is train.last or can_wait(part.end):
                hop = Hop(self, train, parts, hop)
                yield hop
                parts = []
