"""The dispatcher's office: the real centre, with an automatic dispatcher and the stations' signallers."""

import datetime
import math
from collections.abc import Callable
from typing import Final

from centre import orders
from centre.advice import RoutingSet, Setting
from centre.core.centre import Centre
from centre.core.proposals import Waiting
from centre.desk.desk import Desk
from centre.desk.instructions import Action, Instruction, TakeShift
from centre.desk.view import TrainView
from centre.journal.logbook import Logbook
from centre.journal.records import Entry
from centre.radio.terminals import CODE_SECRET, Terminals
from centre.routing import auto, first_come
from centre.routing.clerk import Clerk
from centre.routing.outlook import Networks
from centre.routing.remit import StandIn
from centre.service.switchboard import Switchboard
from d3_rules import entries
from dispatching.search.routing import Routing
from radioblock.movement.permission import Permission
from radioblock.movement.refusals import NotAccepted
from radioblock.radio.keys import CENTRE
from radioblock.radio.link import Identity
from radioblock.radio.messages import ForTheDispatcher
from radioblock.timetable.workings import Working
from sim.equipment.backups import Backup, Book
from sim.equipment.keyring import Keyring
from sim.scenario.events import Restore
from sim.scenario.model import CROSSING_TIMING, RADIO_TIMING, Fault, Scenario
from sim.world.radio import Radio

_DISPATCHER: Final = "dispatcher"
_CRASH_EVERY_S: Final = 4 * 3600.0
_DOWN_S = (10.0, 90.0)


class Office:
    def __init__(
        self,
        scenario: Scenario,
        workings: list[Working],
        keys: Keyring,
        journal: Book,
        radio: Radio,
        now_s: float,
    ) -> None:
        self._scenario, self._workings, self._keys = scenario, workings, keys
        self._journal, self._radio = journal, radio
        self._chance = scenario.chance("centre")
        self._backups: dict[Restore, Backup | None] = dict.fromkeys(scenario.events.restores)
        self.restarted_s = -math.inf
        self.doubts: set[int] = set()
        """The numbers of all the day's doubts."""
        self.withholds: Callable[[Waiting], bool] = lambda waiting: False
        self.name = auto.NAME if scenario.routing is Routing.AUTO else first_come.NAME
        """The name under which the automatic dispatcher acts."""
        self._networks: Networks | None = None
        self.working, self.restarts = False, 0
        self._revision = -1
        self._looks_s = -math.inf
        """When the works or the automatic dispatcher next need a look, if nothing changes before."""
        self._turn_s = self._links_wake_s = math.inf
        """When the centre next crashes or comes back, and when its links next need a look."""
        self._start(now_s)

    @property
    def wake_s(self) -> float:
        if self.working and self._revision != self.centre.revision:
            return -math.inf
        wake_s = min(min(self._turn_s, self._links_wake_s), self._looks_s if self.working else math.inf)
        for restore, backup in self._backups.items():
            wake_s = min(wake_s, restore.at_s if backup else restore.to_s)
        return wake_s

    def wake_up(self) -> None:
        """Someone at the desk has done something."""
        self._revision = -1

    def hear(self, vehicle: str, frame: bytes, now_s: float) -> None:
        if self.working:
            self._links_wake_s = -math.inf
            if greeting := self._switchboard.receive(frame, now_s).greeting:
                self._radio.send(vehicle, greeting, now_s, to_centre=False)
        else:
            self._radio.mishaps_s[vehicle].append(now_s - 1)  # when it was sent, at the latest

    def ask_by_telephone(self, train: str, request: ForTheDispatcher, now_s: float) -> None:
        if self.working and not self.centre.request_of(train):
            self.centre.ask(train, None, request, now_s)

    def take_by_telephone(self, order: orders.TrainOrder, now_s: float) -> bool:
        return self.working and not self.centre.order(_DISPATCHER, order, now_s)

    def instruct(self, action: Action, now_s: float) -> bool:
        """An entry at the console, under the name of whoever stands in. True if it is carried out."""
        if not self.working:
            return False
        if self.centre.in_command is None:
            self.desk.carry_out(self.name, Instruction(0, TakeShift()), now_s)
        self.wake_up()
        return not self.desk.carry_out(self.name, Instruction(0, action), now_s).obstacles

    def permission_of(self, train: str) -> Permission | None:
        return self.centre.interlocking.permissions.get(train)

    def would_carry_out(self, order: orders.Order) -> bool:
        """The console shows an order's obstacles before it is sent."""
        return isinstance(self.centre.decide(order), orders.Change)

    def send_on_sight(self, order: orders.OnSight, now_s: float) -> bool:
        """First issues the main keys and moves the crossings that the entry needs."""
        Clerk(self.centre, self.name).prepare(order, now_s)
        return self.would_carry_out(order) and self.instruct(order, now_s)

    def on_word(self, train: str | None, second: Callable[[orders.Word], Action], now_s: float) -> bool:
        """Both steps: what he was told of a train or of the line, and the entry that builds on it."""
        if not self.instruct(orders.TakeWord(train, "by telephone"), now_s):
            return False
        return self.instruct(second(self.centre.interlocking.words[train or ""]), now_s)

    def train_as_the_console_shows(self, train: str, now_s: float) -> TrainView | None:
        return self.desk.view(now_s).train(train) if self.working else None

    def step(self, now_s: float) -> None:
        if self._backups:
            self._keep_backups(now_s)
        if now_s >= self._turn_s and self.working:
            self.working = False
            self._turn_s, self._links_wake_s = now_s + self._chance.uniform(*_DOWN_S), math.inf
        elif now_s >= self._turn_s:
            self._restart(now_s)
        if not self.working:
            return
        if self._revision != self.centre.revision or now_s >= self._looks_s:
            self._play_the_day(now_s)
            self._play_signallers(now_s)
            if self.centre.in_command in (None, self.name) or self.name == auto.NAME:
                self._dispatcher.dispatch(now_s)
            self._revision = self.centre.revision
            self._looks_s = min(self._next_works_s(now_s), self._dispatcher.wake_s)
        for vehicle, frame in self._switchboard.poll(now_s):
            self._radio.send(vehicle, frame, now_s, to_centre=False)
        self._links_wake_s = self._switchboard.wake_s

    def _keep_backups(self, now_s: float) -> None:
        for restore, backup in list(self._backups.items()):
            if backup is None and now_s >= restore.to_s:
                backup = self._backups[restore] = Backup(self._journal)
            if backup and now_s >= restore.at_s:
                del self._backups[restore]
                self._journal = backup.put_back()
                self._restart(now_s)
                if not restore.whole_folder:
                    self.centre.order("", orders.Restore(), now_s)

    def _restart(self, now_s: float) -> None:
        self.restarts, self.restarted_s = self.restarts + 1, now_s
        self._start(now_s)

    def _start(self, now_s: float) -> None:
        """Starts the centre as a real one starts: with nothing but the journal."""
        scenario = self._scenario
        midnight = datetime.datetime.combine(scenario.date, datetime.time())
        logbook = Logbook(self._journal, lambda time_s: midnight + datetime.timedelta(seconds=time_s))
        planned = (train for train in scenario.timetable if train.number not in scenario.events.extra)
        known = self._networks.timetable if self._networks else tuple(planned)
        self.centre = Centre(scenario.line, logbook, known, training=True)
        logbook.listeners.append(self._count_doubts)
        self.centre.start(self._journal.entries(), now_s)
        self.desk = Desk(self.centre, Terminals(self.centre, self._keys.private(CENTRE).sign(CODE_SECRET)))
        me = Identity(CENTRE, self._keys.private(CENTRE), self._keys.epoch(), scenario.line.fingerprint)
        self._switchboard = Switchboard(
            self.desk, me, self._keys.enrolled, RADIO_TIMING, now_s, CROSSING_TIMING
        )
        self._dispatcher = self._new_dispatcher(now_s)
        self._revision, self._links_wake_s = -1, -math.inf
        self.working = True
        crashes = Fault.RESTART in scenario.faults
        self._turn_s = now_s + self._chance.expovariate(1 / _CRASH_EVERY_S) if crashes else math.inf

    def _count_doubts(self, entry: Entry) -> None:
        if isinstance(entry.record, orders.Change):
            self.doubts.update(each.number for each in entry.record.doubts or ())

    def _new_dispatcher(self, now_s: float) -> first_come.FirstCome | auto.AutoRouting:
        def leaves(waiting: Waiting) -> bool:
            return self.withholds(waiting)

        if self.name == first_come.NAME:
            return first_come.FirstCome(self.centre, self._workings, leaves)
        self._networks = self.desk.outlook.networks = self._networks or self.desk.outlook.networks
        if not self.centre.routing.listed():
            self.centre.set_routing(self.name, RoutingSet(Setting.AUTOMATIC), now_s)
        # A driver who is to shunt stops where the timetable may not say so.
        stand_in = StandIn(self._workings, leaves, awaits_requests=bool(self._scenario.events.shunting))
        return auto.AutoRouting(self.centre, self.desk.outlook, stand_in)

    def _play_the_day(self, now_s: float) -> None:
        """Enters the day's events. A closure waits until no train holds its track."""
        centre, events, kernel = self.centre, self._scenario.events, self.centre.interlocking
        for train in sorted(events.cancelled - events.extra - centre.daybook.cancelled):
            centre.book(_DISPATCHER, entries.Cancel(train), now_s)
        for train in sorted(events.extra - centre.daybook.extras):
            centre.book(_DISPATCHER, entries.AddExtra(train), now_s)
        due = [works.order for works in events.works if works.start_s <= now_s < works.end_s]
        for order in dict.fromkeys(works.order for works in events.works):
            undo: list[orders.LineOrder]
            if isinstance(order, orders.Close):
                undo = [orders.Reopen(order.resource)] * (order.resource in kernel.closed)
            else:
                same = (order.section, order.from_km, order.to_km, order.kmh)
                in_force = kernel.restrictions.values()
                undo = [
                    orders.LiftRestriction(each.number)
                    for each in in_force
                    if (each.section, each.from_km, each.to_km, each.kmh) == same
                ]
            if undo and order not in due:
                centre.order(_DISPATCHER, undo[0], now_s)
            elif not undo and order in due and self.would_carry_out(order):
                centre.order(_DISPATCHER, order, now_s)

    def _next_works_s(self, now_s: float) -> float:
        times_s = (time_s for works in self._scenario.events.works for time_s in (works.start_s, works.end_s))
        return min((time_s for time_s in times_s if time_s > now_s), default=math.inf)

    def _play_signallers(self, now_s: float) -> None:
        for waiting in list(self.centre.waiting.values()):
            for obstacle in waiting.obstacles:
                if isinstance(obstacle, NotAccepted):
                    self.centre.book(_DISPATCHER, entries.Offer(waiting.train, obstacle.station), now_s)
                    self.centre.order(obstacle.station, orders.Accept(waiting.train, obstacle.station), now_s)
