"""A ══════ B ══════ C, 3 km apart. At B the points lead trains from A to track 1, and from C to track 2.

To throw them a crew stands for 0.15 + 0.1 + 0.4 minutes, which is 39 s. With braking from 40 km/h and
starting again, the train loses a little under a minute.
"""

import pytest
from msgspec import structs

from dispatching.forecast.network import Network
from dispatching.practice import Reporting
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day
from intervals.capacity import limiting_stretch
from intervals.check import check
from intervals.check.usage import Usage
from intervals.exports.running_times import records
from intervals.upgrades import Upgrade, Work, upgraded
from radioblock.line.spec import Points
from radioblock.movement.vehicles import RAILCAR
from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Scenario
from tests.intervals.plans import plan_of
from tests.sketches import dopravna, line_of


def with_b(**changes):
    return line_of(dopravna("A", 0), dopravna("B", 3, **changes), dopravna("C", 6))


ASSUMED, SURVEYED = with_b(), with_b(assumed=())
A_STOP_TO_THROW = pytest.approx(55, abs=10)
OVERTAKING = ("1: A 8:00, B 8:04 8:14, C 8:18", "3: A 8:05, B 8:09 8:09:30, C 8:13:30")


def planned(*trains, line=SURVEYED):
    return plan_of(*trains, line=line, reporting=Reporting.TERMINAL)


def lost_s(plan):
    """By train, as the check counts it."""
    usage = Usage(plan)
    return {train.number: sum(each for _, each in usage.points_s(train)) for train in plan.timetable}


def forecast(plan, routing=Routing.AUTO):
    network = Network(plan)
    passed = run_day(network, lambda train: 0.0, routing).passed
    return {
        (hop.train.number, hop.end.name): (network.track_name(run.track), run.arrived_s)
        for hop, run in passed.items()
    }


def simulated(plan, routing=Routing.AUTO):
    outcome = simulate(Scenario(plan.line, plan.timetable, Level.RB1, signatures=False, routing=routing))
    assert (outcome.went_well, outcome.figures()["emergency_brakes"]) == (True, 0)
    return {
        (log.train.number, visit.place.name): (visit.track, visit.arrived_s)
        for log in outcome.logs
        for visit in log.visits[1:]
    }


def test_the_second_train_from_one_side_works_the_points_though_no_track_is_planned():
    plan = planned(*OVERTAKING)

    assert lost_s(plan) == {"1": 0, "3": A_STOP_TO_THROW}
    assert [(each.kind, each.trains, each.where) for each in check(plan) if each.kind == "running-time"] == [
        ("running-time", ("3",), "A–B")
    ]


def test_a_crossing_needs_no_work_and_nobody_is_let_in_against_the_points():
    crossing = ("1: A 8:00, B{} 8:04 8:08, C 8:12", "2: C 8:02, B{} 8:06 8:08, A 8:12")

    assert lost_s(planned(*(each.format("") for each in crossing))) == {"1": 0, "2": 0}
    assert lost_s(planned(crossing[0].format("/2"), crossing[1].format("/1"))) == {
        "1": A_STOP_TO_THROW,
        "2": A_STOP_TO_THROW,
    }


def test_a_unit_that_waits_for_its_next_train_keeps_the_track_that_the_points_lead_to():
    plan = planned("1: A 8:00, B 8:04", "2: B 8:20, A 8:24", "3: A 8:08, B 8:12 8:13, C 8:17")

    assert lost_s(plan) == {"1": 0, "2": 0, "3": A_STOP_TO_THROW}


@pytest.mark.parametrize(("line", "track"), [(SURVEYED, "2"), (ASSUMED, "1")])
def test_a_track_planned_against_the_points_is_taken_unless_their_position_is_assumed(line, track):
    plan = planned("1: A 8:00, B/2 8:05 8:06, C 8:10", line=line)

    assert (forecast(plan)["1", "B"][0], simulated(plan)["1", "B"][0]) == (track, track)
    assert lost_s(plan)["1"] == (A_STOP_TO_THROW if track == "2" else 0)


def test_a_planned_overtaking_keeps_its_tracks_where_the_position_is_assumed():
    plan = planned(OVERTAKING[0].replace("B", "B/2"), OVERTAKING[1], line=ASSUMED)

    assert lost_s(plan) == {"1": A_STOP_TO_THROW, "3": 0}


@pytest.mark.parametrize("routing", [Routing.FIRST_COME, Routing.AUTO])
def test_the_forecast_and_the_simulator_agree_on_an_overtaking(routing):
    plan = planned(*OVERTAKING)

    expected, ran = forecast(plan, routing), simulated(plan, routing)

    assert {ran["1", "B"][0], ran["3", "B"][0]} == {"1", "2"}
    assert expected == {key: (track, pytest.approx(at_s, abs=20)) for key, (track, at_s) in ran.items()}


@pytest.mark.parametrize("routing", [Routing.FIRST_COME, Routing.OPTIMAL])
def test_a_train_that_was_to_run_through_stops_twice_for_the_points(routing):
    #  Track 1 at B is too short for it, so it cannot go where the points lead.
    through = "1: A 8:00, C 8:06"
    plan, plain = planned(through, line=with_b(lengths=(50, 200))), planned(through)

    simulated_s = simulated(plan)["1", "C"][1] - simulated(plain)["1", "C"][1]
    forecast_s = forecast(plan, routing)["1", "C"][1] - forecast(plain, routing)["1", "C"][1]

    assert lost_s(plan)["1"] == pytest.approx(55 + 18, abs=10)
    assert (forecast_s, simulated_s) == (pytest.approx(lost_s(plan)["1"], abs=15),) * 2


def test_routing_lets_a_following_train_run_up_to_the_board_so_that_it_need_not_work_the_points():
    #  3 is granted while 1 still stands on track 1 at B. It is gone long before 3 comes.
    plan = planned("1: A 8:00, B 8:04 8:05:30, C 8:10", "3: A 8:05, B 8:09 8:10:30, C 8:15")

    assert (forecast(plan)["3", "B"][0], simulated(plan)["3", "B"][0], lost_s(plan)["3"]) == ("1", "1", 0)


def test_a_train_starts_from_the_track_that_opposing_trains_are_not_led_to():
    plan = planned("1: A 8:00, B 8:04 8:05, C 8:09", "2: B 8:05, A 8:09")

    assert (forecast(plan)["1", "B"][0], simulated(plan)["1", "B"][0], lost_s(plan)["1"]) == ("1", "1", 0)


def test_running_times_give_the_way_in_and_not_the_way_out():
    first, *_ = records(planned().running, RAILCAR, halts=True)

    assert (first["points_out_min"], 60 * first["points_in_min"]) == (None, A_STOP_TO_THROW)


def test_capacity_counts_the_work_where_both_ends_lead_to_one_track():
    one_track = with_b(up=structs.replace(dopravna("B", 3).up, normal="1"))

    periods_s = [limiting_stretch(planned(line=line), RAILCAR).period_s for line in (ASSUMED, one_track)]

    assert 2 * (periods_s[1] - periods_s[0]) == A_STOP_TO_THROW


def test_new_self_restoring_points_are_not_charged_for_the_tracks_planned_at_the_old_ones():
    plan = planned("2: C 8:00, B/1 8:04 8:05, A 8:09", line=with_b(points=Points.HAND, assumed=()))

    assert lost_s(upgraded(plan, [Upgrade(Work.SELF_RESTORING, "B")])) == {"2": 0}
