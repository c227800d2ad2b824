"""A STOP is never silently lost, whatever becomes of the centre."""

import pytest

from centre import orders
from centre.console.app import ConsoleApp
from centre.desk.instructions import Instruction, Result
from radioblock.line.model import Direction
from radioblock.movement import refusals
from tests.centre.office import LocalSeat, console
from tests.live.site import until
from tests.sketches import abc, centre_on, log_in

ALL, THE_MARKED = ("f9", "a"), ("f9", "enter")
A_FEW_ROUNDS_S = 0.5


@pytest.fixture
def seat():
    #  A1: 11 ══════ B ══════ 12 :C1, the second with a terminal
    return LocalSeat(abc()).do(log_in("11", "A1"), log_in("12", "C1", vehicle="814"))


def stopped(seat):
    return sorted(train for train, held in seat.centre.interlocking.permissions.items() if held.stop)


@pytest.mark.parametrize(
    ("keys", "whom", "trains"), [(ALL, "ALL TRAINS", ["11", "12"]), (THE_MARKED, "11", ["11"])]
)
async def test_a_stop_while_the_centre_is_down_is_shown_as_not_sent_and_goes_out_later(
    seat, keys, whom, trains
):
    async with console(seat) as screen:
        seat.cut()
        await screen.press(*keys)
        for page in ([], ["l"], ["escape", "m"]):
            await screen.press(*page)
            assert f"STOP NOT SENT: {whom} · CALL THE DRIVERS" in await screen.text()

        seat.restart()
        await until(lambda: stopped(seat) == trains, 3)
        await screen.press("escape")
        assert "NOT SENT" not in await screen.text()


async def test_a_console_that_has_never_seen_the_centre_takes_a_stop_and_sounds(seat, monkeypatch):
    rings = []
    monkeypatch.setattr("centre.console.app.SOUND_EVERY_S", 0.05)
    monkeypatch.setattr(ConsoleApp, "bell", lambda _: rings.append(1))
    seat.lost = "No link to the centre."
    async with console(seat) as screen:
        await screen.press(*ALL)
        assert "STOP NOT SENT: ALL TRAINS" in await screen.text()
        await until(lambda: rings, 3)

        seat.reconnect()
        await until(lambda: stopped(seat) == ["11", "12"], 3)


@pytest.mark.parametrize(("keys", "trains"), [(ALL, ["11", "12"]), (THE_MARKED, ["11"])])
async def test_a_stop_that_was_not_journalled_is_sent_again_after_each_restart(seat, keys, trains):
    seat.journal.full = True
    async with console(seat) as screen:
        await screen.press(*keys)
        for still_full in (True, False):
            assert stopped(seat) == trains
            seat.cut()
            seat.journal.full = still_full
            seat.restart()
            await until(lambda: stopped(seat) == trains, 3)
            assert ("STOP not in the journal yet" in await screen.text()) is still_full


@pytest.mark.parametrize("keys", [ALL, THE_MARKED])
@pytest.mark.parametrize("mishap", ["none", "journalled late", "answer lost"])
async def test_a_stop_that_was_journalled_and_lifted_is_not_sent_again(seat, keys, mishap, monkeypatch):
    async def lose_the_answer(action):
        monkeypatch.undo()
        seat.cut()
        seat.desk.carry_out(seat.name, Instruction(0, action), 0)
        return Result(0, (refusals.NoAnswer(),))

    async with console(seat) as screen:
        seat.journal.full = mishap == "journalled late"
        if mishap == "answer lost":
            monkeypatch.setattr(seat, "send", lose_the_answer)
        await screen.press(*keys)
        assert "11" in stopped(seat)
        seat.cut()
        seat.journal.full = False
        seat.do(*(orders.LiftStop(train) for train in stopped(seat))).restart()
        await screen.pilot.pause(A_FEW_ROUNDS_S)

        assert (stopped(seat), "NOT SENT" in await screen.text()) == ([], False)


async def test_an_earlier_stop_that_was_lifted_does_not_pass_for_a_new_one(seat):
    async with console(seat) as screen:
        seat.journal.full = True
        await screen.press(*THE_MARKED)
        seat.cut()
        seat.journal.full = False
        seat.do(orders.LiftStop("11"))
        await screen.press(*THE_MARKED)
        seat.reconnect()

        await until(lambda: stopped(seat) == ["11"], 3)


@pytest.mark.parametrize("link_is_down", [False, True])
@pytest.mark.parametrize("number_is_taken", [False, True])
async def test_a_stop_follows_a_train_that_has_changed_its_number(seat, link_is_down, number_is_taken):
    async with console(seat) as screen:
        await screen.press("f9")
        if link_is_down:
            seat.cut()
        seat.do(orders.Renumber("11", "13"), *[log_in("11", "B1")] * number_is_taken)
        await screen.press("enter")
        seat.reconnect()

        await until(lambda: "13" in stopped(seat), 3)


async def test_a_stop_follows_a_train_that_is_split_or_coupled(seat):
    async with console(seat) as screen:
        seat.cut()
        await screen.press(*THE_MARKED)
        seat.do(orders.Split("11", "13", 10, Direction.UP), orders.TakeWord("13", "coupled"))
        seat.do(orders.Couple("13", "11", seat.centre.interlocking.words["13"]))
        seat.reconnect()

        await until(lambda: stopped(seat) == ["13"], 3)


async def test_a_stop_for_a_train_that_has_logged_out_is_shown_until_it_is_acknowledged(seat):
    async with console(seat) as screen:
        seat.cut()
        await screen.press(*THE_MARKED)
        seat.do(orders.LogOut("11")).reconnect()
        await screen.pilot.pause(A_FEW_ROUNDS_S)
        assert "STOP NOT SENT: 11 is not logged in" in await screen.text()

        await screen.press("a")
        assert "NOT SENT" not in await screen.text()


async def test_closing_the_console_with_an_unsent_stop_takes_a_second_word(seat):
    async with console(seat) as screen:
        seat.cut()
        await screen.press(*ALL, "ctrl+q")
        assert screen.app.return_code is None
        assert "Close it all the same?" in await screen.text()
        await screen.press("0")
        assert screen.app.return_code is None

        await screen.press("ctrl+q", "1")
        assert screen.app.return_code == 0


async def test_stop_all_at_a_centre_that_is_cut_off_is_owed_to_trains_that_it_never_knew(seat):
    seat.journal.full = True
    async with console(seat) as screen:
        await screen.press(*ALL)
        assert stopped(seat) == ["11", "12"]
        seat.cut()
        seat.journal.full = False
        centre_on(seat.line, seat.journal).order("Svoboda", log_in("13", "B1"), 0)

        seat.restart()

        await until(lambda: stopped(seat) == ["11", "12", "13"], 3)
