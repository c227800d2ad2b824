from functools import partial
from pathlib import Path

import pytest

from benchmarks.deadlocks import on_one_line
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.search.costs import weighted_delay_s
from dispatching.search.optimal import optimum
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day
from intervals.commands.inputs import PracticeOptions, load_plan
from tests.intervals.plans import plan_of
from tests.intervals.test_forecast import TEN_MINUTES
from tests.sketches import DATA, needs_real_data

CROSSING = ("u: C 8:00, D 8:10 8:11, E 8:21", "d: E 8:00, D 8:10 8:11, C 8:21")


def delay_min(routing, late_min):
    network = Network(plan_of(*CROSSING, own_times_min=TEN_MINUTES))
    return (
        weighted_delay_s(run_day(network, lambda train: 60 * late_min * (train == "d"), routing).passed) / 60
    )


def test_each_way_of_dispatching_costs_what_it_does_by_hand():
    # d is ready at 8:11. Waiting for it makes u 10.7 minutes late, and d is as late. If u goes at 8:11,
    # d leaves 0.7 minutes after 8:21 and is 21.4 late: the same. At 8:15 the move wins by 8 minutes.
    assert [
        delay_min(each, 15) for each in (Routing.PLANNED, Routing.AUTO, Routing.OPTIMAL)
    ] == pytest.approx([29.4, 21.4, 21.4], abs=0.05)
    assert [delay_min(each, 5) for each in Routing] == pytest.approx([9.4] * 4, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_no_dispatcher_beats_the_optimum(seed):
    plan = load_plan("olbramovice-sedlcany", None, None, PracticeOptions(None, "rb1"), None)
    network = Network(type(plan)(plan.line, plan.timetable[:8], plan.practice))
    delay_s = partial(starting_delay_s, seed, mean_s=600)
    days = [run_day(network, delay_s, each) for each in (Routing.FIRST_COME, Routing.PLANNED, Routing.AUTO)]

    best = optimum(network, delay_s, days[0])

    assert weighted_delay_s(best.day.passed) == pytest.approx(best.bound_s, abs=8)
    assert 0 < best.bound_s <= min(weighted_delay_s(day.passed) for day in days)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.long
def test_no_deadlock_under_heavy_delay_on_a_random_line(seed):
    counts = on_one_line(seed)

    assert (counts["arrived"], counts["deadlocks"]) == (counts["trains"], 0)


@pytest.mark.parametrize("level", ["rb1", "d3"])
@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("cicenice-volary", ()),
        ("olbramovice-sedlcany", ()),
        pytest.param(
            "olbramovice-sedlcany",
            (DATA / "timetables/olbramovice-sedlcany", "2026-03-11"),
            marks=needs_real_data,
        ),
    ],
)
def test_a_clean_timetable_runs_as_planned_without_delays(name, day, level):
    network = Network(load_plan(name, *(day or (None, None)), PracticeOptions(None, level), None))

    ran = run_day(network, lambda _: 0, Routing.AUTO)

    assert (weighted_delay_s(ran.passed), ran.penalty_s, ran.stuck) == (0, 0, [])


@pytest.mark.long
def test_auto_is_the_default_and_beats_first_come(radioblock):
    day = ("forecast", "cicenice-volary", "--delay", 10, "--days", 10, "--json")

    default, auto, first_come = (
        radioblock(*day, *more).json for more in ((), ("--routing=auto",), ("--routing=first-come",))
    )

    assert default == auto
    assert auto["weighted_delay_s"] < first_come["weighted_delay_s"]


def test_connections_and_kinds_are_read_and_written_again(radioblock):
    header = "train,station,arrival,departure,track,kind,variant,waits_for,wait_min\n"
    rows = "1,Olbramovice,,06:00,,express,,,\n1,Štětkovice,06:17,,,,3,,\n"
    rows += "2,Štětkovice,,06:20,,,,1,7.5\n2,Sedlčany,06:33,,,,,,\n"
    Path("t.csv").write_text(header + rows)
    Path("bad.csv").write_text(header + rows.replace(",1,7.5", ",8,"))
    command = ("timetable", "import", "--line", "olbramovice-sedlcany", "-o", "out.csv")

    assert "bad.csv, row 4: waits_for must name" in radioblock(*command, "bad.csv").err
    radioblock(*command, "t.csv")
    assert Path("out.csv").read_text() == header + rows
