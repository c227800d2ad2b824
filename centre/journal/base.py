"""What a journal is, wherever it is kept. Both stores hold the same rows, so a moved journal verifies."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import msgspec

from centre.journal.chain import ORIGIN, ChainCheck, Verdict, checkpoint, link_hash
from centre.journal.records import CentreKeyChanged, Entry, Record
from centre.journal.register import KINDS, Register
from radioblock.files.disk import unreadable
from radioblock.radio.keys import PrivateKey, Signer, Verifier

LAST = 2**63 - 1
_PAGE_ROWS = 1_000
_decode = msgspec.json.Decoder(Record).decode
Row = tuple[Any, ...]
"""Number, time, by, record and hash."""


class End(NamedTuple):
    """How the journal ended at one moment."""

    head: list[Row]
    """The count and the last hash. A sound journal has one such row."""
    signature: object
    last_number: int


class Store(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path
        """What messages call it."""
        self._signers: dict[int, Signer] = {}
        """Each by the first entry that it signs, since an append that changes the key may be taken back."""
        self._successors: dict[str, Signer] = {}

    @abstractmethod
    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        """Writes all of the records or none, with one sync."""

    @abstractmethod
    def end(self) -> End: ...

    @abstractmethod
    def copy_to(self, path: Path) -> None:
        """Writes a backup of the journal as it is at one moment, though a centre is writing to it."""

    @property
    @abstractmethod
    def is_a_backup(self) -> bool:
        """It was made by `copy_to`, and no centre has yet voided the permissions in it."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _select(self, query: str, *values: object) -> list[Row]:
        """Reads to the end, so that no lock outlasts the call. Raises `InputError`."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def has_checkpoint(self) -> bool:
        return self.end().signature is not None

    def sign_with(self, key: Signer) -> None:
        """Signs from the next entry on. Whoever calls this vouches for all that is in the journal."""
        self._signers = {0: key}

    def expect(self, successor: PrivateKey) -> None:
        """It signs from the entry that names it as the centre's new key, in the same commit."""
        self._successors[successor.public.hex] = successor

    def rows(self, first: int = 1, last: int = LAST) -> Iterator[Row]:
        """A page at a time, so that a slow reader holds up no centre. Rows never change once written."""
        query = "select number, time, by, record, hash from entries where number between ? and ?"
        while page := self._select(f"{query} order by number limit {_PAGE_ROWS}", first, last):
            yield from page
            if len(page) < _PAGE_ROWS or page[-1][0] >= last:
                return
            first = page[-1][0] + 1

    def entries(self, first: int = 1, last: int = LAST) -> Iterator[Entry]:
        return self._decoded(self.rows(first, last))

    def entries_of(self, kinds: Sequence[str], first: int = 1, last: int = LAST) -> Iterator[Entry]:
        """Those whose record's name begins with one of `kinds`, which had better be rare."""
        query = "select number, time, by, record, hash from entries where number between ? and ?"
        either = " or ".join("record like ?" for _ in kinds)
        patterns = [f'{{"type":"{kind}%' for kind in kinds]
        return self._decoded(self._select(f"{query} and ({either}) order by number", first, last, *patterns))

    def register(self, last: int = LAST) -> Register:
        """As it was after entry `last`."""
        register = Register()
        for entry in self.entries_of(KINDS, self.day_begins_at(last), last):
            register.note(entry)
        return register

    def _decoded(self, rows: Iterable[Row]) -> Iterator[Entry]:
        try:
            for number, time, by, record, _ in rows:
                yield Entry(number, datetime.datetime.fromisoformat(time), by, _decode(record))
        except (ValueError, TypeError) as error:
            raise unreadable(self.path, error) from None

    def day_begins_at(self, last: int = LAST) -> int:
        """The latest entry up to `last` from which the whole state can be rebuilt."""
        query = "select number from entries where number <= ? and record like ? order by number desc limit 1"
        found = self._select(query, last, '{"type":"CarriedOver"%')
        return int(found[0][0]) if found else 1

    def number_at(self, time: datetime.datetime) -> int:
        """The number of the last entry before the centre's own clock first passed `time`."""
        query = "select number from entries where substr(time, 1, 19) > ? order by number limit 1"
        found = self._select(query, f"{time:%Y-%m-%dT%H:%M:%S}")
        return int(found[0][0]) - 1 if found else LAST

    def verify(self, key: Verifier | None = None, first: int = 1) -> Verdict:
        """Checks from entry `first` on. With a `key`, the checkpoint must be there and be signed by it."""
        return self._verify(ChainCheck(0, ORIGIN), key, first)

    def _verify(self, check: ChainCheck, key: Verifier | None, first: int) -> Verdict:
        end = self.end()
        if first > 1 and (before := next(self.rows(first - 1, first - 1), None)):
            check.resume(first - 1, before[-1])
        check.follow(self.rows(first if check.count else -LAST, end.last_number))
        return check.verdict(end.head, end.signature, key)

    def _chained(
        self, count: int, link: str, time: datetime.datetime, by: str, records: Sequence[Record]
    ) -> tuple[list[Row], list[Entry]]:
        """The records as they follow entry `count`, whose hash is `link`."""
        rows, entries, stamp = [], [], time.isoformat(timespec="milliseconds")
        self._signers = {first: key for first, key in self._signers.items() if first <= count}
        for number, record in enumerate(records, count + 1):
            if isinstance(record, CentreKeyChanged):
                self._signers[number] = self._successors[record.succession.key]
            row = (number, stamp, by, msgspec.json.encode(record).decode())
            link = link_hash(link, row)
            rows.append((*row, link))
            entries.append(Entry(number, time, by, record))
        return rows, entries

    def _signed(self, count: int, link: str) -> bytes | None:
        keys = [key for first, key in self._signers.items() if first <= count]
        return keys[-1].sign(checkpoint(count, link)) if keys else None
