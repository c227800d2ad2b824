"""Copies of a simulated centre's journal, and the putting back of one."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Protocol

from centre.journal.records import Entry, Recorder
from centre.journal.store import Journal, MemoryJournal


class Book(Recorder, Protocol):
    def entries(self) -> Iterator[Entry]: ...


class Backup:
    def __init__(self, journal: Book) -> None:
        self._journal = journal
        if isinstance(journal, Journal):
            with closing(sqlite3.connect(journal.path)) as file:
                self._image = file.serialize()
        else:
            self._entries = list(journal.entries())

    def put_back(self) -> Book:
        """The journal as it was. A file is overwritten, so it loses all that was written since."""
        if isinstance(self._journal, Journal):
            with (
                closing(sqlite3.connect(":memory:")) as copy,
                closing(sqlite3.connect(self._journal.path)) as file,
            ):
                # Bytes 18 and 19 name a write-ahead log, which an image in memory cannot have.
                copy.deserialize(self._image[:18] + b"\x01\x01" + self._image[20:])
                copy.backup(file)
            return self._journal
        journal = MemoryJournal()
        for entry in self._entries:
            journal.append(entry.time, entry.by, entry.record)
        return journal
