"""A pattern has no beginning. A day has, and each unit must find a track for the night."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from dispatching.plan import Plan
from intervals.building.mending import Mended, mend
from intervals.building.pattern import Pattern
from intervals.building.wishes import Service, Wishes
from intervals.check import check
from intervals.check.findings import Flaw
from intervals.roster import least_turn_s, roster
from intervals.solver.problem import STEP_S, Solution
from radioblock.timetable.model import Timetable, Train
from radioblock.units import DAY_S

Solved = list[tuple[Service, Train, Train]]
_TURNED_IN_STEPS = 12
_EDGE_REACHES_S = (0, 600)


def day_of(plan: Plan, pattern: Pattern, solution: Solution) -> tuple[Solved, Mended]:
    """The pattern at its final minutes, and the day.

    The first and last trains, and those beside a peak, may lack the train whose crew was to let them in.
    Mending gives them another track, or failing that a little more time.
    """
    solved = [(service, out.solved(solution), back.solved(solution)) for service, out, back in pattern.pairs]
    tried = []
    for turned, timetable in _days(solved, pattern):
        faults = sum(each.kind is not Flaw.RUNNING_TIME for each in check(plan.with_trains(timetable)))
        tried.append((faults, turned, timetable))
        if not faults:
            break
    _, turned, timetable = min(tried, key=lambda each: each[0])
    return turned, mend(plan.with_trains(timetable), later_only=True, within_s=_EDGE_REACHES_S)


def _days(solved: Solved, pattern: Pattern) -> Iterator[tuple[Solved, Timetable]]:
    """Trains set out from both ends at once, at other minutes if need be. Else one end begins an interval
    late and the other ends an interval early. Last, all units begin and end their day at home.
    """
    wishes = pattern.wishes
    steps = range(_TURNED_IN_STEPS if pattern.can_be_turned else 1)
    turns_s = [STEP_S * (step * wishes.every_s // _TURNED_IN_STEPS // STEP_S) for step in steps]
    for late, turn_s in (*itertools.product((0, 1, -1), turns_s), (None, 0)):
        turned = [(service, out.later_by(turn_s), back.later_by(turn_s)) for service, out, back in solved]
        trains = (
            train
            for at, each in enumerate(turned, start=1)
            for train in _of_a_service(*each, 1000 * at, wishes, late)
        )
        if timetable := tuple(sorted(trains, key=lambda train: (train.first.leaves_s, train.number))):
            yield turned, roster(timetable, wishes.buffer_s).named(timetable)


def _of_a_service(
    service: Service, out: Train, back: Train, number: int, wishes: Wishes, late: int | None
) -> Iterator[Train]:
    every_s, (first, second) = wishes.every_s, (out, back) if service.home == service.ends[0] else (back, out)
    day_s = range(-(DAY_S // every_s + 1) * every_s, 2 * DAY_S, every_s)

    def runs(train: Train, later_s: int) -> bool:
        hours = service.peaks or (wishes.hours,)
        return any(from_s <= train.first.leaves_s + later_s < to_s for from_s, to_s in hours)

    if service.is_regular and late is not None:
        firsts_s, seconds_s = ([each for each in day_s if runs(train, each)] for train in (first, second))
        shifts_s = list(zip(firsts_s[max(late, 0) :], seconds_s[max(-late, 0) :], strict=False))
    else:
        ready_s = first.last.due_s + least_turn_s(first.vehicle, reverses=True) + wishes.buffer_s
        turn_s = every_s * math.ceil((ready_s - second.first.leaves_s) / every_s)
        trips_s = [(each, each + turn_s) for each in day_s if first.first.leaves_s + each >= 0]
        shifts_s = [
            each for each in trips_s if runs(first, each[0]) or (service.peaks and runs(second, each[1]))
        ]
    for count, pair_s in enumerate(shifts_s):
        for train, later_s in zip((first, second), pair_s, strict=True):
            yield replace(train.later_by(later_s), number=str(number + 2 * count + (train is back)))
