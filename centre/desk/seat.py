"""A dispatcher's seat: all that a console needs, whether the centre is in this process or far away."""

import asyncio
import itertools
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Awaitable, Callable

import msgspec

from centre.desk.instructions import Action, Instruction, ReadLog, Result
from centre.desk.stops import OwedStop, OwedStops
from centre.desk.view import View
from centre.journal.logbook import RECENT_ENTRIES
from centre.journal.records import Entry
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement import refusals
from radioblock.radio.carrier import Carrier
from radioblock.radio.credentials import Credentials
from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import CENTRE
from radioblock.radio.link import Link
from radioblock.radio.renewal import Holder, Renewal
from radioblock.radio.wire import TCP_TIMING, Address, clock, listed

_DOUBTFUL_AFTER_S = 3.0
_POLL_S = 0.1
_BETWEEN_STOPS_S = 0.02
"""The centre cuts off a console that sends much faster."""
_DECODER: msgspec.msgpack.Decoder[View | Result] = msgspec.msgpack.Decoder(View | Result)


class Seat(ABC):
    def __init__(self, name: str, line: Line) -> None:
        self.name, self.line = name, line
        self.log: deque[Entry] = deque(maxlen=RECENT_ENTRIES)
        self.stops = OwedStops(name)
        self.on_new_line: Callable[[], Awaitable[None]] | None = None
        """Is awaited before any view of the new line comes."""

    @abstractmethod
    def view(self) -> View | None:
        """The last view that has come from the centre."""

    @abstractmethod
    async def send(self, action: Action) -> Result: ...

    def trouble(self) -> str | None:
        """Why the view cannot be relied on."""
        return None

    def can_send(self) -> bool:
        """False if nothing that is sent now can reach the centre."""
        return self.trouble() is None

    async def send_stop(self, stop: OwedStop) -> bool:
        """True if the centre has obeyed it. If not, `run` goes on trying."""
        if not self.can_send():
            return False
        self.stops.sending(stop, self.view())
        obstacles = (await self.send(stop.action)).obstacles
        self.stops.answered(stop, self.view(), obeyed=not obstacles)
        return not obstacles

    async def run(self) -> None:
        """Keeps the log up to date and sends the STOPs that are owed, for as long as the console is open."""
        await asyncio.gather(self._follow_the_log(), self._send_owed_stops())

    async def _send_owed_stops(self) -> None:
        while True:
            view = None if self.trouble() or not self.stops else self.view()
            stop = self.stops.next_to_send(view, self.log) if view else None
            await asyncio.sleep(_BETWEEN_STOPS_S if stop and await self.send_stop(stop) else _POLL_S)

    async def _follow_the_log(self) -> None:
        while True:
            view, after = self.view(), self.log[-1].number if self.log else 0
            if view and view.last_entry < after and view.time > self.log[-1].time:
                self.log.clear()  # the centre has been put back to an earlier journal
            entries = (await self.send(ReadLog(after))).entries if view and view.last_entry > after else ()
            self.log += entries
            await asyncio.sleep(0.05 if entries else _POLL_S)


class RemoteSeat(Seat, Holder):
    def __init__(self, credentials: Credentials) -> None:
        super().__init__(credentials.me.name, credentials.line)
        self._carrier = Carrier(credentials.addresses, credentials.centre_key, self._receive, self._redial)
        self._link = Link(credentials.me, CENTRE, self._carrier, _DECODER, TCP_TIMING)
        self._renewal = Renewal(credentials, self)
        self._view: View | None = None
        self._viewed_s, self._has_another_line = 0.0, False
        self._numbers = itertools.count(1)
        self._awaited: dict[int, asyncio.Future[Result]] = {}

    def view(self) -> View | None:
        return self._view

    def trouble(self) -> str | None:
        age_s = clock() - self._viewed_s
        if self._link.up and self._view and age_s < _DOUBTFUL_AFTER_S:
            return None
        if foreign_at := sorted(self._carrier.foreign_at):
            why = tr(
                "The centre at {address} is not the one that enrolled this key.", address=listed(foreign_at)
            )
        elif self._carrier.rebuffed or self._has_another_line:
            why = tr("The centre refuses this key, or has another line file.")
            why += f" {self._renewal.trouble}" if self._renewal.trouble else ""
        else:
            why = tr("No link to the centre at {address}.", address=listed(self._carrier.addresses))
        return why + " " + tr("The picture is {seconds:.0f} s old.", seconds=age_s) if self._view else why

    def can_send(self) -> bool:
        return self._link.up

    async def send(self, action: Action) -> Result:
        """An instruction is never kept for a later session: by then it might be dangerous. Only a STOP
        is, by `stops`."""
        number = next(self._numbers)
        answer = self._awaited[number] = asyncio.Future[Result]()
        try:
            if self._link.send(Instruction(number, action)):
                self._transmit()
                async with asyncio.timeout(TCP_TIMING.max_age_s):
                    return await answer
        except TimeoutError:
            self._link.drop()
        finally:
            del self._awaited[number]
        return Result(number, (refusals.NoAnswer(),))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._carrier.run())
            tasks.create_task(self._renewal.run())
            tasks.create_task(super().run())
            while True:
                self._transmit()
                await asyncio.sleep(_POLL_S)

    def answering_centre(self) -> Address | None:
        return self._carrier.answered_at if self._link.up or self.is_on_another_line() else None

    def is_on_another_line(self) -> bool:
        return self._has_another_line and not self._link.up

    def use_keys(self, credentials: Credentials) -> None:
        self._link.key, self._carrier.centre_key = credentials.me.key, credentials.centre_key

    async def use_line(self, credentials: Credentials) -> None:
        """The STOPs that are owed stay so."""
        self.line, self._view = credentials.line, None
        try:
            if self.on_new_line:
                await self.on_new_line()
        finally:
            self._link = Link(credentials.me, CENTRE, self._carrier, _DECODER, TCP_TIMING)
            self._has_another_line = False
            self._redial()

    def _transmit(self) -> None:
        self._carrier.send(self._link.poll(clock()))

    def _redial(self) -> None:
        self._link.drop()
        for number, answer in self._awaited.items():
            if not answer.done():
                answer.set_result(Result(number, (refusals.NoAnswer(),)))
        self._transmit()

    def _receive(self, data: bytes) -> None:
        unverified = peek(data)
        received = self._link.receive(unverified, clock()) if unverified else None
        self._has_another_line = received is not None and received.fault is Fault.WRONG_LINE
        for message in received.messages if received else ():
            if isinstance(message, View):
                self._view, self._viewed_s = message, clock()
            elif (answer := self._awaited.get(message.number)) and not answer.done():
                answer.set_result(message)
        self._transmit()
