"""What a crew must know and do in each dopravna, by the same rules as the centre and the check."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from d3_rules.crossings import Crossing, planned_crossings
from d3_rules.daybook import Daybook
from dispatching.plan import Plan
from intervals.check.usage import Passage, Usage, Visit
from radioblock.language import tr
from radioblock.line.model import Direction
from radioblock.timetable.model import Call, Train
from radioblock.timetable.workings import pair_workings
from radioblock.units import minutes

_AWAITED_WITHIN_S = 900
"""Ours: a train that starts is told of an opposing one that comes in no longer than this before."""


class Duties:
    """Those of one day's trains."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._usage = plan, Usage(plan)
        self._daybook = Daybook(plan.line, plan.timetable)
        self._visits = {
            (each.number, each.call): each for there in self._usage.visits.values() for each in there
        }
        self._crossings: dict[tuple[str, str], list[Crossing]] = defaultdict(list)
        for crossing in planned_crossings(plan.timetable):
            for number in (crossing.first, crossing.second):
                self._crossings[number, crossing.place].append(crossing)
        self._ahead: dict[Passage, Passage] = {
            behind: ahead for each in self._usage.passages.values() for ahead, behind in pairwise(each)
        }
        self._let_in_by = {
            second: first for first, second in self._usage.entering_second if self._usage.is_let_in(second)
        }
        self._lets_in = {first: second for second, first in self._let_in_by.items()}
        self.unit_from: dict[str, str] = {}
        """The train that brings each train's unit."""
        for working in pair_workings(plan.timetable):
            numbers = [working.unit_from, *(train.number for train in working.trains)]
            self.unit_from |= {after: before for before, after in pairwise(numbers) if before and after}
        self.unit_to = {before: after for after, before in self.unit_from.items()}

    def visit(self, train: Train, call: Call) -> Visit | None:
        """None at a halt."""
        return self._visits.get((train.number, call))

    def is_planned(self, visit: Visit) -> bool:
        """The timetable gives its track, and that is followed."""
        return self._plan.track_plan.planned(visit.train, visit.call) is not None

    def reports(self, visit: Visit) -> bool:
        """The centre does not make a train stop to report where it does not fit."""
        can_stop = visit.place.can_hold(visit.train.vehicle.length_m) or not (visit.came and visit.goes)
        return can_stop and self._daybook.must_report(visit.number, visit.place.name)

    def in_words(self, visit: Visit) -> list[str]:
        """In the order in which they come."""
        return [*self._meetings(visit), *self._entry(visit), *self._waits(visit), *self._exit(visit)]

    def _meetings(self, visit: Visit) -> Iterator[str]:
        there = [
            other
            for other in self._usage.visits[visit.place]
            if other.train is not visit.train and other.from_s <= visit.to_s and visit.from_s <= other.to_s
        ]
        for crossing in self._crossings[visit.number, visit.place.name]:
            other = crossing.other(visit.number)
            if not any(each.number == other for each in there):
                continue  # the train comes here twice, and crosses on its other visit
            if visit.place.has_loop and visit.place.simultaneous_entries:
                yield tr("Crosses {train}; either may enter first.", train=other)
            elif not crossing.in_turn:
                yield tr("Crosses {train}.", train=other)
            elif crossing.first == visit.number:
                yield tr("Crosses {train}, and enters first.", train=other)
            else:
                yield tr("Crosses {train}, which enters first.", train=other)
        yield from (
            tr("Is overtaken by {train}.", train=each.number) for each in there if _overtakes(each, visit)
        )
        yield from (tr("Overtakes {train}.", train=each.number) for each in there if _overtakes(visit, each))

    def _entry(self, visit: Visit) -> Iterator[str]:
        if first := self._let_in_by.get(visit):
            yield tr("The crew of {train} lets it in.", train=first.number)
        elif visit.came and visit.place.needs_working(visit.takes, visit.came.entry_end, entering=True):
            yield tr("Work the entry points.")
        if second := self._lets_in.get(visit):
            yield tr("Let {train} in at the points.", train=second.number)

    def _waits(self, visit: Visit) -> Iterator[str]:
        """Where one of two opposing trains begins, ends or takes a branch, the rule book has no crossing."""
        ahead = self._ahead.get(visit.goes) if visit.goes else None
        if ahead and ahead.end.place is visit.place:
            other, since_s = ahead.end.number, visit.from_s if visit.came else visit.to_s - _AWAITED_WITHIN_S
            named = {each.other(visit.number) for each in self._crossings[visit.number, visit.place.name]}
            named |= {visit.number, self.unit_from.get(visit.number, "")}
            if other not in named and since_s <= ahead.to_s <= visit.to_s:
                yield tr("Leaves after {train} has arrived.", train=other)
        if connection := visit.call.connection:
            yield tr(
                "Waits up to {minutes} min for passengers from {train}.",
                minutes=minutes(connection.wait_s),
                train=connection.train,
            )

    def _exit(self, visit: Visit) -> Iterator[str]:
        if visit.goes:
            end = Direction.UP if visit.goes.section.down == visit.place.name else Direction.DOWN
            if visit.came and visit.came.entry_end is end:
                yield tr("Changes direction.")
            if visit.place.needs_working(visit.takes, end, entering=False):
                yield tr("Work the exit points.")


def _overtakes(fast: Visit, slow: Visit) -> bool:
    if not (fast.came and fast.goes and slow.came and slow.goes):
        return False
    same_way = fast.came.section == slow.came.section and fast.goes.section == slow.goes.section
    return same_way and slow.from_s < fast.from_s and fast.to_s < slow.to_s
