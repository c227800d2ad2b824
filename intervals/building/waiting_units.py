"""What a change to a day's timetable owes to its units: time to turn, and a track to wait on."""

import itertools
from collections.abc import Iterator, Mapping

from d3_rules.track_plan import TRACK_CLEAR_S
from dispatching.plan import Plan
from intervals.building.paths import Path
from intervals.check.units import Crowding, crowdings
from intervals.check.usage import Usage, Visit
from intervals.roster import roster, turns_and_nights
from intervals.solver.problem import ORIGIN, Moment, Problem, gap
from radioblock.timetable.model import Timetable
from radioblock.units import DAY_S


def keep_turns(problem: Problem, timetable: Timetable, paths: Mapping[str, Path]) -> None:
    """Each unit that the timetable names keeps its trains."""
    for turn in roster(tuple(train for train in timetable if train.unit)).turns:
        least_s = (
            turn.least_s
            if turn.reverses and turn.is_on_the_line
            else min(turn.least_s, turn.to_s - turn.from_s)
        )
        problem.require([gap(paths[turn.before.number].arrives, paths[turn.after.number].leaves, least_s)])


def make_room(problem: Problem, tried: Plan, paths: Mapping[str, Path], known: Plan | None = None) -> bool:
    """Wherever `tried` has too many in a dopravna, two of them must not be there together. False if nowhere.

    A train that has no path stays as it is, and so does a crowd that is `known` already.
    """
    usage = Usage(tried)

    def stay(visit: Visit) -> tuple[Moment, Moment]:
        if visit.number not in paths:
            return ORIGIN.after(visit.from_s), ORIGIN.after(visit.to_s)
        unknown = paths[visit.number].stays[usage.visits_of(visit.train).index(visit)]
        return unknown.arrives, unknown.leaves

    old = set(map(_members, _crowdings(Usage(known)))) if known else set()
    found = [each for each in _crowdings(usage) if _members(each) not in old]
    for crowding in found:
        there = [stay(each) for each in (crowding.visit, *crowding.others)]
        for turn, later_s in crowding.waiting:
            (comes, _), (_, goes) = (
                stay(usage.visits_of(turn.before)[-1]),
                stay(usage.visits_of(turn.after)[0]),
            )
            there.append((comes.after(later_s), goes.after(later_s + DAY_S * turn.overnight)))
        problem.require(
            *([gap(one[1], other[0], TRACK_CLEAR_S)] for one, other in itertools.permutations(there, 2))
        )
    return bool(found)


def _crowdings(usage: Usage) -> Iterator[Crowding]:
    return crowdings(usage, turns_and_nights(usage.plan.timetable, usage.plan.timetable))


def _members(crowding: Crowding) -> tuple[object, ...]:
    return crowding.visit.place, crowding.visit.number, len(crowding.others), len(crowding.waiting)
