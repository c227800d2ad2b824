"""The best regular-interval timetable for a planner's wishes."""

from dataclasses import dataclass

from dispatching.plan import Plan
from intervals.building.pattern import Drafts, Pattern
from intervals.building.whole_day import day_of
from intervals.building.wishes import MostUnits, Service, Wishes
from intervals.check.findings import Finding
from intervals.roster import roster
from intervals.solver import SECONDS, solve
from intervals.solver.problem import STEP_S
from radioblock.timetable.model import Train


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
    """A day may need fewer units than its pattern, whose peaks have their own. So a limit comes last."""
    limits = [each for each in wishes.further if isinstance(each, MostUnits)]
    made = _made(drafts, wishes.without(*limits), seconds)
    if isinstance(made, Made) and any(made.units > each.count for each in limits):
        return _made(drafts, wishes, seconds)
    return made


def _made(drafts: Drafts, wishes: Wishes, seconds: float) -> Made | NotMade:
    pattern = Pattern(drafts, wishes)
    outcome = solve(pattern.problem, seconds)
    if outcome.solution is None:
        return NotMade(outcome.is_proved)
    solved, day = day_of(drafts.plan, pattern, outcome.solution)
    plan = drafts.plan.with_trains(day.timetable)
    return Made(plan, wishes.every_s, solved, STEP_S * outcome.bound, outcome.is_proved, day.left)
