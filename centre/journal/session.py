"""A session with PostgreSQL in which every call has a deadline of ours.

A proxy can swallow packets while TCP stays up, and a commit waits for its synchronous replica for ever,
whatever `statement_timeout` says. So calls run in a thread, and the socket is shut under one that is late.
After any failure the session is over: nobody knows what became of its last statement.
"""

import os
import socket
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from radioblock.errors import InputError, needs_extra
from radioblock.language import tr

with needs_extra("PostgreSQL", "postgres"):
    import psycopg
    from psycopg.conninfo import conninfo_to_dict

T = TypeVar("T")
CONNECT_WITHIN_S = 2
Server = dict[str, Any]
"""How to connect to one host. It may hold a password."""


class DatabaseError(InputError):
    """Its text holds no password."""


def servers_in(url: str) -> list[Server]:
    """One for each host that the URL names. A URL that is wrong is never quoted."""
    wrong = InputError(
        tr(
            "A journal's URL looks like postgresql://USER@HOST:PORT,HOST:PORT/DATABASE, "
            "with any @ or / in a password written as %40 or %2F."
        )
    )
    try:
        whole: Server = dict(conninfo_to_dict(url))
    except (psycopg.Error, UnicodeError):
        raise wrong from None
    hosts, ports = whole.pop("host", "").split(","), whole.pop("port", "").split(",")
    ports *= len(hosts) if len(ports) == 1 else 1
    if (
        not url.startswith(("postgresql://", "postgres://"))
        or len(ports) != len(hosts)
        or any("@" in each for each in (*hosts, whole.get("dbname", "")))
        or not all(port.isdecimal() for port in ports if port)
    ):
        raise wrong
    return [
        whole | {name: value for name, value in (("host", host), ("port", port)) if value}
        for host, port in zip(hosts, ports, strict=True)
    ]


class Session:
    def __init__(self, server: Server, schema: str, deadline_s: float) -> None:
        """Only a server that can be written to will do: a replica grants advisory locks of its own."""
        self._password, self.deadline_s = server.get("password"), deadline_s
        self.failure: str | None = None
        self._warning: str | None = None
        ours = {"connect_timeout": CONNECT_WITHIN_S, "target_session_attrs": "read-write"}
        settings: Server = {"application_name": "radioblock"} | server | ours | {"client_encoding": "UTF8"}
        try:
            self._connection = psycopg.connect(autocommit=True, prepare_threshold=None, **settings)
        except (psycopg.Error, UnicodeError) as error:
            raise DatabaseError(self._cause(error)) from None
        self._connection.add_notice_handler(self._heed)
        self._socket = socket.socket(fileno=os.dup(self._connection.fileno()))
        self._thread = ThreadPoolExecutor(1, "database")
        self.set(search_path=schema, client_min_messages="warning", lock_timeout="1s")
        self.run(
            "select set_config('synchronous_commit', 'on', false) "
            "where current_setting('synchronous_commit') <> 'remote_apply'"
        )

    def set(self, **settings: str) -> None:
        calls = ", ".join(["set_config(%s, %s, false)"] * len(settings))
        self.run(f"select {calls}", *(each for setting in settings.items() for each in setting))

    def run(self, query: str, *values: object) -> list[tuple[Any, ...]]:
        """Outside `begin`, it has committed when it returns."""

        def call() -> list[tuple[Any, ...]]:
            cursor = self._connection.execute(query.encode(), values or None)
            return cursor.fetchall() if cursor.description else []

        return self._within_the_deadline(call)

    def insert(self, query: str, rows: Iterable[Sequence[object]]) -> None:
        self._within_the_deadline(lambda: self._connection.cursor().executemany(query.encode(), rows))

    def close(self, cause: str = "") -> None:
        if self.failure is None:
            self.failure = cause or tr("the session with the database is closed")
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            self._socket.close()
            self._thread.submit(self._connection.close)
            self._thread.shutdown(wait=False)

    def _within_the_deadline(self, call: Callable[[], T]) -> T:
        if self.failure is None:
            try:
                result = self._thread.submit(call).result(self.deadline_s)
                if self._warning is None:
                    return result
                self.close(self._warning)
            except TimeoutError:
                self.close(tr("the database has not answered in {seconds:g} s", seconds=self.deadline_s))
            except (psycopg.Error, UnicodeError, RuntimeError) as error:
                self.close(self._cause(error))
        raise DatabaseError(self.failure)

    def _heed(self, notice: psycopg.errors.Diagnostic) -> None:
        """A commit whose wait for the replica is cancelled succeeds, with no more than a bare warning."""
        if notice.severity_nonlocalized == "WARNING" and notice.sqlstate in ("01000", "57P01"):
            self._warning = notice.message_primary or notice.sqlstate

    def _cause(self, error: Exception) -> str:
        cause = str(error).partition("\n")[0].rstrip(".") or repr(error)
        return cause.replace(self._password, "***") if self._password else cause
