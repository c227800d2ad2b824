"""Under traffic, the database crashes and restarts, its replica is promoted, and each journal's disk fills.
A disk also hangs.

.venv/bin/python -m benchmarks.database

The disks are a small tmpfs and a frozen ext4, so that part needs root. No other process sees their mounts.
"""

import asyncio
import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.rig.judge import Findings
from benchmarks.rig.postgres import Server, server, url_of
from benchmarks.rig.railway import Railway, railway, until
from centre import orders
from radioblock.radio.messages import Brake
from radioblock.radio.wire import clock


async def _under_traffic(line: Railway) -> None:
    await line.open()
    line.keep_running(line.dispatch())
    await line.flows()


async def _judged(line: Railway) -> Findings:
    return await asyncio.to_thread(line.findings, list(line.received))


async def restart() -> Findings:
    with server() as database:
        async with railway([database.url] * 2) as line:
            await _under_traffic(line)
            await asyncio.to_thread(database.crash)
            await until(lambda: not line.acting)
            await asyncio.to_thread(database.start)
            await line.flows()
            return await _judged(line)


async def promotion(*, primary_lives: bool) -> Findings:
    """A primary that lives on can commit nothing, since its replica has left it."""
    with server() as primary, server(replica_of=primary) as replica:
        async with railway([url_of(primary.port, replica.port)] * 2) as line:
            await _under_traffic(line)
            if not primary_lives:
                await asyncio.to_thread(primary.crash)
            await asyncio.to_thread(replica.promote)
            await until(lambda: "Cut off" in line.offices[0].log.read_text())
            await line.flows()
            await asyncio.to_thread(primary.crash)
            await line.flows()
            return await _judged(line)


async def full_disk(disk: Path, database: Server | None) -> Findings:
    """The STOP that is given meanwhile must arrive, and be in force by the journal once there is room."""
    async with railway([database.url] if database else [], None if database else disk) as line:
        await _under_traffic(line)
        with contextlib.suppress(OSError), (disk / "filler").open("wb", buffering=0) as filler:
            while True:
                filler.write(bytes(4_096))
        await until(lambda: line.seat.view().journal_failure, 300)
        await asyncio.sleep(1)
        before = len(line.received)
        while line.cabs["1"].display().brake is not Brake.STOP:
            await line.seat.send(orders.Stop("1"))
            await asyncio.sleep(0.2)
        stops = {each for each in line.received[before:] if each.stop}
        (disk / "filler").unlink()
        if database:
            await asyncio.to_thread(database.crash)
            await asyncio.to_thread(database.start)
        await until(lambda: line.seat.trouble() is None and not line.seat.view().journal_failure)
        assert line.seat.view().train("1").permission.stop and line.cabs["1"].display().brake is Brake.STOP
        found = await asyncio.to_thread(line.findings, [each for each in line.received if each not in stops])
        # On PostgreSQL an unjournalled STOP is answered by voiding every permission.
        return found._replace(voidings=0) if database else found


async def frozen_disk(disk: Path) -> Findings:
    """Under traffic, so a grant is caught in its commit. The STOP is given at the moment of freezing."""
    async with railway([], disk) as line:
        await _under_traffic(line)
        await asyncio.to_thread(subprocess.run, ["fsfreeze", "--freeze", disk], check=True)
        try:
            before, given_s = len(line.received), clock()
            await line.seat.send(orders.Stop("1"))
            await until(lambda: line.cabs["1"].display().brake is Brake.STOP, 5)
            print(f"frozen disk: the STOP took {clock() - given_s:.2f} s", flush=True)
            await asyncio.sleep(15)
            assert line.seat.trouble() is None and line.seat.view().journal_failure
            stops = {each for each in line.received[before:] if each.stop}
        finally:
            await asyncio.to_thread(subprocess.run, ["fsfreeze", "--unfreeze", disk], check=True)
        await until(lambda: not line.seat.view().journal_failure)
        assert line.seat.view().train("1").permission.stop
        return await asyncio.to_thread(line.findings, [each for each in line.received if each not in stops])


@contextlib.contextmanager
def freezable_disk() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name, tempfile.NamedTemporaryFile() as image:
        image.truncate(64 * 2**20)
        subprocess.run(["mkfs.ext4", "-q", image.name], check=True)
        subprocess.run(["mount", "-o", "loop", image.name, name], check=True)
        try:
            yield Path(name)
        finally:
            subprocess.run(["umount", "--lazy", name], check=True)


@contextlib.contextmanager
def small_disk() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", name], check=True)
        try:
            yield Path(name)
        finally:
            subprocess.run(["umount", "--lazy", name], check=True)


def _tell(what: str, findings: Findings) -> bool:
    print(f"{what}: {findings}", flush=True)
    return any(findings)


if __name__ == "__main__":
    if sys.argv[1:] == ["--full-disk"]:
        with small_disk() as small:
            failed = _tell("full disk, SQLite", asyncio.run(full_disk(small, None)))
        with small_disk() as small, server(within=small) as crowded:
            failed |= _tell("full disk, PostgreSQL", asyncio.run(full_disk(small, crowded)))
        with freezable_disk() as freezable:
            failed |= _tell("frozen disk, SQLite", asyncio.run(frozen_disk(freezable)))
        sys.exit(failed)
    failed = _tell("restart", asyncio.run(restart()))
    failed |= _tell("promotion after a crash", asyncio.run(promotion(primary_lives=False)))
    failed |= _tell("promotion beside a live primary", asyncio.run(promotion(primary_lives=True)))
    if os.geteuid():
        sys.exit("full disk: not tried, as it needs root")
    apart = ["unshare", "--mount", sys.executable, "-m", "benchmarks.database", "--full-disk"]
    sys.exit(subprocess.call(apart) or failed)
