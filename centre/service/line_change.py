"""How a centre goes over to a new edition of its line.

One entry in the journal, which holds the line itself, is the whole change. The line file follows it, at
once or at the next start, in this folder and in a standby's.
"""

import asyncio
import datetime
from collections.abc import Callable, Iterator

from centre.core.centre import Centre
from centre.journal.base import Store
from centre.journal.logbook import Logbook
from centre.journal.records import EditionTakenUp
from centre.journal.register import Register
from centre.journal.store import MemoryJournal
from centre.service.folder import Folder
from centre.service.registrar import Registrar, taking_up
from dispatching.practice import Practice
from dispatching.settings import load_practice
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.line.sources import unconfirmed_values
from radioblock.radio.line_edition import Edition, unpacked
from radioblock.radio.wire import clock

QUIET_FOR_S = 3.0
"""Nothing may have been in the way for this long, so that the last train has heard of its logout."""
_LOOK_S = 0.25
_AFTER_A_REFUSAL_S = 60.0


def practice_on(line: Line, folder: Folder) -> Practice:
    """Raises if a centre with these settings may not run on the line."""
    if (assumed := unconfirmed_values(line.spec)) and not folder.settings.training:
        raise InputError(
            tr(
                "{path}: the line has assumed or inferred values ({count}), "
                "so it runs only with training = true.",
                path=folder.settings_path,
                count=len(assumed),
            )
        )
    return load_practice(folder.planner_path, line)


def in_the_way(centre: Centre) -> Iterator[str]:
    """Everything that is tied to the present map."""
    kernel = centre.interlocking
    yield from (tr("train {train} is logged in", train=train) for train in kernel.permissions)
    asking = [each.train for each in centre.waiting.values() if each.train not in kernel.permissions]
    yield from (tr("train {train} is asking", train=train) for train in asking)
    yield from (tr("{resource} is closed", resource=each) for each in kernel.closed)
    yield from (
        tr("restriction {number} is in force", number=each.number) for each in kernel.restrictions.values()
    )
    yield from (tr("{resource} is not secured", resource=each) for each in kernel.abandoned)
    if kernel.doubts:
        yield tr("track is in doubt")
    if centre.unwritten:
        yield tr("the journal is not written")


def line_in_force(
    folder: Folder, journal: Store, register: Register, warn: Callable[[str], None]
) -> tuple[Line, Edition | None]:
    """The line to start on. It comes with its edition, if that had to be read from the journal."""
    own = folder.ring.read()
    installed = folder.editions.installed(own.keys)
    if register.edition > (installed.heading.number if installed else 0):
        edition = _journalled(journal, register, folder)
        line = edition.line(own.current.public)
        try:
            folder.editions.install(edition, line)
        except InputError as error:
            warn(str(error))
        return line, edition
    line = folder.line()
    agreed = {register.fingerprint, register.in_force and register.in_force.fingerprint}
    is_an_edition = installed and installed.heading.fingerprint == line.fingerprint
    if (
        folder.settings.journal
        and register.fingerprint
        and not (is_an_edition or line.fingerprint.hex() in agreed)
    ):
        raise InputError(
            tr(
                "{path}: its line is not the one in the shared journal. "
                "Put that one back, and change it with `centre edition`.",
                path=folder.path,
            )
        )
    return line, None


def line_of_the_journal(journal: Store, fingerprint: str) -> Line | None:
    """The edition with this fingerprint, if the journal has ever taken it up."""
    for entry in journal.entries_of([EditionTakenUp.__name__]):
        if isinstance(record := entry.record, EditionTakenUp) and record.fingerprint == fingerprint:
            return unpacked(record.content, bytes.fromhex(fingerprint))
    return None


def _journalled(journal: Store, register: Register, folder: Folder) -> Edition:
    """The entry may be older than what a start verifies, so the fingerprint is taken from the register."""
    assert register.in_force
    entry = next(journal.entries(register.in_force_since, register.in_force_since), None)
    content = entry.record.content if entry and isinstance(entry.record, EditionTakenUp) else b""
    return Edition.of(register.edition, bytes.fromhex(register.in_force.fingerprint), content, folder.key())


async def take_up_an_edition(
    centre: Centre,
    folder: Folder,
    registrar: Registrar,
    is_settled: Callable[[], bool],
    warn: Callable[[str], None],
) -> None:
    """Returns as soon as one is journalled. The caller must then hear nobody more on the old line."""

    def is_safe() -> bool:
        return registrar.may_act() and not any(in_the_way(centre))

    busy_s, said = clock(), None
    while True:
        await asyncio.sleep(_LOOK_S)
        if not ((edition := registrar.announced) and is_safe()):
            busy_s = clock()
        elif clock() >= busy_s + QUIET_FOR_S:
            try:
                revision = centre.revision
                await asyncio.to_thread(_rehearse, edition, folder)
                if (
                    is_safe()
                    and is_settled()
                    and centre.revision == revision
                    and _journal(edition, centre, folder)
                ):
                    return
            except Exception as error:
                cause = str(error) if isinstance(error, InputError) else repr(error)
                if cause != said:
                    number, said = edition.heading.number, cause
                    warn(tr("Edition {number} is not taken up: {cause}", number=number, cause=cause))
                await asyncio.sleep(_AFTER_A_REFUSAL_S)
            busy_s = clock() - QUIET_FOR_S + 4 * _LOOK_S


def _rehearse(edition: Edition, folder: Folder) -> None:
    """A start on the new line reads the day so far, so that is tried before there is no way back."""
    line = edition.line(*folder.centre_keys())
    practice_on(line, folder)
    with folder.read_journal() as journal:
        today = list(journal.entries(journal.day_begins_at()))
    try:
        Centre(line, Logbook(MemoryJournal(), lambda _: datetime.datetime.now())).recall(today)
    except (LookupError, ValueError, AssertionError):
        raise InputError(
            tr("It lacks a place that today's trains have used, so it waits for tomorrow.")
        ) from None


def _journal(edition: Edition, centre: Centre, folder: Folder) -> bool:
    """Under the folder's lock, so that an edition is either withdrawn or taken up."""
    with folder.editions.alone():
        return folder.editions.coming(0) == edition and centre.logbook.write("", taking_up(edition), clock())
