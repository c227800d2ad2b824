import gc
from dataclasses import replace

import pytest

from dispatching.forecast.day import Day
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from radioblock.line.file import line_path, load_line
from radioblock.radio.messages import Level
from radioblock.timetable.made_up import made_up
from radioblock.units import parse_time
from sim.commands.scenario import load_scenario
from sim.day.running import World, simulate
from tests.intervals.plans import LINE, plan_of
from tests.sim.test_day import random_day

TEN_MINUTES = {
    (one, other, None): 10 for pair in ("AB", "BC", "CD", "DE") for one, other in (pair, pair[::-1])
}


def run(*trains, **delays_min):
    plan = plan_of(*trains, own_times_min=TEN_MINUTES)
    day = Day(Network(plan), lambda train: 60 * delays_min.get(train, 0)).run_all()
    return day, {(hop.train.number, hop.end.name): passed.arrived_s for hop, passed in day.passed.items()}


def test_a_late_train_passes_its_delay_on_at_a_crossing():
    day, arrived_s = run("u: C 8:00, D 8:10 8:12, E 8:22", "d: E 8:01, D 8:11 8:12, C 8:22", d=5)

    # d is in at 8:16, and IK2 is 0.7 minutes.
    assert arrived_s["u", "E"] == parse_time("8:26:42")
    assert [
        (each.place.name, each.hop.train.number, each.other.train.number, each.cause, each.seconds)
        for each in day.waits
    ] == [("D", "u", "d", "crossing", 282)]


def test_at_hand_points_the_second_train_is_let_in_after_ipv():
    _, arrived_s = run("u: A 8:00, B/2 8:10 8:15, C 8:25", "d: C 8:03, B/1 8:13 8:14, A 8:24", u=2)

    # Steps 1, 4, 6 and 8 take 2 minutes and the reaction 0.2. Then 272.5 m at 40 km/h take 24.5 s, and
    # starting and stopping 7.1 and 10.6 s.
    assert arrived_s["d", "B"] - arrived_s["u", "B"] == pytest.approx(132 + 42.2, abs=1)


def test_a_crossing_moves_when_the_other_train_is_very_late():
    _, arrived_s = run("u: C 8:00, D 8:10 8:12, E 8:22", "d: E 8:01, D 8:11 8:12, C 8:22", d=30)

    assert (arrived_s["u", "E"], arrived_s["d", "C"]) == (parse_time("8:22"), parse_time("8:51:42"))


def test_a_late_unit_makes_its_next_train_late():
    day, arrived_s = run("u: D 8:00, E 8:10", "d: E 8:15, D 8:25", u=10)

    assert (arrived_s["d", "D"], day.waits[0].cause) == (parse_time("8:33"), "unit")


def test_a_train_waits_outside_a_stretch_without_a_loop():
    _, arrived_s = run("u: B 8:00, C 8:10, D 8:20", "d: D 8:05, C 8:15, B 8:25")

    assert arrived_s["d", "C"] > arrived_s["u", "D"] + 600


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long
def test_every_train_arrives_on_an_awkward_line(seed):
    scenario = random_day(seed)
    practice = Practice(reporting=Reporting.RADIO if seed % 2 else Reporting.TERMINAL)

    day = Day(Network(Plan(scenario.line, scenario.timetable, practice)), scenario.starting_delay_s).run_all()

    assert (day.stuck, sum(hop.ends for hop in day.passed)) == ([], len(scenario.timetable))


@pytest.mark.parametrize(("name", "level"), [("cicenice-volary", "rb1"), ("olbramovice-sedlcany", "d3")])
@pytest.mark.long
def test_the_forecast_agrees_with_the_simulator_on_the_same_delays(radioblock, name, level):
    day = (name, "--delay", 10, "--seed", 1, "--level", level, "--routing", "first-come", "--json")

    simulated = radioblock("sim", *day, "--no-signatures").json["runs"]
    forecast = radioblock("forecast", *day, "--days", 1).json["runs"]

    agree = [
        abs(one["arrived_s"] - other["arrived_s"]) <= 60
        for one, other in zip(simulated, forecast, strict=True)
    ]
    assert max(each["delay_s"] for each in simulated) > 600
    assert sum(agree) >= 0.95 * len(agree)


def test_a_lone_train_without_slack_is_as_late_as_its_delays_are(radioblock, tmp_path):
    (tmp_path / "t.csv").write_text("train,station,arrival,departure\n1,Sedlčany,,6:00\n1,Štětkovice,6:10,\n")
    (tmp_path / "s.toml").write_text(
        'format = 1\n[[running_time]]\nfrom = "Sedlčany"\nto = "Štětkovice"\nminutes = 10'
    )
    day = ("olbramovice-sedlcany", "--timetable", "t.csv", "--settings", "s.toml", "--delay", 5)

    result = radioblock("forecast", *day, "--days", 4000, "--json").json

    assert (result["days"], result["trains"], result["deadlocks"]) == (4000, 1, 0)
    assert result["mean_delay_s"] == pytest.approx(300, rel=0.05)
    assert result["on_time_share"] == pytest.approx(0.632, abs=0.025)  # 1 - 1/e


@pytest.mark.parametrize("option", ["--days=0", "--days=1,5", "--days=9999999", "--delay=-1", "--level=rb9"])
def test_a_wrong_option_is_refused_by_name(radioblock, option):
    ran = radioblock("forecast", "cicenice-volary", option)

    assert (ran.status, ran.err.split(":")[0]) == (2, option.split("=")[0])


@pytest.mark.parametrize("level", [Level.RB1, Level.D3])
@pytest.mark.long
def test_the_centre_foresees_the_arrivals_of_the_trains_under_way(level):
    whole = load_scenario("cicenice-volary", None, None)
    late = replace(whole.events, delays_s={"19003": 420, "19030": 300})
    scenario = replace(whole, timetable=whole.timetable[:6], events=late, level=level, signatures=False)
    arrived_s = {log.train.number: log.arrived_s for log in simulate(scenario).logs}
    world = World(scenario)
    world.advance(parse_time("7:27"))

    day = world.office.desk.outlook.day(world.now_s)
    day.run()

    foreseen_s = {hop.train.number: passed.arrived_s for hop, passed in day.passed.items() if hop.ends}
    assert foreseen_s == {
        number: pytest.approx(arrived_s[number], abs=75) for number in arrived_s if number != "19001"
    }


def test_each_train_has_its_own_delay():
    assert len({starting_delay_s(0, name, 600) for name in LINE.places}) == 5


def test_a_network_is_freed_without_the_garbage_collector():
    # A live centre freezes each day's network, so a cycle in it would be kept for ever.
    line = load_line(line_path("olbramovice-sedlcany"))
    plan = Plan(line, made_up(line, 7200), Practice())
    gc.collect()
    gc.disable()
    try:
        assert Day(Network(plan), lambda _: 0).run_all().passed
        assert gc.collect() == 0
    finally:
        gc.enable()
