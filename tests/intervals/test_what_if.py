import pytest

from intervals.building.making import Made
from intervals.building.wishes import Wishes
from intervals.capacity import limiting_stretch
from intervals.study import Disturbance
from intervals.upgrades import Upgrade, Work, upgraded
from intervals.what_if import compare
from radioblock.movement.vehicles import RAILCAR
from tests.intervals.plans import plan_of
from tests.intervals.test_check import CLEAN
from tests.intervals.test_forecast import TEN_MINUTES

PLAN = plan_of(*CLEAN, own_times_min=TEN_MINUTES)


def gains(*upgrades):
    return compare(PLAN, upgrades, Disturbance(300, 50, 0), lambda share: None).gains


def test_the_longest_stretch_between_two_loops_limits_the_line():
    limit = limiting_stretch(PLAN, RAILCAR)

    # Four runs of 10 minutes, (4 + 1) / 2 at B, and (1 + 1) / 2 at D.
    assert (str(limit), limit.period_s / 60) == ("B–D", 43.5)


def test_a_loop_doubles_the_capacity_nearly():
    limit = limiting_stretch(upgraded(PLAN, [Upgrade(Work.LOOP, "C")]), RAILCAR)

    assert limit.trains_an_hour == pytest.approx(120 / 23.5)


def test_self_restoring_points_save_three_minutes_a_crossing_and_some_delay():
    (gain,) = gains(Upgrade(Work.SELF_RESTORING, "B"))

    assert gain.saved_s == 180
    assert gain.after.study.arrivals.on_time_share > gain.before.study.arrivals.on_time_share


def test_every_possible_upgrade_is_ranked_and_then_the_pairs_of_the_best():
    names = ["; ".join(map(str, each.upgrades)) for each in gains()]

    assert names[0] == "Self-restoring points at B"
    assert set(names[1:5]) == {
        "A loop at C",
        "A radioblock",
        *(f"Speeds higher by {each} km/h" for each in (10, 20)),
    }
    assert (len(names[5:]), all("; " in each for each in names[5:])) == (6, True)


def test_it_says_the_least_to_build_for_an_interval():
    comparison = compare(PLAN, (), Disturbance(300, 2, 0), lambda share: None, Wishes(1800))

    # B–D takes over 40 minutes there and back, and only a loop at C divides it.
    opened = [each.upgrades for each in comparison.gains if isinstance(each.after.rebuilt, Made)]
    assert comparison.opening == ((Upgrade(Work.LOOP, "C"),), True)
    assert opened[0] == [Upgrade(Work.LOOP, "C")]
    assert all(Upgrade(Work.LOOP, "C") in each for each in opened)


def test_a_loop_is_tried_at_every_halt_and_a_worse_figure_has_its_reason(radioblock):
    result = radioblock("what-if", "olbramovice-sedlcany", "--days=10", "--json").json

    loops = {
        each["place"]
        for variant in result["variants"]
        for each in variant["upgrades"]
        if each["kind"] == "loop"
    }
    worse = [
        each
        for each in result["variants"]
        if min(each["saved_min"], each["delay_saved_min"]) < 0
        or each["travel_min"] > result["before"]["travel_min"]
    ]
    assert loops == {"Vrchotovy Janovice", "Voračice", "Minartice", "Kosova Hora"}
    assert worse
    assert all(each["worse_because"] for each in worse)


def test_a_halt_can_be_given_a_loop(radioblock):
    ran = radioblock(
        "what-if", "olbramovice-sedlcany", "--loop", "voracice", "--radioblock", "--days", 5, "--json"
    )

    (variant,) = ran.json["variants"]
    assert (ran.json["before"]["limiting_section"], variant["limiting_section"]) == (
        "Olbramovice–Štětkovice",
        "Štětkovice–Sedlčany",
    )


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--loop=Stetkovice", "has a loop already"),
        ("--self-restoring=Minartice", "no hand points"),
        ("--loop=X", "no place"),
    ],
)
def test_an_upgrade_that_makes_no_sense_is_refused(radioblock, option, cause):
    ran = radioblock("what-if", "olbramovice-sedlcany", option)

    assert (ran.status, cause in ran.err) == (2, True)
