"""A dispatcher who grants requests in the order they came, unless that could end in a deadlock."""

import math

from centre.core import Centre
from centre.routing.lookahead import Lookahead, Proof, Unit
from centre.routing.proposals import Proposal
from radioblock.messages import AskPermission
from radioblock.permission import STEPS_PER_HOP, Permission, Track
from radioblock.timetable.workings import Working

NAME = "first-come"


class FirstCome:
    """It keeps no state that matters, so a dispatcher or a restart may come between any two calls."""

    def __init__(self, centre: Centre, workings: list[Working]) -> None:
        self._centre = centre
        self._lookahead = Lookahead(centre.line)
        self._proof: Proof = frozenset()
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
            self._revision = centre.revision
            proposals = (proposal for waiting in centre.waiting.values() for proposal in waiting.proposals)
            for proposal in proposals:
                if proof := self._prove_safe(proposal):
                    if centre.order(NAME, proposal.order, now_s):
                        self._revision = -1
                        return
                    self._proof = proof
                    break

    def _prove_safe(self, proposal: Proposal) -> Proof | None:
        if proposal.outcome is None:
            return None
        permissions = {
            **self._centre.interlocking.permissions,
            proposal.outcome.train: proposal.outcome,
        }.values()
        taken = {(held.end.place, held.end.name) for held in permissions if isinstance(held.end, Track)}
        units = []
        for held in sorted(permissions, key=lambda held: -held.length_m):
            if isinstance(held.end, Track):
                track = held.end.name
            elif tracks := self._lookahead.free_tracks(held.end_place, held.length_m, taken):
                track = tracks[0]  # a train at a board blocks its section, so a track is kept for it
                taken.add((held.end_place, track))
            else:
                return None
            units.append(Unit(held.end_place, track, held.length_m, self._ahead(held)))
        return self._lookahead.prove_safe(frozenset(units), self._proof)

    def _ahead(self, held: Permission) -> tuple[str, ...]:
        plan = self._plans.get(held.train, ())
        hops = math.ceil(held.last_step / STEPS_PER_HOP)
        if plan[hops : hops + 1] == (held.end_place,):
            return plan[hops + 1 :]
        if held.end_place in plan:
            return plan[plan.index(held.end_place) + 1 :]
        # A train that is in no timetable is known to go only as far as it asks.
        line = self._centre.line
        for waiting in self._centre.waiting.values():
            request = waiting.request
            if (
                waiting.train == held.train
                and isinstance(request, AskPermission)
                and request.to in line.dopravny
            ):
                return tuple(section.end(way) for section, way in line.hops(held.end_place, request.to))
        return ()
