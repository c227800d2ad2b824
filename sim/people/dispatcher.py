"""The person beside automatic routing: he watches the alarms, and stops and restarts trains."""

import math

from centre import orders
from centre.desk.instructions import AcknowledgeAlarm
from centre.routing.advice import RoutingSet, Setting
from radioblock.messages import Alarm
from sim.office import Office
from sim.scenario import Scenario

_LOOKS_EVERY_S = 5.0
_STOPS_FOR_S = 180.0


class Dispatcher:
    def __init__(self, scenario: Scenario, office: Office) -> None:
        self._office, self._reacts_s = office, scenario.events.dispatcher_reacts_s
        self._on_sight = list(scenario.events.entries_on_sight)
        self._noticed_s: dict[int, float] = {}
        """For each alarm of an overrun, when he will have taken it in."""
        self._lifts_s: dict[str, float] = {}
        self._alarms = 0
        self._looks_s = -math.inf

    @property
    def wake_s(self) -> float:
        busy = (
            self._noticed_s
            or self._lifts_s
            or self._on_sight
            or self._alarms != self._office.centre.alarms.numbered
        )
        return self._looks_s if busy else math.inf

    def step(self, now_s: float) -> None:
        office, self._looks_s = self._office, now_s + _LOOKS_EVERY_S
        if not office.working:
            return
        self._heed_alarms(now_s)
        reports = (each.report for each in office.desk.terminals.contacts.values())
        overrun = any(report and Alarm.OVERRUN in report.alarms for report in reports)
        for train in [train for train, lifts_s in self._lifts_s.items() if lifts_s <= now_s and not overrun]:
            held = office.centre.interlocking.permissions.get(train)
            if not (held and held.stop) or office.instruct(orders.LiftStop(train), now_s):
                del self._lifts_s[train]
        for entry in [each for each in self._on_sight if each.at_s <= now_s]:
            order = orders.OnSight(entry.train, (orders.Entry(entry.to, None),), None, "works")
            if isinstance(office.centre.decide(order), orders.Change) and office.instruct(order, now_s):
                self._on_sight.remove(entry)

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
        self._alarms, standing = centre.alarms.numbered, centre.alarms.standing
        self._noticed_s = {
            number: self._noticed_s.get(number, now_s + self._reacts_s)
            for number, raised in standing.items()
            if raised.alarm is Alarm.OVERRUN and self._reacts_s < math.inf
        }
        for number in [number for number, noticed_s in self._noticed_s.items() if noticed_s <= now_s]:
            trains = centre.interlocking.permissions
            if astray := trains.get(standing[number].train):
                for held in [held for held in trains.values() if held.end_place == astray.end_place]:
                    self.stop(held.train, _STOPS_FOR_S, now_s)
            self._office.instruct(AcknowledgeAlarm(number), now_s)
