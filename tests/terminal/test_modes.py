"""A ══ B ══ C at 0, 3000 and 6000 m. B's boards are at 2750 and 3250, and its points at 2850 and 3150."""

import itertools

import pytest

from centre import orders
from centre.desk.desk import Desk
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.radio.messages import AskConsist, AskEndShunting, AskShunt, Brake, Level, Mode
from radioblock.units import KMH
from terminal import events
from terminal.events import (
    Acknowledge,
    Arrived,
    CheckCode,
    Integrity,
    PointsNormal,
    TakeKey,
    Withdraw,
)
from terminal.logic.modes import Modes, Trigger
from terminal.logic.notices import Notice
from tests.sketches import grant, hand_worked, log_in
from tests.terminal.bench import VEHICLE, Bench

#               PERMISSION  ON_OWN_WORD     CONSENT   ENTRY_KEY     EXIT_KEY     KEY_BACK       FINISHED
TABLE = """
NO_PERMISSION   RUNNING     RESPONSIBILITY  SHUNTING  -             -            NO_PERMISSION  -
RUNNING         -           RESPONSIBILITY  -         ENTRY_POINTS  EXIT_POINTS  -              NO_PERMISSION
RESPONSIBILITY  RUNNING     RESPONSIBILITY  -         ENTRY_POINTS  EXIT_POINTS  -              NO_PERMISSION
ENTRY_POINTS    -           -               -         -             -            RUNNING        NO_PERMISSION
EXIT_POINTS     -           -               -         -             -            RUNNING        NO_PERMISSION
SHUNTING        -           -               -         -             -            -              NO_PERMISSION
"""
ROWS = {name: cells for name, *cells in map(str.split, TABLE.strip().splitlines())}


@pytest.mark.parametrize(("mode", "trigger"), list(itertools.product(Mode, Trigger)))
def test_each_transition_of_the_table_is_made_and_every_other_refused(mode, trigger):
    expected = ROWS[mode.name][list(Trigger).index(trigger)]
    modes = Modes()
    modes.mode = mode

    assert modes.change(trigger) is (expected != "-")
    assert modes.mode is (mode if expected == "-" else Mode[expected])
    assert modes.key_is_free is (expected in ("ENTRY_POINTS", "EXIT_POINTS", "SHUNTING"))


def permitted_kmh(bench):
    return pytest.approx(bench.terminal.journey.supervision.permitted_mps / KMH)


def test_the_key_stays_in_unless_there_are_points_to_work():
    bench = Bench(line=hand_worked()).permitted("B1")
    assert (bench.tell(TakeKey()), bench.terminal.modes.key_is_free) == (Notice.NO_POINTS, False)

    unacknowledged = Bench(line=hand_worked()).logged_in()
    unacknowledged.order(grant("1", "B2"))
    assert (unacknowledged.tell(TakeKey()), unacknowledged.terminal.modes.key_is_free) == (
        Notice.NOT_NOW,
        False,
    )


def test_a_train_is_stopped_short_of_points_that_it_has_not_taken_the_key_for():
    bench = Bench(line=hand_worked()).permitted("B2")
    bench.run_to(2800)

    assert bench.terminal.brake is Brake.END_OF_PERMISSION


def test_entry_and_exit_over_hand_points():
    bench = Bench(line=hand_worked()).permitted("B2", "C1")
    bench.run_to(2600)
    bench.tell(TakeKey())
    assert (bench.terminal.mode, permitted_kmh(bench)) == (Mode.ENTRY_POINTS, 30)
    assert bench.tell(PointsNormal()) is Notice.POINTS_AHEAD

    bench.run_to(3000)
    assert (bench.held.first_step, len(bench.held.to_work)) == (4, 2)
    bench.tell(PointsNormal())
    assert (bench.terminal.mode, bench.terminal.modes.key_is_free, len(bench.held.to_work)) == (
        Mode.RUNNING,
        False,
        1,
    )

    bench.tell(TakeKey())
    assert bench.terminal.mode is Mode.EXIT_POINTS
    bench.run_to(3190)
    bench.tell(PointsNormal())
    assert (bench.terminal.mode, bench.terminal.brake, bench.held.to_work) == (Mode.RUNNING, None, ())


def test_a_permission_is_not_given_back_while_the_key_is_out():
    bench = Bench(line=hand_worked()).permitted("B2")
    bench.tell(TakeKey())
    bench.order(orders.TakeBack("1", 0))

    assert (bench.held.end, bench.held.taking_back) == (Track("B", "2"), None)


@pytest.mark.parametrize("way", [1, -1])
def test_shunting_is_kept_inside_the_boards(way):
    bench = Bench().logged_in()
    bench.tell(AskShunt())
    bench.order(bench.centre.waiting[VEHICLE].proposals[0].order)
    assert bench.terminal.brake is Brake.UNACKNOWLEDGED
    bench.tell(Acknowledge())
    assert (bench.terminal.mode, bench.terminal.modes.key_is_free, permitted_kmh(bench)) == (
        Mode.SHUNTING,
        True,
        30,
    )

    while bench.terminal.brake is None:
        bench.second(3 * way)

    # From 4 m/s: 4 + 4 x 5.52 + 16 / 1.04 = 41 m, before the board less the train's 25 m and 11 m for GNSS.
    assert bench.x_m * way == pytest.approx(250 - 25 - 11 - 41, abs=3)
    bench.stand()
    bench.tell(Acknowledge())
    for _ in range(30):
        bench.second(-3 * way)
    assert (bench.terminal.brake, bench.tell(AskEndShunting("2"))) == (None, Notice.STILL_MOVING)
    bench.stand()
    bench.tell(AskEndShunting("2"))
    assert (bench.held.route, bench.terminal.mode, bench.terminal.modes.key_is_free) == (
        (Track("A", "2"),),
        Mode.NO_PERMISSION,
        False,
    )


def by_voice(bench, entry):
    """The link is down. Gives the code that the console shows."""
    bench.linked = False
    bench.terminals.disconnected(VEHICLE, 0)
    assert bench.order(grant("1", entry)) == []
    return Desk(bench.centre, bench.terminals).view(0).train("1").codes[-1][1]


def test_a_check_code_carries_supervision_on_without_the_link():
    bench = Bench().logged_in()
    bench.tell(CheckCode("B", "1", by_voice(bench, "B1")))
    bench.run_to(1000)
    assert (bench.terminal.mode, bench.terminal.brake, permitted_kmh(bench)) == (
        Mode.RESPONSIBILITY,
        None,
        40,
    )

    bench.run_to(3050)
    assert bench.terminal.brake is Brake.END_OF_PERMISSION


def test_the_link_coming_back_confirms_a_permission_by_voice():
    bench = Bench().logged_in()
    bench.tell(CheckCode("B", "1", by_voice(bench, "B1")))
    bench.run_to(1000)
    bench.linked = True
    bench.terminals.connected(VEHICLE)
    bench.stand()

    assert (bench.terminal.mode, bench.held.route[0]) == (Mode.RUNNING, Section("A", "B"))


def test_a_wrong_code_or_the_right_one_for_another_route_or_train_changes_nothing():
    bench = Bench().logged_in()
    code, before = by_voice(bench, "B1"), bench.terminal.report()
    other = Bench()
    other.order(log_in("7", "C2"))
    other.logged_in()

    for key in (
        CheckCode("B", "1", code[::-1] + "0"),
        CheckCode("B", "2", code),
        CheckCode("B", None, code),
        CheckCode("C", "1", code),
    ):
        assert bench.tell(key) is Notice.WRONG_CODE
    assert (bench.terminal.report(), bench.terminal.permission.at_rest) == (before, True)
    assert other.tell(CheckCode("B", "1", code)) is Notice.WRONG_CODE
    assert "not for this train and route" in Notice.WRONG_CODE.words


def test_a_code_is_not_valid_again_on_the_same_route():
    bench = Bench().logged_in()
    code = by_voice(bench, "B1")
    bench.tell(CheckCode("B", "1", code))
    assert bench.tell(CheckCode("B", "1", code)) is Notice.WRONG_CODE

    bench.linked = True
    bench.terminals.connected(VEHICLE)
    bench.order(orders.TakeBack("1", 0))
    assert bench.held.at_rest
    assert (bench.tell(CheckCode("B", "1", code)), bench.terminal.brake) == (
        Notice.WRONG_CODE,
        Brake.NO_PERMISSION,
    )


def test_entry_on_sight_is_on_the_drivers_responsibility():
    bench = Bench().logged_in()
    bench.order(log_in("2", "B1"))
    bench.order(orders.OnSight("1", (orders.Entry("B", "1"),), "2", "to couple"))
    bench.tell(Acknowledge())

    assert bench.terminal.mode is Mode.RESPONSIBILITY


def test_there_is_no_automatic_release_while_integrity_is_unknown():
    bench = Bench().permitted("B1")
    bench.tell(Integrity(None))
    bench.run_to(3000)
    bench.stand()

    assert (bench.held.first_step, bench.tell(Arrived(2)), bench.held.first_step) == (0, None, 4)


def test_there_is_no_automatic_release_until_the_length_is_entered():
    bench = Bench().logged_in(length_m=50)
    bench.order(orders.Split("1", "2", 25, Direction.DOWN))
    assert (bench.order(grant("1", "B1")), bench.terminal.brake) == (
        [refusals.LengthUnknown("1")],
        Brake.LENGTH,
    )

    bench.tell(AskConsist(26, 100))
    bench.order(grant("1", "B1"))
    bench.tell(Acknowledge())
    bench.run_to(1000)
    assert (bench.held.length_m, bench.held.first_step) == (26, 2)


def test_a_restriction_binds_a_train_under_way_and_must_be_acknowledged():
    bench = Bench().permitted("B1")
    bench.run_to(1000)
    bench.order(orders.Restrict(Section("A", "B"), 0.9, 2.0, 20, "broken rail"))
    assert (permitted_kmh(bench), bench.held.heeded) == (20, ())

    bench.run_to(1000 + 5 * 15)
    assert bench.terminal.brake is None
    bench.second(5)
    assert bench.terminal.brake is Brake.RESTRICTION
    bench.tell(Acknowledge())
    assert (bench.terminal.brake, len(bench.held.heeded)) == (None, 1)


def test_rb2_supervises_and_releases_in_a_tunnel():
    bench = Bench(Level.RB2, real_locator=True).permitted("B1")
    bench.run_to(2800, 2)

    def roll_to(x_m):
        while bench.x_m < x_m:
            bench.now_s, bench.x_m = bench.now_s + 1, bench.x_m + 2
            bench.tell(events.Odometry(2, 2))

    # The rear is surely in once the front has run d = 100 + 25 + 10 + 11 + 5 + 0.05 d metres, which is 158.9.
    roll_to(2956)
    assert (bench.terminal.level, bench.held.at_rest) == (Level.RB2, False)
    roll_to(2960)
    assert (bench.held.at_rest, bench.terminal.brake) == (True, None)
    roll_to(3060)
    assert bench.terminal.brake is Brake.END_OF_PERMISSION


@pytest.mark.parametrize(("restarts", "unsecured"), [(False, 0), (True, 1)])
def test_only_a_terminal_that_knows_its_key_stayed_in_vouches_for_points_taken_back(restarts, unsecured):
    bench = Bench(line=hand_worked()).permitted("B2")
    if restarts:
        bench.switch_on()
    bench.order(orders.TakeBack("1", 0))
    assert (bench.held.at_rest, len(bench.held.to_work)) == (True, unsecured)

    bench.tell(PointsNormal())
    assert bench.held.to_work == ()


def test_a_key_that_is_still_out_does_not_unlock_the_next_points():
    bench = Bench(line=hand_worked()).permitted("B2")
    bench.tell(TakeKey())
    bench.run_to(3000)
    bench.stand()
    bench.centre.order(VEHICLE, orders.Secure("1", bench.held.to_work[0]), 0)
    bench.order(grant("1", "C1"))

    assert bench.terminal.way.stop_m == 3150
    assert (bench.tell(PointsNormal()), bench.terminal.modes.key_is_free, len(bench.held.to_work)) == (
        None,
        False,
        1,
    )


def test_the_end_of_shunting_cannot_be_withdrawn_once_it_may_have_been_heard():
    bench = Bench().logged_in()
    bench.order(orders.Shunt("1"))
    bench.tell(Acknowledge())
    bench.linked = False
    for key in (AskEndShunting("1"), Withdraw(), AskShunt(), Acknowledge()):
        bench.tell(key)

    assert (bench.terminal.brake, bench.terminal.modes.key_is_free) == (Brake.NO_PERMISSION, False)


def test_a_terminal_that_missed_a_change_of_length_gets_no_code():
    bench = Bench().logged_in(length_m=50)
    bench.linked = False
    assert bench.order(orders.Split("1", "2", 25, Direction.DOWN)) == []

    bench.terminals.disconnected(VEHICLE, 0)
    assert bench.order(grant("1", "B1")) == [refusals.LengthUnknown("1")]
    assert bench.order(orders.Shunt("1")) == [refusals.NeedsTheLink("1")]


def test_no_code_is_shown_while_a_restriction_may_not_have_reached_the_driver():
    bench = Bench().logged_in()
    bench.linked = False
    bench.order(orders.Restrict(Section("A", "B"), 1, 2, 10, "slip"))
    bench.order(grant("1", "B1"))
    bench.terminals.disconnected(VEHICLE, 0)
    desk = Desk(bench.centre, bench.terminals)
    assert desk.view(0).train("1").codes == ()

    bench.order(orders.Heed("1", *bench.centre.interlocking.restrictions))
    assert len(desk.view(0).train("1").codes) == 1
