"""A simulated day: the fleet and the office, joined by the radio, in steps of one virtual second."""

import math
from collections.abc import Callable
from typing import Final

from centre.journal.store import MemoryJournal
from radioblock.radio.messages import Level
from radioblock.timetable.workings import Working, pair_workings
from sim.checks.protection import Protection
from sim.day.fleet import Fleet, vehicle_names
from sim.day.incidents import Incidents
from sim.day.joinings import Joinings
from sim.day.outcome import Outcome
from sim.day.witness import DayWitness
from sim.day.wrong_entries import Slips
from sim.equipment.backups import Book
from sim.equipment.keyring import Keyring
from sim.equipment.level_crossings import Sites
from sim.equipment.office import Office
from sim.equipment.terminal_cab import TerminalCab
from sim.equipment.voice_cab import VoiceCab
from sim.people.cab import Cab
from sim.people.dispatcher import Dispatcher
from sim.scenario.events import take_due
from sim.scenario.model import CROSSING_TIMING, RADIO_TIMING, Fault, Scenario
from sim.world.body import STEP_S
from sim.world.radio import Radio

DEADLOCK_AFTER_S: Final = 3_600.0
"""Trains that want to go, and none of which has moved for this long, are in a deadlock."""


class World:
    def __init__(self, scenario: Scenario, journal: Book | None = None) -> None:
        self.scenario = scenario
        joined = {job.train for job in (*scenario.events.couplings, *scenario.events.splittings)}
        workings = pair_workings(scenario.running, apart=joined)
        self._failures = list(scenario.events.failures)
        self._keys = Keyring(scenario, vehicle_names(workings))
        self.radio = Radio(scenario.chance("radio"), faulty=Fault.RADIO in scenario.faults)
        sites = Sites(scenario, self._keys, CROSSING_TIMING, self.radio)
        self.fleet = Fleet(scenario, workings, self._fit_cab, sites)
        self.now_s = float(math.floor(self.fleet.next_duty_s) - 1)
        self.office = Office(
            scenario, workings, self._keys, journal or MemoryJournal(), self.radio, self.now_s
        )

        self._joinings = Joinings(scenario.events, self.fleet, self.office)
        self.incidents = Incidents(scenario, self.fleet, self.office, self.radio)
        self._dispatcher = Dispatcher(scenario, self.office, self.fleet.telephone)
        self._slips = Slips(scenario, self.fleet, self.office, self._dispatcher, self.now_s)
        self.protection = Protection(DayWitness(self.fleet, self.office, self.radio))

    @property
    def outcome(self) -> Outcome:
        faults = {
            Fault.RADIO: self.radio.faults,
            Fault.RESTART: self.office.restarts,
            Fault.DISPATCHER: self._slips.made,
        }
        return Outcome.of(
            self.fleet,
            deadlocked=not self.over,
            faults=faults,
            protection=self.protection.tally,
            doubts=len(self.office.doubts),
        )

    @property
    def deadlocked(self) -> bool:
        return bool(self.fleet.units) and self.now_s > self.fleet.busy_until_s + DEADLOCK_AFTER_S

    @property
    def over(self) -> bool:
        """An accident closes the line for the day."""
        return self.fleet.finished or bool(self.fleet.checker.collisions or self.fleet.checker.derailments)

    def advance(self, to_s: float) -> None:
        """Leaps over the seconds in which nothing happens."""
        fleet, office, radio, protection = self.fleet, self.office, self.radio, self.protection
        while not self.over:
            wake_s = min(fleet.wake_s, office.wake_s, radio.wake_s, self._dispatcher.wake_s)
            now_s = self.now_s + STEP_S if wake_s <= self.now_s + STEP_S or protection.exposed else wake_s
            if now_s > to_s:
                self.now_s = max(self.now_s, float(math.floor(to_s)))
                return
            self.now_s = now_s = float(math.ceil(now_s))
            revision = office.centre.revision
            if self.incidents.scripted:
                self.incidents.step(now_s)
            for flight in radio.landed(now_s):
                if flight.to_centre:
                    office.hear(flight.vehicle, flight.frame, now_s)
                else:
                    fleet.deliver(flight.vehicle, flight.frame)
            if office.wake_s <= now_s:
                office.step(now_s)
            self._fail(now_s)
            if self._joinings.pending:
                self._joinings.step(now_s)
            if self._dispatcher.wake_s <= now_s:
                self._dispatcher.step(now_s)
            if office.working and self._slips.due_s <= now_s:
                self._slips.step(now_s)
            # A release is judged by where the trains were when it was made.
            if office.centre.revision != revision:
                protection.observe(fleet.bodies(), now_s)
            fleet.step(now_s)
            protection.observe(fleet.bodies(), now_s)
            protection.count_second()
            for vehicle, frame in fleet.outbox:
                radio.send(vehicle, frame, now_s, to_centre=True)
            fleet.outbox.clear()

    def _fit_cab(self, name: str, working: Working, now_s: float) -> Cab:
        scenario = self.scenario
        is_unequipped = any(train.number in scenario.events.unequipped for train in working.trains)
        if scenario.level is Level.D3 or is_unequipped:
            return VoiceCab(self.office)
        return TerminalCab(scenario, name, self._keys, RADIO_TIMING, self.office, working, now_s)

    def _fail(self, now_s: float) -> None:
        """A failure strikes its train at its time, or as soon after as the train is on the line."""
        for unit in self.fleet.units.values():
            if not isinstance(cab := unit.cab, TerminalCab):
                continue
            for failure in take_due(self._failures, unit.train, now_s) if self._failures else ():
                self.radio.silent_until_s[unit.name] = math.inf
                cab.given_up |= failure.of == "terminal"
            if cab.given_up:
                train = cab.permission.train if cab.permission else unit.train
                self.fleet.refit(unit, VoiceCab.after_failure(self.office, train, now_s))


def simulate(
    scenario: Scenario, journal: Book | None = None, progress: Callable[[float], None] = lambda share: None
) -> Outcome:
    world = World(scenario, journal)
    logs = world.fleet.logs.values()
    while not (world.over or world.deadlocked):
        world.advance(world.now_s + 600)
        progress(sum(log.arrived_s is not None for log in logs) / len(logs))
    return world.outcome
