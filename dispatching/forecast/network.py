"""A timetable cut into hops. Nothing here depends on the day's delays."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from dispatching.deadlock_guard import Unit
from dispatching.forecast.hop import Hop, Key
from dispatching.forecast.numbering import Numbering
from dispatching.forecast.proofs import Proofs
from dispatching.forecast.runner import Duty
from dispatching.plan import Plan
from dispatching.times.running_times import Part
from radioblock.line.model import Dopravna
from radioblock.timetable.feasibility import check_tracks
from radioblock.timetable.model import Call, Train
from radioblock.timetable.workings import Working, pair_workings


class Network(Numbering):
    def __init__(self, plan: Plan, workings: list[Working] | None = None) -> None:
        super().__init__(plan)
        self.proofs = Proofs(plan.line)
        self.dispatch_s = float(plan.practice.times.dispatch_s)
        self._duties: dict[tuple[str, ...], Duty] = {}
        self._crosses: dict[tuple[str, str], list[Key]] = defaultdict(list)
        """For a train and a dopravna, the hops by which the trains that it is to cross come in."""
        self.duties = [self.duty(each) for each in workings or pair_workings(plan.timetable)]
        self.hop_into = {(hop.number, hop.end.name): hop for duty in self.duties for hop in duty.hops}
        for crossing in self.crossings:
            for train in (crossing.first, crossing.second):
                if other := self.hop_into.get((crossing.other(train), crossing.place)):
                    self._crosses[train, crossing.place].append(other.key)
        for duty in self.duties:
            self._note_crossings(duty)

    def duty(self, working: Working) -> Duty:
        numbers = tuple(train.number for train in working.trains)
        known = self._duties.get(numbers)
        if known is None or known.working.trains != working.trains:
            known = self._duties[numbers] = self._new_duty(working)
            self._note_crossings(known)
        return known

    def _note_crossings(self, duty: Duty) -> None:
        for hop in duty.hops:
            hop.crosses = self._crosses.get((hop.number, hop.start.name), hop.crosses)

    def _new_duty(self, working: Working) -> Duty:
        hops = [hop for train in working.trains for hop in self._hops(train)]
        train, first = working.trains[0], hops[0]
        length_m = train.vehicle.length_m

        def units(place: Dopravna, later: list[Hop]) -> dict[int, int]:
            ends = [part.end.place for hop in later for part in hop.parts]
            names = (each.name for each in (place, *ends) if isinstance(each, Dopravna))
            ahead = tuple(name for name, _ in itertools.groupby(names))[1:]
            passed = (part.end.place for hop in later for part in hop.parts[:-1])
            passes = tuple(
                each.name for each in passed if isinstance(each, Dopravna) and each.can_hold(length_m)
            )
            return {
                track: self.proofs.bit(Unit(place.name, self.track_name(track), length_m, ahead, passes))
                for track in self.tracks_at[place]
            }

        for index, hop in enumerate(hops):
            hop.units = units(hop.end, hops[index + 1 :])
        tracks = self.tracks(train, train.first, first.direction, length_m)
        when_late = self.when_late(train, first.start, tracks, first.thrown_out)
        return Duty(working, hops, tracks, when_late, units(first.start, hops))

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
