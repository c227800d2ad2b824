"""Slow work, and how it keeps out of the links' way.

A thread shares the interpreter's lock with the links, and each frame lets go of that lock several times. So
slow work pauses between its steps: a search that a train waits for while any line's loop is awake, and all
other work for such a search too. That other work is done in one thread, where all lines take turns.
"""

import asyncio
import math
import selectors
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
_GIVES_WAY_FOR_S, _THEN_WORKS_FOR_S = 0.02, 0.005
"""A line that hangs, or lines that never rest, slow the work and do not stop it."""
_STEPS_BETWEEN_CLOCKS = 200
_THREAD = ThreadPoolExecutor(1, "background")


class RightOfWay:
    def __init__(self) -> None:
        self.holders: set[object] = set()
        self._waiting: set[threading.Event] = set()

    def leave(self, holder: object) -> None:
        self.holders.discard(holder)
        if self._waiting and not self.holders:
            for each in tuple(self._waiting):
                each.set()

    @contextmanager
    def held(self) -> Iterator[None]:
        self.holders.add(holder := object())
        try:
            yield
        finally:
            self.leave(holder)

    def clears_within(self, seconds: float) -> bool:
        self._waiting.add(is_clear := threading.Event())
        try:
            return not self.holders or is_clear.wait(seconds)
        finally:
            self._waiting.remove(is_clear)


LINKS, REQUESTS = RightOfWay(), RightOfWay()


class Yielding:
    """One job's manners. The job calls `between_steps` often, in its own thread."""

    def __init__(self, *to: RightOfWay, most_cpu_s: float = math.inf) -> None:
        self._to, self._most_cpu_s = to, most_cpu_s
        self._steps, self._began_cpu_s, self._works_until_s = 0, 0.0, 0.0
        self.is_given_up = False

    def between_steps(self) -> None:
        """Raises `TimeoutError` once the job has been given up, or has used its time."""
        for other in self._to:
            if other.holders and time.monotonic() > self._works_until_s:
                is_clear = other.clears_within(_GIVES_WAY_FOR_S)
                self._works_until_s = 0.0 if is_clear else time.monotonic() + _THEN_WORKS_FOR_S
        if not self._steps % _STEPS_BETWEEN_CLOCKS:
            self._began_cpu_s = self._began_cpu_s if self._steps else time.thread_time()
            if self.is_given_up or time.thread_time() > self._began_cpu_s + self._most_cpu_s:
                raise TimeoutError
        self._steps += 1


class _Selector(selectors.DefaultSelector):
    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout != 0:
            LINKS.leave(self)
        ready = super().select(timeout)
        LINKS.holders.add(self)
        return ready

    def close(self) -> None:
        LINKS.leave(self)
        super().close()


def loop_with_right_of_way() -> asyncio.AbstractEventLoop:
    """It holds `LINKS` whenever it is awake."""
    return asyncio.SelectorEventLoop(_Selector())


async def in_turn(job: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_THREAD, job)
