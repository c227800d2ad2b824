"""The day's units: each comes on duty, works its trains under its own driver and cab, and is stabled."""

import math
from collections.abc import Callable

from radioblock.timetable.workings import TURNAROUND_S, Working
from sim.body import STEP_S
from sim.cab import Cab, TerminalCab
from sim.checker import Checker
from sim.driver import ON_DUTY_BEFORE_S, Driver, Log
from sim.scenario import Scenario

_EMERGENCY_ABOVE_MPS = 0.5


def vehicle_names(workings: list[Working], prefix: str = "unit") -> list[str]:
    return [f"{prefix}-{number}" for number in range(1, len(workings) + 1)]


class Unit:
    def __init__(self, name: str, cab: Cab, driver: Driver) -> None:
        self.name, self.cab, self.driver, self.body = name, cab, driver, driver.body
        self.wake_s = -math.inf
        self.watched = False
        """Someone rides in its cab, so it is given every second even while it stands."""
        self.shown: object = None
        self.braked = True


class Fleet:
    def __init__(
        self,
        scenario: Scenario,
        workings: list[Working],
        fit_cab: Callable[[str, float], Cab],
        prefix: str = "unit",
    ) -> None:
        self._scenario, self._fit_cab = scenario, fit_cab
        self.checker = Checker(scenario.line)
        self.logs = {train.number: Log(train) for train in scenario.timetable}
        self.units: dict[str, Unit] = {}
        self.automatic_releases = 0
        self.outbox: list[tuple[str, bytes]] = []
        self.busy_until_s = -math.inf
        """The last time that a train moved, or that the timetable gives one a reason to wait."""
        self._to_come = dict(zip(vehicle_names(workings, prefix), workings, strict=True))
        self._next_duty_s = min(map(self._duty_s, workings))

    @property
    def finished(self) -> bool:
        return not self.units and not self._to_come

    @property
    def wake_s(self) -> float:
        return min([self._next_duty_s, *(unit.wake_s for unit in self.units.values())])

    def deliver(self, vehicle: str, frame: bytes) -> None:
        if (unit := self.units.get(vehicle)) and isinstance(unit.cab, TerminalCab):
            unit.cab.inbox.append(frame)
            unit.wake_s = -math.inf

    def step(self, now_s: float) -> None:
        if now_s >= self._next_duty_s:
            self._call_on_duty(now_s)
        changed = False
        for unit in [unit for unit in self.units.values() if unit.wake_s <= now_s]:
            changed |= self._step(unit, now_s)
        if changed and len(self.units) > 1:
            on_line = [
                (unit.driver.log.train.number, unit.body) for unit in self.units.values() if unit.body.on_line
            ]
            self.checker.positions(on_line, now_s)

    def _step(self, unit: Unit, now_s: float) -> bool:
        """True if the unit has moved, or has come onto the line."""
        cab, driver, body = unit.cab, unit.driver, unit.body
        was_on_line = body.on_line
        body.step(driver.wanted_mps, cab.brakes)
        cab.step(body, now_s)
        acts_s = driver.act(now_s)
        if cab.brakes and not unit.braked and body.speed_mps > _EMERGENCY_ABOVE_MPS:
            driver.log.emergency_brakes += 1
        unit.braked = cab.brakes
        # A unit that has left the running tracks claims nothing, whatever its display still shows.
        shown = cab.permission if body.on_line else None
        if shown is not unit.shown:
            unit.shown = shown
            self.checker.shown(unit.name, driver.log.train.number, shown.route if shown else (), now_s)
        if isinstance(cab, TerminalCab) and cab.outbox:
            self.outbox += [(unit.name, frame) for frame in cab.outbox]
            cab.outbox.clear()
        if body.moved_m or unit.watched:
            unit.wake_s = now_s + STEP_S
        elif acts_s is not None:
            unit.wake_s = min(acts_s, cab.wake_s)
        if body.moved_m or driver.waits_until_s > self.busy_until_s:
            self.busy_until_s = max(self.busy_until_s, now_s, driver.waits_until_s)
        if acts_s is None:
            self._stable(unit, now_s)
        return bool(body.moved_m) or body.on_line > was_on_line

    def _stable(self, unit: Unit, now_s: float) -> None:
        del self.units[unit.name]
        if isinstance(unit.cab, TerminalCab):
            self.automatic_releases += unit.cab.automatic_releases
        self._call_on_duty(now_s)

    def _call_on_duty(self, now_s: float) -> None:
        for name, working in list(self._to_come.items()):
            if self._duty_s(working) <= now_s:
                del self._to_come[name]
                cab = self._fit_cab(name, now_s)
                self.units[name] = Unit(name, cab, Driver(self._scenario, working, self.logs, cab, now_s))
        self._next_duty_s = min(map(self._duty_s, self._to_come.values()), default=math.inf)

    def _duty_s(self, working: Working) -> float:
        first = working.trains[0]
        ready_s = first.first.leaves_s + self._scenario.starting_delay_s(first.number)
        if working.unit_from:
            arrived_s = self.logs[working.unit_from].arrived_s
            ready_s = math.inf if arrived_s is None else max(ready_s, arrived_s + TURNAROUND_S)
        return ready_s - ON_DUTY_BEFORE_S
