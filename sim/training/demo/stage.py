"""A simulated day that someone watches and meddles with."""

from enum import Enum

from centre.advice import RoutingSet, Setting
from centre.desk.instructions import (
    AcknowledgeAlarm,
    Action,
    HandOver,
    Instruction,
    ReadGraph,
    Result,
    TakeShift,
)
from centre.desk.seat import Seat
from centre.desk.view import View
from radioblock.language import mark, tr
from radioblock.timetable.model import Timetable
from sim.day.fleet import Unit
from sim.day.running import World
from sim.equipment.terminal_cab import TerminalCab
from sim.scenario.events import Parting
from sim.scenario.lapses import Lapse
from sim.scenario.model import Scenario
from terminal.display import Display, display_of
from terminal.events import Key

SPEEDS = (1, 2, 5, 10, 20, 60, 120, 300)
_OUTAGE_S, _CROSSING_OUTAGE_S = 180.0, 600.0
_BUSY_ENOUGH = 3
_UNDER_WAY_S = 120


class Mishap(Enum):
    LEAVES = mark("The driver leaves without permission")
    MISSES_STOP = mark("The driver does not brake for the next stop")
    SPEEDS = mark("The driver goes too fast")
    GNSS = mark("GNSS is lost for three minutes")
    RADIO = mark("The radio fails for three minutes")
    PARTS = mark("The train parts")
    CROSSING = mark("The next level crossing fails for ten minutes")


class Stage:
    def __init__(self, scenario: Scenario, speed: float, *, from_the_start: bool = False) -> None:
        self.world = World(scenario)
        self.speed, self.paused = speed, False
        self.world.office.desk.present.add(self.world.office.name)
        self.instruct(self.world.office.name, TakeShift())
        trains = scenario.timetable
        self._now_s = trains[0].first.leaves_s if from_the_start else _opening_s(trains)
        self.world.advance(self._now_s)

    def play(self, real_s: float) -> None:
        if self.paused or self.world.over:
            return
        self._now_s += real_s * self.speed
        self.world.advance(self._now_s)

    def instruct(self, name: str, action: Action) -> Result:
        office = self.world.office
        if not isinstance(action, ReadGraph):
            office.wake_up()
        return office.desk.carry_out(name, Instruction(0, action), self.world.now_s)

    def unit_of(self, train: str | None) -> Unit | None:
        return next((unit for unit in self.units() if unit.train == train), None)

    def units(self) -> list[Unit]:
        units = self.world.fleet.units.values()
        return [unit for unit in units if unit.body.on_line and isinstance(unit.cab, TerminalCab)]

    def provoke(self, unit: Unit, mishap: Mishap) -> None:
        world, cab, now_s = self.world, unit.cab, self.world.now_s
        assert isinstance(cab, TerminalCab)
        unit.wake_s = now_s
        if mishap is Mishap.GNSS:
            cab.receiver.blind_until_s = now_s + _OUTAGE_S
        elif mishap is Mishap.RADIO:
            world.radio.silent_until_s[unit.name] = now_s + _OUTAGE_S
        elif mishap is Mishap.PARTS:
            world.incidents.part(unit, Parting(unit.train, now_s), now_s)
        elif mishap is Mishap.CROSSING:
            if unit.passing and (site := unit.passing.next_site):
                world.fleet.sites.fail(site, now_s, now_s + _CROSSING_OUTAGE_S)
        else:
            unit.driver.provoke(Lapse[mishap.name])


class StageSeat(Seat):
    """The automatic dispatcher gives up the shift when it is asked, and leaves alarms to the watcher."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(tr("Trainee"), stage.world.scenario.line)
        self._stage = stage
        stage.world.office.desk.present.add(self.name)

    def view(self) -> View:
        return self._stage.world.office.desk.view(self._stage.world.now_s)

    async def send(self, action: Action) -> Result:
        automatic = self._stage.world.office.name
        if isinstance(action, TakeShift):
            self._stage.instruct(automatic, RoutingSet(Setting.ADVISE))
            return self._stage.instruct(automatic, HandOver(self.name))
        if isinstance(action, HandOver):
            self._stage.instruct(self.name, RoutingSet(Setting.AUTOMATIC))
        if isinstance(action, AcknowledgeAlarm):
            return self._stage.instruct(self.view().in_command or self.name, action)
        return self._stage.instruct(self.name, action)


class Ride:
    """A simulated train's terminal, as its screen has it."""

    def __init__(self, stage: Stage, unit: Unit) -> None:
        assert isinstance(unit.cab, TerminalCab)
        self.line = stage.world.scenario.line
        self.unit, self._cab, self._world = unit, unit.cab, stage.world

    def display(self) -> Display:
        blind = self._world.now_s < self._cab.receiver.blind_until_s
        link_trouble = None if self._cab.onboard.link.up else tr("calling the centre")
        return display_of(self._cab.terminal, self.unit.name, tr("no fix") if blind else None, link_trouble)

    def press(self, key: Key) -> None:
        self._cab.press(key, self._world.now_s)


def _opening_s(timetable: Timetable) -> float:
    """The first moment at which the line is as busy as it gets, or busy enough."""

    def running(time_s: float) -> int:
        return min(sum(train.first.leaves_s < time_s < train.last.due_s for train in timetable), _BUSY_ENOUGH)

    return max((train.first.leaves_s + _UNDER_WAY_S for train in timetable), key=running)
