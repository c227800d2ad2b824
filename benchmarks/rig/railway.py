"""Centres in processes of their own, and two opposing trains that are given one section in turn."""

import asyncio
import contextlib
import io
import itertools
import multiprocessing
import os
import shutil
import signal
import tempfile
from collections.abc import AsyncIterator, Callable, Coroutine
from pathlib import Path
from unittest import mock

from benchmarks.rig.judge import Findings, judge
from benchmarks.rig.postgres import LOOPBACK, free_port
from centre import orders
from centre.desk.instructions import TakeShift
from centre.desk.seat import RemoteSeat
from centre.service.folder import Folder
from centre.service.presence import Duty
from radioblock.cli import main
from radioblock.movement.permission import Permission
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.messages import AskLogin, Brake, Level
from radioblock.radio.wire import Address, clock
from terminal.live import LiveTerminal
from terminal.logic import permissions

_PLACES = "name,km,kind,lat,lon,tracks\nA,0,dopravna,49,14,1 2\nB,2,dopravna,49.018,14,1 2\n"
TRAINS = {"1": ("A", "B"), "2": ("B", "A")}
_FORKS = multiprocessing.get_context("forkserver")


def command(*arguments: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said := io.StringIO()):
        try:
            main([str(each) for each in arguments])
        except SystemExit as ended:
            assert not ended.code, said.getvalue()


async def until(condition: Callable[[], object], within_s: float = 60) -> None:
    async with asyncio.timeout(within_s):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def _serve(folder: Path, log: Path, is_fenced: bool) -> None:
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND), 2)
    if not is_fenced:
        from centre.journal.postgres import SharedJournal

        fenced = SharedJournal._fenced

        def heedless(journal: SharedJournal, query: str, *values: object) -> object:
            with contextlib.suppress(Exception):
                return fenced(journal, query, *values)
            return [(0, [])]

        mock.patch.multiple(SharedJournal, _fenced=heedless, is_held=lambda _: True).start()
    main(["centre", "serve", str(folder)])


class Office:
    """One copy of the centre's folder, and its process."""

    def __init__(self, folder: Path, log: Path, url: str | None) -> None:
        self.folder, self.log, self.address = folder, log, Address(LOOPBACK, free_port())
        self.is_fenced, self.process = True, None
        settings = Folder(folder).settings
        text = (folder / "centre.toml").read_text("utf-8")
        text = text.replace(f"\nport = {settings.port}", f"\nport = {self.address.port}")
        text = text.replace(f"events_port = {settings.events_port}", f"events_port = {free_port()}")
        (folder / "centre.toml").write_text(text, "utf-8")
        if url:
            Folder(folder).keep_journal_at(url)
        self._presence, self.schema = Folder(folder).presence, settings.journal_schema

    @property
    def role(self) -> Duty:
        return self._presence.role()

    def start(self) -> None:
        self.process = _FORKS.Process(target=_serve, args=(self.folder, self.log, self.is_fenced))
        self.process.start()

    def signal(self, number: signal.Signals) -> None:
        os.kill(self.process.pid, number)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.join()


class Railway:
    def __init__(self, path: Path, urls: list[str], within: Path | None) -> None:
        """One office for each URL, or else one on SQLite."""
        self.path, self.received, self.heard_s = path, list[Permission](), dict[tuple[str, Address], float]()
        self.cabs: dict[str, LiveTerminal] = {}
        self._tasks: list[asyncio.Task[None]] = []
        (path / "places.csv").write_text(_PLACES)
        command("line", "import", "--stations", path / "places.csv", "-o", path / "line.toml")
        folders = [(within or path) / f"office-{number}" for number in range(len(urls) or 1)]
        shared = ["--journal", urls[0]] if urls else []
        command("centre", "init", folders[0], "--line", path / "line.toml", *shared)
        for name, role in {"desk": Role.DISPATCHER, "cab-1": Role.VEHICLE, "cab-2": Role.VEHICLE}.items():
            command("keys", "enrol", folders[0], name, "--role", role, "-o", path / name)
        for folder in folders[1:]:
            shutil.copytree(folders[0], folder)
        self.offices = [
            Office(folder, path / f"{folder.name}.log", url)
            for folder, url in itertools.zip_longest(folders, urls)
        ]

    @property
    def acting(self) -> Office | None:
        return next((each for each in self.offices if each.role is Duty.ACTIVE), None)

    def keep_running(self, work: Coroutine[object, object, None]) -> asyncio.Task[None]:
        self._tasks.append(asyncio.create_task(work))
        return self._tasks[-1]

    async def open(self) -> None:
        """Starts the centres, of which the first acts, and logs both trains in."""
        for office in self.offices:
            office.start()
            await until(lambda office=office: office.role is not Duty.DOWN)
        addresses = ",".join(str(each.address) for each in self.offices)
        self.seat = RemoteSeat(load_credentials(self.path / "desk", Role.DISPATCHER, addresses))
        self.keep_running(self.seat.run())
        for train in TRAINS:
            credentials = load_credentials(self.path / f"cab-{train}", Role.VEHICLE, addresses)
            self.cabs[train] = LiveTerminal(credentials, Level.RB0, Address(LOOPBACK, 0))  # RB0 dials no gpsd
            self.keep_running(self.cabs[train].run())
        await until(lambda: self.seat.trouble() is None)
        await self.seat.send(TakeShift())
        for train, cab in self.cabs.items():
            await until(lambda cab=cab: cab.display().brake is Brake.NO_PERMISSION)
            cab.press(AskLogin(train, TRAINS[train][0], "1", 25, 100))
            await until(lambda train=train: any(each.train == train for each in self.seat.view().requests))
            await self.seat.send(
                next(each for each in self.seat.view().requests if each.train == train).order
            )
            await until(lambda cab=cab: cab.display().permission)

    async def grant(self, train: str) -> tuple[object, ...]:
        return (await self.seat.send(orders.Grant(train, (orders.Entry(TRAINS[train][1], "2"),)))).obstacles

    async def dispatch(self) -> None:
        """Neither train moves, so each terminal gives its permission back by itself."""
        while True:
            for train in TRAINS:
                await self.grant(train)
                await asyncio.sleep(0.01)
                await self.seat.send(orders.TakeBack(train, 0))
                await asyncio.sleep(0.02)

    async def flows(self, within_s: float = 60) -> None:
        """Returns once a terminal has received a new grant."""
        serial = max(each.serial for each in self.received)
        first = len(self.received)
        await until(
            lambda: any(
                each.serial > serial and len(each.route) > 1 and not each.taking_back
                for each in self.received[first:]
            ),
            within_s,
        )

    async def linked_to(self, office: Office, since_s: float, within_s: float = 60) -> float:
        """How long it took until every terminal had its permission from this centre."""
        keys = [(train, office.address) for train in TRAINS]
        await until(lambda: all(self.heard_s.get(key, 0) > since_s for key in keys), within_s)
        return clock() - since_s

    def findings(self, received: list[Permission]) -> Findings:
        """`received` is taken before the journal is read, as traffic goes on."""
        folder = Folder((self.acting or self.offices[0]).folder)
        with folder.read_journal() as journal:
            assert journal.verify(folder.key().public).flaw is None
            return judge(received, journal.entries())

    def hear(self, permission: Permission | None) -> None:
        if permission:
            self.received.append(permission)
            self.heard_s[permission.train, self.cabs[permission.train].centre_address] = clock()

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for office in self.offices:
            office.kill()


@contextlib.asynccontextmanager
async def railway(urls: list[str], within: Path | None = None) -> AsyncIterator[Railway]:
    """The centres' folders are made `within` a folder, if one is given."""
    _FORKS.set_forkserver_preload(
        [__name__, "centre.service.serving", "centre.commands.centre", "radioblock.line.fitting"]
    )
    obey = permissions.obey
    with tempfile.TemporaryDirectory() as name:
        made = await asyncio.to_thread(Railway, Path(name), urls, within)
        with mock.patch.object(
            permissions, "obey", lambda state, word: made.hear(word.permission) or obey(state, word)
        ):
            try:
                yield made
            except BaseException as error:
                for office in made.offices:
                    if office.log.exists():
                        error.add_note(f"{office.log.name}:\n{office.log.read_text()[-2_000:]}")
                raise
            finally:
                await made.close()
