"""A ══════ H ══╪═══ B: all the lamps of P1, at 2,200 m, fail while a railcar comes at 60 km/h (16.7 m/s).

The news takes 2 s and the brake 2 s more, which is 67 m. At 0.9 m/s² it is down to 10 km/h after another
150 m, so from 217 m there is no excuse. By voice, at 0.7 m/s² and with one hop less, that is 243 m.
"""

import math

import pytest

from centre.console.notices import _pending
from level_crossings.controller import Controller
from radioblock.line.file import save_line
from radioblock.radio.messages import Alarm, Level
from radioblock.units import KMH
from sim.campaign.days import Plan
from sim.day.running import World
from sim.scenario.events import Events, Outage
from sim.scenario.model import Fault
from terminal.supervision.level_crossings import LevelCrossings
from tests.sim.test_level_crossings import LINE, SIX, THROUGH, day, finish, run_to


def goes_dark(before_m, level=Level.RB1, for_s=math.inf, silent=None):
    """The lamps fail in the first second in which the train is nearer than `before_m`."""
    world = World(day(THROUGH, level=level))
    run_to(world, 2_200 - before_m - 60 * KMH)
    sites = world.fleet.sites
    sites.fail(sites.named["P1"], world.now_s, world.now_s + 1 + for_s, dark=True)
    if silent:
        world.radio.silent_until_s[silent] = world.now_s + 60
    return world


def verdict(world):
    passage = finish(world)
    return "short" if passage.too_soon else "unavoidable" if passage.unavoidable else "held"


@pytest.mark.parametrize("level", [Level.D3, Level.RB0, Level.RB1, Level.RB2])
@pytest.mark.parametrize("before_m", [1_500, 500, 270])
def test_a_train_that_can_still_slow_down_passes_dark_lamps_at_10_kmh(level, before_m):
    passage = finish(goes_dark(before_m, level))

    assert passage.warned_s == 0
    assert passage.speed_mps <= 10 * KMH + 1e-9


@pytest.mark.parametrize(("before_m", "brakes"), [(700, 0), (270, 1)])
def test_the_terminal_brakes_at_once_only_if_that_is_what_it_takes(before_m, brakes):
    world = goes_dark(before_m)

    assert (verdict(world), world.fleet.logs["1"].emergency_brakes) == ("held", brakes)


@pytest.mark.parametrize("level", [Level.D3, Level.RB1])
def test_a_train_that_is_too_near_is_braked_all_the_same_and_counted_apart(level):
    world = goes_dark(150, level)

    assert verdict(world) == "unavoidable"
    # From 133 m at the least, 66 m of braking at 0.9 m/s² leave 45.4 km/h, and 83 m at 0.7 leave 45.8.
    assert 10 * KMH < finish(world).speed_mps < 46 * KMH


@pytest.mark.parametrize("before_m", [1_500, 150])
def test_a_controller_that_does_not_prove_its_lamps_has_no_excuse(monkeypatch, before_m):
    handle = Controller.handle

    def blind(self, event, now_s):
        handle(self, event._replace(lamps_proved=True) if isinstance(event, tuple) else event, now_s)

    monkeypatch.setattr(Controller, "handle", blind)
    world = goes_dark(before_m)

    assert (verdict(world), finish(world).speed_mps) == ("short", pytest.approx(60 * KMH))


@pytest.mark.parametrize("silent", ["P1", "unit-1"])
def test_a_train_that_the_radio_cannot_reach_in_time_is_counted_apart(silent):
    assert verdict(goes_dark(400, silent=silent)) == "unavoidable"


def test_a_cab_without_radio_slows_down_once_its_link_has_timed_out():
    assert verdict(goes_dark(800, silent="unit-1")) == "held"


def test_a_lost_radio_is_no_excuse_beyond_the_links_timeout(monkeypatch):
    monkeypatch.setattr(LevelCrossings, "lose_link", lambda self: None)

    assert verdict(goes_dark(800, silent="unit-1")) == "short"


def test_lamps_that_were_out_for_a_moment_do_not_let_the_train_speed_up_again():
    passage = finish(goes_dark(500, for_s=2))

    assert passage.warned_s >= 32.25


def test_the_dispatcher_is_alarmed_and_told_which_train_to_call():
    world = goes_dark(1_000, Level.D3)
    world.advance(world.now_s + 2)

    assert "Tell 1: 10 km/h at P1" in _pending(world.office.desk.view(world.now_s))
    assert [each.alarm for each in world.office.centre.alarms.standing.values()] == [Alarm.LEVEL_CROSSING]


def test_some_random_faults_are_dark_and_some_are_not():
    worlds = (World(day(THROUGH, seed=seed, faults=frozenset({Fault.CROSSING}))) for seed in range(10))

    assert {each.dark for world in worlds for each in world.fleet.sites.named["P1"].outages} == {True, False}


def test_an_unavoidable_short_warning_is_reported_and_fails_no_day(radioblock, tmp_path):
    dark_s = round(finish(World(day(THROUGH))).time_s) - 6
    minutes, seconds = divmod(dark_s - SIX, 60)
    save_line(LINE, tmp_path / "line.toml")
    (tmp_path / "day.csv").write_text("train,station,arrival,departure\n1,A,,6:00\n1,B,6:10,\n")
    (tmp_path / "dark.toml").write_text(
        'format = 1\n[[outage]]\ncrossing = "P1"\ndark = true\n'
        f'start = "6:{minutes:02}:{seconds:02}"\nend = "7:00"\n'
    )
    command = "sim", "line.toml", "--timetable", "day.csv", "--events", "dark.toml"

    figures = radioblock(*command, "--json").json
    campaign_day = Plan.of(
        day(THROUGH, events=Events(outages=(Outage("P1", dark_s, math.inf, True),))), [Level.RB1]
    ).run(0)

    assert (figures["short_warnings"], figures["unavoidable_short_warnings"]) == (0, 1)
    assert "the lamps of P1 failed too late to slow train 1" in radioblock(*command).out
    assert (campaign_day.failed, campaign_day.counts["unavoidable_short_warnings"]) == (False, 1)
