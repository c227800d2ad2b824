"""A running centre: the same cores as in the simulator, fed from sockets and the clock."""

import asyncio
import datetime
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from typing import NamedTuple

from centre.core.centre import Centre
from centre.core.paperwork import DAY_BEGINS
from centre.desk.desk import Desk
from centre.journal.base import Store
from centre.journal.logbook import Logbook
from centre.journal.store import Journal
from centre.radio.terminals import CODE_SECRET, Terminals
from centre.service.disk import PromptJournal
from centre.service.feed import Feed
from centre.service.folder import LOOPBACK, Folder
from centre.service.gate import Gate
from centre.service.ports import Ports
from centre.service.presence import Duty
from centre.service.readers_door import ReadersDoor, is_loopback
from centre.service.routing import keep_announcing, keep_routing
from centre.service.stream import Stream
from centre.service.switchboard import Switchboard
from centre.service.tunnel import Handshakes
from dispatching.plan import with_own_vehicles
from dispatching.practice import Practice
from dispatching.settings import load_practice
from radioblock.errors import InputError
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.files.account import Notes
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.line.sources import unconfirmed_values
from radioblock.movement.refusals import JournalUnwritable
from radioblock.radio.credentials import Role
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import CENTRE, PrivateKey
from radioblock.radio.link import Identity
from radioblock.radio.wire import TCP_TIMING, Address, clock

_TICK_S = 0.1
_LETS_GO_EVERY_S = 3.0
_UNSHARED = Ports()


class Tenure(NamedTuple):
    """One term on a journal that other centres share. Whoever gives it holds the folder."""

    journal: Store
    is_held: Callable[[], bool]
    before_listening: Callable[[Centre], None]


def ready_to_serve(folder: Folder) -> tuple[Line, PrivateKey, Practice]:
    line, settings = folder.line(), folder.settings
    if (assumed := unconfirmed_values(line.spec)) and not settings.training:
        raise InputError(
            tr(
                "{path}: the line has assumed or inferred values ({count}), "
                "so it runs only with training = true.",
                path=folder.settings_path,
                count=len(assumed),
            )
        )
    folder.keys.listed()
    return line, folder.key(), load_practice(folder.planner_path, line)


@asynccontextmanager
async def serving(
    folder: Folder,
    address: Address,
    warn: Callable[[str], None],
    tenure: Tenure | None = None,
    ports: Ports = _UNSHARED,
) -> AsyncIterator[Centre]:
    """The centre listens for as long as the block runs."""
    (line, key, practice), settings = ready_to_serve(folder), folder.settings
    me = Identity(CENTRE, key, secrets.token_bytes(EPOCH_BYTES), line.fingerprint)
    async with AsyncExitStack() as stack:
        journal = tenure.journal if tenure else await stack.enter_async_context(_own_journal(folder, warn))
        centre, stream = _restarted(journal, line, folder, key), Stream()
        if tenure:
            tenure.before_listening(centre)
        logbook = centre.logbook
        if logbook.failure:
            warn(str(JournalUnwritable(logbook.failure)))
        logbook.listeners.append(stream.publish)
        desk = Desk(centre, Terminals(centre, me.key.sign(CODE_SECRET)))
        handshakes, directory = Handshakes(key), folder.keys.in_force
        switchboard = Switchboard(desk, me, directory, TCP_TIMING, clock())
        if tenure:
            switchboard.may_act = tenure.is_held
        gate = Gate(switchboard, logbook, handshakes, directory, require_tls=settings.require_tls)
        events = ReadersDoor(stream, handshakes, directory, logbook)
        _warn_of_locked_out_readers(folder, warn)
        for where, door in ((address, gate), (Address(settings.events_host, settings.events_port), events)):
            await stack.enter_async_context(ports.listening(where, folder, door.connection))
            stack.callback(door.close)
        feed = await stack.enter_async_context(_feeding(desk, folder, handshakes, ports, warn))
        tasks = await stack.enter_async_context(asyncio.TaskGroup())
        for chore in (
            _tick(gate),
            _follow_timetable(centre, folder, practice, warn),
            keep_routing(desk, warn),
            keep_announcing(desk, warn, feed.foresee),
            feed.run(warn),
        ):
            stack.callback(tasks.create_task(chore).cancel)
        if tenure:
            stack.callback(tasks.create_task(_let_go_once_cut_off(gate, logbook, tenure)).cancel)
        yield centre


@asynccontextmanager
async def _own_journal(folder: Folder, warn: Callable[[str], None]) -> AsyncIterator[Journal]:
    with folder.held(), Journal.open(folder.journal_path, writable=True) as journal, folder.high_water.kept():
        try:
            async with folder.presence.shown(lambda: Duty.ACTIVE):
                yield journal
        finally:
            _leave_whole(journal, warn)


async def _let_go_once_cut_off(gate: Gate, logbook: Logbook, tenure: Tenure) -> None:
    """Each caller then dials its next address, and comes back if no centre acts there."""
    while tenure.is_held():  # noqa: ASYNC110
        await asyncio.sleep(_TICK_S)
    logbook.failure = logbook.failure or tr("the session with the database is closed")
    while True:
        gate.close()
        await asyncio.sleep(_LETS_GO_EVERY_S)


@asynccontextmanager
async def _feeding(
    desk: Desk, folder: Folder, handshakes: Handshakes, ports: Ports, warn: Callable[[str], None]
) -> AsyncIterator[Feed]:
    """No centre fails to start for the sake of a board."""
    feed, settings = Feed(desk), folder.settings
    door = ReadersDoor(feed, handshakes, folder.keys.in_force, desk.centre.logbook)
    where = (
        Address(settings.events_host, settings.board_port) if settings.board_port else Address(LOOPBACK, 0)
    )
    async with AsyncExitStack() as stack:
        try:
            where = await stack.enter_async_context(ports.listening(where, folder, door.connection))
            stack.callback(door.close)
            stack.enter_context(folder.feeding_boards_at(where))
        except (InputError, OSError) as error:
            warn(tr("The boards are not served: {cause}", cause=error))
        yield feed


def _leave_whole(journal: Journal, warn: Callable[[str], None]) -> None:
    if not journal.make_whole():
        warn(
            tr(
                "{path}: its last entries are only in the -wal file beside it, as another program is "
                "reading it or the disk is full. Keep both files, and copy it with `journal backup`.",
                path=journal.path,
            )
        )


def _warn_of_locked_out_readers(folder: Folder, warn: Callable[[str], None]) -> None:
    """Older releases gave the events to anyone who could reach `events_host`."""
    has_readers = any(each.role is Role.READER for each in folder.keys.listed())
    if not (has_readers or is_loopback(folder.settings.events_host)):
        warn(
            tr(
                "{path}: events_host is open to the network, where a reader needs a key, "
                "and none is enrolled. Make one with `keys enrol --role reader`.",
                path=folder.settings_path,
            )
        )


def _restarted(journal: Store, line: Line, folder: Folder, key: PrivateKey) -> Centre:
    """Only the last day is read, and so only that is verified."""
    first = journal.day_begins_at()
    signed = folder.is_signed(journal)
    verdict = journal.verify(key.public if signed else None, first if signed else 1)
    if verdict.flaw:
        raise InputError(tr("{path}: NOT intact. {flaw}", path=journal.path, flaw=verdict.flaw))
    journal.sign_with(key)
    prompt = PromptJournal(journal, folder.disk) if isinstance(journal, Journal) else None
    centre = Centre(
        line, Logbook(prompt or journal, lambda _: wall_clock()), training=folder.settings.training
    )
    centre.start(journal.entries(first), clock())
    is_restored = journal.is_a_backup or verdict.entries < folder.high_water.read()
    owed = folder.high_water.owed_doubts()

    def write_high_water(*_: object) -> None:
        if centre.unwritten:
            folder.high_water.write_that_entries_are_owed(centre.unwritten_doubts)
        elif centre.logbook.written:
            folder.high_water.write(centre.logbook.written)

    centre.on_backlog = write_high_water
    if is_restored:
        centre.make_good_a_loss(owed, clock())
    centre.logbook.listeners.append(write_high_water)
    write_high_water()
    if prompt:
        prompt.is_patient = False
    return centre


def wall_clock() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


async def _tick(gate: Gate) -> None:
    while True:
        gate.sweep()
        gate.flush()
        await asyncio.sleep(_TICK_S)


async def _follow_timetable(
    centre: Centre, folder: Folder, practice: Practice, warn: Callable[[str], None]
) -> None:
    """Loads each day's trains. The centre needs none to be safe, so it carries on without."""
    loaded = None
    while folder.timetable_path:
        if (today := (datetime.datetime.now() - DAY_BEGINS).date()) != loaded:
            loaded, notes = today, Notes()
            try:
                timetable = await asyncio.to_thread(
                    load_timetable, folder.timetable_path, centre.line, today, notes, practice.vehicles
                )
                centre.daybook.follow(with_own_vehicles(timetable, practice))
                if notes.left_out:
                    warn(" ".join(notes))
            except InputError as error:
                centre.daybook.follow(())
                warn(tr("Running without a timetable. {cause}", cause=error))
            centre.review()
        await asyncio.sleep(60)
