"""A dispatcher who grants requests in the order they came, unless that could end in a deadlock."""

import itertools
import math
from collections.abc import Callable

from centre.core import Centre
from centre.orders import Change
from centre.routing.clerk import Clerk
from centre.routing.proposals import Proposal, Waiting
from intervals.forecast.lookahead import Lookahead, Proof, Unit
from radioblock.line.model import Section
from radioblock.messages import AskPermission
from radioblock.permission import STEPS_PER_HOP, Permission, Track
from radioblock.refusals import CrossingAhead
from radioblock.timetable.workings import Working

NAME = "first-come"


class FirstCome:
    """It keeps no state that matters, so a dispatcher or a restart may come between any two calls."""

    def __init__(self, centre: Centre, workings: list[Working], leaves: Callable[[Waiting], bool]) -> None:
        """`leaves` names the requests that someone else will deal with."""
        self._centre, self._leaves = centre, leaves
        self._lookahead = Lookahead(centre.line)
        self._clerk = Clerk(centre, NAME)
        self._proof: Proof = ()
        self._revision = -1
        self._plans: dict[str, tuple[str, ...]] = {}
        """For each train: its first dopravna, and all that its unit visits before it is stabled."""
        for working in workings:
            later: tuple[str, ...] = ()
            for train in reversed(working.trains):
                self._plans[train.number] = (*(call.place.name for call in train.dopravna_calls), *later)
                later = self._plans[train.number][1:]

    def dispatch(self, now_s: float) -> None:
        centre = self._centre
        while self._revision != centre.revision:
            self._clerk.keep_up(now_s)
            self._revision = centre.revision
            for proposal in [
                proposal
                for waiting in centre.waiting.values()
                if not self._leaves(waiting)
                for proposal in waiting.proposals
            ]:
                if self._carry_out(proposal, now_s) or self._revision != centre.revision:
                    break

    def _carry_out(self, proposal: Proposal, now_s: float) -> bool:
        """First come, first served: a planned crossing that would hold a train up is moved."""
        crossings = [each for each in proposal.obstacles if isinstance(each, CrossingAhead)]
        if len(crossings) < len(proposal.obstacles):
            return False
        change = self._centre.interlocking.decide(proposal.order)
        assert isinstance(change, Change) and change.permission
        if not (proof := self._prove_safe(change.permission)):
            return False
        if not all(self._clerk.move_crossing(change.permission, each.holder, now_s) for each in crossings):
            return False
        if self._centre.order(NAME, proposal.order, now_s):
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
        line = self._centre.line
        for waiting in self._centre.waiting.values():
            request = waiting.request
            if (
                waiting.train == held.train
                and isinstance(request, AskPermission)
                and request.to in line.dopravny
            ):
                return tuple(section.end(way) for section, way in line.hops(place, request.to))
        return ()


def _hops(held: Permission) -> int:
    return math.ceil(held.last_step / STEPS_PER_HOP)
