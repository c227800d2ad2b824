"""Many lines in one process. Each has its own folder, ports, keys and journal, and fails by itself."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from pathlib import Path

from radioblock.errors import InputError
from radioblock.language import tr

MAX_LINES = 200
AGAIN_AFTER_S = 5.0
Serve = Callable[[Path], Coroutine[object, object, None]]


async def serve_all(folders: Sequence[Path], serve: Serve, warn: Callable[[str], None]) -> None:
    """A line that cannot start, or that fails, is started again from its journal while the others run on."""
    if len(folders) > MAX_LINES:
        raise InputError(tr("One process serves up to {limit} lines.", limit=MAX_LINES))
    async with asyncio.TaskGroup() as tasks:
        for folder in dict.fromkeys(folders):
            tasks.create_task(_keep_serving(folder, serve, warn))


async def _keep_serving(folder: Path, serve: Serve, warn: Callable[[str], None]) -> None:
    said = None
    while True:
        try:
            await serve(folder)
        except Exception as error:
            cause = _cause(error)
            if cause != said or not isinstance(error, InputError):
                warn(tr("{path}: this line is down, and is tried again. {cause}", path=folder, cause=cause))
            said = cause
        await asyncio.sleep(AGAIN_AFTER_S)


def _cause(error: BaseException) -> str:
    if isinstance(error, BaseExceptionGroup):
        return _cause(error.exceptions[0])
    return str(error) if isinstance(error, InputError) else repr(error)
