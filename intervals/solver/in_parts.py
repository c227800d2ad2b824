"""A problem that is nearly solved as it stands, in the few parts that need work.

The first rules tie the unknowns into small groups. Any other rule counts only once a solution breaks it, and
then joins its groups into one. Each group is solved alone. When no rule is broken, no solution can be better.
"""

import time
from collections import defaultdict

from intervals.solver.cp_sat import Model
from intervals.solver.problem import Outcome, Problem, Rule

Member = tuple[bool, int]
"""A choice, or else an unknown."""


def solved_in_parts(problem: Problem, seconds: float) -> Outcome:
    """If the time is not enough, it has a bound and no solution."""
    until_s, groups = time.monotonic() + seconds, _Groups()
    rules = [(rule, _members(rule)) for rule in problem.rules]
    if not all(members for _, members in rules):
        return Outcome(None, is_proved=True)
    for _, members in rules[: problem.first_rules]:
        groups.join(members)
    solution, bound = problem.at_rest(), 0
    while broken := [members for rule, members in rules if not any(way.holds(*solution) for way in rule)]:
        for members in broken:
            groups.join(members)
        inside: dict[Member, list[Rule]] = defaultdict(list)
        for rule, members in rules:
            if len(roots := set(map(groups.root, members))) == 1:
                inside[roots.pop()].append(rule)
        for root in dict.fromkeys(groups.root(members[0]) for members in broken):
            part = Model(problem, inside[root], solution).solve(max(until_s - time.monotonic(), 0.01))
            if part.solution is None or not part.is_proved:
                return Outcome(None, part.is_proved, max(bound, part.bound))
            solution = part.solution
        bound = problem.goals[0].cost(solution)
    return Outcome(solution, True, bound)


def _members(rule: Rule) -> list[Member]:
    unknowns = (
        (False, each) for way in rule for gap in way.gaps for each in (gap.earlier, gap.later) if each
    )
    return list(dict.fromkeys((*unknowns, *((True, each.choice) for way in rule for each in way.picks))))


class _Groups:
    def __init__(self) -> None:
        self._parent: dict[Member, Member] = {}

    def root(self, member: Member) -> Member:
        while (parent := self._parent.get(member, member)) != member:
            self._parent[member], member = self._parent.get(parent, parent), parent
        return member

    def join(self, members: list[Member]) -> None:
        for member in members[1:]:
            self._parent[self.root(member)] = self.root(members[0])
