"""One centre process under many lines and terminals, over TCP on loopback.

.venv/bin/python -m benchmarks.load [LINES TERMINALS SECONDS]

The terminals are the real ones at RB1, all in this process, each with a fix every second. Their trains stand.
Once in the run each asks for a permission, which its dispatcher grants on sight, and later gets a STOP.
"""

import asyncio
import gc
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.cases import run
from benchmarks.timing import RADIOBLOCK, peak_mb, report, used_cpu_s
from centre.desk.instructions import TakeShift
from centre.desk.seat import RemoteSeat
from centre.orders import Stop
from radioblock.movement.refusals import NoAnswer
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Credentials, Role, load_credentials
from radioblock.radio.messages import AskLogin, AskPermission, Brake, Level
from radioblock.radio.wire import TCP_TIMING, clock
from terminal.events import Acknowledge, Event, Fix
from terminal.logic.terminal import Terminal
from terminal.onboard import Onboard

FIRST_PORT = 24_000


class Watched:
    """Wakes whoever waits for a state, at the frame that brings it."""

    def __init__(self) -> None:
        self._heard = asyncio.Event()

    def heard(self) -> None:
        self._heard.set()
        self._heard = asyncio.Event()

    async def until(self, condition: Callable[[], object]) -> None:
        async with asyncio.timeout(120):
            while not condition():
                await self._heard.wait()


class Dispatcher(RemoteSeat, Watched):
    def __init__(self, credentials: Credentials) -> None:
        RemoteSeat.__init__(self, credentials)
        Watched.__init__(self)

    def _receive(self, data: bytes) -> None:
        super()._receive(data)
        self.heard()

    async def grant(self, train: str, done: Callable[[], object]) -> None:
        """As a dispatcher would, he tries again if the centre has not answered."""

        def orders() -> list:
            return [each.order for each in self.view().requests if each.train == train]

        while not done():
            await self.until(lambda: done() or orders())
            obstacles = () if done() else (await self.send(orders()[0])).obstacles
            if not obstacles:
                return
            if obstacles != (NoAnswer(),) and not done():
                raise RuntimeError(obstacles)
            await asyncio.sleep(1)


class Cab(Watched):
    def __init__(self, credentials: Credentials, dispatcher: Dispatcher, at: int) -> None:
        super().__init__()
        self.train, self.dispatcher, self.breaks = str(1000 + 2 * at), dispatcher, 0
        self.here, self.next = list(credentials.line.dopravny.values())[at : at + 2]
        self.terminal = Terminal(credentials.line, Level.RB1, clock())
        self._onboard = Onboard(self.terminal, credentials.me, credentials.centre_key, TCP_TIMING)
        self._carrier = Carrier(credentials.addresses, credentials.centre_key, self._receive, self._redial)

    def press(self, event: Event) -> None:
        self._carrier.send(self._onboard.handle(event, clock()))

    async def run(self, phase_s: float) -> None:
        await asyncio.sleep(phase_s)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._carrier.run())
            while True:
                self.press(Fix(self.here.lat, self.here.lon, 5.0, 0.0))
                await asyncio.sleep(1)

    async def log_in(self) -> None:
        await self.until(lambda: self.terminal.brake is Brake.NO_PERMISSION)
        self.press(AskLogin(self.train, self.here.name, "1", 25, 110))
        await self.dispatcher.grant(self.train, lambda: self.terminal.permission)
        await self.until(lambda: self.terminal.permission)

    async def latencies_s(self, wait_s: float) -> tuple[float, float]:
        """From the request to the permission shown, and from the STOP to the brake."""
        await asyncio.sleep(wait_s)
        asked_s = clock()
        self.press(AskPermission(self.next.name))
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.dispatcher.grant(self.train, self._is_permitted))
            await self.until(self._is_permitted)
            permitted_s = clock() - asked_s
        self.press(Acknowledge())
        await asyncio.sleep(3)
        stopped_s = clock()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.dispatcher.send(Stop(self.train)))
            await self.until(lambda: self.terminal.brake is Brake.STOP)
            return permitted_s, clock() - stopped_s

    def _is_permitted(self) -> bool:
        return self.terminal.permission.end_place == self.next.name

    def _receive(self, frame: bytes) -> None:
        self._carrier.send(self._onboard.receive(frame, clock()))
        self.heard()

    def _redial(self) -> None:
        self.breaks += 1
        self._onboard.link.drop()


def set_up(folder: Path, lines: int, terminals: int) -> list[Path]:
    """Each line has a loop for each of its trains, 5 km apart, and a timetable that its centre forecasts."""
    places = (
        f"D{at},{5 * at},dopravna,{49 + at * 5 / 111.2},14,self-restoring"
        for at in range(terminals // lines + 2)
    )
    (folder / "places.csv").write_text("\n".join(["name,km,kind,lat,lon,points", *places]))
    commands = [
        f"line import --stations {folder}/places.csv -o {folder}/line.toml",
        f"timetable make --line {folder}/line.toml --every 60 -o {folder}/day.csv",
    ]
    centres = [folder / str(line) / "centre" for line in range(lines)]
    for line, centre in enumerate(centres):
        centre.parent.mkdir()
        commands += [
            f"centre init {centre} --line {folder}/line.toml --timetable {folder}/day.csv "
            f"--port {FIRST_PORT + 2 * line}",
            f"keys enrol {centre} desk --role dispatcher -o {centre.parent}/desk",
            *(
                f"keys enrol {centre} cab{at} --role vehicle -o {centre.parent}/cab{at}"
                for at in range(len(range(line, terminals, lines)))
            ),
        ]
    for command in commands:
        status, _, errors = run(*command.split())
        if status:
            raise RuntimeError(errors)
    return centres


async def settled(pid: int) -> None:
    """A centre grows while it prepares its lines' forecasts."""
    before_mb = 0.0
    while (now_mb := peak_mb(pid)) > before_mb + 3:
        before_mb = now_mb
        await asyncio.sleep(5)


async def measure(centres: list[Path], pid: int, seconds: float) -> None:
    chance, started_s = random.Random(0), clock()
    desks = {
        each.parent: Dispatcher(load_credentials(each.parent / "desk", Role.DISPATCHER)) for each in centres
    }
    line = load_credentials(centres[0].parent / "desk", Role.DISPATCHER).line
    cabs = [
        Cab(
            replace(load_credentials(path, Role.VEHICLE), line=line), desk, int(path.name.removeprefix("cab"))
        )
        for folder, desk in desks.items()
        for path in folder.glob("cab*")
    ]
    gc.disable()  # no real terminal waits for the garbage of a thousand others
    async with asyncio.TaskGroup() as tasks:
        running = [tasks.create_task(desk.run()) for desk in desks.values()]
        for desk in desks.values():
            await desk.until(desk.view)
            await desk.send(TakeShift())
        running += [tasks.create_task(cab.run(chance.uniform(0, 10))) for cab in cabs]
        await asyncio.gather(*(cab.log_in() for cab in cabs))
        await settled(pid)
        print(
            f"The trains were logged in, and each line's forecast ready, after {clock() - started_s:.0f} s."
        )
        breaks, began_s, used_s = sum(cab.breaks for cab in cabs), clock(), used_cpu_s(pid)
        latencies = await asyncio.gather(*(cab.latencies_s(chance.uniform(0, seconds - 3)) for cab in cabs))
        print(f"{len(centres)} lines and {len(cabs)} terminals, for {clock() - began_s:.0f} s.")
        report("terminals' links broken", sum(cab.breaks for cab in cabs) - breaks, most=0)
        report("the centre, % of a core", 100 * (used_cpu_s(pid) - used_s) / (clock() - began_s))
        report("the centre, MB", peak_mb(pid), most=300)
        for what, most, times_s in zip(
            ("request to permission", "STOP to brake"), (100, 50), zip(*latencies, strict=True), strict=True
        ):
            report(f"{what}, ms, median", 1000 * statistics.median(times_s))
            report(f"{what}, ms, 99th percentile", 1000 * statistics.quantiles(times_s, n=100)[98], most=most)
        for task in running:
            task.cancel()


def main(lines: int = 80, terminals: int = 1000, seconds: int = 300) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with tempfile.TemporaryDirectory() as folder:
        centres = set_up(Path(folder), lines, terminals)
        with subprocess.Popen(
            [*RADIOBLOCK, "centre", "serve", *centres], stderr=subprocess.DEVNULL
        ) as centre:
            try:
                asyncio.run(measure(centres, centre.pid, seconds))
            finally:
                centre.terminate()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
