"""One day, from grant to grant.

Once a train is granted something, the times at which it will leave, arrive and free each resource follow
from running times and intervals. So each step finds the request that can be granted soonest, the older of
two, and books its times. A grant after which some unit could not finish is put off.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple, Self

from d3_rules.asking import ASKS_BEFORE_S, ON_DUTY_BEFORE_S
from dispatching.deadlock_guard import Effort, Proof, Unit
from dispatching.forecast.hop import Hop
from dispatching.forecast.network import Duty, Network
from radioblock.line.model import Dopravna, Span
from radioblock.timetable.workings import TURNAROUND_S

CONFIRMING_S = 20.0
BRAKES_BEFORE_S = 25.0
"""A train that is to pass slows down unless it has its next permission this long before."""


class Asks(Enum):
    LOGIN = auto()
    DEPARTURE = auto()
    ENTRY = auto()
    """It has the section, up to the board."""


class Cause(StrEnum):
    CROSSING = "crossing"
    FOLLOWING = "following"
    UNIT = "unit"


class Wait(NamedTuple):
    place: Dopravna
    hop: Hop
    other: Hop
    cause: Cause
    seconds: float


class Passed(NamedTuple):
    """How a hop was run."""

    left_s: float
    arrived_s: float
    from_track: int
    track: int


@dataclass(slots=True)
class Runner:
    """A unit on duty."""

    duty: Duty
    asks: Asks
    asks_s: float
    ready_s: float
    """When it could leave for its next hop."""
    at: int = 0
    track: int = -1
    unit: Unit | None = None
    left_s: float = 0.0
    arrives_s: float = 0.0
    """When it will arrive, if it does not have to wait at the board."""
    frees: tuple[int, ...] = ()
    """What its arrival frees."""
    from_track: int = -1
    unsafe: tuple[int, ...] = ()
    """The tracks that it has been refused since the last grant."""
    held_s: float = -math.inf
    """A dispatcher holds it until then, or until another train is granted something."""
    turned_s: float = -math.inf
    """When its unit can start another train."""
    ready_known_s: float = -math.inf
    """From when a dispatcher can know `ready_s`, which may have a starting delay in it."""

    @property
    def hop(self) -> Hop:
        return self.duty.hops[self.at]


class Day:
    lead_s = ASKS_BEFORE_S
    """How long before its time a standing train's request is granted."""

    def __init__(self, network: Network, delay_s: Callable[[str], float]) -> None:
        """`delay_s` gives each train's starting delay. The day has no units until they are called."""
        self.network, self._delay_s = network, delay_s
        self._dispatch_s = network.plan.practice.times.dispatch_s
        self.now_s = -math.inf
        self.restrictions: tuple[Span, ...] = ()
        """The temporary speed restrictions, which are taken to last."""
        self.free_s = [-math.inf] * len(network.resources)
        self._holder: list[Hop | None] = [None] * len(network.resources)
        self._since_s = [math.inf] * len(network.resources)
        """For a track, when its train came in from the line."""
        self.runners: list[Runner] = []
        self._to_come: list[tuple[float, str, Duty, float]] = []
        """The duties not yet begun, as a heap, each with when its train is ready and when its unit is."""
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
        return [runner.hop.train.number for runner in self.runners]

    def call(self, duty: Duty, *, after: str | None = None, from_s: float = -math.inf) -> None:
        """`after` is the train that brings its unit."""
        if after:
            self._awaiting_unit[after] = duty
        else:
            ready_s = max(self._ready_s(duty.hops[0]), from_s)
            heapq.heappush(self._to_come, (ready_s, duty.hops[0].train.number, duty, from_s))

    def run(self, until_s: float = math.inf) -> None:
        while True:
            best, best_s, best_track = None, math.inf, -1
            for runner in self.runners:
                if runner.asks_s <= best_s:
                    time_s, track = self._soonest(runner)
                    if time_s < best_s or (best and time_s == best_s and runner.asks_s < best.asks_s):
                        best, best_s, best_track = runner, time_s, track
            if self._to_come and self._to_come[0][0] - ON_DUTY_BEFORE_S <= min(best_s, until_s):
                ready_s, _, duty, _ = heapq.heappop(self._to_come)
                self.runners.append(Runner(duty, Asks.LOGIN, ready_s - ON_DUTY_BEFORE_S, ready_s))
            elif best is None or best_s > until_s:
                return
            else:
                self.now_s = best_s
                self._grant(best, best_track)

    def _soonest(self, runner: Runner) -> tuple[float, int]:
        """When its request can be granted, and onto which track."""
        free_s, hop = self.free_s, runner.hop
        time_s = max(runner.asks_s, runner.held_s, self.now_s)
        if runner.asks is Asks.ENTRY:
            return max([time_s, *(free_s[each] for each in hop.entering + hop.turn)]), runner.track
        if runner.asks is Asks.DEPARTURE:
            for each in hop.needs:
                time_s = max(time_s, free_s[each])
            for passed in hop.through:
                time_s = max(time_s, min(free_s[each] for each in passed))
            if hop.end is hop.start:
                return time_s, runner.track
        best_s, best = math.inf, -1
        for track in self.tracks_for(runner):
            if track not in runner.unsafe and (then_s := max(time_s, free_s[track])) < best_s:
                best_s, best = then_s, track
        return best_s, best

    def _grant(self, runner: Runner, track: int) -> None:
        if runner.asks is Asks.ENTRY:
            self._reconsider_track(runner)
            self.enter(runner)
        elif not self._prove_safe(self._units_after(runner, track)):
            runner.unsafe += (track,)
        elif runner.asks is Asks.LOGIN:
            self.stand(runner, track, arrived=False)
            runner.asks, runner.asks_s = Asks.DEPARTURE, max(runner.ready_s - self.lead_s, self.now_s)
        else:
            at_once = self._enters_at_once(runner, track)
            self.depart(runner, track, self._leaving_s(runner, track))
            if at_once:
                self._reconsider_track(runner)
                self.enter(runner)

    def tracks_for(self, runner: Runner) -> list[int]:
        """The tracks that would do for the runner's request, best first."""
        return runner.duty.tracks if runner.asks is Asks.LOGIN else runner.hop.tracks

    def _enters_at_once(self, runner: Runner, track: int) -> bool:
        hop = runner.hop
        return not hop.enters_second and all(self.free_s[each] <= self.now_s for each in hop.turn)

    def _asks_s(self, before: Hop, hop: Hop, arrived_s: float) -> float:
        return max(hop.leaves_s - self.lead_s, arrived_s + before.asks_onward_s)

    def _reconsider_track(self, runner: Runner) -> None:
        """A train at a board is only sure of some track. Whoever enters first has the choice."""
        hop, kept = runner.hop, runner.track
        if hop.end is hop.start:
            return
        for track in itertools.takewhile(kept.__ne__, self.tracks_for(runner)):
            at_a_board = (each for each in self.runners if each.track == track and each.asks is Asks.ENTRY)
            other = next(at_a_board, None)
            if (other and kept in other.hop.tracks) or self.free_s[track] <= self.now_s:
                swaps = [(runner, track), (other, kept)] if other else [(runner, track)]
                units = {id(each): each.hop.units[taken] for each, taken in swaps}
                if self._prove_safe([units.get(id(each), each.unit) for each in self.runners]):
                    self.free_s[kept] = self.now_s
                    for each, taken in swaps:
                        each.track, each.unit = taken, each.hop.units[taken]
                        self._hold(each.hop, taken)
                        self._since_s[taken] = math.inf
                    return

    def _units_after(self, runner: Runner, track: int) -> list[Unit | None]:
        unit = (runner.duty if runner.asks is Asks.LOGIN else runner.hop).units[track]
        return [unit, *(each.unit for each in self.runners if each is not runner)]

    def _proof_for(self, units: list[Unit | None]) -> Proof | None:
        return self.network.lookahead.prove_safe(frozenset(filter(None, units)), self._proof, self.effort)

    def _prove_safe(self, units: list[Unit | None]) -> bool:
        if not (proof := self._proof_for(units)):
            return False
        self._proof = proof
        for each in self.runners:
            each.unsafe = ()
        return True

    def stand(self, runner: Runner, track: int | None, *, arrived: bool) -> None:
        """Puts it on a track at the start of its hop, or at the end if it has `arrived`."""
        done = runner.at + arrived
        runner.track = self.network.nowhere if track is None else track
        runner.unit = (runner.duty.hops[done - 1] if done else runner.duty).units.get(runner.track)
        self._hold(runner.hop, runner.track)
        self._since_s[runner.track] = self.now_s if done else math.inf

    def _leaving_s(self, runner: Runner, track: int) -> float:
        hop, now_s = runner.hop, self.now_s
        if now_s <= runner.ready_s - BRAKES_BEFORE_S and hop.runs_through_from(runner.track):
            return runner.ready_s
        left_s = max(runner.ready_s, now_s + self._dispatch_s)
        if now_s > runner.asks_s and left_s > runner.ready_s:
            awaited = max((*hop.needs, track), key=self.free_s.__getitem__)
            other = self._holder[awaited] if self.free_s[awaited] == now_s else self._last
            unhindered_s = max(runner.ready_s, runner.asks_s + self._dispatch_s)
            self._record_wait(hop, hop.start, other, left_s - unhindered_s)
        if hop.flying:
            stopping_s = runner.duty.hops[runner.at - 1].parts[-1].stopping_s
            left_s = max(left_s, runner.ready_s + stopping_s) + hop.parts[0].starting_s
        return left_s

    def depart(self, runner: Runner, track: int, left_s: float) -> None:
        hop, free_s = runner.hop, self.free_s
        through = [min(passed, key=lambda each: max(free_s[each], self.now_s)) for passed in hop.through]
        behind = [*hop.leaving, *[runner.track] * (track != runner.track)]
        self._hold(hop, *hop.way, *through, *behind, track)
        self._since_s[track] = math.inf
        points_s = hop.parts[0].points_out_s if runner.track in hop.thrown_out else 0.0
        if not hop.reports:
            for each in behind:
                free_s[each] = max(left_s + points_s + hop.clearing_s, self.now_s)
        runner.frees = (*hop.way, *through, *(behind if hop.reports else ()))
        runner.from_track, runner.track, runner.unit = runner.track, track, hop.units[track]
        points_s += sum(passed[each] for passed, each in zip(hop.through, through, strict=True))
        runner.left_s, runner.arrives_s = left_s, hop.arrives_s(left_s + points_s, self.restrictions)
        runner.asks, runner.asks_s = Asks.ENTRY, runner.arrives_s + hop.asks_entry_s
        self._last = hop

    def enter(self, runner: Runner) -> None:
        hop, track = runner.hop, runner.track
        arrived_s = self._arriving_s(runner)
        # Hand points are confirmed normal only once the train stands.
        freed_s = arrived_s + max(hop.release_s, CONFIRMING_S if track in hop.thrown_in else -math.inf)
        for each in (*runner.frees, *hop.entering, *hop.turn):
            self.free_s[each], self._holder[each] = max(freed_s, self.now_s), hop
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
        following = runner.hop
        if following.begins:
            runner.ready_s = self._turned_round_s(following, hop, arrived_s)
            runner.asks_s, runner.ready_known_s = runner.ready_s - self.lead_s, runner.ready_s - ASKS_BEFORE_S
            runner.turned_s = arrived_s + TURNAROUND_S
        else:
            runner.ready_s = arrived_s + following.dwell_s
            if not following.flying:
                runner.ready_s = max(runner.ready_s, following.leaves_s)
            runner.asks_s = self._asks_s(hop, following, arrived_s)
            if following.direction is not hop.parts[-1].direction:
                runner.asks_s = max(runner.asks_s, arrived_s)
        runner.asks = Asks.DEPARTURE

    def _arriving_s(self, runner: Runner) -> float:
        """At hand points the crew of a train that is there lets it in. Otherwise its own crew works them."""
        hop, due_s = runner.hop, runner.arrives_s
        thrown = runner.track in hop.thrown_in
        arrived_s = max(due_s, self.now_s + hop.running_in_s)
        other = self._holder[hop.turn[0]] if hop.turn else None
        for track in self.network.tracks_at[hop.end] if hop.hand_points else ():
            if self._since_s[track] < math.inf and self.free_s[track] > due_s:
                arrived_s = max(arrived_s, self._since_s[track] + hop.ipv_s[thrown])
                thrown, other = False, self._holder[track]
                break
        self._record_wait(hop, hop.end, other, arrived_s - due_s)
        return arrived_s + (hop.parts[-1].points_in_s if thrown else 0.0)

    def _stable(self, runner: Runner, hop: Hop, arrived_s: float) -> None:
        self.runners.remove(runner)
        self.free_s[runner.track] = max(arrived_s + max(hop.release_s, 0.0), self.now_s)
        if duty := self._awaiting_unit.pop(hop.train.number, None):
            self._turned_round_s(duty.hops[0], hop, arrived_s)
            self.call(duty, from_s=arrived_s + TURNAROUND_S)

    def _turned_round_s(self, hop: Hop, before: Hop, arrived_s: float) -> float:
        ready_s, turned_s = self._ready_s(hop), arrived_s + TURNAROUND_S
        if turned_s > ready_s:
            self.waits.append(Wait(hop.start, hop, before, Cause.UNIT, turned_s - ready_s))
        return max(ready_s, turned_s)

    def _ready_s(self, hop: Hop) -> float:
        return hop.leaves_s + self._delay_s(hop.train.number)

    def _hold(self, hop: Hop, *resources: int) -> None:
        for each in resources:
            self.free_s[each], self._holder[each] = math.inf, hop

    def _record_wait(self, hop: Hop, place: Dopravna, other: Hop | None, seconds: float) -> None:
        if other and seconds > 0:
            cause = Cause.FOLLOWING if other.direction is hop.direction else Cause.CROSSING
            self.waits.append(Wait(place, hop, other, cause, seconds))
