"""What the centre learns from terminals that hold no permission.

A1 ══════ B ══════ C. B's fouling points are at 2900 and 3100 m, and its boards at 2750 and 3250.
"""

import pytest

from centre import orders
from centre.orders import Cause
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from radioblock.movement.position import Position
from radioblock.radio.messages import AskLogin, AskLogout, Level, Mode, Report
from terminal.events import Acknowledge, Integrity, Withdraw
from tests.sketches import grant, log_in
from tests.terminal.bench import Bench
from tests.terminal.test_leading_end import arrived_at_b
from tests.terminal.test_straying import doubts

AB, B1 = Section("A", "B"), Track("B", "1")


def in_doubt(bench):
    return {each for doubt in bench.centre.interlocking.doubts for each in doubt.resources}


def worked_by_voice():
    """It lies from 2940 to 3060 m."""
    bench = arrived_at_b()
    assert bench.order(orders.Unequip("1", "no display")) == []
    bench.stand(5)
    assert doubts(bench) == set()
    return bench


def hear_unit(bench, x_m, speed_mps=0.0):
    if "other" not in bench.centre.linked:
        bench.terminals.connected("other")
    position = Position(AB, x_m - 11, x_m + 11)
    report = Report(
        level=Level.RB1,
        mode=Mode.NO_PERMISSION,
        position=position,
        speed_mps=speed_mps,
        proven=True,
        edition=2,
    )
    bench.terminals.hear("other", report, bench.now_s)


@pytest.mark.parametrize("speed_mps", [1.0, 0.1])
def test_a_train_by_voice_that_rolls_on_its_track_has_its_rear_protected(speed_mps):
    bench = worked_by_voice()
    while bench.x_m > 3020:
        bench.second(-speed_mps)

    assert Throat("B", Direction.DOWN) in in_doubt(bench)


def test_a_train_by_voice_that_parts_is_protected():
    bench = worked_by_voice()

    bench.tell(Integrity(False))

    assert doubts(bench) == {Cause.PARTED}


def test_a_unit_that_rolls_along_the_open_line_puts_it_in_doubt():
    bench = Bench()

    hear_unit(bench, 1500, 3.0)

    assert in_doubt(bench) == {AB}


@pytest.mark.parametrize(("x_m", "is_stopped"), [(2000, True), (960, False)])
def test_a_unit_in_a_held_section_stops_its_holder_unless_it_may_be_a_part_of_that(x_m, is_stopped):
    bench = Bench().permitted("B1", length_m=50)
    bench.run_to(1000)

    hear_unit(bench, x_m)

    assert bool(bench.held.stop) is is_stopped


def test_a_unit_in_a_dopravna_is_taken_to_be_in_a_siding_until_it_moves():
    bench = Bench()
    hear_unit(bench, 2950)
    assert in_doubt(bench) == set()

    hear_unit(bench, 2890, 0.1)

    assert Throat("B", Direction.DOWN) in in_doubt(bench)


def test_a_track_is_not_granted_while_a_unit_waits_to_log_in_on_it():
    bench = Bench(x_m=3000)
    assert bench.order(log_in("2", "A1")) == []
    bench.tell(AskLogin("1", "B", "1", 25, 100))

    assert bench.order(grant("2", "B1")) == [no.TrackHeld(B1, "1")]
    bench.tell(Withdraw())
    assert bench.order(grant("2", "B1")) == []


def test_a_login_on_a_track_that_a_train_is_heading_for_stops_that_train():
    bench = Bench(x_m=3000)
    assert bench.order(log_in("2", "A1")) == bench.order(grant("2", "B1")) == []

    bench.tell(AskLogin("1", "B", "1", 25, 100))

    assert (in_doubt(bench), bool(bench.centre.interlocking.permissions["2"].stop)) == ({B1}, True)


@pytest.mark.parametrize("how", ["by voice", "logged out", "shunting at rb0+"])
def test_a_roll_too_slow_to_show_as_a_speed_is_seen_before_it_reaches_the_open_line(how):
    bench = Bench(Level.RB0_PLUS if "shunting" in how else Level.RB1, real_locator=True).logged_in()
    if how == "logged out":
        bench.tell(AskLogout())
    else:
        bench.order(orders.Unequip("1", "no display") if how == "by voice" else orders.Shunt("1"))
        bench.tell(Acknowledge())
    bench.stand(5)

    # A's board is at 250 m. A shunting move may go that far, and a position is ±11 m.
    while AB not in in_doubt(bench) and bench.x_m < 270:
        bench.second(0.12)

    assert bench.x_m < (265 if "shunting" in how else 250)
