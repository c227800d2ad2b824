"""Commands that run until they are told to stop."""

import asyncio
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Coroutine

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.names import printable

_MAX_LINE_BYTES = 1_000


def run_until_stopped(work: Coroutine[object, object, None]) -> None:
    """Ctrl+C and SIGTERM both let `work` clean up, and are no error."""

    async def run() -> None:
        task = asyncio.create_task(work)
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        with contextlib.suppress(asyncio.CancelledError):
            await task

    asyncio.run(run())


async def wait_forever() -> None:
    await asyncio.Event().wait()


def follow_commands(obey: Callable[[str], None]) -> None:
    """Gives each line of standard input to `obey`, in the running loop, and reports those it refuses."""
    loop = asyncio.get_running_loop()

    def try_one(text: str) -> None:
        try:
            obey(text)
        except InputError as error:
            loop.run_in_executor(None, _write, 2, printable(str(error)))

    def read() -> None:
        with os.fdopen(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as commands:
            while text := commands.readline(_MAX_LINE_BYTES).decode(errors="replace"):
                if text.strip():
                    loop.call_soon_threadsafe(try_one, text)

    if sys.stdin:
        threading.Thread(target=read, daemon=True).start()


async def print_line(line: str) -> None:
    """In a thread, so that a reader who stalls, or has gone, stops nothing else."""
    await asyncio.to_thread(_write, 1, line)


def _write(descriptor: int, line: str) -> None:
    with contextlib.suppress(OSError):
        os.write(descriptor, f"{line}\n".encode())


def has_screen() -> bool:
    return os.isatty(0) and os.isatty(1)


def need_screen() -> None:
    if not has_screen():
        raise InputError(tr("This command needs a terminal window."))
