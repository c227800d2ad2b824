"""The person beside automatic routing: he watches the alarms, and stops and restarts trains."""

import math
from typing import Final

from centre import orders
from centre.advice import RoutingSet, Setting
from centre.desk.instructions import AcknowledgeAlarm
from radioblock.movement.permission import Permission
from radioblock.radio.messages import Alarm
from sim.equipment.office import Office
from sim.people.procedures import Procedures
from sim.people.telephone import Telephone
from sim.scenario.model import Scenario

_LOOKS_EVERY_S: Final = 5.0
_LIFTS_AFTER_S: Final = 20.0


class Dispatcher:
    def __init__(self, scenario: Scenario, office: Office, telephone: Telephone) -> None:
        self._office, self._telephone, self._reacts_s = office, telephone, scenario.events.dispatcher_reacts_s
        self._procedures = Procedures(office, telephone)
        self._on_sight = list(scenario.events.entries_on_sight)
        self._noticed_s: dict[int, float] = {}
        """For each alarm of an overrun, when he will have taken it in."""
        self._lifts_s: dict[str, float] = {}
        """For each stopped train, from when he lifts its STOP if the centre allows."""
        self._busy, self._revision, self._looks_s = True, -1, -math.inf

    @property
    def wake_s(self) -> float:
        news = self._busy or self._revision != self._office.centre.revision or self._telephone.calls
        return self._looks_s if news else math.inf

    def step(self, now_s: float) -> None:
        office, self._looks_s = self._office, now_s + _LOOKS_EVERY_S
        self._busy = True
        if not office.working or office.centre.in_command not in (None, office.name):
            return
        self._heed_alarms(now_s)
        self._procedures.step(now_s)
        self._lift_stops(now_s)
        for entry in [each for each in self._on_sight if each.at_s <= now_s]:
            order = orders.OnSight(entry.train, (orders.Entry(entry.to, None),), None, "works")
            if office.send_on_sight(order, now_s):
                self._on_sight.remove(entry)
        self._busy = bool(self._noticed_s or self._lifts_s or self._on_sight or self._procedures.busy)
        self._revision = office.centre.revision

    def stop(self, train: str, for_s: float, now_s: float) -> None:
        self._office.instruct(orders.Stop(train), now_s)
        self._lifts_s[train] = now_s + for_s

    def take_back(self, train: str, last_step: int, now_s: float) -> None:
        """Routing then leaves the train to him, so he hands it back."""
        self._office.instruct(orders.TakeBack(train, last_step), now_s)
        self._office.instruct(RoutingSet(Setting.AUTOMATIC, train), now_s)

    def _heed_alarms(self, now_s: float) -> None:
        """On an overrun he stops that train, and each whose permission ends at the same place."""
        centre = self._office.centre
        standing, kernel = centre.alarms.standing, centre.interlocking
        self._noticed_s = {
            number: self._noticed_s.get(number, now_s + self._reacts_s)
            for number, raised in standing.items()
            if raised.alarm is Alarm.OVERRUN and self._reacts_s < math.inf
        }
        for number in [number for number, noticed_s in self._noticed_s.items() if noticed_s <= now_s]:
            if (astray := kernel.permissions.get(standing[number].train)) and kernel.astray(astray.train):
                for held in list(kernel.permissions.values()):
                    if held.end_place == astray.end_place:
                        self.stop(held.train, _LIFTS_AFTER_S, now_s)
            self._office.instruct(AcknowledgeAlarm(number), now_s)

    def _lift_stops(self, now_s: float) -> None:
        office = self._office
        stopped = [
            held
            for held in office.centre.interlocking.permissions.values()
            if held.stop and not (held.failed or self._awaits_a_call(held))
        ]
        self._lifts_s = {
            held.train: self._lifts_s.get(held.train) or now_s + _LIFTS_AFTER_S
            for held in stopped
            if held.train in self._lifts_s or not self._is_anothers(held)
        }
        for train, lifts_s in self._lifts_s.items():
            order = orders.LiftStop(train)
            if lifts_s <= now_s and train not in self._telephone.calls and office.would_carry_out(order):
                office.instruct(order, now_s)

    def _awaits_a_call(self, held: Permission) -> bool:
        """A parted train stays until he has spoken to its driver, and placed it to fetch its rear."""
        kernel = self._office.centre.interlocking
        return not held.on_sight and bool(kernel.doubt_of(held.train, orders.Cause.PARTED))

    def _is_anothers(self, held: Permission) -> bool:
        """Someone else at a console has sent this STOP, and knows why."""
        return any(
            isinstance(change := entry.record, orders.Change)
            and change.order == orders.Stop(held.train)
            and change.permission is not None
            and change.permission.stop == held.stop
            and entry.by != self._office.name
            for entry in reversed(self._office.centre.logbook.recent)
        )
