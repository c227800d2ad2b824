"""The centre's end of every link: to terminals, level crossings and the dispatchers' consoles."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import msgspec

from centre.desk.desk import Desk
from centre.desk.instructions import Instruction, ReadGraph, ReadLog
from centre.journal.records import KeyWithdrawn
from centre.radio.terminals import Terminals
from centre.radio.wayside import Wayside
from radioblock.radio.credentials import Role
from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import Signer, Verifier
from radioblock.radio.link import Identity, Link, Received, Timing
from radioblock.radio.messages import Alarm, Diagnosis, Report

VIEW_EVERY_S = 0.5
_DECODERS: dict[Role, msgspec.msgpack.Decoder[Any]] = {
    Role.VEHICLE: msgspec.msgpack.Decoder(Report),
    Role.DISPATCHER: msgspec.msgpack.Decoder(Instruction),
    Role.CROSSING: msgspec.msgpack.Decoder(Diagnosis),
}
"""A key's role decides what it can say at all."""


class Enrolled(NamedTuple):
    role: Role
    key: Verifier


Directory = Callable[[str], Enrolled | None]
"""The key in force under a name. It is asked for every frame, so a revoked key stops at once."""


class Heard(NamedTuple):
    sender: str | None
    """Who has just proved to be there. Frames for it should go the way that this one came."""
    greeting: bytes | None = None
    fault: Fault | None = None


class _Peer(NamedTuple):
    enrolled: Enrolled
    link: Link[Any]


class Switchboard:
    def __init__(
        self,
        desk: Desk,
        me: Identity,
        directory: Directory,
        timing: Timing,
        now_s: float,
        crossing_timing: Timing | None = None,
    ) -> None:
        self._desk, self._centre, self._terminals = desk, desk.centre, desk.terminals
        self._me, self._directory, self._wayside = me, directory, desk.terminals.wayside
        self._equipment: dict[Role, Terminals | Wayside] = {
            Role.VEHICLE: self._terminals,
            Role.CROSSING: self._wayside,
        }
        self._timings = dict.fromkeys(Role, timing) | {Role.CROSSING: crossing_timing or timing}
        self._peers: dict[str, _Peer] = {}
        self._withdrawn: set[str] = set()
        self.may_act: Callable[[], bool] = lambda: True
        """False once another centre may have taken over. Equipment is then sent nothing but STOPs."""
        self._stopped: set[str] = set()
        """The vehicles whose last authority was a STOP."""
        self._up: dict[str, Link[Any]] = {}
        self._roll_call_s = now_s + timing.max_age_s
        self._view_due_s, self._viewed_revision = now_s, -1

    @property
    def wake_s(self) -> float:
        return min([self._roll_call_s, *(link.wake_s for link in self._up.values())])

    @property
    def is_settled(self) -> bool:
        """Every vehicle that is linked has what it was last sent."""
        return all(link.settled for name, link in self._up.items() if name not in self._desk.present)

    def sign_for(self, name: str, key: Signer) -> None:
        self._peers[name].link.key = key

    def receive(self, data: bytes, now_s: float, key: Signer | None = None) -> Heard:
        """`key` is the centre's, as this caller knows it. It signs the answer, and once the frame has
        counted, all that follows."""
        unverified = peek(data)
        if unverified is None:
            return self._reject("", Fault.MALFORMED, now_s)
        sender = unverified.frame.sender
        if (peer := self._peer(sender, now_s)) is None:
            return self._reject("", Fault.UNKNOWN_KEY, now_s)
        link = peer.link
        earlier, link.key = link.key, key or link.key
        received = link.receive(unverified, now_s)
        if received.fault or received.greeting:
            link.key = earlier
        if received.fault is Fault.KEY_TWICE:
            held = self._centre.held_by(sender)
            self._centre.alarms.sound(held.train if held else sender, Alarm.KEY_TWICE, now_s)
        if received.fault is Fault.WRONG_LINE and peer.enrolled.role is Role.VEHICLE:
            self._terminals.calls_on_another_line(sender, now_s)
        if received.fault:
            return self._reject(sender, received.fault, now_s)._replace(greeting=received.greeting)
        if received.greeting:
            return Heard(None, received.greeting)
        self._up[sender] = peer.link
        if equipment := self._equipment.get(peer.enrolled.role):
            if received.connected:
                equipment.connected(sender)
            for message in received.messages:
                if self.may_act() or not self._is_from_a_later_centre(sender, message):
                    equipment.hear(sender, message, now_s)
        else:
            self._serve_console(sender, peer.link, received, now_s)
        return Heard(sender)

    def hang_up(self, name: str, now_s: float) -> None:
        if link := self._up.pop(name, None):
            link.drop()
            if equipment := self._equipment.get(self._peers[name].enrolled.role):
                equipment.disconnected(name, now_s)
            self._desk.present.discard(name)

    def poll(self, now_s: float) -> list[tuple[str, bytes]]:
        """The frames that are due, each with its receiver."""
        for name, activation in self._wayside.activations():
            if (link := self._up.get(name)) and self._peers[name].enrolled.role is Role.CROSSING:
                link.share(activation.shifted(link.peer_ahead_s))
        for vehicle, authority in self._terminals.authorities(now_s):
            if link := self._up.get(vehicle):
                link.share(authority)
                is_a_stop = authority.permission and authority.permission.stop
                (self._stopped.add if is_a_stop else self._stopped.discard)(vehicle)
        if self._desk.present:
            self._share_view(now_s)
        frames = []
        for name, link in list(self._up.items()):
            if link.wake_s <= now_s and self._peer(name, now_s) and (frame := link.poll(now_s)) and link.up:
                frames.append((name, frame))
            elif not link.up:
                self.hang_up(name, now_s)
        if now_s >= self._roll_call_s:
            self._call_the_roll(now_s)
        self._centre.watch_the_clock(now_s)
        self._centre.logbook.tally(now_s)
        if self.may_act():
            return frames
        return [each for each in frames if each[0] in self._stopped or each[0] in self._desk.present]

    def _is_from_a_later_centre(self, vehicle: str, message: object) -> bool:
        """Against what a centre that is cut off remembers, such a report would pass for a lost journal."""
        if not isinstance(message, Report):
            return False
        held = self._centre.held_by(vehicle)
        is_same_login = held and held.login == message.login
        return message.seen > (held.serial if held and is_same_login else self._centre.interlocking.serial)

    def _serve_console(
        self, name: str, link: Link[Any], received: Received[Instruction], now_s: float
    ) -> None:
        self._desk.present.add(name)
        for instruction in received.messages:
            result = self._desk.carry_out(name, instruction, now_s)
            if not isinstance(instruction.action, ReadLog | ReadGraph):
                link.share(self._desk.view(now_s))  # first, so that the console's next step sees it
            link.send(result)
        if received.connected:
            self._view_due_s = now_s

    def _peer(self, name: str, now_s: float) -> _Peer | None:
        """A link outlives its key, because its counters must not start again within our epoch."""
        enrolled, known = self._directory(name), self._peers.get(name)
        if enrolled and enrolled.role not in _DECODERS:
            enrolled = None  # a reader's key opens no link
        if known and known.enrolled != enrolled and name not in self._withdrawn:
            self.hang_up(name, now_s)
            self._withdrawn.add(name)
            self._centre.logbook.write("", KeyWithdrawn(name), now_s)
        if enrolled is None:
            return None
        if known is None or name in self._withdrawn:
            self._withdrawn.discard(name)
            role = enrolled.role
            if known and known.enrolled.role is role:
                link = known.link
            else:
                link = Link(self._me, name, enrolled.key, _DECODERS[role], self._timings[role])
            link.peer_key = enrolled.key
            self._peers[name] = _Peer(enrolled, link)
        return self._peers[name]

    def _share_view(self, now_s: float) -> None:
        if now_s >= self._view_due_s or self._viewed_revision != self._centre.revision:
            self._view_due_s, self._viewed_revision = now_s + VIEW_EVERY_S, self._centre.revision
            view = self._desk.view(now_s)
            for name in self._desk.present & self._up.keys():
                self._up[name].share(view)

    def _call_the_roll(self, now_s: float) -> None:
        """A train from before the restart that has not called by now has lost its link."""
        self._roll_call_s = math.inf
        for held in self._centre.interlocking.permissions.values():
            if held.vehicle and held.vehicle not in self._up:
                self._terminals.disconnected(held.vehicle, now_s)

    def _reject(self, sender: str, fault: Fault, now_s: float) -> Heard:
        self._centre.logbook.reject(sender, fault, now_s)
        return Heard(None, fault=fault)
