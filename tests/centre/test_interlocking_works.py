"""Hand points, shunting, closures, restrictions, and the recorded exceptions."""

import pytest

from centre import orders
from centre.orders import Close, Couple, EndShunting, Entry, Release, Restrict, Secure, Shunt, Split
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from tests.sketches import Kernel, abc, grant, hand_worked, log_in, signalled

UP, DOWN = Direction.UP, Direction.DOWN
AB = Section("A", "B")


@pytest.fixture
def line():
    return Kernel(signalled()).do(log_in("1", "A1"), log_in("2", "B1"))


def on_sight(train, entry, other, reason="to couple"):
    return orders.OnSight(train, (Entry(entry[0], entry[1:] or None),), other, reason)


def fail(line, train, step):
    line.do(orders.Condemn(train, "engine failure"))
    line.do(orders.EmergencyRelease(train, line.permissions[train].condemned, step))


def test_no_permission_leads_over_points_until_they_are_confirmed_normal():
    line = Kernel(hand_worked()).do(log_in("1", "A1"), log_in("2", "A2"), grant("1", "B2"), Release("1", 4))
    (work,) = line.permissions["1"].to_work
    unsecured = [no.PointsUnsecured(Throat("B", DOWN), "1")]

    for order in (
        grant("2", "B1"),
        grant("1", "A1"),
        orders.LogOut("1"),
        orders.Renumber("1", "3"),
        Shunt("1"),
    ):
        assert line.ask(order) == unsecured
    line.do(Secure("1", work), grant("2", "B1"))
    assert (line.permissions["2"].to_work, line.ask(Secure("1", work))) == ((), [no.NothingToSecure()])


def test_points_stay_unsecured_after_an_emergency_release():
    line = Kernel(hand_worked()).do(log_in("1", "A1"), log_in("2", "A2"), grant("1", "B2"))
    fail(line, "1", None)

    assert line.ask(grant("2", "B1")) == [no.PointsAbandoned(Throat("B", DOWN))]
    assert line.ask(orders.SecureAbandoned(Throat("B", UP))) == [no.NothingToSecure()]
    line.do(orders.SecureAbandoned(Throat("B", DOWN)), grant("2", "B1"))


def test_nothing_enters_a_dopravna_while_a_train_shunts_there(line):
    line.do(Shunt("2"))
    shunting = {no.Shunting("B", "2")}

    assert set(line.ask(grant("1", "B2"))) == set(line.ask(log_in("3", "B2"))) == shunting
    assert set(line.ask(grant("2", "C1"))) == shunting
    line.do(grant("1", "B"))
    assert line.ask(EndShunting("2", "7")) == [no.NotInPermission("2")]
    line.do(EndShunting("2", "2"), orders.SetConsist("2", 25, 100), grant("1", "B1"))
    assert line.ask(EndShunting("2", "2")) == [no.NotShunting("2")]


def test_no_shunting_while_a_train_is_entering(line):
    line.do(grant("1", "B2"))

    assert (line.ask(Shunt("2")), line.ask(Shunt("1"))) == (
        [no.ThroatHeld(Throat("B", DOWN), "1")],
        [no.StillUnderWay("1")],
    )


@pytest.mark.parametrize("resource", [AB, Track("B", "2")])
def test_what_is_closed_is_not_granted_and_what_is_held_is_not_closed(line, resource):
    assert line.ask(Close(resource, " ")) == [no.NoReason()]
    line.do(Close(resource, "tamping"))
    assert line.ask(grant("1", "B2")) == [no.Closed(resource, "tamping")]

    line.do(orders.Reopen(resource), grant("1", "B2"))
    assert [each.holder for each in line.ask(Close(resource, "again"))] == ["1"]
    assert line.ask(orders.Reopen(resource)) == [no.NotInForce()]


def test_a_driver_by_voice_is_told_of_a_restriction_before_a_permission_over_it(line):
    assert line.ask(Restrict(AB, 1, 4, 20, "slip")) == [no.NotInSection(4, AB)]
    line.do(Restrict(AB, 1.5, 1.2, 20, "slip"), log_in("3", "A2", vehicle="810"))
    (limit,) = line.restrictions.values()

    assert (limit.low_m, limit.high_m) == pytest.approx((1200, 1500))
    assert line.ask(grant("1", "B2")) == [no.NotHeeded(limit)]
    assert not isinstance(line.decide(grant("3", "B2")), list)  # its terminal gets both together
    line.do(orders.Heed("1", limit.number), grant("1", "B2"), orders.LiftRestriction(limit.number))
    assert (
        line.ask(orders.Heed("2", limit.number))
        == line.ask(orders.LiftRestriction(limit.number))
        == [no.NotInForce()]
    )


def test_a_works_train_runs_into_a_closed_section_and_comes_back(line):
    line.do(Close(AB, "tamping"), on_sight("1", "B", None))

    assert line.ask(grant("1", "A2")) == [no.StillUnderWay("1")]
    line.do(Release("1", 2), grant("1", "A2"))
    assert line.permissions["1"].route == (AB, Throat("A", UP), Track("A", "2"))


def test_a_train_that_has_released_nothing_comes_back_onto_its_own_track(line):
    line.do(grant("1", "B"), grant("1", "A1"), Release("1", 4))

    assert (line.permissions["1"].route, line.permissions["1"].direction) == ((Track("A", "1"),), DOWN)


def test_entry_on_sight_cannot_be_given_by_accident(line):
    wrong = [no.NotTheOccupant(Track("B", "1"), "2")]

    assert line.ask(grant("1", "B1")) == [no.TrackHeld(Track("B", "1"), "2")]
    assert line.ask(on_sight("1", "B1", None)) == line.ask(on_sight("1", "B1", "9")) == wrong
    assert line.ask(on_sight("1", "B1", "2", reason=" ")) == [no.NoReason()]
    line.do(orders.SetConsist("2", 120, 80))
    assert line.ask(on_sight("1", "B1", "2")) == [no.TooLong(Track("B", "1"), 145, 200)]
    line.do(orders.SetConsist("2", 25, 80), grant("2", "C1"))
    assert line.ask(on_sight("1", "B1", "2")) == [no.OccupantMayMove("2")]


def test_two_trains_on_one_track_leave_only_by_their_own_ends(line):
    #  A ══════ 1 ▶ 2 ══════ C
    line.do(on_sight("1", "B1", "2"))
    track = Track("B", "1")

    assert line.ask(grant("2", "C1")) == [no.BoxedIn(track, "1")]  # not while 1 is coming in
    line.do(Release("1", 4))
    assert (line.ask(grant("1", "C1")), line.ask(grant("2", "A1"))) == (
        [no.BoxedIn(track, "2")],
        [no.BoxedIn(track, "1")],
    )
    assert not isinstance(line.decide(grant("1", "A1")), list)
    line.do(grant("2", "C1"), Release("2", 2), log_in("3", "A1"))
    assert line.ask(grant("3", "B1")) == [no.TrackHeld(track, "1")]


def test_coupling_and_splitting_leave_the_length_to_be_entered(line):
    assert line.ask(Couple("1", "2")) == [no.NotTogether("1", "2")]
    line.do(on_sight("1", "B1", "2"), Release("1", 4)).do(Couple("1", "2", line.word("1")))
    assert [(each.train, each.length_m, each.length_known) for each in line.permissions.values()] == [
        ("1", 50, False)
    ]

    line.do(orders.SetConsist("1", 52, 100))
    assert line.ask(Split("1", "4", 50, UP)) == [no.BadLength(2)]
    line.do(Split("1", "4", 26, UP))
    assert [(each.length_m, each.length_known) for each in line.permissions.values()] == [
        (26, False),
        (26, True),
    ]
    line.do(orders.SetConsist("1", 26, 100))
    assert line.ask(grant("1", "C1")) == [no.BoxedIn(Track("B", "1"), "4")]
    line.do(grant("4", "C1"))


def test_a_failed_train_is_fetched_from_its_section(line):
    #  A ═══ 1 ✗ ═══ ◀ 2 :B1
    line.do(grant("1", "B2"))
    assert line.ask(on_sight("2", "A", "1", "assistance"))

    fail(line, "1", 2)
    assert line.permissions["1"].route == (AB,)
    line.do(on_sight("2", "A", "1", "assistance"))
    assert line.ask(orders.LiftStop("1")) == [no.BoxedIn(AB, "2")]
    assert line.ask(grant("2", "A1")) == [no.BoxedIn(AB, "1")]
    line.do(
        Couple("2", "1", line.word("2")), orders.SetConsist("2", 50, 100), grant("2", "B1"), Release("2", 4)
    )
    assert [(each.train, each.route) for each in line.permissions.values()] == [("2", (Track("B", "1"),))]


def test_a_stop_alone_does_not_show_that_a_train_stands(line):
    line.do(grant("1", "B"), Release("1", 2), orders.Stop("1"))

    assert line.ask(on_sight("2", "A", "1")) == [no.OccupantMayMove("1")]


def test_a_failed_train_stays_stopped_until_its_helper_has_left_the_section(line):
    line.do(grant("1", "B2"))
    fail(line, "1", 2)
    line.do(on_sight("2", "A", "1"), grant("2", "B1"))

    assert line.ask(orders.LiftStop("1")) == [no.BoxedIn(AB, "2")]
    line.do(Release("2", 4), orders.LiftStop("1"))


def test_turning_back_onto_a_shared_track_is_an_entry_on_sight(line):
    line.do(
        orders.SetConsist("2", 60, 100),
        Split("2", "4", 25, UP),
        orders.SetConsist("2", 35, 100),
        grant("4", "C"),
    )

    assert line.ask(grant("4", "B1")) == [no.TrackHeld(Track("B", "1"), "2")]
    line.do(on_sight("4", "B1", "2"))


def test_a_taking_back_does_not_forget_which_train_stands_at_which_end(line):
    line.do(
        orders.SetConsist("2", 60, 100),
        Split("2", "4", 25, UP),
        orders.SetConsist("2", 35, 100),
        grant("4", "C1"),
        orders.TakeBack("4", 0),
    )
    line.do(orders.SettleTakeBack("4", line.permissions["4"].taking_back.serial, True))

    assert line.ask(grant("2", "C1")) == [no.BoxedIn(Track("B", "1"), "4")]
    line.do(grant("4", "C1"))


def test_points_in_a_part_taken_back_stay_unsecured():
    line = Kernel(hand_worked()).do(log_in("1", "B2"), grant("1", "C1"), orders.TakeBack("1", 0))
    line.do(orders.SettleTakeBack("1", line.permissions["1"].taking_back.serial, True), log_in("2", "C1"))

    assert line.ask(grant("2", "B1")) == [no.PointsUnsecured(Throat("B", UP), "1")]


@pytest.mark.parametrize(
    ("start", "end", "worked"),
    [("A1", "B1", []), ("A2", "B1", []), ("A1", "B2", [DOWN]), ("C1", "B2", []), ("C2", "B1", [UP])],
)
def test_self_restoring_points_are_worked_by_hand_only_to_enter_against_their_position(start, end, worked):
    # They lead a train from A to track 1 of B, and one from C to track 2.
    line = Kernel(abc()).do(log_in("1", start), grant("1", end))

    assert [work.throat for work in line.permissions["1"].to_work] == [Throat("B", each) for each in worked]
