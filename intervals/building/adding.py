"""Paths for one more train, among trains that stay as they are."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from dispatching.plan import Plan
from intervals.building.paths import fixed_paths, new_path
from intervals.building.separation import Separation
from intervals.building.waiting_units import make_room
from intervals.check import check
from intervals.check.usage import Usage
from intervals.solver.problem import ORIGIN, STEP_S, Gap, Goal, Problem, Solution, gap
from intervals.solver.search import search
from intervals.solver.settling import room_steps, settled
from radioblock.timetable.model import Timetable, Train
from radioblock.units import DAY_S

WINDOW_S = 3 * 3600
SLOTS_SHOWN = 5
MOST_WAIT_S = 3 * 3600
"""What the train may lose on its way."""
_NODES, _SECONDS, _MOST_TRIES = 5_000, 10.0, 40
_NEAR_S = 3_600


@dataclass(frozen=True)
class Slot:
    train: Train
    room_s: float
    """It could leave this much later, and take no longer."""

    @property
    def leaves_by_s(self) -> float:
        return self.train.first.leaves_s + self.room_s

    @property
    def takes_s(self) -> float:
        return self.train.last.due_s - self.train.first.leaves_s


def slots(
    plan: Plan, draft: Train, after_s: float, before_s: float, beside: Timetable = ()
) -> Iterator[Slot]:
    """The path that arrives soonest, and of those the quickest. Then the same for each later gap in the
    traffic.
    """
    last: Slot | None = None
    for slot in _Adding(plan, draft, after_s, before_s, beside).slots():
        later_s = slot.train.first.leaves_s - last.train.first.leaves_s if last else 0.0
        if last and slot.takes_s == last.takes_s and later_s <= last.room_s + STEP_S:
            last = replace(last, room_s=later_s + slot.room_s)
            continue
        yield from filter(None, [last])
        last = slot
    yield from filter(None, [last])


class _Adding:
    def __init__(self, plan: Plan, draft: Train, after_s: float, before_s: float, beside: Timetable) -> None:
        self._problem = problem = Problem()
        before_s = min(before_s, 2 * DAY_S - STEP_S - draft.last.due_s)
        wait_s = min(MOST_WAIT_S, 2 * DAY_S - STEP_S - draft.last.due_s - before_s)
        self._plan, self._known = plan, _counted(plan)
        drafted = Usage(plan.with_trains((draft,)))
        self._path = path = new_path(problem, drafted, draft, after_s, before_s, wait_s)
        problem.goals += [
            Goal([(0, path.arrives.unknown)]),
            Goal([(path.leaves.unknown, path.arrives.unknown)]),
        ]
        from_s, to_s = after_s - _NEAR_S, problem.latest_s(path.arrives) + _NEAR_S

        def is_near(train: Train) -> bool:
            days_s = (-DAY_S, 0, DAY_S)
            return any(
                train.first.due_s + each < to_s and from_s < train.last.leaves_s + each for each in days_s
            )

        others = fixed_paths(problem, plan, is_near) + fixed_paths(problem, plan.with_trains(beside))
        Separation(plan).require(problem, [path, *others])

    def slots(self) -> Iterator[Slot]:
        """The check has the last word, as a new train may change which unit waits, or who is let in."""
        problem, path = self._problem, self._path
        later: list[Gap] = []
        for _ in range(_MOST_TRIES):
            if (solution := search(problem, _NODES, _SECONDS, also=later).solution) is None:
                return
            solution = settled(problem, solution)
            train = path.solved(solution)
            room_s = 0.0
            if self._fits(train):
                room_s = self._room_s(solution)
                yield Slot(train, room_s)
            elif self._made_room(train):
                continue
            later = [gap(ORIGIN, path.leaves, train.first.leaves_s + room_s + STEP_S)]

    def _room_s(self, solution: Solution) -> float:
        return STEP_S * room_steps(
            self._problem, solution, self._path.leaves.unknown, self._path.arrives.unknown
        )

    def _fits(self, train: Train) -> bool:
        return not _counted(self._plan.with_trains((*self._plan.timetable, train))) - self._known

    def _made_room(self, train: Train) -> bool:
        tried = self._plan.with_trains((*self._plan.timetable, train))
        return make_room(self._problem, tried, {train.number: self._path}, known=self._plan)


def _counted(plan: Plan) -> Counter[object]:
    return Counter((each.kind, each.where, each.trains) for each in check(plan))
