"""A problem, or a part of its rules, in OR-Tools' CP-SAT."""

import math
import time
from collections.abc import Iterable
from typing import Any

from ortools.sat.python import cp_model

from intervals.solver.problem import Goal, Outcome, Pick, Problem, Rule, Solution, Way

_ALONE_S = 2.0
"""One worker runs first, since it always finds the same of two equal solutions. Then several join in."""
_WORKERS = 8
"""Fewer leave out the methods that prove most here, however many cores there are."""


def improved(problem: Problem, start: Outcome, seconds: float, *, any_will_do: bool = False) -> Outcome:
    model = Model(problem, problem.rules, start.solution or problem.at_rest())
    outcome = model.solve(seconds, start.solution, any_will_do=any_will_do)
    return Outcome(outcome.solution, outcome.is_proved, max(outcome.bound, start.bound))


class Model:
    """Whatever none of its rules is about stays as it is in `rest`, and costs nothing."""

    def __init__(self, problem: Problem, rules: Iterable[Rule], rest: Solution) -> None:
        self._cp, self._problem, self._rest = cp_model.CpModel(), problem, rest
        self._steps: dict[int, Any] = {}
        self._values: dict[int, list[Any]] = {}
        self._ways: list[tuple[Rule, list[Any]]] = []
        self._lengths: list[tuple[Any, int, int]] = []
        for rule in rules:
            self._add(rule)

    def solve(self, seconds: float, best: Solution | None = None, *, any_will_do: bool = False) -> Outcome:
        """Takes the goals in turn, and holds each at its best for those after it."""
        until_s, bounds, is_proved = time.monotonic() + seconds, [], True
        for goal in map(self._within, self._problem.goals):
            cost = self._cost(goal)
            self._cp.minimize(cost)
            bounds.append(0)
            for workers, most_s in ((1, _ALONE_S), (_WORKERS, math.inf)):
                solver = self._solver(workers, min(max(until_s - time.monotonic(), seconds / 20), most_s))
                solver.parameters.stop_after_first_solution = any_will_do
                if best:
                    self._cp.add(cost <= goal.cost(best))
                    self._start_from(best)
                if (status := solver.solve(self._cp)) == cp_model.INFEASIBLE:
                    return Outcome(None, is_proved=True)
                if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                    best = self._solution(solver)
                    bounds[-1] = max(bounds[-1], math.ceil(solver.best_objective_bound - 1e-6))
                if status == cp_model.OPTIMAL or (best and any_will_do):
                    break
            is_proved &= status == cp_model.OPTIMAL
            if best is None or any_will_do:
                return Outcome(best, False, bounds[0])
            self._cp.add(cost <= goal.cost(best))
        return Outcome(best, is_proved, bounds[0])

    @staticmethod
    def _solver(workers: int, seconds: float) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, seconds
        solver.parameters.linearization_level = 2 if workers == 1 else 1
        solver.parameters.catch_sigint_signal = False
        return solver

    def _add(self, rule: Rule) -> None:
        literals = [self._cp.new_bool_var("") for _ in rule] if len(rule) != 1 else []
        if len(rule) != 1:
            self._cp.add_exactly_one(literals)
            self._ways.append((rule, literals))
        for at, way in enumerate(rule):
            for constraint in self._constraints(way):
                constraint.only_enforce_if(literals[at : at + 1])

    def _constraints(self, way: Way) -> list[Any]:
        gaps = [
            self._cp.add(self._step(later) - self._step(earlier) >= steps)
            for earlier, later, steps in way.gaps
        ]
        return gaps + [self._cp.add_bool_or(self._allowed(each)) for each in way.picks]

    def _step(self, unknown: int) -> Any:
        if unknown not in self._steps:
            problem = self._problem
            self._steps[unknown] = self._cp.new_int_var(problem.lowest[unknown], problem.highest[unknown], "")
        return self._steps[unknown]

    def _allowed(self, pick: Pick) -> list[Any]:
        if pick.choice not in self._values:
            self._values[pick.choice] = [
                self._cp.new_bool_var("") for _ in range(self._problem.sizes[pick.choice])
            ]
            self._cp.add_exactly_one(self._values[pick.choice])
        return [literal for at, literal in enumerate(self._values[pick.choice]) if pick.values >> at & 1]

    def _within(self, goal: Goal) -> Goal:
        spans = [span for span in goal.spans if span[1] in self._steps]
        return Goal(spans, {choice: costs for choice, costs in goal.costs.items() if choice in self._values})

    def _cost(self, goal: Goal) -> Any:
        costs = (
            cost * value
            for choice, costs in goal.costs.items()
            for cost, value in zip(costs, self._values[choice], strict=True)
        )
        return cp_model.LinearExpr.sum([*(self._length(*span) for span in goal.spans), *costs])

    def _length(self, earlier: int, later: int) -> Any:
        lowest, highest = self._problem.lowest, self._problem.highest
        most = max(highest[later] - lowest[earlier], highest[earlier] - lowest[later])
        length, difference = self._cp.new_int_var(0, most, ""), self._step(later) - self._step(earlier)
        self._cp.add(length >= difference)
        self._cp.add(length >= -difference)
        self._lengths.append((length, earlier, later))
        return length

    def _start_from(self, solution: Solution) -> None:
        self._cp.clear_hints()  # type: ignore[no-untyped-call]
        steps, picked = solution
        for unknown, variable in self._steps.items():
            self._cp.add_hint(variable, steps[unknown])
        for length, earlier, later in self._lengths:
            self._cp.add_hint(length, abs(steps[later] - steps[earlier]))
        kept = (
            (literals, [way.holds(steps, picked) for way in rule].index(True))
            for rule, literals in self._ways
        )
        for literals, chosen in (*((values, picked[at]) for at, values in self._values.items()), *kept):
            for at, literal in enumerate(literals):
                self._cp.add_hint(literal, at == chosen)

    def _solution(self, solver: cp_model.CpSolver) -> Solution:
        steps, picked = map(list, self._rest)
        for unknown, variable in self._steps.items():
            steps[unknown] = solver.value(variable)
        for choice, values in self._values.items():
            picked[choice] = [solver.value(each) for each in values].index(1)
        return Solution(tuple(steps), tuple(picked))
