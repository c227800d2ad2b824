"""What the centre of a folder is doing, in a file that it keeps fresh, for `centre status`."""

import asyncio
import os
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from enum import StrEnum
from functools import partial
from pathlib import Path

from centre.service.disk import Disk

FORMAT = 1
_EVERY_S, _STALE_AFTER_S = 1.0, 3.0


class Duty(StrEnum):
    ACTIVE = "active"
    STANDBY = "standby"
    DOWN = "down"
    """Not running, hanging, or cut off from its database."""


class Presence:
    """The file names its own inode, so that a copy of the folder does not seem to be served."""

    def __init__(self, path: Path, disk: Disk) -> None:
        self._path, self._disk = path, disk

    def role(self) -> Duty:
        with suppress(OSError, ValueError):
            version, role, process, inode, written_s = self._path.read_text("ascii").split()
            is_fresh = abs(time.time() - float(written_s)) < _STALE_AFTER_S
            if is_fresh and (int(version), int(inode)) == (FORMAT, self._path.stat().st_ino):
                with suppress(PermissionError):  # another user's process
                    os.kill(int(process), 0)
                return Duty(role)
        return Duty.DOWN

    @asynccontextmanager
    async def shown(self, role: Callable[[], Duty]) -> AsyncIterator[None]:
        async def keep_fresh() -> None:
            while True:
                await asyncio.sleep(_EVERY_S)
                await asyncio.wrap_future(self._disk.begin(partial(self._write, role())))

        self._write(role())
        task = asyncio.create_task(keep_fresh())
        try:
            yield
        finally:
            task.cancel()
            self._disk.drain()
            with suppress(OSError):
                self._path.unlink()

    def _write(self, role: Duty) -> None:
        """In place, which needs no room on a full disk."""
        with suppress(OSError):
            descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o644)
            try:
                text = f"{FORMAT} {role} {os.getpid()} {os.fstat(descriptor).st_ino} {time.time():.1f}"
                os.pwrite(descriptor, f"{text:79}\n".encode(), 0)
            finally:
                os.close(descriptor)
