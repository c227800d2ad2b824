"""Many lines in one process. Each has its own folder, keys, journal and thread, and fails by itself."""

import asyncio
import threading
from collections import Counter
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from centre.service.background import loop_with_right_of_way
from centre.service.folder import Folder, Settings
from centre.service.ports import Ports
from radioblock.commands.watchdog import Watchdog
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.radio.wire import Address, clock

MAX_LINES = 200
AGAIN_AFTER_S = 5.0
HANGS_AFTER_S = 10.0
_BEAT_S = 1.0
_FEEDS_EVERY_S = 0.5
_STARTS_WITHIN_S = 1.0
_ENDS_WITHIN_S = 20.0
Serve = Callable[[Path], Coroutine[object, object, None]]


class Overrides(NamedTuple):
    """Where the command line says to listen."""

    host: str | None = None
    port: int | None = None

    def address_in(self, settings: Settings) -> Address:
        return Address(self.host or settings.host, self.port or settings.port)


def addresses_of(path: Path, overrides: Overrides) -> set[Address]:
    """None for a folder that cannot be read, which its line will say."""
    try:
        settings = Folder(path).settings
    except InputError:
        return set()
    for_readers = filter(None, (settings.events_port, settings.board_port))
    return {overrides.address_in(settings), *(Address(settings.events_host, port) for port in for_readers)}


def ports_for(folders: Sequence[Path], overrides: Overrides) -> Ports:
    """An address that several folders name is shared."""
    uses = Counter(address for path in set(folders) for address in addresses_of(path, overrides))
    return Ports([address for address, count in uses.items() if count > 1])


def refuse_too_many(folders: Sequence[Path]) -> None:
    if len(folders) > MAX_LINES:
        raise InputError(tr("One process serves up to {limit} lines.", limit=MAX_LINES))


async def serve_all(
    folders: Sequence[Path],
    serve: Serve,
    warn: Callable[[str], None],
    ports: Ports | None = None,
    beat: Callable[[], None] | None = None,
) -> None:
    """A line that cannot start, or that fails, is started again from its journal while the others run on.

    The watchdog is fed while any line runs, as a restart would stop them all for the sake of one.
    `beat` takes the watchdog's place in a process that has a parent to answer to.
    """
    refuse_too_many(folders)
    watchdog = Watchdog()
    lines = [_Line(folder, serve, warn) for folder in dict.fromkeys(folders)]

    async def keep_beating(beat: Callable[[], None]) -> None:
        while True:
            if not all(line.hangs for line in lines):
                beat()
            await asyncio.sleep(_FEEDS_EVERY_S)

    try:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(keep_beating(beat or (lambda: watchdog.feed(clock()))))
            for port in ports.shared.values() if ports else ():
                tasks.create_task(_keep_trying(port.run, warn))
            for line in lines:
                await line.start()  # in turn, or each start would slow the lines that run already
                tasks.create_task(line.watch())
    finally:
        for line in lines:
            line.stop()
        until_s = clock() + _ENDS_WITHIN_S
        for line in lines:
            line.await_end(until_s)


class _Line:
    """Whatever blocks its loop blocks no other line."""

    def __init__(self, folder: Path, serve: Serve, warn: Callable[[str], None]) -> None:
        self._folder, self._serve, self._warn = folder, serve, warn
        self._thread = threading.Thread(target=self._live, name=str(folder), daemon=True)
        self._has_begun, self._is_stopped = threading.Event(), threading.Event()
        self._beat_s = clock()

    @property
    def hangs(self) -> bool:
        return self._thread.is_alive() and clock() > self._beat_s + HANGS_AFTER_S

    async def start(self) -> None:
        self._beat_s = clock()
        self._thread.start()
        await asyncio.to_thread(self._has_begun.wait, _STARTS_WITHIN_S)

    async def watch(self) -> None:
        hung = False
        while True:
            await asyncio.sleep(_BEAT_S)
            if self.hangs and not hung:
                self._warn(tr("{path}: this line hangs. The others run on.", path=self._folder))
            hung = self.hangs

    def stop(self) -> None:
        self._is_stopped.set()

    def await_end(self, until_s: float) -> None:
        if self._thread.is_alive():
            self._thread.join(max(until_s - clock(), 0))

    def _live(self) -> None:
        with asyncio.Runner(loop_factory=loop_with_right_of_way) as runner:
            runner.run(self._run())

    async def _run(self) -> None:
        def warn(cause: str) -> None:
            self._warn(
                tr("{path}: this line is down, and is tried again. {cause}", path=self._folder, cause=cause)
            )

        serving = asyncio.create_task(_keep_trying(partial(self._serve, self._folder), warn))
        await asyncio.sleep(0.01)
        self._has_begun.set()
        while not self._is_stopped.is_set():
            self._beat_s = clock()
            await asyncio.sleep(_BEAT_S)
        serving.cancel()
        with suppress(asyncio.CancelledError):
            await serving


async def _keep_trying(
    work: Callable[[], Coroutine[object, object, None]], warn: Callable[[str], None]
) -> None:
    said = None
    while True:
        try:
            await work()
        except Exception as error:
            cause = _cause(error)
            if cause != said or not isinstance(error, InputError):
                warn(cause)
            said = cause
        await asyncio.sleep(AGAIN_AFTER_S)


def _cause(error: BaseException) -> str:
    if isinstance(error, BaseExceptionGroup):
        return _cause(error.exceptions[0])
    return str(error) if isinstance(error, InputError) else repr(error)
