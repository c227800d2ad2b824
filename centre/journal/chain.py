"""The hash chain of a journal, and the checkpoint that signs its end.

Each append replaces the checkpoint, so a file holds no signature for any shorter journal. Without the
centre's private key, neither a cut tail nor a recomputed chain can be made to pass.
After a change of that key only the new one signs, and the old one vouches for no journal that is as long.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import msgspec

from centre.journal.records import CarriedOver, CentreKeyChanged
from radioblock.language import tr
from radioblock.radio.keys import PublicKey, Verifier
from radioblock.radio.succession import Succession, is_unbroken, keys_in

ORIGIN = "0" * 64


@dataclass(frozen=True, slots=True)
class Verdict:
    entries: int
    flaw: str | None
    """The first thing that is wrong."""
    signed: bool = False
    """Its end was checked against the centre's key."""


class KnownKeys(NamedTuple):
    """What a folder knows of its centre's keys. As a `Verifier` it is `key` alone."""

    key: PublicKey
    successions: tuple[Succession, ...] = ()

    def signed(self, body: bytes, signature: bytes) -> bool:
        return self.key.signed(body, signature)

    def signer_of(self, changes: list[Succession], entries: int) -> PublicKey | None:
        """The one key that may sign a journal of this length, with these changes of key in it."""
        known, told = keys_in(self.successions), keys_in(changes)
        agree = all(ours == its for ours, its in zip(known, told, strict=False))
        keys = max(known, told, key=len) or [self.key.hex]
        if not (agree and self.key.hex in keys and is_unbroken(changes) and is_unbroken(self.successions)):
            return None
        if any(0 < missing.entry <= entries for missing in self.successions[len(changes) :]):
            return None
        return PublicKey.from_hex(keys[len(changes)])


def link_hash(previous: object, row: tuple[object, ...]) -> str:
    return hashlib.sha256(msgspec.json.encode([previous, *row])).hexdigest()


def checkpoint(entries: int, last_hash: str) -> bytes:
    """What is signed. No frame begins so."""
    return f"checkpoint {entries} {last_hash}".encode()


class ChainCheck:
    """Checks the rows that follow entry `count`, whose hash is `previous`."""

    def __init__(self, count: int, previous: str) -> None:
        self.count, self._previous = count, previous
        self.flaw: str | None = None
        self._changes: list[Succession] = []
        self._resumed_at = 0

    def resume(self, count: int, previous: str) -> None:
        self.count, self._previous, self._resumed_at = count, previous, count + 1

    def follow(self, rows: Iterable[tuple[Any, ...]]) -> None:
        for *row, link in rows:
            self.count += 1
            if row[0] != self.count:
                self.flaw = self.flaw or tr("Entry {number} is missing.", number=self.count)
            elif link_hash(self._previous, tuple(row)) != link:
                self.flaw = self.flaw or tr("Entry {number} was altered.", number=self.count)
            else:
                self._note_keys(row[-1])
            self._previous = link

    def verdict(self, head: object, signature: object, key: Verifier | None) -> Verdict:
        flaw = self.flaw
        if head != [(self.count, self._previous)]:
            flaw = flaw or tr("The journal should not end at entry {number}.", number=self.count)
        if key is not None:
            if not isinstance(signature, bytes):
                flaw = flaw or tr("It has no checkpoint, so it was not kept by this centre.")
            elif not self._is_signed(key, signature):
                flaw = flaw or tr("The centre has not signed this end: the journal was cut or rewritten.")
        return Verdict(self.count, flaw, signed=key is not None and flaw is None)

    def _is_signed(self, key: Verifier, signature: bytes) -> bool:
        known = KnownKeys(key) if isinstance(key, PublicKey) else key
        signer = known.signer_of(self._changes, self.count) if isinstance(known, KnownKeys) else key
        return signer is not None and signer.signed(checkpoint(self.count, self._previous), signature)

    def _note_keys(self, record: object) -> None:
        if not isinstance(record, str):
            return
        try:
            if record.startswith('{"type":"CentreKeyChanged"'):
                self._changes.append(msgspec.json.decode(record, type=CentreKeyChanged).succession)
            elif self.count == self._resumed_at and record.startswith('{"type":"CarriedOver"'):
                self._changes += msgspec.json.decode(record, type=CarriedOver).registered.successions
        except msgspec.DecodeError:
            self.flaw = self.flaw or tr("Entry {number} was altered.", number=self.count)
