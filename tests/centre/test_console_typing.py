"""What the dispatcher types goes where it was meant to: to that place, and to that train."""

import pytest

from centre import orders
from radioblock.movement.permission import Track
from radioblock.radio.messages import AskLogin, AskPermission, Level, Mode, Report
from tests.centre.office import LocalSeat, console
from tests.sketches import abc, dopravna, line_of, log_in

THIRTEEN = line_of(*(dopravna(name, 3 * at) for at, name in enumerate("ABCDEFGHIJKLM")))


def two_trains():
    #  A1: 11 ══════ B ══════ 12 :C1
    seat = LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"), log_in("12", "C1", vehicle="814"))
    for train in ("11", "12"):
        seat.report(train)
    return seat


@pytest.mark.parametrize(("typed", "place"), [("12", "L"), ("1", "A")])
async def test_a_dopravnas_number_is_typed_whole(typed, place):
    seat = LocalSeat(THIRTEEN)
    async with console(seat) as screen:
        await screen.press("i")
        await screen.answer("77", typed, "1", "25")

    assert seat.held("77").route == (Track(place, "1"),)


async def test_a_number_that_is_not_on_the_line_picks_nothing():
    seat = two_trains()
    async with console(seat) as screen:
        await screen.press("p")
        await screen.type("21")
        assert seat.held("11").at_rest
        assert "21 is not in the list" in await screen.text()

        await screen.answer("2", "1")

    assert seat.held("11").end == Track("B", "1")


async def test_a_tracks_name_is_typed_whole_and_can_be_corrected():
    line = line_of(dopravna("A", 0), dopravna("B", 3, tracks="1 2 12 1a", lengths=(200,) * 4))
    for keys, track in ((["1", "2"], "12"), (["1", "A"], "1a"), (["1", "2", "backspace"], "1")):
        seat = LocalSeat(line).do(log_in("11", "A1", vehicle="810"))
        async with console(seat) as screen:
            await screen.press("p", "enter", *keys, "enter")

        assert seat.held("11").end == Track("B", track)


async def test_the_twelfth_row_of_a_list_is_typed_whole():
    seat = LocalSeat(THIRTEEN)
    async with console(seat) as screen:
        await screen.press("w", "1")
        await screen.answer("12", "tree")

    assert {str(section): why for section, why in seat.centre.interlocking.closed.items()} == {"L–M": "tree"}


async def test_a_trains_number_typed_for_a_stop_stops_that_train():
    seat = two_trains()
    async with console(seat) as screen:
        await screen.press("f9")
        await screen.type("12")

    assert [bool(seat.held(train).stop) for train in ("11", "12")] == [False, True]


async def test_every_step_names_the_train_and_then_the_place():
    async with console(LocalSeat(THIRTEEN)) as screen:
        await screen.press("i")
        await screen.answer("77", "12")
        assert "Train 77 · 12 L" in await screen.text()
        await screen.type("2")
        assert "Train 77 · 12 L, track 2" in await screen.text()
        await screen.answer("25")

        for keys in (["r", "1"], ["r", "2"], ["r", "3"], ["e", "4"], ["o"], ["o", "4"], ["x"], ["k", "3"]):
            await screen.press(*keys)
            assert " Train 77 " in await screen.text(), keys
            await screen.press("escape")


async def test_a_train_is_marked_after_its_login_its_new_number_and_its_split():
    seat = two_trains()
    async with console(seat) as screen:
        await screen.press("i")
        await screen.answer("13", "2", "1", "50")
        assert "▸ 13" in await screen.text()

        await screen.press("r", "1")
        await screen.type("14")
        assert "▸ 14" in await screen.text()

        await screen.press("e", "4")
        await screen.answer("15", "25")
        await screen.press("1")
        assert "▸ 15" in await screen.text()


async def test_a_train_whose_login_is_granted_is_marked():
    seat = two_trains()
    seat.desk.terminals.connected("742")
    asks = AskLogin("13", "B", "1", 25, 100)
    seat.desk.terminals.hear(
        "742",
        Report(login=None, seen=0, level=Level.RB1, mode=Mode.NO_PERMISSION, request=asks, request_id=1),
        0,
    )
    async with console(seat) as screen:
        await screen.press("g")

        assert "▸ 13" in await screen.text()


async def test_the_mark_stays_on_a_unit_whose_driver_changes_its_number():
    seat = two_trains()
    async with console(seat) as screen:
        await screen.press("down")
        assert seat.centre.order("814", orders.Renumber("12", "14"), 0) == []

        assert "▸ 14" in await screen.text()


async def test_no_other_train_takes_the_place_of_a_marked_one_that_has_gone():
    seat = two_trains()
    async with console(seat) as screen:
        assert seat.centre.order("810", orders.LogOut("11"), 0) == []
        await screen.text()
        await screen.press("p", "enter", "enter")
        assert seat.held("12").at_rest
        assert "No train is marked" in await screen.text()

        await screen.press("down", "p", "enter", "enter")

    assert seat.held("12").end_place == "B"


@pytest.mark.parametrize("asker", ["11", "12"])
async def test_no_other_request_takes_the_place_of_a_marked_one_that_has_gone(asker):
    seat = two_trains()
    seat.report("11", request=AskPermission("C"), request_id=1)
    async with console(seat) as screen:
        seat.report("11", request_id=2)
        await screen.text()
        seat.report(asker, request=AskPermission("B"), request_id=3)
        await screen.text()
        await screen.press("g")
        assert seat.held(asker).at_rest
        assert f"Now the request of train {asker} is marked" in await screen.text()

        await screen.press("g")

    assert seat.held(asker).end_place == "B"


async def test_a_request_that_comes_after_a_quiet_while_is_marked_by_itself():
    seat = two_trains()
    seat.report("11", request=AskPermission("B"), request_id=1)
    async with console(seat) as screen:
        await screen.press("g")
        seat.now_s += 10
        await screen.text()
        seat.report("12", request=AskPermission("B"), request_id=1)

        assert "▸ 12" in await screen.text()
