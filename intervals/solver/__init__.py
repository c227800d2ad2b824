"""Finds the best times and choices that keep a set of rules. It knows nothing of railways.

    problem.py      the unknowns, the rules and the goals
    differences.py  what follows from gaps between moments
    search.py       our own branch and bound, which needs no library
    cp_sat.py       the same problem in OR-Tools' CP-SAT
    in_parts.py     a day that needs mending here and there, in parts that CP-SAT solves at once
    settling.py     among equally good solutions, the one that a planner would draw

Our search goes first. It finishes most problems in less time than CP-SAT takes to load, and otherwise gives
CP-SAT a solution to start from.
"""

from dataclasses import replace
from importlib.util import find_spec

from intervals.solver.problem import Outcome, Problem
from intervals.solver.search import search
from intervals.solver.settling import settled

SECONDS = 15.0
_NODES_BEFORE_CP_SAT, _NODES_ALONE = 600, 20_000


def has_cp_sat() -> bool:
    return find_spec("ortools") is not None


def solve(problem: Problem, seconds: float = SECONDS, *, any_will_do: bool = False) -> Outcome:
    """The best solution that is found in about `seconds`, and how good any other could be."""
    nodes = _NODES_BEFORE_CP_SAT if has_cp_sat() else _NODES_ALONE
    outcome = search(problem, nodes, seconds, any_will_do=any_will_do)
    if has_cp_sat() and not (outcome.is_proved or (any_will_do and outcome.solution)):
        outcome = _with_cp_sat(problem, outcome, seconds, any_will_do)
    if outcome.solution and not any_will_do:
        return replace(outcome, solution=settled(problem, outcome.solution))
    return outcome


def _with_cp_sat(problem: Problem, start: Outcome, seconds: float, any_will_do: bool) -> Outcome:
    from intervals.solver.cp_sat import improved
    from intervals.solver.in_parts import solved_in_parts

    if problem.first_rules:
        if (in_parts := solved_in_parts(problem, seconds / 2)).is_proved:
            return in_parts
        start, seconds = replace(start, bound=max(start.bound, in_parts.bound)), seconds / 2
    return improved(problem, start, seconds, any_will_do=any_will_do)
