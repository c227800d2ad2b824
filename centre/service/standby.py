"""A centre whose journal is shared: it stands by, acts when the database lets it, and may be cut off.

    STANDBY ──lock, term, and the last lease has run out──▶ ACTIVE ──any call fails──▶ CUT OFF
       ▲                                                       ▲                         │ │
       │                                                       └───lock and term again───┘ │
       └──────────────────────────────another centre has taken a term──────────────────────┘

Each term starts from the journal, as a restart does. A centre that is cut off keeps its last state only to
send STOPs from it. What it could not journal it declares as a loss, as soon as it reaches the database.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, suppress
from typing import TypeVar

import msgspec

from centre.core.centre import Centre, OwedDoubt
from centre.journal.postgres import ANSWER_WITHIN_S, OUTLASTS_A_LEASE_S, SharedJournal
from centre.journal.session import DatabaseError, servers_in
from centre.service.folder import Folder
from centre.service.ports import Ports
from centre.service.presence import Duty
from centre.service.serving import Tenure, ready_to_serve, serving
from radioblock.language import tr
from radioblock.radio.wire import Address, clock

T = TypeVar("T")
_EVERY_S = 0.3


class Standby:
    def __init__(
        self,
        folder: Folder,
        address: Address,
        warn: Callable[[str], None],
        on_acting: Callable[[Centre], None],
        ports: Ports,
    ) -> None:
        assert folder.settings.journal
        self._folder, self._address, self._warn, self._on_acting = folder, address, warn, on_acting
        self._ports = ports
        self._servers = servers_in(folder.settings.journal)
        self._thread = ThreadPoolExecutor(1, "standby")
        self._role, self._said = Duty.DOWN, ""
        self._term, self._is_replaced = 0, False
        self._cut_off: Centre | None = None
        self._watch: SharedJournal | None = None
        """The session through which it watches another centre act."""
        self._declared_mark = 0
        self._declared = 0
        """How many of the cut-off centre's unwritten records the database has been told of."""

    async def run(self) -> None:
        folder = self._folder
        ready_to_serve(folder)
        with folder.held(), folder.high_water.kept(), self._thread:
            async with folder.presence.shown(lambda: self._role), AsyncExitStack() as stack:
                stack.callback(self._stop_watching)
                doors = await stack.enter_async_context(AsyncExitStack())
                while True:
                    with await self._await_a_term(doors) as journal, suppress(DatabaseError):
                        await self._act(journal, doors)
                    cause = journal.failure
                    self._become(Duty.DOWN, tr("Cut off from the database: {cause}.", cause=cause))

    async def _await_a_term(self, doors: AsyncExitStack) -> SharedJournal:
        while True:
            try:
                if journal := await self._aside(self._bid):
                    return journal
            except DatabaseError as error:
                self._become(Duty.DOWN, tr("Cut off from the database: {cause}.", cause=error))
            else:
                if self._is_replaced:
                    await self._close(doors)
                    self._become(Duty.STANDBY, tr("Standing by: another centre acts."))
            await asyncio.sleep(_EVERY_S)

    async def _act(self, journal: SharedJournal, doors: AsyncExitStack) -> None:
        """Returns when the session is over. The doors then stay open, for STOPs."""
        acts_from_s = clock() + OUTLASTS_A_LEASE_S
        while clock() < acts_from_s:
            await asyncio.sleep(min(_EVERY_S, acts_from_s - clock()))
            if not await self._aside(journal.renew):
                return
        await self._close(doors)
        self._declare_losses(journal)
        if not journal.renew():
            return
        if len(self._servers) > 1 and not journal.waits_for_a_replica:
            self._warn(
                tr(
                    "The database commits without waiting for a replica. Do not promote one until "
                    "synchronous_standby_names is set: both would grant."
                )
            )
        tenure = Tenure(journal, journal.is_held, lambda centre: _answer_losses(centre, journal))
        centre = await doors.enter_async_context(
            serving(self._folder, self._address, self._warn, tenure, self._ports)
        )
        self._cut_off, self._declared, self._declared_mark = centre, 0, 0
        self._become(Duty.ACTIVE, "")
        self._on_acting(centre)
        while await self._aside(journal.renew):
            _answer_losses(centre, journal)
            await asyncio.sleep(_EVERY_S)

    async def _close(self, doors: AsyncExitStack) -> None:
        await doors.aclose()
        if self._cut_off and self._declared == len(self._cut_off.unwritten) > 0:
            self._folder.high_water.write(self._cut_off.logbook.written)
        self._cut_off = None

    def _bid(self) -> SharedJournal | None:
        """A journal with a new term, or None while another session has the lock."""
        failure, is_taken, self._is_replaced = None, False, False
        for server in self._servers:
            try:
                journal = self._watch or SharedJournal.on(
                    server, self._folder.journal_schema, self._folder.path, ANSWER_WITHIN_S
                )
                self._watch = None
                if self._takes(journal):
                    return journal
                is_taken = True
                # A primary that waits for a replica may have been replaced by it. Any other is the only one.
                if len(self._servers) == 1 or not journal.waits_for_a_replica:
                    self._watch = journal
                    break
                journal.close()
            except DatabaseError as error:
                failure = failure or error
        if failure and not is_taken:
            raise failure
        return None

    def _takes(self, journal: SharedJournal) -> bool:
        try:
            head = journal.live_head()
            self._declare_losses(journal)
            if journal.lock():
                self._term = journal.take_term()
                return True
        except BaseException:
            journal.close()
            raise
        # The lock may be that of our own last session, stuck in a commit. Then nobody else would send STOP.
        old = self._cut_off
        self._is_replaced |= old is None or head.term != self._term or head.entries < old.logbook.written
        return False

    def _declare_losses(self, journal: SharedJournal) -> None:
        """This folder's mark is never ahead of a sound journal, whichever centre has written that."""
        mark = self._folder.high_water
        if self._cut_off:  # it writes the mark itself
            unwritten = len(self._cut_off.unwritten)
            if unwritten > self._declared:
                journal.declare_a_loss(_as_texts(self._cut_off.unwritten_doubts))
                self._declared = unwritten
            return
        known, entries = mark.read(), journal.head().entries
        if known > entries and known != self._declared_mark:  # the mark may be unwritable
            journal.declare_a_loss(_as_texts(mark.owed_doubts()))
            self._declared_mark = known
        if known != entries:
            mark.write(entries)

    def _stop_watching(self) -> None:
        if self._watch:
            self._watch.close()

    def _become(self, role: Duty, text: str) -> None:
        if text and text != self._said:
            self._warn(text)
        self._role, self._said = role, text

    async def _aside(self, call: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._thread, call)


def _as_texts(doubts: list[OwedDoubt]) -> list[str]:
    return [msgspec.json.encode(each).decode() for each in doubts]


def _answer_losses(centre: Centre, journal: SharedJournal) -> None:
    if losses := journal.losses:
        doubts = [msgspec.json.decode(each, type=OwedDoubt) for each in journal.doubts]
        centre.make_good_a_loss(doubts, clock())
        if not centre.unwritten:
            journal.settle(losses, len(doubts))
