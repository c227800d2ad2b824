"""The day's units: each comes on duty, works its trains under its own driver and cab, and is stabled."""

import math
from collections.abc import Callable
from typing import Final

from d3_rules.asking import ON_DUTY_BEFORE_S
from d3_rules.crossings import planned_crossings
from radioblock.line.model import Dopravna
from radioblock.timetable.workings import TURNAROUND_S, Working
from sim.checks.checker import Checker
from sim.checks.positioning import Positioning
from sim.checks.warning_times import Passage
from sim.day.passing import Passing
from sim.equipment.level_crossings import Site, Sites
from sim.equipment.terminal_cab import TerminalCab
from sim.people.cab import Cab
from sim.people.driver import Driver
from sim.people.driving import STOPS_WITHIN_M
from sim.people.run_log import Log
from sim.people.signaller import set_the_way
from sim.people.telephone import Telephone
from sim.people.turn_of_duty import Surroundings, TurnOfDuty
from sim.scenario.model import Scenario
from sim.world.body import STEP_S, Body
from sim.world.railway import Loose, Railway

_EMERGENCY_ABOVE_MPS: Final = 0.5
_LETS_IN_AFTER_S: Final = 120.0
"""A crew whose driver has no arrival to report, or forgets to, walks to the points all the same."""


def vehicle_names(workings: list[Working], prefix: str = "unit") -> list[str]:
    return [f"{prefix}-{number}" for number in range(1, len(workings) + 1)]


class Unit:
    def __init__(self, name: str, driver: Driver, passing: Passing | None) -> None:
        self.name, self.driver, self.body, self.passing = name, driver, driver.body, passing
        self.wake_s = -math.inf
        self.watched = False
        """Someone rides in its cab, so it is given every second even while it stands."""
        self.shown: object = None
        self.braked = True
        self.moved_s = math.inf
        self.falsely_vouched_s = -math.inf
        """When the centre last took a word on its place that the dispatcher had invented."""

    @property
    def train(self) -> str:
        """The number of the train that it is working now."""
        return self.driver.log.train.number

    @property
    def cab(self) -> Cab:
        return self.driver.cab


class Fleet:
    def __init__(
        self,
        scenario: Scenario,
        workings: list[Working],
        fit_cab: Callable[[str, Working, float], Cab],
        sites: Sites,
        prefix: str = "unit",
    ) -> None:
        self._scenario, self._fit_cab, self.sites = scenario, fit_cab, sites
        self.passages: list[Passage] = []
        """Every passage of a train over a protected level crossing."""
        self._reached: list[tuple[Site, Unit]] = []
        self.checker = Checker()
        self.railway = Railway(scenario.line)
        self.logs = {train.number: Log(train) for train in scenario.running}
        second_at = {(each.second, each.place) for each in planned_crossings(scenario.running)}
        self.detained: set[tuple[str, str]] = set()
        self.telephone = Telephone(self.railway)
        self._around = Surroundings(self.railway, self.telephone, self._neighbour, second_at, self.detained)
        self.unit_of: dict[Body, Unit] = {}
        """Each body's unit, even after that has gone off duty."""
        self._hauled_s: dict[str, float] = {}
        self.units: dict[str, Unit] = {}
        self.terminal_cabs: list[TerminalCab] = []
        self.train_m = 0.0
        self.positioning = Positioning()
        self.outbox: list[tuple[str, bytes]] = []
        self.busy_until_s = max((works.end_s for works in scenario.events.works), default=-math.inf)
        """The last time that a train moved, or that the timetable or works give one a reason to wait."""
        self._to_come = dict(zip(vehicle_names(workings, prefix), workings, strict=True))
        self.next_duty_s = min(map(self._duty_s, workings))

    @property
    def finished(self) -> bool:
        return not self.units and not self._to_come

    @property
    def wake_s(self) -> float:
        wake_s = min(self.next_duty_s, min(self.sites.wake_s, self.railway.wake_s))
        for unit in self.units.values():
            wake_s = min(wake_s, unit.wake_s)
        return wake_s

    def bodies(self) -> list[tuple[str, Body]]:
        """All that is on the running tracks, each under the name of its train."""
        driven = [(unit.train, unit.body) for unit in self.units.values() if unit.body.on_line]
        return driven + [(each.name, each.body) for each in self.railway.loose if each.body.on_line]

    def unit_working(self, train: str) -> Unit | None:
        return next((unit for unit in self.units.values() if unit.train == train), None)

    def deliver(self, vehicle: str, frame: bytes) -> None:
        if vehicle in self.sites.named:
            self.sites.deliver(vehicle, frame)
        elif (unit := self.units.get(vehicle)) and isinstance(unit.cab, TerminalCab):
            unit.cab.inbox.append(frame)
            unit.wake_s = -math.inf

    def step(self, now_s: float) -> None:
        if now_s >= self.next_duty_s:
            self._call_on_duty(now_s)
        changed = bool(self.railway.loose) and self.railway.step(now_s)
        for unit in [unit for unit in self.units.values() if unit.wake_s <= now_s]:
            changed |= self._step(unit, now_s)
        if self.sites.wake_s <= now_s:
            self.outbox += self.sites.step(now_s)
        while self._reached:
            site, unit = self._reached.pop()
            assert unit.passing
            self.passages.append(unit.passing.judge(site, unit.name, now_s))
        if changed:
            self.checker.positions(self.bodies(), now_s)

    def _step(self, unit: Unit, now_s: float) -> bool:
        """True if the unit has moved, or has come onto the line."""
        cab, driver, body = unit.cab, unit.driver, unit.body
        was_on_line = body.on_line
        body.step(driver.hands.wanted_mps, cab.brakes or driver.lookout.alarmed)
        self.train_m += abs(body.moved_m)
        cab.step(body, now_s)
        acts_s = driver.act(now_s)
        if unit.passing:
            self._reached += [(site, unit) for site in unit.passing.step(now_s)]
        if cab.brakes and not unit.braked and body.speed_mps > _EMERGENCY_ABOVE_MPS:
            driver.log.emergency_brakes += 1
        unit.braked = cab.brakes
        # A unit that has left the running tracks claims nothing, whatever its display still shows.
        shown = cab.permission if body.on_line else None
        if shown is not unit.shown:
            unit.shown = shown
            if shown:
                set_the_way(self.railway.rails, shown)
            self.checker.shown(
                unit.name,
                unit.train,
                shown.route if shown else (),
                now_s,
                on_sight=shown.on_sight_in if shown else (),
                stopped=bool(shown and shown.stop),
            )
        if isinstance(cab, TerminalCab) and cab.outbox:
            self.outbox += [(unit.name, frame) for frame in cab.outbox]
            cab.outbox.clear()
        unit.moved_s = now_s if body.moved_m else unit.moved_s
        if body.moved_m or unit.watched:
            unit.wake_s = now_s + STEP_S
        elif acts_s is not None:
            unit.wake_s = min(acts_s, cab.wake_s)
        if body.moved_m or driver.turn.waits_until_s > self.busy_until_s:
            self.busy_until_s = max(self.busy_until_s, now_s, driver.turn.waits_until_s)
        if acts_s is None:
            self._stable(unit, now_s)
        return bool(body.moved_m) or body.on_line > was_on_line

    def refit(self, unit: Unit, cab: Cab) -> None:
        unit.driver.hands.cab, unit.wake_s = cab, -math.inf

    def haul_away(self, unit: Unit, helper: str, now_s: float) -> None:
        """The rest of its working is lost. A spare unit takes whatever it was to work after that."""
        for train in unit.driver.turn.trains:
            if self.logs[train.number].arrived_s is None:
                self.logs[train.number].hauled_by, self._hauled_s[train.number] = helper, now_s
        self.checker.shown(unit.name, "", (), now_s)
        self._stable(unit, now_s)

    def _neighbour(self, place: Dopravna, asking: Body) -> float | None:
        for unit in self.units.values():
            body, reported = unit.body, unit.driver.arrivals.reported
            if reported and reported[0] is place and body.on_line:
                return reported[1]
            if body is not asking and body.on_line and place in body.run.dopravny[1:] and not reported:
                entered_m = body.run.direction * place.board_x(body.run.direction.opposite)
                if entered_m < body.front_m <= body.stop_m(place) + STOPS_WITHIN_M:
                    return unit.moved_s + _LETS_IN_AFTER_S
        return None

    def _stable(self, unit: Unit, now_s: float) -> None:
        del self.units[unit.name]
        self.telephone.parties.remove(unit.driver.recovery)
        self.railway.driven.remove(unit.body)
        if unit.body.on_line:
            self.railway.loose.append(Loose(unit.train, unit.body))
        if unit.passing:
            unit.passing.withdraw(now_s)
        self._call_on_duty(now_s)

    def _call_on_duty(self, now_s: float) -> None:
        for name, working in list(self._to_come.items()):
            if self._duty_s(working) <= now_s:
                del self._to_come[name]
                cab = self._fit_cab(name, working, now_s)
                if isinstance(cab, TerminalCab):
                    cab.positioning = self.positioning
                    self.terminal_cabs.append(cab)
                turn = TurnOfDuty(self._scenario, working, self.logs, cab, self._around, now_s)
                driver = Driver(turn, self._around, owns_up=self._scenario.events.owns_up)
                passing = Passing(self._scenario.line, self.sites, driver) if self.sites.named else None
                self.units[name] = self.unit_of[driver.body] = Unit(name, driver, passing)
                self.railway.driven.append(driver.body)
        self.next_duty_s = min(map(self._duty_s, self._to_come.values()), default=math.inf)

    def _duty_s(self, working: Working) -> float:
        first = working.trains[0]
        ready_s = first.first.leaves_s + self._scenario.starting_delay_s(first.number)
        if working.unit_from:
            arrived_s = self._hauled_s.get(working.unit_from, self.logs[working.unit_from].arrived_s)
            ready_s = math.inf if arrived_s is None else max(ready_s, arrived_s + TURNAROUND_S)
        return ready_s - ON_DUTY_BEFORE_S
