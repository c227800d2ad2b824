"""Which end of the train leads, with a real terminal and a real centre.

A1 ══════ B ══════ C. A's fouling points are at ±100 m, and B's at 2900 and 3100. A position is ±11 m.
"""

import pytest

from centre import orders
from centre.orders import Cause
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from radioblock.radio.messages import AskConsist, Brake, Level
from terminal.events import Acknowledge, Arrived, CabChanged, Integrity, Odometry, StandsShort
from terminal.positioning.antenna import Antenna
from tests.sketches import grant
from tests.terminal.bench import Bench
from tests.terminal.test_straying import doubts, word

A, B = 1, 2


def arrived_at_b(level=Level.RB1, length_m=120, **fitting):
    """The cab is at 3060 m."""
    bench = Bench(level, x_m=60, **fitting).permitted("B1", length_m=length_m)
    bench.run_to(2800)
    bench.run_to(3060, 1.0)
    bench.stand(3)
    assert bench.tell(Arrived(B)) is None
    return bench


def change_cab(bench, by_m):
    bench.tell(CabChanged())
    bench.x_m += by_m
    bench.stand(5)


def sent_back(bench):
    assert bench.order(grant("1", "A2")) == []
    bench.tell(Acknowledge())


def back_until_braked(bench, speed_mps=2.0, limit_m=-400):
    while not bench.terminal.brake and bench.x_m > limit_m:
        bench.second(-speed_mps)
    return bench.x_m


def span(bench):
    return round(bench.terminal.position.low_m), round(bench.terminal.position.high_m)


@pytest.mark.parametrize("senses_cab", [True, False])
def test_a_train_that_turns_with_its_antenna_at_the_rear_is_braked_for_its_front(senses_cab):
    bench = arrived_at_b(senses_cab=senses_cab)
    sent_back(bench)

    front_m = back_until_braked(bench) - 120

    assert (bench.terminal.brake, -100 < front_m < -30) == (Brake.END_OF_PERMISSION, True)


def test_nor_is_it_released_by_its_front_in_case_the_antenna_was_moved_unseen():
    # B's board is at 2750 m. With the antenna in front, the rear is clear 120 + 11 + 10 m beyond it.
    bench = arrived_at_b()
    sent_back(bench)
    while bench.held.route[0] != Section("A", "B"):
        bench.second(-2)

    assert bench.x_m == pytest.approx(2750 - 141, abs=2)


@pytest.mark.parametrize(
    ("antenna", "leap_m", "up", "down"),
    [
        (Antenna(behind_cab_m=4), -112, (3053, 3075), (2933, 2955)),
        (Antenna(behind_cab_m=4, one_per_cab=False), 0, (3053, 3075), (2933, 2955)),
        # A locomotive of 16 m, whose second cab faces its wagons, propels them.
        (Antenna(behind_cab_m=4, one_per_cab=False, cabs_apart_m=16), 0, (3053, 3075), (2933, 2955)),
    ],
)
def test_the_front_is_reckoned_from_where_the_antenna_is(antenna, leap_m, up, down):
    bench = arrived_at_b(antenna=antenna, senses_cab=True)
    assert span(bench) == up

    change_cab(bench, leap_m)
    sent_back(bench)

    assert span(bench) == down


def test_with_one_antenna_and_no_word_of_the_cab_either_end_may_always_lead():
    bench = Bench(x_m=60, antenna=Antenna(one_per_cab=False)).permitted("B1", length_m=40)
    bench.run_to(1000)

    assert span(bench) == (989, 1051)


def test_without_word_of_the_cab_a_second_turn_does_not_bring_back_the_first_leading_end():
    bench = arrived_at_b(length_m=50)
    sent_back(bench)
    back_until_braked(bench, limit_m=2990)
    bench.stand(3)
    assert bench.order(orders.TakeBack("1", bench.held.first_step)) == []
    bench.stand(3)

    assert bench.order(grant("1", "C1")) == []
    bench.stand()

    assert span(bench) == (2979, 3051)


def test_at_rb0_plus_the_far_end_of_a_train_that_sets_back_is_known_by_the_pin():
    bench = arrived_at_b(Level.RB0_PLUS, senses_cab=True)
    sent_back(bench)

    assert back_until_braked(bench, 5) - 120 > -100 - 11 - 5 - 1
    assert Cause.OVERRUN in doubts(bench)


def test_a_train_that_is_too_long_and_parts_leaves_the_points_behind_it_in_doubt():
    bench = arrived_at_b()
    bench.tell(AskConsist(240, 100))

    bench.tell(Integrity(False))
    bench.tell(Integrity(True))
    bench.tell(AskConsist(100, 100))

    assert list(bench.centre.interlocking.in_doubt([Throat("B", Direction.DOWN)]))


@pytest.mark.parametrize("changes", ["before", "after", "before, and twice after"])
def test_rb0_plus_holds_a_train_at_its_end_whenever_its_cab_was_changed(changes):
    bench = arrived_at_b(Level.RB0_PLUS, 40, senses_cab=True)
    if "before" in changes:
        change_cab(bench, -40)
    sent_back(bench)
    for by_m in {"before": (), "after": (-40,)}.get(changes, (40, -40)):
        change_cab(bench, by_m)
    back_until_braked(bench, 5, limit_m=-20)
    bench.stand(3)

    assert back_until_braked(bench, 5) > -100
    assert bench.terminal.brake is Brake.END_OF_PERMISSION


@pytest.mark.parametrize("between", ["nothing", "a restart"])
def test_a_taking_back_is_not_confirmed_while_the_far_end_may_be_on_the_points(between):
    # The train lies from 3030 to 3150 m, and holds the way to C.
    bench = arrived_at_b()
    assert bench.order(grant("1", "C1")) == []
    bench.tell(Acknowledge())
    bench.run_to(3150, 2)
    bench.stand(3)
    change_cab(bench, -120)
    if between == "a restart":
        bench.switch_on()

    assert bench.order(orders.TakeBack("1", bench.held.first_step)) == []
    bench.stand(5)

    assert bench.held.end == Track("C", "1")


def test_a_train_that_is_placed_after_a_change_of_cab_still_lies_on_the_same_side():
    # It lies from 2980 to 3060 m, and rolls 60 m up.
    bench = arrived_at_b(length_m=80, senses_cab=True)
    change_cab(bench, -80)
    bench.order(orders.Stop("1"))
    assert bench.order(orders.Locate("1", Track("B", "1"), word(bench))) == []
    bench.stand(3)
    assert (bench.terminal.report().trails, doubts(bench)) == (Direction.UP, set())

    bench.run_to(3040, 1.5)

    assert any(Throat("B", Direction.UP) in each.resources for each in bench.centre.interlocking.doubts)


def test_the_arrival_may_be_keyed_from_the_other_cab():
    bench = Bench(Level.RB0_PLUS, x_m=60).permitted("B1", length_m=120)
    bench.run_to(3060)
    bench.stand(3)
    change_cab(bench, -120)

    assert (bench.tell(Arrived(B)), bench.held.at_rest) == (None, True)


@pytest.mark.parametrize("changed", [False, True])
def test_a_parted_train_goes_straight_on_only_if_what_it_has_lost_is_behind_it(changed):
    bench = arrived_at_b(length_m=80)
    if changed:
        change_cab(bench, -80)
    bench.tell(Integrity(False))
    bench.tell(Integrity(True))
    bench.tell(AskConsist(40, 100))
    bench.stand(3)
    bench.order(orders.LiftStop("1"))

    assert doubts(bench) == {Cause.PARTED}
    assert bench.order(grant("1", "C1")) == [no.InDoubt(Track("B", "1"))] * changed


@pytest.mark.parametrize("speed_mps", [0.05, 0.12, 0.15])
@pytest.mark.parametrize("has_set_out", [False, True])
def test_a_creep_too_slow_to_show_as_a_speed_puts_the_points_in_doubt_before_it_is_on_them(
    speed_mps, has_set_out
):
    bench = Bench(x_m=-20, real_locator=True)
    (bench.permitted("B1") if has_set_out else bench.logged_in()).stand(5)

    while not doubts(bench) and bench.x_m - 25 > -100:
        bench.second(-speed_mps)

    assert (doubts(bench), bench.x_m - 25 > -100) == ({Cause.ROLLED}, True)


@pytest.mark.parametrize("propels", [False, True])
def test_a_parting_that_is_telephoned_goes_by_the_end_that_the_terminal_has_leading(propels):
    bench = arrived_at_b(length_m=80, senses_cab=True)
    if propels:
        change_cab(bench, -80)

    assert bench.order(orders.Distrust("1", Cause.PARTED)) == []
    bench.tell(AskConsist(40, 100))
    bench.order(orders.LiftStop("1"))

    assert bench.order(grant("1", "C1")) == [no.InDoubt(Track("B", "1"))] * propels


def test_a_taking_back_that_is_declined_without_the_link_leaves_the_end_as_it_was():
    bench = Bench(Level.RB0_PLUS).permitted("B1")
    bench.run_to(1000)
    bench.stand(3)
    assert bench.order(orders.TakeBack("1", 0)) == []
    bench.linked = False
    assert (bench.tell(StandsShort(False)), doubts(bench)) == (None, set())
    bench.tell(Acknowledge())

    bench.run_to(3120, 10)

    assert bench.terminal.brake is Brake.OVERRUN


def test_an_odometer_without_a_direction_does_not_stop_a_train_that_has_turned():
    bench = Bench(Level.RB2, x_m=60, real_locator=True).permitted("B1")
    bench.run_to(3000, 2)
    bench.stand(3)
    sent_back(bench)

    for _ in range(5):
        bench.tell(Odometry(1.0, 1.0, tells_the_way=False))

    assert bench.terminal.brake is None


def test_a_change_of_cab_is_not_taken_for_a_slow_roll_however_long_the_train_then_stands():
    bench = Bench(x_m=60, real_locator=True, senses_cab=True).permitted("B1", length_m=40)
    bench.run_to(100, 2)
    bench.stand(5)

    change_cab(bench, -40)
    bench.stand(300)

    assert bench.terminal.braking.latched is None
