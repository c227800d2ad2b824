"""The centre's end of every terminal's link."""

import math
from collections.abc import Callable
from typing import NamedTuple

import msgspec

from centre.core import Centre
from radioblock.frames import Fault, peek
from radioblock.keys import Verifier
from radioblock.link import Identity, Link, Timing
from radioblock.messages import Report

_REPORTS = msgspec.msgpack.Decoder(Report)


class Heard(NamedTuple):
    sender: str | None
    """Who has just proved to be there. Frames for it should go the way that this one came."""
    greeting: bytes | None = None
    fault: Fault | None = None


class Switchboard:
    def __init__(
        self, centre: Centre, me: Identity, key_of: Callable[[str], Verifier | None], timing: Timing
    ) -> None:
        self._centre, self._me, self._key_of, self._timing = centre, me, key_of, timing
        self._links: dict[str, Link[Report]] = {}
        self._up: dict[str, Link[Report]] = {}

    @property
    def wake_s(self) -> float:
        return min((link.wake_s for link in self._up.values()), default=math.inf)

    def receive(self, data: bytes, now_s: float) -> Heard:
        unverified = peek(data)
        if unverified is None:
            return self._reject("", Fault.MALFORMED, now_s)
        sender = unverified.frame.sender
        if sender not in self._links:
            if (key := self._key_of(sender)) is None:
                return self._reject("", Fault.UNKNOWN_KEY, now_s)
            self._links[sender] = Link(self._me, sender, key, _REPORTS, self._timing)
        received = self._links[sender].receive(unverified, now_s)
        if received.fault:
            return self._reject(sender, received.fault, now_s)._replace(greeting=received.greeting)
        if received.greeting:
            return Heard(None, received.greeting)
        if received.connected:
            self._up[sender] = self._links[sender]
            self._centre.connected(sender)
        for report in received.messages:
            self._centre.hear(sender, report, now_s)
        return Heard(sender)

    def poll(self, now_s: float) -> list[tuple[str, bytes]]:
        """The frames that are due, each with its receiver."""
        for vehicle, authority in self._centre.authorities():
            if link := self._up.get(vehicle):
                link.share(authority)
        frames = []
        for peer, link in list(self._up.items()):
            if frame := link.poll(now_s):
                frames.append((peer, frame))
            elif not link.up:
                del self._up[peer]
                self._centre.disconnected(peer, now_s)
        self._centre.logbook.tally(now_s)
        return frames

    def _reject(self, sender: str, fault: Fault, now_s: float) -> Heard:
        self._centre.logbook.reject(sender, fault, now_s)
        return Heard(None, fault=fault)
