"""Track in doubt, and putting a train where it really is.

A1: 1 ▶ ══════ B ══════ ◀ 2 :C1        They are to cross at B, 1 on track 1 and 2 on track 2.
"""

import pytest
from msgspec.structs import replace

from centre import orders
from centre.orders import Cause, ClearDoubt, Distrust, Entry, LiftStop, Locate, Release, SetConsist
from radioblock.line.model import Direction, Section
from radioblock.movement import refusals as no
from radioblock.movement.permission import Throat, Track
from tests.sketches import Kernel, abc, branched, grant, hand_worked, log_in, signalled

UP, DOWN = Direction.UP, Direction.DOWN
AB, BC = Section("A", "B"), Section("B", "C")
A1, B1, B2 = Track("A", "1"), Track("B", "1"), Track("B", "2")
B_DOWN, B_UP = Throat("B", DOWN), Throat("B", UP)


@pytest.fixture
def line():
    return Kernel(signalled()).do(log_in("1", "A1"), log_in("2", "C1"), grant("1", "B1"))


def overrun(line):
    return line.do(Release("1", 4), Distrust("1", Cause.OVERRUN))


def stopped(line):
    return {held.train for held in line.permissions.values() if held.stop}


def on_sight(train, entry, other=None):
    return orders.OnSight(train, (Entry(entry[0], entry[1:] or None),), other, "to fetch")


def draw_back(line):
    return line.do(Locate("1", BC, line.word("1"), DOWN, Entry("B", "1")))


def test_the_section_beyond_an_overrun_is_not_granted(line):
    assert set(overrun(line).ask(grant("2", "B2"))) == {no.InDoubt(BC), no.InDoubt(B_UP)}


def test_a_train_that_heads_for_it_is_stopped_and_stays_so(line):
    line.do(grant("2", "B2"), log_in("3", "A2"))

    assert stopped(overrun(line)) == {"1", "2"}
    assert set(line.ask(LiftStop("2"))) == {no.InDoubt(BC), no.InDoubt(B_UP)}


def test_a_train_that_is_taken_back_to_short_of_it_may_go_on(line):
    overrun(line.do(grant("2", "B2"))).do(orders.TakeBack("2", 0))

    line.do(orders.SettleTakeBack("2", line.serial, True), LiftStop("2"))


@pytest.mark.parametrize(
    "order",
    [grant("1", "C2"), orders.LogOut("1"), orders.Renumber("1", "5"), orders.Shunt("1"), LiftStop("1")],
)
def test_a_train_that_is_astray_is_given_nothing_and_frees_nothing(line, order):
    assert overrun(line).ask(order) == [no.Astray("1")]


def test_an_emergency_release_leaves_the_doubt(line):
    overrun(line).do(orders.Condemn("1", "gone")).do(orders.EmergencyRelease("1", line.serial))

    assert no.InDoubt(BC) in line.ask(grant("2", "B2"))
    line.do(ClearDoubt(line.doubts[0].number, line.word("1")), grant("2", "B2"))


@pytest.mark.parametrize(
    ("moves", "cause", "doubted"),
    [
        ([], Cause.OVERRUN, {B_UP, BC}),
        ([Release("1", 2)], Cause.ROLLED, {Throat("A", UP), A1, Track("A", "2"), B_UP, BC}),
        ([Release("1", 2)], Cause.ELSEWHERE, {Throat("A", UP), A1, Track("A", "2"), B_UP, BC}),
        ([Release("1", 4)], Cause.ROLLED, {B_DOWN, AB, B_UP, BC}),
        ([Release("1", 2)], Cause.PARTED, {AB, B_DOWN, B1}),
        ([], Cause.WRONG_TRACK, {B1, B2}),
    ],
)
def test_each_cause_points_to_its_track_even_without_a_position(line, moves, cause, doubted):
    assert set(line.do(*moves, Distrust("1", cause)).doubts[0].resources) == doubted


def test_an_overrun_at_a_board_puts_every_track_in_doubt_and_at_a_junction_every_branch():
    line = Kernel(branched()).do(log_in("1", "A1"), grant("1", "B"), log_in("2", "B2"))
    assert set(line.do(Distrust("1", Cause.OVERRUN)).doubts[0].resources) == {B_DOWN, B1, B2}
    assert stopped(line) == {"1"}  # 2 stands
    assert line.ask(grant("2", "C1")) == line.ask(orders.Shunt("2"))[-1:] == [no.InDoubt(B2)]

    assert {BC, Section("B", "D")} < set(line.do(Distrust("2", Cause.OVERRUN)).doubts[1].resources)


def test_a_doubt_only_grows_and_a_word_from_before_that_is_void(line):
    number, word = overrun(line).doubts[0].number, line.word("1")
    assert line.ask(Distrust("1", Cause.OVERRUN, (BC,))) == [no.AlreadyInDoubt()]

    line.do(Distrust("1", Cause.OVERRUN, (B2,)))

    assert [(each.number, set(each.resources)) for each in line.doubts] == [
        (number, {AB, B_DOWN, B_UP, BC, B2})
    ]
    assert line.ask(ClearDoubt(number, word)) == [no.NeedsAWord()]


@pytest.mark.parametrize(
    ("order", "obstacle"),
    [
        (Distrust("9", Cause.OVERRUN), no.NotLoggedIn("9")),
        (Distrust("1", Cause.KEY_OUT), no.NotInPermission("1")),
        (Distrust(None, Cause.OBSTRUCTION, (Track("B", "7"),)), no.NoSuchTrack(Track("B", "7"))),
        (orders.TakeWord("1", " "), no.NoReason()),
        (ClearDoubt(99), no.NotInForce()),
        (orders.WayOut("1", UP), no.NotTogether("1", "–")),
        (Locate("1", B1, 99), no.NeedsAWord()),
    ],
)
def test_what_makes_no_sense_is_refused(line, order, obstacle):
    assert line.ask(order) == [obstacle]


def test_vehicles_of_no_train_are_fetched_on_sight_and_cleared_only_by_a_word(line):
    line.do(Release("1", 4), Distrust(None, Cause.OBSTRUCTION, (BC,)), orders.Close(BC, "derailed"))
    number = line.doubts[0].number

    assert line.do(on_sight("2", "B")).permissions["2"].on_sight_in == (BC,)
    assert line.ask(ClearDoubt(number)) == line.ask(ClearDoubt(number, line.word("2"))) == [no.NeedsAWord()]
    assert line.do(ClearDoubt(number, line.word())).doubts == ()


def test_a_train_is_drawn_back_out_of_the_way_of_one_that_is_stopped(line):
    held = draw_back(overrun(line.do(grant("2", "B2")))).permissions["1"]
    assert (held.route, held.on_sight_in, line.doubts) == ((BC, B_UP, B1), (BC, B_UP, B1), ())

    line.do(LiftStop("1"))
    assert set(line.ask(LiftStop("2"))) == {no.BoxedIn(BC, "1"), no.BoxedIn(B_UP, "1")}
    line.do(Release("1", 4), LiftStop("2"))


def test_a_train_is_drawn_on_only_into_a_section_that_no_other_is_in(line):
    overrun(line.do(grant("2", "B2"))).do(Locate("1", B1, line.word("1"), onward=Entry("C", None)))
    assert line.ask(LiftStop("1")) == [no.BoxedIn(BC, "2")]

    line.do(orders.TakeBack("2", 0)).do(orders.SettleTakeBack("2", line.serial, True))
    line.do(LiftStop("1"), grant("1", "C2"))


def test_placing_a_train_stops_whoever_holds_that_track(line):
    line.do(grant("2", "B2")).do(Locate("1", BC, line.word("1"), UP))

    assert (stopped(line), line.permissions["1"].first_step) == ({"1", "2"}, 2)


def test_a_train_on_the_wrong_track_leaves_by_the_end_that_its_driver_names(line):
    line.do(grant("2", "B2"), Release("2", 4), Distrust("1", Cause.WRONG_TRACK))
    line.do(Locate("1", B2, line.word("1")), LiftStop("1"))

    assert line.ask(grant("1", "A1")) == [no.WayOutUnknown("1", "2")]
    assert line.do(orders.WayOut("1", DOWN)).ask(grant("1", "C1")) == [no.BoxedIn(B2, "2")]
    line.do(grant("1", "A1"), orders.Stop("1"), LiftStop("1"))


def test_drawing_back_against_self_restoring_points_is_hand_work():
    line = draw_back(overrun(Kernel(abc()).do(log_in("1", "A1"), grant("1", "B1"))))

    assert line.permissions["1"].unsecured == [B_UP]


def test_points_that_a_placed_train_had_unsecured_are_worked_or_abandoned():
    line = Kernel(hand_worked()).do(log_in("1", "A1"), grant("1", "B2", "C1"))

    line.do(Locate("1", AB, line.word("1"), UP, Entry("B", "1")))

    assert (line.permissions["1"].unsecured, line.abandoned) == ([B_DOWN], {B_UP})


def test_placing_a_shunting_move_leaves_its_tracks_in_doubt_and_its_length_unknown(line):
    draw_back(line.do(Release("1", 4), orders.Shunt("1"), Distrust("1", Cause.OVERRUN)))

    assert (line.permissions["1"].length_known, list(line.in_doubt([B2]))) == (False, [no.InDoubt(B2)])


@pytest.mark.parametrize(
    ("train", "where", "more", "obstacle"),
    [
        ("1", Section("A", "C"), {"direction": UP}, no.NoWayOn("A", "C")),
        ("1", AB, {}, no.NotInPermission("1")),
        ("1", A1, {"onward": Entry("B", "1")}, no.NoWayOn("A", "B")),
        ("1", A1, {"onward": Entry("C", None)}, no.NoWayOn("A", "C")),
        ("1", AB, {"direction": UP, "onward": Entry("B", "1"), "length_m": 141}, no.TooLong(B1, 141, 200)),
        ("9", A1, {}, no.NotLoggedIn("9")),
        ("9", A1, {"length_m": 25, "vehicle": "810"}, no.VehicleInUse("810", "3")),
    ],
)
def test_a_train_is_placed_only_where_one_can_be(line, train, where, more, obstacle):
    line.do(log_in("3", "C2", vehicle="810"))

    assert line.ask(Locate(train, where, line.word(train), **more)) == [obstacle]


def test_a_parted_train_goes_on_and_comes_back_on_sight_for_its_rear(line):
    line.do(Release("1", 2), Distrust("1", Cause.PARTED), LiftStop("1"), Release("1", 4))
    assert no.LengthUnknown("1") in line.ask(grant("1", "C2"))

    line.do(SetConsist("1", 15, 100))
    assert set(line.ask(grant("1", "A1"))) == {no.InDoubt(each) for each in (B1, B_DOWN, AB)}
    line.do(on_sight("1", "A"), SetConsist("1", 25, 100))
    line.do(ClearDoubt(line.doubts[0].number, line.word("1")), grant("1", "B1"))


def test_a_parted_train_does_not_turn_back_into_its_rear_at_speed():
    line = Kernel(signalled()).do(log_in("1", "A1"), grant("1", "B"), Release("1", 2))
    line.do(Distrust("1", Cause.PARTED), SetConsist("1", 15, 100), LiftStop("1"))

    assert line.ask(grant("1", "A1")) == [no.InDoubt(AB)]
    line.do(grant("1", "B1"))


def test_a_parted_train_that_has_been_placed_may_have_its_rear_on_either_side():
    line = Kernel(signalled()).do(log_in("1", "A1"), grant("1", "B1"), Release("1", 4))
    line.do(Distrust("1", Cause.PARTED), SetConsist("1", 15, 100))
    line.do(Locate("1", Track("B", "1"), line.word("1")), LiftStop("1"))

    assert line.ask(grant("1", "A1")) == line.ask(grant("1", "C1")) == [no.InDoubt(Track("B", "1"))]


def test_a_train_that_parts_before_it_has_run_may_have_its_rear_on_either_side():
    line = Kernel(signalled()).do(log_in("1", "B1"), Distrust("1", Cause.PARTED))
    line.do(SetConsist("1", 15, 100), LiftStop("1"))

    assert line.ask(grant("1", "A1")) == line.ask(grant("1", "C1")) == [no.InDoubt(Track("B", "1"))]


def test_after_a_restore_nothing_is_granted_until_every_train_and_the_line_are_accounted_for(line):
    login = line.permissions["1"].login
    line.do(orders.Restore(seen=40), Distrust("7", Cause.FORGOTTEN, vehicle="810"))
    assert (stopped(line), line.permissions["1"].login > max(login, 40)) == ({"1", "2"}, True)
    assert (
        line.ask(grant("2", "B2"))
        == line.ask(ClearDoubt(line.doubts[0].number, line.word()))
        == [no.Unaccounted()]
    )
    assert line.ask(ClearDoubt(line.doubt_of("1", Cause.FORGOTTEN).number, line.word("1"))) == [
        no.Unplaced("1")
    ]

    line.do(Locate("1", BC, line.word("1"), UP, length_m=25))
    assert line.ask(LiftStop("1")) == line.ask(log_in("3", "A1"))[:1] == [no.Unaccounted()]
    assert line.ask(orders.AccountForLine(line.word())) == [no.Unplaced("2"), no.Unplaced("7")]

    line.do(Locate("2", Track("C", "1"), line.word("2"), length_m=25))
    line.do(Locate("7", B2, line.word("7"), length_m=45, vehicle="810"))
    assert line.ask(orders.AccountForLine(0)) == [no.NeedsAWord()]
    line.do(orders.AccountForLine(line.word()), LiftStop("1"), LiftStop("2"), grant("1", "C2"))
    assert no.SectionHeld(BC, "1") in line.ask(grant("2", "B1"))


def test_on_sight_lasts_until_the_closed_section_is_released():
    line = Kernel(signalled()).do(log_in("1", "A1"), orders.Close(AB, "works"), on_sight("1", "B"))

    held = line.do(grant("1", "B1"), grant("1", "C1"), Release("1", 2)).permissions["1"]
    assert (held.on_sight, held.on_sight_in, held.ends_on_sight) == (UP, (AB,), False)
    assert line.do(Release("1", 4)).permissions["1"].on_sight is None


def failed_and_assisted(line):
    line.do(orders.Condemn("1", "engine")).do(orders.EmergencyRelease("1", line.serial, 2))
    return line.do(log_in("3", "A2"), on_sight("3", "B", "1"))


def test_a_coupling_takes_the_drivers_word_and_cannot_be_taken_back(line):
    assert failed_and_assisted(line).ask(orders.Couple("3", "1")) == [no.NeedsAWord()]

    line.do(orders.Couple("3", "1", line.word("3")))

    assert line.ask(orders.TakeBack("3", 0)) == [no.NotInPermission("3")]


def test_a_coupling_does_not_end_running_on_sight_in_a_section_in_doubt(line):
    failed_and_assisted(line).do(Distrust(None, Cause.OBSTRUCTION, (AB,)), LiftStop("3"))

    assert line.do(orders.Couple("3", "1", line.word("3"))).permissions["3"].on_sight is UP


def test_a_locomotive_that_has_run_round_leaves_by_its_new_end():
    line = Kernel(signalled()).do(log_in("1", "B1", 100), orders.Split("1", "2", 80, DOWN))
    line.do(orders.Shunt("1"))
    assert line.ask(orders.WayOut("2", UP)) == [no.Shunting("B", "1")]
    line.do(orders.EndShunting("1", "1"), SetConsist("1", 20, 100))
    assert line.ask(grant("1", "C1")) == line.ask(grant("1", "A1")) == [no.WayOutUnknown("1", "2")]

    line.do(orders.WayOut("1", DOWN))

    assert line.ask(grant("1", "C1")) == [no.BoxedIn(B1, "2")]
    line.do(grant("1", "A1"))


def test_an_emergency_release_during_shunting_forgets_the_length(line):
    line.do(orders.Shunt("2"), orders.Condemn("2", "dead")).do(orders.EmergencyRelease("2", line.serial, 0))

    assert line.permissions["2"].length_known is False


def test_a_length_too_long_for_the_track_stops_a_train_that_heads_over_its_points(line):
    line.do(Release("1", 4), grant("2", "B2"))

    assert stopped(line.do(SetConsist("1", 140, 100))) == set()
    assert stopped(line.do(SetConsist("1", 141, 100))) == {"2"}
    assert line.ask(LiftStop("2")) == [no.Overhangs(B1, "1")]


def test_a_train_that_is_placed_with_such_a_length_stops_it_too(line):
    line.do(grant("2", "B2")).do(Locate("1", B1, line.word("1"), length_m=250))

    assert stopped(line) == {"1", "2"}


@pytest.mark.parametrize(("length_m", "obstacles"), [(250, []), (251, [no.Overhangs(B1, "1")])])
def test_a_train_that_could_reach_past_the_board_fouls_the_section(line, length_m, obstacles):
    line.do(Release("1", 4), SetConsist("1", length_m, 100))

    assert line.ask(grant("2", "B")) == obstacles


def test_a_train_that_is_turned_back_before_it_has_left_is_not_taken_back_to_the_section(line):
    line.do(orders.TakeBack("1", 2)).do(orders.SettleTakeBack("1", line.serial, True), grant("1", "A1"))

    assert line.ask(orders.TakeBack("1", 2)) == [no.NotInPermission("1")]


def test_no_terminal_arrives_on_a_track_that_is_too_short():
    line = Kernel(signalled()).do(
        log_in("1", "A1", vehicle="810"), grant("1", "B1"), SetConsist("1", 150, 100)
    )

    assert line.ask(Release("1", 4)) == [no.TooLong(B1, 150, 200)]


def test_no_other_unit_takes_the_number_of_a_train_that_has_left_a_doubt(line):
    overrun(line).do(orders.Condemn("1", "failed")).do(orders.EmergencyRelease("1", line.serial))

    assert line.ask(log_in("1", "A1")) == line.ask(orders.Renumber("2", "1")) == [no.NumberInDoubt("1")]
    assert line.do(Locate("1", BC, line.word("1"), UP, length_m=25)).doubts == ()


def shared_track():
    """2 stands on B1 on the side of A, and 1 on the side of C."""
    line = Kernel(signalled()).do(log_in("1", "B1", 100), orders.Split("1", "2", 80, DOWN))
    return line.do(SetConsist("1", 20, 100))


@pytest.mark.parametrize("to_another_train", [False, True])
def test_an_entry_on_sight_that_is_called_off_never_turns_the_sides_of_a_shared_track_round(to_another_train):
    line = shared_track().do(
        log_in("3", "C1") if to_another_train else orders.Close(Track("C", "1"), "works")
    )
    line.do(on_sight("1", "C1", "3" if to_another_train else None), orders.Stop("1"), LiftStop("1"))

    line.do(orders.TakeBack("1", 0)).do(orders.SettleTakeBack("1", line.serial, True))

    assert all(line.ask(order) for order in (grant("1", "A1"), grant("2", "C2")))
    line.do(orders.WayOut("1", UP), grant("1", "C2"))


def test_an_emergency_release_during_a_run_round_leaves_both_sides_unknown():
    line = shared_track().do(orders.Shunt("1"), orders.Condemn("1", "failed"))

    line.do(orders.EmergencyRelease("1", line.serial, 0))

    assert no.WayOutUnknown("2", "1") in line.ask(grant("2", "A1"))


def test_a_placed_train_is_not_taken_back_off_what_it_may_stand_on(line):
    assert draw_back(overrun(line)).ask(orders.TakeBack("1", 2)) == [no.NotInPermission("1")]


def test_a_train_that_was_turned_back_before_its_parting_was_known_is_not_let_run_at_its_rear():
    line = Kernel(signalled()).do(log_in("1", "A1"), grant("1", "B"), Release("1", 2), grant("1", "A1"))

    assert no.InDoubt(AB) in line.do(Distrust("1", Cause.PARTED)).ask(LiftStop("1"))


def test_a_stop_is_not_lifted_while_a_train_that_was_placed_on_the_same_track_may_be_ahead(line):
    line.do(Release("1", 4), grant("1", "C2")).do(Locate("2", B1, line.word("2")))

    assert line.ask(LiftStop("1")) == [no.BoxedIn(B1, "2")]


@pytest.mark.parametrize("stands_at", [None, 4])
def test_an_emergency_release_leaves_the_tracks_of_a_shunting_move_in_doubt_beside_an_earlier_parting(
    line, stands_at
):
    line.do(Release("1", 4), Distrust("1", Cause.PARTED, (A1,)))
    line.doubts = (replace(line.doubts[0], resources=(A1,)),)
    line.do(LiftStop("1"), orders.Shunt("1"), orders.Condemn("1", "dead"))

    line.do(orders.EmergencyRelease("1", line.serial, stands_at))

    assert list(line.in_doubt([A1, B2])) == [no.InDoubt(A1), no.InDoubt(B2)]


def test_a_train_beyond_the_last_track_of_the_line_shunts_back(line):
    line.do(Release("1", 4), grant("1", "C2"), Release("1", 8), Distrust("1", Cause.OVERRUN))
    assert line.ask(Locate("1", BC, line.word("1"), UP, shunts=True)) == [no.NotInPermission("1")]

    held = line.do(Locate("1", Track("C", "2"), line.word("1"), shunts=True), LiftStop("1")).permissions["1"]

    assert (set(held.shunting), line.doubts) == ({Throat("C", UP), Throat("C", DOWN)}, ())
    line.do(orders.EndShunting("1", "2"))


def test_a_second_restore_still_knows_the_serials_that_the_first_lost(line):
    sound_up_to = line.serial

    assert line.do(orders.Restore(), orders.Restore()).lost == (sound_up_to, line.serial)


def test_a_release_in_two_steps_needs_its_own_trains_word(line):
    assert line.ask(Release("1", 4, word=line.word("2"))) == [no.NeedsAWord()]
    line.do(Release("1", 4, word=line.word("1")))


def test_a_train_at_rest_that_is_said_to_have_run_off_may_have_gone_either_way(line):
    (doubt,) = overrun(line).doubts

    assert set(doubt.resources) == {AB, B_DOWN, B_UP, BC}


@pytest.mark.parametrize(("seen_on", "is_in_doubt"), [((), True), ((Throat("A", DOWN),), False)])
def test_a_roll_that_no_position_has_shown_may_have_been_forwards(line, seen_on, is_in_doubt):
    (doubt,) = line.do(Distrust("1", Cause.ROLLED, seen_on)).doubts

    assert (BC in doubt.resources) is is_in_doubt


def test_what_a_parted_train_has_strayed_onto_stays_in_doubt_when_it_is_placed(line):
    line.do(Distrust("1", Cause.OVERRUN), Distrust("1", Cause.PARTED))

    (doubt,) = line.do(Locate("1", BC, line.word("1"), UP)).doubts

    assert (doubt.cause, {B_UP, BC} <= set(doubt.resources)) == (Cause.PARTED, True)


def test_a_later_report_may_add_that_the_lost_part_can_be_ahead(line):
    line.do(
        Distrust("1", Cause.PARTED), Distrust("1", Cause.PARTED, either_side=True), SetConsist("1", 20, 100)
    )

    assert no.InDoubt(AB) in line.ask(LiftStop("1"))
