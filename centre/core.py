"""The centre without its wires: reports and orders go in, and authorities come out."""

from collections.abc import Iterable
from dataclasses import dataclass

from centre import orders, records
from centre.alarms import Alarms
from centre.interlocking import Interlocking
from centre.logbook import Logbook
from centre.orders import Change, Order
from centre.routing.proposals import Proposer, Waiting
from radioblock import refusals
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.messages import Alarm, Answer, AskLogin, AskPermission, AskRenumber, Authority, Report
from radioblock.permission import Permission
from radioblock.refusals import Refusal
from radioblock.timetable.model import Timetable


@dataclass(slots=True)
class Contact:
    """What the centre knows of one terminal."""

    linked: bool = False
    report: Report | None = None
    reported_s: float = 0.0
    answer: Answer | None = None
    told: Authority | None = None


class Centre:
    def __init__(
        self, line: Line, logbook: Logbook, timetable: Timetable = (), *, training: bool = False
    ) -> None:
        self.line = line
        self.logbook = logbook
        self.training = training
        self.interlocking = Interlocking(line)
        self.alarms = Alarms(logbook)
        self.proposer = Proposer(self.interlocking, timetable)
        self.contacts: dict[str, Contact] = {}
        self.waiting: dict[str, Waiting] = {}
        """Requests for the dispatcher, oldest first, by who asks."""
        self.in_command: str | None = None
        self.revision = 0
        """Grows whenever a permission or a request changes."""
        self._by_vehicle: dict[str, Permission] = {}
        self._to_tell: dict[str, None] = {}

    def start(self, history: Iterable[records.Entry], now_s: float) -> None:
        """Rebuilds the state from the journal."""
        self.logbook.recent.clear()
        fingerprint = written_on = self.line.fingerprint.hex()
        for entry in history:
            if isinstance(entry.record, Change):
                self._apply(entry.record)
            elif isinstance(entry.record, records.Started):
                written_on = entry.record.fingerprint
            elif isinstance(entry.record, records.ShiftTaken):
                self.in_command = entry.record.dispatcher
            self.alarms.recall(entry.record)
            self.logbook.recent.append(entry)
        if written_on != fingerprint and self.interlocking.permissions:
            raise InputError(
                tr(
                    "The line file was changed while trains were logged in ({trains}). "
                    "Put the old one back until they have logged out.",
                    trains=", ".join(self.interlocking.permissions),
                )
            )
        self.logbook.write("", records.Started(self.line.name, fingerprint, self.training), now_s)

    def order(self, by: str, order: Order, now_s: float) -> list[Refusal]:
        """Journals and carries out `order`, or says why not. Only its terminal can free a train's way."""
        held = self.interlocking.permissions.get(order.train)
        frees = isinstance(order, orders.Release | orders.SettleTakeBack | orders.LogOut | orders.Renumber)
        decision: Change | list[Refusal]
        if frees and held and held.vehicle not in (None, by):
            decision = [refusals.TerminalAnswers(order.train)]
        else:
            decision = self.interlocking.decide(order)
        if isinstance(decision, list):
            self.logbook.write(by, records.Refused(order, tuple(decision)), now_s)
            return decision
        # A STOP only ever restricts, so it goes out even when it cannot be journalled.
        if not self.logbook.write(by, decision, now_s) and not isinstance(order, orders.Stop):
            return [refusals.JournalUnwritable(self.logbook.failure or "")]
        self._apply(decision)
        self._review()
        return []

    def ask_by_voice(self, train: str, request: AskLogin | AskPermission, now_s: float) -> None:
        self._wait(Waiting(f"voice {train}", train, None, request, now_s))

    def deny(self, by: str, caller: str, now_s: float) -> None:
        if waiting := self.waiting.pop(caller, None):
            self.logbook.write(by, records.RequestDenied(waiting.train), now_s)
            self._answer(waiting.vehicle, (refusals.Denied(),), final=True)
            self.revision += 1

    def connected(self, vehicle: str) -> None:
        contact = self._contact(vehicle)
        contact.linked, contact.answer, contact.told = True, None, None
        self._forget_request(vehicle)
        self._to_tell[vehicle] = None

    def disconnected(self, vehicle: str, now_s: float) -> None:
        """Its request lapses. What it holds, it keeps."""
        self._contact(vehicle).linked = False
        self._forget_request(vehicle)
        if held := self._by_vehicle.get(vehicle):
            self.alarms.sound(held.train, Alarm.LINK_LOST, now_s)

    def hear(self, vehicle: str, report: Report, now_s: float) -> None:
        contact = self.contacts[vehicle]
        before, contact.report, contact.reported_s = contact.report, report, now_s
        held = self._by_vehicle.get(vehicle)
        for alarm in sorted(report.alarms - (before.alarms if before else frozenset())):
            self.alarms.sound(held.train if held else vehicle, alarm, now_s)
        if report.login != (held.login if held else None):
            return
        if held:
            if held.stop and (before.seen if before else 0) < held.stop <= report.seen:
                self.logbook.write(vehicle, records.StopConfirmed(held.train), now_s)
            self._free(vehicle, held, report, now_s)
        self._consider(vehicle, report, before, now_s)

    def authorities(self) -> list[tuple[str, Authority]]:
        """What has changed for each terminal since the last call."""
        news = []
        for vehicle in self._to_tell:
            authority = Authority(self._by_vehicle.get(vehicle), self._contact(vehicle).answer, self.training)
            if authority != self.contacts[vehicle].told:
                self.contacts[vehicle].told = authority
                news.append((vehicle, authority))
        self._to_tell.clear()
        return news

    def _contact(self, vehicle: str) -> Contact:
        return self.contacts.setdefault(vehicle, Contact())

    def _apply(self, change: Change) -> None:
        before = self.interlocking.permissions.get(change.order.train)
        self.interlocking.apply(change)
        held = change.permission or before
        if held and held.vehicle:
            self._by_vehicle.pop(held.vehicle, None)
            if change.permission:
                self._by_vehicle[held.vehicle] = change.permission
            self._to_tell[held.vehicle] = None

    def _free(self, vehicle: str, held: Permission, report: Report, now_s: float) -> None:
        reply = report.take_back
        if reply and held.taking_back and reply.serial == held.taking_back.serial:
            self.order(vehicle, orders.SettleTakeBack(held.train, reply.serial, reply.stands_short), now_s)
        if held.first_step < report.released_step <= held.last_step:
            self.order(vehicle, orders.Release(held.train, report.released_step), now_s)

    def _consider(self, vehicle: str, report: Report, before: Report | None, now_s: float) -> None:
        request, held, answer = report.request, self._by_vehicle.get(vehicle), self.contacts[vehicle].answer
        if before and before.request_id != report.request_id:
            self._forget_request(vehicle)
        if request is None or request.met_by(held):
            self._forget_request(vehicle)
        elif vehicle in self.waiting or (answer and answer.request_id == report.request_id and answer.final):
            return
        elif isinstance(request, AskLogin):
            self._wait(Waiting(vehicle, request.train, vehicle, request, now_s))
        elif held and isinstance(request, AskPermission):
            self._wait(Waiting(vehicle, held.train, vehicle, request, now_s))
        elif held:
            order: Order = orders.LogOut(held.train)
            if isinstance(request, AskRenumber):
                order = orders.Renumber(held.train, request.train)
            self._answer(vehicle, tuple(self.order(vehicle, order, now_s)), final=True)

    def _wait(self, waiting: Waiting) -> None:
        self.waiting[waiting.caller] = waiting
        self.logbook.write(
            waiting.vehicle or "", records.Requested(waiting.train, waiting.request), waiting.since_s
        )
        self._review()

    def _forget_request(self, vehicle: str) -> None:
        if self.waiting.pop(vehicle, None):
            self.revision += 1

    def _review(self) -> None:
        """Drops the requests that are met, and tells the others what they wait for."""
        self.revision += 1
        for waiting in list(self.waiting.values()):
            if waiting.vehicle:
                held = self._by_vehicle.get(waiting.vehicle)
            else:
                held = self.interlocking.permissions.get(waiting.train)
            if waiting.request.met_by(held):
                del self.waiting[waiting.caller]
                self._answer(waiting.vehicle, (), final=False)
            else:
                waiting.proposals = self.proposer.propose(waiting)
                self._answer(waiting.vehicle, waiting.obstacles, final=False)

    def _answer(self, vehicle: str | None, obstacles: tuple[Refusal, ...], *, final: bool) -> None:
        if vehicle and (report := self.contacts[vehicle].report):
            self.contacts[vehicle].answer = Answer(report.request_id, obstacles, final) if obstacles else None
            self._to_tell[vehicle] = None
