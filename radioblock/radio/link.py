"""One end of the signed link, as a state machine without clock or socket.

Each end has an *epoch*, random and new at every start, and its own clock. A frame echoes the receiver's
epoch and the receiver's last timestamp, so the receiver bounds the frame's age by its own clock alone.

    caller                                 centre
      │── hello: no echo ───────────────────▶│  changes nothing: it could be a replay
      │◀─ greeting: echoes the hello ────────│
     UP── echoes the greeting ──────────────▶UP
      │◀──────── heartbeats, messages ──────▶│  DOWN again after `max_age_s` of silence

    A frame counts only if                          which defeats
      the peer's key signed it                        insertion, corruption, masquerade
      it names this sender, receiver and line         reflection, another map
      it echoes our epoch                             replay into a later start
      its echo is at most `max_age_s` old             delay
      its sequence is above the last                  repetition, re-sequencing
      from a new epoch, its echo is above the last    replay from the peer's earlier start

Every frame carries all the messages not yet acknowledged, which defeats deletion. When the link goes
down they are dropped, since they are stale by then, and the next `Received.connected` tells the user
of the link to send its state afresh.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import msgspec

from radioblock.radio.frames import MAX_MESSAGES, VERSION, Fault, Frame, Unverified, seal
from radioblock.radio.keys import CENTRE, Signer, Verifier

M = TypeVar("M")


@dataclass(frozen=True, slots=True)
class Timing:
    heartbeat_s: float
    retry_s: float
    max_age_s: float


@dataclass(frozen=True, slots=True)
class Identity:
    name: str
    key: Signer
    epoch: bytes
    line: bytes
    """The line's fingerprint."""


class Received(Generic[M]):
    def __init__(
        self,
        messages: tuple[M, ...] = (),
        connected: bool = False,
        fault: Fault | None = None,
        greeting: bytes | None = None,
    ) -> None:
        self.messages, self.fault = messages, fault
        self.connected = connected
        """The link has just come up, or the peer has started anew."""
        self.greeting = greeting
        """A frame to send back the way that this one came."""


class _Queued(NamedTuple):
    number: int
    content: msgspec.Raw
    state_of: type | None


class Link(Generic[M]):
    def __init__(
        self, me: Identity, peer: str, peer_key: Verifier, decoder: msgspec.msgpack.Decoder[M], timing: Timing
    ) -> None:
        self._me, self._peer, self.peer_key = me, peer, peer_key
        self.key = me.key
        """What signs our frames. Like `peer_key`, it may be replaced while the link is up."""
        self._decoder, self._timing = decoder, timing
        self._calls = me.name != CENTRE
        self.up = False
        self._heard_s = -math.inf
        self._peer_epoch = b""
        self._earlier_epochs: deque[bytes] = deque(maxlen=8)
        self._peer_sequence = self._peer_sent_ms = self._delivered = 0
        self._peer_echo_ms = -1
        self._outbox: list[_Queued] = []
        self._sequence = self._numbered = self._awaited = 0
        self._sent_s = -math.inf
        self._owes_frame = False

    @property
    def settled(self) -> bool:
        """The peer has everything that was sent as urgent."""
        return self.up and not self._awaited

    @property
    def peer_ahead_s(self) -> float:
        """While the link is up, the peer's clock is ahead of ours by at least this."""
        return self._peer_sent_ms / 1000 - self._heard_s

    @property
    def wake_s(self) -> float:
        """When `poll` next has something to do."""
        timing = self._timing
        if not self.up:
            return self._sent_s + timing.retry_s if self._calls else math.inf
        if self._owes_frame:
            return -math.inf
        again_s = self._sent_s + timing.retry_s
        if not self._awaited:
            again_s = min(self._sent_s + timing.heartbeat_s, max(again_s, self._overdue_s))
        return min(again_s, self._heard_s + timing.max_age_s)

    def send(self, message: msgspec.Struct) -> bool:
        """Sends `message` until it arrives, once and in order. False if the link is down or full."""
        if not self.up or len(self._outbox) >= MAX_MESSAGES - 2:
            return False
        self._queue(message, None, urgent=True)
        return True

    def share(self, state: msgspec.Struct, *, urgent: bool = True) -> None:
        """Sends `state` in place of any earlier one of its type. If not urgent, it waits for a heartbeat."""
        if self.up:
            self._outbox = [queued for queued in self._outbox if queued.state_of is not type(state)]
            self._queue(state, type(state), urgent=urgent)

    def poll(self, now_s: float) -> bytes | None:
        """The frame that is due, if one is."""
        if self.up and now_s >= self._heard_s + self._timing.max_age_s:
            self.drop()
        if now_s < self.wake_s:
            return None
        self._sent_s, self._owes_frame = now_s, False
        if not self.up:
            return self._frame(now_s, b"", 0)
        wants_reply = bool(self._awaited) or now_s >= self._overdue_s
        messages = tuple((queued.number, queued.content) for queued in self._outbox)
        return self._frame(
            now_s, self._peer_epoch, self._peer_sent_ms, self._delivered, wants_reply, messages
        )

    def drop(self) -> None:
        """The carrier is gone. A caller starts calling again at once."""
        self.up = False
        self._outbox, self._awaited, self._sent_s = [], 0, -math.inf

    def receive(self, unverified: Unverified, now_s: float) -> Received[M]:
        frame = unverified.frame
        if fault := self._authenticity_fault(unverified):
            # A caller whose key is right may learn that its line is not.
            tells = fault is Fault.WRONG_LINE and not self._calls
            return Received(fault=fault, greeting=self._frame(now_s, b"", 0) if tells else None)
        if frame.receiver_epoch != self._me.epoch:
            greeting = None if self._calls else self._frame(now_s, frame.sender_epoch, frame.sent_ms)
            is_hello = greeting is not None and not frame.receiver_epoch
            return Received(fault=None if is_hello else Fault.WRONG_SESSION, greeting=greeting)
        if fault := self._freshness_fault(frame, now_s):
            return Received(fault=fault)
        restarted = frame.sender_epoch != self._peer_epoch
        delivered = 0 if restarted else self._delivered
        try:
            messages = tuple(
                self._decoder.decode(raw) for number, raw in frame.messages if number > delivered
            )
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            return Received(fault=Fault.MALFORMED)
        if restarted:
            self._earlier_epochs.append(self._peer_epoch)
            self.drop()
        connected, self.up = not self.up, True
        self._heard_s = now_s
        self._peer_epoch, self._peer_sequence, self._peer_sent_ms = (
            frame.sender_epoch,
            frame.sequence,
            frame.sent_ms,
        )
        self._peer_echo_ms = max(self._peer_echo_ms, frame.echo_ms)
        self._delivered = max([delivered, *(number for number, _ in frame.messages)])
        self._outbox = [queued for queued in self._outbox if queued.number > frame.delivered]
        if frame.delivered >= self._awaited:
            self._awaited = 0
        self._owes_frame |= frame.wants_reply or connected
        return Received(messages, connected)

    @property
    def _overdue_s(self) -> float:
        """When a heartbeat of the peer's has surely been lost, and it is time to ask for one."""
        return self._heard_s + self._timing.heartbeat_s + self._timing.retry_s

    def _authenticity_fault(self, unverified: Unverified) -> Fault | None:
        frame = unverified.frame
        if frame.sender != self._peer or frame.receiver != self._me.name:
            return Fault.MISADDRESSED
        if not self.peer_key.signed(unverified.body, unverified.signature):
            return Fault.BAD_SIGNATURE
        return Fault.WRONG_LINE if frame.line != self._me.line else None

    def _freshness_fault(self, frame: Frame, now_s: float) -> Fault | None:
        if not 0 <= _ms(now_s) - frame.echo_ms <= _ms(self._timing.max_age_s):
            return Fault.STALE
        if frame.sender_epoch != self._peer_epoch:
            if frame.echo_ms <= self._peer_echo_ms:
                return Fault.WRONG_SESSION
            # An earlier start that answers what was said after it ended has not ended. That is a copied
            # key in a caller, but a centre shares its key with its standby, and either may send a STOP.
            runs_twice = not self._calls and frame.sender_epoch in self._earlier_epochs
            return Fault.KEY_TWICE if runs_twice else None
        return None if frame.sequence > self._peer_sequence else Fault.REPEATED

    def _queue(self, message: msgspec.Struct, state_of: type | None, *, urgent: bool) -> None:
        self._numbered += 1
        self._outbox.append(_Queued(self._numbered, msgspec.Raw(msgspec.msgpack.encode(message)), state_of))
        if urgent:
            self._awaited, self._owes_frame = self._numbered, True

    def _frame(
        self,
        now_s: float,
        peer_epoch: bytes,
        echo_ms: int,
        delivered: int = 0,
        wants_reply: bool = False,
        messages: tuple[tuple[int, msgspec.Raw], ...] = (),
    ) -> bytes:
        self._sequence += 1
        me = self._me
        address = (VERSION, me.line, me.name, self._peer, me.epoch, peer_epoch)
        return seal(
            Frame(*address, self._sequence, _ms(now_s), echo_ms, delivered, wants_reply, messages), self.key
        )


def _ms(time_s: float) -> int:
    return int(time_s * 1000)
