"""Branch and bound. It lays out the best moments that its gaps so far allow, finds the first rule that those
break, and tries each way of keeping that rule, the cheapest first.

It takes each span of a goal to run forwards. Where one could also run backwards, nothing is proved.
"""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator

from intervals.solver.differences import Differences, Mark
from intervals.solver.problem import Gap, Goal, Outcome, Problem, Rule, Solution, Way

Costs = tuple[int, ...]
_WAYS_A_NODE = 4
"""Trying so many ways of a rule is about as much work as a step of the search."""


def search(
    problem: Problem, nodes: int, seconds: float, *, also: Iterable[Gap] = (), any_will_do: bool = False
) -> Outcome:
    """It gives up `nodes` steps after its last improvement. `also` holds further gaps to keep."""
    return _Search(problem).run(Way(tuple(also), ()), nodes, time.monotonic() + seconds, any_will_do)


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._spans = [span for goal in problem.goals for span in goal.spans]
        self._known = Differences(problem, (earlier for earlier, _ in self._spans))
        self._broken = _BrokenRules([rule for rule in problem.rules if len(rule) > 1])
        self._best: Solution | None = None
        self._best_costs: Costs | None = None
        self._unexplored: list[Costs] = []
        """A bound for each part of the search that may hold a better solution than was found in it."""

    def run(self, also: Way, nodes: int, until_s: float, any_will_do: bool) -> Outcome:
        known, rules = self._known, self._problem.rules
        certain = [also, *(rule[0] for rule in rules if len(rule) == 1)]
        if not (all(rules) and all(map(known.take, certain))):
            return Outcome(None, is_proved=True)
        backwards = [Gap(*span, 0) for span in self._spans if known.least[span[0]][span[1]] < 0]
        if backwards:
            self._unexplored.append((0,) * len(self._problem.goals))
        stack: list[tuple[Mark, list[tuple[Costs, Way]]]] = []
        stack.append((known.mark(), [(self._bound(), Way(tuple(backwards), ()))]))
        left = nodes + len(rules)  # enough for one whole descent
        while stack and left > 0 and time.monotonic() < until_s and not (any_will_do and self._best):
            mark, ways = stack[-1]
            known.undo(mark)
            if not ways or not self._could_improve(ways[-1][0]):
                stack.pop()
            elif known.take(ways.pop()[1]):
                before = self._best
                stack.append((known.mark(), self._ways_on()))
                left = left - 1 - len(stack[-1][1]) // _WAYS_A_NODE if self._best is before else nodes
        self._unexplored += [bound for _, ways in stack for bound, _ in ways]
        open_bounds = list(filter(self._could_improve, self._unexplored))
        bound = min([*open_bounds, *filter(None, [self._best_costs])], default=(0,))
        return Outcome(self._best, not open_bounds, bound[0] if bound else 0)

    def _ways_on(self) -> list[tuple[Costs, Way]]:
        """The ways to keep the first broken rule, the most promising last."""
        bound, solution = self._laid_out()
        if not self._could_improve(bound):
            return []
        if rule := self._broken.first(solution):
            return sorted(self._tried(rule), key=lambda tried: tried[0])[::-1]
        costs = self._problem.costs(solution)
        if self._could_improve(costs):
            self._best, self._best_costs = solution, costs
        if costs > bound:
            self._unexplored.append(bound)
        return []

    def _tried(self, rule: Rule) -> Iterator[tuple[Costs, Way]]:
        mark = self._known.mark()
        for way in rule:
            bound = self._bound() if self._known.take(way) else None
            self._known.undo(mark)
            if bound is not None:
                yield bound, way

    def _laid_out(self) -> tuple[Costs, Solution]:
        """Makes each span in turn as short as it can be. While a goal reaches its bound in that way, every
        solution as good has those very spans, and so the next goal's bound may count on them.
        """
        known, bound, is_exact = self._known, [], True
        if len(known.least) == 1:  # all spans begin at the origin
            return self._bound(), known.earliest()
        mark = known.mark()
        for goal, loose in zip(self._problem.goals, self._bound(), strict=True):
            bound.append(self._least(goal) if is_exact else loose)
            for earlier, later in goal.spans:
                known.add(Gap(later, earlier, -known.least[earlier][later]))
            is_exact &= self._least(goal) == bound[-1]
        solution = known.earliest()
        known.undo(mark)
        return tuple(bound), solution

    def _bound(self) -> Costs:
        return tuple(map(self._least, self._problem.goals))

    def _least(self, goal: Goal) -> int:
        least, values = self._known.least, self._known.values
        firsts = (costs[(values[at] & -values[at]).bit_length() - 1] for at, costs in goal.costs.items())
        return sum([least[earlier][later] for earlier, later in goal.spans]) + sum(firsts)

    def _could_improve(self, bound: Costs) -> bool:
        return self._best_costs is None or bound < self._best_costs


class _BrokenRules:
    """From one solution to the next, only the rules about what has changed are looked at again."""

    def __init__(self, rules: list[Rule]) -> None:
        self._rules = rules
        self._last: Solution | None = None
        self._of_unknown: dict[int, set[int]] = defaultdict(set)
        self._of_choice: dict[int, set[int]] = defaultdict(set)
        for number, rule in enumerate(rules):
            for way in rule:
                for earlier, later, _ in way.gaps:
                    self._of_unknown[earlier].add(number)
                    self._of_unknown[later].add(number)
                for choice, _ in way.picks:
                    self._of_choice[choice].add(number)
        self._unsure = set(range(len(rules)))

    def first(self, solution: Solution) -> Rule | None:
        for rules_of, now, before in zip(
            (self._of_unknown, self._of_choice), solution, self._last or solution, strict=True
        ):
            for at in [at for at, value in enumerate(now) if value != before[at]]:
                self._unsure |= rules_of[at]
        self._last = solution
        for number in sorted(self._unsure):
            if not any(way.holds(*solution) for way in self._rules[number]):
                return self._rules[number]
            self._unsure.remove(number)
        return None
