"""Each field that an order sets, and each limit at its very edge. Tracks are 200 m, and hold 140 m."""

import pytest
from msgspec.structs import replace

from centre import orders
from centre.orders import Couple, EndShunting, Entry, Release, Restrict, SetConsist, Shunt, Split, TakeBack
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals as no
from radioblock.movement.permission import Permission, Track
from tests.sketches import Kernel, abc, dopravna, grant, hand_worked, line_of, log_in, signalled

UP, DOWN, AB = Direction.UP, Direction.DOWN, Section("A", "B")
A1, B1 = Track("A", "1"), Track("B", "1")


@pytest.fixture
def line():
    return Kernel(signalled()).do(log_in("1", "A1", vehicle="810"), log_in("2", "B1"))


def short_loop():
    """Track 2 at B holds 40 m."""
    return Kernel(line_of(dopravna("A", 0), dopravna("B", 3, lengths=(200, 100)), dopravna("C", 6)))


def on_sight(train, place, track, other):
    return orders.OnSight(train, (Entry(place, track),), other, "to couple")


def together(line):
    return line.do(on_sight("1", "B", "1", "2"), Release("1", 4))


def test_every_change_takes_the_next_serial_and_a_login_keeps_its_own(line):
    line.do(Restrict(AB, 1, 2, 20, "works"), grant("1", "B2"))

    assert (line.serial, list(line.restrictions)) == (4, [3])
    assert [(each.login, each.serial) for each in line.permissions.values()] == [(2, 2), (1, 4)]


def test_a_change_that_was_decided_in_another_state_is_not_applied(line):
    stale = line.decide(grant("1", "B2"))
    line.do(grant("2", "C1"))

    with pytest.raises(ValueError, match="not decided in this state"):
        line.apply(stale)


def test_a_train_may_release_up_to_the_new_end_of_a_taking_back_which_begins_an_era(line):
    line.do(grant("1", "B2", "C1"), TakeBack("1", 4), Release("1", 4), orders.SettleTakeBack("1", 4, True))

    assert (line.permissions["1"].route, line.permissions["1"].era) == ((Track("B", "2"),), 6)


def test_shunting_that_ends_on_a_track_that_is_too_short_leaves_the_points_fouled():
    line = short_loop().do(log_in("1", "B1", 41), log_in("2", "A1"), Shunt("1"), EndShunting("1", "2"))
    fouled = [no.Overhangs(Track("B", "2"), "1")]

    assert line.ask(grant("2", "B1")) == fouled
    assert line.do(SetConsist("1", 41, 100)).ask(grant("2", "B1")) == fouled
    line.do(SetConsist("1", 40, 100), grant("2", "B1"))


def test_nobody_logs_in_where_a_train_shunts_even_on_a_track_reopened_since():
    line = Kernel(abc()).do(orders.Close(A1, "works"), log_in("1", "A2"), Shunt("1"), orders.Reopen(A1))

    assert line.ask(log_in("2", "A1")) == [no.Shunting("A", "1")]
    assert line.ask(log_in("2", "B9")) == [no.NoSuchTrack(Track("B", "9"))]


def test_a_failed_train_keeps_one_step_and_nothing_else():
    line = Kernel(hand_worked()).do(log_in("1", "A1", vehicle="810"), grant("1", "B2"), TakeBack("1", 2))
    line.do(orders.Condemn("1", "failed"))

    assert line.ask(orders.EmergencyRelease("1", 4, 1)) == [no.NotInPermission("1")]
    line.do(orders.EmergencyRelease("1", 4, 2))

    expected = Permission(
        train="1", vehicle=None, length_m=25, brake_percent=100, login=1, serial=5, route=(AB,), first_step=2
    )
    expected = replace(expected, direction=UP, former_vehicle="810")
    assert line.permissions["1"] == replace(expected, stop=4, failed=True)
    assert line.do(orders.LiftStop("1")).permissions["1"] == replace(expected, serial=6)


def test_a_failed_train_does_not_stand_on_a_track_too_short_for_it_and_shunts_no_more():
    line = short_loop().do(log_in("1", "A1", 41), grant("1", "B2", "C1"), orders.Condemn("1", "failed"))
    assert line.ask(orders.EmergencyRelease("1", 3, 4)) == [no.TooLong(Track("B", "2"), 41, 100)]

    line = Kernel(abc()).do(log_in("1", "A1"), Shunt("1"), orders.Condemn("1", "failed"))
    assert line.do(orders.EmergencyRelease("1", 3, 0)).permissions["1"].shunting == ()


def test_an_entry_on_sight_names_every_occupant_and_needs_a_clear_way(line):
    assert line.ask(on_sight("1", "B", "2", "2")) == [no.NotTheOccupant(Track("B", "2"), "–")]
    line.do(log_in("3", "A2"), on_sight("1", "B", "1", "2"))

    assert line.permissions["1"].on_sight is UP
    assert no.SectionHeld(AB, "1") in line.ask(on_sight("3", "B", "2", None))
    assert line.ask(on_sight("3", "B", "1", "2"))[-1] in (
        no.NotTheOccupant(B1, "1, 2"),
        no.NotTheOccupant(B1, "2, 1"),
    )


def test_a_new_number_begins_afresh(line):
    line.do(Restrict(AB, 1, 2, 20, "works"), orders.Heed("1", 3), grant("1", "B2"), Release("1", 4))

    held = line.do(orders.Renumber("1", "3")).permissions["3"]

    assert (held.login, held.first_step, held.heeded) == (7, 0, ())


def test_two_trains_on_a_track_must_fit_it_together(line):
    together(line).do(log_in("3", "C1"))

    assert no.Overhangs(B1, "1") in line.do(SetConsist("1", 116, 80)).ask(grant("3", "B2"))
    assert line.do(SetConsist("1", 115, 80), grant("3", "B2")).permissions["1"].brake_percent == 80


def test_coupled_trains_have_the_weaker_brakes_until_the_driver_enters_his_own(line):
    together(line).do(SetConsist("2", 25, 60)).do(Couple("1", "2", line.word("1")))

    held = line.permissions["1"]
    assert (held.brake_percent, held.length_known, held.on_sight) == (60, False, None)
    assert line.do(SetConsist("1", 50, 80)).permissions["1"].length_known is True


def test_only_a_train_that_has_arrived_couples_and_only_to_one_that_is_there(line):
    line.do(on_sight("1", "B", "1", "2"))

    assert line.ask(Couple("1", "2", line.word("1"))) == [no.StillUnderWay("1")]
    assert line.ask(Couple("1", "9")) == [no.NotTogether("1", "9")]


@pytest.mark.parametrize(("length_m", "obstacles"), [(450, []), (451, [no.BadLength(901)])])
def test_a_coupled_train_is_900_m_at_most(length_m, obstacles):
    b = dopravna("B", 3, lengths=(1_000, 1_000))
    throat = replace(b.up, points_m=500, board_m=600)
    line = Kernel(
        line_of(
            replace(b, name="A", km=0, lat=49, up=throat, down=throat), replace(b, up=throat, down=throat)
        )
    )
    together(line.do(log_in("1", "A1", 450), log_in("2", "B1", length_m)))

    assert line.ask(Couple("1", "2", line.word("1"))) == obstacles


def test_a_part_that_is_split_off_is_a_train_of_its_own(line):
    line.do(Split("2", "3", 20, DOWN, "814"))

    part, rest = line.permissions["3"], line.permissions["2"]
    assert (part.vehicle, part.brake_percent, part.login, part.on_sight) == ("814", 100, 3, UP)
    assert (rest.length_m, rest.way_out) == (5, UP)


def test_a_split_gives_every_obstacle(line):
    together(line).do(orders.Stop("2"))

    assert line.ask(Split("2", "1", 21, UP, "810")) == [
        no.Stopped("2"),
        no.NumberInUse("1"),
        no.VehicleInUse("810", "1"),
        no.BoxedIn(B1, "1"),
        no.BadLength(4),
    ]


def test_a_train_loses_its_terminal_only_for_a_reason(line):
    assert line.ask(orders.Unequip("1", " ")) == [no.NoReason()]
    assert line.do(orders.Unequip("1", "dead")).permissions["1"].vehicle is None


def test_ending_shunting_ends_an_entry_on_sight(line):
    together(line).do(Shunt("1"), EndShunting("1", "2"))

    assert line.permissions["1"].on_sight is None


def test_restrictions_are_heeded_one_by_one_are_a_metre_long_and_number_100_at_most(line):
    line.do(*(Restrict(AB, 1, 1, 20, "works") for _ in range(100)), orders.Heed("1", 3))

    assert line.permissions["1"].heeded == (3,)
    assert (line.restrictions[3].low_m, line.restrictions[3].high_m) == pytest.approx((1_000, 1_001))
    assert line.ask(Restrict(AB, 1, 1, 20, "works")) == [no.TooMany(100)]


def test_what_the_line_lacks_cannot_be_closed(line):
    assert line.ask(orders.Close(Track("A", "9"), "works")) == [no.NoSuchTrack(Track("A", "9"))]
    assert line.ask(orders.Close(Section("A", "C"), "works")) == [no.NoWayOn("A", "C")]


def test_an_entry_on_sight_must_lead_on_from_the_permission(line):
    assert line.ask(on_sight("1", "C", "1", None)) == [no.NoWayOn("A", "C")]
