"""The terminal on its link: events and frames go in, and frames come out. No clock, no socket."""

from collections import Counter
from typing import Final

import msgspec

from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import CENTRE, Verifier
from radioblock.radio.link import Identity, Link, Timing
from radioblock.radio.messages import Authority
from terminal.events import Event, Tick
from terminal.logic.terminal import Terminal

_AUTHORITIES: Final = msgspec.msgpack.Decoder(Authority)
_TICK: Final = Tick()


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
        return self._transmit(now_s, is_urgent=self.terminal.take_in(event, now_s))

    def receive(self, data: bytes, now_s: float) -> bytes | None:
        unverified = peek(data)
        received = self.link.receive(unverified, now_s) if unverified else None
        self.last_fault = received.fault if received else Fault.MALFORMED
        if received is None or self.last_fault:
            self.rejected[self.last_fault or Fault.MALFORMED] += 1
            return None
        self._follow_link()
        is_urgent = received.connected
        if not received.connected and self.link.settled:
            self.terminal.mark_report_delivered()
        for event in received.messages or (_TICK,):
            is_urgent |= self.terminal.take_in(event, now_s)
        return self._transmit(now_s, is_urgent=is_urgent)

    def _follow_link(self) -> None:
        self.terminal.follow_link(self.link.peer_ahead_s if self.link.up else None)

    def _transmit(self, now_s: float, *, is_urgent: bool) -> bytes | None:
        """A report is built only for the frame that carries it."""
        if not is_urgent and now_s < self.link.wake_s:
            return None
        if self.link.up:
            self.link.share(self.terminal.report(), urgent=is_urgent)
        return self.link.poll(now_s)
