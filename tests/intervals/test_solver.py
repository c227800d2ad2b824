"""Both solvers against trying every value, on small random problems."""

import itertools
import random

import pytest

from intervals.solver.problem import ORIGIN, STEP_S, Goal, Outcome, Problem, Solution, gap, pick
from intervals.solver.search import search
from intervals.solver.settling import settled


def random_problem(seed, *, lowest):
    chance, problem = random.Random(seed), Problem()
    moments = [problem.moment(lowest * STEP_S, 3 * STEP_S) for _ in range(4)]
    choice = problem.choice(3)

    def way():
        picks = [pick(choice, chance.sample(range(3), 2))] * (chance.random() < 0.4)
        return [gap(*chance.sample([ORIGIN, *moments], 2), STEP_S * chance.randint(-1, 2)), *picks]

    problem.require([gap(moments[0], moments[1])])
    problem.first_rules = len(problem.rules)
    for _ in range(7):
        problem.require(*(way() for _ in range(chance.randint(1, 3))))
    spans = [(0, 1), (0, 2), (0, 3), (0, 4)] if lowest else [(1, 2), (0, 3)]
    problem.goals += [Goal(spans), Goal(costs={choice: (0, 1, 2)})]
    return problem


def keeps(problem, solution):
    return all(any(way.holds(*solution) for way in rule) for rule in problem.rules)


def best_of_all(problem):
    ranges = (range(low, high + 1) for low, high in zip(problem.lowest, problem.highest, strict=True))
    every = (Solution(steps, (value,)) for steps in itertools.product(*ranges) for value in range(3))
    return min((problem.costs(each) for each in every if keeps(problem, each)), default=None)


def costs(problem, outcome):
    assert outcome.solution is None or keeps(problem, outcome.solution)
    return outcome.solution and problem.costs(outcome.solution)


def test_the_search_claims_only_what_is_so():
    proved = impossible = 0
    for seed in range(150):
        problem = random_problem(seed, lowest=0)
        outcome, best = search(problem, 10_000, 60), best_of_all(problem)

        assert (outcome.solution is None) == (best is None)
        if best:
            assert outcome.bound <= best[0]
            assert costs(problem, outcome) == best or not outcome.is_proved
            assert costs(problem, Outcome(settled(problem, outcome.solution), True)) <= costs(
                problem, outcome
            )
        proved, impossible = proved + outcome.is_proved, impossible + (best is None)

    assert proved > 120
    assert 10 < impossible < 100


def test_the_search_proves_nothing_where_a_moment_might_better_be_earlier():
    problem = Problem()
    moment = problem.moment(-300, 300)
    problem.require([gap(ORIGIN, moment, 120)], [gap(moment, ORIGIN, 30)])
    problem.goals.append(Goal([(0, moment.unknown)]))

    outcome = search(problem, 100, 60)

    assert (outcome.solution.time_s(moment), outcome.is_proved, outcome.bound) == (120, False, 0)


@pytest.mark.parametrize("lowest", [0, -2])
def test_cp_sat_finds_the_best_whole_and_in_parts(lowest):
    pytest.importorskip("ortools")
    from intervals.solver.cp_sat import improved
    from intervals.solver.in_parts import solved_in_parts

    for seed in range(25):
        problem = random_problem(seed, lowest=lowest)
        outcomes = [improved(problem, Outcome(None, False), 60)]
        outcomes += [solved_in_parts(problem, 60)] if lowest else []

        assert {(costs(problem, each), each.is_proved) for each in outcomes} == {(best_of_all(problem), True)}
