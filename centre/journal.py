"""The journal: an SQLite file of records, each chained to the one before by its hash.

The table `head` holds the count and the last hash, so that a cut tail shows too. The chain finds damage
and careless edits. It is not signed, so it does not stop someone who recomputes all of it.
"""

import datetime
import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import msgspec
from sqlite_utils import Database

from centre.records import Entry, JournalError, Record
from radioblock.errors import InputError
from radioblock.formats.toml import unknown_format
from radioblock.language import tr

FORMAT = 1
_APPLICATION_ID = 0x52424A4C  # "RBJL"
_ORIGIN = "0" * 64
_ROWS = "select number, time, by, record, hash from entries order by number"
_decode = msgspec.json.Decoder(Record).decode


@dataclass(frozen=True, slots=True)
class Verdict:
    entries: int
    flaw: str | None
    """The first thing that is wrong."""


class Journal:
    def __init__(self, path: Path, database: Database) -> None:
        self.path = path
        self._database = database

    @classmethod
    def create(cls, path: Path, *, simulated: bool) -> Self:
        database = Database(path, execute_plugins=False)
        with database.atomic():
            database.execute(f"pragma application_id = {_APPLICATION_ID}")
            database.execute(f"pragma user_version = {FORMAT}")
            columns = {"number": int, "time": str, "by": str, "record": str, "hash": str}
            database.table("entries").create(columns, pk="number", not_null=set(columns))
            database.table("head").insert({"entries": 0, "hash": _ORIGIN, "simulated": simulated})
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
        if (found := int.from_bytes(header[60:64])) != FORMAT:
            raise InputError(unknown_format(path, found, FORMAT))
        with _as_input_error(path):
            connection = sqlite3.connect(
                f"{path.resolve().as_uri()}?mode={'rw' if writable else 'ro'}", uri=True
            )
            database = Database(connection, execute_plugins=False, recursive_triggers=False)
            if writable:
                database.enable_wal()
                database.execute("pragma synchronous = full")
                if not database.execute("select 1 from head where simulated").fetchone():
                    # The main file is then whole by itself, should a copy leave the -wal file behind.
                    database.execute("pragma wal_autocheckpoint = 1")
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

    def append(self, time: datetime.datetime, by: str, record: Record) -> Entry:
        try:
            with self._database.atomic():
                count, previous = self._database.execute("select entries, hash from head").fetchone()
                row = (
                    count + 1,
                    time.isoformat(timespec="milliseconds"),
                    by,
                    msgspec.json.encode(record).decode(),
                )
                link = _hash(previous, row)
                self._database.execute("insert into entries values (?, ?, ?, ?, ?)", [*row, link])
                self._database.execute("update head set entries = ?, hash = ?", [count + 1, link])
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
        return Entry(count + 1, time, by, record)

    def entries(self) -> Iterator[Entry]:
        with _as_input_error(self.path):
            for number, time, by, record, _ in self._database.execute(_ROWS):
                yield Entry(number, datetime.datetime.fromisoformat(time), by, _decode(record))

    def verify(self) -> Verdict:
        count, previous, flaw = 0, _ORIGIN, None
        try:
            with self._database.atomic():  # one view of a journal that a centre may be writing
                head = self._database.execute("select entries, hash from head").fetchall()
                for *row, link in self._database.execute(_ROWS):
                    count += 1
                    if row[0] != count:
                        flaw = flaw or tr("Entry {number} is missing.", number=count)
                    elif _hash(previous, tuple(row)) != link:
                        flaw = flaw or tr("Entry {number} was altered.", number=count)
                    previous = link
        except (sqlite3.Error, UnicodeDecodeError) as error:
            return Verdict(count, flaw or tr("The file is damaged: {cause}.", cause=error))
        if head != [(count, previous)]:
            flaw = flaw or tr("The journal should not end at entry {number}.", number=count)
        return Verdict(count, flaw)


class MemoryJournal:
    """For a centre whose record need not outlive the process: a simulated one."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []

    def append(self, time: datetime.datetime, by: str, record: Record) -> Entry:
        self._entries.append(Entry(len(self._entries) + 1, time, by, record))
        return self._entries[-1]

    def entries(self) -> Iterator[Entry]:
        return iter(self._entries[:])


def _hash(previous: object, row: tuple[object, ...]) -> str:
    return hashlib.sha256(msgspec.json.encode([previous, *row])).hexdigest()


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, ValueError, TypeError) as error:
        raise InputError(tr("{path}: cannot be read: {cause}.", path=path, cause=error)) from None
