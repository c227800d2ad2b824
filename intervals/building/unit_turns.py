"""A pattern's units: which train each works next, and the track that it has meanwhile.

A unit's next train leaves some whole intervals later than the pattern has it. Summed over all turns, those
intervals are the number of units.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from intervals.building.paths import Path, Stay
from intervals.building.wishes import Wishes
from intervals.roster import least_turn_s
from intervals.solver.problem import (
    ORIGIN,
    STEP_S,
    Condition,
    Goal,
    Moment,
    Problem,
    Ways,
    between,
    gap,
    pick,
)
from radioblock.line.spec import Kind
from radioblock.timetable.workings import LONGEST_WAIT_ON_TRACK_S

_SPARE_S = (120, 300, 600)
"""Ours: where it costs nothing, each turn gets this much spare time, in these stages."""


class Pool(NamedTuple):
    """Trains at one place. A unit that ends there may go on as any of those that begin."""

    ending: list[Path]
    beginning: list[Path]


class UnitTurns:
    def __init__(self, problem: Problem, wishes: Wishes, pools: list[Pool]) -> None:
        """It gives the trains' first and last stays their shunting times, which their separation needs."""
        self._problem, self._every_s, self._pools = problem, wishes.every_s, pools
        self._least_s = least_turn_s(pools[0].ending[0].train.vehicle, reverses=True) + wishes.buffer_s
        self._most_s = self._least_s + wishes.every_s
        self._turns: list[tuple[Moment, Moment]] = []
        self.units = Goal()
        for last, first in ((a.stays[-1], b.stays[0]) for pool in pools for a, b in zip(*pool, strict=True)):
            if last.visit.place.kind is Kind.DOPRAVNA:
                last.shunted = problem.moment_near(last.arrives, 0, self._most_s)
                first.shunted = problem.moment_near(first.leaves, -self._most_s, 0)

    def require(self) -> None:
        for pool in self._pools:
            taken = [self._turn(ending, pool.beginning) for ending in pool.ending]
            for one, other in itertools.combinations(taken, 2):
                for train in pool.beginning:
                    self._problem.require([one[train]], [other[train]])
        spare = (gap(*turn, self._least_s + spare_s) for spare_s in _SPARE_S for turn in self._turns)
        self._problem.preferences += spare

    def require_at_most(self, units: int) -> None:
        """They are counted up along a chain of unknowns, a step for each."""
        so_far = ORIGIN
        for choice, costs in self.units.costs.items():
            before, so_far = so_far, self._problem.moment(0, STEP_S * units)
            ways: Ways = [
                [pick(choice, [at]), gap(before, so_far, STEP_S * cost)] for at, cost in enumerate(costs)
            ]
            self._problem.require(*ways)

    def _turn(self, ending: Path, beginning: list[Path]) -> dict[Path, Condition]:
        """For each train that begins, the condition that this unit does not work it."""
        problem, arrives = self._problem, ending.arrives
        onward = sorted(self._onward(arrives, beginning), key=lambda option: option[0])
        choice, leaves = (
            problem.choice(len(onward)),
            problem.moment_near(arrives, self._least_s, self._most_s - 1),
        )
        self.units.costs[choice] = [later_s // self._every_s for later_s, _ in onward]
        self._turns.append((arrives, leaves))
        ways: Ways = [
            [pick(choice, [at]), *between(train.leaves.after(later_s), leaves, 0, 0), *on_a_track]
            for at, (later_s, train) in enumerate(onward)
            for on_a_track in _handed_on(ending.stays[-1], train.stays[0], later_s)
        ]
        problem.require(*ways)
        return {
            train: pick(choice, (at for at, (_, each) in enumerate(onward) if each is not train))
            for train in beginning
        }

    def _onward(self, arrives: Moment, beginning: list[Path]) -> Iterator[tuple[int, Path]]:
        for train in beginning:
            shifts_s = self._problem.shifts_s(
                arrives, train.leaves, self._least_s, self._most_s, self._every_s
            )
            yield from ((later_s, train) for later_s in shifts_s)


def _handed_on(last: Stay, first: Stay, later_s: float) -> Ways:
    """In a dopravna a waiting unit has a track all the time. Only in a long wait may it move to another."""
    if last.shunted is None or first.shunted is None:
        return [[]]
    at_once = between(last.shunted, first.shunted.after(later_s), 0, 0)
    tracks = dict.fromkeys(each.track for each in last.handlings)
    waits_long = gap(last.arrives, first.leaves.after(later_s), LONGEST_WAIT_ON_TRACK_S + STEP_S)
    return [*([*at_once, last.on(track), first.on(track)] for track in tracks), [*at_once, waits_long]]
