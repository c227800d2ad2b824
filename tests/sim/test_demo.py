import re
from dataclasses import replace

import pytest

from radioblock.radio.messages import Alarm
from radioblock.units import parse_time
from sim.commands.scenario import load_scenario
from sim.training.demo.app import DemoApp
from sim.training.demo.stage import Mishap, Stage
from tests.centre.office import watching
from tests.sim.test_command import SHUTTLE


@pytest.fixture
def stage():
    staged = Stage(load_scenario("cicenice-volary", None, None), speed=1)
    staged.paused = True
    return staged


def play(stage, seconds):
    stage.paused, stage.speed = False, 1
    for _ in range(seconds):
        stage.play(1)
    stage.paused = True


@pytest.mark.long
def test_it_opens_on_moving_trains(stage):
    assert sum(unit.body.speed_mps > 0 for unit in stage.units()) >= 2


@pytest.mark.parametrize(
    ("mishap", "alarm"),
    [
        (Mishap.LEAVES, Alarm.NO_PERMISSION),
        (Mishap.SPEEDS, Alarm.INTERVENTION),
        (Mishap.MISSES_STOP, Alarm.INTERVENTION),
        (Mishap.GNSS, Alarm.POSITION_LOST),
        (Mishap.RADIO, Alarm.LINK_LOST),
        (Mishap.PARTS, Alarm.INTEGRITY_LOST),
    ],
)
@pytest.mark.long
def test_the_system_answers_each_fault_and_the_train_still_arrives(stage, mishap, alarm):
    stage.provoke(stage.unit_of("19031"), mishap)
    play(stage, 3000)

    alarms = {each.alarm for each in stage.world.office.centre.alarms.standing.values()}
    assert alarms == {alarm, *[Alarm.IN_DOUBT] * (mishap is Mishap.PARTS)}
    assert stage.world.fleet.logs["19031"].arrived_s


@pytest.mark.long
def test_a_parting_leaves_the_rear_behind_until_it_is_fetched(stage):
    unit = stage.unit_of("19031")
    stage.provoke(unit, Mishap.PARTS)
    play(stage, 40)

    (rear,) = stage.world.fleet.railway.loose
    assert (unit.body.length_m, rear.body.length_m, rear.body.speed_mps) == (12.5, 12.5, 0)
    assert rear.body.front_m < unit.body.front_m - 12.5 - 1
    play(stage, 900)
    assert (unit.body.length_m, rear.body.on_line) == (pytest.approx(25), False)


@pytest.mark.long
async def test_riding_pacing_provoking_and_taking_over(stage):
    async with watching(DemoApp(stage)) as screen:
        await screen.press("plus", "plus", "minus", "v")
        assert (stage.speed, "Train 19000" in await screen.text()) == (2, True)
        await screen.press("v", "f", "4")
        play(stage, 10)
        assert "GNSS ✗ no fix" in await screen.text()

        await screen.press("escape", "c")
        play(stage, 600)
        waiting = len(stage.world.office.centre.waiting)
        await screen.text()
        await screen.press("g")
        assert len(stage.world.office.centre.waiting) == waiting - 1 > 0

        await screen.press("c", "1")
        play(stage, 2)
        assert len(stage.world.office.centre.waiting) < waiting - 1
        await screen.press("space")
        assert not stage.paused


def test_without_a_terminal_it_prints_a_day(radioblock, tmp_path):
    (tmp_path / "t.csv").write_text(SHUTTLE)

    ran = radioblock("demo", "--line", "olbramovice-sedlcany", "--timetable", "t.csv")

    assert (ran.status, "Arrived: 1 of 1." in ran.out) == (0, True)


@pytest.mark.long
async def test_the_console_draws_the_train_graph_with_the_delay_that_is_forecast():
    whole = load_scenario("cicenice-volary", None, None)
    late = replace(whole.events, delays_s={"19030": 600})
    stage = Stage(replace(whole, events=late, signatures=False), speed=1)
    stage.play(parse_time("7:25") - stage.world.now_s)
    stage.paused = True

    async with (app := DemoApp(stage)).run_test(size=(120, 30)) as pilot:
        await pilot.press("m")
        await pilot.pause(0.2)
        picture = app.screen.query_one("Picture").render().plain

    stage.world.advance(parse_time("8:30"))
    shown_min = int(re.search(r"19030 \+(\d+)", picture)[1])
    assert abs(shown_min - stage.world.fleet.logs["19030"].delay_s / 60) < 1.5
    assert ("19002" in picture, "19002 +" in picture, "Bavorov" in picture) == (True, False, True)
