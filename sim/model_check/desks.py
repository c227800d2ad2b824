"""The real centre, and a dispatcher who tries every command, right or wrong.

Serials are stamps, and those of two trains are never compared. Here each train counts its own, so that two
orders for different trains lead to one state whichever comes first.
"""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import msgspec

from centre import orders
from centre.core.centre import Centre
from centre.desk.desk import Desk
from centre.journal.logbook import Logbook
from centre.journal.records import Entry
from centre.journal.store import MemoryJournal
from centre.orders import Change, Doubt, Order
from centre.radio.terminals import Contact, Terminals
from radioblock.line.model import Line
from radioblock.movement.permission import Permission
from radioblock.radio.check_code import release_code
from radioblock.radio.messages import Report
from sim.equipment.terminal_cab import typed_code
from sim.model_check.cabs import SentAuthority
from terminal.events import CheckCode

TRAIN_M, BRAKE_PERCENT = 25.0, 100
_ANY_TIME = datetime.datetime(2000, 1, 1, 12)
News = dict[int, SentAuthority]
"""What the centre has sent, by the train's index."""


def vehicle(index: int) -> str:
    return f"unit-{index + 1}"


@dataclass(frozen=True, eq=False)
class CentreState:
    """One state of the centre. There is one object for each."""

    office: "Office"
    journal: tuple[Entry, ...]
    """The changes on the first way found to this state."""
    permissions: dict[str, Permission]
    serials: tuple[int, ...]
    linked: frozenset[str]
    contacts: dict[str, Contact]
    unheard: frozenset[str]
    doubts: tuple[Doubt, ...]
    _known: dict[object, tuple["CentreState", News]] = field(default_factory=dict)

    def held(self, index: int) -> Permission | None:
        return next((each for each in self.permissions.values() if each.vehicle == vehicle(index)), None)

    @cached_property
    def commands(self) -> list[tuple[int, Order, tuple["CentreState", News]]]:
        """The commands that the centre accepts, each with its train."""
        office, allowed = self.office, []
        for index in range(office.trains):
            office.enter(self, index)
            tried = office.conceivable(index, self.held(index))
            allowed += [(index, order) for order in tried if isinstance(office.centre.decide(order), Change)]
        results = [(index, order, self.ordered(index, order)) for index, order in allowed]
        return [each for each in results if each[2][0] is not self]

    @cached_property
    def codes(self) -> dict[int, CheckCode]:
        """What the console gives to read out to each train without its link."""
        if len(self.linked) == self.office.trains:
            return {}
        self.office.enter(self, 0)
        shown = {each.permission.vehicle: each for each in self.office.desk.view(0).trains if each.codes}
        return {
            index: typed_code(train.permission, train.codes[-1][1])
            for index in range(self.office.trains)
            if (train := shown.get(vehicle(index)))
        }

    @cached_property
    def restarted(self) -> "CentreState":
        return self.office.start(self.journal, self.serials)

    def ordered(self, index: int, order: Order) -> tuple["CentreState", News]:
        return self._after(index, order, lambda desk: desk.centre.order("dispatcher", order, 0))

    def heard(self, index: int, report: Report) -> tuple["CentreState", News]:
        return self._after(index, report, lambda desk: desk.terminals.hear(vehicle(index), report, 0))

    def released_by_voice(self, index: int, report: Report) -> tuple["CentreState", News]:
        held = self.held(index)
        if held and held.login == report.login and held.first_step < report.released_step:
            code = release_code(self.office.desk.terminals.salt(held), held, report.released_step)
            return self.ordered(index, orders.Release(held.train, report.released_step, code=code))
        return self, {}

    def connected(self, index: int) -> tuple["CentreState", News]:
        return self._after(index, "up", lambda desk: desk.terminals.connected(vehicle(index)))

    def disconnected(self, index: int) -> tuple["CentreState", News]:
        return self._after(index, "down", lambda desk: desk.terminals.disconnected(vehicle(index), 0))

    def _after(self, index: int, what: object, act: Callable[[Desk], object]) -> tuple["CentreState", News]:
        if (index, what) not in self._known:
            self.office.enter(self, index)
            act(self.office.desk)
            serials = list(self.serials)
            serials[index] = self.office.centre.interlocking.serial
            self._known[index, what] = self.office.leave(tuple(serials))
        return self._known[index, what]


class Office:
    """One centre, which is put into each state in turn."""

    def __init__(self, line: Line, trains: int, late: frozenset[int]) -> None:
        self._line, self.trains, self._late = line, trains, late
        self._states: dict[object, CentreState] = {}
        self._authorities: dict[bytes, SentAuthority] = {}

    def start(self, journal: tuple[Entry, ...], serials: tuple[int, ...] = ()) -> CentreState:
        logbook = Logbook(MemoryJournal(), lambda _: _ANY_TIME)
        self.centre = Centre(self._line, logbook)
        self.centre.start(self._replayed(journal), 0)
        self.centre.interlocking.serial = max(serials, default=0)
        self.desk, self._journal = Desk(self.centre, Terminals(self.centre, b"")), journal
        logbook.listeners.append(self._journalled)
        return self.leave(serials or (0,) * self.trains)[0]

    def enter(self, state: CentreState, index: int) -> None:
        centre, self._journal = self.centre, state.journal
        centre.interlocking.permissions = dict(state.permissions)
        centre.interlocking.serial = state.serials[index]
        centre.linked, centre.revision = set(state.linked), centre.revision + 1
        centre.unheard, centre.interlocking.doubts = set(state.unheard), state.doubts
        centre.credence.sightings.clear()  # they only refuse, and age by a clock that stands still here
        self.desk.terminals.contacts = {name: replace(each) for name, each in state.contacts.items()}

    def leave(self, serials: tuple[int, ...]) -> tuple[CentreState, News]:
        kernel, terminals = self.centre.interlocking, self.desk.terminals
        told = dict(terminals.authorities())
        news = {
            index: self._authorities.setdefault(msgspec.msgpack.encode(authority), SentAuthority(authority))
            for index in range(self.trains)
            if (authority := told.get(vehicle(index)))
        }
        linked = frozenset(self.centre.linked)
        # Of a report that it has dealt with, the centre acts later on the request's number alone.
        dealings = [
            (name, each.verdict, each.report and each.report.request_id)
            for name, each in terminals.contacts.items()
        ]
        unheard = frozenset(self.centre.unheard)
        permissions = frozenset(kernel.permissions.values())
        key = (permissions, serials, linked, frozenset(dealings), unheard, kernel.doubts)
        if key not in self._states:
            self._states[key] = CentreState(
                self,
                self._journal,
                kernel.permissions,
                serials,
                linked,
                terminals.contacts,
                unheard,
                kernel.doubts,
            )
        return self._states[key], news

    def conceivable(self, index: int, held: Permission | None) -> Iterator[Order]:
        places = self._line.dopravny.values()
        if held is None:
            for place in places if index in self._late else ():
                for track in place.tracks:
                    yield orders.LogIn(
                        str(index + 1), place.name, track, TRAIN_M, BRAKE_PERCENT, vehicle(index)
                    )
            return
        entries = (orders.Entry(place.name, track) for place in places for track in (None, *place.tracks))
        yield from (orders.Grant(held.train, (entry,)) for entry in entries)
        yield from (orders.TakeBack(held.train, step) for step in range(held.first_step, held.last_step))
        yield orders.Shunt(held.train)
        # What only the train can say, the centre must refuse from him.
        yield orders.LogOut(held.train)
        if held.taking_back:
            yield orders.SettleTakeBack(held.train, held.taking_back.serial, True)

    def _replayed(self, journal: tuple[Entry, ...]) -> Iterator[Entry]:
        for entry in journal:
            if isinstance(entry.record, Change) and entry.record.permissions:
                self.centre.interlocking.serial = entry.record.permissions[0].serial - 1
            yield entry

    def _journalled(self, entry: Entry) -> None:
        self._journal += (entry,) * isinstance(entry.record, Change)
