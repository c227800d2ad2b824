"""The radioblock's table of risks against levels, each cell as a simulated scenario.

A ══════ H ══════ B ══════ C        1 runs up and 2 runs down. They cross at B, where 1 is first.
"""

import math

import pytest

from radioblock.line.model import Section
from radioblock.movement import refusals
from radioblock.radio.messages import Alarm, Level
from sim.day.running import World
from sim.scenario.lapses import Lapse
from sim.scenario.model import Scenario
from terminal.events import Arrived
from terminal.logic.notices import Notice
from tests.sketches import dopravna, grant, halt, line_of, train

LEVELS = [Level.RB0, Level.RB0_PLUS, Level.RB1, Level.RB2]
LINE = line_of(dopravna("A", 0), halt("H", 1.5), dopravna("B", 3), dopravna("C", 6))
TRAINS = (
    train(LINE, "1", "A 6:00", "H 6:02 6:04", "B 6:07 6:20", "C 6:25"),
    train(LINE, "2", "C 6:14", "B 6:19 6:20", "A 6:25"),
)
FOULING_M = 3100


class Day:
    def __init__(self, level, minute):
        self.world = World(Scenario(LINE, TRAINS, level))
        self.centre = self.world.office.centre
        self.until(minute)
        self.first = self.world.fleet.units["unit-1"]

    def until(self, minute):
        self.world.advance(6 * 3600 + minute * 60)

    @property
    def alarms(self):
        return {each.alarm for each in self.centre.alarms.standing.values()}

    def ends_well(self):
        self.until(60)
        return self.world.fleet.finished and not self.world.fleet.checker.collisions


@pytest.mark.parametrize("level", LEVELS)
def test_a_wrong_permission_is_checked(level):
    day = Day(level, 15)

    obstacles = day.centre.order("a tired dispatcher", grant("1", "C2"), day.world.now_s)

    assert refusals.SectionHeld(Section("B", "C"), "2") in obstacles
    assert day.ends_well()


@pytest.mark.parametrize("level", LEVELS)
def test_leaving_without_permission_is_checked(level):
    day = Day(level, 15)
    stood_m = day.first.body.front_m

    day.first.driver.provoke(Lapse.LEAVES)
    day.until(18)

    assert (day.first.body.front_m, day.alarms) == (stood_m, {Alarm.NO_PERMISSION})
    assert day.ends_well()


@pytest.mark.parametrize(
    ("level", "gnss", "passes", "alarm"),
    [
        (Level.RB0, True, True, Alarm.IN_DOUBT),  # once its driver has telephoned
        (Level.RB0_PLUS, True, True, Alarm.OVERRUN),
        (Level.RB1, True, False, Alarm.INTERVENTION),
        (Level.RB1, False, False, Alarm.POSITION_LOST),  # he does not answer its call
        (Level.RB2, False, False, Alarm.INTERVENTION),
    ],
)
def test_passing_the_permissions_end(level, gnss, passes, alarm):
    day, alarms = Day(level, 5.2), set()
    day.first.cab.receiver.blind_until_s = -math.inf if gnss else math.inf

    day.first.driver.provoke(Lapse.MISSES_STOP)
    furthest_m = 0
    for second in range(330, 540):
        day.until(second / 60)
        furthest_m = max(furthest_m, day.first.body.extent_x[1])
        alarms |= day.alarms

    assert (furthest_m > FOULING_M) is passes
    assert alarm in alarms
    assert day.ends_well()


@pytest.mark.parametrize(
    ("level", "notice", "freed"),
    [
        (Level.RB0, None, True),
        (Level.RB0_PLUS, Notice.GNSS_WARNS, False),
        (Level.RB1, Notice.GNSS_REFUSES, False),
        (Level.RB2, Notice.GNSS_REFUSES, False),
    ],
)
def test_releasing_at_the_wrong_place(level, notice, freed):
    day = Day(level, 3)
    day.first.watched, day.first.wake_s = True, 0
    day.until(3.1)

    day.first.cab.press(Arrived(2), day.world.now_s)
    assert day.first.cab.terminal.notice is notice
    day.until(3.2)

    assert (Section("A", "B") not in day.centre.interlocking.permissions["1"].route) is freed
