"""The journal: an SQLite file of records, each chained to the one before by its hash.

The table `head` holds the count and the last hash, and `checkpoint` the centre's signature over them.
A backup also has `backup`, with the count at which it was taken.
"""

import datetime
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Self

import msgspec
from sqlite_utils import Database

from centre.journal.chain import ORIGIN, ChainCheck, Verdict, checkpoint, link_hash
from centre.journal.records import Entry, JournalError, Record
from radioblock.errors import InputError
from radioblock.files.disk import unreadable
from radioblock.files.toml import unknown_format
from radioblock.language import tr
from radioblock.radio.keys import Signer, Verifier

FORMAT = 2
"""Format 1 lacks the checkpoint. It is read as it is, and a centre signs it when it starts."""
_APPLICATION_ID = 0x52424A4C  # "RBJL"
_ROWS = "select number, time, by, record, hash from entries where number between ? and ? order by number"
_LAST = 2**63 - 1
_decode = msgspec.json.Decoder(Record).decode


class Journal:
    def __init__(self, path: Path, database: Database) -> None:
        self.path = path
        self._database = database
        self._key: Signer | None = None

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
                f"{path.resolve().as_uri()}?mode={'rw' if writable else 'ro'}", uri=True
            )
            database = Database(connection, execute_plugins=False, recursive_triggers=False)
            if writable:
                with suppress(sqlite3.OperationalError):  # each append then says why it cannot be written
                    _prepare_for_writing(database)
        return cls(path, database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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

    @property
    def has_checkpoint(self) -> bool:
        with _as_input_error(self.path):
            return self._signature() is not None

    def sign_with(self, key: Signer) -> None:
        """Signs from the next entry on. Whoever calls this vouches for all that is in the journal."""
        self._key = key

    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        """Writes all of the records or none, with one sync."""
        entries, execute, stamp = [], self._database.execute, time.isoformat(timespec="milliseconds")
        try:
            with self._database.atomic():
                count, link = execute("select entries, hash from head").fetchone()
                for record in records:
                    count += 1
                    row = (count, stamp, by, msgspec.json.encode(record).decode())
                    link = link_hash(link, row)
                    execute("insert into entries values (?, ?, ?, ?, ?)", [*row, link])
                    entries.append(Entry(count, time, by, record))
                execute("update head set entries = ?, hash = ?", [count, link])
                if self._key:
                    self._put_checkpoint(self._key.sign(checkpoint(count, link)))
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
        return entries

    def entries(self, first: int = 1, last: int = _LAST) -> Iterator[Entry]:
        with _as_input_error(self.path):
            for number, time, by, record, _ in self._database.execute(_ROWS, [first, last]):
                yield Entry(number, datetime.datetime.fromisoformat(time), by, _decode(record))

    def day_begins_at(self, last: int = _LAST) -> int:
        """The latest entry up to `last` from which the whole state can be rebuilt."""
        query = "select number from entries where number <= ? and record like ? order by number desc limit 1"
        with _as_input_error(self.path):
            found = self._database.execute(query, [last, '{"type":"CarriedOver"%']).fetchone()
        return int(found[0]) if found else 1

    def number_at(self, time: datetime.datetime) -> int:
        """The number of the last entry before the centre's own clock first passed `time`."""
        query = "select number from entries where substr(time, 1, 19) > ? order by number limit 1"
        with _as_input_error(self.path):
            found = self._database.execute(query, [f"{time:%Y-%m-%dT%H:%M:%S}"]).fetchone()
        return int(found[0]) - 1 if found else _LAST

    def verify(self, key: Verifier | None = None, first: int = 1) -> Verdict:
        """Checks from entry `first` on. With a `key`, the checkpoint must be there and be signed by it."""
        check, execute = ChainCheck(0, ORIGIN), self._database.execute
        try:
            with self._database.atomic():  # one view of a journal that a centre may be writing
                head = execute("select entries, hash from head").fetchall()
                if before := first > 1 and execute(_ROWS, [first - 1] * 2).fetchone():
                    check = ChainCheck(first - 1, before[-1])
                check.follow(execute(_ROWS, [first if check.count else -_LAST, _LAST]))
                return check.verdict(head, self._signature(), key)
        except (sqlite3.Error, UnicodeDecodeError) as error:
            return Verdict(check.count, check.flaw or tr("The file is damaged: {cause}.", cause=error))

    def copy_to(self, path: Path) -> None:
        """Copies the journal as it is at one moment, though a centre is writing to it."""
        with _as_input_error(self.path), closing(sqlite3.connect(path)) as copy:
            self._database.conn.backup(copy)
            copy.execute("pragma journal_mode = delete")
            with copy:
                copy.execute("create table if not exists backup (entries integer)")
                copy.execute("insert into backup select entries from head")

    @property
    def is_a_backup(self) -> bool:
        """It was made by `copy_to`, and no centre has yet voided the permissions in it."""
        execute = self._database.execute
        with _as_input_error(self.path):
            if not execute("select 1 from sqlite_master where name = 'backup'").fetchone():
                return False
            voided = (
                "select 1 from entries where number > (select max(entries) from backup) and record like ?"
            )
            return not execute(voided, ['{"type":"Change","order":{"type":"Restore"%']).fetchone()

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


def _prepare_for_writing(database: Database) -> None:
    database.execute("pragma synchronous = full")
    database.execute("pragma secure_delete = on")  # an earlier checkpoint would vouch for a cut journal
    database.execute("pragma cache_size = -128")  # KiB: only the last pages are ever written
    database.enable_wal()
    if not database.execute("select 1 from head where simulated").fetchone():
        # The main file is then whole by itself, should a copy leave the -wal file behind.
        database.execute("pragma wal_autocheckpoint = 1")


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, ValueError, TypeError) as error:
        raise unreadable(path, error) from None
