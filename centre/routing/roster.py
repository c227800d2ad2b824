"""Where each unit will next stand, and where it has yet to go today, as the guard's proofs count it."""

import itertools
import math
from collections.abc import Iterable

from centre.core.centre import Centre
from dispatching.deadlock_guard import Lookahead, Unit
from radioblock.line.model import Section
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Track
from radioblock.timetable.model import Train
from radioblock.timetable.workings import Working

OFF_THE_TRACKS = ""
"""The place of a unit that has no track: it is yet to log in, or stands before a full dopravna."""


class Roster:
    def __init__(self, centre: Centre, workings: list[Working], lookahead: Lookahead) -> None:
        self._centre, self._lookahead = centre, lookahead
        self.trains: dict[str, Train] = {}
        self.plans: dict[str, tuple[str, ...]] = {}
        """For each train: its first dopravna, and all that its unit visits before it is stabled."""
        self.earlier: dict[str, tuple[str, ...]] = {}
        """For each train: those that its unit works before it without leaving the running tracks."""
        self.brought_by = {each.trains[0].number: each.unit_from for each in workings if each.unit_from}
        """For a train whose unit is stabled before it, the train that brings that unit."""
        for working in workings:
            later: tuple[str, ...] = ()
            for at, train in reversed(list(enumerate(working.trains))):
                self.trains[train.number] = train
                self.plans[train.number] = (*(call.place.name for call in train.dopravna_calls), *later)
                self.earlier[train.number] = tuple(each.number for each in working.trains[:at])
                later = self.plans[train.number][1:]

    def units(self, permissions: Iterable[Permission]) -> dict[str, Unit]:
        """Each train's unit. One at a board blocks its section, so a track is kept for it if any is left."""
        longest_first = sorted(permissions, key=lambda held: -held.length_m)
        taken = {(held.end.place, held.end.name) for held in longest_first if isinstance(held.end, Track)}
        units = {}
        for held in longest_first:
            place = self._next_rest(held)
            way = tuple(name for name, _ in itertools.groupby((place, *self._ahead(held, place))))
            must_report = self._centre.daybook.must_report
            passes = (
                () if held.vehicle else tuple(each for each in way[1:-1] if not must_report(held.train, each))
            )
            tracks = [each.name for each in held.tracks if each.place == place]
            if tracks := tracks or self._lookahead.free_tracks(place, held.length_m, taken):
                taken.add((place, tracks[0]))
                units[held.train] = Unit(place, tracks[0], held.length_m, way[1:], passes)
            else:
                units[held.train] = Unit(OFF_THE_TRACKS, held.train, held.length_m, way, passes)
        return units

    def is_to_come(self, train: str) -> bool:
        """It is in the timetable, is not cancelled, and has not logged in today."""
        centre = self._centre
        has_run = train in centre.paperwork.passages.journeys or train in centre.interlocking.permissions
        return train in self.plans and not has_run and train not in centre.daybook.cancelled

    def _next_rest(self, held: Permission) -> str:
        """Where its permission ends, unless it is to come back from the open line."""
        if isinstance(held.end, Section) and held.direction:
            behind, hops = held.end.end(held.direction.opposite), _hops(held)
            if self.plans.get(held.train, ())[hops - 1 : hops + 1] == (behind, behind):
                return behind
        return held.end_place

    def _ahead(self, held: Permission, place: str) -> tuple[str, ...]:
        """Its steps tell which of two calls at one place this is, unless it was placed anew on its way."""
        plan, hops = self.plans.get(held.train, ()), _hops(held)
        if place in plan:
            return plan[plan.index(place, hops if place in plan[hops : hops + 1] else 0) + 1 :]
        # A train that is in no timetable is known to go only as far as it asks.
        asked = self._centre.asked_to(held.train)
        return tuple(section.end(way) for section, way in self._centre.line.hops(place, asked or place))


def _hops(held: Permission) -> int:
    return math.ceil(held.last_step / STEPS_PER_HOP)
