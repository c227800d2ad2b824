"""A dispatcher who grants requests in the order they came, unless that could end in a deadlock."""

import math
from collections.abc import Callable

from centre.core.centre import Centre
from centre.core.proposals import Proposal, Waiting
from centre.routing.clerk import Clerk
from centre.routing.guard import Guard
from radioblock.movement.refusals import CrossingAhead
from radioblock.timetable.workings import Working

NAME = "first-come"


class FirstCome:
    """It keeps no state that matters, so a dispatcher or a restart may come between any two calls."""

    wake_s = math.inf

    def __init__(self, centre: Centre, workings: list[Working], leaves: Callable[[Waiting], bool]) -> None:
        """`leaves` names the requests that someone else will deal with."""
        self._centre, self._leaves = centre, leaves
        self._guard, self._clerk = Guard(centre, workings), Clerk(centre, NAME)
        self._revision = -1

    def dispatch(self, now_s: float) -> None:
        centre = self._centre
        while self._revision != centre.revision:
            self._clerk.do_routine_paperwork(now_s)
            self._revision = centre.revision
            requests = [waiting for waiting in centre.waiting.values() if not self._leaves(waiting)]
            for proposal in [proposal for waiting in requests for proposal in waiting.proposals]:
                if self._carry_out(proposal, now_s) or self._revision != centre.revision:
                    break

    def _carry_out(self, proposal: Proposal, now_s: float) -> bool:
        """First come, first served: a crossing or an order of entry that would hold a train up is changed."""
        if (outcome := self._guard.outcome(proposal)) is None:
            return False
        crossings = (each for each in proposal.obstacles if isinstance(each, CrossingAhead))
        moved = all(self._clerk.move_crossing(outcome, each.holder, now_s) for each in crossings)
        if not moved or self._clerk.let_in_first(proposal.order, now_s):
            return False
        return self._guard.carry_out(NAME, proposal, outcome, now_s)
