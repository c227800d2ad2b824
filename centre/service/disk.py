"""A line's writing is done in a thread of its own, so that a disk that hangs cannot keep a STOP back."""

import datetime
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from centre.journal.records import Entry, JournalError, Record
from centre.journal.store import Journal
from radioblock.language import tr

T = TypeVar("T")
PATIENCE_S = 0.5


class Disk:
    """Jobs are done in the order in which they were given."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "disk")
        self._overdue: Future[None] | None = None

    @property
    def hangs(self) -> bool:
        """A job that was waited for in vain has not ended yet."""
        return self._overdue is not None and not self._overdue.done()

    def begin(self, job: Callable[[], T]) -> Future[T]:
        return self._thread.submit(job)

    def finishes(self, job: Future[T]) -> bool:
        """Waits for it, but not for long, and not at all while the disk is known to hang."""
        if not self.hangs and wait([job], PATIENCE_S).done:
            return True
        self._overdue = self.begin(lambda: None)
        return False

    def drain(self) -> None:
        """Waits for every job, however long that takes."""
        self.begin(lambda: None).result()


class PromptJournal:
    """An append that the disk does not finish in time has failed, as on a full disk.

    The disk may still finish it. As the centre has gone on without those entries, and has sent nothing of
    them, they are taken out again before any other is written.
    """

    def __init__(self, journal: Journal, disk: Disk) -> None:
        self._journal, self._disk = journal, disk
        self._given_up: Future[list[Entry]] | None = None
        self.is_patient = True
        """Until the centre listens, no train waits for it."""

    def append(self, time: datetime.datetime, by: str, *records: Record) -> list[Entry]:
        def write() -> list[Entry]:
            self._take_back()
            return self._journal.append(time, by, *records)

        if not self._disk.hangs:
            job = self._disk.begin(write)
            if self.is_patient or self._disk.finishes(job):
                return job.result()
            self._disk.begin(lambda: self._give_up(job))
        raise JournalError(tr("its disk does not answer"))

    def _give_up(self, job: Future[list[Entry]]) -> None:
        if job.exception() is None:
            self._given_up = job
            self._take_back()

    def _take_back(self) -> None:
        if self._given_up:
            self._journal.take_back(self._given_up.result())
            self._given_up = None
