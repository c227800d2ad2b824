"""The one test that an automatic dispatcher puts before each grant: can every unit still finish?"""

import itertools
import math

from centre.core import Centre
from centre.orders import Change
from centre.routing.proposals import Proposal
from intervals.forecast.lookahead import Lookahead, Proof, Unit
from radioblock.line.model import Section
from radioblock.permission import STEPS_PER_HOP, Permission, Track
from radioblock.refusals import CrossingAhead, OutOfTurn
from radioblock.timetable.workings import Working


class Guard:
    def __init__(self, centre: Centre, workings: list[Working]) -> None:
        self._centre = centre
        self._lookahead = Lookahead(centre.line)
        self._proof: Proof = ()
        self._plans: dict[str, tuple[str, ...]] = {}
        """For each train: its first dopravna, and all that its unit visits before it is stabled."""
        for working in workings:
            later: tuple[str, ...] = ()
            for train in reversed(working.trains):
                self._plans[train.number] = (*(call.place.name for call in train.dopravna_calls), *later)
                later = self._plans[train.number][1:]

    def outcome(self, proposal: Proposal) -> Permission | None:
        """What the train would hold, if only a crossing's place or order is in the way and all can finish."""
        if not all(isinstance(each, CrossingAhead | OutOfTurn) for each in proposal.obstacles):
            return None
        change = self._centre.interlocking.decide(proposal.order)
        outcome = change.permission if isinstance(change, Change) else None
        return outcome if outcome and self._prove_safe(outcome) else None

    def carry_out(self, by: str, proposal: Proposal, outcome: Permission, now_s: float) -> bool:
        proof = self._prove_safe(outcome)
        if not proof or self._centre.order(by, proposal.order, now_s):
            return False
        self._proof = proof
        return True

    def _prove_safe(self, outcome: Permission) -> Proof | None:
        permissions = {**self._centre.interlocking.permissions, outcome.train: outcome}.values()
        taken = {(held.end.place, held.end.name) for held in permissions if isinstance(held.end, Track)}
        units = []
        for held in sorted(permissions, key=lambda held: -held.length_m):
            place = self._next_rest(held)
            # A train at a board blocks its section, so a track is kept for it.
            tracks = [each.name for each in held.tracks if each.place == place]
            if not (tracks := tracks or self._lookahead.free_tracks(place, held.length_m, taken)):
                return None
            taken.add((place, tracks[0]))
            ahead = tuple(name for name, _ in itertools.groupby((place, *self._ahead(held, place))))[1:]
            passes = (
                ()
                if held.vehicle
                else tuple(
                    name for name in ahead[:-1] if not self._centre.daybook.must_report(held.train, name)
                )
            )
            units.append(Unit(place, tracks[0], held.length_m, ahead, passes))
        return self._lookahead.prove_safe(frozenset(units), self._proof)

    def _next_rest(self, held: Permission) -> str:
        """Where its permission ends, unless it is to come back from the open line."""
        if isinstance(held.end, Section) and held.direction:
            behind = held.end.end(held.direction.opposite)
            if self._plans.get(held.train, ())[_hops(held) :][:1] == (behind,):
                return behind
        return held.end_place

    def _ahead(self, held: Permission, place: str) -> tuple[str, ...]:
        plan, hops = self._plans.get(held.train, ()), _hops(held)
        if plan[hops : hops + 1] == (place,):
            return plan[hops + 1 :]
        if place in plan:
            return plan[plan.index(place) + 1 :]
        # A train that is in no timetable is known to go only as far as it asks.
        asked = self._centre.asked_to(held.train)
        return tuple(section.end(way) for section, way in self._centre.line.hops(place, asked or place))


def _hops(held: Permission) -> int:
    return math.ceil(held.last_step / STEPS_PER_HOP)
