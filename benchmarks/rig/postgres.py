"""A PostgreSQL server of our own on loopback, in a temporary folder, and a proxy that can swallow packets."""

import asyncio
import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

_FOUND = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
PROGRAMS = Path(_FOUND).resolve().parent if _FOUND else None
"""Debian keeps them outside PATH."""
_USER = "nobody" if os.geteuid() == 0 else None
"""The server refuses to run as root."""
LOOPBACK = "127.0.0.1"
_PORTS = iter(range(12_000 + os.getpid() % 75 * 100, 20_000))


def free_port() -> int:
    """Outside the range that outgoing connections take theirs from."""
    for port in _PORTS:
        with contextlib.suppress(OSError), socket.create_server((LOOPBACK, port)):
            return port
    raise OSError("no free port")


def url_of(*ports: int) -> str:
    return f"postgresql://radioblock@{','.join(f'{LOOPBACK}:{port}' for port in ports)}/postgres"


class Server:
    def __init__(self, folder: Path) -> None:
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url = url_of(self.port)

    def start(self) -> None:
        options = f"-p {self.port} -h {LOOPBACK} -k '' -c shared_buffers=16MB"
        self.run("pg_ctl", "start", "-D", self.data, "-l", self.folder / "log", "-o", options)

    def crash(self) -> None:
        if (self.data / "postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-D", self.data, "-m", "immediate")

    def promote(self) -> None:
        self.run("pg_ctl", "promote", "-D", self.data)

    def sql(self, *statements: str) -> str:
        commands = [each for statement in statements for each in ("-c", statement)]
        return self.run("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", self.url, *commands)

    def run(self, program: str, *arguments: object) -> str:
        assert PROGRAMS, "PostgreSQL is not installed"
        command = [str(each) for each in (PROGRAMS / program, *arguments)]
        done = subprocess.run(
            command, user=_USER, cwd=self.folder, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()


@contextlib.contextmanager
def server(replica_of: Server | None = None, within: Path | None = None) -> Iterator[Server]:
    """A replica is synchronous."""
    with tempfile.TemporaryDirectory(prefix="radioblock-postgres-", dir=within) as name:
        if _USER:
            shutil.chown(name, _USER)
        made = Server(Path(name))
        if replica_of:
            made.run("pg_basebackup", "-d", replica_of.url, "-D", made.data, "-R", "-N", "-c", "fast")
        else:
            options = ["-U", "radioblock", "-A", "trust", "-E", "UTF8", "--locale=C", "-N", "--wal-segsize=1"]
            made.run("initdb", "-D", made.data, *options)
        try:
            made.start()
            if replica_of:
                replica_of.sql("alter system set synchronous_standby_names = '*'", "select pg_reload_conf()")
            yield made
        finally:
            made.crash()


class Proxy:
    """While it swallows, TCP stays up on both sides, and neither hears that the other has closed."""

    def __init__(self, to_port: int) -> None:
        self.port, self._to_port = free_port(), to_port
        self.swallows_requests = self.swallows_answers = False
        self.swallows_answers_after: bytes | None = None
        """A request that holds this gets through, and from then on no answer does."""
        self._writers: list[asyncio.StreamWriter] = []

    async def run(self) -> None:
        try:
            async with await asyncio.start_server(self._connect, LOOPBACK, self.port):
                await asyncio.Event().wait()
        finally:
            self.mend()

    def cut(self) -> None:
        self.swallows_requests = self.swallows_answers = True

    def mend(self) -> None:
        """Connections that have lost bytes are of no more use."""
        self.swallows_requests = self.swallows_answers = False
        self.swallows_answers_after = None
        while self._writers:
            self._writers.pop().transport.abort()

    async def _connect(self, client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        self._writers.append(to_client)
        with contextlib.suppress(OSError, asyncio.CancelledError):
            database, to_database = await asyncio.open_connection(LOOPBACK, self._to_port)
            self._writers.append(to_database)
            await asyncio.gather(
                self._pass(client, to_database, "swallows_requests"),
                self._pass(database, to_client, "swallows_answers"),
            )
        to_client.close()

    async def _pass(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, swallows: str) -> None:
        with contextlib.suppress(OSError):
            while data := await reader.read(65_536):
                if self.swallows_answers_after and self.swallows_answers_after in data:
                    self.swallows_answers = True
                if not getattr(self, swallows):
                    writer.write(data)
        if not getattr(self, swallows):
            writer.close()
