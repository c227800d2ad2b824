"""One day, from grant to grant.

Once a train is granted something, the times at which it will leave, arrive and free each resource follow
from running times and intervals. So each step finds the request that can be granted soonest, the older of
two, and books its times. A grant after which some unit could not finish is put off.
"""

from collections.abc import Callable
from enum import StrEnum
from heapq import heappop, heappush
from math import inf
from typing import Final, Self

from d3_rules.asking import ASKS_BEFORE_S, ON_DUTY_BEFORE_S
from dispatching.deadlock_guard import Effort, Proof
from dispatching.forecast.hop import Hop
from dispatching.forecast.network import Network
from dispatching.forecast.proofs import NO_UNIT
from dispatching.forecast.runner import DEPARTURE, ENTRY, LOGIN, Duty, Runner
from radioblock.line.model import Dopravna, Span
from radioblock.timetable.workings import TURNAROUND_S

CONFIRMING_S: Final = 20.0
BRAKES_BEFORE_S: Final = 25.0
"""A train that is to pass slows down unless it has its next permission this long before."""


class Cause(StrEnum):
    CROSSING = "crossing"
    FOLLOWING = "following"
    UNIT = "unit"


class Wait:
    def __init__(self, place: Dopravna, hop: Hop, other: Hop, cause: Cause, seconds: float) -> None:
        self.place = place
        self.hop = hop
        self.other = other
        self.cause = cause
        self.seconds = seconds


class Passed:
    """How a hop was run."""

    def __init__(self, left_s: float, arrived_s: float, from_track: int, track: int) -> None:
        self.left_s = left_s
        self.arrived_s = arrived_s
        self.from_track = from_track
        self.track = track


class Day:
    def __init__(self, network: Network, delay_s: Callable[[str], float]) -> None:
        """`delay_s` gives each train's starting delay. The day has no units until they are called."""
        self.network, self._delay_s, self._proofs = network, delay_s, network.proofs
        self._dispatch_s = network.dispatch_s
        self.lead_s = ASKS_BEFORE_S
        """How long before its time a standing train's request is granted."""
        self.now_s = -inf
        self.restrictions: tuple[Span, ...] = ()
        """The temporary speed restrictions, which are taken to last."""
        resources = len(network.resources)
        self.free_s = [-inf] * resources
        self._holder: list[Hop | None] = [None] * resources
        self._since_s = [inf] * resources
        """For a track, when its train came in from the line."""
        self.runners: list[Runner] = []
        self._to_come: list[tuple[float, str, Duty, float]] = []
        """The duties not yet begun, as a heap, each with when its train is ready and when its unit is."""
        self._next_duty_s = inf
        """When the first of those begins."""
        self._awaiting_unit: dict[str, Duty] = {}
        self._proof: Proof = ()
        self.effort = Effort()
        """Once it is spent, a train goes on only where that is plainly safe."""
        self._last: Hop | None = None
        self.passed: dict[Hop, Passed] = {}
        self.waits: list[Wait] = []

    def run_all(self) -> Self:
        for duty in self.network.duties:
            self.call(duty, after=duty.working.unit_from)
        self.run()
        return self

    @property
    def stuck(self) -> list[str]:
        """After a run to the end, the trains that could not go on."""
        return [runner.hop.number for runner in self.runners]

    def call(self, duty: Duty, *, after: str | None = None, from_s: float = -inf) -> None:
        """`after` is the train that brings its unit."""
        if after:
            self._awaiting_unit[after] = duty
        else:
            self._schedule(duty, max(self._ready_s(duty.hops[0]), from_s), from_s)

    def _schedule(self, duty: Duty, ready_s: float, from_s: float) -> None:
        heappush(self._to_come, (ready_s, duty.hops[0].number, duty, from_s))
        self._next_duty_s = self._to_come[0][0] - ON_DUTY_BEFORE_S

    def run(self, until_s: float = inf) -> None:
        while self.step(until_s):
            pass

    def step(self, until_s: float) -> bool:
        """Begins the next duty, or deals with the next request. False if there is neither by then."""
        best: Runner | None = None
        best_s = inf
        for runner in self.runners:
            if runner.asks_s <= best_s:
                time_s = self._soonest_s(runner)
                if time_s < best_s or (time_s == best_s and best is not None and runner.asks_s < best.asks_s):
                    best, best_s = runner, time_s
        if self._next_duty_s <= best_s and self._next_duty_s <= until_s and self._to_come:
            self._begin_duty()
        elif best is None or best_s > until_s:
            return False
        else:
            track = self._track_at(best, best_s)
            self.now_s = best_s
            self._grant(best, track)
        return True

    def _begin_duty(self) -> None:
        ready_s, _, duty, _ = heappop(self._to_come)
        self.runners.append(Runner(duty, LOGIN, self._next_duty_s, ready_s))
        self._next_duty_s = self._to_come[0][0] - ON_DUTY_BEFORE_S if self._to_come else inf

    def _soonest_s(self, runner: Runner) -> float:
        """When its request can be granted."""
        free_s, hop, asks = self.free_s, runner.hop, runner.asks
        time_s = runner.asks_s if runner.asks_s > self.now_s else self.now_s
        if runner.held_s > time_s:
            time_s = runner.held_s
        if asks is LOGIN:
            return self._one_free_s(runner.duty.tracks, runner.unsafe, time_s)
        for each in hop.needs if asks is DEPARTURE else hop.needs_to_enter:
            if free_s[each] > time_s:
                time_s = free_s[each]
        if asks is ENTRY:
            return time_s
        for tracks in hop.tracks_through:
            time_s = self._one_free_s(tracks, (), time_s)
        return time_s if hop.end is hop.start else self._one_free_s(hop.tracks, runner.unsafe, time_s)

    def _one_free_s(self, tracks: list[int], unsafe: tuple[int, ...], from_s: float) -> float:
        """The first moment from `from_s` on at which one of these tracks is free."""
        soonest_s = inf
        for track in tracks:
            free_s = self.free_s[track]
            if free_s < soonest_s and not (unsafe and track in unsafe):
                if free_s <= from_s:
                    return from_s
                soonest_s = free_s
        return soonest_s

    def _track_at(self, runner: Runner, time_s: float) -> int:
        """The best track for a request that can be granted then."""
        if runner.asks is LOGIN or (runner.asks is DEPARTURE and runner.hop.end is not runner.hop.start):
            for track in self.tracks_for(runner):
                if self.free_s[track] <= time_s and not (runner.unsafe and track in runner.unsafe):
                    return track
        return runner.track

    def _grant(self, runner: Runner, track: int) -> None:
        if runner.asks is ENTRY:
            self._reconsider_track(runner)
            self.enter(runner)
        elif not self._prove_safe(self._units_after(runner, track)):
            runner.unsafe += (track,)
        elif runner.asks is LOGIN:
            self.stand(runner, track, arrived=False)
            runner.asks, runner.asks_s = DEPARTURE, max(runner.ready_s - self.lead_s, self.now_s)
        else:
            at_once = self._enters_at_once(runner, track)
            self.depart(runner, track, self._leaving_s(runner, track))
            if at_once:
                self._reconsider_track(runner)
                self.enter(runner)

    def tracks_for(self, runner: Runner) -> list[int]:
        """The tracks that would do for the runner's request, best first."""
        return runner.duty.tracks if runner.asks is LOGIN else runner.hop.tracks

    def _enters_at_once(self, runner: Runner, track: int) -> bool:
        hop = runner.hop
        return not hop.turn or (not hop.enters_second and self.free_s[hop.turn[0]] <= self.now_s)

    def _asks_s(self, before: Hop, hop: Hop, arrived_s: float) -> float:
        return max(hop.leaves_s - self.lead_s, arrived_s + before.asks_onward_s)

    def _reconsider_track(self, runner: Runner) -> None:
        """A train at a board is only sure of some track. Whoever enters first has the choice."""
        if runner.hop.has_a_choice:
            for track in self.tracks_for(runner):
                if track == runner.track or self._change_track(runner, track):
                    return

    def _change_track(self, runner: Runner, track: int) -> bool:
        """It takes a track that is free, or swaps with the train at a board for which that is kept."""
        kept, other = runner.track, self._at_a_board_for(track)
        if self.free_s[track] > self.now_s and (other is None or kept not in other.hop.tracks):
            return False
        units = runner.hop.units[track]
        for each in self.runners:
            if each is not runner:
                units |= each.hop.units[kept] if each is other else each.unit
        if not self._prove_safe(units):
            return False
        self.free_s[kept] = self.now_s
        self._keep(runner, track)
        if other is not None:
            self._keep(other, kept)
        return True

    def _at_a_board_for(self, track: int) -> Runner | None:
        for runner in self.runners:
            if runner.track == track and runner.asks is ENTRY:
                return runner
        return None

    def _keep(self, runner: Runner, track: int) -> None:
        """Keeps this track for it at the end of its hop."""
        runner.track, runner.unit = track, runner.hop.units[track]
        self.free_s[track], self._holder[track], self._since_s[track] = inf, runner.hop, inf

    def _units_after(self, runner: Runner, track: int) -> int:
        units = runner.duty.units[track] if runner.asks is LOGIN else runner.hop.units[track]
        for each in self.runners:
            if each is not runner:
                units |= each.unit
        return units

    def _prove_safe(self, units: int) -> bool:
        proof = self._proofs.prove_safe(units, self._proof, self.effort)
        if not proof:
            return False
        self._proof = proof
        for each in self.runners:
            each.unsafe = ()
        return True

    def stand(self, runner: Runner, track: int | None, *, arrived: bool) -> None:
        """Puts it on a track at the start of its hop, or at the end if it has `arrived`."""
        done = runner.at + arrived
        units = runner.duty.hops[done - 1].units if done else runner.duty.units
        runner.track = self.network.nowhere if track is None else track
        runner.unit = units.get(runner.track, NO_UNIT)
        self.free_s[runner.track], self._holder[runner.track] = inf, runner.hop
        self._since_s[runner.track] = self.now_s if done else inf

    def _leaving_s(self, runner: Runner, track: int) -> float:
        hop, now_s, ready_s = runner.hop, self.now_s, runner.ready_s
        if hop.flying and now_s <= ready_s - BRAKES_BEFORE_S and hop.runs_through_from(runner.track):
            return ready_s
        left_s = max(ready_s, now_s + self._dispatch_s)
        if now_s > runner.asks_s and left_s > ready_s:
            unhindered_s = max(ready_s, runner.asks_s + self._dispatch_s)
            self._record_wait(hop, hop.start, self._awaited(hop, track), left_s - unhindered_s)
        if hop.flying:
            left_s = max(left_s, ready_s + hop.stopping_s) + hop.starting_s
        return left_s

    def _awaited(self, hop: Hop, track: int) -> Hop | None:
        """The hop that has just freed what this one needs, or else the last to be granted."""
        last = hop.needs[0]
        for each in hop.needs:
            if self.free_s[each] > self.free_s[last]:
                last = each
        if self.free_s[track] > self.free_s[last]:
            last = track
        return self._holder[last] if self.free_s[last] == self.now_s else self._last

    def depart(self, runner: Runner, track: int, left_s: float) -> None:
        hop, from_track, free_s, holder = runner.hop, runner.track, self.free_s, self._holder
        runner.frees = ()
        through_s = self._take_tracks_through(runner) if hop.through else 0.0
        for each in hop.way:
            free_s[each], holder[each] = inf, hop
        self._keep(runner, track)
        points_s = hop.parts[0].points_out_s if from_track in hop.thrown_out else 0.0
        cleared_s = inf if hop.reports else max(left_s + points_s + hop.clearing_s, self.now_s)
        for each in hop.leaving:
            free_s[each], holder[each] = cleared_s, hop
        if from_track != track:
            free_s[from_track], holder[from_track] = cleared_s, hop
            if hop.reports:
                runner.frees += (from_track,)
        runner.from_track, runner.left_s = from_track, left_s
        runner.arrives_s = hop.arrives_s(left_s + (points_s + through_s), self.restrictions)
        runner.asks, runner.asks_s = ENTRY, runner.arrives_s + hop.asks_entry_s
        self._last = hop

    def _take_tracks_through(self, runner: Runner) -> float:
        """It takes a track in each dopravna that it passes. Gives what their points cost it."""
        hop, points_s = runner.hop, 0.0
        for index, tracks in enumerate(hop.tracks_through):
            soonest_s = self._one_free_s(tracks, (), self.now_s)
            for track in tracks:
                if self.free_s[track] <= soonest_s:
                    runner.frees += (track,)
                    points_s += hop.through[index][track]
                    break
        for track in runner.frees:
            self.free_s[track], self._holder[track] = inf, hop
        return points_s

    def enter(self, runner: Runner) -> None:
        hop, track, free_s, holder = runner.hop, runner.track, self.free_s, self._holder
        arrived_s = self._arriving_s(runner)
        # Hand points are confirmed normal only once the train stands.
        release_s = max(hop.release_s, CONFIRMING_S) if track in hop.thrown_in else hop.release_s
        freed_s = max(arrived_s + release_s, self.now_s)
        for each in hop.frees:
            free_s[each], holder[each] = freed_s, hop
        for each in runner.frees:
            free_s[each], holder[each] = freed_s, hop
        self._since_s[track] = arrived_s
        self.passed[hop] = Passed(runner.left_s, arrived_s, runner.from_track, track)
        self.go_on(runner, arrived_s)

    def go_on(self, runner: Runner, arrived_s: float) -> None:
        """Readies a runner that has arrived for its next hop, or stables it after its last."""
        hop = runner.hop
        runner.at += 1
        if runner.at == len(runner.duty.hops):
            self._stable(runner, hop, arrived_s)
            return
        following = runner.hop = runner.duty.hops[runner.at]
        if following.begins:
            runner.ready_s = self._turned_round_s(following, hop, arrived_s)
            runner.asks_s, runner.ready_known_s = runner.ready_s - self.lead_s, runner.ready_s - ASKS_BEFORE_S
            runner.turned_s = arrived_s + TURNAROUND_S
        else:
            runner.ready_s = arrived_s + following.dwell_s
            if not following.flying and following.leaves_s > runner.ready_s:
                runner.ready_s = following.leaves_s
            runner.asks_s = self._asks_s(hop, following, arrived_s)
            if following.turns:
                runner.asks_s = max(runner.asks_s, arrived_s)
        runner.asks = DEPARTURE

    def _arriving_s(self, runner: Runner) -> float:
        """At hand points the crew of a train that is there lets it in. Otherwise its own crew works them."""
        hop, due_s = runner.hop, runner.arrives_s
        thrown = runner.track in hop.thrown_in
        arrived_s = max(due_s, self.now_s + hop.running_in_s)
        other = self._holder[hop.turn[0]] if hop.turn else None
        if hop.hand_points:
            for track in hop.all_tracks:
                if self._since_s[track] < inf and self.free_s[track] > due_s:
                    arrived_s = max(arrived_s, self._since_s[track] + hop.ipv_s[thrown])
                    thrown, other = False, self._holder[track]
                    break
        if arrived_s > due_s:
            self._record_wait(hop, hop.end, other, arrived_s - due_s)
        return arrived_s + hop.parts[-1].points_in_s if thrown else arrived_s

    def _stable(self, runner: Runner, hop: Hop, arrived_s: float) -> None:
        self.runners.remove(runner)
        self.free_s[runner.track] = max(arrived_s + max(hop.release_s, 0.0), self.now_s)
        duty = self._awaiting_unit.pop(hop.number, None)
        if duty is not None:
            self._schedule(duty, self._turned_round_s(duty.hops[0], hop, arrived_s), arrived_s + TURNAROUND_S)

    def _turned_round_s(self, hop: Hop, before: Hop, arrived_s: float) -> float:
        ready_s, turned_s = self._ready_s(hop), arrived_s + TURNAROUND_S
        if turned_s > ready_s:
            self.waits.append(Wait(hop.start, hop, before, Cause.UNIT, turned_s - ready_s))
        return max(ready_s, turned_s)

    def _ready_s(self, hop: Hop) -> float:
        return hop.leaves_s + self._delay_s(hop.number)

    def _record_wait(self, hop: Hop, place: Dopravna, other: Hop | None, seconds: float) -> None:
        if other is not None and seconds > 0:
            cause = Cause.FOLLOWING if other.direction is hop.direction else Cause.CROSSING
            self.waits.append(Wait(place, hop, other, cause, seconds))
