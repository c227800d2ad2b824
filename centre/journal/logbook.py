"""The centre's hand on the journal: it dates each record, and tells listeners once it is safely written."""

import datetime
from collections import Counter, deque
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from centre.advice import Expected
from centre.journal.records import EditionTakenUp, Entry, JournalError, Record, Recorder, Rejected
from centre.journal.register import Register

REJECTIONS_EVERY_S = 60.0
RECENT_ENTRIES = 5_000
Calendar = Callable[[float], datetime.datetime]
"""The date and time for a reading of the centre's monotonic clock."""


class Logbook:
    def __init__(self, journal: Recorder, calendar: Calendar) -> None:
        self._journal = journal
        self.calendar = calendar
        self.listeners: list[Callable[[Entry], None]] = []
        self.recent: deque[Entry] = deque(maxlen=RECENT_ENTRIES)
        self.register = Register()
        self.written = 0
        """The number of the last entry that it has written."""
        self.failure: str | None = None
        """Why the last record could not be written."""
        self._rejections: Counter[tuple[str, str]] = Counter()
        self._tally_due_s = 0.0

    def write(self, by: str, record: Record, now_s: float) -> bool:
        return self.write_all(by, [record], now_s)

    def write_all(self, by: str, records: Sequence[Record], now_s: float) -> bool:
        try:
            entries = self._journal.append(self.calendar(now_s), by, *records)
        except JournalError as error:
            self.failure = str(error)
            return False
        self.failure = None
        for entry in entries:
            self.written = entry.number
            self.remember(entry)
            for listener in self.listeners:
                listener(entry)
        return True

    def remember(self, entry: Entry) -> None:
        """Forecasts are for other systems, and would only crowd the console's log. So would a whole line."""
        self.register.note(entry)
        if isinstance(entry.record, EditionTakenUp):
            entry = replace(entry, record=replace(entry.record, content=b""))
        if not isinstance(entry.record, Expected):
            self.recent.append(entry)

    def reject(self, sender: str, fault: str, now_s: float) -> None:
        """The first of its kind is written at once, and the rest as a count, so a flood cannot fill the disk.

        `sender` must be an enrolled name, or empty.
        """
        if (sender, fault) in self._rejections:
            self._rejections[sender, fault] += 1
            return
        if not self._rejections:
            self._tally_due_s = now_s + REJECTIONS_EVERY_S
        self._rejections[sender, fault] = 0
        self.write("", Rejected(sender, fault, 1), now_s)

    def tally(self, now_s: float) -> None:
        if self._rejections and now_s >= self._tally_due_s:
            for (sender, fault), count in (+self._rejections).items():
                self.write("", Rejected(sender, fault, count), now_s)
            self._rejections.clear()
