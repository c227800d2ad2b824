"""What a board knows, and how old that is."""

import math
import secrets
from collections.abc import Callable
from typing import NamedTuple

from centre.board.ground import Ground
from centre.board.messages import Message, Present, Railway, Runs
from radioblock.line.build import build_line
from radioblock.radio.wire import clock

SILENT_AFTER_S = 4.0
_DRIFT_S = 0.001
"""How far two steady clocks may part between one message and the next."""


class Known(NamedTuple):
    """It is replaced whole, so another thread may read it."""

    ground: Ground | None = None
    present: Present | None = None
    present_s: float = 0.0
    """When `present` was true, by our clock."""
    runs: Runs = Runs(0, ())
    runs_stamp: str = ""
    """Tells a page whether it has these runs."""


class Board:
    def __init__(self, now_s: Callable[[], float] = clock) -> None:
        self.now_s, self.known = now_s, Known()
        self.trouble: Callable[[], str] | None = None
        """Says why nothing is heard, in the language of whoever asks."""
        self.looked_at_s = -math.inf
        self._quickest_s = math.inf
        """The least by which our clock has been ahead of a message's stamp, on this connection."""

    @property
    def age_s(self) -> float:
        """Infinite until the centre has been heard."""
        known = self.known
        return max(self.now_s() - known.present_s, 0) if known.present else math.inf

    def hear(self, message: Message) -> None:
        """Raises `InputError` for a line that cannot be built."""
        match message:
            case Railway(spec, drawn):
                self._quickest_s, ground = math.inf, self.known.ground
                if ground is None or (ground.line.spec, ground.line.drawn) != (spec, drawn):
                    self.known = Known(Ground(build_line(spec, drawn)))
            case Present(sent_s=sent_s):
                self._quickest_s = min(self._quickest_s + _DRIFT_S, self.now_s() - sent_s)
                self.known = self.known._replace(present=message, present_s=sent_s + self._quickest_s)
                self.trouble = None
            case Runs():
                self.known = self.known._replace(runs=message, runs_stamp=secrets.token_hex(4))
