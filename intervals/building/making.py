"""A day's timetable from the best pattern."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from dispatching.plan import Plan
from intervals.building.mending import Mended, mend
from intervals.building.pattern import Drafts, Pair, Pattern
from intervals.building.wishes import Service, Wishes
from intervals.check.findings import Finding
from intervals.roster import least_turn_s, roster
from intervals.solver import SECONDS, solve
from intervals.solver.problem import STEP_S, Solution
from radioblock.timetable.model import Timetable, Train
from radioblock.units import DAY_S


@dataclass(frozen=True)
class Made:
    plan: Plan
    every_s: int
    pattern: list[tuple[Service, Train, Train]]
    """Each service's first train each way."""
    least_travel_s: float
    """No pattern has less travel time."""
    is_optimal: bool
    """No pattern has less travel time, or as little and fewer units."""
    findings: list[Finding]

    @property
    def travel_s(self) -> float:
        """That of one train each way of each service."""
        return sum(train.last.due_s - train.first.leaves_s for _, *pair in self.pattern for train in pair)

    @property
    def units(self) -> int:
        return len(roster(self.plan.timetable).units)


@dataclass(frozen=True)
class NotMade:
    is_proved: bool
    """No pattern exists. Otherwise, none was found in the time."""


def make(drafts: Drafts, wishes: Wishes, seconds: float = SECONDS) -> Made | NotMade:
    pattern = Pattern(drafts, wishes)
    outcome = solve(pattern.problem, seconds)
    if outcome.solution is None:
        return NotMade(outcome.is_proved)
    day = min(_days(drafts.plan, pattern, outcome.solution), key=lambda each: len(each.left))
    solution = outcome.solution
    solved = [(service, out.solved(solution), back.solved(solution)) for service, out, back in pattern.pairs]
    plan = drafts.plan.with_trains(day.timetable)
    return Made(plan, wishes.every_s, solved, STEP_S * outcome.bound, outcome.is_proved, day.left)


def _days(plan: Plan, pattern: Pattern, solution: Solution) -> Iterator[Mended]:
    """Trains start from both ends at once. If a unit then has no track at night, all start from home.

    A day's first and last trains, and those beside a peak, lack a train to cross. Mending gives them the
    tracks that they can reach without its crew.
    """
    for from_home in (False, True):
        trains = [
            train
            for at, pair in enumerate(pattern.pairs)
            for train in _of_a_service(pair, 1000 * (at + 1), pattern.wishes, solution, from_home=from_home)
        ]
        timetable: Timetable = tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number)))
        timetable = roster(timetable, pattern.wishes.buffer_s).named(timetable)
        yield (day := mend(plan.with_trains(timetable), later_only=True, within_s=[0]))
        if not day.left:
            return


def _of_a_service(
    pair: Pair, number: int, wishes: Wishes, solution: Solution, *, from_home: bool
) -> Iterator[Train]:
    every_s, (first, second) = wishes.every_s, (path.solved(solution) for path in pair.from_home)
    hours = pair.service.peaks or (wishes.hours,)

    def runs(train: Train, later_s: int) -> bool:
        return any(from_s <= train.first.leaves_s + later_s < to_s for from_s, to_s in hours)

    day_s = range(-(DAY_S // every_s + 1) * every_s, 2 * DAY_S, every_s)
    if pair.service.is_regular and not from_home:
        shifts_s = list(
            zip(*([each for each in day_s if runs(train, each)] for train in (first, second)), strict=False)
        )
    else:
        ready_s = first.last.due_s + least_turn_s(first.vehicle, reverses=True) + wishes.buffer_s
        turn_s = every_s * math.ceil((ready_s - second.first.leaves_s) / every_s)
        trips = [(each, each + turn_s) for each in day_s if first.first.leaves_s + each >= 0]
        shifts_s = [
            (out, back)
            for out, back in trips
            if runs(first, out) or (pair.service.peaks and runs(second, back))
        ]
    for count, pair_s in enumerate(shifts_s):
        for train, later_s in zip((first, second), pair_s, strict=True):
            is_back = train.first.place.name != pair.service.ends[0]
            calls = tuple(call.later_by(later_s) for call in train.calls)
            yield replace(train, number=str(number + 2 * count + is_back), calls=calls)
