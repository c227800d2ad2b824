"""A real terminal and a real centre, and a train that does not do as it is told.

A1: 1 ▶ ══════ B ══════ ◀ 2 :C1
B's fouling points are at 2900 and 3100 m, and its boards at 2750 and 3250.
"""

import pytest
from msgspec.structs import replace

from centre import orders
from centre.desk.desk import Desk
from centre.journal.records import CarriedOver, JournalError
from centre.journal.store import MemoryJournal
from centre.orders import Cause, Entry
from centre.positions.sighting import Sighting
from centre.radio.terminals import Terminals
from radioblock.line.model import Direction, Section
from radioblock.line.spec import Points
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from radioblock.movement.position import Position
from radioblock.radio.messages import (
    Alarm,
    AskConsist,
    AskEndShunting,
    AskLogin,
    AskLogout,
    Authority,
    Brake,
    Level,
    Mode,
)
from terminal.display import display_of
from terminal.events import (
    Acknowledge,
    Arrived,
    CabChanged,
    CheckCode,
    Integrity,
    StandsShort,
    StopsAt,
    TakeKey,
    Tick,
    Traction,
    Withdraw,
)
from terminal.logic.notices import Notice
from tests.sketches import centre_on, dopravna, grant, hand_worked, line_of, log_in
from tests.terminal.bench import VEHICLE, Bench

AB, BC = Section("A", "B"), Section("B", "C")
B = 2
WITH_GNSS = [Level.RB0_PLUS, Level.RB1]


def under_way(level=Level.RB1, entry="B1", **more):
    bench = Bench(level, **more).permitted(entry)
    assert bench.order(log_in("2", "C1")) == []
    return bench


def doubts(bench):
    return {each.cause for each in bench.centre.interlocking.doubts}


def word(bench, train="1"):
    assert bench.order(orders.TakeWord(train, "the driver says so")) == []
    return bench.centre.interlocking.words[train or ""]


def kinds(obstacles):
    return [type(each) for each in obstacles]


def lose_link(bench):
    bench.linked = False
    bench.terminals.disconnected(VEHICLE, bench.now_s)


def regain_link(bench):
    bench.linked = True
    bench.terminals.connected(VEHICLE)
    bench.tell(Tick())


def slid_300_m_past(level=Level.RB1):
    bench = under_way(level)
    bench.run_to(3400, 10)
    bench.stand()
    return bench


@pytest.mark.parametrize("level", WITH_GNSS)
def test_a_train_that_slides_onto_the_open_line_is_protected_there(level):
    bench = slid_300_m_past(level)
    bench.blind(360)

    assert no.InDoubt(BC) in bench.order(grant("2", "B2"))
    assert [bench.tell(key) for key in (Arrived(B), AskLogout())] == [Notice.ASTRAY] * 2
    assert (bench.terminal.brake, bench.held.at_rest) == (Brake.OVERRUN, False)


def test_the_opposing_train_is_stopped_before_the_end_is_passed():
    # At 10 m/s the brake is commanded 11 × 6.5 + 11² / (2 × 0.57) = 178 m before the end, less 11 m of
    # doubt. It should act after 5.5 s, and 2 s more show that it does not.
    bench = under_way()
    bench.order(grant("2", "B2"))
    while not bench.centre.interlocking.permissions["2"].stop:
        bench.second(10)

    assert bench.x_m == pytest.approx(3100 - 189 + 75, abs=15)


def test_a_train_that_its_brake_stops_in_time_puts_nothing_in_doubt():
    bench, speed_mps = under_way(), 10.0
    while not bench.terminal.brake:
        bench.second(speed_mps)
    for second in range(30):
        bench.second(speed_mps := max(speed_mps - 0.8 * (second > 3), 0))

    assert Alarm.IN_DOUBT not in bench.alarms


def test_a_proven_position_clears_the_doubt_of_a_train_that_stopped_after_all_but_lifts_no_stop():
    bench = under_way()
    bench.run_to(3050, 10)
    bench.terminal.locator.is_disputed = True
    bench.stand(3)
    assert doubts(bench) == {Cause.OVERRUN}

    bench.terminal.locator.is_disputed = False
    bench.stand()
    assert (doubts(bench), bench.terminal.brake) == (set(), Brake.STOP)


def test_no_word_clears_what_the_terminal_still_reports_or_puts_the_train_where_it_cannot_be():
    bench = slid_300_m_past()
    number = bench.centre.interlocking.doubts[0].number

    assert bench.order(orders.ClearDoubt(number)) == [no.NeedsAWord()]
    assert bench.order(orders.ClearDoubt(number, word(bench))) == [no.StillReported("1")]
    assert kinds(bench.order(orders.Locate("1", Track("B", "1"), word(bench)))) == [no.Impossible]


def test_it_is_drawn_back_on_sight_and_the_line_goes_on():
    bench = slid_300_m_past()
    assert bench.order(orders.Locate("1", BC, word(bench), Direction.DOWN, Entry("B", "2"))) == []
    assert bench.order(orders.LiftStop("1")) == []
    bench.stand()
    for _ in range(2):
        bench.tell(Acknowledge())
    assert (bench.terminal.mode, bench.terminal.brake) == (Mode.RESPONSIBILITY, None)

    while bench.x_m > 2990:
        bench.second(-4)
    bench.stand()

    assert (bench.held.route, doubts(bench)) == ((Track("B", "2"),), set())
    assert bench.order(grant("2", "B")) == []


def test_the_doubt_survives_a_restart():
    bench = slid_300_m_past()
    journal = MemoryJournal()
    for entry in bench.centre.logbook.recent:
        journal.append(entry.time, entry.by, entry.record)

    restarted = centre_on(bench.line, journal)
    restarted.watch_the_clock(86_400)
    morning = MemoryJournal()
    morning.append(
        (last := next(each for each in journal.entries() if isinstance(each.record, CarriedOver))).time,
        "",
        last.record,
    )

    assert no.InDoubt(BC) in centre_on(bench.line, morning).decide(grant("2", "B2"))


def test_an_older_terminal_is_caught_by_its_position_alone():
    bench = under_way()
    bench.run_to(3000)
    bench.stand()
    report = bench.terminal.report()
    beyond = replace(report.position, section=BC, low_m=3390, high_m=3410)

    older = replace(report, edition=1, position=beyond, request=AskLogout(), request_id=9)
    bench.terminals.hear(VEHICLE, older, bench.now_s)
    bench.terminals.hear(VEHICLE, replace(older, seen=bench.held.serial), bench.now_s)

    assert no.InDoubt(BC) in bench.centre.decide(grant("2", "B2"))
    assert kinds(dict(bench.terminals.authorities())[VEHICLE].answer.obstacles) == [no.Closed]


def test_a_train_that_runs_over_points_without_their_key_may_be_on_any_track():
    bench = under_way(Level.RB0_PLUS, "B2")
    bench.run_to(2900)

    assert (bench.terminal.brake, doubts(bench)) == (Brake.ASTRAY, {Cause.WRONG_TRACK})
    assert no.InDoubt(Track("B", "1")) in bench.order(grant("2", "B1"))


def test_rb0_takes_no_arrival_over_points_whose_key_was_never_taken():
    bench = under_way(Level.RB0, "B2")

    assert bench.tell(Arrived(B)) is Notice.POINTS_NOT_WORKED


def test_a_key_that_is_out_for_points_which_count_as_secured_puts_them_in_doubt():
    bench = under_way(entry="B2", line=hand_worked())
    bench.tell(TakeKey())
    work = bench.held.to_work[0]
    lose_link(bench)
    assert bench.order(orders.Secure("1", work)) == [no.PointsAhead("1", "B")]
    bench.run_to(3000)
    assert (
        bench.order(orders.Release("1", 4, word=word(bench))) == bench.order(orders.Secure("1", work)) == []
    )

    regain_link(bench)

    assert [each.resources for each in bench.centre.interlocking.doubts] == [(Throat("B", Direction.DOWN),)]


def shunting():
    bench = Bench().logged_in()
    bench.order(orders.Shunt("1"))
    bench.tell(Acknowledge())
    return bench


def test_after_shunting_the_train_is_held_until_its_length_is_entered():
    bench = shunting()
    for event in (Integrity(intact=False), Integrity(intact=True), Acknowledge(), AskEndShunting("1")):
        bench.tell(event)

    assert (bench.terminal.brake, bench.order(grant("1", "B1"))) == (Brake.LENGTH, [no.LengthUnknown("1")])
    bench.tell(AskConsist(120, 80))
    assert bench.order(grant("1", "B1")) == []


def test_shunting_does_not_end_out_on_the_points():
    bench = shunting()
    bench.run_to(150, 1)
    bench.stand()

    assert bench.tell(AskEndShunting("1")) is Notice.GNSS_REFUSES
    older = replace(bench.terminal.report(), edition=1, request=AskEndShunting("1"), request_id=9)
    bench.terminals.hear(VEHICLE, older, bench.now_s)
    assert bench.held.shunting


def test_a_loop_that_closes_again_on_the_front_part_mends_nothing():
    bench = under_way()
    bench.run_to(1000)
    lose_link(bench)
    bench.tell(Integrity(intact=False))
    bench.tell(Integrity(intact=True))
    bench.stand()
    bench.tell(Acknowledge())
    assert bench.terminal.brake is Brake.INTEGRITY

    regain_link(bench)
    bench.order(orders.LiftStop("1"))
    bench.tell(AskConsist(15, 100))
    bench.tell(Acknowledge())
    bench.run_to(3000)

    assert (bench.held.at_rest, list(bench.centre.interlocking.in_doubt([AB]))) == (True, [no.InDoubt(AB)])


def test_a_train_that_rolls_back_after_its_release_is_braked_well_inside_the_fouling_point():
    bench = Bench().permitted("B1", "C1")
    while bench.held.first_step < 4:
        bench.second(2)
    bench.stand()
    while not bench.terminal.brake:
        bench.second(-1)
    assert (bench.terminal.brake, bench.x_m - 25 - 2900 > 15, doubts(bench)) == (Brake.WRONG_WAY, True, set())

    while not doubts(bench):
        bench.second(-1)
    assert (doubts(bench), bench.x_m - 25 > 2900) == ({Cause.ROLLED}, True)


@pytest.mark.parametrize(("level", "held"), [(Level.RB0, False), (Level.RB0_PLUS, True)])
def test_a_driver_who_does_not_key_his_arrival_and_leaves(level, held):
    bench = under_way(level)
    bench.run_to(3012)
    bench.stand(60)

    for speed_mps in range(1, 7):
        bench.second(speed_mps)

    assert (bench.terminal.brake is Brake.END_OF_PERMISSION, bench.x_m < 3050) == (held, True)


def test_near_the_end_a_blind_terminal_takes_no_enter_for_an_answer():
    bench = under_way()
    bench.run_to(2500, 10)
    bench.blind(4)
    for _ in range(6):
        bench.tell(Acknowledge())
        bench.blind(1)

    assert (bench.terminal.brake, bench.tell(StopsAt(3))) == (Brake.VIGILANCE, Notice.NOT_THE_END)
    assert (bench.tell(StopsAt(B)), bench.terminal.brake) == (None, None)
    bench.tell(Traction())
    assert bench.terminal.vigilance.calls


def test_an_arrival_that_the_last_position_rules_out_is_refused_even_on_a_word():
    bench = under_way()
    bench.run_to(1000, 10)
    lose_link(bench)
    bench.blind(10)

    assert kinds(bench.order(orders.Release("1", 4, word=word(bench)))) == [no.Impossible]
    assert kinds(bench.order(orders.Unequip("1", "silent")) + bench.order(orders.Release("1", 4))) == [
        no.Impossible
    ]


def test_an_arrival_by_voice_takes_the_code_that_the_cab_shows_once_it_has_arrived():
    bench = under_way()
    lose_link(bench)
    bench.run_to(1000)
    on_the_way = display_of(bench.terminal, VEHICLE, None, "down").release_code
    assert bench.order(orders.Release("1", 4)) == [no.NeedsTheCode("1")]
    assert bench.order(orders.Release("1", 4, code=on_the_way)) == [no.WrongCode("1")]

    bench.run_to(3000)

    code = display_of(bench.terminal, VEHICLE, None, "down").release_code
    assert bench.order(orders.Release("1", 4, code=f"{code[:3]} {code[3:]}")) == []


def emergency_release(bench, stands_at, **more):
    return bench.order(orders.EmergencyRelease("1", bench.held.condemned, stands_at, **more))


def test_an_emergency_release_waits_until_the_train_has_confirmed_the_stop_and_stands():
    bench = under_way()
    bench.run_to(1000)
    bench.order(orders.Condemn("1", "engine"))
    assert emergency_release(bench, 2)

    bench.stand()
    assert kinds(emergency_release(bench, None)) == [no.Impossible]
    assert emergency_release(bench, 2) == []


def test_without_a_speed_a_stopped_train_stands_after_a_minute():
    bench = under_way(Level.RB0)
    bench.order(orders.Condemn("1", "engine"))
    bench.blind(59)
    assert emergency_release(bench, 2) == [no.StopUnconfirmed("1")]

    bench.blind(1)
    assert emergency_release(bench, 2) == []


def test_a_train_that_never_heard_its_stop_is_released_only_on_a_word_and_protected_when_it_calls():
    bench = under_way()
    lose_link(bench)
    bench.order(orders.Condemn("1", "silent"))
    bench.run_to(1000)
    assert emergency_release(bench, None) == [no.StopUnconfirmed("1")]

    assert emergency_release(bench, None, drivers_word="he says that it is stabled") == []
    regain_link(bench)

    assert list(bench.centre.interlocking.in_doubt([AB])) == [no.InDoubt(AB)]


def test_a_train_is_not_placed_while_its_cab_may_still_show_the_old_permission():
    bench = under_way()
    lose_link(bench)
    bench.order(orders.Stop("1"))

    assert bench.order(orders.Locate("1", Track("A", "1"), word(bench))) == [no.StopNotHeard("1")]


def arrived(length_m):
    bench = Bench().permitted("B1", length_m=length_m)
    bench.run_to(3050)
    bench.stand(3)
    assert bench.order(log_in("2", "A1")) == []
    return bench


@pytest.mark.parametrize("speed_mps", [0.1, 0.9, 1.5])
def test_a_roll_however_slow_is_seen_before_the_rear_is_foul(speed_mps):
    bench = arrived(100)

    while not doubts(bench):
        bench.second(-speed_mps)

    assert (doubts(bench), bench.x_m - 100 > 2900) == ({Cause.ROLLED}, True)


def test_a_train_that_has_rolled_is_not_placed_on_a_track_that_its_rear_has_left():
    bench = arrived(100)
    while bench.x_m > 2930:
        bench.second(-1.5)
    bench.stand()

    assert kinds(bench.order(orders.Locate("1", Track("B", "1"), word(bench)))) == [no.Impossible]
    assert bench.order(orders.Locate("1", AB, word(bench), Direction.UP, Entry("B", "1"))) == []


def test_a_false_placing_is_found_out_when_the_link_is_back():
    bench = under_way()
    bench.run_to(3160, 10)
    bench.stand()
    lose_link(bench)
    bench.stand(30)
    assert bench.order(orders.Locate("1", Track("B", "1"), word(bench))) == []

    regain_link(bench)

    assert no.InDoubt(Throat("B", Direction.UP)) in bench.order(grant("2", "B2"))


def test_an_older_terminals_roll_is_judged_by_the_centre():
    bench = arrived(100)
    report = bench.terminal.report()
    rolling = replace(report.position, low_m=2919, high_m=2941)

    older = replace(
        report, edition=1, position=rolling, speed_mps=1.5, alarms=frozenset({Alarm.NO_PERMISSION})
    )
    bench.terminals.hear(VEHICLE, older, bench.now_s)

    assert no.InDoubt(Throat("B", Direction.DOWN)) in bench.centre.decide(grant("2", "B2"))


def test_a_terminal_that_starts_under_way_leaves_the_release_to_the_driver():
    bench = under_way()
    bench.run_to(1000)
    bench.switch_on()
    bench.tell(Acknowledge())
    bench.run_to(3000)
    bench.stand()

    assert (bench.held.first_step, bench.tell(Arrived(B)), bench.held.first_step) == (2, None, 4)


def test_after_a_parting_the_length_is_entered_once():
    bench = under_way()
    bench.run_to(1000)
    bench.tell(Integrity(intact=False))
    bench.stand()

    for event in (Integrity(intact=True), AskConsist(15, 100)):
        bench.tell(event)

    assert (bench.held.length_known, bench.held.length_m) == (True, 15)


def test_a_roll_while_the_position_was_lost_is_found_by_where_the_rear_must_be():
    bench = arrived(100)
    bench.order(grant("1", "C2"))
    bench.blind(20)

    bench.x_m -= 70
    bench.stand(3)

    assert no.InDoubt(Throat("B", Direction.DOWN)) in bench.order(grant("2", "B2"))


def test_a_corrected_length_that_puts_the_rear_on_the_points_puts_them_in_doubt():
    bench = Bench().permitted("B1")
    bench.run_to(2960)
    bench.stand()

    bench.tell(AskConsist(130, 100))
    bench.stand()

    assert list(bench.centre.interlocking.in_doubt([Throat("B", Direction.DOWN)]))


def test_a_length_that_the_centre_does_not_have_yet_holds_the_train():
    bench = under_way()
    lose_link(bench)

    bench.tell(AskConsist(130, 100))

    assert (bench.tell(Withdraw()), bench.terminal.brake) == (Notice.NO_CONTACT, Brake.LENGTH)


def test_the_same_length_entered_again_holds_nothing():
    bench = under_way()

    bench.tell(AskConsist(25, 100))

    assert bench.terminal.brake is None


def failed_across_the_points():
    bench = Bench(x_m=65).permitted("B1", length_m=130)
    bench.run_to(2920)
    bench.stand()
    bench.order(orders.Condemn("1", "engine"))
    return bench


def test_a_train_is_not_placed_on_a_track_that_its_rear_has_not_reached():
    bench = failed_across_the_points()

    assert kinds(bench.order(orders.Locate("1", Track("B", "1"), word(bench)))) == [no.Impossible]


def test_an_emergency_release_leaves_in_doubt_what_the_rest_of_the_train_stands_on():
    bench = failed_across_the_points()

    assert emergency_release(bench, 4) == []

    assert [each.resources for each in bench.centre.interlocking.doubts] == [(Throat("B", Direction.DOWN),)]


def test_a_stop_that_takes_a_lost_serial_again_does_not_hide_the_loss():
    bench = Bench(Level.RB0).logged_in()
    snapshot = list(bench.centre.logbook.recent)
    bench.order(grant("1", "B1"))
    lose_link(bench)
    restarted_on(bench, snapshot)
    bench.order(orders.Stop("1"))
    assert bench.held.serial == bench.terminal.permission.serial

    regain_link(bench)

    assert Cause.FORGOTTEN in doubts(bench)


def test_a_permission_by_check_code_that_the_journal_lacks_shows_the_loss():
    bench = Bench(Level.RB0).logged_in()
    snapshot = list(bench.centre.logbook.recent)
    lose_link(bench)
    bench.order(grant("1", "B1"))
    code = Desk(bench.centre, bench.terminals).view(0).train("1").codes[-1][1]
    assert bench.tell(CheckCode("B", "1", code)) is None
    restarted_on(bench, snapshot)

    regain_link(bench)

    assert (Cause.FORGOTTEN in doubts(bench), bench.terminal.brake) == (True, Brake.STOP)


@pytest.mark.parametrize("restored", [False, True])
def test_a_terminal_without_a_login_that_stands_on_the_open_line_is_reported_once(restored):
    bench = Bench(x_m=12.5)
    if restored:
        bench.order(orders.Restore())
    bench.x_m = 1500

    bench.stand()

    (doubt,) = (each for each in bench.centre.interlocking.doubts if each.train == VEHICLE)
    assert doubt.covers(AB)
    assert bench.order(orders.ClearDoubt(doubt.number, word(bench, VEHICLE))) == []
    assert [each for each in bench.centre.interlocking.doubts if each.train] == []


def restarted_on(bench, entries):
    journal = MemoryJournal()
    for entry in entries:
        journal.append(entry.time, entry.by, entry.record)
    bench.centre = centre_on(bench.line, journal)
    bench.terminals = Terminals(bench.centre, b"secret")


def test_a_centre_on_a_backup_grants_nothing_and_stops_the_train_that_it_has_forgotten_about():
    bench = Bench().logged_in()
    bench.order(log_in("2", "B2"))
    backup = list(bench.centre.logbook.recent)
    bench.order(grant("1", "B1"))
    bench.tell(Acknowledge())
    bench.run_to(1000)

    restarted_on(bench, backup)
    assert bench.centre.decide(grant("2", "A2")) == [no.RollCall("1")]
    regain_link(bench)

    assert no.Unaccounted() in bench.order(grant("2", "A2"))
    assert (
        bool(bench.terminal.brake),
        Desk(bench.centre, bench.terminals).view(0).train("1").stop_confirmed,
    ) == (True, True)
    bench.stand()
    assert bench.order(orders.Locate("1", AB, word(bench), Direction.UP, length_m=25)) == []
    assert bench.order(orders.Locate("2", Track("B", "2"), word(bench, "2"), length_m=25)) == []
    assert bench.order(orders.AccountForLine(word(bench, None))) == bench.order(orders.LiftStop("1")) == []
    assert bench.order(grant("1", "B1")) == []


def test_an_ordinary_restart_grants_again_once_every_terminal_has_reported():
    bench = under_way()
    restarted_on(bench, list(bench.centre.logbook.recent))

    regain_link(bench)

    assert (bench.order(grant("2", "B2")), doubts(bench)) == ([], set())


def test_a_stop_is_obeyed_though_it_comes_with_a_permission_that_is_too_old():
    bench = Bench().logged_in()
    old = bench.held
    bench.order(grant("1", "B1"))
    bench.tell(Acknowledge())
    bench.run_to(1000)

    bench.terminal.handle(Authority(replace(old, stop=old.serial)), bench.now_s)

    assert bench.terminal.brake is Brake.STOP


def unjournalled_stop(monkeypatch):
    def full(*_):
        raise JournalError("disk full")

    bench = under_way()
    with monkeypatch.context() as patch:
        patch.setattr(MemoryJournal, "append", full)
        bench.order(orders.Stop("1"))
    return bench


def test_a_stop_is_journalled_as_soon_as_it_can_be(monkeypatch):
    bench = unjournalled_stop(monkeypatch)

    bench.centre.watch_the_clock(bench.now_s)

    assert bench.centre.logbook.recent[-1].record.order == orders.Stop("1")


def test_a_stop_that_was_never_journalled_outlasts_a_restart(monkeypatch):
    bench = unjournalled_stop(monkeypatch)

    restarted_on(bench, list(bench.centre.logbook.recent))
    regain_link(bench)
    bench.tell(Acknowledge())

    assert bench.terminal.brake is Brake.STOP


def test_an_emergency_logout_leaves_in_doubt_the_open_line_that_the_rear_stands_on():
    bench = Bench(x_m=65).permitted("B1", length_m=130)
    bench.run_to(2770)
    bench.stand()
    bench.order(orders.Condemn("1", "engine"))

    assert emergency_release(bench, None) == []

    assert [each.resources for each in bench.centre.interlocking.doubts] == [(AB,)]


def test_a_train_that_is_placed_to_draw_back_onto_another_track_leaves_its_own_in_doubt():
    bench = Bench().permitted("B1", length_m=100)
    bench.run_to(3130, 10)
    bench.stand()

    assert bench.order(orders.Locate("1", BC, word(bench), Direction.DOWN, Entry("B", "2"))) == []

    assert [each.resources for each in bench.centre.interlocking.doubts] == [(Track("B", "1"),)]


@pytest.mark.parametrize("is_seen", [True, False])
def test_a_roll_after_a_change_of_cab_is_judged_by_the_end_that_now_trails(is_seen):
    # It lies from 2990 to 3070 m, and rolls 70 m: the cab stays on the track, and the other end leaves it.
    bench = Bench().permitted("B1", length_m=80)
    bench.run_to(3070)
    bench.stand(3)
    bench.tell(CabChanged())
    bench.x_m -= 80
    bench.stand(5)

    if is_seen:
        bench.run_to(3060, 1.5)
    else:
        bench.blind(60)
        bench.x_m = 3060
    bench.stand(5)

    assert any(Throat("B", Direction.UP) in each.resources for each in bench.centre.interlocking.doubts)


def test_no_check_code_is_given_for_a_way_on_sight_that_the_terminal_has_not_heard_of():
    bench = Bench().logged_in()
    assert bench.order(orders.Distrust(None, Cause.OBSTRUCTION, (AB,))) == []
    bench.linked = False
    assert bench.order(orders.OnSight("1", (Entry("B", None),), None, "look")) == []

    lose_link(bench)

    assert not Desk(bench.centre, bench.terminals).view(bench.now_s).train("1").codes


def stopped_over_the_exit_points():
    """A train of 100 m that has just logged in and started lies from 3060 to 3160 m."""
    bench = Bench(x_m=3060, real_locator=True, senses_cab=True)
    bench.stand(10)
    assert bench.tell(AskLogin("1", "B", "1", 100, 100)) is None
    assert bench.order(log_in("1", "B1", 100, VEHICLE)) == []
    assert bench.order(grant("1", "C1")) == []
    bench.tell(Acknowledge())
    bench.run_to(3160, 2)
    bench.stand(5)
    return bench


def test_a_change_of_cab_does_not_bring_a_train_short_of_a_taking_back():
    bench = stopped_over_the_exit_points()
    bench.tell(CabChanged())
    bench.x_m -= 100
    bench.stand(30)

    assert bench.order(orders.TakeBack("1", 0)) == []
    bench.stand(5)

    assert (bench.held.taking_back, bench.held.end, doubts(bench)) == (None, Track("C", "1"), set())


def test_a_change_of_cab_does_not_let_it_be_placed_on_the_track_either():
    bench = stopped_over_the_exit_points()
    bench.tell(CabChanged())
    bench.x_m -= 100
    bench.stand(30)
    bench.order(orders.Stop("1"))

    assert kinds(bench.order(orders.Locate("1", Track("B", "1"), word(bench)))) == [no.Impossible]


@pytest.mark.parametrize(("x_m", "found"), [(0, {Cause.ROLLED}), (65, set()), (-65, set())])
def test_a_train_that_is_foul_whichever_way_it_lies_puts_the_points_in_doubt(x_m, found):
    # A's track reaches 100 m each way, and the train is 130 m long.
    assert doubts(Bench(x_m=x_m).logged_in(130)) == found


@pytest.mark.parametrize("how", ["released in an emergency", "put on voice working"])
def test_a_train_is_still_watched_by_the_terminal_that_it_was_taken_from(how):
    bench = under_way(entry="B")
    bench.run_to(2500)
    bench.stand()
    if how == "put on voice working":
        assert bench.order(orders.Unequip("1", "no display")) == []
    else:
        bench.order(orders.Condemn("1", "engine"))
        assert emergency_release(bench, 2) == []
    bench.stand(5)
    assert doubts(bench) == set()

    bench.run_to(3000)

    assert no.InDoubt(Track("B", "1")) in bench.order(grant("2", "B1"))


def test_what_a_train_stood_on_stays_in_doubt_however_long_its_terminal_has_been_silent():
    bench = failed_across_the_points()
    lose_link(bench)
    bench.blind(600)

    assert emergency_release(bench, 4, drivers_word="it stands") == []

    assert [each.resources for each in bench.centre.interlocking.doubts] == [(Throat("B", Direction.DOWN),)]


def test_after_a_lost_journal_the_points_that_a_placed_train_may_reach_stay_in_doubt():
    bench = failed_across_the_points()
    bench.order(orders.Restore())
    bench.stand()

    assert bench.order(orders.Locate("1", Track("B", "1"), word(bench), length_m=130)) == []

    parted = bench.centre.interlocking.doubt_of("1", Cause.PARTED)
    assert parted.resources == (Throat("B", Direction.DOWN),)


def test_a_train_that_has_given_a_part_up_is_braked_at_its_new_end_though_the_link_then_drops():
    bench = Bench(Level.RB0_PLUS).permitted("B1", "C1")
    bench.run_to(1000)
    bench.stand(3)
    assert bench.order(orders.TakeBack("1", 4)) == []
    lose_link(bench)
    assert bench.tell(StandsShort(True)) is None
    bench.tell(Acknowledge())

    bench.run_to(3120, 10)

    assert bench.terminal.brake is Brake.OVERRUN


def test_a_train_by_voice_is_not_released_while_its_terminal_shows_it_moving():
    bench = under_way()
    bench.run_to(2700)
    assert bench.order(orders.Unequip("1", "no display")) == []
    bench.run_to(2950)
    bench.order(orders.Condemn("1", "engine"))

    assert kinds(emergency_release(bench, None, drivers_word="it stands")) == [no.Impossible]


def test_a_train_that_has_released_its_way_in_and_still_moves_is_stopped_for_a_doubt_on_its_track():
    bench = Bench().permitted("B1")
    bench.run_to(2960)
    assert bench.held.at_rest

    assert bench.order(orders.Distrust(None, Cause.OBSTRUCTION, (Track("B", "1"),))) == []

    assert bench.terminal.brake is Brake.STOP


def test_what_a_train_overhung_stays_in_doubt_when_it_is_split():
    bench = arrived(100)
    bench.tell(AskConsist(230, 100))

    assert bench.order(orders.Split("1", "3", 130, Direction.DOWN)) == []

    parted = bench.centre.interlocking.doubt_of("1", Cause.PARTED)
    assert set(parted.resources) == {Throat("B", end) for end in Direction}


def test_exit_points_that_were_run_through_do_not_hide_the_facing_points_ahead():
    line = line_of(*(dopravna(name, km, points=Points.HAND) for name, km in (("A", 0), ("B", 3))))
    bench = Bench(Level.RB0_PLUS, line=line)
    bench.tell(AskLogin("1", "A", "2", 25, 100))
    assert bench.order(log_in("1", "A2", 25, VEHICLE)) == bench.order(grant("1", "B2")) == []
    assert len(bench.held.to_work) == 2
    bench.tell(Acknowledge())

    bench.run_to(3000)

    assert Cause.WRONG_TRACK in doubts(bench)


def test_points_that_were_granted_during_an_outage_count_as_passed_without_their_key():
    bench = Bench(line=hand_worked()).permitted("B")
    bench.run_to(2700, 2)
    bench.blind(4)
    assert bench.order(grant("1", "B2")) == []

    bench.x_m = 3040
    bench.stand(4)

    assert Cause.WRONG_TRACK in doubts(bench)


@pytest.mark.parametrize(("end", "refused"), [(Direction.UP, []), (Direction.DOWN, [no.Impossible])])
def test_the_end_that_a_train_stands_at_is_checked_against_both_positions(end, refused):
    bench = arrived(100)
    assert bench.order(orders.Split("1", "3", 40, Direction.DOWN)) == []
    bench.stand()
    bench.centre.credence.sightings["3"] = Sighting(Position(AB, 2920, 2940), 0.0, bench.now_s)

    assert kinds(bench.order(orders.WayOut("1", end))) == refused
