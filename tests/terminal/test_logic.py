"""The line is A ══ B ══ C at 0, 3000 and 6000 m. B's boards are at 2750 and 3250, its fouling points at
2900 and 3100. The train is 25 m long, and starts on track 1 at A."""

import pytest
from msgspec.structs import replace

from centre.orders import LiftStop, LogOut, Release, SettleTakeBack, Stop, TakeBack
from radioblock.line.model import Section
from radioblock.line.spec import SpeedSpec
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.radio.messages import (
    Alarm,
    AskLogin,
    AskLogout,
    AskPermission,
    AskRenumber,
    Brake,
    Level,
    Mode,
)
from radioblock.units import KMH
from terminal.display import display_of
from terminal.events import Acknowledge, Arrived, Integrity, StandsShort, Traction, Withdraw
from terminal.logic.notices import Notice
from terminal.logic.terminal import Terminal
from tests.sketches import abc, branched, dopravna, grant, line_of, log_in
from tests.terminal.bench import Bench

LEVELS = [Level.RB0, Level.RB0_PLUS, Level.RB1]
B = 2


def test_a_terminal_that_has_just_started_brakes_and_takes_no_keys():
    terminal = Terminal(abc(), Level.RB1, 0)
    terminal.handle(AskLogin("1", "A", "1", 25, 100), 0)

    assert (terminal.brake, terminal.notice, terminal.request) == (Brake.STARTING, Notice.NO_CONTACT, None)
    assert terminal.braking.released_until_s < 0


def test_a_terminal_that_hangs_lets_the_brake_apply():
    bench = Bench().permitted("B1")

    assert bench.now_s < bench.terminal.braking.released_until_s <= bench.now_s + 2


@pytest.mark.parametrize("level", LEVELS)
def test_the_brake_is_held_until_a_permission_is_acknowledged(level):
    bench = Bench(level).logged_in()
    bench.tell(Acknowledge())
    bench.tell(Traction())
    assert (bench.terminal.brake, bench.alarms) == (Brake.NO_PERMISSION, {Alarm.NO_PERMISSION})

    bench.order(grant("1", "B1"))
    assert bench.terminal.brake is Brake.UNACKNOWLEDGED
    bench.tell(Acknowledge())
    assert (bench.terminal.brake, bench.terminal.mode) == (None, Mode.RUNNING)


def test_a_request_waits_with_its_obstacle_until_it_is_met_withdrawn_or_denied():
    bench = Bench().logged_in()
    bench.order(log_in("2", "B1"))
    bench.order(grant("2", "A2"))

    bench.tell(AskPermission("B"))
    assert refusals.SectionHeld(Section("A", "B"), "2") in bench.terminal.requests.obstacles
    bench.tell(Withdraw())
    assert not bench.centre.waiting
    bench.tell(AskPermission("B"))
    bench.centre.deny("dispatcher", "810", 0)
    bench.stand()
    assert (bench.terminal.request, bench.terminal.requests.obstacles) == (None, (refusals.Denied(),))
    assert not bench.centre.waiting


def test_rb1_releases_nothing_while_gnss_disputes_its_position():
    bench = Bench().permitted("B1")
    bench.terminal.locator.is_disputed = True

    bench.run_to(400)
    assert bench.held.route[0] == Track("A", "1")
    bench.terminal.locator.is_disputed = False
    bench.run_to(410)
    assert bench.held.route[0] == Section("A", "B")


def lose_the_position_and_find_a_false_one_in_b(bench):
    #  A ═════════ ▶ 1 ══ B        It stands at km 2.6, and the fixes have it at km 3.0.
    bench.run_to(2600)
    for speed_mps in (4, 3, 2, 1, 0):
        bench.second(speed_mps)
    bench.blind(120)
    bench.x_m = 3000
    bench.stand(30)
    bench.tell(Acknowledge())
    assert bench.terminal.level is Level.RB1


def test_a_position_that_was_found_anew_releases_nothing_until_it_has_lasted_3_minutes():
    bench = Bench(real_locator=True).permitted("B1")
    lose_the_position_and_find_a_false_one_in_b(bench)

    bench.stand(149)
    assert bench.held.route[0] == Section("A", "B")
    assert "release by hand" in display_of(bench.terminal, "810", None, None).message
    bench.stand(3)
    assert bench.held.route == (Track("B", "1"),)


def test_a_taking_back_is_left_to_the_driver_while_the_position_is_unproven():
    bench = Bench(real_locator=True).permitted("B1", "C1")
    lose_the_position_and_find_a_false_one_in_b(bench)

    assert bench.order(TakeBack("1", bench.held.step_at("B"))) == []

    assert (bench.terminal.asks_driver, bench.held.end_place) == (True, "C")


@pytest.mark.parametrize(("x_m", "first"), [(12.5, Section("A", "B")), (200, Track("A", "1"))])
def test_a_login_vouches_for_a_position_only_on_its_track(x_m, first):
    bench = Bench(x_m=x_m, real_locator=True)
    bench.tell(AskLogin("1", "A", None, 25, 100))
    assert (
        bench.order(replace(log_in("1", "A1", 25, "810"), in_siding=True))
        == bench.order(grant("1", "B1"))
        == []
    )
    bench.tell(Acknowledge())

    bench.run_to(400, 2.5)

    assert (bench.now_s < 180, bench.held.route[0]) == (True, first)


def test_rb1_releases_only_once_the_rear_has_surely_passed():
    bench = Bench().permitted("B1")

    bench.run_to(250 + 25 + 10 + 10)
    assert bench.held.route[0] == Track("A", "1")
    bench.run_to(250 + 25 + 10 + 12)
    assert bench.held.route[0] == Section("A", "B")
    bench.run_to(2900 + 25 + 10 + 10)
    assert bench.held.route[0] == Section("A", "B")
    bench.run_to(2900 + 25 + 10 + 12)
    assert (bench.held.route, bench.terminal.brake) == ((Track("B", "1"),), None)
    bench.stand()
    assert (bench.terminal.brake, bench.terminal.journey.automatic_releases) == (Brake.NO_PERMISSION, 1)


def test_a_parted_train_is_braked_and_releases_nothing():
    bench = Bench().permitted("B1")
    bench.run_to(1000)
    bench.tell(Integrity(intact=False))
    bench.run_to(3000)
    bench.stand()

    assert bench.tell(Arrived(B)) is Notice.PARTED
    assert (bench.held.first_step, bench.terminal.brake) == (2, Brake.INTEGRITY)
    assert bench.alarms >= {Alarm.INTEGRITY_LOST, Alarm.IN_DOUBT}


@pytest.mark.parametrize("level", [Level.RB0, Level.RB0_PLUS])
def test_below_rb1_the_driver_releases_by_the_dopravnas_number(level):
    bench = Bench(level).permitted("B1")
    bench.run_to(3010)
    bench.stand()

    assert bench.held.first_step == 0
    assert (bench.tell(Arrived(3)), bench.tell(Arrived(9))) == (
        Notice.NOT_IN_PERMISSION,
        Notice.NO_SUCH_DOPRAVNA,
    )
    assert bench.tell(Arrived(B)) is None
    assert (bench.held.at_rest, bench.terminal.brake) == (True, Brake.NO_PERMISSION)


@pytest.mark.parametrize("x_m", [2000, 2910])
@pytest.mark.parametrize(
    ("level", "notices", "released"),
    [
        (Level.RB0, [None], True),
        (Level.RB0_PLUS, [Notice.GNSS_WARNS, None], False),
        (Level.RB1, [Notice.GNSS_REFUSES] * 2, False),
    ],
)
def test_a_release_from_the_wrong_place(level, notices, released, x_m):
    bench = Bench(level).permitted("B1")
    bench.run_to(x_m)
    bench.stand()

    assert [bench.tell(Arrived(B)) for _ in notices] == notices
    assert bench.held.at_rest is released
    assert (Alarm.WRONG_PLACE in bench.alarms) is (level is Level.RB0_PLUS)


@pytest.mark.parametrize(
    ("level", "notice"),
    [(Level.RB0, None), (Level.RB0_PLUS, Notice.GNSS_WARNS), (Level.RB1, Notice.GNSS_REFUSES)],
)
def test_a_login_at_the_wrong_place(level, notice):
    assert Bench(level).tell(AskLogin("1", "B", "1", 25, 100)) is notice


def test_a_train_that_never_set_out_cannot_have_arrived():
    bench = Bench(Level.RB0).logged_in()
    bench.order(grant("1", "B1"))

    assert bench.tell(Arrived(B)) is Notice.NOT_STARTED


def test_the_brake_comes_on_the_intervention_curve_and_holds_until_the_train_stands():
    # At 100 %: 0.826 x 0.63 = 0.520 m/s², after 5.02 x 1.1 = 5.52 s. From 5 + 1 m/s that takes
    # 6 x 5.52 + 36 / 1.04 = 67.7 m. With 6 m for the cycle and 11 m for GNSS: at 3100 - 84.7 = 3015.3 m.
    bench = Bench(x_m=10).permitted("B1")
    bench.run_to(2700, 2)
    bench.run_to(2990, 5)
    bench.x_m = 3010
    bench.second(5)
    assert bench.terminal.brake is None
    bench.second(5)

    assert (bench.terminal.brake, bench.tell(Acknowledge())) == (Brake.END_OF_PERMISSION, Notice.STILL_MOVING)
    assert Alarm.INTERVENTION in bench.alarms


def test_a_train_cannot_creep_past_the_end():
    bench = Bench().permitted("B")
    bench.run_to(2745, 1)
    bench.stand()
    bench.tell(Acknowledge())

    assert bench.terminal.brake is Brake.END_OF_PERMISSION


@pytest.mark.parametrize(
    ("level", "alarms"), [(Level.RB0, set()), (Level.RB0_PLUS, {Alarm.OVERRUN, Alarm.IN_DOUBT})]
)
def test_below_rb1_an_overrun_is_at_best_noticed_afterwards(level, alarms):
    bench = Bench(level).permitted("B1")
    bench.run_to(3120, 15)

    assert (bench.terminal.brake, bench.alarms) == (Brake.OVERRUN if alarms else None, alarms)


def test_a_lower_speed_is_announced_and_holds_until_the_rear_has_left_it():
    bench = Bench(line=abc(speeds=(SpeedSpec(from_km=1.5, to_km=1.6, kmh=20),))).permitted("B1")
    bench.run_to(500)
    shown = bench.terminal.journey.supervision
    assert (shown.permitted_mps, shown.announced_mps) == pytest.approx((60 * KMH, 20 * KMH))
    assert shown.announced_in_m == pytest.approx(1000 - 11, abs=1)

    bench.run_to(1600 + 25 + 10)
    assert shown.permitted_mps == pytest.approx(20 * KMH)
    bench.run_to(1600 + 25 + 12)
    assert (shown.permitted_mps, shown.announced_mps) == pytest.approx((60 * KMH, 40 * KMH))


@pytest.mark.parametrize(
    ("kmh", "seconds", "brake"), [(64, 20, None), (66, 5, None), (66, 6, Brake.OVERSPEED)]
)
def test_only_lasting_overspeed_brakes(kmh, seconds, brake):
    bench = Bench().permitted("B1")
    bench.run_to(500, 10)
    for _ in range(seconds):
        bench.second(kmh * KMH)

    assert bench.terminal.brake is brake


def test_running_back_brakes():
    bench = Bench().permitted("B1")
    bench.run_to(1000)
    for _ in range(15):
        bench.second(-2)

    assert bench.terminal.brake is Brake.WRONG_WAY


def test_the_wrong_branch_brakes_and_releases_nothing():
    bench = Bench(line=branched()).permitted("B1", "C1")
    bench.run_to(3000)
    bench.section = Section("B", "D")
    bench.run_to(3400)

    assert (bench.terminal.brake, bench.held.route[0]) == (Brake.WRONG_PLACE, Track("B", "1"))


def test_without_gnss_rb1_works_as_rb0_plus_and_recovers():
    bench = Bench().permitted("B1", "C1")
    bench.run_to(2000)
    bench.blind(4)
    assert bench.terminals.contacts["810"].report.level is Level.RB0_PLUS
    assert (bench.terminal.brake, bench.alarms) == (None, {Alarm.POSITION_LOST})

    bench.x_m = 3012
    bench.stand(2)
    assert (bench.terminal.level, bench.held.first_step) == (Level.RB0_PLUS, 2)
    bench.stand()
    assert (bench.terminal.level, bench.held.first_step) == (Level.RB1, 4)


def test_without_the_link_a_train_finishes_its_permission_and_releases_later():
    bench = Bench().permitted("B1")
    bench.linked = False
    bench.run_to(3012)
    assert (bench.terminal.brake, bench.held.first_step) == (None, 0)

    bench.linked = True
    bench.stand()
    assert bench.held.at_rest


def test_a_restarted_terminal_gets_its_permission_back_and_brakes_until_it_is_acknowledged():
    bench = Bench().permitted("B1")
    bench.run_to(1000)
    bench.switch_on()

    assert (bench.terminal.permission, bench.terminal.brake) == (bench.held, Brake.UNACKNOWLEDGED)


@pytest.mark.parametrize("level", LEVELS)
def test_a_permission_not_yet_used_is_given_back_at_once(level):
    bench = Bench(level).logged_in()
    bench.order(grant("1", "B1"))
    bench.order(TakeBack("1", 0))

    assert (bench.held.at_rest, bench.held.taking_back, bench.terminal.brake) == (
        True,
        None,
        Brake.NO_PERMISSION,
    )


def test_an_extension_is_given_back_only_when_the_train_stands_short_of_it():
    bench = Bench().permitted("B1", "C1")
    bench.run_to(1000)
    bench.order(TakeBack("1", 4))
    bench.run_to(3000)
    assert (bench.held.end, bench.terminal.permission.end) == (Track("C", "1"), Track("B", "1"))

    bench.stand()
    assert bench.held.route == (Track("B", "1"),)


def test_a_train_that_is_past_the_new_end_keeps_its_permission():
    bench = Bench().permitted("B1")
    bench.run_to(150)
    bench.order(TakeBack("1", 0))

    assert (bench.held.end, bench.held.taking_back, bench.terminal.brake) == (Track("B", "1"), None, None)


def test_without_a_position_the_train_is_braked_and_the_driver_answers():
    bench = Bench(Level.RB0).permitted("B1")
    bench.order(TakeBack("1", 0))
    assert (bench.terminal.brake, bench.tell(StandsShort(True))) == (Brake.TAKING_BACK, Notice.STILL_MOVING)

    bench.blind(60)
    assert bench.held.end == Track("B", "1")
    bench.tell(StandsShort(True))
    assert bench.held.at_rest


def test_a_dispatcher_cannot_speak_for_a_terminal():
    bench = Bench().permitted("B1")
    bench.linked = False
    bench.order(TakeBack("1", 0))

    for order in (Release("1", 4), SettleTakeBack("1", bench.held.serial, True), LogOut("1")):
        assert bench.order(order) == [refusals.TerminalAnswers("1")]


@pytest.mark.parametrize("level", LEVELS)
def test_a_stop_ends_when_the_dispatcher_lifts_it_and_then_the_driver_acknowledges(level):
    bench = Bench(level).permitted("B1")
    bench.order(Stop("1"))
    bench.tell(Acknowledge())
    assert bench.terminal.brake is Brake.STOP

    bench.blind(60)
    bench.order(LiftStop("1"))
    assert bench.terminal.brake is Brake.STOP
    bench.tell(Acknowledge())
    assert bench.terminal.brake is None


def test_a_unit_turns_and_logs_out_only_at_rest():
    bench = Bench().permitted("B1")
    assert bench.tell(AskLogout()) is bench.tell(AskRenumber("3")) is Notice.STILL_UNDER_WAY
    bench.run_to(3012)
    bench.stand()

    bench.tell(AskRenumber("3"))
    assert list(bench.centre.interlocking.permissions) == ["3"]
    bench.tell(AskLogout())
    assert (bench.centre.interlocking.permissions, bench.terminal.permission) == ({}, None)


def test_a_wrong_place_stays_braked_when_gnss_is_then_lost():
    bench = Bench().permitted("B1")
    bench.blind(4)
    bench.x_m = -200
    bench.stand(3)
    bench.blind(10)

    assert (bench.terminal.brake, Alarm.WRONG_PLACE in bench.alarms) == (Brake.WRONG_PLACE, True)


def test_a_false_release_made_without_gnss_raises_an_alarm_when_that_is_back():
    bench = Bench().permitted("B1")
    bench.blind(200)
    bench.tell(Arrived(B))
    assert (bench.held.at_rest, Alarm.WRONG_PLACE in bench.alarms) == (True, False)

    bench.stand(3)
    assert Alarm.WRONG_PLACE in bench.alarms


def test_a_centre_that_has_lost_its_journal_learns_so_from_a_terminal():
    report = Bench().permitted("B1").terminal.report()
    forgetful = Bench()

    forgetful.terminals.hear("810", report, 0)

    assert forgetful.alarms == {Alarm.FORGOTTEN, Alarm.IN_DOUBT}


def test_a_long_train_cannot_be_released_by_hand_on_a_short_track():
    line = line_of(dopravna("A", 0), dopravna("B", 3, lengths=(85, 85)), dopravna("C", 6))
    bench = Bench(Level.RB0, line).permitted("B1", "C1", length_m=120)

    assert (bench.tell(Arrived(B)), bench.held.first_step) == (Notice.TOO_LONG, 0)
