"""The centre without its wires: orders go in, are decided and journalled, and change what trains hold."""

import datetime
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from centre import orders
from centre.advice import Advice, RoutingSet, Settings
from centre.core.carry_over import carried_over, take_over
from centre.core.paperwork import Paperwork
from centre.core.proposals import Proposer, Waiting
from centre.interlocking import Interlocking
from centre.journal import records
from centre.journal.alarms import Alarms
from centre.journal.logbook import Logbook
from centre.orders import Change, Order
from centre.positions.credence import Credence
from centre.positions.uncovered import left_uncovered
from d3_rules.entries import Wish
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Track
from radioblock.movement.refusals import Refusal
from radioblock.radio.messages import Alarm, AskLogin, AskPermission, ForTheDispatcher
from radioblock.timetable.model import Timetable

_JUMP_S = 30.0
_WRITE_AGAIN_S = 1.0


class OwedDoubt(NamedTuple):
    by: str
    order: orders.Distrust


class Centre:
    def __init__(
        self, line: Line, logbook: Logbook, timetable: Timetable = (), *, training: bool = False
    ) -> None:
        self.line = line
        self.logbook = logbook
        self.training = training
        self.interlocking = Interlocking(line)
        self.paperwork = Paperwork(line, timetable)
        self.daybook = self.paperwork.daybook
        self.alarms = Alarms(logbook)
        self.proposer = Proposer(self.interlocking, self.daybook, self.decide)
        self.waiting: dict[str, Waiting] = {}
        """Requests for the dispatcher, oldest first, by who asks."""
        self.routing = Settings()
        self.advice: dict[str, Advice] = {}
        """What routing says of each train that asks."""
        self.in_command: str | None = None
        self.linked: set[str] = set()
        """The vehicles whose terminals can be reached."""
        self.unheard: set[str] = set()
        """Those that have not reported since the start. Any of them may know more than the journal."""
        self.credence = Credence(self.interlocking, lambda vehicle: vehicle in self.linked)
        self.revision = 0
        """Grows whenever a permission, a request or an entry of the daybook changes."""
        self.unwritten: list[tuple[str, records.Record]] = []
        """What has taken effect unjournalled. It is written as soon as it can be, before anything else."""
        self.on_backlog: Callable[[], None] = lambda: None
        """Is told when `unwritten` has grown or shrunk."""
        self._write_again_s = -math.inf
        self._clock: tuple[float, datetime.datetime] | None = None
        self.on_denied: Callable[[Waiting], None] = lambda waiting: None
        self.on_review: list[Callable[[], None]] = []
        """Each is told that there may be something new to send or to route. It must only take note."""

    def recall(self, history: Iterable[records.Entry]) -> str:
        """Rebuilds the state from the journal, and gives the fingerprint of the line that it ended on."""
        written_on = self.line.fingerprint.hex()
        self.logbook.recent.clear()
        for entry in history:
            self.paperwork.keep_date(entry.time)
            self._apply(entry.record, entry.time)
            if isinstance(entry.record, records.Started | records.CarriedOver):
                written_on = entry.record.fingerprint
            elif isinstance(entry.record, records.ShiftTaken):
                self.in_command = entry.record.dispatcher
            self.alarms.recall(entry.record)
            self.logbook.remember(entry)
        return written_on

    def start(self, history: Iterable[records.Entry], now_s: float) -> None:
        """`history` begins with the journal's first entry, or with a `CarriedOver`."""
        fingerprint, written_on = self.line.fingerprint.hex(), self.recall(history)
        kernel = self.interlocking
        in_force = [*kernel.permissions, *kernel.closed, *kernel.restrictions.values(), *kernel.abandoned]
        in_force += [each for doubt in kernel.doubts for each in doubt.resources or ()]
        if written_on != fingerprint and in_force:
            raise InputError(
                tr(
                    "The line file was changed while trains or works were on the line ({what}). "
                    "Put the old one back until they are gone.",
                    what=", ".join(map(str, in_force)),
                )
            )
        self.logbook.write("", records.Started(self.line.name, fingerprint, self.training), now_s)

    def decide(self, order: Order) -> Change | list[Refusal]:
        """What the interlocking says, and then the rule book. Nothing changes."""
        if isinstance(order, orders.Grant | orders.OnSight | orders.Release):
            held = self.interlocking.permissions.get(order.train)
            order = replace(order, by_voice=held is not None and held.vehicle not in self.linked)
        decision = self.interlocking.decide(order)
        if isinstance(decision, list):
            return decision
        return (
            self._roll_call(order)
            or self._awaits_a_login(decision)
            or self.paperwork.obstacles(decision, self.interlocking.permissions)
            or decision
        )

    def order(self, by: str, order: Order, now_s: float, *, repeated: bool = False) -> list[Refusal]:
        """Journals and carries out `order`, or says why not. A `repeated` one is refused unjournalled."""
        order = self.credence.completed(order)
        decision = self._speaks_for_a_terminal(by, order) or self._goes_unheard(order) or self.decide(order)
        if isinstance(decision, Change):
            decision = self.credence.obstacles(by, decision, now_s) or decision
        if isinstance(decision, list):
            if not repeated:
                self.logbook.write(by, records.Refused(order, tuple(decision)), now_s)
            return decision
        if isinstance(order, orders.EmergencyRelease | orders.Locate):
            sighting = self.credence.sightings.get(order.train)
            uncovered = left_uncovered(self.interlocking, order, decision.permission, sighting)
            decision = self.decide(replace(order, uncovered=uncovered))
            assert isinstance(decision, Change)
        doubts = set(self.interlocking.doubts)
        obstacles = self._commit(by, decision, now_s, regardless=self._only_restricts(order))
        if raised := set(self.interlocking.doubts) - doubts:
            for held in list(self.interlocking.permissions.values()):
                is_on_it = held.at_rest and any(each.covers(held.end) for each in raised)
                if is_on_it and not held.stop and self.credence.may_still_move(held):
                    self.order(by, orders.Stop(held.train), now_s)
            self.alarms.sound(getattr(order, "train", None) or "", Alarm.IN_DOUBT, now_s)
        return obstacles

    @property
    def unwritten_doubts(self) -> list[OwedDoubt]:
        """They name their track, since the centre that enters them again may see their trains elsewhere."""
        owed = []
        for by, record in self.unwritten:
            if isinstance(record, Change) and isinstance(order := record.order, orders.Distrust):
                raised = record.doubts[-1].resources if record.doubts else None
                owed.append(OwedDoubt(by, replace(order, resources=raised or order.resources)))
        return owed

    def make_good_a_loss(self, doubts: Iterable[OwedDoubt], now_s: float) -> None:
        """The journal lacks entries. Every permission is void, and the doubts that were saved count again."""
        for by, order in doubts:
            self.order(by, order, now_s, repeated=True)
        self.order("", orders.Restore(), now_s)

    def book(self, by: str, wish: Wish, now_s: float) -> list[Refusal]:
        entry = self.daybook.decide(wish, self.interlocking.permissions)
        return entry if isinstance(entry, list) else self._commit(by, records.Booked(entry), now_s)

    def set_routing(self, by: str, change: RoutingSet, now_s: float) -> list[Refusal]:
        if change.place and change.place not in self.line.dopravny:
            return [refusals.NoSuchDopravna(change.place)]
        return self._commit(by, change, now_s)

    def time_of_day_s(self, now_s: float) -> float:
        return self.paperwork.time_of_day_s(self.logbook.calendar(now_s))

    def held_by(self, vehicle: str) -> Permission | None:
        return next(
            (held for held in self.interlocking.permissions.values() if held.vehicle == vehicle), None
        )

    def request_of(self, train: str) -> Waiting | None:
        return next((each for each in self.waiting.values() if each.train == train), None)

    def asked_to(self, train: str) -> str | None:
        """The dopravna that it is waiting for a permission to."""
        requests = (each.request for each in self.waiting.values() if each.train == train)
        asked = (each.to for each in requests if isinstance(each, AskPermission))
        return next((name for name in asked if name in self.line.dopravny), None)

    def ask(self, train: str, vehicle: str | None, request: ForTheDispatcher, now_s: float) -> None:
        """Without a vehicle, the driver asks by voice."""
        caller = vehicle or f"voice: {train}"
        self.waiting[caller] = Waiting(caller, train, vehicle, request, now_s)
        self.logbook.write(vehicle or "", records.Requested(train, request), now_s)
        self.review()

    def withdraw(self, caller: str) -> None:
        if self.waiting.pop(caller, None):
            self.revision += 1

    def deny(self, by: str, caller: str, now_s: float) -> None:
        if waiting := self.waiting.get(caller):
            self.logbook.write(by, records.RequestDenied(waiting.train), now_s)
            self.withdraw(caller)
            self.on_denied(waiting)

    def watch_the_clock(self, now_s: float) -> None:
        """Time frees nothing. It only makes a report overdue, and a day end."""
        time = self.logbook.calendar(now_s)
        if (
            self._clock
            and abs(jump_s := (time - self._clock[1]).total_seconds() - (now_s - self._clock[0])) > _JUMP_S
        ):
            self.logbook.write("", records.ClockJumped(round(jump_s)), now_s)
        self._clock = (now_s, time)
        if self.unwritten and now_s >= self._write_again_s:
            self._write_again_s = now_s + _WRITE_AGAIN_S
            self._catch_up(now_s)
        if self.paperwork.keep_date(time):
            self._commit("", carried_over(self), now_s)
        for train in self.paperwork.newly_overdue(time):
            held = self.interlocking.permissions.get(train)
            if held and held.vehicle not in self.linked:
                self.alarms.sound(train, Alarm.OVERDUE, now_s)

    def review(self) -> None:
        """Drops the requests that are met, and works out what the others wait for."""
        self.revision += 1
        for waiting in list(self.waiting.values()):
            held = (
                self.held_by(waiting.vehicle)
                if waiting.vehicle
                else self.interlocking.permissions.get(waiting.train)
            )
            if waiting.request.met_by(held):
                del self.waiting[waiting.caller]
            else:
                waiting.proposals = self.proposer.propose(waiting)
        for listener in self.on_review:
            listener()

    def _only_restricts(self, order: Order) -> bool:
        """Such an order takes effect even when it cannot be journalled."""
        if isinstance(order, orders.SetConsist):
            held = self.interlocking.permissions[order.train]
            return held.length_known and order.length_m > held.length_m
        return isinstance(order, orders.Stop | orders.Distrust | orders.Restore)

    def _roll_call(self, order: Order) -> list[Refusal]:
        if not self.unheard or not isinstance(
            order, orders.Grant | orders.OnSight | orders.Shunt | orders.LogIn | orders.LiftStop
        ):
            return []
        permissions = self.interlocking.permissions.values()
        return [refusals.RollCall(held.train) for held in permissions if held.vehicle in self.unheard]

    def _awaits_a_login(self, change: Change) -> list[Refusal]:
        """A driver who asks to log in on a track has said that his unit stands there."""
        order, after = change.order, change.permission
        if not (after and isinstance(order, orders.Grant | orders.OnSight | orders.Shunt)):
            return []
        gained = {*after.route, *after.shunting} - set(self.interlocking.permissions[order.train].route)
        logins = (each.request for each in self.waiting.values() if isinstance(each.request, AskLogin))
        claims = ((Track(login.place, login.track or ""), login.train) for login in logins)
        return [refusals.TrackHeld(track, train) for track, train in claims if track in gained]

    def _speaks_for_a_terminal(self, by: str, order: Order) -> list[Refusal]:
        """A driver's word may come by voice once the link is down. But only a terminal can give up what it
        has been sent, and may be acting on."""
        if not isinstance(order, orders.DriversWord):
            return []
        held = self.interlocking.permissions.get(order.train)
        if held is None or held.vehicle in (None, by):
            return []
        by_voice = held.vehicle not in self.linked and isinstance(
            order, orders.Release | orders.Secure | orders.Heed
        )
        return [] if by_voice else [refusals.TerminalAnswers(order.train)]

    def _goes_unheard(self, order: Order) -> list[Refusal]:
        """No check code carries these, and a terminal that missed one would supervise the wrong thing."""
        if not isinstance(order, orders.Shunt | orders.OnSight | orders.Couple | orders.Split):
            return []
        held = self.interlocking.permissions.get(order.train)
        return (
            [refusals.NeedsTheLink(held.train)]
            if held and held.vehicle and held.vehicle not in self.linked
            else []
        )

    def _commit(
        self, by: str, record: records.Record, now_s: float, *, regardless: bool = False
    ) -> list[Refusal]:
        self._catch_up(now_s)
        if self.unwritten or not self.logbook.write(by, record, now_s):
            if not regardless:
                return [refusals.JournalUnwritable(self.logbook.failure or "")]
            self.unwritten.append((by, record))
            self.on_backlog()
        self._apply(record, self.logbook.calendar(now_s))
        self.review()
        return []

    def _catch_up(self, now_s: float) -> None:
        while self.unwritten and self.logbook.write(*self.unwritten[0], now_s):
            del self.unwritten[0]
            self.on_backlog()
            self.revision += not self.unwritten  # terminals are told that their STOPs are journalled

    def _apply(self, record: records.Record, time: datetime.datetime) -> None:
        if isinstance(record, Change):
            self.paperwork.observe(record, self.interlocking.permissions, time)
            before = set(self.interlocking.permissions)
            self.interlocking.apply(record)
            for train in before - self.interlocking.permissions.keys():
                self.credence.forget(train)
            if isinstance(record.order, orders.AccountForLine):
                self.unheard.clear()
            self.unheard &= {held.vehicle for held in self.interlocking.permissions.values()}
            if isinstance(record.order, orders.LogOut | orders.Renumber):
                self.routing.trains.pop(record.order.train, None)
        elif isinstance(record, RoutingSet):
            self.routing.change(record)
        elif isinstance(record, records.Booked):
            self.daybook.write(record.entry)
        elif isinstance(record, records.CarriedOver):
            take_over(self, record)
