"""The centre's dealings with terminals: reports come in and become orders, and authorities go out."""

import hmac
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from centre import orders
from centre.core.centre import Centre
from centre.core.proposals import Waiting
from centre.journal import records
from centre.journal.outages import Outages
from centre.positions import evidence
from centre.positions.strangers import Strangers, for_another_login
from centre.radio.editions import readable
from centre.radio.wayside import Wayside
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Throat, Track
from radioblock.movement.refusals import Refusal
from radioblock.radio import messages
from radioblock.radio.messages import Alarm, Answer, Authority, Report
from radioblock.timetable.model import MAX_NUMBER_LENGTH

CODE_SECRET: Final = b"check codes"
"""Its signature by the centre's key, which is never sent, is a secret that needs no file of its own."""


@dataclass(slots=True)
class Contact:
    """What the centre knows of one terminal."""

    report: Report | None = None
    reported_s: float = 0.0
    verdict: Answer | None = None
    """The final answer to its last request."""
    told: Authority | None = None


class Terminals:
    def __init__(self, centre: Centre, secret: bytes) -> None:
        """`secret` must be the same at every start, since check codes come from it."""
        self._centre, self._secret = centre, secret
        self.contacts: dict[str, Contact] = {}
        self.wayside = Wayside(centre)
        self._told_revision: tuple[int, int] | None = None
        is_unaccounted = centre.interlocking.doubt_of("", orders.Cause.FORGOTTEN)
        self._settled_loss = None if is_unaccounted else centre.interlocking.lost
        """The loss of a journal that had been accounted for before this start."""
        self._on_another_line: set[tuple[str, tuple[int, int]]] = set()
        self._strangers = Strangers(centre.interlocking, centre.credence.sightings)
        vehicles = {train: held.vehicle for train, held in centre.interlocking.permissions.items()}
        self._outages = Outages(centre.logbook, centre.alarms, vehicles)
        centre.on_denied, centre.credence.salt = self._denied, self.salt
        centre.unheard = {held.vehicle for held in centre.interlocking.permissions.values() if held.vehicle}

    def connected(self, vehicle: str) -> None:
        contact = self.contacts.setdefault(vehicle, Contact())
        contact.verdict = contact.told = None
        self._centre.linked.add(vehicle)
        self._centre.withdraw(vehicle)
        self._centre.review()

    def disconnected(self, vehicle: str, now_s: float) -> None:
        """Its request lapses. What it holds, it keeps."""
        self._centre.linked.discard(vehicle)
        self.wayside.promised(vehicle, ())
        self._centre.withdraw(vehicle)
        self._centre.review()
        if held := self._centre.held_by(vehicle):
            self._outages.begin(vehicle, held.train, Alarm.LINK_LOST, now_s)

    def calls_on_another_line(self, vehicle: str, now_s: float) -> None:
        """It can be neither heard nor stopped, so after a lost journal it must be accounted for by voice."""
        centre, loss = self._centre, self._centre.interlocking.lost
        if loss != self._settled_loss and (vehicle, loss) not in self._on_another_line:
            self._on_another_line.add((vehicle, loss))
            centre.alarms.sound(vehicle, Alarm.FORGOTTEN, now_s)
            name = f"?{vehicle}"
            if len(name) > MAX_NUMBER_LENGTH:  # two vehicles must not share one doubt
                name = f"{name[: MAX_NUMBER_LENGTH - 8]}{zlib.crc32(vehicle.encode()):08x}"
            centre.order(vehicle, orders.Distrust(name, orders.Cause.FORGOTTEN, vehicle=vehicle), now_s)

    def hear(self, vehicle: str, report: Report, now_s: float) -> None:
        centre, contact = self._centre, self.contacts[vehicle]
        before, contact.report, contact.reported_s = contact.report, report, now_s
        held = centre.held_by(vehicle)
        self.wayside.promised(vehicle, report.promises)
        # A unit without a login may be uncoupled in a siding. If that is a train's parting, a doubt says so.
        alarms = report.alarms if held or report.login is not None else frozenset()
        for alarm in sorted(alarms - (before.alarms if before else frozenset())):
            if held and alarm is Alarm.POSITION_LOST:
                self._outages.begin(vehicle, held.train, alarm, now_s)
            else:
                centre.alarms.sound(held.train if held else vehicle, alarm, now_s)
        self._weigh(vehicle, report, now_s, is_first=before is None)
        self._outages.end(vehicle, held.train if held else None, Alarm.LINK_LOST, now_s)
        if report.position and Alarm.POSITION_LOST not in report.alarms:
            self._outages.end(vehicle, held.train if held else None, Alarm.POSITION_LOST, now_s)
        if vehicle in centre.unheard:
            centre.unheard.remove(vehicle)
            centre.review()
        held = centre.held_by(vehicle)
        if report.login != (held.login if held else None):
            return
        if held:
            if report.stray_stop and not held.stop:
                centre.order(vehicle, orders.Stop(held.train), now_s)
            if held.stop and (before.seen if before else 0) < held.stop <= report.seen:
                centre.logbook.write(vehicle, records.StopConfirmed(held.train), now_s)
            words = _words_in(report, held, set(centre.interlocking.restrictions))
            for order in words if words and not centre.interlocking.astray(held.train) else ():
                repeated = before is not None and order in _words_in(before, held, set())
                centre.order(vehicle, order, now_s, repeated=repeated)
        if before and before.request_id != report.request_id:
            centre.withdraw(vehicle)
        self._consider(vehicle, report, now_s)

    def authorities(self, now_s: float = 0.0) -> list[tuple[str, Authority]]:
        """What has changed for each linked terminal since the last call."""
        centre, news = self._centre, []
        if self._told_revision == (revision := (centre.revision, self.wayside.revision)):
            return []
        self._told_revision = revision
        restrictions = tuple(centre.interlocking.restrictions.values())
        for vehicle in sorted(centre.linked):
            held, contact = centre.held_by(vehicle), self.contacts[vehicle]
            salt = self.salt(held) if held else b""
            authority = Authority(held, self._answer(vehicle, contact), centre.training, restrictions, salt)
            if held and held.stop and centre.unwritten:
                authority = replace(authority, unjournalled=True)
            if held and centre.line.protected:
                states, stops = self.wayside.states_for(held.train), self.wayside.stops_of(held.train, now_s)
                authority = replace(authority, level_crossings=states, stops=stops)
            if authority != contact.told:
                contact.told = authority
                news.append((vehicle, authority))
        return news

    def salt(self, held: Permission) -> bytes:
        return hmac.digest(self._secret, f"{held.vehicle}/{held.login}".encode(), "sha256")[:16]

    def _weigh(self, vehicle: str, report: Report, now_s: float, *, is_first: bool) -> None:
        """Puts in doubt whatever the report speaks against, before anything in it is taken on trust."""
        centre = self._centre
        may_be_told = vehicle not in centre.unheard or self.contacts[vehicle].told is not None
        if loss := self._strangers.loss_shown(
            centre.held_by(vehicle), report, is_first=is_first, may_be_told=may_be_told
        ):
            centre.alarms.sound(vehicle, Alarm.FORGOTTEN, now_s)
            centre.order(vehicle, loss, now_s)
        findings: Iterable[orders.LineOrder]
        if held := centre.held_by(vehicle):
            centre.credence.note(held, report, now_s)
            self._strangers.forget(vehicle)
            if report.login != held.login:  # its other alarms are of another permission
                report = replace(report, alarms=report.alarms & {Alarm.INTEGRITY_LOST}, proven=False)
            findings = evidence.findings(centre.interlocking, held, report)
        else:
            if by_voice := self._strangers.train_of(vehicle, report):
                centre.credence.sight(by_voice.train, for_another_login(report, by_voice), now_s)
            findings = self._strangers.findings(vehicle, report, now_s)
        for order in list(findings):
            if isinstance(order, orders.Distrust) and order.train:
                centre.credence.sight(order.train, report, now_s)
            centre.order(vehicle, order, now_s, repeated=True)  # each report says it again

    def _answer(self, vehicle: str, contact: Contact) -> Answer | None:
        waiting, answer = self._centre.waiting.get(vehicle), contact.verdict
        if waiting and waiting.obstacles and contact.report:
            answer = Answer(contact.report.request_id, waiting.obstacles)
        if answer is None or contact.report is None:
            return None
        held, edition = self._centre.held_by(vehicle), contact.report.edition
        here = (
            held.end if held and not isinstance(held.end, Throat) else next(iter(self._centre.line.sections))
        )
        return replace(answer, obstacles=readable(answer.obstacles, edition, here))

    def _consider(self, vehicle: str, report: Report, now_s: float) -> None:
        centre, request, verdict = self._centre, report.request, self.contacts[vehicle].verdict
        held = centre.held_by(vehicle)
        if request is None or request.met_by(held):
            centre.withdraw(vehicle)
        elif vehicle in centre.waiting or (verdict and verdict.request_id == report.request_id):
            return
        elif isinstance(request, messages.AskLogin):
            centre.ask(request.train, vehicle, request, now_s)
            self._stop_what_heads_for(request, vehicle, now_s)
        elif held and isinstance(request, messages.AskPermission | messages.AskShunt):
            centre.ask(held.train, vehicle, request, now_s)
        elif held and report.seen < held.serial:
            return  # it may be a repeated end of shunting, and the terminal about to get a new consent
        elif held and (obstacles := centre.order(vehicle, order_for(request, held.train), now_s)):
            # A length or brake percentage is a fact. Its terminal holds the brake, and goes on reporting it.
            is_kept = isinstance(request, messages.AskConsist) and centre.logbook.failure
            if not is_kept:
                self._refuse(vehicle, tuple(obstacles))

    def _stop_what_heads_for(self, login: messages.AskLogin, vehicle: str, now_s: float) -> None:
        """Its driver says that the unit stands on this track, though another train has been sent there."""
        track = Track(login.place, login.track or "")
        if any(held.route[0] != track for held in self._centre.interlocking.holders(track)):
            doubt = orders.Distrust(None, orders.Cause.OBSTRUCTION, (track,), vehicle)
            self._centre.order(vehicle, doubt, now_s)

    def _denied(self, waiting: Waiting) -> None:
        if waiting.vehicle:
            self._refuse(waiting.vehicle, (refusals.Denied(),))

    def _refuse(self, vehicle: str, obstacles: tuple[Refusal, ...]) -> None:
        contact = self.contacts[vehicle]
        assert contact.report
        contact.verdict, self._told_revision = Answer(contact.report.request_id, obstacles, final=True), None


def order_for(request: messages.Request, train: str) -> orders.DriversWord:
    """For the requests that need no dispatcher."""
    match request:
        case messages.AskRenumber():
            return orders.Renumber(train, request.train)
        case messages.AskEndShunting():
            return orders.EndShunting(train, request.track)
        case messages.AskConsist():
            return orders.SetConsist(train, request.length_m, request.brake_percent)
    assert isinstance(request, messages.AskLogout)
    return orders.LogOut(train)


def _words_in(report: Report, held: Permission, in_force: set[int]) -> list[orders.DriversWord]:
    """What a report says that the centre has not yet taken in."""
    words: list[orders.DriversWord] = [
        orders.Secure(held.train, work) for work in held.to_work if work in report.secured
    ]
    reply = report.take_back
    if reply and held.taking_back and reply.serial == held.taking_back.serial:
        words.append(orders.SettleTakeBack(held.train, reply.serial, reply.stands_short))
    if held.first_step < report.released_step <= held.last_step:
        words.append(orders.Release(held.train, report.released_step))
    return words + [
        orders.Heed(held.train, number) for number in sorted(report.heeded & in_force - set(held.heeded))
    ]
