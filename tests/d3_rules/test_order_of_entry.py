"""A ══ B ══ C. Trains enter B one at a time. 1 and 2 cross there, and 1 is timed to enter first."""

import pytest

from centre import orders
from centre.advice import AdviceTaken, RoutingSet, Setting
from centre.desk.wording import advice_in_words
from centre.journal.store import MemoryJournal
from centre.routing.auto import AutoRouting
from d3_rules.entries import Cancel, Deliver, LetInFirst, MoveCrossing
from dispatching.search.routing import Routing
from radioblock.movement import refusals as no
from radioblock.movement.permission import Track
from radioblock.radio.messages import AskPermission, Level
from tests.centre.office import LocalSeat, console
from tests.centre.test_routing import Run
from tests.d3_rules.test_daybook import Dispatcher
from tests.sketches import abc, dopravna, grant, line_of, log_in, train

LINE = line_of(dopravna("A", 0), dopravna("B", 3, simultaneous_entries=False), dopravna("C", 6))


def crossing(line=LINE, second_due="8:07"):
    return (
        train(line, "1", "A 8:00", "B 8:04 8:08", "C 8:12"),
        train(line, "2", "C 8:03", f"B {second_due} 8:08", "A 8:12"),
    )


def on_duty(line=LINE, timetable=None, journal=None, vehicles=(None, None)):
    return Dispatcher(line, timetable or crossing(line), journal).do(
        log_in("1", "A1", vehicle=vehicles[0]), log_in("2", "C2", vehicle=vehicles[1])
    )


@pytest.mark.parametrize("vehicles", [(None, None), ("810", None), (None, "814")])
def test_a_train_is_refused_entry_out_of_turn_if_either_is_worked_by_voice(vehicles):
    desk = on_duty(vehicles=vehicles)

    assert desk.ask(grant("2", "B2")) == [no.OutOfTurn("B", "1")]
    desk.do(grant("2", "B"), grant("1", "B1"))
    assert desk.ask(grant("2", "B2")) == [no.SimultaneousEntry("B", "1")]


def test_the_second_train_enters_once_the_first_is_in():
    on_duty().do(grant("2", "B"), grant("1", "B1"), orders.Release("1", 4), grant("2", "B2"))


def test_no_order_binds_two_terminals_or_simultaneous_entries_or_equal_times_or_a_cancelled_train():
    on_duty(vehicles=("810", "814")).do(grant("2", "B2"))
    on_duty(abc()).do(grant("2", "B2"))
    on_duty(timetable=crossing(second_due="8:04")).do(grant("2", "B2"))
    on_duty().do(orders.LogOut("1"), Cancel("1"), grant("2", "B2"))


def test_a_crossing_that_is_moved_away_leaves_no_order_behind():
    on_duty().do(MoveCrossing("1", "2", "A"), Deliver("1", 1), Deliver("2", 1), grant("2", "B2"))


def test_the_dispatcher_changes_the_order_and_it_then_binds_the_other_train_across_a_restart():
    journal = MemoryJournal()
    on_duty(journal=journal).do(LetInFirst("2", "1", "B"))

    desk = Dispatcher(LINE, crossing(), journal)

    assert desk.ask(grant("1", "B1")) == [no.OutOfTurn("B", "2")]
    desk.do(LetInFirst("1", "2", "B"), LetInFirst("2", "1", "B"), grant("2", "B2"))
    assert desk.ask(LetInFirst("1", "2", "B")) == [no.NoTurnToChange("1", "2", "B")]
    desk.do(orders.Release("2", 4), grant("1", "B1"))


def test_a_train_that_asks_out_of_turn_is_offered_the_board():
    centre = on_duty().centre

    centre.ask("2", None, AskPermission("B"), 0)

    assert centre.request_of("2").proposals[0].order.entries == (orders.Entry("B", None),)


@pytest.mark.parametrize("routing", [Routing.FIRST_COME, Routing.AUTO])
@pytest.mark.parametrize(("late_min", "changes"), [(0, []), (7, [LetInFirst("2", "1", "B")])])
def test_an_automatic_dispatcher_changes_the_order_only_for_a_late_train(routing, late_min, changes):
    run = Run(crossing(), LINE, Level.D3, routing, t1=late_min)

    assert run.of(LetInFirst) == changes
    assert (run.visit("2", "B").arrived_s < run.visit("1", "B").arrived_s) == bool(late_min)


async def test_advice_to_enter_out_of_turn_says_so_and_taking_it_changes_the_order():
    seat = LocalSeat(LINE, timetable=crossing()).do(log_in("2", "C2"), grant("2", "B"))
    routing = AutoRouting(seat.centre, seat.desk.outlook)
    await seat.send(RoutingSet(Setting.ADVISE))
    seat.centre.ask("2", None, AskPermission("B"), 0)
    routing.dispatch(0)
    routing.dispatch(600)
    advice = seat.centre.advice["2"]

    assert advice_in_words(advice) == "let 2 enter B before 1"
    assert [(await seat.send(each)).obstacles for each in (AdviceTaken(advice), advice.order)] == [(), ()]


async def test_the_order_is_changed_from_the_console():
    seat = LocalSeat(LINE, timetable=crossing()).do(log_in("2", "C2"))
    async with console(seat) as screen:
        await screen.press("p", "2", "enter", "2", "enter")
        assert "Train 1 enters B first." in await screen.text()

        await screen.press("o", "9", "enter")

        assert "2: crosses 1 at B, enters first" in await screen.text()
        await screen.press("p", "2", "enter", "2", "enter", "1")

    assert seat.held("2").end == Track("B", "2")
