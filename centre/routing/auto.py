"""Automatic route setting. It looks ahead, says why, and asks the interlocking as any dispatcher does.

    survey ─▶ Question ─▶ answer ─▶ settle          the centre is touched only at the two ends, so a live
    (now)                 (slow)    (now)           one works out the answer in a thread

Whatever the search says, nothing is granted that the guard cannot prove to leave every unit a way to finish.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from centre.advice import Advice, Reason, Setting
from centre.core.centre import Centre
from centre.core.proposals import Proposal, Waiting
from centre.routing import reasons, tracks
from centre.routing.clerk import Clerk
from centre.routing.forethought import Forethought, Premises, Weighed
from centre.routing.guard import Guard
from centre.routing.outlook import Outlook
from centre.routing.remit import Remit, StandIn
from dispatching.deadlock_guard import Lookahead
from dispatching.forecast.hop import Hop
from dispatching.forecast.runner import Asks, Runner
from dispatching.search import deciding as search
from dispatching.search.deciding import Decision
from dispatching.search.guided import LONGEST_HOLD_S, LOOKS_AGAIN_S, Choices, GuidedDay
from radioblock.errors import InputError
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import CrossingAhead, OutOfTurn
from radioblock.radio.messages import Alarm, AskPermission

NAME = "auto routing"
_SOON_S, _SLIPS_S = 1.0, 20.0
_CHECKS_EVERY_S = 10.0
"""How often a train that is not due yet is looked at, since it may be faster than forecast."""


@dataclass(frozen=True, slots=True)
class Question:
    """Whether one train should go now."""

    believed: GuidedDay
    hop: Hop
    held: Permission
    shown: bool
    adopted: int
    """How often routing had adopted choices when it asked."""
    weighed: Weighed | None = None
    """If the search has been made ahead, the day is only run on with its choices."""

    def answer(self) -> Decision:
        if self.weighed and not (day := self.believed.run_with(self.believed.choices)).stuck:
            return Decision(day, self.weighed.gain_s)
        return search.decide(self.believed, self.hop, shown=self.shown)


class Anticipation(NamedTuple):
    """A question that a train is about to raise."""

    question: Question
    premises: Premises
    at_s: float


class AutoRouting:
    def __init__(
        self,
        centre: Centre,
        outlook: Outlook,
        stand_in: StandIn | None = None,
        lookahead: Lookahead | None = None,
    ) -> None:
        self._lookahead = lookahead
        self._centre, self._outlook, self._stand_in = centre, outlook, stand_in
        self._clerk, self._remit = Clerk(centre, NAME), Remit(centre, stand_in)
        self._guard: tuple[object, Guard] | None = None
        self._latest: dict[str, tuple[tuple[int, int], float]] = {}
        """For each train: which permission it wants extended, and by when at the latest."""
        self._looked: dict[str, tuple[int, float]] = {}
        """For each train: the revision at which it was last dealt with, and when to look again anyway."""
        self._forethought, self._adopted = Forethought(), 0

    @property
    def wake_s(self) -> float:
        return min((again_s for _, again_s in self._looked.values()), default=math.inf)

    def dispatch(self, now_s: float) -> None:
        """Surveys, answers and settles in one go, for the simulator."""
        while question := self.survey(now_s):
            self.settle(question, question.answer(), now_s)

    def survey(self, now_s: float) -> Question | None:
        """Deals with all that needs no search, and gives the first that does."""
        centre = self._centre
        if self._stand_in and centre.in_command in (None, NAME):
            self._clerk.do_routine_paperwork(now_s)
        while True:
            asking = dict(self._remit.asking())
            self._looked = {train: looked for train, looked in self._looked.items() if train in asking}
            self._latest = {train: latest for train, latest in self._latest.items() if train in asking}
            centre.advice = {train: advice for train, advice in centre.advice.items() if train in asking}
            due = (train for train in asking if self._is_due(train, now_s))
            if (train := next(due, None)) is None:
                return None
            self._look_again(train, math.inf)
            if question := self._consider(train, asking[train], now_s):
                return question

    def settle(self, question: Question, decision: Decision | None, now_s: float) -> None:
        """Without a `decision` the search has failed: that is told, and the train goes first-come."""
        centre, hop, train = self._centre, question.hop, question.held.train
        held, waiting = centre.interlocking.permissions.get(train), centre.request_of(train)
        if held is None or (held.login, held.last_step) != (question.held.login, question.held.last_step):
            return  # a dispatcher has been quicker
        if decision is None:
            self.fail(train, now_s)
            self._grant_first(train, waiting.proposals if waiting else [], now_s)
            return
        holds = self._adopt(question, decision).holds
        awaited = sorted(filter(question.believed.is_pending, holds.get(hop.key, ())))
        if awaited and not (waiting and now_s > waiting.since_s + LONGEST_HOLD_S):
            self._advise(reasons.to_wait(centre.daybook, hop, decision, awaited[0]), now_s)
            self._look_again(train, now_s + LOOKS_AGAIN_S)
            return
        for proposal in tracks.for_a_departure(centre, held, hop, decision.day, waiting):
            if outcome := self._guarded().outcome(proposal):
                advice = reasons.to_go(centre.daybook, hop, decision, proposal.order)
                self._act(advice, proposal, outcome, now_s)
                return

    def anticipate(self, now_s: float) -> Anticipation | None:
        """The next departure to weigh ahead. Raises `InputError` if there is no forecast."""
        day, permissions = self._outlook.day(now_s), self._centre.interlocking.permissions
        premises = Premises.of(day, self._outlook.situation(now_s))
        for runner in self._forethought.to_weigh(day, premises, now_s):
            held = permissions.get(runner.hop.number)
            is_next = held and held.end_place == runner.hop.start.name and held.vehicle in self._centre.linked
            if held and is_next and self._remit.setting(held.train) is not Setting.OFF:
                return Anticipation(self._question(day, runner.hop, held), premises, now_s)
        return None

    def bear_in_mind(self, anticipation: Anticipation, decision: Decision) -> None:
        """It grants nothing and says nothing. One that other choices have overtaken is dropped."""
        question, premises, at_s = anticipation
        if question.adopted == self._adopted:
            key = question.hop.key
            waits = any(map(question.believed.is_pending, self._adopt(question, decision).holds.get(key, ())))
            self._forethought.note(key, premises, at_s, decision.gain_s, waits=waits)

    def fail(self, train: str, now_s: float) -> None:
        self._outlook.choices, self._adopted = Choices(), self._adopted + 1
        self._forethought.forget()
        self._centre.alarms.sound(train, Alarm.ROUTING, now_s)

    def begin_again(self) -> None:
        """A survey or a settling was broken off, so no train counts as dealt with."""
        self._looked.clear()

    def _adopt(self, question: Question, decision: Decision) -> Choices:
        choices, is_pending = decision.day.choices, question.believed.is_pending
        holds = {key: awaited for key, awaited in choices.holds.items() if is_pending(key)}
        pending = Choices(holds, {key: track for key, track in choices.tracks.items() if is_pending(key)})
        if question.weighed and choices is question.believed.choices:
            return pending  # nothing was chosen
        if question.adopted != self._adopted:
            self._forethought.forget()  # the choices that were made meanwhile are lost
        self._outlook.choices, self._adopted = pending, self._adopted + 1
        return pending

    def _question(
        self, day: GuidedDay, hop: Hop, held: Permission, weighed: Weighed | None = None
    ) -> Question:
        believed = day.as_believed(self._outlook.usual_delay_s(), search.HORIZON_S)
        return Question(believed, hop, held, bool(day.awaited_by(hop.key)), self._adopted, weighed)

    def _look_again(self, train: str, at_s: float) -> None:
        """The train is dealt with until `at_s`, or until the centre's state changes."""
        self._looked[train] = (self._centre.revision, at_s)

    def _is_due(self, train: str, now_s: float) -> bool:
        revision, again_s = self._looked.get(train, (-1, 0.0))
        return revision != self._centre.revision or now_s >= again_s

    def _consider(self, train: str, waiting: Waiting | None, now_s: float) -> Question | None:
        centre = self._centre
        held = centre.interlocking.permissions.get(train)
        runs_on = waiting is None or isinstance(waiting.request, AskPermission)
        if waiting and not (held and runs_on and any(map(self._guarded().outcome, waiting.proposals))):
            self._grant_first(train, tracks.for_a_login(centre, waiting, now_s), now_s)
            return None
        assert held
        try:
            day = self._outlook.day(now_s)
        except InputError:
            self.fail(train, now_s)
            day = None
        runner = day and next((each for each in day.runners if each.hop.train.number == train), None)
        if day and runner and runner.asks is Asks.ENTRY and runner.hop.end.name == held.end_place:
            self._enter(held, waiting.proposals if waiting else [], runner, day, now_s)
            return None
        if not (day and runner and _is_for(runner, held, waiting)):
            self._grant_first(train, waiting.proposals if waiting else [], now_s)
            return None
        connection, waits_s = runner.hop.parts[0].start.connection, day.connection_s(runner.hop) - day.now_s
        if self._is_early(held, runner.asks_s - day.now_s, now_s):
            return None
        if connection and waits_s > _SOON_S:
            self._advise(Advice(train, Reason.CONNECTION, None, connection.train, held.end_place), now_s)
            self._look_again(train, now_s + min(waits_s, _CHECKS_EVERY_S))
            return None
        weighed = None
        if self._forethought:
            premises = Premises.of(day, self._outlook.situation(now_s))
            weighed = self._forethought.recall(runner.hop.key, premises, now_s)
        return self._question(day, runner.hop, held, weighed)

    def _enter(
        self, held: Permission, proposals: list[Proposal], runner: Runner, day: GuidedDay, now_s: float
    ) -> None:
        """Lets in a train that is permitted up to the board. Until it is due, a nearer one may go first."""
        if not self._is_early(held, runner.asks_s - day.now_s, now_s):
            best = day.network.track_name(day.tracks_for(runner)[0])
            self._grant_first(held.train, tracks.by_track(proposals, best), now_s)

    def _is_early(self, held: Permission, early_s: float, now_s: float) -> bool:
        """The moment may slip only a little, or a train that is slower than forecast could wait for ever."""
        asked = (held.login, held.last_step)
        if self._latest.get(held.train, (None, 0.0))[0] != asked:
            self._latest[held.train] = (asked, now_s + early_s + _SLIPS_S)
        early_s = min(early_s, self._latest[held.train][1] - now_s)
        if early_s > _SOON_S:
            self._centre.advice.pop(held.train, None)
            self._look_again(held.train, now_s + min(early_s, max(early_s / 2, _CHECKS_EVERY_S)))
        return early_s > _SOON_S

    def _grant_first(self, train: str, proposals: list[Proposal], now_s: float) -> None:
        for proposal in proposals:
            if outcome := self._guarded().outcome(proposal):
                self._act(Advice(train, Reason.CLEAR, proposal.order), proposal, outcome, now_s)
                return
        if any(not proposal.obstacles for proposal in proposals):
            self._advise(Advice(train, Reason.DEADLOCK), now_s)
        else:
            self._centre.advice.pop(train, None)

    def _act(self, advice: Advice, proposal: Proposal, outcome: Permission, now_s: float) -> None:
        speaks = self._stand_in is not None
        turn = next((each for each in proposal.obstacles if isinstance(each, OutOfTurn)), None)
        crossed = advice.other
        if turn and advice.reason is Reason.CLEAR:
            advice = Advice(advice.train, Reason.ENTERS_FIRST, advice.order, turn.holder, turn.place)
        binding = [each.holder for each in proposal.obstacles if isinstance(each, CrossingAhead)]
        if self._remit.setting(advice.train) is not Setting.AUTOMATIC or (binding and not speaks):
            self._advise(advice, now_s)
            self._look_again(advice.train, now_s + LOOKS_AGAIN_S)
            return
        if advice.reason is not Reason.CLEAR:
            self._advise(advice, now_s)
        for other in dict.fromkeys(filter(None, (crossed, *binding))):
            to = advice.place if other == crossed else None
            is_moved = self._clerk.move_crossing(outcome, other, now_s, to=to, delivers=speaks)
            if not is_moved and other in binding:
                self._look_again(advice.train, now_s + LOOKS_AGAIN_S)
                return
        out_of_turn = self._clerk.let_in_first(proposal.order, now_s)
        if out_of_turn or not self._guarded().carry_out(NAME, proposal, outcome, now_s):
            self._look_again(advice.train, now_s + LOOKS_AGAIN_S)

    def _advise(self, advice: Advice, now_s: float) -> None:
        centre = self._centre
        standing, centre.advice[advice.train] = centre.advice.get(advice.train), advice
        if standing is None or standing.substance != advice.substance:
            centre.logbook.write(NAME, advice, now_s)

    def _guarded(self) -> Guard:
        workings = self._stand_in.workings if self._stand_in else self._outlook.current().workings
        if self._guard is None or self._guard[0] is not workings:
            self._guard = (workings, Guard(self._centre, workings, self._lookahead))
        return self._guard[1]


def _is_for(runner: Runner, held: Permission, waiting: Waiting | None) -> bool:
    """The forecast has the train about to ask for this very departure."""
    departs_from_there = runner.asks is Asks.DEPARTURE and runner.hop.start.name == held.end_place
    return departs_from_there and (waiting is not None or runner.hop.flying)
