"""The hash chain of a journal, and the checkpoint that signs its end.

Each append replaces the checkpoint, so a file holds no signature for any shorter journal. Without the
centre's private key, neither a cut tail nor a recomputed chain can be made to pass.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import msgspec

from radioblock.language import tr
from radioblock.radio.keys import Verifier

ORIGIN = "0" * 64


@dataclass(frozen=True, slots=True)
class Verdict:
    entries: int
    flaw: str | None
    """The first thing that is wrong."""
    signed: bool = False
    """Its end was checked against the centre's key."""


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

    def resume(self, count: int, previous: str) -> None:
        self.count, self._previous = count, previous

    def follow(self, rows: Iterable[tuple[Any, ...]]) -> None:
        for *row, link in rows:
            self.count += 1
            if row[0] != self.count:
                self.flaw = self.flaw or tr("Entry {number} is missing.", number=self.count)
            elif link_hash(self._previous, tuple(row)) != link:
                self.flaw = self.flaw or tr("Entry {number} was altered.", number=self.count)
            self._previous = link

    def verdict(self, head: object, signature: object, key: Verifier | None) -> Verdict:
        flaw = self.flaw
        if head != [(self.count, self._previous)]:
            flaw = flaw or tr("The journal should not end at entry {number}.", number=self.count)
        if key is not None:
            if not isinstance(signature, bytes):
                flaw = flaw or tr("It has no checkpoint, so it was not kept by this centre.")
            elif not key.signed(checkpoint(self.count, self._previous), signature):
                flaw = flaw or tr("The centre has not signed this end: the journal was cut or rewritten.")
        return Verdict(self.count, flaw, signed=key is not None and flaw is None)
