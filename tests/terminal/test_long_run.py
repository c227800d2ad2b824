"""Drifts that are too slow for a trail to refuse, and the places that are sure."""

import pytest

from benchmarks.drift import STRAIGHT, WINDING, Journey
from terminal.positioning.locator.doubts import Doubt

LINES = pytest.mark.parametrize("line", [STRAIGHT, WINDING], ids=["straight", "winding"])
LEVELS = pytest.mark.parametrize("odometer", [False, True], ids=["rb1", "rb2"])


@LINES
@LEVELS
@pytest.mark.parametrize("rate_mps", [-0.35, -0.2, 0.2, 0.3, 1.0])
def test_no_trusted_interval_misses_the_truth_in_twenty_minutes_of_drift(line, odometer, rate_mps):
    journey = Journey(line, odometer=odometer, seed=1).go(200)

    journey.go(1_200, lambda second: rate_mps * second)

    assert (journey.worst_m, journey.locator.position) == (0, None)


@pytest.mark.parametrize("rate_mps", [-0.5, -0.2, 0.2])
def test_nor_in_a_log_which_does_not_say_which_way_the_train_is_to_go(rate_mps):
    assert Journey(WINDING, heading=0).go(200).go(1_200, lambda second: rate_mps * second).worst_m == 0


def test_a_drift_of_5_m_s_is_distrusted_within_8_s():
    for lead_s in range(60, 65):
        assert Journey(STRAIGHT).go(lead_s).go(8, lambda second: 5 * second).locator.doubt is not None


@LINES
@LEVELS
def test_a_clean_run_stays_trusted_and_narrow(line, odometer):
    journey = Journey(line, odometer=odometer, seed=2).go(1_500)

    assert (journey.untrusted_s, journey.worst_m) == (2, 0)
    assert journey.widest_m < 60


def test_bends_excuse_a_speed_that_is_two_in_a_thousand_out():
    # 1,800 s at about 11 m/s add up to 40 m.
    straight, winding = (Journey(line, speed_share=1.002).go(1_800) for line in (STRAIGHT, WINDING))

    assert (straight.width_m > 50, winding.width_m < 40) == (True, True)


def test_a_drift_that_goes_back_leaves_no_trace():
    journey = Journey(STRAIGHT).go(100).go(400, lambda second: 0.25 * second)
    assert journey.locator.doubt is Doubt.DRIFT

    journey.go(400, lambda second: 100 - 0.25 * second).go(150)

    assert (journey.worst_m, journey.width_m < 35) == (0, True)


def test_a_false_fix_that_lasts_twenty_minutes_on_a_straight_is_never_trusted():
    journey = Journey(STRAIGHT).go(100).go(1_200, lambda _: 120)

    assert (journey.worst_m, journey.locator.position) == (0, None)


def test_a_position_that_was_wrong_from_the_start_is_given_up_after_steady_bends():
    journey = Journey(WINDING).go(100, lambda _: 300)

    assert journey.go(340).locator.position is None
    position = journey.go(80).locator.position
    assert position.low_m < journey.x_m < position.high_m


def test_a_change_of_cab_does_not_forget_a_drift():
    journey = Journey(STRAIGHT, top_mps=0).go(100).go(150, lambda second: 0.2 * second)

    journey.locator.change_cab(40)
    journey.x_m += 40

    assert journey.go(30, lambda _: 30).worst_m == 0


def test_a_place_that_the_railway_confirms_shows_up_an_error_that_was_there_from_the_start():
    journey = Journey(STRAIGHT).go(100, lambda _: -35)
    assert journey.locator.position.high_m < journey.x_m

    journey.locator.confirm(journey.x_m - 5, float("inf"))

    assert journey.go(1, lambda _: -35).locator.position.high_m > journey.x_m


@pytest.mark.parametrize(("to_scale", "holds"), [(True, True), (False, False)])
def test_speeds_are_measured_on_the_map_where_the_kilometre_posts_are_out(to_scale, holds):
    # The posts are 4 % too close together, so a true speed falls behind them by 0.4 m/s.
    journey = Journey(STRAIGHT, posts=1.04, to_scale=to_scale).go(900)

    assert (journey.untrusted_s == 2) is holds


def test_a_late_fix_reaches_forward_by_what_the_train_has_run_since():
    prompt, late = Journey(STRAIGHT), Journey(STRAIGHT)
    late.age_s = 0.6

    first, second = (each.go(60).locator.position for each in (prompt, late))

    assert (second.low_m - first.low_m, second.high_m - first.high_m) == pytest.approx((0, 9), abs=0.1)
