"""How a folder's centre is doing, found without asking it, so that one that hangs is answered for too."""

from typing import NamedTuple

from centre.core.centre import Centre
from centre.journal.logbook import Logbook
from centre.journal.store import MemoryJournal
from centre.service.folder import Folder
from centre.service.line_change import line_of_the_journal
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
    """Why the journal cannot be read, or this folder could not act on it. The counts are then unknown."""


def recalled(folder: Folder) -> tuple[Centre, int]:
    """The centre as its journal has it, and the number of entries."""
    centre = Centre(folder.line(), Logbook(MemoryJournal(), lambda _: wall_clock()))
    with folder.read_journal() as journal:
        entries = journal.end().last_number
        fingerprint = journal.register(entries).fingerprint
        is_behind = fingerprint != centre.line.fingerprint.hex()
        if fingerprint and is_behind and (line := line_of_the_journal(journal, fingerprint)):
            centre = Centre(line, centre.logbook)
        centre.recall(journal.entries(journal.day_begins_at(entries), entries))
    return centre, entries


def status_of(folder: Folder) -> Status:
    try:
        centre, entries = recalled(folder)
        folder.ring.check_against(centre.logbook.register)
    except InputError as error:
        return Status(folder.presence.role(), fault=str(error))
    trains, alarms = len(centre.interlocking.permissions), len(centre.alarms.standing)
    return Status(folder.presence.role(), trains, alarms, entries)
