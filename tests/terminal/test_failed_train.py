"""An emergency release leaves a failed train only its section, and its rear is still in the dopravna.

A ══ ▕ 2750  ╱ 2900 ── B ── 3100 ╲  3250 ▏ ══ C        boards ▕ ▏ and fouling points, in metres
                                   ╲══ D
"""

import pytest

from centre import orders
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Throat
from radioblock.radio import messages
from terminal import events
from tests.sketches import branched, grant, log_in, signalled
from tests.terminal.bench import VEHICLE, Bench


def standing_in_b(line, length_m):
    bench = Bench(line=line, x_m=3080)
    assert bench.tell(messages.AskLogin("1", "B", "1", length_m, 100)) is None
    assert bench.order(log_in("1", "B1", length_m, VEHICLE)) == []
    return bench


def fail_and_release(bench, section=None):
    """Gives what is then in doubt."""
    bench.linked = False
    bench.terminals.disconnected(VEHICLE, bench.now_s)
    bench.now_s += 120
    step = bench.held.first_step + bench.held.route.index(section or Section("B", "C"))
    assert bench.order(orders.Condemn("1", "failed")) == []
    assert bench.order(orders.EmergencyRelease("1", bench.held.condemned, step, "I stand")) == []
    return {each for doubt in bench.centre.interlocking.doubts for each in doubt.resources}


@pytest.mark.parametrize(("front_m", "rear_is_on_the_points"), [(3260, True), (3390, True), (3400, False)])
def test_points_under_a_train_that_was_last_seen_moving_stay_in_doubt(front_m, rear_is_on_the_points):
    # 135 m long and known to ±11 m, its rear is surely past the board once its front is at 3396 m.
    bench = standing_in_b(branched(), 135)
    assert bench.order(log_in("2", "B2")) == bench.order(grant("1", "C1")) == []
    bench.tell(events.Acknowledge())
    bench.run_to(front_m, 2.0)

    assert (Throat("B", Direction.UP) in fail_and_release(bench)) is rear_is_on_the_points
    assert bool(bench.order(grant("2", "D1"))) is rear_is_on_the_points


def test_what_an_over_long_train_overhung_stays_in_doubt():
    bench = standing_in_b(signalled(), 25)
    assert bench.order(log_in("2", "A1")) == bench.order(orders.Shunt("1")) == []
    bench.tell(events.Acknowledge())
    assert bench.tell(messages.AskEndShunting("1")) is bench.tell(messages.AskConsist(420, 100)) is None
    assert bench.order(grant("1", "C")) == []
    bench.tell(events.Acknowledge())
    bench.run_to(3270, 2.0)  # its rear is at 2850 m
    bench.stand(10)

    assert Throat("B", Direction.DOWN) in fail_and_release(bench)
    assert bench.order(grant("2", "B2")) != []


def test_so_do_the_points_ahead_of_a_train_that_was_last_seen_standing_and_has_left_unheard():
    bench = standing_in_b(branched(), 135)
    assert bench.order(log_in("2", "B2")) == bench.order(grant("1", "C1")) == []
    bench.tell(events.Acknowledge())

    assert Throat("B", Direction.UP) in fail_and_release(bench)
    assert bench.order(grant("2", "D1")) != []


def test_so_do_the_points_that_its_front_was_last_seen_moving_onto():
    bench = Bench(line=branched(), x_m=60).permitted("B1", length_m=135)
    bench.run_to(2830, 5.0)  # 80 m past the board

    assert Throat("B", Direction.DOWN) in fail_and_release(bench, Section("A", "B"))


def test_placing_a_train_that_has_rolled_out_keeps_the_points_under_its_rear_in_doubt():
    bench = standing_in_b(branched(), 135)
    assert bench.order(log_in("2", "B2")) == []
    bench.stand(3)
    bench.run_to(3290, 2.0)  # its rear is at 3155 m
    bench.stand(10)
    assert bench.order(orders.TakeWord("1", "I stand in the section")) == []
    word = bench.centre.interlocking.serial

    assert (
        bench.order(orders.Locate("1", Section("B", "C"), word, Direction.UP, None, 135, 100, VEHICLE)) == []
    )

    assert any(doubt.covers(Throat("B", Direction.UP)) for doubt in bench.centre.interlocking.doubts)
