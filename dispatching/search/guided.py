"""A day under a dispatcher who makes choices: who waits for whom, and on which track.

Choices only ever put a grant off, or order the tracks. Whether a grant is safe is decided as on any day.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Final

from d3_rules.asking import ASKS_BEFORE_S, ON_DUTY_BEFORE_S
from d3_rules.times import RULE_BOOK
from dispatching.forecast.day import Cause, Day
from dispatching.forecast.delays import no_delay_s
from dispatching.forecast.hop import Hop, Key
from dispatching.forecast.moment import SETTING_S
from dispatching.forecast.network import Network
from dispatching.forecast.runner import DEPARTURE, ENTRY, LOGIN, Duty, Runner
from dispatching.search import costs

TRANSFER_S: Final = 120.0
"""Ours: from the arrival of a connection to the departure."""
LOOKS_AGAIN_S: Final = 60.0
LONGEST_HOLD_S: Final = 2_700.0
LATE_S: Final = 60.0
_LEAD_S: Final = RULE_BOOK.dispatch_s + SETTING_S


@dataclass(frozen=True, slots=True)
class Choices:
    holds: dict[Key, frozenset[Key]] = field(default_factory=dict)
    """A hop is not granted before these others."""
    tracks: dict[Key, int] = field(default_factory=dict)

    def holding(self, key: Key, awaited: Key) -> "Choices":
        holds = {**self.holds, key: self.holds.get(key, frozenset()) | {awaited}}
        holds[awaited] = holds.get(awaited, frozenset()) - {key}
        return Choices(holds, self.tracks)

    def freeing(self, key: Key) -> "Choices":
        return Choices({each: held for each, held in self.holds.items() if each != key}, self.tracks)

    def on_track(self, key: Key, track: int) -> "Choices":
        return Choices(self.holds, {**self.tracks, key: track})


_NO_CHOICES: Final = Choices()


class GuidedDay(Day):
    def __init__(self, network: Network, delay_s: Callable[[str], float]) -> None:
        super().__init__(network, delay_s)
        self.lead_s = _LEAD_S
        self.choices = _NO_CHOICES
        self.dispatcher: Callable[[GuidedDay, Hop], None] | None = None
        """Is asked before each grant, and may change the choices."""
        self.between_steps: Callable[[], None] | None = None
        """Lets whoever runs the day, or a copy of it, in a thread make that pause or give up."""
        self.granted: dict[str, int] = {}
        """For each train that is expected, how far it is permitted."""
        self.arrives_s: dict[Key, float] = {}
        self.penalty_s = 0.0
        self._weighted_delay_s = 0.0
        self.wants_track_of: list[tuple[Hop, Hop]] = []
        """A hop that found no platform, and the hop that had one."""
        self._conflicts: list[tuple[Key, Key]] | None = None
        self._not_before_s, self._usual_delay_s = -inf, 0.0

    @property
    def cost_s(self) -> float:
        """What the day has cost by `costs.py`, once it has been run to its end."""
        stranded = len(self.runners) + len(self._awaiting_unit)
        return self._weighted_delay_s + self.penalty_s + costs.STRANDED_S * stranded

    def conflicts(self) -> list[tuple[Key, Key]]:
        """Of a day that has ended, in order of time: a hop that could wait, and the one it would wait for."""
        if self._conflicts is None:
            self._conflicts = []
            for wait in self.waits:
                before_leaving = wait.cause is not Cause.UNIT and wait.place is wait.hop.start
                if before_leaving and wait.other.train is not wait.hop.train:
                    self._conflicts.append((wait.other.gate.key, wait.hop.key))
            for hop, other in self.wants_track_of:
                self._conflicts.append((hop.key, (other.number, other.last)))
        return self._conflicts

    def is_pending(self, key: Key) -> bool:
        granted = self.granted.get(key[0])
        return granted is not None and granted <= key[1]

    def awaited_by(self, key: Key) -> list[Key]:
        return sorted([each for each in self.choices.holds.get(key, ()) if self.is_pending(each)])

    def expect(self, duty: Duty) -> None:
        for number in duty.numbers:
            self.granted.setdefault(number, 0)

    def call(self, duty: Duty, *, after: str | None = None, from_s: float = -inf) -> None:
        self.expect(duty)
        super().call(duty, after=after, from_s=from_s)

    def run_with(self, choices: Choices) -> "GuidedDay":
        """A copy, run to its end."""
        day = self._copy()
        day.choices = choices
        day.run()
        return day

    def cheaper_with(self, choices: Choices, than_s: float) -> "GuidedDay | None":
        """As `run_with`, if the day then costs less. Costs only grow, so a dearer one is given up early."""
        day = self._copy()
        day.choices = choices
        while day._weighted_delay_s + day.penalty_s < than_s:
            if not day.step(inf):
                return day if day.cost_s < than_s else None
        return None

    def as_believed(self, usual_delay_s: float, horizon_s: float) -> "GuidedDay":
        """A copy without hindsight. A train that has not yet shown when it is ready gets the usual delay."""
        day, now_s = self._copy(), self.now_s
        day._delay_s = no_delay_s
        day._not_before_s, day._usual_delay_s = now_s + ASKS_BEFORE_S, usual_delay_s
        day._to_come, day._next_duty_s, day._awaiting_unit = [], inf, {}
        soonest_s, until_s = now_s + ON_DUTY_BEFORE_S + usual_delay_s, now_s + horizon_s
        for _, _, duty, from_s in self._to_come:
            day._call_or_leave_out(duty, None, max(from_s, soonest_s), until_s)
        for after, duty in self._awaiting_unit.items():
            day._call_or_leave_out(duty, after, soonest_s, until_s)
        for runner in day.runners:
            if runner.ready_known_s > now_s and runner.asks is DEPARTURE:
                runner.ready_s = max(day._ready_s(runner.hop), runner.turned_s)
                runner.asks_s = runner.ready_s - self.lead_s
        return day

    def _call_or_leave_out(self, duty: Duty, after: str | None, from_s: float, until_s: float) -> None:
        if duty.hops[0].leaves_s <= until_s:
            self.call(duty, after=after, from_s=from_s)
        else:
            for number in duty.numbers:
                del self.granted[number]

    @property
    def knowledge(self) -> tuple[int, int, float]:
        """Changes whenever a dispatcher learns something, if only that a train is later still."""
        unsure, ageing, due_s = 0, False, self.now_s + ON_DUTY_BEFORE_S
        for runner in self.runners:
            if runner.ready_known_s > self.now_s:
                unsure, ageing = unsure + 1, ageing or runner.hop.leaves_s < due_s
        for _, _, duty, _ in self._to_come:
            ageing = ageing or duty.hops[0].leaves_s < due_s
        unknown = len(self._to_come) + len(self._awaiting_unit)
        return unknown, unsure, self.now_s // (2 * LOOKS_AGAIN_S) if ageing else 0.0

    def depart(self, runner: Runner, track: int, left_s: float) -> None:
        hop = runner.hop
        for other in hop.crosses:
            if self.is_pending(other):
                self.penalty_s += costs.MOVED_CROSSING_S
        super().depart(runner, track, left_s)
        self.granted[hop.number], self.arrives_s[hop.key] = hop.last, runner.arrives_s
        for each in self.runners:
            each.held_s = -inf

    def enter(self, runner: Runner) -> None:
        hop = runner.hop
        if hop.serves and runner.track != hop.tracks[0]:
            self._count_other_track(hop, runner.track)
        if hop.passengers_cross:
            self._count_passengers_cut_off(runner)
        super().enter(runner)
        if hop.ends:
            self._weighted_delay_s += costs.delay_cost_s(hop, self.passed[hop].arrived_s)

    def _count_other_track(self, hop: Hop, track: int) -> None:
        if hop.parts[-1].end.track is not None:
            self.penalty_s += costs.OTHER_TRACK_S
        if track not in hop.platforms:
            self.penalty_s += costs.NO_PLATFORM_S
            if (other := self._holder[hop.tracks[0]]) is not None:
                self.wants_track_of.append((hop, other))

    def _count_passengers_cut_off(self, runner: Runner) -> None:
        is_further = False
        for track in runner.hop.all_tracks:
            if is_further and self._since_s[track] < runner.arrives_s < self.free_s[track]:
                other = self._holder[track]
                if other is not None and other.has_passengers:
                    self.penalty_s += costs.CUT_OFF_S
            is_further = is_further or track == runner.track

    def connection_s(self, hop: Hop) -> float:
        """Until when it waits for a connection. It does not wait for one that would come too late anyway."""
        connection = hop.connection
        feeder = self.network.hop_into.get((connection.train, hop.start.name)) if connection else None
        if connection is None or feeder is None:
            return -inf
        latest_s = hop.leaves_s + connection.wait_s - TRANSFER_S
        if self.is_pending(feeder.key):
            return latest_s - feeder.run_s
        arrives_s = self.arrives_s.get(feeder.key, inf)
        return arrives_s + TRANSFER_S - self._dispatch_s if arrives_s <= latest_s else -inf

    def _grant(self, runner: Runner, track: int) -> None:
        if self.between_steps is not None:
            self.between_steps()
        decides = runner.asks is DEPARTURE or (runner.asks is LOGIN and not runner.hop.start.has_loop)
        if not (decides and self._puts_off(runner, track)):
            super()._grant(runner, track)

    def _puts_off(self, runner: Runner, track: int) -> bool:
        """It waits for a connection or another train, or must ask again as its track has been chosen."""
        hop, dispatcher = runner.hop, self.dispatcher
        if hop.connection and runner.asks is DEPARTURE and (until_s := self.connection_s(hop)) > self.now_s:
            runner.held_s = until_s
            return True
        if dispatcher and self._proofs.prove_safe(self._units_after(runner, track), self._proof, self.effort):
            before = self.choices.tracks.get(hop.key)
            dispatcher(self, hop)
            if self.choices.tracks.get(hop.key) != before:
                return True
        if hop.key in self.choices.holds and self.awaited_by(hop.key):
            if not dispatcher:
                runner.held_s = inf
                return True
            if self.now_s < runner.ready_s + LONGEST_HOLD_S:
                runner.held_s = self.now_s + LOOKS_AGAIN_S
                return True
        return False

    def tracks_for(self, runner: Runner) -> list[int]:
        """The chosen track comes first. Without one, a late train keeps off points that it must work."""
        hop = runner.hop
        if runner.asks is LOGIN:
            return runner.duty.tracks_when_late if self._is_late(runner) else runner.duty.tracks
        if self.choices.tracks and (chosen := self.choices.tracks.get(hop.key)) is not None:
            return sorted(hop.tracks, key=chosen.__ne__)
        if hop.tracks_when_late is not hop.tracks and self._is_late(runner):
            return hop.tracks_when_late
        return hop.tracks

    def _is_late(self, runner: Runner) -> bool:
        leaves_s = runner.left_s if runner.asks is ENTRY else max(runner.ready_s, self.now_s)
        return leaves_s >= runner.hop.leaves_s + LATE_S

    def _enters_at_once(self, runner: Runner, track: int) -> bool:
        """Where trains enter one at a time, the one that reaches its board first goes first. And the track
        that self-restoring points lead to may be free by then, which saves working them."""
        hop, led_to = runner.hop, runner.hop.led_to
        return not hop.turn and (led_to is None or led_to == track or self.tracks_for(runner)[0] != led_to)

    def _asks_s(self, before: Hop, hop: Hop, arrived_s: float) -> float:
        lead_s = max(-before.decisive_s, self.lead_s) if hop.flying else self.lead_s
        return max(hop.leaves_s - lead_s, arrived_s + before.decisive_s)

    def _ready_s(self, hop: Hop) -> float:
        return max(super()._ready_s(hop), self._not_before_s) + self._usual_delay_s

    def _copy(self) -> "GuidedDay":
        """It has this day's state, but no dispatcher, and nothing passed or counted yet."""
        day = GuidedDay(self.network, self._delay_s)
        day.now_s, day.restrictions, day.choices = self.now_s, self.restrictions, self.choices
        day.free_s, day._holder, day._since_s = self.free_s.copy(), self._holder.copy(), self._since_s.copy()
        day.runners = [runner.unheld_copy() for runner in self.runners]
        day._to_come, day._next_duty_s = self._to_come.copy(), self._next_duty_s
        day._awaiting_unit = self._awaiting_unit.copy()
        day.between_steps = self.between_steps
        day._proof, day.effort, day._last = self._proof, self.effort, self._last
        day.granted, day.arrives_s = self.granted.copy(), self.arrives_s.copy()
        day._not_before_s, day._usual_delay_s = self._not_before_s, self._usual_delay_s
        return day
