"""The journal: an SQLite file of records, each chained to the one before by its hash.

The table `head` holds the count and the last hash, and `checkpoint` the centre's signature over them.
A backup also has `backup`, with the count at which it was taken.
"""

import datetime
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Self

from sqlite_utils import Database

from centre.journal.base import End, Row, Store
from centre.journal.chain import ORIGIN, ChainCheck, Verdict
from centre.journal.records import Entry, JournalError, Record
from radioblock.errors import InputError
from radioblock.files.disk import unreadable
from radioblock.files.toml import unknown_format
from radioblock.language import tr
from radioblock.radio.keys import Verifier

FORMAT = 2
"""Format 1 lacks the checkpoint. It is read as it is, and a centre signs it when it starts."""
_APPLICATION_ID = 0x52424A4C  # "RBJL"
WAITS_FOR_READERS_S = 5.0
"""At the start and at the end. An append waits for no reader."""


class Journal(Store):
    def __init__(self, path: Path, database: Database) -> None:
        super().__init__(path)
        self._database = database
        self._is_prepared = False

    @classmethod
    def create(cls, path: Path, *, simulated: bool) -> Self:
        database = Database(path, execute_plugins=False)
        with database.atomic():
            database.execute(f"pragma application_id = {_APPLICATION_ID}")
            database.execute(f"pragma user_version = {FORMAT}")
            columns = {"number": int, "time": str, "by": str, "record": str, "hash": str}
            database.table("entries").create(columns, pk="number", not_null=set(columns))
            database.table("head").insert({"entries": 0, "hash": ORIGIN, "simulated": simulated})
            database.table("checkpoint").create({"signature": bytes})
        database.close()
        return cls.open(path, writable=True)

    @classmethod
    def open(cls, path: Path, *, writable: bool = False) -> Self:
        if not path.exists():
            raise InputError(tr("{path}: there is no such file.", path=path))
        with path.open("rb") as file:
            header = file.read(72)
        if not header.startswith(b"SQLite format 3\0") or int.from_bytes(header[68:]) != _APPLICATION_ID:
            raise InputError(tr("{path}: is not a radioblock journal.", path=path))
        if (found := int.from_bytes(header[60:64])) not in (1, FORMAT):
            raise InputError(unknown_format(path, found, FORMAT))
        with _as_input_error(path):
            connection = sqlite3.connect(
                f"{path.resolve().as_uri()}?mode={'rw' if writable else 'ro'}",
                uri=True,
                check_same_thread=False,
            )
            database = Database(connection, execute_plugins=False, recursive_triggers=False)
        journal = cls(path, database)
        if writable:
            with suppress(JournalError):  # each append tries again, and says why it cannot be written
                journal._prepare_for_writing(WAITS_FOR_READERS_S)
        return journal

    def make_whole(self) -> bool:
        """Brings every entry into the main file. False if a reader, or the disk, keeps some in the -wal."""
        try:
            with self._waiting(WAITS_FOR_READERS_S):
                _, logged, moved = self._database.execute("pragma wal_checkpoint(full)").fetchone()
        except sqlite3.Error:
            return False
        return bool(logged == moved)

    def close(self) -> None:
        """Leaves one self-contained file, unless a reader still has it open."""
        with suppress(sqlite3.Error):
            self._database.execute("pragma busy_timeout = 0")
            self._database.disable_wal()
        self._database.close()

    @property
    def simulated(self) -> bool:
        with _as_input_error(self.path):
            return self._database.execute("select 1 from head where simulated").fetchone() is not None

    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        if not self._is_prepared:
            self._prepare_for_writing(0)
        try:
            with self._database.atomic():
                count, link = self._database.execute("select entries, hash from head").fetchone()
                rows, entries = self._chained(count, link, time, by, records)
                if rows:
                    count, *_, link = rows[-1]
                self._put(rows, (count, link), self._signed(count, link))
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
        return entries

    def take_back(self, entries: Sequence[Entry]) -> None:
        """Undoes the last append, of which nobody has been told."""
        if not entries:
            return
        execute, count = self._database.execute, entries[0].number - 1
        try:
            with self._database.atomic():
                execute("delete from entries where number > ?", [count])
                (link,) = execute("select hash from entries where number = ?", [count]).fetchone() or [ORIGIN]
                self._put((), (count, link), self._signed(count, link))
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error

    def fill_from(self, source: Store, *, as_backup: bool) -> None:
        """Gives an empty journal the rows and the checkpoint of another."""
        end = source.end()
        with _as_input_error(self.path), self._database.atomic():
            self._put(source.rows(1, end.last_number), end.head[0], end.signature)
            if as_backup:
                _mark_as_backup(self._database.conn)

    def end(self) -> End:
        execute = self._database.execute
        with _as_input_error(self.path), self._database.atomic():  # a centre may be writing
            (last_number,) = execute("select coalesce(max(number), 0) from entries").fetchone()
            return End(execute("select entries, hash from head").fetchall(), self._signature(), last_number)

    def verify(self, key: Verifier | None = None, first: int = 1) -> Verdict:
        check = ChainCheck(0, ORIGIN)
        try:
            return self._verify(check, key, first)
        except InputError as error:
            cause = error.__context__
            return Verdict(check.count, check.flaw or tr("The file is damaged: {cause}.", cause=cause))

    def copy_to(self, path: Path) -> None:
        with _as_input_error(self.path), closing(sqlite3.connect(path)) as copy:
            self._database.conn.backup(copy)
            copy.execute("pragma journal_mode = delete")
            with copy:
                _mark_as_backup(copy)

    @property
    def is_a_backup(self) -> bool:
        execute = self._database.execute
        with _as_input_error(self.path):
            if not execute("select 1 from sqlite_master where name = 'backup'").fetchone():
                return False
            voided = (
                "select 1 from entries where number > (select max(entries) from backup) and record like ?"
            )
            return not execute(voided, ['{"type":"Change","order":{"type":"Restore"%']).fetchone()

    def _select(self, query: str, *values: object) -> list[Row]:
        with _as_input_error(self.path):
            return self._database.execute(query, values).fetchall()

    def _prepare_for_writing(self, wait_s: float) -> None:
        """Nothing is written outside WAL mode, where any reader could hold up an append."""
        execute = self._database.execute
        try:
            with self._waiting(wait_s):
                execute("pragma synchronous = full")
                execute("pragma secure_delete = on")  # an earlier checkpoint would vouch for a cut journal
                execute("pragma cache_size = -128")  # KiB: only the last pages are ever written
                self._database.enable_wal()
                if not execute("select 1 from head where simulated").fetchall():
                    # The main file is then whole by itself, should a copy leave the -wal file behind.
                    execute("pragma wal_autocheckpoint = 1")
        except sqlite3.Error as error:
            is_read = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            raise JournalError(tr("another program is reading it") if is_read else str(error)) from error
        self._is_prepared = True

    @contextmanager
    def _waiting(self, wait_s: float) -> Iterator[None]:
        (before_ms,) = self._database.execute("pragma busy_timeout").fetchone()
        self._database.execute(f"pragma busy_timeout = {round(wait_s * 1000)}")
        try:
            yield
        finally:
            self._database.execute(f"pragma busy_timeout = {before_ms}")

    def _put(self, rows: Iterable[Row], head: Row, signature: object) -> None:
        self._database.conn.executemany("insert into entries values (?, ?, ?, ?, ?)", rows)
        self._database.execute("update head set entries = ?, hash = ?", head)
        if isinstance(signature, bytes):
            self._put_checkpoint(signature)

    def _signature(self) -> object:
        kept = self._database.execute("select 1 from sqlite_master where name = 'checkpoint'").fetchone()
        return kept and next(
            (row[0] for row in self._database.execute("select signature from checkpoint")), None
        )

    def _put_checkpoint(self, signature: bytes) -> None:
        execute = self._database.execute
        if execute("pragma user_version").fetchone()[0] != FORMAT:
            execute("create table if not exists checkpoint (signature blob)")
            execute(f"pragma user_version = {FORMAT}")
        execute("delete from checkpoint")
        execute("insert into checkpoint values (?)", [signature])


class MemoryJournal:
    """The journal of a simulated centre, whose record need not outlive the process."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []

    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        entries = [
            Entry(number, time, by, each) for number, each in enumerate(records, len(self._entries) + 1)
        ]
        self._entries += entries
        return entries

    def entries(self) -> Iterator[Entry]:
        return iter(self._entries[:])


def _mark_as_backup(copy: sqlite3.Connection) -> None:
    copy.execute("create table if not exists backup (entries integer)")
    copy.execute("insert into backup select entries from head")


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, ValueError, TypeError) as error:
        raise unreadable(path, error) from None
