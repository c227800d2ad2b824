"""While it cannot supervise the train, a terminal that normally does makes sure that its driver is watching.

Enter can be pressed by reflex. So once the train could be near its end, the answer is the number of the
dopravna where it must stop, and opening the controller brings the next call at once.
"""

import math
from typing import Final

CALLS_EVERY_S: Final = 20.0
ANSWER_WITHIN_S: Final = 5.0
"""Ours."""


class Vigilance:
    def __init__(self) -> None:
        self._calls_s = self._brakes_s = math.inf
        self.calls = self.brakes = self.asks_for_the_end = False
        self.advised_mps = math.inf
        """Shown in place of the permitted speed."""

    def advise(self, speed_mps: float) -> None:
        self.advised_mps = speed_mps

    def watch(self, unsupervised: bool, leeway_s: float, end_in_reach_s: float, now_s: float) -> None:
        """`leeway_s` is how long the train, as last seen, could run on before it had to be braked.
        `end_in_reach_s` is the earliest time at which it could have to be, at any speed that it may run."""
        if not unsupervised:
            self._calls_s = self._brakes_s = math.inf
        elif self._calls_s == math.inf:
            self._calls_s, self._brakes_s = now_s, now_s + min(leeway_s, ANSWER_WITHIN_S)
        self.asks_for_the_end = unsupervised and now_s + CALLS_EVERY_S + ANSWER_WITHIN_S >= end_in_reach_s
        self.calls, self.brakes = now_s >= self._calls_s, now_s >= self._brakes_s

    def answer(self, now_s: float, *, names_the_end: bool = False) -> None:
        if names_the_end or not self.asks_for_the_end:
            self._calls_s = now_s + CALLS_EVERY_S
            self._brakes_s = self._calls_s + ANSWER_WITHIN_S

    def power_is_applied(self, now_s: float) -> None:
        if self.asks_for_the_end and now_s < self._calls_s:
            self._calls_s, self._brakes_s = now_s, now_s + ANSWER_WITHIN_S
