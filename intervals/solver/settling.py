"""Many solutions are equally good. This keeps a solution's order of events and its costs, and then takes the
preferred choices, meets the preferences, and has everything else happen as early as it can.
"""

from collections import defaultdict

from intervals.solver.differences import Differences
from intervals.solver.problem import Gap, Problem, Rule, Solution


def settled(problem: Problem, solution: Solution) -> Solution:
    solution = _with_preferred_choices(problem, solution)
    known = _in_its_order(problem, solution)
    for goal in problem.goals:
        for span in goal.spans:
            _keep(known, solution, *span)
    for preference in problem.preferences:
        now = known.least[0]
        least, most = now[preference.later] - now[preference.earlier], preference.steps
        if _can_add(known, preference):
            continue
        while least < most:
            middle = (least + most + 1) // 2
            least, most = (
                (middle, most) if _can_add(known, preference._replace(steps=middle)) else (least, middle - 1)
            )
        known.add(preference._replace(steps=least))
    return Solution(known.earliest().steps, solution.picked)


def room_steps(problem: Problem, solution: Solution, start: int, end: int) -> int:
    """How much later the span from `start` to `end` could lie, as long as it is and in the same order."""
    known = _in_its_order(problem, solution, start)
    _keep(known, solution, start, end)
    return -known.least[start][0] - solution.steps[start]


def _with_preferred_choices(problem: Problem, solution: Solution) -> Solution:
    rules_of: dict[int, list[Rule]] = defaultdict(list)
    for rule in problem.rules:
        for choice in {each.choice for way in rule for each in way.picks}:
            rules_of[choice].append(rule)
    picked = list(solution.picked)
    for choice, found in enumerate(solution.picked):
        for picked[choice] in range(found + 1):
            if all(any(way.holds(solution.steps, picked) for way in rule) for rule in rules_of[choice]):
                break
    return Solution(solution.steps, tuple(picked))


def _in_its_order(problem: Problem, solution: Solution, *sources: int) -> Differences:
    known = Differences(problem, sources)
    for rule in problem.rules:
        known.take(min((way for way in rule if way.holds(*solution)), key=lambda way: len(way.gaps)))
    return known


def _keep(known: Differences, solution: Solution, earlier: int, later: int) -> None:
    steps = solution.steps[later] - solution.steps[earlier]
    known.add(Gap(earlier, later, steps))
    known.add(Gap(later, earlier, -steps))


def _can_add(known: Differences, gap: Gap) -> bool:
    mark = known.mark()
    if known.add(gap):
        return True
    known.undo(mark)
    return False
