"""An automatic dispatcher's paperwork: main keys, restrictions read out, moved crossings, orders of entry."""

from centre import orders
from centre.core.centre import Centre
from d3_rules import entries
from d3_rules.crossings import places_of
from radioblock.movement import refusals
from radioblock.movement.permission import Permission


class Clerk:
    def __init__(self, centre: Centre, name: str) -> None:
        self._centre, self._name = centre, name

    def do_routine_paperwork(self, now_s: float) -> None:
        centre, kernel = self._centre, self._centre.interlocking
        for keys, train in list(centre.daybook.keys.items()):
            if train not in kernel.permissions:
                centre.book(self._name, entries.ReturnKeys(keys), now_s)
        for held in [held for held in kernel.permissions.values() if held.vehicle not in centre.linked]:
            for number in sorted(kernel.restrictions.keys() - set(held.heeded)):
                centre.order(self._name, orders.Heed(held.train, number), now_s)
        for waiting in list(centre.waiting.values()):
            if any(refusals.NoMainKeys(waiting.train) in each.obstacles for each in waiting.proposals):
                self._issue_keys(waiting.train, now_s)

    def prepare(self, order: orders.OnSight, now_s: float) -> None:
        """The keys and moved crossings that an entry on sight needs, once nothing else is in its way."""
        obstacles, change = self._centre.decide(order), self._centre.interlocking.decide(order)
        if isinstance(obstacles, list) and isinstance(change, orders.Change) and change.permission:
            for obstacle in obstacles:
                if isinstance(obstacle, refusals.NoMainKeys):
                    self._issue_keys(order.train, now_s)
                elif isinstance(obstacle, refusals.CrossingAhead):
                    self.move_crossing(change.permission, obstacle.holder, now_s)

    def move_crossing(
        self, outcome: Permission, other: str, now_s: float, *, to: str | None = None, delivers: bool = True
    ) -> bool:
        """Moves the crossing `to` that place, or else to the first that will do from `outcome`'s end on."""
        centre, daybook = self._centre, self._centre.daybook
        way = places_of(daybook.trains[outcome.train])
        onward = way[way.index(outcome.end_place) :] if outcome.end_place in way else []
        for place in filter(None, (to, *onward)):
            if not centre.book(self._name, entries.MoveCrossing(outcome.train, other, place), now_s):
                order = daybook.orders[max(daybook.orders)]
                return delivers and not any(
                    centre.book(self._name, entries.Deliver(train, order.number), now_s)
                    for train in order.trains
                )
        return False

    def let_in_first(self, order: orders.Order, now_s: float) -> list[refusals.Refusal]:
        """Changes each order of entry that `order` would break. Gives the obstacles to that."""
        decision = self._centre.decide(order)
        return [
            obstacle
            for each in (decision if isinstance(decision, list) else ())
            if isinstance(each, refusals.OutOfTurn) and isinstance(order, orders.Grant)
            for obstacle in self._centre.book(
                self._name, entries.LetInFirst(order.train, each.holder, each.place), now_s
            )
        ]

    def _issue_keys(self, train: str, now_s: float) -> None:
        out = self._centre.daybook.keys
        free = next(name for name in map(str, range(1, len(out) + 2)) if name not in out)
        self._centre.book(self._name, entries.IssueKeys(train, free), now_s)
