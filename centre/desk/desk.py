"""The dispatcher's desk at the centre: who is in command, what they may do, and what all of them see."""

import itertools
from typing import NamedTuple

from centre import orders
from centre.advice import Advice, AdviceTaken, Reason, RoutingSet, Setting
from centre.core.centre import Centre
from centre.desk import instructions
from centre.desk.graph import live_graph
from centre.desk.instructions import Action, Instruction, NumberUse, Result
from centre.desk.punctuality import delay_s
from centre.desk.view import LastPosition, RequestView, TrainView, View
from centre.interlocking.units import in_use
from centre.journal import records
from centre.orders import Order
from centre.positions.sighting import MOVING_MPS
from centre.radio.terminals import Terminals
from centre.routing.clerk import Clerk
from centre.routing.outlook import Outlook
from d3_rules.crossings import Crossing, places_of
from d3_rules.entries import Cancel, IssueKeys, MoveCrossing, Wish
from radioblock.language import tr
from radioblock.movement import refusals
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Throat, Track
from radioblock.movement.refusals import Refusal
from radioblock.radio.check_code import check_code
from radioblock.radio.messages import Alarm

LOG_PAGE = 250


class _Plan(NamedTuple):
    """What a view shows of a train's timetable. It changes only with the centre's revision."""

    crossings: tuple[Crossing, ...]
    tracks: tuple[Track, ...]
    places: tuple[str, ...]


class Desk:
    def __init__(self, centre: Centre, terminals: Terminals) -> None:
        self.centre, self.terminals = centre, terminals
        self.outlook = Outlook(centre, self._sighting)
        self.present: set[str] = set()
        """The dispatchers who have a console open."""
        self._plans: dict[str, _Plan] = {}
        self._plans_of: object = None

    def carry_out(self, name: str, instruction: Instruction, now_s: float) -> Result:
        action = instruction.action
        if isinstance(action, instructions.ReadLog):
            newer = (entry for entry in self.centre.logbook.recent if entry.number > action.after)
            return Result(instruction.number, entries=tuple(itertools.islice(newer, LOG_PAGE)))
        if isinstance(action, instructions.ReadGraph):
            return Result(instruction.number, graph=live_graph(self.centre, self.outlook, now_s))
        if isinstance(action, instructions.CheckNumber):
            return Result(instruction.number, tuple(self._against_number(action.train, action.use)))
        return Result(instruction.number, tuple(self._act(name, action, now_s)))

    def view(self, now_s: float) -> View:
        centre, kernel, daybook = self.centre, self.centre.interlocking, self.centre.daybook
        time = centre.logbook.calendar(now_s)
        time_of_day_s = time.hour * 3600 + time.minute * 60 + time.second
        permissions = sorted(centre.interlocking.permissions.values(), key=lambda held: held.login)
        return View(
            time=time,
            training=centre.training,
            in_command=centre.in_command,
            present=tuple(sorted(self.present)),
            trains=tuple(self._train(held, now_s, time_of_day_s) for held in permissions),
            requests=tuple(
                RequestView(
                    each.caller,
                    each.train,
                    each.request,
                    now_s - each.since_s,
                    each.proposals[0].order,
                    each.obstacles,
                    centre.advice.get(each.train),
                )
                for each in centre.waiting.values()
            ),
            alarms=tuple(
                sorted(centre.alarms.standing.values(), key=lambda raised: list(Alarm).index(raised.alarm))
            ),
            last_entry=centre.logbook.recent[-1].number if centre.logbook.recent else 0,
            journal_failure=centre.logbook.failure or (tr("it is catching up") if centre.unwritten else None),
            closed=tuple(
                orders.Close(what, why) for what, why in kernel.closed.items() if not isinstance(what, Throat)
            ),
            restrictions=tuple(kernel.restrictions.values()),
            routing=centre.routing.listed(),
            level_crossings=self.terminals.wayside.states,
            abandoned=tuple(sorted(kernel.abandoned, key=lambda throat: (throat.place, throat.end))),
            doubts=kernel.doubts,
            sightings={
                doubt.train: seen
                for doubt in kernel.doubts
                if (seen := self._last_position(doubt.train, now_s))
            },
            words=dict(kernel.words),
            unheard=tuple(held.train for held in permissions if held.vehicle in centre.unheard),
            keys=tuple(IssueKeys(train, keys) for keys, train in daybook.keys.items()),
            dictations=daybook.read_backs.awaited,
            undelivered=tuple(
                (order, train) for order in daybook.orders.values() for train in daybook.awaited_by(order)[:1]
            ),
        )

    def _against_number(self, train: str, use: NumberUse) -> list[Refusal]:
        kernel, daybook = self.centre.interlocking, self.centre.daybook
        if use is NumberUse.CANCELLED:
            decision = daybook.decide(Cancel(train), kernel.permissions)
            return decision if isinstance(decision, list) else []
        taken = list(in_use(kernel, train, None)) if use is NumberUse.NEW else []
        return taken or daybook.unknown(train)

    def _sighting(self, held: Permission, now_s: float) -> tuple[float | None, float]:
        contact = self.terminals.contacts.get(held.vehicle or "")
        is_linked = held.vehicle in self.centre.linked
        if not (is_linked and contact and contact.report and contact.report.position):
            return None, 0.0
        moves = (contact.report.speed_mps or 0) > MOVING_MPS
        return contact.report.position.middle_m, (now_s - contact.reported_s) * moves

    def _last_position(self, train: str, now_s: float) -> LastPosition | None:
        seen = self.centre.credence.sightings.get(train)
        return LastPosition(seen.position, seen.speed_mps, now_s - seen.time_s) if seen else None

    def _plan_of(self, train: str) -> _Plan:
        centre = self.centre
        if self._plans_of != (state := (centre.revision, centre.daybook.timetable, centre.logbook.failure)):
            self._plans_of, self._plans = state, {}
        if train not in self._plans:
            planned = centre.daybook.trains.get(train)
            calls = planned.calls if planned else ()
            self._plans[train] = _Plan(
                tuple(centre.daybook.crossings_of(train)),
                tuple(Track(call.place.name, call.track) for call in calls if call.track),
                tuple(places_of(planned)) if planned else (),
            )
        return self._plans[train]

    def _train(self, held: Permission, now_s: float, time_of_day_s: float) -> TrainView:
        centre, contact = self.centre, self.terminals.contacts.get(held.vehicle or "")
        report = contact.report if contact else None
        position = report.position if report else None
        planned, linked = centre.daybook.trains.get(held.train), held.vehicle in centre.linked
        in_force = centre.interlocking.restrictions.values()
        unheeded = tuple(
            each for each in in_force if each.section in held.route and each.number not in held.heeded
        )
        # No code is given while the terminal may not know of a restriction, a STOP or an entry on sight.
        known = held.route[: max((report.last_step if report else -1) - held.first_step + 1, 0)]
        is_warned = all(each in known for each in held.on_sight_in)
        ends = (
            range(held.first_step + 1, held.last_step + 1)
            if held.vehicle and is_warned and not (linked or unheeded or held.stop)
            else ()
        )
        doubts = tuple(each for each in centre.interlocking.doubts if each.train == held.train)
        plan = self._plan_of(held.train)
        return TrainView(
            held,
            doubts=doubts,
            sighting=self._last_position(held.train, now_s) if doubts else None,
            crossings=plan.crossings,
            planned_tracks=plan.tracks,
            planned_places=plan.places,
            unheeded=unheeded,
            codes=tuple(
                (step, check_code(self.terminals.salt(held), held.up_to(step)))
                for step in ends
                if step == held.last_step or step % STEPS_PER_HOP == 0
            ),
            cautions=self.terminals.wayside.cautions_for(held.train),
            linked=linked,
            report=report,
            age_s=now_s - contact.reported_s if contact and report else None,
            delay_s=delay_s(planned, held, position, time_of_day_s) if planned else None,
        )

    def _act(self, name: str, action: Action, now_s: float) -> list[Refusal]:
        centre = self.centre
        match action:
            # Whoever sees a danger may stop trains, in command or not.
            case orders.Stop():
                return centre.order(name, action, now_s)
            case instructions.StopAll():
                stops = [orders.Stop(train) for train in centre.interlocking.permissions]
                return [obstacle for stop in stops for obstacle in centre.order(name, stop, now_s)]
            case instructions.TakeShift():
                holder = centre.in_command
                if holder and holder != name and holder in self.present:
                    return [refusals.ShiftHeld(holder)]
                return self._pass_shift(name, name, now_s)
        if name != centre.in_command:
            return [refusals.NotInCommand()]
        if isinstance(action, RoutingSet):
            return centre.set_routing(name, action, now_s)
        if isinstance(action, AdviceTaken):
            return self._take(name, action.advice, now_s)
        self._overrule(name, action, now_s)
        return self._command(name, action, now_s)

    def _take(self, name: str, advice: Advice, now_s: float) -> list[Refusal]:
        """Writes any order that it needs. The console then gives the permission as it gives any other."""
        centre, standing = self.centre, self.centre.advice.get(advice.train)
        if standing is None or standing.substance != advice.substance:
            return [refusals.NotInForce()]
        obstacles = self._write(name, AdviceTaken(standing), now_s)
        if not obstacles and advice.order:
            obstacles = Clerk(centre, name).let_in_first(advice.order, now_s)
        if not obstacles and advice.reason is Reason.MOVES_CROSSING and advice.other and advice.place:
            return centre.book(name, MoveCrossing(advice.train, advice.other, advice.place), now_s)
        return obstacles

    def _overrule(self, name: str, action: Action, now_s: float) -> None:
        """What the dispatcher denies or takes back, routing must not grant again."""
        centre, train = self.centre, action.train if isinstance(action, orders.TakeBack) else None
        if isinstance(action, instructions.Deny) and action.caller in centre.waiting:
            train = centre.waiting[action.caller].train
        settings = centre.routing
        automatic = Setting.AUTOMATIC in (settings.line, *settings.places.values())
        general = Setting.AUTOMATIC if automatic else None
        if train and settings.trains.get(train, general) is Setting.AUTOMATIC:
            centre.set_routing(name, RoutingSet(Setting.ADVISE, train), now_s)

    def _command(self, name: str, action: Action, now_s: float) -> list[Refusal]:
        centre = self.centre
        match action:
            case instructions.Permit() | instructions.Arrival():
                order = self._spelled_out(action)
                return order if isinstance(order, list) else centre.order(name, order, now_s)
            case instructions.HandOver():
                if action.to not in self.present:
                    return [refusals.NotPresent(action.to)]
                return self._pass_shift(name, action.to, now_s)
            case instructions.Note():
                return self._write(name, records.Noted(action.text), now_s)
            case instructions.Deny():
                centre.deny(name, action.caller, now_s)
            case instructions.AcknowledgeAlarm():
                centre.alarms.acknowledge(name, action.number, now_s)
            case _ if isinstance(action, Wish):
                return centre.book(name, action, now_s)
            case _:
                assert isinstance(action, Order)
                return centre.order(name, action, now_s)
        return []

    def _spelled_out(self, action: instructions.Permit | instructions.Arrival) -> Order | list[Refusal]:
        held = self.centre.interlocking.permissions.get(action.train)
        if held is None:
            return [refusals.NotLoggedIn(action.train)]
        if isinstance(action, instructions.Permit):
            return self.centre.proposer.grant(held, action.to, action.track)
        if (step := held.step_at(action.place)) is None:
            return [refusals.NotPermittedTo(held.train, action.place)]
        return orders.Release(held.train, step, code=action.code, word=action.word)

    def _pass_shift(self, by: str, to: str, now_s: float) -> list[Refusal]:
        if to == self.centre.in_command:
            return []
        obstacles = self._write(by, records.ShiftTaken(to, self.centre.in_command), now_s)
        if not obstacles:
            self.centre.in_command = to
        return obstacles

    def _write(self, by: str, record: records.Record, now_s: float) -> list[Refusal]:
        logbook = self.centre.logbook
        return [] if logbook.write(by, record, now_s) else [refusals.JournalUnwritable(logbook.failure or "")]
