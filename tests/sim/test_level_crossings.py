"""A ══════ H ══╪═══ B ══════ C: P1 is 200 m beyond the halt, and needs 32.25 s.

At 60 km/h and the 7 km/h that a train may be over it, that is 601 m. With slack, it strikes in at 611 m.
"""

import math
from dataclasses import replace

import pytest

from centre.console.schematic import Schematic
from centre.journal.records import CrossingChanged
from level_crossings.road.day import compare_day
from radioblock.line.file import save_line
from radioblock.movement.vehicles import RAILCAR
from radioblock.radio.messages import Alarm, Brake, CrossingState, Level
from radioblock.units import KMH
from sim.day.outcome import Outcome
from sim.day.running import World, simulate
from sim.scenario.events import Events, Outage
from sim.scenario.lapses import Lapse
from sim.scenario.model import ALL_FAULTS, Scenario
from terminal.cab.app import CabApp
from terminal.display import display_of
from terminal.supervision.level_crossings import LevelCrossings
from tests.centre.office import watching
from tests.sketches import dopravna, halt, lights, line_of, train

PLACES = dopravna("A", 0), halt("H", 2), dopravna("B", 4), dopravna("C", 7)
LINE = line_of(*PLACES, level_crossings=(lights(2.2),))
THROUGH = (train(LINE, "1", "A 6:00", "B 6:10"),)
STOPPING = (train(LINE, "1", "A 6:00", "H 6:03 6:05", "B 6:10"),)
SIX = 6 * 3600


def day(timetable, line=LINE, **changes):
    return Scenario(line, timetable, signatures=False, **changes)


def warned_s(scenario):
    outcome = simulate(scenario)
    assert (outcome.went_well, outcome.figures()["emergency_brakes"]) == (True, 0)
    return outcome.passages[0].warned_s


def run_to(world, x_m):
    while not (world.fleet.units and world.fleet.units["unit-1"].body.front_m >= x_m):
        world.advance(world.now_s + 1)
    return world.fleet.units["unit-1"]


def finish(world):
    world.advance(math.inf if not world.over else 0)
    return Outcome.of(world.fleet, deadlocked=False).passages[0]


@pytest.mark.parametrize("level", Level)
def test_a_train_at_line_speed_is_warned_of_from_the_fixed_point(level):
    assert warned_s(day(THROUGH, level=level)) == pytest.approx(611 / (60 * KMH), abs=0.01)


def test_a_slow_train_is_warned_of_by_its_own_top_speed():
    slow = (train(LINE, "1", "A 6:00", "B 6:12", vehicle=replace(RAILCAR, top_speed_kmh=30)),)

    assert warned_s(day(slow, adaptive=False)) == pytest.approx(611 / (30 * KMH), abs=0.01)
    # It promises no more than 37 km/h allows, which at 30 km/h is 39.8 s. Renewals and the radio add some.
    assert 39.8 < warned_s(day(slow)) < 52


def test_a_stop_inside_the_approach_defers_the_warning():
    assert warned_s(day(STOPPING, adaptive=False)) > 150
    assert 32.25 <= warned_s(day(STOPPING)) < 50


@pytest.mark.parametrize("lack", ["terminal", "position", "link"])
def test_no_terminal_no_position_or_no_link_means_the_fixed_point(lack):
    world = World(day(STOPPING, events=Events(unequipped=frozenset("1" * (lack == "terminal")))))
    unit = run_to(world, 500)

    if lack == "position":
        unit.cab.receiver.blind_until_s = SIX + 480
    elif lack == "link":
        world.radio.silent_until_s["unit-1"] = SIX + 200
    run_to(world, 1_670)

    assert world.fleet.sites.named["P1"].warnings_s[0][1] == math.inf
    assert not finish(world).too_soon


def test_a_driver_who_runs_through_his_stop_is_held_to_the_promise():
    world = World(day(STOPPING))
    run_to(world, 500).driver.provoke(Lapse.MISSES_STOP)
    world.fleet.units["unit-1"].driver.running.overshoot_m = 400

    assert finish(world).warned_s >= 32.25
    assert world.fleet.logs["1"].emergency_brakes == 1


def test_the_checker_finds_a_promise_that_nothing_holds_the_train_to(monkeypatch):
    monkeypatch.setattr(LevelCrossings, "_hold", lambda *_: False)
    world = World(day(STOPPING))
    run_to(world, 500).driver.provoke(Lapse.MISSES_STOP)
    world.fleet.units["unit-1"].driver.running.overshoot_m = 400

    assert finish(world).too_soon


def test_a_train_that_loses_its_position_under_a_promise_to_stop_is_braked():
    world = World(day(STOPPING))
    unit = run_to(world, 1_800)

    unit.cab.receiver.blind_until_s = math.inf
    world.advance(world.now_s + 5)

    assert unit.cab.terminal.brake is Brake.LEVEL_CROSSING
    assert not finish(world).too_soon


@pytest.mark.parametrize("level", [Level.D3, Level.RB0, Level.RB1])
def test_a_dark_crossing_is_passed_at_10_kmh_from_60_m_before_it(level):
    line, outage = (
        line_of(*PLACES, level_crossings=(lights(2.2, critical_s=240),)),
        Outage("P1", 0, SIX + 900),
    )
    world = World(
        day((train(line, "1", "A 6:00", "B 6:10"),), line, level=level, events=Events(outages=(outage,)))
    )

    assert run_to(world, 2_140).body.speed_mps == pytest.approx(10 * KMH)
    passage = finish(world)
    assert (passage.warned_s, passage.speed_mps) == (0, pytest.approx(10 * KMH))


def test_a_crossing_that_fails_after_the_permission_is_supervised_and_journalled():
    world = World(day(THROUGH))
    unit = run_to(world, 1_000)

    world.fleet.sites.fail(world.fleet.sites.named["P1"], world.now_s, math.inf)
    run_to(world, 1_700).driver.provoke(Lapse.SPEEDS)

    assert finish(world).speed_mps <= 10 * KMH + 1e-9
    assert unit.driver.log.emergency_brakes == 1
    centre = world.office.centre
    assert CrossingChanged("P1", CrossingState.FAULTY) in [each.record for each in centre.logbook.recent]
    assert ("P1", Alarm.LEVEL_CROSSING) in [
        (each.train, each.alarm) for each in centre.alarms.standing.values()
    ]


def test_a_crossing_that_has_not_answered_for_this_train_is_silent_though_its_link_is_up():
    world = World(day(THROUGH))
    world.advance(world.now_s + 20)
    world.radio.silent_until_s["P1"] = math.inf
    unit = world.fleet.units["unit-1"]
    while unit.cab.permission is None or unit.cab.permission.at_rest:
        world.advance(world.now_s + 1)

    assert [each.name for each in unit.cab.cautions] == ["P1"]
    assert finish(world).speed_mps == pytest.approx(10 * KMH)


def test_a_driver_who_leaves_a_dopravna_inside_the_approach_calls_for_the_warning_and_waits():
    line = line_of(*PLACES, level_crossings=(lights(0.12),))

    assert 32.25 <= warned_s(day((train(line, "1", "A 6:00", "B 6:10"),), line)) < 50


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_with_all_faults_no_train_comes_too_soon(seed):
    line = line_of(*PLACES, level_crossings=tuple(lights(km, f"P{km}") for km in (0.3, 1.8, 2.2, 3.9, 5.5)))
    trains = [
        train(line, f"{hour}{number}", *(call.format(hour) for call in calls))
        for hour in range(6, 9)
        for number, calls in enumerate(
            (
                ("A {}:00", "H {0}:03 {0}:04", "B {0}:08 {0}:10", "C {}:15"),
                ("C {}:03", "B {0}:08 {0}:10", "H {0}:13 {0}:14", "A {}:18"),
            )
        )
    ]

    outcome = simulate(day(tuple(trains), line, seed=seed, faults=ALL_FAULTS))

    assert (outcome.went_well, len(outcome.passages), outcome.figures()["short_warnings"]) == (True, 30, 0)


async def test_both_screens_show_a_faulty_crossing():
    world = World(day(THROUGH, events=Events(outages=(Outage("P1", SIX - 60, SIX + 900),))))
    terminal = run_to(world, 1_000).cab.terminal

    class Panel:
        line = LINE

        def display(self):
            return display_of(terminal, "unit-1", None, None)

    async def idle():
        pass

    async with watching(CabApp(Panel(), idle)) as cab:
        assert "Crossing P1, in 1.1 km: faulty · 10 km/h" in await cab.text()
    assert "═X═" in Schematic(LINE, world.office.desk.view(world.now_s), 160).text().plain


def test_the_road_is_closed_from_each_warning_until_10_s_after_it():
    fixed, adaptive = {"P1": [(0, 90), (95, 190)]}, {"P1": [(100, 190)]}

    _, total = compare_day(fixed, adaptive, {"P1": 360}, 2_000, 0)

    assert [each.mean for each in total["closed_s"]] == [200, 100, 100]
    # A car each 10 s waits for half of the closure: 20 × 100 s, and 10 × 50 s.
    assert [each.mean for each in total["cars_stopped"]] == pytest.approx([20, 10, 10], rel=0.03)
    assert [each.mean for each in total["waiting_s"]] == pytest.approx([2_000, 500, 1_500], rel=0.03)


def test_road_day_compares_both_ways_and_refuses_a_line_without_protection(radioblock, tmp_path):
    save_line(LINE, tmp_path / "line.toml")
    (tmp_path / "day.csv").write_text(
        "train,station,arrival,departure\n1,A,,6:00\n1,H,6:03,6:05\n1,B,6:10,\n"
    )

    ran = radioblock("road-day", "line.toml", "--timetable", "day.csv", "--plot", "road.svg", "--json")

    assert (ran.json["passages"], ran.json["short_warnings"]) == (1, 0)
    assert ran.json["total"]["closed_s"]["saved"]["mean"] > 100
    assert "P1" in (tmp_path / "road.svg").read_text()
    refused = radioblock("road-day", "olbramovice-sedlcany")
    assert (refused.status, "no level crossing has a protection" in refused.err) == (2, True)
