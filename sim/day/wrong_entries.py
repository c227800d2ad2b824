"""A dispatcher's wrong entries: as scripted, and under `--faults dispatcher` far more often than in life."""

import math
from functools import partial

from centre import orders
from centre.desk.instructions import Arrival, Permit
from radioblock.movement.permission import Permission, Track
from radioblock.movement.routes import lengthened
from sim.day.fleet import Fleet
from sim.equipment.office import Office
from sim.equipment.voice_cab import VoiceCab
from sim.people.dispatcher import Dispatcher
from sim.scenario.events import Slip, SlipKind, WrongPermission
from sim.scenario.model import Fault, Scenario

_SLIPS_EVERY_S = 1_800.0
_STOPS_FOR_S = (30.0, 180.0)


class Slips:
    def __init__(
        self, scenario: Scenario, fleet: Fleet, office: Office, dispatcher: Dispatcher, now_s: float
    ) -> None:
        self._scenario, self._fleet, self._office, self._dispatcher = scenario, fleet, office, dispatcher
        self._wrong, self._slips = list(scenario.events.wrong_permissions), list(scenario.events.slips)
        self._chance = scenario.chance("dispatcher")
        self._next_s = self._after(now_s) if Fault.DISPATCHER in scenario.faults else math.inf
        self.made = 0

    @property
    def due_s(self) -> float:
        if not (self._wrong or self._slips):
            return self._next_s
        return min(self._next_s, *(each.at_s for each in self._wrong), *(each.at_s for each in self._slips))

    def step(self, now_s: float) -> None:
        """A scripted one is made at its time, or as soon after as there is occasion for it."""
        self._wrong = [each for each in self._wrong if not (each.at_s <= now_s and self._permit(each, now_s))]
        self._slips = [each for each in self._slips if not (each.at_s <= now_s and self._make(each, now_s))]
        if now_s >= self._next_s:
            self._next_s, trains = self._after(now_s), sorted(self._office.centre.interlocking.permissions)
            if trains:
                train, other = self._chance.choice(trains), self._chance.choice(trains)
                kind, lasts_s = self._chance.choice(list(SlipKind)), self._chance.uniform(*_STOPS_FOR_S)
                self._make(Slip(kind, train, now_s, other, lasts_s=lasts_s), now_s)

    def _after(self, now_s: float) -> float:
        return now_s + self._chance.expovariate(1 / _SLIPS_EVERY_S)

    def _make(self, slip: Slip, now_s: float) -> bool:
        held = self._office.permission_of(slip.train)
        other = self._office.permission_of(slip.other or slip.train)
        unit = self._fleet.unit_working(slip.train)
        if held is None or other is None or not (unit and unit.body.on_line):
            return False
        if slip.kind is SlipKind.STOP:
            self._dispatcher.stop(slip.train, slip.lasts_s, now_s)
        elif slip.kind is SlipKind.EARLY_RELEASE:
            if held.stop:
                return False  # it would not be too soon
            self._release(held, slip.insists, now_s)
        elif slip.kind is SlipKind.EARLY_COUPLING:
            if slip in self._slips and not held.on_sight:
                return False
            self._couple(held, other, slip.insists, now_s)
        else:
            mistakes_the_train = slip.kind is SlipKind.WRONG_TRAIN and other.tracks
            place = other.tracks[0].place if mistakes_the_train else held.end_place
            self._enter_arrival(slip.train, place, slip.insists, now_s)
        self.made += 1
        return True

    def _enter_arrival(self, train: str, place: str, insists: bool, now_s: float) -> None:
        office = self._office
        if not office.instruct(Arrival(train, place), now_s) and insists:
            self._note_lie(train, office.on_word(train, partial(Arrival, train, place, None), now_s), now_s)

    def _release(self, held: Permission, insists: bool, now_s: float) -> None:
        """If it is refused he lifts the STOP again."""
        office = self._office
        if office.instruct(orders.Condemn(held.train, "it does not answer"), now_s):
            word = "it has left the line" if insists else None
            order = orders.EmergencyRelease(held.train, office.centre.interlocking.serial, None, word)
            self._note_lie(held.train, office.instruct(order, now_s), now_s)

    def _couple(self, held: Permission, other: Permission, insists: bool, now_s: float) -> None:
        """He then sees that the train has not left, and takes its permission back."""
        office, order = self._office, partial(orders.Couple, held.train, other.train)
        taken = office.on_word(held.train, order, now_s) if insists else office.instruct(order(), now_s)
        self._note_lie(other.train, taken, now_s)
        if taken and isinstance(held.route[0], Track):
            self._dispatcher.take_back(held.train, held.first_step, now_s)

    def _note_lie(self, train: str, taken: bool, now_s: float) -> None:
        if taken and (unit := self._fleet.unit_working(train)):
            unit.falsely_vouched_s = now_s

    def _permit(self, wrong: WrongPermission, now_s: float) -> bool:
        """On paper nothing stands in the dispatcher's way. Otherwise he tries the same at the console."""
        unit, line = self._fleet.unit_working(wrong.train), self._scenario.line
        if not (unit and unit.body.on_line and (held := unit.cab.permission)):
            return False
        unit.wake_s = now_s
        self.made += 1
        if self._scenario.paper and isinstance(unit.cab, VoiceCab):
            track = line.dopravny[wrong.to].tracks_by_preference(unit.body.run.direction)[0]
            longer = lengthened(line, held, wrong.to, track)
            unit.cab.believes = None if isinstance(longer, list) else longer
            return True
        if wrong.believes_arrived:
            self._enter_arrival(wrong.believes_arrived, held.end_place, wrong.insists, now_s)
        self._office.instruct(Permit(held.train, wrong.to, None), now_s)
        if wrong.overrides:
            order = orders.OnSight(held.train, (orders.Entry(wrong.to, None),), wrong.overrides, "override")
            self._office.instruct(order, now_s)
        return True
