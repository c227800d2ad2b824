"""The lines of a process take turns to route.

Routing that many lines did at once would share the interpreter with each frame, and keep STOPs waiting.
So where there is more to route than a core can do, requests wait, and nothing else does.
"""

import asyncio
import threading
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from radioblock.radio.wire import clock

LONGEST_TURN_S = 3.0
"""After this the next line goes ahead, so that one which hangs holds up no other."""


class Turns:
    """First come, first served. Each line calls from a thread and a loop of its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queue: deque[tuple[asyncio.AbstractEventLoop, asyncio.Event]] = deque()
        self._began_s = 0.0

    @asynccontextmanager
    async def taken(self) -> AsyncIterator[None]:
        place = (asyncio.get_running_loop(), is_ours := asyncio.Event())
        with self._lock:
            self._queue.append(place)
            if len(self._queue) == 1:
                self._began_s = clock()
                is_ours.set()
        try:
            while not is_ours.is_set():
                with suppress(TimeoutError):
                    async with asyncio.timeout(LONGEST_TURN_S / 2):
                        await is_ours.wait()
                with self._lock:
                    if self._queue and clock() > self._began_s + LONGEST_TURN_S:
                        self._pass_on()
            yield
        finally:
            with self._lock:
                if self._queue and self._queue[0] is place:
                    self._pass_on()
                elif place in self._queue:
                    self._queue.remove(place)

    def _pass_on(self) -> None:
        self._queue.popleft()
        self._began_s = clock()
        if self._queue:
            loop, is_theirs = self._queue[0]
            with suppress(RuntimeError):  # that line has just ended
                loop.call_soon_threadsafe(is_theirs.set)


ROUTING = Turns()
