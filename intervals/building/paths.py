"""A train as unknowns: when it reaches and leaves each dopravna, and how it is handled there."""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from dispatching.plan import Plan
from dispatching.times.running_times import Part, PointsWork, points_work
from intervals.building.section_runs import SectionRun, section_runs
from intervals.check.running import ROUNDING_S, running_time_findings
from intervals.check.usage import Usage, Visit
from intervals.solver.problem import (
    ORIGIN,
    STEP_S,
    Condition,
    Moment,
    Pick,
    Problem,
    Solution,
    between,
    gap,
    pick,
)
from radioblock.line.spec import Points
from radioblock.timetable.model import CHANGE_CAB_S, Call, Train

LEAST_STOP_S = 30.0
MOST_STRETCH_S = 300.0
"""A run through a section is planned at most this much longer than it needs. Any more is spent standing."""


class Handling(NamedTuple):
    track: str
    stops: bool
    let_in: bool = False
    """The crew of a train that is there throws the points for it."""
    led_to: str | None = None
    """The track that it takes instead, where the track plan sets a planned one aside."""


@dataclass(eq=False, slots=True)
class Stay:
    visit: Visit
    arrives: Moment
    leaves: Moment
    handlings: list[Handling]
    choice: int
    is_fixed: bool = False
    before: "Stay | None" = None
    after: "Stay | None" = None
    shunted: Moment | None = None
    """When its unit is handed on after its last stay, or is taken over for its first."""

    def where(self, holds: Callable[[Handling], bool]) -> Pick:
        return pick(self.choice, (at for at, each in enumerate(self.handlings) if holds(each)))

    def on(self, *tracks: str) -> Pick:
        return self.where(lambda each: each.track in tracks)


@dataclass(eq=False)
class Path:
    train: Train
    stays: list[Stay]
    runs: list[SectionRun] = field(default_factory=list)
    is_new: bool = False

    def __post_init__(self) -> None:
        for before, after in itertools.pairwise(self.stays):
            before.after, after.before = after, before

    @property
    def leaves(self) -> Moment:
        return self.stays[0].leaves

    @property
    def arrives(self) -> Moment:
        return self.stays[-1].arrives

    def lost(self, at: int, handling: Handling) -> PointsWork:
        """What this handling at a dopravna adds to the runs on either side of it."""
        coming, going = self._parts_around(at)
        track = handling.led_to or handling.track
        if not (coming and going and handling.stops and not coming.end.stops):
            return points_work(coming, going, track, let_in=handling.let_in)
        in_s = points_work(coming, None, track, let_in=handling.let_in).in_s
        out_s = points_work(None, going, track).out_s
        return PointsWork(
            in_s + coming.stopping_s * (not coming.own), out_s + going.starting_s * (not going.own)
        )

    def turns_at(self, at: int) -> bool:
        coming, going = self._parts_around(at)
        return bool(coming and going and coming.direction is not going.direction)

    def solved(self, solution: Solution, *, every_track: bool = True) -> Train:
        """Without `every_track`, only a track that has changed is written."""
        handlings = [stay.handlings[solution.picked[stay.choice]] for stay in self.stays]
        calls = [_call(*each, solution, every_track) for each in zip(self.stays, handlings, strict=True)]
        for span in _estimated_spans(self.stays):
            if not _moves_as_one(span, solution, handlings[self.stays.index(span[0]) :]):
                for at in map(self.stays.index, span):
                    calls[at] = replace(calls[at], estimated=False)
        whole = [calls[0]]
        for at, run in enumerate(self.runs):
            start, end = calls[at : at + 2]
            lost_s = self.lost(at, handlings[at]).out_s, self.lost(at + 1, handlings[at + 1]).in_s
            whole += self._halts(run, start, end, *lost_s)
            whole.append(end)
        return replace(self.train, calls=tuple(whole))

    def _halts(self, run: SectionRun, start: Call, end: Call, out_s: float, in_s: float) -> list[Call]:
        if start.estimated or end.estimated:
            return run.moved(start.leaves_s)
        later_s = min(start.leaves_s - run.parts[0].start.leaves_s, end.due_s - run.parts[-1].end.due_s)
        halts, soonest_s = run.held(start.leaves_s, later_s, out_s, in_s)
        if not self.is_new and soonest_s - end.due_s < ROUNDING_S:
            return halts
        return run.laid_out(start.leaves_s, end.due_s - start.leaves_s, out_s, in_s)

    def _parts_around(self, at: int) -> tuple[Part | None, Part | None]:
        return self.runs[at - 1].parts[-1] if at else None, self.runs[at].parts[0] if at < len(
            self.runs
        ) else None


def fixed_paths(
    problem: Problem, plan: Plan, is_wanted: Callable[[Train], bool] = lambda _: True
) -> list[Path]:
    """Trains that others must keep clear of."""
    usage = Usage(plan)
    return [_fixed_path(problem, usage, train) for train in plan.timetable if is_wanted(train)]


def _fixed_path(problem: Problem, usage: Usage, train: Train) -> Path:
    stays = [
        Stay(visit, ORIGIN.after(visit.from_s), ORIGIN.after(visit.to_s), [_as_it_is(usage, visit)],
             problem.choice(1), is_fixed=True)
        for visit in usage.visits_of(train)
    ]  # fmt: skip
    return Path(train, stays)


def new_path(
    problem: Problem, usage: Usage, draft: Train, first_s: float, last_s: float, wait_s: float
) -> Path:
    """It leaves from `first_s` to `last_s`, and loses at most `wait_s` against its `draft`."""
    stays, start_s = [], draft.first.leaves_s

    def moment(draft_s: float, late_s: float) -> Moment:
        return problem.moment(first_s + draft_s - start_s, last_s + draft_s - start_s + late_s)

    for visit in usage.visits_of(draft):
        arrives = moment(visit.from_s, wait_s if visit.came else 0.0)
        leaves = moment(visit.to_s, wait_s) if visit.came and visit.goes else arrives
        handlings = _handlings(usage, visit)
        stays.append(Stay(visit, arrives, leaves, handlings, problem.choice(len(handlings))))
    path = Path(draft, stays, list(section_runs(usage.plan.running, draft)), is_new=True)
    for at, run in enumerate(path.runs):
        _require_run(problem, path, at, partial(operator.add, run.planned_s))
    _require_stops(problem, path)
    problem.require(between(path.leaves, path.arrives, 0.0, draft.last.due_s - start_s + wait_s))
    return path


def movable_path(problem: Problem, usage: Usage, train: Train, reach_s: tuple[float, float] | None) -> Path:
    """Each of its times may be so much earlier, or so much later. With no reach it keeps its tracks too."""
    stays, is_pinned, (earlier_s, later_s) = [], reach_s is None, reach_s or (0.0, 0.0)

    def moment(time_s: float) -> Moment:
        return problem.moment(max(time_s - earlier_s, 0.0), time_s + later_s, time_s)

    for visit in usage.visits_of(train):
        arrives, now = moment(visit.from_s), _as_it_is(usage, visit)
        passes = visit.came and visit.goes
        leaves = moment(visit.to_s) if passes else arrives.after(visit.to_s - visit.from_s)
        others = [each for each in _handlings(usage, visit) if not is_pinned or each[:2] == now[:2]]
        keeps = now[:2] in [each[:2] for each in others] or _fits(visit, now) or not others
        handlings = list(dict.fromkeys([now] * keeps + sorted(others, key=lambda each: each[:2] != now[:2])))
        stays.append(Stay(visit, arrives, leaves, handlings, problem.choice(len(handlings)), is_pinned))
    path = Path(train, stays, list(section_runs(usage.plan.running, train)))
    as_one = {} if any(running_time_findings(usage, train)) else _rigid_spans(problem, path)
    for at in range(len(path.runs)):
        _require_run(problem, path, at, _least_of_a_timetabled_run(usage, path, at), as_one.get(at))
    _require_stops(problem, path)
    return path


def _as_it_is(usage: Usage, visit: Visit) -> Handling:
    assert visit.takes
    let_in = usage.is_let_in(visit) and _can_be_let_in(visit, visit.takes)
    track, stops = visit.track or visit.takes, visit.call.stops or not (visit.came and visit.goes)
    return Handling(track, stops, let_in, visit.takes if visit.takes != track else None)


def _handlings(usage: Usage, visit: Visit) -> list[Handling]:
    """Best first. A train that was to run through may also be stopped."""
    place, train, stops = visit.place, visit.train, _as_it_is(usage, visit).stops
    direction = visit.came.entry_end.opposite if visit.came else train.first_direction
    tracks = usage.plan.track_plan.tracks(train, visit.call, direction)
    if stops and train.has_passengers:
        tracks = [
            each for each in tracks if each in place.platforms and _fits(visit, Handling(each, True))
        ] or tracks
    handlings = (
        Handling(track, stopping, let_in, led_to)
        for stopping in dict.fromkeys((stops, True))
        for track in tracks
        for led_to in dict.fromkeys((_set_aside_for(visit, track), None))
        for let_in in dict.fromkeys((False, _can_be_let_in(visit, track)))
    )
    return [each for each in handlings if _fits(visit, each)]


def _set_aside_for(visit: Visit, track: str) -> str | None:
    place, end = visit.place, visit.came and visit.came.entry_end
    return (
        place.throats[end].normal
        if end and place.throats_assumed and place.leads_elsewhere(track, end)
        else None
    )


def _fits(visit: Visit, handling: Handling) -> bool:
    return not handling.stops or visit.place.fits(handling.track, visit.train.vehicle.length_m)


def _can_be_let_in(visit: Visit, track: str) -> bool:
    if visit.came is None or visit.place.throats[visit.came.entry_end].points is not Points.HAND:
        return False
    return visit.place.needs_working(track, visit.came.entry_end, entering=True)


def _least_of_a_timetabled_run(usage: Usage, path: Path, at: int) -> Callable[[float], float]:
    """A run gives up only what it has beyond the supplement. One that cannot be kept gets its least time,
    with no halt left sooner than the timetable says.
    """
    run, start, end = path.runs[at], *(_as_it_is(usage, each.visit) for each in path.stays[at : at + 2])
    lost_now_s, leaves_s = (
        (path.lost(at, start).out_s, path.lost(at + 1, end).in_s),
        run.parts[0].start.leaves_s,
    )
    needs_s = run.held(leaves_s, 0.0, *lost_now_s)[1] - leaves_s

    def least_s(lost_s: float) -> float:
        if lost_s > sum(lost_now_s) or needs_s - run.timetabled_s >= ROUNDING_S:
            return max(needs_s + lost_s - sum(lost_now_s), min(run.timetabled_s, run.planned_s + lost_s))
        return min(run.timetabled_s, run.planned_s + lost_s)

    return least_s


def _require_run(
    problem: Problem, path: Path, at: int, least_s: Callable[[float], float], as_one: int | None = None
) -> None:
    start, end = path.stays[at : at + 2]
    outs, ins = defaultdict[float, list[int]](list), defaultdict[float, list[int]](list)
    for value, handling in enumerate(start.handlings):
        outs[path.lost(at, handling).out_s].append(value)
    for value, handling in enumerate(end.handlings):
        ins[path.lost(at + 1, handling).in_s].append(value)
    free: list[Condition] = [] if as_one is None else [pick(as_one, [1])]
    ways = [
        [pick(start.choice, outs[out_s]), pick(end.choice, ins[in_s]), *free,
         gap(start.leaves, end.arrives, least_s(out_s + in_s))]
        for out_s, in_s in itertools.product(outs, ins)
    ]  # fmt: skip
    times_s = [least_s(out_s + in_s) for out_s, in_s in itertools.product(outs, ins)]
    now_s = [] if path.is_new else [path.runs[at].timetabled_s]
    if as_one is not None:
        same = between(start.leaves, end.arrives, now_s[0], now_s[0])
        ways.insert(0, [pick(as_one, [0]), pick(start.choice, [0]), pick(end.choice, [0]), *same])
        times_s += now_s
    problem.require(*ways)
    if times_s:
        problem.require(
            between(start.leaves, end.arrives, min(times_s), max(times_s + now_s) + MOST_STRETCH_S)
        )


def _require_stops(problem: Problem, path: Path) -> None:
    """A stop of a train without passengers may be there for its work, and so is never cut."""
    for at, stay in enumerate(path.stays[1:-1], start=1):
        now_s = stay.visit.to_s - stay.visit.from_s
        can_be_cut = path.train.has_passengers and not path.is_new
        least_s = min(now_s, LEAST_STOP_S + CHANGE_CAB_S * path.turns_at(at)) if can_be_cut else now_s
        problem.require([gap(stay.arrives, stay.leaves, least_s)])
        if not stay.visit.call.stops:
            problem.require(
                [stay.where(lambda each: not each.stops), gap(stay.leaves, stay.arrives, -now_s)],
                [stay.where(lambda each: each.stops), gap(stay.arrives, stay.leaves, LEAST_STOP_S)],
            )


def _estimated_spans(stays: list[Stay]) -> Iterator[list[Stay]]:
    """Each row of dopravny that the timetable gives no time at, with the timed one at either end."""
    timed = [at for at, stay in enumerate(stays) if not stay.visit.call.estimated]
    return (stays[start : end + 1] for start, end in itertools.pairwise(timed) if end > start + 1)


def _rigid_spans(problem: Problem, path: Path) -> dict[int, int]:
    """For each run in such a span, the choice between moving the span as one and timing it anew."""
    return {
        path.stays.index(stay): choice
        for span in _estimated_spans(path.stays)
        for choice in [problem.choice(2)]
        for stay in span[:-1]
    }


def _moves_as_one(span: list[Stay], solution: Solution, handlings: list[Handling]) -> bool:
    moments = [each for start, end in itertools.pairwise(span) for each in (start.leaves, end.arrives)]
    unchanged = all(each == stay.handlings[0] for stay, each in zip(span, handlings, strict=False))
    return unchanged and len({solution.steps[each.unknown] for each in moments}) == 1


def _call(stay: Stay, handling: Handling, solution: Solution, every_track: bool) -> Call:
    visit, call = stay.visit, stay.visit.call
    arrives_s, leaves_s = solution.time_s(stay.arrives), solution.time_s(stay.leaves)
    if leaves_s - arrives_s == visit.to_s - visit.from_s:
        call = call.later_by(arrives_s - visit.from_s)
    else:
        call = replace(call, arrival_s=arrives_s, departure_s=leaves_s)
    if visit.came and visit.goes:
        call = replace(call, stops=handling.stops)
    return (
        replace(call, track=handling.track)
        if every_track or handling.track != (visit.track or visit.takes)
        else call
    )


def whole_steps_s(seconds: float) -> float:
    return STEP_S * math.ceil(seconds / STEP_S - 1e-9)
