"""The terminal on its link: events and frames go in, and frames come out. No clock, no socket."""

from collections import Counter

import msgspec

from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import CENTRE, Verifier
from radioblock.radio.link import Identity, Link, Timing
from radioblock.radio.messages import Authority
from terminal.events import Event, Tick
from terminal.logic.terminal import Terminal

_AUTHORITIES = msgspec.msgpack.Decoder(Authority)


class Onboard:
    def __init__(self, terminal: Terminal, me: Identity, centre_key: Verifier, timing: Timing) -> None:
        self.terminal = terminal
        self.link = Link(me, CENTRE, centre_key, _AUTHORITIES, timing)
        self.rejected: Counter[Fault] = Counter()
        self.last_fault: Fault | None = None
        """Why the last frame that came was rejected, if it was."""

    def handle(self, event: Event, now_s: float) -> bytes | None:
        """The frame to send, if one is due."""
        self._follow_link()
        self._feed(event, now_s)
        return self._transmit(now_s)

    def receive(self, data: bytes, now_s: float) -> bytes | None:
        unverified = peek(data)
        received = self.link.receive(unverified, now_s) if unverified else None
        self.last_fault = received.fault if received else Fault.MALFORMED
        if received is None or self.last_fault:
            self.rejected[self.last_fault or Fault.MALFORMED] += 1
            return None
        self._follow_link()
        if received.connected:
            self.link.share(self.terminal.report())
        elif self.link.settled:
            self.terminal.mark_report_delivered()
        for event in received.messages or (Tick(),):
            self._feed(event, now_s)
        return self._transmit(now_s)

    def _follow_link(self) -> None:
        self.terminal.follow_link(self.link.peer_ahead_s if self.link.up else None)

    def _feed(self, event: Event | Authority, now_s: float) -> None:
        if report := self.terminal.handle(event, now_s):
            self.link.share(report)

    def _transmit(self, now_s: float) -> bytes | None:
        if now_s < self.link.wake_s:
            return None
        self.link.share(self.terminal.report(), urgent=False)
        return self.link.poll(now_s)
