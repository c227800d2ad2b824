"""A day under a dispatcher who makes choices: who waits for whom, and on which track.

Choices only ever put a grant off, or order the tracks. Whether a grant is safe is decided as on any day.
"""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from d3_rules.asking import ASKS_BEFORE_S, ON_DUTY_BEFORE_S
from d3_rules.times import RULE_BOOK
from dispatching.forecast.day import Asks, Day, Runner
from dispatching.forecast.hop import Hop, Key
from dispatching.forecast.moment import SETTING_S
from dispatching.forecast.network import Duty, Network
from dispatching.search import costs

TRANSFER_S = 120.0
"""Ours: from the arrival of a connection to the departure."""
LOOKS_AGAIN_S = 60.0
LONGEST_HOLD_S = 2_700.0
LATE_S = 60.0


@dataclass(frozen=True, slots=True)
class Choices:
    holds: Mapping[Key, frozenset[Key]] = field(default_factory=dict)
    """A hop is not granted before these others."""
    tracks: Mapping[Key, int] = field(default_factory=dict)

    def holding(self, key: Key, awaited: Key) -> "Choices":
        holds = {**self.holds, key: self.holds.get(key, frozenset()) | {awaited}}
        holds[awaited] = holds.get(awaited, frozenset()) - {key}
        return Choices(holds, self.tracks)

    def freeing(self, key: Key) -> "Choices":
        return Choices({each: held for each, held in self.holds.items() if each != key}, self.tracks)

    def on_track(self, key: Key, track: int) -> "Choices":
        return Choices(self.holds, {**self.tracks, key: track})


class GuidedDay(Day):
    lead_s = RULE_BOOK.dispatch_s + SETTING_S

    def __init__(self, network: Network, delay_s: Callable[[str], float]) -> None:
        super().__init__(network, delay_s)
        self.choices = Choices()
        self.dispatcher: Callable[[GuidedDay, Hop], None] | None = None
        """Is asked before each grant, and may change the choices."""
        self.granted: dict[str, int] = {}
        """For each train that is expected, how far it is permitted."""
        self.arrives_s: dict[Key, float] = {}
        self.penalty_s = 0.0
        self.wants_track_of: list[tuple[Hop, Hop]] = []
        """A hop that found no platform, and the hop that had one."""
        self._not_before_s, self._usual_delay_s = -math.inf, 0.0

    @property
    def cost_s(self) -> float:
        """What the day has cost by `costs.py`, once it has been run to its end."""
        stranded = len(self.runners) + len(self._awaiting_unit)
        return costs.weighted_delay_s(self.passed) + self.penalty_s + costs.STRANDED_S * stranded

    def is_pending(self, key: Key) -> bool:
        return self.granted.get(key[0], math.inf) <= key[1]

    def awaited_by(self, key: Key) -> list[Key]:
        return sorted(filter(self.is_pending, self.choices.holds.get(key, ())))

    def expect(self, duty: Duty) -> None:
        self.granted |= {train.number: 0 for train in duty.working.trains if train.number not in self.granted}

    def call(self, duty: Duty, *, after: str | None = None, from_s: float = -math.inf) -> None:
        self.expect(duty)
        super().call(duty, after=after, from_s=from_s)

    def run_with(self, choices: Choices) -> Self:
        """A copy, run to its end."""
        day = self._copy()
        day.choices = choices
        day.run()
        return day

    def as_believed(self, usual_delay_s: float, horizon_s: float) -> Self:
        """A copy without hindsight. A train that has not yet shown when it is ready gets the usual delay."""
        day, now_s = self._copy(), self.now_s
        day._delay_s = lambda train: 0.0
        day._not_before_s, day._usual_delay_s = now_s + ASKS_BEFORE_S, usual_delay_s
        day._to_come, day._awaiting_unit = [], {}
        timed = [(duty, None, from_s) for _, _, duty, from_s in self._to_come]
        awaiting = [(duty, after, -math.inf) for after, duty in self._awaiting_unit.items()]
        for duty, after, from_s in (*timed, *awaiting):
            if duty.hops[0].leaves_s <= now_s + horizon_s:
                day.call(duty, after=after, from_s=max(from_s, now_s + ON_DUTY_BEFORE_S + usual_delay_s))
            else:
                for train in duty.working.trains:
                    del day.granted[train.number]
        for runner in day.runners:
            if runner.ready_known_s > now_s and runner.asks is Asks.DEPARTURE:
                runner.ready_s = max(day._ready_s(runner.hop), runner.turned_s)
                runner.asks_s = runner.ready_s - self.lead_s
        return day

    @property
    def knowledge(self) -> tuple[int, int, float]:
        """Changes whenever a dispatcher learns something, if only that a train is later still."""
        unsure = [runner.hop for runner in self.runners if runner.ready_known_s > self.now_s]
        overdue = [*unsure, *(duty.hops[0] for _, _, duty, _ in self._to_come)]
        ageing = any(hop.leaves_s < self.now_s + ON_DUTY_BEFORE_S for hop in overdue)
        unknown = len(self._to_come) + len(self._awaiting_unit)
        return unknown, len(unsure), ageing * (self.now_s // (2 * LOOKS_AGAIN_S))

    def depart(self, runner: Runner, track: int, left_s: float) -> None:
        hop = runner.hop
        for other in self.network.crosses.get((hop.train.number, hop.start.name), ()):
            self.penalty_s += costs.MOVED_CROSSING_S * self.is_pending(other.key)
        super().depart(runner, track, left_s)
        self.granted[hop.train.number], self.arrives_s[hop.key] = hop.last, runner.arrives_s
        for each in self.runners:
            each.held_s = -math.inf

    def enter(self, runner: Runner) -> None:
        hop, track = runner.hop, runner.track
        place, call, name = hop.end, hop.parts[-1].end, self.network.track_name(track)
        if call.stops and hop.train.has_passengers:
            self.penalty_s += costs.OTHER_TRACK_S * (call.track is not None and track != hop.tracks[0])
            if name not in place.platforms and track != hop.tracks[0]:
                self.penalty_s += costs.NO_PLATFORM_S
                self.wants_track_of += [(hop, other)] if (other := self._holder[hop.tracks[0]]) else []
        if place.passengers_cross:
            tracks = self.network.tracks_at[place]
            for further in tracks[tracks.index(track) + 1 :]:
                other = self._holder[further]
                there = self._since_s[further] < runner.arrives_s < self.free_s[further]
                self.penalty_s += costs.CUT_OFF_S * bool(there and other and other.train.has_passengers)
        super().enter(runner)

    def connection_s(self, hop: Hop) -> float:
        """Until when it waits for a connection. It does not wait for one that would come too late anyway."""
        connection = hop.parts[0].start.connection
        feeder = connection and self.network.hop_into.get((connection.train, hop.start.name))
        if not (connection and feeder):
            return -math.inf
        latest_s = hop.leaves_s + connection.wait_s - TRANSFER_S
        if self.is_pending(feeder.key):
            return latest_s - feeder.run_s
        arrives_s = self.arrives_s.get(feeder.key, math.inf)
        return arrives_s + TRANSFER_S - self._dispatch_s if arrives_s <= latest_s else -math.inf

    def _grant(self, runner: Runner, track: int) -> None:
        hop = runner.hop
        decides = runner.asks is Asks.DEPARTURE or (runner.asks is Asks.LOGIN and not hop.start.has_loop)
        if decides and runner.asks is Asks.DEPARTURE and (until_s := self.connection_s(hop)) > self.now_s:
            runner.held_s = until_s
            return
        if decides and self.dispatcher and self._proof_for(self._units_after(runner, track)):
            before = self.choices.tracks.get(hop.key)
            self.dispatcher(self, hop)
            if self.choices.tracks.get(hop.key) != before:
                return
        if decides and hop.key in self.choices.holds and self.awaited_by(hop.key):
            if not self.dispatcher:
                runner.held_s = math.inf
                return
            if self.now_s < runner.ready_s + LONGEST_HOLD_S:
                runner.held_s = self.now_s + LOOKS_AGAIN_S
                return
        super()._grant(runner, track)

    def tracks_for(self, runner: Runner) -> list[int]:
        """The chosen track comes first. Without one, a late train keeps off points that it must work."""
        hop, tracks, logs_in = runner.hop, super().tracks_for(runner), runner.asks is Asks.LOGIN
        if not logs_in and (chosen := self.choices.tracks.get(hop.key)) is not None:
            return sorted(tracks, key=chosen.__ne__)
        thrown, place = (hop.thrown_out, hop.start) if logs_in else (hop.thrown_in, hop.end)
        leaves_s = runner.left_s if runner.asks is Asks.ENTRY else max(runner.ready_s, self.now_s)
        if tracks[0] not in thrown or leaves_s < hop.leaves_s + LATE_S:
            return tracks
        name, anywhere = self.network.track_name, not hop.train.has_passengers
        return sorted(
            tracks, key=lambda track: track in thrown or not (anywhere or name(track) in place.platforms)
        )

    def _enters_at_once(self, runner: Runner, track: int) -> bool:
        """Where trains enter one at a time, the one that reaches its board first goes first. And the track
        that self-restoring points lead to may be free by then, which saves working them."""
        hop = runner.hop
        return not hop.turn and (hop.led_to in (None, track) or self.tracks_for(runner)[0] != hop.led_to)

    def _asks_s(self, before: Hop, hop: Hop, arrived_s: float) -> float:
        lead_s = max(-before.decisive_s, self.lead_s) if hop.flying else self.lead_s
        return max(hop.leaves_s - lead_s, arrived_s + before.decisive_s)

    def _ready_s(self, hop: Hop) -> float:
        return max(super()._ready_s(hop), self._not_before_s) + self._usual_delay_s

    def _copy(self) -> Self:
        day = copy.copy(self)
        day.free_s, day._holder, day._since_s = self.free_s[:], self._holder[:], self._since_s[:]
        day.runners = [replace(runner, held_s=-math.inf) for runner in self.runners]
        day._to_come, day._awaiting_unit = self._to_come[:], dict(self._awaiting_unit)
        day.granted, day.arrives_s = dict(self.granted), dict(self.arrives_s)
        day.passed, day.waits, day.wants_track_of, day.dispatcher, day.penalty_s = {}, [], [], None, 0.0
        return day
