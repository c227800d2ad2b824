"""A centre's folder with keys, on loopback, and the processes and clients that a test starts around it."""

import asyncio
import contextlib
import io
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from msgspec.structs import replace

from centre.desk.seat import RemoteSeat
from radioblock.cli import main
from radioblock.line.file import save_line
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.wire import Address
from tests.sketches import dopravna, line_of

LOOPBACK = "127.0.0.1"


def small(name, km):
    place = dopravna(name, km, lengths=(130, 130))
    throat = replace(place.up, points_m=70, board_m=75)
    return replace(place, up=throat, down=replace(throat, normal="1"))


LINE = line_of(small("A", 0), small("B", 0.22))
"""So short that a train runs it in half a minute. B's fouling points are at 155 and 285 m."""


def free_port():
    """One whose next port is free too, outside the range that outgoing connections take theirs from."""
    for port in range(20_000 + os.getpid() % 100 * 100 + next(_PORTS) * 2 % 100, 32_000, 2):
        with (
            contextlib.suppress(OSError),
            socket.create_server((LOOPBACK, port)),
            socket.create_server((LOOPBACK, port + 1)),
        ):
            return port
    raise OSError("no free port")


_PORTS = iter(range(1_000_000))


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()), pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    assert not ended.value.code


async def until(condition, timeout_s=30):
    deadline_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never came about"
        await asyncio.sleep(0.02)
    return result


class Process:
    def __init__(self, *arguments):
        self._process = subprocess.Popen(
            [str(argument) for argument in arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.states = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with self._process.stdout as lines:
            for line in lines:
                if line.startswith("{"):
                    self.states.append(json.loads(line))

    @property
    def pid(self):
        return self._process.pid

    def type(self, line):
        print(line, file=self._process.stdin, flush=True)

    async def shows(self, timeout_s=30, **expected):
        try:
            return await until(
                lambda: self.states and self.states[-1].items() >= expected.items() and self.states[-1],
                timeout_s,
            )
        except AssertionError:
            pytest.fail(f"expected {expected}, after {self.states[-5:]}")

    def kill(self):
        """SIGKILL, to its children too."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._process.stdin.close()


class Site:
    def __init__(self, path, line=LINE):
        self.path, self.folder, self.line = path, path / "centre", line
        self.address = Address(LOOPBACK, free_port())
        self._processes, self._tasks = [], []
        save_line(line, path / "line.toml")
        command(
            "centre",
            "init",
            self.folder,
            "--line",
            path / "line.toml",
            "--port",
            self.address.port,
            "--training",
        )

    def enrol(self, name, role):
        if not (self.path / name).exists():
            command("keys", "enrol", self.folder, name, "--role", role, "-o", self.path / name)
        return load_credentials(self.path / name, role)

    def start(self, *arguments):
        self._processes.append(Process(*arguments))
        return self._processes[-1]

    def radioblock(self, *arguments):
        return self.start(sys.executable, "-m", "radioblock", *arguments)

    def keep_running(self, client):
        self._tasks.append(asyncio.create_task(client.run()))
        return client

    async def seat(self, name):
        seat = self.keep_running(RemoteSeat(self.enrol(name, Role.DISPATCHER)))
        await until(lambda: seat.trouble() is None)
        return seat

    async def close(self):
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for process in self._processes:
            process.kill()
