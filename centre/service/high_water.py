"""How long the journal has been, kept beside it, so that a centre knows when it starts on an older copy."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import msgspec

from centre.core.centre import OwedDoubt
from centre.service.disk import Disk

FORMAT = 1
_ABOVE_ANY_JOURNAL = 10**19
_MARK_BYTES = 23


class HighWater:
    """The file holds its format and the number of the last entry. It is written after the entry is synced,
    and is not synced itself: a mark that lags raises no false alarm. While entries are owed, a second line
    has the doubts among them, as JSON."""

    def __init__(self, path: Path, disk: Disk) -> None:
        self._path, self._disk = path, disk
        self._descriptor: int | None = None

    def read(self) -> int:
        """Gives 0 if there is no mark, as in a folder that an earlier release has served."""
        with suppress(OSError, ValueError):
            version, number = map(int, self._path.read_bytes()[:_MARK_BYTES].split())
            return number if version == FORMAT else 0
        return 0

    def owed_doubts(self) -> list[OwedDoubt]:
        with suppress(OSError, IndexError, ValueError, msgspec.DecodeError):
            if self.read() == _ABOVE_ANY_JOURNAL:
                return msgspec.json.decode(self._path.read_bytes().splitlines()[1], type=list[OwedDoubt])
        return []

    @contextmanager
    def kept(self) -> Iterator[None]:
        with suppress(OSError):
            self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o644)
        try:
            yield
        finally:
            if self._descriptor is not None:
                self._disk.drain()
                os.close(self._descriptor)
                self._descriptor = None

    def write(self, number: int) -> None:
        self._put(number, b"")

    def write_that_entries_are_owed(self, doubts: list[OwedDoubt]) -> None:
        """A STOP or a doubt is in force unjournalled. The file's first block needs no room on a full disk."""
        self._put(_ABOVE_ANY_JOURNAL, msgspec.json.encode(doubts) + b"\n")

    def _put(self, number: int, owed: bytes) -> None:
        def write(descriptor: int) -> None:
            with suppress(OSError):
                os.pwrite(descriptor, f"{FORMAT} {number:020}\n".encode() + owed, 0)
                if owed:
                    os.fsync(descriptor)

        if self._descriptor is not None:
            self._disk.finishes(self._disk.begin(partial(write, self._descriptor)))
