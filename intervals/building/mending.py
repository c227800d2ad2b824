"""The nearest timetable without findings."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass

from dispatching.plan import Plan
from intervals.building.paths import Path, fixed_paths, movable_path
from intervals.building.separation import Separation
from intervals.building.waiting_units import keep_turns, make_room
from intervals.building.wishes import TRANSFER_S
from intervals.check import check
from intervals.check.findings import Finding
from intervals.check.usage import Usage
from intervals.solver import SECONDS, solve
from intervals.solver.problem import STEP_S, Goal, Outcome, Problem, Solution, gap
from radioblock.timetable.model import Timetable, Train

REACHES_S = (1_800, 7_200, 28_800)
"""No time moves further than the first of these that is enough."""
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Mended:
    timetable: Timetable
    left: list[Finding]
    """The findings that remain."""
    moved_s: float = 0.0
    """Summed over all arrivals and departures at dopravny."""
    least_s: float = 0.0
    """No timetable within `reach_s` of the old one moves less."""
    reach_s: float = 0.0


def mend(
    plan: Plan,
    pinned: Set[str] = frozenset(),
    *,
    later_only: bool = False,
    beside: Timetable = (),
    within_s: Sequence[float] = REACHES_S,
    seconds: float = SECONDS,
) -> Mended:
    """If no way is found, the timetable comes back as it was. The trains `beside` are of other days, and
    stay.
    """
    if not (findings := check(plan)):
        return Mended(plan.timetable, [])
    if not any(set(each.trains) <= pinned and not each.lengths_m for each in findings):
        usage = Usage(plan)
        for reach_s in within_s:
            if mended := _Mending(usage, pinned, 0 if later_only else reach_s, reach_s, beside).best(seconds):
                return mended
    return Mended(plan.timetable, findings)


class _Mending:
    def __init__(
        self, usage: Usage, pinned: Set[str], earlier_s: float, later_s: float, beside: Timetable
    ) -> None:
        self._plan, self._problem, self._reach_s = usage.plan, Problem(), later_s
        self._paths = {
            train.number: movable_path(
                self._problem, usage, train, None if train.number in pinned else (earlier_s, later_s)
            )
            for train in usage.plan.timetable
        }
        stays = [stay for path in self._paths.values() for stay in path.stays]
        unknowns = dict.fromkeys(each.unknown for stay in stays for each in (stay.arrives, stay.leaves))
        changes: dict[int, Sequence[int]] = {
            stay.choice: [int(each[:2] != stay.handlings[0][:2]) for each in stay.handlings] for stay in stays
        }
        self._problem.goals += [Goal([(0, each) for each in unknowns]), Goal(costs=changes)]
        self._problem.first_rules = len(self._problem.rules)
        others = fixed_paths(self._problem, usage.plan.with_trains(beside))
        Separation(usage.plan).require(self._problem, [*self._paths.values(), *others])
        keep_turns(self._problem, usage.plan.timetable, self._paths)
        self._keep_connections()

    def best(self, seconds: float) -> Mended | None:
        """Room for waiting units is asked for only where a solution turns out to lack it."""
        for _ in range(_MOST_ROUNDS):
            outcome = solve(self._problem, seconds)
            if outcome.solution is None:
                return None
            mended = min(self._written(outcome, outcome.solution), key=lambda each: len(each.left))
            if not (
                mended.left
                and make_room(self._problem, self._plan.with_trains(mended.timetable), self._paths)
            ):
                break
        return mended

    def _written(self, outcome: Outcome, solution: Solution) -> Iterator[Mended]:
        """Tracks that the timetable leaves open are written in only if the check needs to be told them."""
        moved_s = STEP_S * self._problem.goals[0].cost(solution)
        rules: tuple[Callable[[Path], bool], ...] = (
            lambda _: False,
            lambda path: path.solved(solution, every_track=False) != path.train,
            lambda path: not path.stays[0].is_fixed,
        )
        for needs_tracks in rules:
            trains = tuple(
                path.solved(solution, every_track=needs_tracks(path)) for path in self._paths.values()
            )
            left = check(self._plan.with_trains(trains))
            yield Mended(trains, left, moved_s, STEP_S * outcome.bound, self._reach_s)
            if all(each.lengths_m for each in left):
                return

    def _keep_connections(self) -> None:
        for stay in (stay for path in self._paths.values() for stay in path.stays):
            connection = stay.visit.call.connection
            feeder = self._paths.get(connection.train) if connection else None
            for brings in feeder.stays if feeder else ():
                if (
                    brings.visit.place is stay.visit.place
                    and (time_s := stay.visit.to_s - brings.visit.from_s) >= 0
                ):
                    self._problem.require([gap(brings.arrives, stay.leaves, min(time_s, TRANSFER_S[0]))])


def changed(before: Timetable, after: Timetable) -> Iterator[tuple[Train, Train]]:
    return ((old, new) for old, new in zip(before, after, strict=True) if old != new)
