"""A console on a real centre in the same process, with the clock stopped."""

import contextlib

from centre.console.app import ConsoleApp
from centre.desk.desk import Desk
from centre.desk.instructions import Instruction, Result, TakeShift
from centre.desk.seat import Seat
from centre.journal.records import JournalError
from centre.journal.store import MemoryJournal
from centre.radio.terminals import Terminals
from radioblock.movement import refusals
from radioblock.movement.position import Position
from radioblock.radio.messages import Level, Mode, Report
from tests.sketches import centre_on


class Disk(MemoryJournal):
    full = False

    def append(self, *entry):
        if self.full:
            raise JournalError("disk full")
        return super().append(*entry)


class LocalSeat(Seat):
    def __init__(self, line, *, in_command=True, timetable=()):
        super().__init__("Novák", line)
        self.journal, self._timetable, self.now_s = Disk(), timetable, 0
        self.restart()
        if in_command:
            self.desk.carry_out(self.name, Instruction(0, TakeShift()), 0)

    def restart(self):
        """The centre starts from its journal, and the link comes up."""
        self.centre = centre_on(self.line, self.journal, self._timetable)
        self.desk = Desk(self.centre, Terminals(self.centre, b"secret"))
        self.desk.present.add(self.name)
        self.reconnect()

    def cut(self):
        """The console keeps the view and the log that it had."""
        self._last_view, self.log, self.lost = self.view(), self.log.copy(), "No link to the centre."

    def reconnect(self):
        self._last_view, self.log, self.lost = None, self.centre.logbook.recent, None

    def view(self):
        return self._last_view if self.lost else self.desk.view(self.now_s)

    def trouble(self):
        return self.lost

    async def send(self, action):
        if self.lost:
            return Result(0, (refusals.NoAnswer(),))
        return self.desk.carry_out(self.name, Instruction(0, action), self.now_s)

    def do(self, *orders):
        for order in orders:
            assert self.centre.order(self.name, order, self.now_s) == []
        return self

    def report(self, train, section=None, x_m=None, **changes):
        """As its terminal would."""
        held = self.held(train)
        if held.vehicle not in self.centre.linked:
            self.desk.terminals.connected(held.vehicle)
        state = {
            "level": Level.RB1,
            "mode": Mode.NO_PERMISSION if held.at_rest else Mode.RUNNING,
            "seen": held.serial,
        }
        position = Position(section, x_m - 10, x_m + 10) if section else None
        self.desk.terminals.hear(
            held.vehicle, Report(login=held.login, position=position, **state | changes), self.now_s
        )

    def held(self, train):
        return self.centre.interlocking.permissions.get(train)


class Watcher:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.pilot.pause()

    async def type(self, text):
        await self.pilot.press(*text)
        await self.press("enter")

    async def answer(self, *texts):
        for text in texts:
            await self.type(text)

    async def text(self):
        """The screen's characters, without their colours."""
        if redraw := getattr(self.app.screen, "redraw", None):
            redraw()
        await self.pilot.pause()
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


@contextlib.asynccontextmanager
async def watching(app, size=(80, 24)):
    async with app.run_test(size=size) as pilot:
        await pilot.pause()
        yield Watcher(pilot)


def console(seat, size=(80, 24)):
    return watching(ConsoleApp(seat), size)
