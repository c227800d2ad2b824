"""A problem of unknown moments and choices.

A rule lists the ways in which it may be kept, and a way lists conditions that must all hold:

    problem.require([gap(a_arrives, b_leaves, 60)], [gap(b_arrives, a_leaves, 60)])

A moment moves in steps of half a minute. Unknown 0 is the origin, and never moves.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

STEP_S = 30
_EXACT = 1e-9


class Moment(NamedTuple):
    unknown: int
    plus_s: float = 0.0

    def after(self, seconds: float) -> "Moment":
        return Moment(self.unknown, self.plus_s + seconds)


ORIGIN = Moment(0)


class Gap(NamedTuple):
    """The unknown `later` is at least `steps` after the unknown `earlier`."""

    earlier: int
    later: int
    steps: int


class Pick(NamedTuple):
    """A choice has one of the values whose bits are set."""

    choice: int
    values: int


class Way(NamedTuple):
    gaps: tuple[Gap, ...]
    picks: tuple[Pick, ...]

    def holds(self, steps: Sequence[int], picked: Sequence[int]) -> bool:
        for earlier, later, least in self.gaps:
            if steps[later] - steps[earlier] < least:
                return False
        return all(values >> picked[choice] & 1 for choice, values in self.picks)


Condition = Gap | Pick
Ways = list[list[Condition]]
Rule = tuple[Way, ...]


def gap(earlier: Moment, later: Moment, least_s: float = 0.0) -> Gap:
    steps = math.ceil((least_s + earlier.plus_s - later.plus_s) / STEP_S - _EXACT)
    return Gap(earlier.unknown, later.unknown, steps)


def between(earlier: Moment, later: Moment, least_s: float, most_s: float) -> list[Condition]:
    return [gap(earlier, later, least_s), gap(later, earlier, -most_s)]


def pick(choice: int, values: Iterable[int]) -> Pick:
    return Pick(choice, sum(1 << value for value in values))


class Solution(NamedTuple):
    steps: tuple[int, ...]
    picked: tuple[int, ...]

    def time_s(self, moment: Moment) -> float:
        return STEP_S * self.steps[moment.unknown] + moment.plus_s


@dataclass
class Goal:
    """A sum to make least: of the steps between pairs of unknowns, and of what each choice costs."""

    spans: list[tuple[int, int]] = field(default_factory=list)
    costs: dict[int, Sequence[int]] = field(default_factory=dict)
    """For a choice, the cost of each value. No value costs less than the one before it."""

    def cost(self, solution: Solution) -> int:
        steps, picked = solution
        spans = sum(abs(steps[later] - steps[earlier]) for earlier, later in self.spans)
        return spans + sum(costs[picked[choice]] for choice, costs in self.costs.items())


@dataclass(frozen=True)
class Outcome:
    solution: Solution | None
    is_proved: bool
    """No solution is better. Without a solution: none exists."""
    bound: int = 0
    """No solution costs less by the first goal."""


class Problem:
    def __init__(self) -> None:
        self.lowest, self.highest = [0], [0]
        self.sizes: list[int] = []
        """How many values each choice has. The first is the one preferred."""
        self.rules: list[Rule] = []
        self.first_rules = 0
        """If any: the problem is nearly solved `at_rest`, and so many rules tie its unknowns into small
        groups.
        """
        self.goals: list[Goal] = []
        """Each decides only between solutions that the goals before it find equal."""
        self.preferences: list[Gap] = []
        """Met in turn, each as nearly as the goals and the rules allow."""

    def moment(self, from_s: float, to_s: float, about_s: float = 0.0) -> Moment:
        """An unknown moment, a whole number of steps from `about_s`."""
        self.lowest.append(math.ceil((from_s - about_s) / STEP_S - _EXACT))
        self.highest.append(math.floor((to_s - about_s) / STEP_S + _EXACT))
        if self.lowest[-1] > self.highest[-1]:
            self.require()
        return Moment(len(self.lowest) - 1, about_s)

    def moment_near(self, other: Moment, least_s: float, most_s: float) -> Moment:
        """An unknown moment that is so long after another."""
        moment = self.moment(self.earliest_s(other) + least_s, self.latest_s(other) + most_s)
        self.require(between(other, moment, least_s, most_s))
        return moment

    def choice(self, size: int) -> int:
        self.sizes.append(size)
        return len(self.sizes) - 1

    def earliest_s(self, moment: Moment) -> float:
        return STEP_S * self.lowest[moment.unknown] + moment.plus_s

    def latest_s(self, moment: Moment) -> float:
        return STEP_S * self.highest[moment.unknown] + moment.plus_s

    def shifts_s(self, earlier: Moment, later: Moment, least_s: float, most_s: float, every_s: int) -> range:
        """Each multiple of `every_s` that, added to `later`, could put it so long after `earlier`."""
        first = math.ceil((self.earliest_s(earlier) + least_s - self.latest_s(later)) / every_s)
        last = math.floor((self.latest_s(earlier) + most_s - self.earliest_s(later)) / every_s)
        return range(first * every_s, last * every_s + 1, every_s)

    def require(self, *ways: Iterable[Condition]) -> None:
        """One of these ways must hold. With none, the problem has no solution."""
        possible = []
        for conditions in ways:
            if (way := self._still_open(conditions)) is None:
                continue
            if not (way.gaps or way.picks):
                return
            possible.append(way)
        self.rules.append(tuple(dict.fromkeys(possible)))

    def at_rest(self) -> Solution:
        """Each unknown as near to 0 as it can be, and each choice at its first value."""
        steps = (
            min(max(0, lowest), highest) for lowest, highest in zip(self.lowest, self.highest, strict=True)
        )
        return Solution(tuple(steps), (0,) * len(self.sizes))

    def costs(self, solution: Solution) -> tuple[int, ...]:
        return tuple(goal.cost(solution) for goal in self.goals)

    def _still_open(self, conditions: Iterable[Condition]) -> Way | None:
        """The conditions that the unknowns' ranges leave undecided, or None if one cannot hold."""
        gaps, picks = [], []
        for each in conditions:
            if isinstance(each, Pick):
                if not each.values:
                    return None
                picks += [each] * (each.values != (1 << self.sizes[each.choice]) - 1)
                continue
            earlier, later, steps = each
            least = 0 if earlier == later else self.lowest[later] - self.highest[earlier]
            most = 0 if earlier == later else self.highest[later] - self.lowest[earlier]
            if most < steps:
                return None
            gaps += [each] * (least < steps)
        return Way(tuple(gaps), tuple(picks))
