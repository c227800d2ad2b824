"""Long sums, spread over the cores."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from typing import Self, TypeVar

from radioblock.errors import InputError
from radioblock.language import Language, speak, spoken, tr

WORTH_SPREADING_S = 2.5
"""Starting the workers takes about a second, so less work than this is done sooner without them."""
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def cores() -> int:
    return len(os.sched_getaffinity(0))


@contextmanager
def process_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("forkserver"), _prepare, (spoken(),))
    try:
        yield pool
    except BrokenProcessPool:
        raise InputError(
            tr("A worker was killed, perhaps for want of memory. Try fewer --workers.")
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _prepare(language: Language) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    speak(language)


class Workers:
    """Up to `most` processes, which are started only once the work has proved long enough."""

    def __init__(self, most: int = 1) -> None:
        self._most = most
        self._pool: ProcessPoolExecutor | None = None
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: object) -> None:
        self._stack.__exit__(kind, error, None)

    def map(self, work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> Iterator[_Result]:
        """The results, in the order of the tasks. `work`, the tasks and the results must pickle."""
        done, began_s = 0, time.monotonic()
        while self._pool is None and done < len(tasks):
            yield work(tasks[done])
            done += 1
            left = len(tasks) - done
            if min(self._most, left) > 1 and (time.monotonic() - began_s) / done * left > WORTH_SPREADING_S:
                self._pool = self._stack.enter_context(process_pool(self._most))
        if self._pool:
            yield from self._pool.map(work, tasks[done:])
