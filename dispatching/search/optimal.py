"""The yardstick: the best dispatching of one day with hindsight, by OR-Tools' CP-SAT.

The model has the forecast's rules, with each time rounded to a second. It is free to grant at any moment,
to choose any track that fits, and to ignore connections and passengers.
"""

import math
import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from dispatching.forecast.day import BRAKES_BEFORE_S, CONFIRMING_S, Day, Passed
from dispatching.forecast.hop import Hop
from dispatching.forecast.network import Network
from dispatching.forecast.runner import Duty
from dispatching.search.costs import WEIGHTS
from radioblock.errors import needs_extra
from radioblock.language import tr
from radioblock.timetable.workings import TURNAROUND_S

LIMIT_S = 60.0
MOST_EXTRA_S = 1_800
"""No train is made later by more than this against the day that the search starts from."""
_WEIGHT_STEPS, _WORKERS = 4, max(min(os.cpu_count() or 1, 8), 2)


class Optimum(NamedTuple):
    day: Day
    bound_s: float
    """No dispatching has less weighted delay. The day's own is equal to it once that is proved."""


@dataclass(slots=True)
class _Run:
    """The unknowns of one hop."""

    hop: Hop
    earliest_s: int
    latest_s: int
    granted: Any
    left: Any
    entered: Any
    due: Any
    """Its arrival, if it does not wait at the board or work the points."""
    arrived: Any
    freed: Any
    on: dict[int, Any]
    from_on: dict[int, Any]
    cleared: Any = None
    """When the track at its end is free again."""


def optimum(
    network: Network, delay_s: Callable[[str], float], start: Day, limit_s: float = LIMIT_S
) -> Optimum:
    """`start` is the same day, dispatched somehow."""
    with needs_extra(tr("The optimum"), "optimal"):
        from ortools.sat.python import cp_model
    model = _Model(cp_model.CpModel(), network, delay_s, start)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit_s / 3, _WORKERS
    solved = (cp_model.OPTIMAL, cp_model.FEASIBLE)
    # With the start's order of trains it finds a whole solution at once, for the free search to improve.
    if solver.solve(model.in_the_order_of_the_start()) in solved:
        for index, value in enumerate(solver.response_proto.solution):
            model.cp.add_hint(model.cp.get_int_var_from_proto_index(index), value)
    solver.parameters.max_time_in_seconds = limit_s
    if solver.solve(model.cp) not in solved:
        return Optimum(start, max(solver.best_objective_bound, 0) / _WEIGHT_STEPS)

    def chosen(tracks: dict[int, Any]) -> int:
        return next(track for track, taken in tracks.items() if solver.value(taken))

    day = Day(network, delay_s)
    for run in model.runs.values():
        times_s = float(solver.value(run.left)), float(solver.value(run.arrived))
        day.passed[run.hop] = Passed(*times_s, chosen(run.from_on), chosen(run.on))
    return Optimum(day, solver.best_objective_bound / _WEIGHT_STEPS)


class _Model:
    def __init__(self, cp: Any, network: Network, delay_s: Callable[[str], float], start: Day) -> None:
        self.cp, self._network, self._delay_s, self._start = cp, network, delay_s, start
        self._dispatch_s = round(network.plan.practice.times.dispatch_s)
        self.runs: dict[Hop, _Run] = {}
        self._uses: dict[int, list[Any]] = defaultdict(list)
        self._stays: dict[object, list[Any]] = defaultdict(list)
        for duty in network.duties:
            self._add_duty(duty)
        last_runs = {run.hop.train.number: run for run in self.runs.values() if run.hop.ends}
        for duty in network.duties:
            if unit_from := duty.working.unit_from:
                cp.add(self.runs[duty.hops[0]].left >= last_runs[unit_from].arrived + TURNAROUND_S)
        for run in self.runs.values():
            self._add_arrival(run)
        for uses in self._uses.values():
            cp.add_no_overlap(uses)
        for place, tracks in network.tracks_at.items():
            cp.add_cumulative(self._stays[place], [1] * len(self._stays[place]), len(tracks))
        cost = 0
        for run in last_runs.values():
            late = cp.new_int_var(0, max(run.latest_s - math.floor(run.hop.due_s), 0), "")
            cp.add(late >= run.arrived - math.ceil(run.hop.due_s))
            cost += round(_WEIGHT_STEPS * WEIGHTS[run.hop.train.kind]) * late
        cp.minimize(cost)

    def in_the_order_of_the_start(self) -> Any:
        ordered, passed, last = self.cp.clone(), self._start.passed, dict[int, _Run]()
        for hop in sorted(passed, key=lambda hop: passed[hop].left_s):
            run = self.runs[hop]
            ordered.add(run.on[passed[hop].track] == 1)
            for section in hop.way:
                if section in last:
                    ordered.add(run.granted >= last[section].freed)
                last[section] = run
        return ordered

    def _add_duty(self, duty: Duty) -> None:
        cp, before = self.cp, None
        for hop in duty.hops:
            run = self._new_run(hop, before, duty)
            cp.add(run.left >= self._ready(run, before))
            thrown = sum(taken for track, taken in run.from_on.items() if track in hop.thrown_out)
            out_s = thrown * math.floor(hop.parts[0].points_out_s if hop.thrown_out else 0)
            through = [self._one_of(list(tracks)) for tracks in hop.through]
            through_s = sum(
                math.floor(points_s[track]) * taken
                for points_s, on in zip(hop.through, through, strict=True)
                for track, taken in on.items()
            )
            cp.add(run.due >= run.left + out_s + through_s + math.floor(hop.run_s))
            cp.add(run.entered >= run.granted)
            if not hop.turn:
                cp.add(run.entered == run.granted)
            behind = self._time(run)
            cp.add(behind >= (run.freed if hop.reports else run.left + out_s + math.floor(hop.clearing_s)))
            if before:
                self._add_stay(before, behind)
            else:
                self._use_track(hop.start, run.from_on, run.granted, run.granted, behind)
            self._use(hop.way, run.granted, run.freed)
            self._use(hop.leaving, run.granted, behind)
            entering = [each for each in hop.entering if each not in hop.leaving]
            self._use(entering + hop.turn, run.entered, run.freed)
            for on in through:
                self._use_track(None, on, run.granted, run.granted, run.freed)
            before = run
        assert before
        self._add_stay(before, before.arrived + max(math.floor(before.hop.release_s), 0))

    def _new_run(self, hop: Hop, before: _Run | None, duty: Duty) -> _Run:
        if hop.begins:
            ready_s = hop.leaves_s + self._delay_s(hop.train.number)
        else:
            ready_s = -math.inf if hop.flying else hop.leaves_s
        if before:
            ready_s = max(ready_s, before.earliest_s + before.hop.run_s - 1)
        passed = self._start.passed[hop]
        bounds = math.floor(ready_s), math.ceil(passed.arrived_s) + MOST_EXTRA_S
        granted, left, entered, due, arrived, freed = (
            self.cp.new_int_var(bounds[0] - 120, bounds[1] + 120, "") for _ in range(6)
        )
        from_on = before.on if before else self._one_of(duty.tracks)
        on = from_on if hop.end is hop.start else self._one_of(hop.tracks)
        run = self.runs[hop] = _Run(hop, *bounds, granted, left, entered, due, arrived, freed, on, from_on)
        self.cp.add(left >= math.floor(ready_s))
        self.cp.add(due >= math.floor(max(hop.earliest_s, ready_s)))
        return run

    def _ready(self, run: _Run, before: _Run | None) -> Any:
        cp, hop = self.cp, run.hop
        if before and (hop.begins or self._network.plan.practice.by_voice):
            cp.add(run.granted >= before.arrived + math.floor(max(before.hop.asks_onward_s, 0)))
        if before and hop.flying:
            passes, stopping_s = cp.new_bool_var(""), math.floor(before.hop.parts[-1].stopping_s)
            starting_s = math.floor(hop.parts[0].starting_s)
            cp.add(passes <= sum(on for track, on in run.from_on.items() if hop.runs_through_from(track)))
            cp.add(run.granted <= run.left - round(BRAKES_BEFORE_S)).only_enforce_if(passes)
            cp.add(run.left >= before.arrived + stopping_s + starting_s).only_enforce_if(~passes)
            cp.add(run.left >= run.granted + self._dispatch_s + starting_s).only_enforce_if(~passes)
            return before.arrived
        cp.add(run.left == run.granted + self._dispatch_s)
        if not before:
            return run.earliest_s
        return before.arrived + math.floor(TURNAROUND_S if hop.begins else hop.dwell_s)

    def _add_arrival(self, run: _Run) -> None:
        """At hand points it is let in by a train that is there, or else works them itself."""
        cp, hop = self.cp, run.hop
        thrown = sum(taken for track, taken in run.on.items() if track in hop.thrown_in)
        let_in = []
        for other in self.runs.values() if hop.hand_points else ():
            near = other.earliest_s < run.latest_s and run.earliest_s < other.latest_s + MOST_EXTRA_S
            meets = other.hop.end is hop.end and other.hop.train is not hop.train
            if meets and near and other.cleared is not None:
                there, later, gone = (cp.new_bool_var("") for _ in range(3))
                ipv_s = math.floor(hop.ipv_s[0]) + math.floor(hop.ipv_s[1] - hop.ipv_s[0]) * thrown
                cp.add(run.arrived >= other.arrived + ipv_s).only_enforce_if(there)
                cp.add(other.cleared >= run.due).only_enforce_if(there)
                cp.add(other.entered >= run.freed).only_enforce_if(later)
                cp.add(other.cleared <= run.due).only_enforce_if(gone)
                cp.add_exactly_one(there, later, gone)
                let_in.append(there)
        own_s = cp.new_int_var(0, 3_600, "")
        points_s = math.floor(hop.parts[-1].points_in_s) if hop.thrown_in else 0
        cp.add(own_s >= points_s * (thrown - sum(let_in)))
        cp.add(run.arrived >= run.due + own_s)
        cp.add(run.arrived >= run.entered + math.floor(hop.running_in_s) + own_s)
        extra_s = max(math.floor(CONFIRMING_S - hop.release_s), 0)
        cp.add(run.freed == run.arrived + math.floor(hop.release_s) + extra_s * thrown)

    def _add_stay(self, run: _Run, until: Any) -> None:
        run.cleared = self._time(run, MOST_EXTRA_S * 48)
        self.cp.add(run.cleared == until)
        if run.hop.end is not run.hop.start:
            self._use_track(run.hop.end, run.on, run.granted, run.entered, run.cleared)

    def _use_track(self, place: object, on: dict[int, Any], kept: Any, entered: Any, until: Any) -> None:
        """Some track is kept for it from the grant, and one is its own from the entry."""
        self._stays[place].append(self.cp.new_interval_var(kept, self._length(), until, ""))
        for track, taken in on.items():
            self._uses[track].append(
                self.cp.new_optional_interval_var(entered, self._length(), until, taken, "")
            )

    def _use(self, resources: list[int], since: Any, until: Any) -> None:
        interval = resources and self.cp.new_interval_var(since, self._length(), until, "")
        for resource in resources:
            self._uses[resource].append(interval)

    def _one_of(self, tracks: list[int]) -> dict[int, Any]:
        on = {track: self.cp.new_bool_var("") for track in tracks}
        self.cp.add_exactly_one(on.values())
        return on

    def _time(self, run: _Run, more_s: int = 0) -> Any:
        return self.cp.new_int_var(run.earliest_s - 120, run.latest_s + 120 + more_s, "")

    def _length(self) -> Any:
        return self.cp.new_int_var(1, 48 * 3_600, "")
