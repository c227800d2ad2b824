"""A level crossing's controller, without clock or socket.

    ready ──a train, not deferred──▶ warning ──approach time──▶ closed ──it has passed──▶ annulled ──▶ ready

It warns by its own track detection, and needs no link for that. All that the centre can do is defer the
warning of one train up to a stated time, so a lost message makes the warning come sooner, never later.
A fault starts the warning. Any warning ends at the critical time, and the crossing is then dark and faulty.
It proves its lamps by their current, lit or not. If they draw none it is faulty at once, and it stays so
until they have been lit again for the approach time, or the warning is over.
"""

import math
from typing import NamedTuple

import msgspec

from level_crossings.installation import Installation
from radioblock.radio.frames import peek
from radioblock.radio.keys import CENTRE, Verifier
from radioblock.radio.link import Identity, Link, Timing
from radioblock.radio.messages import Activation, CrossingState, Diagnosis

_NOTICE_S = 60.0
"""Ours: it calls itself faulty this long before it goes dark, so that the cabs know in time."""
_ACTIVATIONS = msgspec.msgpack.Decoder(Activation)


class Detection(NamedTuple):
    up: int = 0
    """Trains that are on the crossing or inside its strike-in point, running up."""
    down: int = 0
    receding: int = 0
    """Trains that have passed, and are still inside the strike-in point beyond."""
    fault: bool = False
    lamps_proved: bool = True
    """The lamps draw current: their own while they are lit, and a weak test current otherwise."""

    @property
    def is_sound(self) -> bool:
        return self.lamps_proved and not self.fault


class Controller:
    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._detection, self._activation = Detection(), Activation()
        self._warning_s = self._annulled_s = math.inf
        """When the present warning began, and when the present annulment did."""
        self._relit_s = -math.inf
        """When lamps that failed during the present warning were proved again."""
        self.state, self.warns = CrossingState.READY, False
        self.wake_s = math.inf
        """When time alone next changes something."""

    @property
    def diagnosis(self) -> Diagnosis:
        return Diagnosis(self._activation.query, self.state)

    def handle(self, event: Detection | Activation | None, now_s: float) -> None:
        if isinstance(event, Detection):
            self._detection = event
        elif event:
            self._activation = event
        seen, installation = self._detection, self._installation
        self._annulled_s = min(self._annulled_s, now_s) if seen.receding else math.inf
        # A train that stays beyond the crossing for too long may be coming back.
        overstays_s = self._annulled_s + installation.annulment_s
        self._relit_s = min(self._relit_s, now_s) if seen.lamps_proved else math.inf
        if seen.is_sound and not (seen.up or seen.down or now_s >= overstays_s):
            self._warning_s, self._relit_s = math.inf, -math.inf
        due_s = min(self._due_s(), overstays_s)
        if now_s >= due_s:
            self._warning_s = min(self._warning_s, now_s)
        closed_s = self._warning_s + installation.approach_s
        critical_s = self._warning_s + installation.critical_s
        self.warns = self._warning_s <= now_s < critical_s
        made_good_s = self._relit_s + installation.approach_s
        if seen.fault or now_s < made_good_s or now_s >= critical_s - _NOTICE_S:
            self.state = CrossingState.FAULTY
        elif self.warns:
            self.state = CrossingState.CLOSED if now_s >= closed_s else CrossingState.WARNING
        else:
            self.state = CrossingState.ANNULLED if seen.receding else CrossingState.READY
        turns_s = (due_s, closed_s, made_good_s, critical_s - _NOTICE_S, critical_s)
        self.wake_s = min((at_s for at_s in turns_s if at_s > now_s), default=math.inf)

    def _due_s(self) -> float:
        """Detection cannot tell two trains on one side apart, so neither is then deferred."""
        seen, told = self._detection, self._activation
        sides = ((seen.up, told.up_s), (seen.down, told.down_s))
        dues_s = [from_s if trains == 1 and from_s else -math.inf for trains, from_s in sides if trains]
        return min(dues_s, default=math.inf) if seen.is_sound else -math.inf


class LinkedController:
    """The controller on its link: detection and frames go in, and frames come out."""

    def __init__(self, controller: Controller, me: Identity, centre_key: Verifier, timing: Timing) -> None:
        self.controller = controller
        self.link = Link(me, CENTRE, centre_key, _ACTIVATIONS, timing)
        self._reported: Diagnosis | None = None

    def receive(self, data: bytes, now_s: float) -> None:
        if unverified := peek(data):
            received = self.link.receive(unverified, now_s)
            if received.connected:
                self._reported = None
                self.controller.handle(Activation(), now_s)
            for activation in received.messages:
                self.controller.handle(activation, now_s)

    def poll(self, now_s: float) -> bytes | None:
        if (diagnosis := self.controller.diagnosis) != self._reported:
            self._reported = diagnosis
            self.link.share(diagnosis)
        return self.link.poll(now_s)
