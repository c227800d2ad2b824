"""Words that a driver has not read back rightly stay before the dispatcher until they are settled."""

import pytest

from centre import orders
from centre.desk.wording import record_in_words
from radioblock.line.model import Section
from radioblock.units import DAY_S
from tests.centre.office import Disk, LocalSeat, console
from tests.d3_rules.test_daybook import LINE, TIMETABLE
from tests.sketches import abc, grant, log_in

PERMIT_TO_B = ("p", "enter", "enter")
RIGHT, WRONG = "1", "0"


@pytest.fixture
def seat():
    #  A1: 11 ▶ ══════ B ══════ C, by voice
    return LocalSeat(abc()).do(log_in("11", "A1"))


def journalled(seat):
    return [record_in_words(entry.record) for entry in seat.journal.entries()]


def begin_a_new_day(seat):
    seat.centre.watch_the_clock(seat.now_s)
    seat.now_s += DAY_S
    yesterday = len(list(seat.journal.entries()))
    seat.centre.watch_the_clock(seat.now_s)
    today, seat.journal = list(seat.journal.entries())[yesterday:], Disk()
    for entry in today:  # a restart reads no further back
        seat.journal.append(entry.time, entry.by, entry.record)
    seat.restart()


@pytest.mark.parametrize(
    ("answer", "shown", "entry"),
    [
        (WRONG, "11: its permission was READ BACK WRONGLY", "its permission was READ BACK WRONGLY"),
        ("escape", "11: its permission is not read back yet", "its permission is not read back yet"),
    ],
)
async def test_a_permission_stays_on_the_console_until_it_is_read_back(seat, answer, shown, entry):
    async with console(seat) as screen:
        await screen.press(*PERMIT_TO_B, answer)
        assert journalled(seat)[-1] == entry
        seat.restart()
        assert shown in await screen.text()
        begin_a_new_day(seat)
        assert shown in await screen.text()

        await screen.press("b")
        assert "Say: Train 11 may run to B track 1." in await screen.text()
        await screen.press(RIGHT)

    assert (journalled(seat)[-1], seat.view().dictations) == ("its permission was read back", ())


async def test_a_console_that_closes_during_the_dictation_leaves_it_for_the_next(seat):
    async with console(seat) as screen:
        await screen.press(*PERMIT_TO_B)
    async with console(seat) as screen:
        assert "11: its permission is not read back yet" in await screen.text()


async def test_an_arrival_settles_it_and_a_departure_does_not(seat):
    async with console(seat) as screen:
        await screen.press(*PERMIT_TO_B, WRONG)
        seat.do(orders.Release("11", 2))
        assert "11: its permission was READ BACK WRONGLY" in await screen.text()
        seat.do(orders.Release("11", 4))

    assert seat.view().dictations == ()


async def test_taking_back_settles_it_once_the_driver_confirms_that_for_all_of_it(seat):
    async with console(seat) as screen:
        await screen.press(*PERMIT_TO_B, WRONG)
        for last_step in (2, 0):
            seat.do(orders.TakeBack("11", last_step))
            assert "11: its permission was READ BACK WRONGLY" in await screen.text()
            seat.do(orders.SettleTakeBack("11", seat.held("11").taking_back.serial, True))

    assert seat.view().dictations == ()


async def test_an_extension_is_dictated_with_the_part_that_was_not_read_back():
    async with console(LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"))) as screen:
        await screen.press(*PERMIT_TO_B, WRONG, "p", "enter", "enter")

        assert "Say: Train 11 may run to C track 1. Through B track 1." in await screen.text()


async def test_a_consent_to_shunt_is_kept_until_the_shunting_ends(seat):
    async with console(seat) as screen:
        await screen.press("e", "1")
        await screen.type("I")
        await screen.press(WRONG)
        assert "11: its permission was READ BACK WRONGLY" in await screen.text()
        seat.do(orders.EndShunting("11", "1"))

    assert seat.view().dictations == ()


@pytest.mark.parametrize("lifted", [False, True])
async def test_a_restriction_is_kept_until_it_is_read_back_or_lifted(seat, lifted):
    seat.do(grant("11", "B1"), orders.Restrict(Section("A", "B"), 1.2, 1.5, 20, "slip"))
    (number,) = seat.centre.interlocking.restrictions
    async with console(seat) as screen:
        await screen.press("r", "3", WRONG)
        assert f"11: restriction {number} was READ BACK WRONGLY" in await screen.text()
        if lifted:
            seat.do(orders.LiftRestriction(number))
        else:
            await screen.press("b", RIGHT)

    assert (seat.view().dictations, seat.held("11").heeded) == ((), () if lifted else (number,))


@pytest.mark.parametrize(
    ("overnight", "words"), [(False, "Train 1 stops and reports at C."), (True, "no longer applies")]
)
async def test_a_written_order_is_kept_even_when_the_day_that_it_was_for_has_ended(overnight, words):
    seat = LocalSeat(LINE, timetable=TIMETABLE).do(log_in("1", "A1"))
    async with console(seat) as screen:
        await screen.press("o", "2", "3", "enter", WRONG)
        if overnight:
            begin_a_new_day(seat)
        assert "1: order PvD3 1 was READ BACK WRONGLY" in await screen.text()

        await screen.press("b")
        assert words in await screen.text()
        await screen.press(RIGHT)

    assert (seat.view().dictations, seat.view().undelivered) == ((), ())


async def test_no_permission_is_dictated_that_the_journal_cannot_follow(seat):
    seat.do(grant("11", "B1")).journal.full = True
    async with console(seat) as screen:
        await screen.press("r", "4")

        assert "Say:" not in await screen.text()
