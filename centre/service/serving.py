"""A running centre: the same cores as in the simulator, fed from sockets and the clock."""

import asyncio
import datetime
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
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
from centre.service.keyring import OwnKeys
from centre.service.line_change import line_in_force, practice_on, take_up_an_edition
from centre.service.ports import Ports
from centre.service.presence import Duty
from centre.service.readers_door import ReadersDoor, is_loopback
from centre.service.registrar import Registrar
from centre.service.routing import keep_announcing, keep_routing
from centre.service.side_door import SideDoor
from centre.service.stream import Stream
from centre.service.switchboard import Switchboard
from centre.service.tunnel import Handshakes
from dispatching.plan import with_own_vehicles
from dispatching.practice import Practice
from radioblock.errors import InputError
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.files.account import Notes
from radioblock.language import tr
from radioblock.movement.refusals import JournalUnwritable
from radioblock.radio.credentials import Role
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import CENTRE
from radioblock.radio.link import Identity
from radioblock.radio.wire import TCP_TIMING, Address, clock

_TICK_S, _LONGEST_TICK_S = 0.1, 0.5
_LETS_GO_EVERY_S = 3.0
_UNSHARED = Ports()


class Tenure(NamedTuple):
    """One term on a journal that other centres share. Whoever gives it holds the folder."""

    journal: Store
    is_held: Callable[[], bool]
    before_listening: Callable[[Centre], None]


class _Start(NamedTuple):
    centre: Centre
    registrar: Registrar
    practice: Practice


def ready_to_serve(folder: Folder) -> None:
    """Raises for whatever in the folder would stop a start."""
    practice_on(folder.line(), folder)
    folder.keys.listed()
    folder.ring.read()


@asynccontextmanager
async def serving(
    folder: Folder,
    address: Address,
    warn: Callable[[str], None],
    tenure: Tenure | None = None,
    ports: Ports = _UNSHARED,
) -> AsyncIterator[Centre]:
    """The centre listens for as long as the block runs. For a new edition of the line it starts again from
    its journal, and stays the same object."""
    ready_to_serve(folder)
    started: asyncio.Future[Centre] = asyncio.Future()

    async def serve_each_edition(journal: Store) -> None:
        centre = None
        while True:
            try:
                async with AsyncExitStack() as stack:
                    start = _restarted(journal, folder, warn, centre)
                    centre, line_change = (
                        start.centre,
                        await _open(stack, start, folder, address, warn, tenure, ports),
                    )
                    if not started.done():
                        started.set_result(centre)
                    await line_change()
            except Exception as error:
                if not started.done():
                    started.set_exception(error)
                elif not tenure or tenure.is_held():  # otherwise the next term starts from the journal
                    raise
                return

    async with AsyncExitStack() as stack:
        journal = tenure.journal if tenure else await stack.enter_async_context(_own_journal(folder, warn))
        await stack.enter_async_context(_beside(serve_each_edition(journal)))
        yield await started


@asynccontextmanager
async def _beside(work: Coroutine[object, object, None]) -> AsyncIterator[None]:
    """Runs `work` while the block does. Whichever fails ends the other, with its own error."""
    try:
        async with asyncio.TaskGroup() as tasks:
            task = tasks.create_task(work)
            yield
            task.cancel()
    except BaseExceptionGroup as errors:
        raise errors.exceptions[0] from None


async def _open(
    stack: AsyncExitStack,
    start: _Start,
    folder: Folder,
    address: Address,
    warn: Callable[[str], None],
    tenure: Tenure | None,
    ports: Ports,
) -> Callable[[], Awaitable[None]]:
    """Opens the doors and begins the chores. What it gives waits until a new edition is journalled."""
    (centre, registrar, practice), settings, stream = start, folder.settings, Stream()
    logbook, own, directory = centre.logbook, registrar.own, folder.keys.in_force
    if tenure:
        tenure.before_listening(centre)
    if logbook.failure:
        warn(str(JournalUnwritable(logbook.failure)))
    logbook.listeners.append(stream.publish)
    me = Identity(CENTRE, own.current, secrets.token_bytes(EPOCH_BYTES), centre.line.fingerprint)
    desk = Desk(centre, Terminals(centre, own.first.sign(CODE_SECRET)))
    handshakes, side_door = Handshakes(own.answered), SideDoor(registrar, folder.keys, logbook)
    switchboard = Switchboard(desk, me, directory, TCP_TIMING, clock())
    if tenure:
        switchboard.may_act = registrar.may_act = tenure.is_held
    gate = Gate(
        switchboard, logbook, handshakes, folder.keys, own.first.public, require_tls=settings.require_tls
    )
    events = ReadersDoor(stream, handshakes, directory, logbook)

    def answer_to(keys: OwnKeys) -> None:
        handshakes.answer_to(keys.answered)
        gate.leave_retired_keys()

    async def line_change() -> None:
        await take_up_an_edition(centre, folder, registrar, lambda: switchboard.is_settled, warn)
        gate.shut()
        for task in chores:
            task.cancel()
        warn(tr("Edition {number} of the line is taken up.", number=logbook.register.edition))

    handshakes.side_door, registrar.on_own_keys = side_door.visit, answer_to
    stack.callback(side_door.close)
    _warn_of_locked_out_readers(folder, warn)
    for where, door in ((address, gate), (Address(settings.events_host, settings.events_port), events)):
        await stack.enter_async_context(ports.listening(where, folder, door.connection))
        stack.callback(door.close)
    feed = await stack.enter_async_context(_feeding(desk, folder, handshakes, ports, warn))
    tasks = await stack.enter_async_context(asyncio.TaskGroup())
    work = [
        _tick(gate, switchboard, desk),
        _follow_timetable(centre, folder, practice, warn),
        keep_routing(desk, warn),
        keep_announcing(desk, warn, feed.foresee),
        feed.run(warn),
        registrar.run(),
        *([_let_go_once_cut_off(gate, logbook, tenure)] if tenure else []),
    ]
    chores = list(map(tasks.create_task, work))
    for task in chores:
        stack.callback(task.cancel)
    return line_change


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


def _restarted(journal: Store, folder: Folder, warn: Callable[[str], None], centre: Centre | None) -> _Start:
    """Only the last day is read, and so only that is verified. A `centre` that is given begins afresh."""
    folder.disk.drain()
    first, signed, own = journal.day_begins_at(), folder.is_signed(journal), folder.ring.read()
    verdict = journal.verify(own.known if signed else None, first if signed else 1)
    if verdict.flaw:
        raise InputError(tr("{path}: NOT intact. {flaw}", path=journal.path, flaw=verdict.flaw))
    register = journal.register()
    folder.ring.check_against(register)
    journal.sign_with(own.keys[len(register.successions)])
    line, edition = line_in_force(folder, journal, register, warn)
    practice = practice_on(line, folder)
    prompt = PromptJournal(journal, folder.disk) if isinstance(journal, Journal) else None
    logbook, training = Logbook(prompt or journal, lambda _: wall_clock()), folder.settings.training
    if centre:
        Centre.__init__(centre, line, logbook, training=training)
    centre = centre or Centre(line, logbook, training=training)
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
    registrar = Registrar(folder, journal, logbook, line.fingerprint, warn, edition)
    registrar.begin()
    if prompt:
        prompt.is_patient = False
    return _Start(centre, registrar, practice)


def wall_clock() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


async def _tick(gate: Gate, switchboard: Switchboard, desk: Desk) -> None:
    """News is sent at once. A tick is only for what time brings: heartbeats, repeats, views and silence."""
    desk.centre.on_review.append(gate.flush_soon)
    while True:
        gate.sweep()
        gate.flush()
        longest_s = _LONGEST_TICK_S / 2 if desk.present else _LONGEST_TICK_S
        await asyncio.sleep(min(max(switchboard.wake_s - clock(), _TICK_S), longest_s))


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
