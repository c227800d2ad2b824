"""What a day's events do to the world: poor rail, weak points, radio shadows, drifts, partings, works."""

import math

from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import Call
from radioblock.timetable.runs import Run
from radioblock.units import KMH
from sim.checks.checker import Derailment
from sim.day.fleet import Fleet, Unit
from sim.equipment.office import Office
from sim.equipment.terminal_cab import TerminalCab
from sim.scenario.events import Obstruction, Parting, take_due
from sim.scenario.model import Scenario
from sim.world.body import Body
from sim.world.radio import Radio
from sim.world.rails import points_x
from sim.world.railway import Loose
from sim.world.sky import Drift
from terminal.events import LowAdhesion

_WORKS_VEHICLE = "works"


class Incidents:
    def __init__(self, scenario: Scenario, fleet: Fleet, office: Office, radio: Radio) -> None:
        self._line, self._events = scenario.line, scenario.events
        self._fleet, self._office, self._radio = fleet, office, radio
        events = scenario.events
        self._partings, self._drifts = list(events.partings), list(events.drifts)
        self._logged_errors = list(events.logged_errors)
        self._reclosing: list[tuple[float, Unit]] = []
        self._obstructions: dict[Obstruction, Body | None] = dict.fromkeys(events.obstructions)
        self.scripted = bool(
            events.slippery
            or events.weak_points
            or events.shadows
            or events.partings
            or events.drifts
            or events.logged_errors
            or events.obstructions
        )

    def step(self, now_s: float) -> None:
        for unit in self._fleet.units.values():
            self._apply_radio_shadows(unit, now_s)
            if unit.body.on_line:
                self._apply_to_train(unit, now_s)
        for closes_s, unit in [each for each in self._reclosing if each[0] <= now_s]:
            self._reclosing.remove((closes_s, unit))
            unit.body.loop_closed, unit.wake_s = True, now_s
        for obstruction in self._obstructions:
            self._obstruct(obstruction, now_s)

    def part(self, unit: Unit, parting: Parting, now_s: float) -> None:
        body, railway = unit.body, self._fleet.railway
        rear_m = body.length_m / 2 if parting.rear_m is None else min(parting.rear_m, body.length_m - 5)
        rear = body.part(rear_m)
        railway.loose.append(Loose(f"{parting.train} (2)", rear, body, now_s + parting.leaks_after_s))
        self._reclosing.append((now_s + parting.loop_closes_after_s, unit))
        self.scripted, unit.wake_s = True, now_s

    def _apply_radio_shadows(self, unit: Unit, now_s: float) -> None:
        silent_s = self._radio.silent_until_s
        for shadow in self._events.shadows:
            is_its_own = any(shadow.train == each.number for each in unit.driver.turn.trains)
            if is_its_own and shadow.start_s <= now_s < shadow.end_s:
                silent_s[unit.name] = max(silent_s.get(unit.name, now_s), shadow.end_s)

    def _apply_to_train(self, unit: Unit, now_s: float) -> None:
        train, cab, body = unit.train, unit.cab, unit.body
        rail = self._events.slippery.get(train)
        body.grip_m_s2 = rail.grip_m_s2 if rail else math.inf
        if rail and rail.known and isinstance(cab, TerminalCab) and not cab.terminal.journey.has_low_adhesion:
            cab.press(LowAdhesion(True), now_s)
        for parting in take_due(self._partings, train, now_s):
            self.part(unit, parting, now_s)
        for drift in take_due(self._drifts, train, now_s):
            if isinstance(cab, TerminalCab):
                cab.receiver.drift = Drift(now_s, body.run.direction * drift.ahead_mps)
                cab.receiver.faulty = True
        for errors in take_due(self._logged_errors, train, now_s):
            if isinstance(cab, TerminalCab):
                cab.receiver.replay(errors.strays)
        way = body.run.direction
        for place in body.run.dopravny[1:] if self._events.weak_points else ():
            points_m = way * points_x(place, way.opposite)
            most_mps = self._events.weak_points.get(place.name, math.inf) * KMH
            if body.front_m - body.moved_m < points_m <= body.front_m and body.speed_mps > most_mps:
                self._fleet.checker.derailments.append(Derailment(now_s, train, place.name, body.speed_mps))

    def _obstruct(self, obstruction: Obstruction, now_s: float) -> None:
        """The gang sets its vehicle on the rails once it is told that the section is closed."""
        body, section, railway = self._obstructions[obstruction], obstruction.section, self._fleet.railway
        if body and now_s >= obstruction.end_s:
            body.on_line = False
        elif not body and now_s < obstruction.end_s and section in self._office.centre.interlocking.closed:
            ends = [Call(self._line.dopravny[name], 0, 0) for name in (section.down, section.up)]
            body = self._obstructions[obstruction] = Body(railway.rails, RAILCAR, Run(self._line, ends))
            body.put(section, obstruction.x_m + body.length_m / 2)
            body.on_line = True
            railway.loose.append(Loose(_WORKS_VEHICLE, body))
