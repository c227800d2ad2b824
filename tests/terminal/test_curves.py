"""Supervision's speeds and margins, worked by hand.

With 100 % of brakes on the level, a = 0.826 × 0.63 = 0.52038 m/s². The build-up is 5.522 s to a stand, and
6.6264 s to a lower speed. Up to 30 km/h a train is taken to be 1 m/s faster than it says.
"""

import math

import pytest

from radioblock.line.model import Direction, Section
from radioblock.line.profile import Profile
from radioblock.line.spec import GradientSpec
from radioblock.movement import supervised
from radioblock.movement.braking import Brakes, Curve
from radioblock.movement.permission import Restriction
from radioblock.movement.position import Position
from radioblock.radio.messages import Brake
from radioblock.units import KMH
from terminal.supervision.speed import Overspeed, Status, Supervision, status_of
from terminal.supervision.way import Way
from tests.sketches import Kernel, abc, grant, log_in

BRAKES, AB = Brakes(100, 25), Section("A", "B")
STOP, A = Curve(BRAKES), 0.52038


def needs_m(speed_mps, ahead_s, target_mps=0.0):
    """To brake from a reported speed, if the command comes `ahead_s` after the next look."""
    worst_mps = speed_mps + 1
    return worst_mps * (1 + ahead_s + (6.6264 if target_mps else 5.522)) + (worst_mps**2 - target_mps**2) / (
        2 * A
    )


def test_the_terminal_brakes_when_the_next_look_would_be_too_late():
    assert [supervised.must_brake(STOP, 10, needs_m(10, 0) + off_m) for off_m in (-0.01, 0.01)] == [
        True,
        False,
    ]


def test_warning_is_2_s_before_that_permitted_4_s_and_5_m_and_the_indication_9_s_more():
    assert supervised.warning_mps(STOP, needs_m(10, 2)) == pytest.approx(10)
    assert supervised.permitted_mps(STOP, needs_m(10, 4) + 5) == pytest.approx(10)
    indicated = [supervised.is_indicated(STOP, 10, needs_m(10, 13) + 5 + off_m) for off_m in (-0.01, 0.01)]
    assert indicated == [True, False]


def test_under_10_kmh_a_driver_may_draw_up_to_the_warning_curve_but_only_to_a_stand():
    assert supervised.permitted_mps(STOP, needs_m(1, 2) + 5) == pytest.approx(1)
    assert supervised.permitted_mps(STOP, needs_m(2.7, 4) + 5) == pytest.approx(10 * KMH)
    assert supervised.permitted_mps(Curve(BRAKES, 0, 1), needs_m(2, 4, 1) + 5) == pytest.approx(2)


def test_a_target_means_nothing_from_beyond_the_indication_for_the_top_speed():
    assert supervised.horizon_m(STOP, 10) == pytest.approx(needs_m(11, 13) + 5)


@pytest.mark.parametrize(("to_km", "rise"), [(1.4, 0.0), (1.6, -0.02)])
def test_a_descent_counts_within_1500_m_of_the_target(to_km, rise):
    line = abc(gradients=(GradientSpec(from_km=1, to_km=to_km, per_mille=-20),))

    curve = supervised.curve_towards(3_000, 5, Profile(line, [AB], "AB", Direction.UP), BRAKES)

    assert (curve.rise, curve.target_mps) == (rise, 5)


@pytest.mark.parametrize(
    ("kmh", "status"),
    [(43, Status.NORMAL), (43.1, Status.OVERSPEED), (45, Status.OVERSPEED), (45.1, Status.WARNING)],
)
def test_too_fast_is_shown_from_3_kmh_over_and_warned_of_from_5(kmh, status):
    assert status_of(kmh * KMH - 1e-12, 40 * KMH) is status


def test_overspeed_lasts_after_5_s_without_a_break():
    overspeed = Overspeed()
    speeds = [(0, 46), (4, 44.9), (5, 46), (9.9, 46), (10, 46)]

    assert [overspeed.lasts(kmh * KMH, 40 * KMH, now_s) for now_s, kmh in speeds] == [False] * 4 + [True]


def supervision(earlier=None):
    """From A to the fouling point of B at 3,100 m: 60 km/h, 18 from 1,000 to 1,200 m, and 40 from 2,750."""
    held = Kernel(abc()).do(log_in("1", "A1"), grant("1", "B1")).permissions["1"]
    return Supervision(
        Way(abc(), held, [Restriction(1, AB, 1, 1.2, 1_000, 1_200, 18, "works")], None), BRAKES, earlier
    )


def look(watch, x_m, speed_mps, now_s=0, ceiling_mps=math.inf, section=AB):
    return watch.check(Position(section, x_m - 20, x_m), speed_mps, ceiling_mps, now_s)


def test_a_lower_speed_is_announced_and_braked_for_with_the_usual_margin():
    watch, brakes_m = supervision(), 1_000 - needs_m(10, 0, 5 + 5 * KMH)

    assert look(watch, 1_000 - needs_m(10, 4, 5) - 5, 10) is None
    assert (watch.permitted_mps, watch.announced_mps) == pytest.approx((10, 5))
    assert watch.announced_in_m == pytest.approx(needs_m(10, 4, 5) + 5)
    assert [look(watch, brakes_m + off_m, 10) for off_m in (-0.1, 0.1)] == [None, Brake.OVERSPEED]
    assert look(watch, 999, 6.3) is None


@pytest.mark.parametrize(("x_m", "kmh"), [(1_000, 18), (1_244, 18), (1_246, 60)])
def test_a_limit_holds_from_the_leading_end_until_the_rear_has_surely_left(x_m, kmh):
    look(watch := supervision(), x_m, 5)

    assert watch.permitted_mps == pytest.approx(kmh * KMH)


def test_a_target_that_is_not_below_the_present_limit_is_not_announced():
    look(watch := supervision(), 1_500, 5, ceiling_mps=40 * KMH)

    assert (watch.permitted_mps, watch.announced_mps, watch.announced_in_m) == (40 * KMH, 0, 1_600)


def test_the_end_is_braked_for_and_the_leeway_counts_down_to_that():
    watch = supervision()

    assert look(watch, 3_100 - needs_m(10, 2), 10) is None
    assert supervision(watch).leeway_s == watch.leeway_s == pytest.approx(2)
    assert look(watch, 3_100 - needs_m(10, 0) + 0.1, 10) is Brake.END_OF_PERMISSION
    assert (look(watch, 3_101, 0), watch.announced_in_m) == (Brake.END_OF_PERMISSION, 0)


def test_a_train_outside_its_way_is_braked():
    assert [look(supervision(), x_m, 0) for x_m in (-100, -100.1)] == [None, Brake.WRONG_PLACE]
    assert look(supervision(), 500, 0, section=Section("C", "D")) is Brake.WRONG_PLACE


def test_a_new_permission_excuses_neither_overspeed_nor_running_back_and_the_driver_s_word_does():
    look(watch := supervision(), 1_500, 20)

    assert look(supervision(watch), 1_600, 20, 5) is Brake.OVERSPEED
    assert [look(supervision(watch), x_m, 20, 1) for x_m in (1_475, 1_474.9)] == [None, Brake.WRONG_WAY]
    watch.acknowledge_intervention()
    assert look(watch, 1_400, 20, 6) is None


def test_lasting_overspeed_brakes_though_a_target_ahead_is_still_far_enough():
    look(watch := supervision(), 700, 10, ceiling_mps=6)

    assert look(watch, 750, 10, 5, ceiling_mps=6) is Brake.OVERSPEED


def test_a_target_is_announced_though_a_further_one_is_not_below_the_limit():
    look(watch := supervision(), 500, 5, ceiling_mps=30 * KMH)

    assert (watch.announced_mps, watch.announced_in_m) == pytest.approx((5, 500))


def test_before_its_first_look_it_permits_nothing_and_sets_no_deadline():
    assert (supervision().permitted_mps, supervision().announced_mps, supervision().leeway_s) == (
        0,
        0,
        math.inf,
    )


@pytest.mark.parametrize(
    ("train", "ebi_m"),
    [
        # 11.725 m/s with the speed error, and 0.4 m/s² over 5.522 s: 12.83 × 5.522 + 13.93² / 1.135.
        (["--length=25", "--percent=110", "--acceleration=0.4"], 241.9),
        # 0.8 m/s² for 2 s and 0.4 for 3.522 s: 12.525 × 2 + 14.03 × 3.522 + 14.734² / 1.135.
        (["--length=25", "--percent=110", "--acceleration=0.8"], 265.7),
        # Over 14.08 s: 14.541 × 14.08 + 17.357² / 0.710.
        (["--length=400", "--percent=65", "--position=G", "--acceleration=0.4"], 629.0),
        # Without corrections: 11.725 × 5.02 + 11.725² / 1.802.
        (["--length=25", "--percent=110", "--position=r+mg", "--kv=1", "--kr=1", "--kt=1"], 135.1),
        # On slippery rail with track brakes: 11.725 × 5.522 + 11.725² / 1.0.
        (["--length=25", "--percent=110", "--position=R+Mg", "--low-adhesion"], 202.2),
    ],
)
def test_speed_gained_and_the_correction_factors_match_what_is_worked_out_by_hand(radioblock, train, ebi_m):
    assert radioblock("braking", "--speed=40", *train, "--json").json["ebi_m"] == pytest.approx(
        ebi_m, abs=0.2
    )


@pytest.mark.parametrize("gain_m_s2", [0.1, 0.3, 1.2])
def test_the_inverse_holds_for_a_train_that_is_gaining_speed(gain_m_s2):
    curve = Curve(Brakes(80, 200), -0.02)

    assert curve.speed_mps(curve.distance_m(12, gain_m_s2), 0, gain_m_s2) == pytest.approx(12)
