"""A ══════ H ══╪═══ B: drivers who take all that the terminal tolerates, towards P1 at 2,200 m."""

import math
from dataclasses import replace

import pytest

from radioblock.line.level_crossing import approach_limit_mps
from radioblock.line.model import Direction
from radioblock.movement.vehicles import RAILCAR
from radioblock.radio.messages import Level
from radioblock.units import KMH
from sim.day.running import World
from sim.scenario.events import Events, Outage
from tests.sim.test_level_crossings import LINE, PLACES, SIX, THROUGH, day, run_to
from tests.sketches import lights, line_of, train

LEVELS = pytest.mark.parametrize("level", [Level.RB1, Level.RB2])
FAULTY = Events(outages=(Outage("P1", 0, SIX + 3_600),))


def built_at(strike_in_m):
    line = line_of(*PLACES, level_crossings=(lights(2.2, strike_in_m=strike_in_m),))
    return (train(line, "1", "A 6:00", "B 6:10"),), line


def steadily_over(kmh):
    return lambda unit: unit.cab.permitted_mps + kmh * KMH


def in_bursts():
    """Full power until he is beyond the tolerance for 2 s, and back inside it before the 5 s are up."""
    seconds = 0

    def wanted_mps(unit):
        nonlocal seconds
        edge_mps = unit.cab.permitted_mps + 4.5 * KMH
        seconds = seconds + 1 if unit.body.speed_mps > edge_mps + 1e-6 else 0
        return math.inf if seconds < 2 else edge_mps

    return wanted_mps


def drive(world, wanted_mps=None, from_m=400):
    """The passage, and how often the train was braked before it. Without `wanted_mps` he is careful."""
    unit = run_to(world, from_m)
    if wanted_mps:
        step = unit.body.step
        unit.body.step = lambda _, *others, **named: step(wanted_mps(unit), *others, **named)
    while not world.fleet.passages:
        world.advance(world.now_s + 1)
    return world.fleet.passages[0], world.fleet.logs["1"].emergency_brakes


@LEVELS
def test_the_fixed_point_gives_the_approach_time_at_the_tolerated_speed(level):
    passage, brakes = drive(World(day(THROUGH, level=level)), steadily_over(4.4))

    assert (passage.warned_s, brakes) == (pytest.approx(611 / (64.4 * KMH), abs=0.01), 0)


@LEVELS
def test_bursts_of_speed_are_tolerated_on_the_open_line_and_not_towards_a_crossing(level):
    world = World(day(THROUGH, level=level))
    log, braked_at_m, style = world.fleet.logs["1"], [], in_bursts()

    def wanted_mps(unit):
        braked_at_m.extend([unit.body.front_m] * (log.emergency_brakes - len(braked_at_m)))
        return style(unit)

    assert drive(world, wanted_mps)[0].warned_s >= 32.25
    # The strike-in point is at 1,589 m, and 15 s at about 70 km/h are 290 m.
    assert 1_250 < braked_at_m[0] < 1_589


@pytest.mark.parametrize("style", [lambda: steadily_over(4.4), in_bursts])
@pytest.mark.parametrize(
    "case",
    [((train(LINE, "1", "A 6:00", "B 6:12", vehicle=replace(RAILCAR, top_speed_kmh=30)),),), built_at(538)],
)
def test_a_promise_and_a_point_that_was_built_too_near_give_the_approach_time_too(case, style):
    assert drive(World(day(*case)), style())[0].warned_s >= 32.25


# 528 m in 32.25 s are 58.9 km/h, less 7. And 140 m are 15.6 km/h, which leaves less than the caution.
@pytest.mark.parametrize(("strike_in_m", "kmh"), [(611, 60), (538, 51), (150, 10)])
def test_a_point_that_was_built_too_near_lowers_the_limit_and_brakes_no_careful_driver(strike_in_m, kmh):
    passage, brakes = drive(World(day(*built_at(strike_in_m))))

    assert (passage.speed_mps, passage.too_soon, brakes) == (pytest.approx(kmh * KMH), False, 0)


def test_a_point_that_the_lines_own_limits_make_long_enough_lowers_nothing():
    # Up from A, 250 m at 67 km/h and 246 m at 47 km/h take 32.28 s.
    line = line_of(*PLACES, level_crossings=(lights(0.5, strike_in_m=506),))

    limits_mps = [
        approach_limit_mps(line, line.protected["P1"], way) for way in (Direction.UP, Direction.DOWN)
    ]

    assert limits_mps == [math.inf, pytest.approx(48 * KMH)]


@LEVELS
@pytest.mark.parametrize(("over_kmh", "is_braked"), [(0, False), (0.2, False), (0.8, True), (4.4, True)])
def test_at_a_faulty_crossing_half_a_kmh_is_tolerated(level, over_kmh, is_braked):
    _, brakes = drive(World(day(THROUGH, level=level, events=FAULTY)), steadily_over(over_kmh), 2_120)

    assert bool(brakes) == is_braked


@pytest.mark.parametrize("is_careful", [True, False])
def test_the_caution_holds_wherever_a_train_with_a_wide_interval_may_be(is_careful):
    # On the odometer alone for a kilometre, the interval's rear end is over 60 m behind the train.
    world = World(day(THROUGH, level=Level.RB2, events=FAULTY))
    unit = run_to(world, 1_200)
    unit.cab.receiver.blind_until_s = math.inf

    def wanted_mps(unit):
        """Once he has been braked he keeps to the limit."""
        return unit.cab.permitted_mps + 4.4 * KMH * (not is_careful and not unit.driver.log.emergency_brakes)

    passage, brakes = drive(world, wanted_mps, 2_060)

    assert unit.cab.terminal.locator.position.low_m < 2_140
    assert (passage.speed_mps, brakes) == (pytest.approx(10 * KMH), 0 if is_careful else 1)
