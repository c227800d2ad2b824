"""Slow work that no train waits for.

A thread shares the interpreter's lock with the link, so each one that runs slows every line's frames. All
lines therefore take turns in one thread, which rests between jobs.
"""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
_RESTS_TIMES, _LONGEST_REST_S = 9, 0.5
_THREAD = ThreadPoolExecutor(1, "background")
_rests_until_s = 0.0


async def in_turn(job: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_THREAD, _after_a_rest, job)


def _after_a_rest(job: Callable[[], T]) -> T:
    global _rests_until_s
    time.sleep(max(_rests_until_s - time.monotonic(), 0))
    began_s = time.thread_time()
    try:
        return job()
    finally:
        rest_s = min(_RESTS_TIMES * (time.thread_time() - began_s), _LONGEST_REST_S)
        _rests_until_s = time.monotonic() + rest_s
