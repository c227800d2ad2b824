"""How long the journal has been, kept beside it, so that a centre knows when it starts on an older copy."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FORMAT = 1
_ABOVE_ANY_JOURNAL = 10**19


class HighWater:
    """The file holds its format and the number of the last entry. It is written after the entry is synced,
    and is not synced itself: a mark that lags raises no false alarm."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None

    def read(self) -> int:
        """Gives 0 if there is no mark, as in a folder that an earlier release has served."""
        with suppress(OSError, ValueError):
            version, number = map(int, self._path.read_text("ascii").split())
            return number if version == FORMAT else 0
        return 0

    @contextmanager
    def kept(self) -> Iterator[None]:
        with suppress(OSError):
            self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o644)
        try:
            yield
        finally:
            if self._descriptor is not None:
                os.close(self._descriptor)
                self._descriptor = None

    def write(self, number: int) -> None:
        if self._descriptor is not None:
            with suppress(OSError):
                os.pwrite(self._descriptor, f"{FORMAT} {number:020}\n".encode(), 0)

    def write_that_entries_are_owed(self) -> None:
        """A STOP or a doubt is in force unjournalled. Writing in place needs no room on a full disk."""
        self.write(_ABOVE_ANY_JOURNAL)
        if self._descriptor is not None:
            with suppress(OSError):
                os.fsync(self._descriptor)
