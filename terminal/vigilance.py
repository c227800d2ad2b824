"""While it cannot supervise the train, a terminal that normally does makes sure that its driver is watching.

It cannot tell a driver who answers by reflex from one who reads. docs/safety.md lists that as what remains.
"""

import math

CALLS_EVERY_S, ANSWER_WITHIN_S = 20.0, 5.0
"""Ours."""


class Vigilance:
    def __init__(self) -> None:
        self._calls_s = self._brakes_s = math.inf
        self.calls = self.brakes = False

    def watch(self, unsupervised: bool, leeway_s: float, now_s: float) -> None:
        """`leeway_s` is how long the train, as last seen, could run on before it had to be braked."""
        if not unsupervised:
            self._calls_s = self._brakes_s = math.inf
        elif self._calls_s == math.inf:
            self._calls_s, self._brakes_s = now_s, now_s + min(leeway_s, ANSWER_WITHIN_S)
        self.calls, self.brakes = now_s >= self._calls_s, now_s >= self._brakes_s

    def answer(self, now_s: float) -> None:
        self._calls_s = now_s + CALLS_EVERY_S
        self._brakes_s = self._calls_s + ANSWER_WITHIN_S
