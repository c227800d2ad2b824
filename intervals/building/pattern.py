"""One interval of a regular timetable, as a problem: a train each way for each service, repeated for ever."""

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dispatching.plan import Plan
from intervals.building.drafts import draft
from intervals.building.fixed_minutes import keep_minute, keep_peak, keep_spacing, keep_symmetry
from intervals.building.paths import Path, new_path
from intervals.building.separation import Separation
from intervals.building.unit_turns import Pool, UnitTurns
from intervals.building.wishes import Minute, MostUnits, Service, Symmetry, Wishes, services_of
from intervals.check.usage import Usage
from intervals.solver.problem import ORIGIN, STEP_S, Goal, Problem, gap
from radioblock.timetable.model import Train


@dataclass(frozen=True)
class Drafts:
    """Each service's two trains on an empty line."""

    plan: Plan
    """Its own trains do not count."""

    def usage(self, wishes: Wishes) -> Usage:
        line, running = self.plan.line, self.plan.running
        services = tuple(services_of(line, wishes))
        if (key := (services, wishes.vehicle, wishes.stop_s)) not in self._usages:
            vehicle = self.plan.practice.vehicle(wishes.vehicle)
            ways = (line.path(*service.ends[::order]) for service in services for order in (1, -1))
            trains = (
                draft(running, str(at), places, vehicle, stop_s=wishes.stop_s, halts=True)
                for at, places in enumerate(ways)
            )
            self._usages[key] = Usage(self.plan.with_trains(tuple(trains)))
        return self._usages[key]

    @cached_property
    def _usages(self) -> dict[object, Usage]:
        return {}


class Pair(NamedTuple):
    service: Service
    out: Path
    back: Path

    @property
    def from_home(self) -> tuple[Path, Path]:
        """The train that leaves its home, and the one that returns there."""
        return (self.out, self.back) if self.service.home == self.service.ends[0] else (self.back, self.out)


class Pattern:
    def __init__(self, drafts: Drafts, wishes: Wishes, only: Set[str] | None = None) -> None:
        """With `only`, trains are kept apart in these dopravny alone, and in the sections between them."""
        self.wishes, self.problem = wishes, Problem()
        problem, usage, every_s, (from_s, to_s) = (
            self.problem,
            drafts.usage(wishes),
            wishes.every_s,
            wishes.hours,
        )
        last_s = min(from_s + every_s, to_s) - STEP_S
        paths = [
            new_path(problem, usage, each, from_s, last_s, _longest_wait_s(wishes, each))
            for each in usage.plan.timetable
        ]
        services = services_of(drafts.plan.line, wishes)
        self.pairs = [Pair(service, *paths[2 * at : 2 * at + 2]) for at, service in enumerate(services)]
        turns = UnitTurns(problem, wishes, self._pools())
        problem.goals += [Goal([(each.leaves.unknown, each.arrives.unknown) for each in paths]), turns.units]
        regular = [path for pair in self.pairs if pair.service.is_regular for path in (pair.out, pair.back)]
        for minute in (each for each in wishes.further if isinstance(each, Minute)):
            keep_minute(problem, wishes, minute, regular)
        for extra in (path for path in paths if path not in regular):
            keep_spacing(problem, every_s, extra, paths)
        Separation(usage.plan, every_s, wishes.buffer_s, as_granted=True, only=only).require(problem, paths)
        turns.require()
        self._keep_further_wishes(turns)
        brief = [
            (pair, each) for pair in self.pairs for each in pair.service.peaks if each[1] - each[0] < every_s
        ]
        for pair, hours in brief:
            keep_peak(problem, every_s, hours, [pair.out, pair.back])
        has_minutes = any(isinstance(each, Minute | Symmetry) for each in wishes.further)
        self.can_be_turned = every_s <= to_s - from_s and not (brief or has_minutes)
        """It would do as well at any other minutes."""
        if self.can_be_turned:
            # Beginning it so spares the search all its other positions.
            problem.require([gap(paths[0].leaves, ORIGIN.after(from_s))])

    def _pools(self) -> list[Pool]:
        """A peak's units keep to themselves, so that the rest of the day works without them."""
        pools: dict[object, Pool] = defaultdict(lambda: Pool([], []))
        for service, out, back in self.pairs:
            for ending, beginning in ((out, back), (back, out)):
                pool = pools[ending.stays[-1].visit.place, service.peaks and service]
                pool.ending.append(ending)
                pool.beginning.append(beginning)
        return list(pools.values())

    def _keep_further_wishes(self, turns: UnitTurns) -> None:
        for wish in self.wishes.further:
            if isinstance(wish, MostUnits):
                turns.require_at_most(wish.count)
            elif isinstance(wish, Symmetry):
                for out, back in (pair.from_home for pair in self.pairs if pair.service.is_regular):
                    keep_symmetry(self.problem, self.wishes.every_s, wish.seconds, out.leaves, back.arrives)


def _longest_wait_s(wishes: Wishes, draft: Train) -> float:
    """Ours. Two fixed minutes that only a very long stop could reconcile are more likely a mistake."""
    if any(isinstance(each, Minute) for each in wishes.further):
        return max(draft.last.due_s / 2, 1_800)
    return max(draft.last.due_s, wishes.every_s)
