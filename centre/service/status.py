"""How a folder's centre is doing, found without asking it, so that one that hangs is answered for too."""

from typing import NamedTuple

from centre.core.centre import Centre
from centre.journal.logbook import Logbook
from centre.journal.store import MemoryJournal
from centre.service.folder import Folder
from centre.service.presence import Duty
from centre.service.serving import wall_clock
from radioblock.errors import InputError


class Status(NamedTuple):
    role: Duty
    trains: int | None = None
    """Logged in, by the journal."""
    alarms: int | None = None
    """Not yet acknowledged."""
    entries: int | None = None
    fault: str | None = None
    """Why the journal cannot be read. The counts are then unknown."""


def status_of(folder: Folder) -> Status:
    centre = Centre(folder.line(), Logbook(MemoryJournal(), lambda _: wall_clock()))
    try:
        with folder.read_journal() as journal:
            entries = journal.end().last_number
            centre.recall(journal.entries(journal.day_begins_at(entries), entries))
    except InputError as error:
        return Status(folder.presence.role(), fault=str(error))
    trains, alarms = len(centre.interlocking.permissions), len(centre.alarms.standing)
    return Status(folder.presence.role(), trains, alarms, entries)
