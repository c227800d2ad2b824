"""Simulated receivers that reach past what the locator assumes."""

import json
import random

import pytest

from radioblock.errors import InputError
from sim.accidents.file import load_accident
from sim.day.running import World, simulate
from sim.scenario.logged_errors import logged_errors
from sim.scenario.model import ALL_FAULTS, Fault
from sim.world import sky
from tests.sim.test_level_crossings import THROUGH, day, run_to
from tests.terminal.test_locate import START, north, ride, table

OUT_AND_BACK = """
format = 1
name = "Out and back"
cause = "none"
places = [{name = "Alder", km = 0}, {name = "Birch", km = 4}]
timetable = '''
train,station,arrival,departure,vehicle
1,Alder,,6:00,two-car
1,Birch,6:07,
2,Birch,,6:20,two-car
2,Alder,6:27,
'''
"""


@pytest.fixture
def scenario(tmp_path):
    def load(events, level="rb1", first=""):
        (tmp_path / "day.toml").write_text(first + OUT_AND_BACK + events)
        return load_accident(str(tmp_path / "day.toml")).at(level)

    return load


@pytest.fixture
def log(tmp_path):
    """North for 300 s. From 20 s it strays east at 1 m/s, to 100 m. It is silent from 200 s to 230."""
    points = [
        (time, lon + min(max(second - 20, 0), 100) / 73_170, lat)
        for second, (time, lon, lat) in enumerate(ride(300, start=START))
        if not 200 <= second < 230
    ]
    (tmp_path / "run.csv").write_text(table(points))
    (tmp_path / "path.geojson").write_text(
        json.dumps({"type": "LineString", "coordinates": [north(0), north(6000)]})
    )
    return tmp_path / "run.csv", tmp_path / "path.geojson"


@pytest.mark.parametrize("level", ["rb1", "rb2"])
def test_a_driver_who_overshoots_with_the_antenna_at_the_rear_is_stopped_on_his_track(scenario, level):
    late = '[[mistake]]\ntrain = "2"\nplace = "Birch"\nkind = "misses-stop"\n'

    figures = simulate(scenario(late, level, first='one_antenna = ["1"]')).figures()

    assert [figures[key] for key in ("arrived", "emergency_brakes", "unprotected_s", "doubts")] == [
        2,
        1,
        0,
        0,
    ]
    assert figures["wrong_positions"] == figures["early_releases"] == 0


@pytest.mark.parametrize("level", ["rb1", "rb2"])
@pytest.mark.parametrize("m_per_s", [-0.2, 0.2])
def test_a_slow_drift_releases_nothing_early(scenario, level, m_per_s):
    figures = simulate(
        scenario(f'[[drift]]\ntrain = "1"\nstart = "6:00"\nm_per_s = {m_per_s}\n', level)
    ).figures()

    assert [figures[key] for key in ("arrived", "wrong_positions", "early_releases", "unprotected_s")] == [
        2,
        0,
        0,
        0,
    ]


def test_a_logs_errors_are_its_offsets_from_the_course_and_its_gaps(log):
    across, along = (logged_errors(*log, along=each) for each in (False, True))

    assert (across[70].off_m, along[70].along_m) == pytest.approx((50, 50), abs=0.2)
    assert [at for at, each in enumerate(across) if each.is_silent] == list(range(202, 230))


def test_a_train_repeats_them_and_its_terminal_is_not_misled(scenario, log):
    events = '[[gnss_log]]\ntrain = "1"\nstart = "6:01"\nlog = "run.csv"\ncourse = "path.geojson"\n'

    clean, repeated = (simulate(scenario(each)).positioning for each in ("", events))

    assert (repeated.wrong, repeated.seconds - repeated.trusted > 150 > clean.seconds - clean.trusted) == (
        0,
        True,
    )


def test_a_missing_log_is_named(scenario):
    with pytest.raises(InputError, match=r"nowhere\.csv"):
        scenario('[[gnss_log]]\ntrain = "1"\nstart = "6:01"\nlog = "x.csv"\ncourse = "nowhere.csv"\n')


def test_the_edge_has_drifts_from_2_cm_a_second_and_false_fixes_of_20_minutes():
    chance = random.Random(0)
    rates_mps = [abs(list(sky.sliding(chance))[1].along_m) for _ in range(300)]
    lengths_s = [len(list(sky.displaced(chance))) for _ in range(300)]

    assert (min(rates_mps) < 0.022, max(rates_mps) > 1.8, max(lengths_s) > 1_150) == (True, True, True)
    assert Fault.GNSS_EDGE not in ALL_FAULTS


def test_a_level_crossing_shows_up_fixes_that_have_lagged_since_an_outage():
    world = World(day(THROUGH))
    run_to(world, 300)
    cab = world.fleet.units["unit-1"].cab
    cab.receiver.replay([sky.Stray(along_m=-150.0)] * 900)
    cab.receiver.blind_until_s = world.now_s + 70
    run_to(world, 2_150)
    assert cab.terminal.position.high_m < 2_050

    run_to(world, 2_400)

    assert cab.terminal.position is None
