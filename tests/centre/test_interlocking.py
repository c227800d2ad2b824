import pytest

from centre.orders import (
    Accept,
    Condemn,
    EmergencyRelease,
    LiftStop,
    LogOut,
    Release,
    Renumber,
    SettleTakeBack,
    Stop,
    TakeBack,
)
from radioblock.line.model import Direction, Section
from radioblock.line.spec import Points
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from tests.sketches import Kernel, abc, branched, centre_on, dopravna, grant, line_of, log_in, station

UP, DOWN = Direction.UP, Direction.DOWN


@pytest.fixture
def line():
    #  A1: 1 ▶ ══════ B ══════ ◀ 2 :C1
    return Kernel(abc()).do(log_in("1", "A1"), log_in("2", "C1"))


def test_a_permission_lists_every_resource_from_track_to_track(line):
    line.do(grant("1", "B1"))

    assert line.permissions["1"].route == (
        Track("A", "1"),
        Throat("A", UP),
        Section("A", "B"),
        Throat("B", DOWN),
        Track("B", "1"),
    )


def test_opposing_train_waits_until_the_section_is_released(line):
    line.do(grant("1", "B1"), grant("2", "B2"), Release("2", 4))

    assert line.ask(grant("2", "A2")) == [
        no.ThroatHeld(Throat("B", DOWN), "1"),
        no.SectionHeld(Section("A", "B"), "1"),
        no.ThroatHeld(Throat("A", UP), "1"),
    ]
    line.do(Release("1", 4), grant("2", "A1"), grant("1", "C1"))


def test_two_trains_never_get_one_track(line):
    line.do(grant("1", "B1"))

    assert line.ask(grant("2", "B1")) == [no.TrackHeld(Track("B", "1"), "1")]
    assert line.ask(log_in("3", "B1")) == [no.TrackHeld(Track("B", "1"), "1")]


def test_an_extension_keeps_what_is_not_yet_released(line):
    line.do(grant("1", "B1"), grant("1", "C2"), Release("1", 2))

    held = line.permissions["1"]
    assert (held.route[0], held.end, held.first_step, held.last_step) == (
        Section("A", "B"),
        Track("C", "2"),
        2,
        8,
    )


def test_a_one_track_dopravna_separates_following_trains_and_crosses_none():
    #  2 ▶ A ══ B ══ 1 ▶ ══ C        B has no loop
    line = Kernel(line_of(dopravna("A", 0), dopravna("B", 3, "1"), dopravna("C", 6)))
    line.do(log_in("1", "A1"), log_in("2", "A2"), grant("1", "B1", "C1"), Release("1", 4))

    assert line.ask(grant("2", "B1")) == [no.TrackHeld(Track("B", "1"), "1")]
    line.do(Release("1", 6), grant("2", "B1"))


def test_at_hand_points_the_second_train_waits_at_the_board():
    line = Kernel(line_of(dopravna("A", 0), dopravna("B", 3, points=Points.HAND), dopravna("C", 6)))
    line.do(log_in("1", "A1"), log_in("2", "C1"), grant("1", "B1"))

    assert line.ask(grant("2", "B2")) == [no.SimultaneousEntry("B", "1")]
    line.do(grant("2", "B"))
    assert line.permissions["2"].end == Section("B", "C")
    assert line.ask(grant("2", "B2")) == [no.SimultaneousEntry("B", "1")]
    line.do(Release("1", 4), grant("2", "B2"))


def test_from_a_board_the_only_way_on_is_into_that_dopravna(line):
    line.do(grant("1", "B"))

    assert line.ask(grant("1", "C2")) == [no.NoWayOn("B", "C")]
    assert line.ask(grant("1", "B")) == [no.NoWayOn("B", "B")]


def test_a_long_train_may_pass_a_short_track_but_not_end_on_it():
    line = Kernel(line_of(dopravna("A", 0), dopravna("B", 3, lengths=(179, 180)), dopravna("C", 6)))
    line.do(log_in("1", "A1", length_m=120))

    assert line.ask(grant("1", "B1")) == [no.TooLong(Track("B", "1"), 120, 179)]
    assert not isinstance(line.decide(grant("1", "B2")), list)  # 120 m and 60 m to stop in
    assert line.ask(log_in("2", "B1", length_m=120)) == [no.TooLong(Track("B", "1"), 120, 179)]
    line.do(grant("1", "B1", "C1"))


def test_a_train_turns_only_once_it_has_arrived(line):
    line.do(grant("1", "B1"))

    assert line.ask(grant("1", "A2")) == [no.StillUnderWay("1")]
    assert line.ask(Renumber("1", "3")) == [no.StillUnderWay("1")]
    line.do(Release("1", 4))
    assert line.ask(Renumber("1", "2")) == [no.NumberInUse("2")]
    line.do(Renumber("1", "3"))
    assert line.ask(log_in("4", "B1")) == [no.TrackHeld(Track("B", "1"), "3")]
    line.do(grant("3", "A2"))
    assert (line.permissions["3"].direction, "1" in line.permissions) == (DOWN, False)


def test_branches_share_the_junction_throat():
    line = Kernel(branched()).do(log_in("1", "C1"), log_in("2", "D1"), grant("1", "B1"))

    assert line.ask(grant("2", "B2")) == [no.ThroatHeld(Throat("B", UP), "1")]


def test_a_station_is_entered_once_for_each_acceptance():
    line = Kernel(line_of(dopravna("A", 0, "1"), station("S", 3))).do(log_in("1", "A1"))

    assert line.ask(grant("1", "S")) == [no.NotAccepted("S")]
    assert line.ask(Accept("1", "A")) == [no.NotAStation("A")]
    line.do(
        Accept("1", "S"),
        grant("1", "S"),
        grant("1", "S1"),
        Release("1", 4),
        grant("1", "A1"),
        Release("1", 8),
    )
    assert line.ask(grant("1", "S1")) == [no.NotAccepted("S")]


def test_an_acceptance_does_not_outlive_its_train():
    line = Kernel(line_of(dopravna("A", 0), station("S", 3)))
    line.do(log_in("1", "A1"), Accept("1", "S"), LogOut("1"), log_in("1", "A1"))

    assert line.ask(grant("1", "S1")) == [no.NotAccepted("S")]


@pytest.mark.parametrize(("stands_short", "steps"), [(True, 1), (False, 5)])
def test_what_is_taken_back_stays_held_until_the_train_confirms(line, stands_short, steps):
    line.do(grant("1", "B1"), TakeBack("1", 0))
    serial = line.permissions["1"].taking_back.serial

    assert line.ask(grant("2", "B1")) == [no.TrackHeld(Track("B", "1"), "1")]
    assert line.ask(grant("1", "C2")) == [no.BeingTakenBack("1")]
    assert line.ask(TakeBack("1", 2)) == [no.BeingTakenBack("1")]
    assert line.ask(Release("1", 4)) == [no.BeingTakenBack("1")]
    assert line.ask(SettleTakeBack("1", serial - 1, True)) == [no.NothingToTakeBack("1")]
    line.do(SettleTakeBack("1", serial, stands_short))
    assert len(line.permissions["1"].route) == steps
    assert line.ask(SettleTakeBack("1", serial, True)) == [no.NothingToTakeBack("1")]


@pytest.mark.parametrize("step", [-1, 1, 3, 5])
def test_no_route_begins_or_ends_in_a_throat_or_outside_the_permission(line, step):
    line.do(grant("1", "B1"))

    assert line.ask(Release("1", step)) == [no.NotInPermission("1")]
    assert line.ask(TakeBack("1", step)) == [no.NotInPermission("1")]


def test_a_stopped_train_gets_nothing_and_frees_nothing_until_the_stop_is_lifted(line):
    line.do(Stop("1"))

    assert line.ask(grant("1", "B1")) == line.ask(LogOut("1")) == [no.Stopped("1")]
    line.do(LiftStop("1"), grant("1", "B1"))


def test_logout_frees_the_track_of_a_train_at_rest_only(line):
    line.do(grant("1", "B1"))

    assert line.ask(LogOut("1")) == [no.StillUnderWay("1")]
    line.do(Release("1", 4), LogOut("1"), grant("2", "B1"))


@pytest.mark.parametrize(
    ("order", "refusal"),
    [
        (grant("9", "B1"), no.NotLoggedIn("9")),
        (grant("1", "X1"), no.NoSuchDopravna("X")),
        (grant("1", "B7"), no.NoSuchTrack(Track("B", "7"))),
        (grant("1", "C2"), no.NoWayOn("A", "C")),
        (grant("1", "A2"), no.NoWayOn("A", "A")),
        (grant("1", "B1", "A2"), no.StillUnderWay("1")),
        (log_in("1", "B1"), no.NumberInUse("1")),
        (log_in("3", "X1"), no.NoSuchDopravna("X")),
        (Release("1", 0), no.NotInPermission("1")),
        (TakeBack("1", 0), no.NothingToTakeBack("1")),
        (LiftStop("1"), no.NotStopped("1")),
    ],
)
def test_a_senseless_order_is_refused_by_name_and_changes_nothing(line, order, refusal):
    before = dict(line.permissions)

    assert line.ask(order) == [refusal]
    assert line.permissions == before
    assert "{" not in str(refusal)


def test_one_terminal_is_one_train(line):
    line.do(log_in("3", "B1", vehicle="810"))

    assert line.ask(log_in("4", "B2", vehicle="810")) == [no.VehicleInUse("810", "3")]


def test_a_change_decided_in_another_state_cannot_be_applied(line):
    stale = line.decide(grant("1", "B1"))
    line.do(grant("2", "B1"))

    with pytest.raises(ValueError, match="not decided in this state"):
        line.apply(stale)
    assert line.permissions["1"].at_rest


def test_an_emergency_release_takes_a_reason_and_then_a_second_step(line):
    line.do(grant("1", "B1"))

    assert line.ask(EmergencyRelease("1", line.permissions["1"].serial)) == [no.NotCondemned("1")]
    assert line.ask(Condemn("1", " ")) == [no.NoReason()]
    line.do(Condemn("1", "The terminal is dead"))
    first = line.permissions["1"].condemned
    assert line.permissions["1"].stop
    assert line.ask(grant("2", "B1")) == [no.TrackHeld(Track("B", "1"), "1")]
    line.do(LiftStop("1"))
    assert line.ask(EmergencyRelease("1", first)) == [no.NotCondemned("1")]
    line.do(Condemn("1", "It is dead again"))
    line.do(EmergencyRelease("1", line.permissions["1"].condemned), grant("2", "B1", "A1"))


@pytest.mark.parametrize("order", [Release("1", 4), TakeBack("1", 4)])
def test_a_long_train_is_never_taken_to_stand_clear_on_a_short_track_that_it_passes(order):
    line = Kernel(line_of(dopravna("A", 0), dopravna("B", 3, lengths=(85, 85)), dopravna("C", 6)))
    line.do(log_in("1", "A1", length_m=120), grant("1", "B1", "C1"))

    assert line.ask(order) == [no.TooLong(Track("B", "1"), 120, 85)]


def test_a_long_train_that_has_lost_its_link_is_not_taken_at_its_word_on_a_short_track():
    centre = centre_on(line_of(dopravna("A", 0), dopravna("B", 3, lengths=(85, 85)), dopravna("C", 6)))
    centre.linked.add("814")
    for order in (log_in("1", "A1", length_m=120, vehicle="814"), grant("1", "B1", "C1")):
        assert centre.order("Novák", order, 0) == []
    assert not isinstance(centre.decide(Release("1", 4)), list)  # its terminal knows where the tail is

    centre.linked.clear()

    assert centre.order("Novák", Release("1", 4), 1) == [no.TooLong(Track("B", "1"), 120, 85)]
