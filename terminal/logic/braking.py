"""The brake command. Why it is given is in `reasons_to_brake.py`."""

import math
from typing import Final

from radioblock.radio.messages import Brake

BRAKE_LEASE_S: Final = 2.0
"""The brake stays released only this long after the last event, so a terminal that hangs applies it."""


class Braking:
    def __init__(self, now_s: float) -> None:
        self.reason: Brake | None = Brake.STARTING
        self.latched: Brake | None = None
        """An intervention. It outlasts its cause until the driver acknowledges it at a stand."""
        self.released_until_s = -math.inf
        self.applied_since_s = now_s

    def latch(self, reason: Brake | None) -> None:
        """The first reason is kept."""
        self.latched = self.latched or reason

    def unlatch(self) -> None:
        self.latched = None

    def command(self, reason: Brake | None, now_s: float) -> None:
        if reason is None:
            self.released_until_s = now_s + BRAKE_LEASE_S
        elif self.reason is None:
            self.released_until_s, self.applied_since_s = -math.inf, now_s
        self.reason = reason
