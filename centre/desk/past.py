"""A seat at a past moment of a journal. It can look and move in time, and changes nothing."""

import datetime

from centre.core.centre import Centre
from centre.desk.desk import Desk
from centre.desk.instructions import Action, Instruction, ReadGraph, Result
from centre.desk.seat import Seat
from centre.desk.view import View
from centre.journal.base import Store
from centre.journal.logbook import Logbook
from centre.journal.records import CarriedOver, Started
from centre.journal.store import MemoryJournal
from centre.radio.terminals import Terminals
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Line
from radioblock.movement import refusals
from radioblock.radio.messages import Alarm


class PastSeat(Seat):
    def __init__(self, journal: Store, line: Line, entries: int) -> None:
        super().__init__(tr("Replay"), line)
        self._journal, self.entries, self.number = journal, entries, 0

    def go_to(self, number: int) -> None:
        """Moves to the moment just after this entry."""
        number = min(max(number, 1), self.entries)
        history = list(self._journal.entries(self._journal.day_begins_at(number), number))
        maps = [each.record.fingerprint for each in history if isinstance(each.record, Started | CarriedOver)]
        if maps and maps[-1] != self.line.fingerprint.hex():
            raise InputError(tr("Entry {number} was written on another line file.", number=number))
        time: datetime.datetime = history[-1].time
        centre = Centre(self.line, Logbook(MemoryJournal(), lambda _: time))
        centre.recall(history)
        centre.training = any(each.record.training for each in history if isinstance(each.record, Started))
        # The journal has a lost link only as its alarm.
        lost = {each.train for each in centre.alarms.standing.values() if each.alarm is Alarm.LINK_LOST}
        held = centre.interlocking.permissions.values()
        centre.linked = {each.vehicle for each in held if each.vehicle and each.train not in lost}
        self._desk = Desk(centre, Terminals(centre, b""))
        self.log, self.number = centre.logbook.recent, number
        centre.unheard.clear()  # no centre has started here, so none awaits its terminals

    def view(self) -> View:
        return self._desk.view(0)

    async def send(self, action: Action) -> Result:
        if isinstance(action, ReadGraph):
            return self._desk.carry_out(self.name, Instruction(0, action), 0)
        return Result(0, (refusals.NotInCommand(),))

    async def run(self) -> None:
        """Its log is always whole."""
