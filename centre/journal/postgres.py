"""The journal in PostgreSQL, where the database alone decides which of several centres may write.

A centre takes a session's advisory lock, and then a new *term* in the row `head`. Each append checks the
term in the statement that writes it, so an earlier holder can commit nothing. The database ends a session
that falls silent, which frees the lock.

What was committed may be sent only under a *lease*. It runs from the start of the holder's last commit, by
his own clock, and the next holder waits for longer than that before he acts.
"""

import datetime
import math
from pathlib import Path
from typing import NamedTuple, Self

from centre.journal.base import End, Row, Store
from centre.journal.records import Entry, JournalError, Record
from centre.journal.session import DatabaseError, Server, Session, servers_in
from centre.journal.store import Journal
from radioblock.errors import InputError
from radioblock.files.toml import unknown_format
from radioblock.language import tr
from radioblock.radio.wire import clock

FORMAT = 1
LEASE_S = 1.5
OUTLASTS_A_LEASE_S = 1.1 * LEASE_S
"""No two clocks run at quite the same rate."""
ANSWER_WITHIN_S = 2.0
SILENT_FOR_S = 3.0
PATIENCE_S = 30.0
"""For a command, which keeps no train waiting."""
_LOCK = "hashtextextended(%s, 0)"
_TABLES = """
    create table entries (
        number bigint primary key, time text collate "C" not null, by text not null,
        record text not null, hash text not null
    );
    create table head (
        only_row boolean primary key default true check (only_row), format integer not null,
        entries bigint not null, hash text not null, signature bytea,
        term bigint not null, losses bigint not null, in_transit text,
        doubts text[] not null default '{}'
    )
"""
_APPEND = """
    with fenced as (
        update head set entries = %s, hash = %s, signature = %s
        where term = %s and entries = %s and hash = %s returning 1
    )
    insert into entries
    select added.* from fenced, unnest(%s::bigint[], %s::text[], %s::text[], %s::text[], %s::text[]) added
    returning number
"""


class Head(NamedTuple):
    entries: int
    hash: str
    term: int
    losses: int
    """How often it has been said to lack entries, since a centre last voided the permissions in it."""
    in_transit: str | None
    """The folder that has moved it away, or is moving it here. No centre may act on it."""
    doubts: list[str]
    """Those among the entries that it lacks, for the acting centre to enter."""


class SharedJournal(Store):
    def __init__(self, session: Session, schema: str, path: Path) -> None:
        super().__init__(path)
        self._session, self._schema = session, schema
        self._held: Head | None = None
        self._lease_ends_s = -math.inf
        self.losses = 0
        self.doubts: list[str] = []
        """Both as the last renewal found them."""

    @classmethod
    def on(cls, server: Server, schema: str, path: Path, deadline_s: float) -> Self:
        return cls(Session(server, schema, deadline_s), schema, path)

    @classmethod
    def connect(cls, url: str, schema: str, path: Path) -> Self:
        """To the first host that can be written to."""
        causes = []
        for server in servers_in(url):
            try:
                return cls.on(server, schema, path, PATIENCE_S)
            except DatabaseError as error:
                causes.append(str(error))
        raise DatabaseError(
            tr("{path}: its database cannot be reached: {cause}.", path=path, cause="; ".join(causes))
        )

    def close(self) -> None:
        self._session.close()

    @property
    def failure(self) -> str | None:
        """Why the session is over. It is never taken up again."""
        return self._session.failure

    @property
    def exists(self) -> bool:
        return bool(self._session.run("select 1 from pg_namespace where nspname = %s", self._schema))

    @property
    def waits_for_a_replica(self) -> bool:
        return bool(self._session.run("select current_setting('synchronous_standby_names')")[0][0])

    def head(self) -> Head:
        found = self.exists and self._session.run(f"select format, {', '.join(Head._fields)} from head")
        if not found:
            raise InputError(
                tr("{path}: its database has no journal '{schema}'.", path=self.path, schema=self._schema)
            )
        if found[0][0] != FORMAT:
            raise InputError(unknown_format(self.path, found[0][0], FORMAT))
        return Head(*found[0][1:])

    def live_head(self) -> Head:
        if (head := self.head()).in_transit:
            raise InputError(
                tr(
                    "{path}: the journal was moved by {folder}, and no centre may act on this database. "
                    "If that move was interrupted, run it again there.",
                    path=self.path,
                    folder=head.in_transit,
                )
            )
        return head

    def lock(self) -> bool:
        """False if another session has the lock. It lasts as long as this session does."""
        silent_for = f"{round(max(SILENT_FOR_S, self._session.deadline_s) * 1000)}ms"
        self._session.set(idle_session_timeout=silent_for, idle_in_transaction_session_timeout=silent_for)
        query = f"select pg_try_advisory_lock({_LOCK}) where not pg_is_in_recovery()"
        return self._session.run(query, self._schema) == [(True,)]

    def take_term(self) -> int:
        """For the holder of the lock. As a commit, it fails on a primary whose replica has been promoted."""
        query = (
            f"update head set term = term + 1 where in_transit is null returning {', '.join(Head._fields)}"
        )
        self._held = Head(*self._fenced(query)[0])
        self.losses, self.doubts = self._held.losses, self._held.doubts
        return self._held.term

    def renew(self) -> bool:
        """It writes, because a read would succeed on a primary that has been replaced."""
        assert self._held
        try:
            query = "update head set term = term where term = %s returning losses, doubts"
            self.losses, self.doubts = self._fenced(query, self._held.term)[0]
        except DatabaseError:
            return False
        return True

    def is_held(self) -> bool:
        """True if no other centre can have acted yet. A lapsed lease is renewed first, if it can be."""
        return self._is_leased() or (self.renew() and self._is_leased())

    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        """Where it raises, the records may have been committed all the same. Nothing more is written then."""
        assert self._held
        if not records:
            return []
        held = self._held
        rows, entries = self._chained(held.entries, held.hash, time, by, records)
        count, *_, link = rows[-1]
        end = (count, link, self._signed(count, link))
        try:
            self._fenced(
                _APPEND, *end, held.term, held.entries, held.hash, *map(list, zip(*rows, strict=True))
            )
        except DatabaseError as error:
            raise JournalError(str(error)) from None
        self._held = held._replace(entries=count, hash=link)
        return entries

    def declare_a_loss(self, doubts: list[str]) -> None:
        """Anyone may say that it lacks entries. Whoever acts then voids every permission."""
        self._session.run("update head set losses = losses + 1, doubts = doubts || %s::text[]", doubts)

    def settle(self, losses: int, doubts: int) -> None:
        """That many losses, and the first doubts, are answered in the journal."""
        assert self._held
        query = """
            update head set losses = losses - %s, doubts = doubts[%s::integer:]
            where term = %s returning losses, doubts
        """
        self.losses, self.doubts = self._fenced(query, losses, doubts + 1, self._held.term)[0]

    @property
    def is_a_backup(self) -> bool:
        """A backup that is moved here arrives as a declared loss."""
        return False

    def end(self) -> End:
        query = "select entries, hash, signature, (select coalesce(max(number), 0) from entries) from head"
        found = self._session.run(query)
        return End([row[:2] for row in found], *(found[0][2:] if found else (None, 0)))

    def copy_to(self, path: Path) -> None:
        with Journal.create(path, simulated=False) as copy:
            copy.fill_from(self, as_backup=True)

    def fill_from(self, source: Store, mover: str) -> None:
        """In one transaction, for the holder of the lock. It arrives in transit."""
        run, end = self._session.run, source.end()
        if run("select current_setting('server_encoding')") != [("UTF8",)]:
            raise InputError(tr("{path}: its database must have the encoding UTF8.", path=self.path))
        before = self.head() if self.exists else None
        run("begin")
        if before is None:
            run(f'create schema "{self._schema}"; {_TABLES}')
        first = before.entries + 1 if before else 1
        for page in range(first, end.last_number + 1, 1_000):
            rows = list(source.rows(page, page + 999))
            self._session.insert("insert into entries values (%s, %s, %s, %s, %s)", rows)
        term, losses = before.term + 1 if before else 0, int(source.is_a_backup)
        run("delete from head")
        values = (FORMAT, *end.head[0], end.signature, term, losses, mover)
        run("insert into head values (true, %s, %s, %s, %s, %s, %s, %s)", *values)
        run("commit")

    def put_in_transit(self, mover: str | None) -> None:
        """For the holder of the lock. None ends the transit."""
        self._session.run("update head set term = term + 1, in_transit = %s", mover)

    def _is_leased(self) -> bool:
        return self.failure is None and clock() < self._lease_ends_s

    def _fenced(self, query: str, *values: object) -> list[Row]:
        began_s = clock()
        if not (rows := self._session.run(query, *values)):
            self._session.close(tr("another centre has taken over"))
            raise DatabaseError(self.failure)
        self._lease_ends_s = max(self._lease_ends_s, began_s + LEASE_S)
        return rows

    def _select(self, query: str, *values: object) -> list[Row]:
        return self._session.run(query.replace("?", "%s"), *values)
