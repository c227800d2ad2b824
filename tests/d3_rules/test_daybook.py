"""A ══ B ══ C ══ D ══ E, where D has no loop. Trains 1 and 2 are timed to cross at B, and 1 enters first."""

import datetime
from dataclasses import replace

from centre import orders
from centre.journal.store import MemoryJournal
from d3_rules.crossings import Crossing, planned_crossings
from d3_rules.entries import (
    AddExtra,
    AddReport,
    Cancel,
    Deliver,
    IssueKeys,
    MoveCrossing,
    ReturnKeys,
    WithdrawOrder,
    WrittenOrder,
)
from radioblock.line.model import Section
from radioblock.movement import refusals as no
from radioblock.radio.messages import Alarm
from tests.sketches import centre_on, dopravna, grant, hand_worked, line_of, log_in, train

LINE = line_of(dopravna("A", 0), dopravna("B", 3), dopravna("C", 6), dopravna("D", 9, "1"), dopravna("E", 12))
TIMETABLE = (
    train(LINE, "1", "A 8:00", "B 8:05 8:08", "E 8:25"),
    train(LINE, "2", "E 7:50", "B 8:07 8:08", "A 8:13"),
)


class Dispatcher:
    def __init__(self, line=LINE, timetable=TIMETABLE, journal=None):
        self.centre = centre_on(line, journal, timetable)

    def ask(self, wish, now_s=0):
        act = self.centre.order if isinstance(wish, orders.Order) else self.centre.book
        return act("Novák", wish, now_s)

    def do(self, *wishes):
        for wish in wishes:
            assert self.ask(wish) == []
        return self


def at_b(**changes):
    """1 has arrived at B, and 2 is still at E."""
    return Dispatcher(**changes).do(
        log_in("1", "A1"), log_in("2", "E1"), grant("1", "B1"), orders.Release("1", 4)
    )


def test_the_timetable_gives_the_crossings_and_their_order_of_entry():
    following = train(LINE, "3", "A 8:01", "B 8:06", "C 8:11")

    assert planned_crossings((*TIMETABLE, following)) == [Crossing("B", "1", "2")]


def test_a_train_by_voice_waits_for_its_crossing():
    desk = at_b()

    assert desk.ask(grant("1", "C1")) == [no.CrossingAhead("B", "2")]
    for step, entry in enumerate(("D1", "C2", "B2"), start=1):
        desk.do(grant("2", entry), orders.Release("2", 4 * step))
    desk.do(grant("1", "C1"))


def test_two_equipped_trains_are_not_bound_to_their_crossing():
    desk = Dispatcher().do(log_in("1", "A1", vehicle="810"), log_in("2", "E1", vehicle="814"))

    assert desk.ask(grant("1", "B1", "C1")) == []


def test_a_moved_crossing_takes_effect_only_when_both_have_it_and_the_waiting_train_first():
    desk = at_b().do(MoveCrossing("1", "2", "C"))
    assert desk.centre.daybook.orders == {1: WrittenOrder(1, ("2", "1"), "C", instead_of="B")}

    assert desk.ask(Deliver("1", 1)) == [no.DeliverFirst("2", 1)]
    desk.do(Deliver("2", 1))
    assert desk.ask(grant("1", "C1")) == [no.CrossingAhead("B", "2")]
    desk.do(grant("2", "D1"), orders.Release("2", 4), grant("2", "C2"), orders.Release("2", 8))
    assert desk.ask(grant("2", "B2")) == [no.CrossingAhead("C", "1")]
    desk.do(Deliver("1", 1), grant("1", "C1"), orders.Release("1", 8), grant("2", "B2"), grant("1", "D1"))
    assert desk.ask(Deliver("1", 1)) == [no.NotInForce()]


def test_a_crossing_is_not_moved_where_it_cannot_be_kept():
    desk = at_b()

    assert desk.ask(MoveCrossing("1", "2", "D")) == [no.CannotCross("D")]
    assert desk.ask(MoveCrossing("1", "2", "B")) == [no.NoCrossing("1", "2")]
    assert desk.ask(MoveCrossing("1", "9", "C")) == [no.NoCrossing("1", "9")]
    assert desk.ask(MoveCrossing("1", "2", "A")) == [no.PermittedBeyond("1", "A")]
    desk.do(MoveCrossing("1", "2", "C"))
    for step, entry in enumerate(("D1", "C2"), start=1):
        desk.do(grant("2", entry), orders.Release("2", 4 * step))
    desk.do(grant("2", "B2"))
    assert desk.ask(Deliver("2", 1)) == [no.PermittedBeyond("2", "C")]


def test_a_driver_reports_wherever_the_timetable_or_an_order_says():
    calls = tuple(replace(call, reports=call.place.name != "D") for call in TIMETABLE[1].calls)
    desk = Dispatcher(timetable=(replace(TIMETABLE[1], calls=calls),)).do(log_in("2", "E1"))

    assert desk.ask(grant("2", "D1", "C2", "B2")) == [no.MustReport("2", "C")]
    assert isinstance(desk.centre.decide(grant("2", "D1", "C2")), orders.Change)
    desk.do(AddReport("2", "D"), Deliver("2", 1))
    assert desk.ask(grant("2", "D1", "C2")) == [no.MustReport("2", "D")]


def test_a_cancelled_train_is_not_waited_for_and_cannot_log_in():
    desk = Dispatcher().do(log_in("1", "B1"), Cancel("2"), grant("1", "C1"))

    assert (desk.ask(log_in("2", "E1")), desk.ask(Cancel("1"))) == (
        [no.Cancelled("2")],
        [no.NumberInUse("1")],
    )


def test_a_mistyped_train_number_is_refused_unless_it_is_announced_as_an_extra():
    desk = at_b()
    before = dict(desk.centre.interlocking.permissions)

    for order in (log_in("12", "A1"), orders.Renumber("1", "12")):
        assert list(map(str, desk.ask(order))) == ["Train 12 is not in today's timetable. Check the number."]
    assert desk.centre.interlocking.permissions == before
    desk.do(AddExtra("12"), log_in("12", "A1"))


def test_hand_points_and_shunting_need_main_keys_which_follow_the_unit():
    desk = Dispatcher(hand_worked(), ()).do(log_in("1", "A1"), log_in("2", "C1"))

    assert desk.ask(grant("1", "B2")) == desk.ask(orders.Shunt("1")) == [no.NoMainKeys("1")]
    desk.do(IssueKeys("1", "I"), orders.Renumber("1", "3"), grant("3", "B2"))
    assert desk.ask(IssueKeys("2", "I")) == [no.KeysOut("I", "3")]
    desk.do(ReturnKeys("I"), IssueKeys("2", "I"))


def test_an_overdue_report_raises_an_alarm_and_frees_nothing():
    # 3 km at 60 % of 60 km/h is 5 minutes, and 5 more are allowed.
    centre = Dispatcher().do(log_in("1", "A1"), grant("1", "B1")).centre

    centre.watch_the_clock(599)
    assert not centre.alarms.standing
    centre.watch_the_clock(601)
    assert [each.alarm for each in centre.alarms.standing.values()] == [Alarm.OVERDUE]
    assert len(centre.interlocking.permissions["1"].route) == 5


def test_the_daybook_outlives_a_restart_but_not_the_day():
    journal = MemoryJournal()
    before = at_b(journal=journal).do(
        IssueKeys("1", "I"), MoveCrossing("1", "2", "C"), Deliver("2", 1), AddExtra("9")
    )
    after = Dispatcher(journal=journal)
    assert vars(after.centre.daybook) == vars(before.centre.daybook)

    after.centre.watch_the_clock(datetime.timedelta(days=1).total_seconds())
    assert (after.centre.daybook.orders, after.centre.daybook.keys) == ({}, {"I": "1"})


def test_two_trains_have_one_order_outstanding_at_most():
    desk = at_b().do(MoveCrossing("1", "2", "C"), Deliver("2", 1))

    assert desk.ask(MoveCrossing("1", "2", "E")) == [no.OrderOutstanding(1)]
    desk.do(WithdrawOrder(1), MoveCrossing("1", "2", "E"), Deliver("2", 2), Deliver("1", 2))
    assert desk.ask(Deliver("1", 1)) == desk.ask(WithdrawOrder(2)) == [no.NotInForce()]


def test_no_train_waits_to_cross_one_that_is_placed_beyond_the_crossing_or_is_coupled_to_another():
    short, beyond, coupled = at_b(), at_b(), at_b()

    short.centre.daybook.placed_anew("2", Section("B", "C"))
    beyond.centre.daybook.placed_anew("2", Section("A", "B"))
    coupled.centre.daybook.coupled("9", "2")

    assert [each.ask(grant("1", "C1")) for each in (short, beyond, coupled)] == [
        [no.CrossingAhead("B", "2")],
        [],
        [],
    ]
