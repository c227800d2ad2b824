import re
from dataclasses import replace

import pytest

from radioblock.line.model import Section
from radioblock.movement.permission import Track
from tests.centre.office import LocalSeat, console
from tests.d3_rules.test_daybook import LINE, TIMETABLE
from tests.sketches import abc, grant, hand_worked, log_in


async def test_a_train_is_worked_by_voice_from_login_to_logout():
    seat = LocalSeat(hand_worked())
    async with console(seat) as screen:
        await screen.press("i")
        await screen.type("11")
        await screen.answer("1", "1")
        await screen.type("x")
        assert "'x' is not a number" in await screen.text()
        await screen.type("25")
        await screen.press("p", "2", "enter", "2", "enter")
        await screen.type("I")
        shown = await screen.text()
        assert "Say: Train 11 may run to B track 2. Work the points at B." in shown
        assert "Expect: Train 11 may run" in shown
        await screen.press("1", "r", "1", "3", "enter")
        assert "Train 11 has no permission into C. Ask the driver" in await screen.text()
        assert seat.held("11").first_step == 0

        await screen.press("r", "1", "2", "enter")
        assert ("‡" in await screen.text(), "main keys I" in await screen.text()) == (True, True)
        await screen.press("r", "1", "r", "2", "1", "o", "5", "enter")

    assert (seat.held("11"), seat.centre.daybook.keys) == (None, {})


async def test_a_train_that_has_lost_its_link_is_given_a_check_code():
    async with console(LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"))) as screen:
        await screen.press("p", "enter", "enter")

        assert re.search(r"Check code for B track 1: \d{3} \d{3}", await screen.text())


async def test_a_crossing_is_moved_by_dictating_the_order_to_each_train():
    seat = LocalSeat(LINE, timetable=TIMETABLE).do(log_in("1", "B1"), log_in("2", "E1"))
    async with console(seat) as screen:
        assert "1: crosses 2 at B, enters first" in await screen.text()
        await screen.press("o", "1", "enter", "3", "enter")
        assert "Train 2 crosses train 1 at C, not at B." in await screen.text()
        await screen.press("1", "0")
        assert "PvD3 1 waits for 1" in await screen.text()

        await screen.press("o", "3", "enter", "1")

        assert "1: crosses 2 at C" in await screen.text()


async def test_extra_and_cancelled_trains_and_an_added_report():
    seat = LocalSeat(LINE, timetable=TIMETABLE).do(log_in("1", "A1"))
    async with console(seat) as screen:
        await screen.press("o", "6")
        await screen.type("77")
        await screen.press("o", "7")
        await screen.type("2")
        await screen.press("o", "2", "3", "enter", "1")

    book = seat.centre.daybook
    assert (book.extras, book.cancelled, book.orders[1].place, book.awaited_by(book.orders[1])) == (
        {"77"},
        {"2"},
        "C",
        [],
    )


async def test_closures_and_restrictions_are_set_shown_and_ended():
    seat = LocalSeat(abc()).do(log_in("11", "A1"), grant("11", "B1"))
    kernel = seat.centre.interlocking
    async with console(seat) as screen:
        await screen.press("w", "1", "2", "enter")
        await screen.type("tree")
        await screen.press("w", "3", "enter")
        for answer in ("1,2", "1.5", "20", "slip"):
            await screen.type(answer)
        shown = await screen.text()
        for words in (
            "╳╳╳╳",
            "╳ B–C: tree",
            "20 km/h from km 1.200 to 1.500",
            "11 has not acknowledged 20 km/h",
        ):
            assert words in shown

        await screen.press("r", "3", "1")
        assert len(seat.held("11").heeded) == 1
        await screen.press("w", "4", "1", "enter", "w", "4", "1", "enter")

    assert (kernel.closed, kernel.restrictions) == ({}, {})


async def test_shunting_shows_on_the_diagram():
    seat = LocalSeat(abc()).do(log_in("11", "B1", vehicle="810"))
    seat.report("11")
    async with console(seat) as screen:
        await screen.press("e", "1")

        assert "2≈≈≈≈" in await screen.text()


@pytest.mark.long
async def test_entry_on_sight_takes_a_reason_and_the_other_trains_number_then_coupling_and_splitting():
    seat = LocalSeat(abc()).do(log_in("11", "A1"), log_in("12", "B1"))
    async with console(seat) as screen:
        for other in ("13", "12"):
            assert seat.held("11").at_rest
            await screen.press("e", "2", "2", "enter", "1", "enter")
            await screen.type("couple")
            await screen.type(other)
        assert "On sight" in await screen.text()
        await screen.press("1", "r", "1", "2", "enter")
        assert "11+12" in await screen.text()

        await screen.press("e", "3", *"12", "enter")
        await screen.answer("Svoboda: coupled", "11")
        assert (seat.held("12"), seat.held("11").length_m) == (None, 50)
        await screen.press("e", "4")
        await screen.type("14")
        await screen.type("25")
        await screen.press("1")

    assert seat.held("14").route == (Track("B", "1"),)


async def test_a_failed_terminal_and_a_failed_train():
    seat = LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"), grant("11", "B1"))
    async with console(seat) as screen:
        await screen.press("e", "5")
        await screen.type("dead")
        assert seat.held("11").vehicle is None

        await screen.press("x")
        await screen.type("engine")
        await screen.answer("3", "Svoboda: I stand", "11")

    assert (seat.held("11").route, bool(seat.held("11").stop)) == ((Section("A", "B"),), True)


async def test_the_timetables_entry_track_is_offered_first():
    calls = tuple(replace(call, track="2") for call in TIMETABLE[0].calls)
    seat = LocalSeat(LINE, timetable=(replace(TIMETABLE[0], calls=calls),)).do(log_in("1", "A1"))
    async with console(seat) as screen:
        await screen.press("p", "2", "enter")
        assert "B track 2, 200 m: free · planned" in await screen.text()
        await screen.press("enter")
        await screen.type("I")  # the main keys, as the points lie for track 1

    assert seat.held("1").end == Track("B", "2")
