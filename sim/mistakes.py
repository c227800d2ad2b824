"""What a day's events script for its people and its track: wrong permissions, slippery rail, weak points."""

import math

from centre import orders
from centre.desk.instructions import Action, Arrival, Instruction, Permit, TakeShift
from radioblock.routes import lengthened
from radioblock.units import KMH
from sim.checker import Derailment
from sim.events import WrongPermission
from sim.fleet import Fleet, Unit
from sim.office import Office
from sim.scenario import Scenario
from sim.terminal_cab import TerminalCab
from sim.voice_cab import VoiceCab
from terminal.events import LowAdhesion

_CARELESS = "dispatcher"


class Mistakes:
    def __init__(self, scenario: Scenario, fleet: Fleet, office: Office) -> None:
        self._scenario, self._events, self._fleet, self._office = scenario, scenario.events, fleet, office
        events = scenario.events
        self._wrong = list(events.wrong_permissions)
        self.scripted = bool(self._wrong or events.slippery or events.weak_points or events.sight_m)

    def step(self, now_s: float) -> None:
        units = {
            unit.driver.log.train.number: unit for unit in self._fleet.units.values() if unit.body.on_line
        }
        for wrong in [each for each in self._wrong if each.at_s <= now_s and each.train in units]:
            self._wrong.remove(wrong)
            self._permit(wrong, units[wrong.train], now_s)
        for train, unit in units.items():
            rail, cab = self._events.slippery.get(train), unit.cab
            unit.body.grip_m_s2 = rail.grip_m_s2 if rail else math.inf
            if rail and rail.known and isinstance(cab, TerminalCab) and not cab.terminal.low_adhesion:
                cab.press(LowAdhesion(True), now_s)
            others = (each.body for each in units.values() if each is not unit)
            sees = any(self._fleet.checker.is_ahead(unit.body, each, self._events.sight_m) for each in others)
            unit.driver.alarmed = sees and not (cab.permission and cab.permission.on_sight)
            self._cross_points(train, unit, now_s)

    def _permit(self, wrong: WrongPermission, unit: Unit, now_s: float) -> None:
        """On paper nothing stands in the dispatcher's way. Otherwise he tries the same at the console."""
        held, cab, centre = unit.cab.permission, unit.cab, self._office.centre
        place = self._scenario.line.dopravny[wrong.to]
        track = place.tracks_by_preference(unit.body.run.direction)[0]
        if held is None:
            return
        unit.wake_s = now_s
        if self._scenario.paper and isinstance(cab, VoiceCab):
            longer = lengthened(self._scenario.line, held, wrong.to, track)
            cab.believes = None if isinstance(longer, list) else longer
            return
        actions: list[Action] = [TakeShift()]
        actions += [Arrival(wrong.believes_arrived, held.end_place)] if wrong.believes_arrived else []
        actions.append(Permit(held.train, wrong.to, None))
        if wrong.overrides:
            actions.append(
                orders.OnSight(held.train, (orders.Entry(wrong.to, None),), wrong.overrides, "override")
            )
        in_command = centre.in_command
        for action in actions:
            self._office.desk.carry_out(in_command or _CARELESS, Instruction(0, action), now_s)
        centre.in_command = in_command

    def _cross_points(self, train: str, unit: Unit, now_s: float) -> None:
        body, way = unit.body, unit.body.run.direction
        for place in body.run.dopravny[1:]:
            points_m = way * place.x_m - place.throats[way.opposite].points_m
            most_mps = self._events.weak_points.get(place.name, math.inf) * KMH
            if body.front_m - body.moved_m < points_m <= body.front_m and body.speed_mps > most_mps:
                self._fleet.checker.derailments.append(Derailment(now_s, train, place.name, body.speed_mps))
