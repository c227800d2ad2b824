"""Commands that run until they are told to stop."""

import asyncio
import contextlib
import os
import signal
from collections.abc import Coroutine

from radioblock.errors import InputError
from radioblock.language import tr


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


def has_screen() -> bool:
    return os.isatty(0) and os.isatty(1)


def need_screen() -> None:
    if not has_screen():
        raise InputError(tr("This command needs a terminal window."))
