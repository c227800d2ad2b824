"""Track in doubt on the console, and each procedure by which the line gets going again.

The line is A ══ B ══ C, at km 0, 3 and 6. Each dopravna's tracks are 200 m long.
"""

import pytest

from centre import orders
from centre.console.replay import ReplayApp
from centre.desk.past import PastSeat
from centre.journal.store import Journal
from centre.orders import Cause
from d3_rules.entries import IssueKeys
from radioblock.line.file import load_line, save_line
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Throat, Track
from radioblock.movement.position import Position
from radioblock.radio.check_code import release_code
from radioblock.radio.messages import Alarm, Brake, Level, Mode, Report
from tests.centre.office import LocalSeat, console, watching
from tests.sketches import centre_on, grant, log_in, signalled

AB, BC = Section("A", "B"), Section("B", "C")
PLACE = ("z", "1")
ON_A_TRACK, DRAWS_IN, DRAWS_OUT, IN_A_SECTION, SHUNTS = "12345"
LIFT_ALL = ("u", "a")
OVERRUN = {"alarms": frozenset({Alarm.OVERRUN}), "brake": Brake.OVERRUN, "speed_mps": 0.0}


def equipped():
    #  A1: 11 ▶ ══════ B1 ────── 12 :C1
    seat = LocalSeat(signalled()).do(log_in("11", "A1", vehicle="810"), log_in("12", "C1", vehicle="814"))
    for train in ("11", "12"):
        seat.report(train)
    return seat.do(grant("11", "B1"))


def overrun():
    #  A ────── B1 ▒ 11 ▶ ▒▒▒▒ ◀ 12 ══ C, 11 at km 3.4
    seat = equipped().do(orders.Grant("12", (orders.Entry("B", None),)))
    seat.report("12", BC, 5000, speed_mps=10.0)
    seat.report("11", BC, 3400, **OVERRUN)
    seat.report("11", BC, 3400, **OVERRUN)  # which confirms its STOP
    seat.report("12", BC, 4900, speed_mps=0.0)
    return seat


def by_voice():
    #  A1: 11 ▶ ══════ B1 ────── 12 :C1, both without a terminal
    return LocalSeat(signalled()).do(log_in("11", "A1"), log_in("12", "C1"), grant("11", "B1"))


def doubts(seat):
    return [(each.train, each.cause) for each in seat.centre.interlocking.doubts]


async def row_of(screen, *words):
    rows = (await screen.text()).splitlines()
    return next(row for row in rows if all(each in row for each in words))


async def test_a_train_past_its_end_is_shown_on_the_open_line_facing_the_other():
    async with console(overrun(), (160, 48)) as screen:
        track = await row_of(screen, "11▶", "◀12")
        b_is_at, c_is_at = map((await row_of(screen, "2 B", "3 C")).index, ("2 B", "3 C"))

        assert b_is_at + 15 <= track.index("11▶") < track.index("◀12") < c_is_at
        assert "▒" in track[track.index("11▶") : track.index("◀12")]
        assert "▒" not in track[:b_is_at]
        assert "! Overrun" in await row_of(screen, "▸ 11", "km 3.4")
        assert "11: The train has passed the end of its permission" in await screen.text()


async def test_no_acknowledgement_or_restart_takes_a_doubt_off_the_screen():
    seat = overrun()
    async with console(seat) as screen:
        await screen.press(*"a" * len(seat.view().alarms))
        seat.restart()

        assert "ALARM" not in await screen.text()
        assert "B–C" in await row_of(screen, "IN DOUBT · 11 may have passed its end", "z settles it")


@pytest.mark.parametrize("loses", ["link", "position"])
async def test_an_old_position_is_shown_as_old(loses):
    seat = overrun()
    if loses == "link":
        seat.desk.terminals.disconnected("810", 0)
    else:
        seat.report("11", **OVERRUN)
    async with console(seat, (160, 48)) as screen:
        assert "was km 3.4" in await row_of(screen, "▸ 11")
        assert "11▶!?" in await screen.text()


async def test_a_train_in_a_dopravna_that_it_has_no_track_in_is_not_put_on_one():
    seat = equipped()
    seat.report("11", BC, 6000, **OVERRUN)
    async with console(seat) as screen:
        assert "C ?" in await row_of(screen, "▸ 11")


async def test_a_train_is_drawn_back_and_the_opposing_one_goes_on():
    seat = overrun()
    async with console(seat) as screen:
        await screen.press(*LIFT_ALL)
        assert "Train 11 stays under STOP" in await screen.text()

        await screen.press(*PLACE, "enter", DRAWS_IN)
        await screen.answer("2", "3", "1")
        assert "Its terminal put train 11 at km 3.40, at 0 km/h" in await screen.text()
        await screen.type("Svoboda: I stand at km 3.4")
        assert "It stands in B–C, and draws onto B track 1 on sight." in await screen.text()
        await screen.type("11")
        assert "Train 11 is placed. Next, u lifts its STOP." in await screen.text()
        assert "IN DOUBT" not in await screen.text()

        await screen.press(*LIFT_ALL)
        assert "Train 12 stays under STOP" in await screen.text()
        held = seat.held("11")
        assert (held.route, held.stop) == ((BC, Throat("B", Direction.UP), Track("B", "1")), None)

        seat.report("11", BC, 3000, speed_mps=0.0, released_step=4)
        await screen.press(*LIFT_ALL)

    assert (seat.held("11").at_rest, seat.held("12").stop) == (True, None)


@pytest.mark.parametrize(
    ("answers", "said"),
    [
        (["2", "1", "Svoboda: on track 1", "11"], "That cannot be so: train 11 was at km 3.40"),
        (["2", "1", "Svoboda: on track 1", "12"], "12 is not right, so nothing is changed."),
    ],
)
async def test_a_word_that_is_impossible_or_not_confirmed_changes_nothing(answers, said):
    seat = overrun()
    async with console(seat) as screen:
        await screen.press(*PLACE, "enter", ON_A_TRACK)
        await screen.answer(*answers)

        assert said in await screen.text()
        assert doubts(seat) == [("11", Cause.OVERRUN)]


@pytest.mark.parametrize(
    ("shape", "answers", "route", "words"),
    [
        (DRAWS_OUT, ["2", "3", "1"], (Track("B", "1"), Throat("B", Direction.UP), BC), "the board of C"),
        (IN_A_SECTION, ["2", "3"], (BC,), "the board of C"),
        (DRAWS_IN, ["3", "2"], (BC, Throat("C", Direction.DOWN), Track("C", "2")), "C track 2"),
    ],
)
@pytest.mark.long
async def test_a_train_by_voice_reports_an_overrun_and_is_drawn_on(shape, answers, route, words):
    seat = by_voice()
    async with console(seat) as screen:
        await screen.press("r", "5", "1")
        assert doubts(seat) == [("11", Cause.OVERRUN)]

        await screen.press(*PLACE, "enter", shape)
        await screen.answer(*answers, "Svoboda: past the points", "11")
        assert "b dictates" in await screen.text()
        await screen.press("b")
        assert "Say:" not in await screen.text()

        await screen.press(*LIFT_ALL, "b")
        assert f"Say: Train 11 may run to {words}. On sight" in await screen.text()
        await screen.press("1")

    assert (seat.held("11").route, doubts(seat), seat.view().dictations) == (route, [], ())


async def test_a_train_on_the_last_points_of_the_line_shunts_back():
    seat = LocalSeat(signalled()).do(
        log_in("11", "B1"), grant("11", "C1"), orders.Distrust("11", Cause.OVERRUN)
    )
    async with console(seat) as screen:
        await screen.press(*PLACE, "enter", SHUNTS)
        await screen.answer("3", "1", "Svoboda: on the far points", "11")
        await screen.press(*LIFT_ALL, "b")
        assert "Say: Train 11 may shunt at C" in await screen.text()
        await screen.press("1", "r", "1")
        await screen.answer("1", "25")

    assert (seat.held("11").route, seat.held("11").shunting, doubts(seat)) == ((Track("C", "1"),), (), [])


async def test_no_questions_are_asked_of_a_train_whose_terminal_has_not_confirmed_its_stop():
    seat = equipped().do(orders.Distrust("11", Cause.OVERRUN))
    async with console(seat) as screen:
        await screen.press(*PLACE, "enter")

        assert "The terminal of train 11 must first confirm a STOP" in await screen.text()


async def test_a_train_on_the_wrong_track_is_placed_on_it():
    seat = by_voice()
    async with console(seat) as screen:
        await screen.press("r", "5", "3")
        assert doubts(seat) == [("11", Cause.WRONG_TRACK)]
        await screen.press(*PLACE, "enter", ON_A_TRACK)
        await screen.answer("2", "2", "Svoboda: on track 2", "11")

    assert (seat.held("11").route, doubts(seat)) == ((Track("B", "2"),), [])


@pytest.mark.long
async def test_a_parted_rear_is_fetched_on_sight_and_the_section_cleared():
    seat = by_voice()
    async with console(seat) as screen:
        await screen.press("r", "5", "4")
        assert "11: length unknown" in await screen.text()
        await screen.press(*LIFT_ALL, "r", "1", "2", "enter")
        assert seat.held("11").route == (Track("B", "1"),)

        await screen.press("p")
        await screen.answer("1", "1")
        assert "A vehicle may be on A–B, which is in doubt." in await screen.text()
        await screen.press("e", "2")
        await screen.answer("1", "0", "to fetch the rear", "-")
        assert "Length of train 11 in metres" in await screen.text()
        await screen.type("15")
        await screen.press("1", "r", "3")
        await screen.type("25")

        await screen.press("z", "2", "enter")
        await screen.answer("Svoboda: the rear is coupled", "11")
        await screen.press("p")
        await screen.answer("2", "1")

    assert (doubts(seat), seat.held("11").end, seat.held("11").length_m) == ([], Track("B", "1"), 25)


@pytest.mark.parametrize(("keys", "where"), [(["1", "1"], "A–B"), (["2", "2", "enter", "1"], "B track 1")])
@pytest.mark.long
async def test_vehicles_reported_on_the_line_stop_a_train_until_the_track_is_found_clear(keys, where):
    seat = by_voice()
    async with console(seat) as screen:
        await screen.press("z", *keys, "enter")
        assert f"vehicles are reported on the track: {where}" in await screen.text()
        assert (bool(seat.held("11").stop), seat.held("12").stop) == (True, None)

        await screen.press("z", "2", "enter")
        await screen.answer("the ganger has walked it", str(seat.view().doubts[0].number))
        await screen.press(*LIFT_ALL)

    assert (doubts(seat), seat.held("11").stop) == ([], None)


@pytest.mark.long
async def test_after_a_restore_each_train_is_placed_and_then_the_line_accounted_for():
    seat = LocalSeat(signalled()).do(log_in("11", "A1"), orders.Restore())
    seat.desk.terminals.connected("742")
    forgotten = Report(
        login=7, seen=9, train="13", level=Level.RB1, mode=Mode.RUNNING, position=Position(BC, 5990, 6010)
    )
    seat.desk.terminals.hear("742", forgotten, 0)
    async with console(seat) as screen:
        assert "THE WHOLE LINE IS IN DOUBT · z places 11 13" in await screen.text()
        await screen.press("z", "3")
        assert "First say where these trains stand: 11 13." in await screen.text()

        await screen.press(*PLACE, "enter", ON_A_TRACK)
        await screen.answer("2", "1", "30", "Svoboda: B 1", "11")
        await screen.press(*PLACE, *"13", "enter")
        assert "put train 13 at km 6.00" in await screen.text()
        await screen.press(ON_A_TRACK)
        await screen.answer("3", "2", "70", "80", "Veselý: C 2", "13")
        await screen.press(*PLACE, "-", "enter")
        await screen.type("15")
        await screen.press(ON_A_TRACK)
        await screen.answer("1", "1", "25", "Černý: A 1", "15")
        assert "z accounts for it" in await screen.text()

        for count in ("2", "3"):
            assert doubts(seat) == [("", Cause.FORGOTTEN)]
            await screen.press("z", "2")
            await screen.answer("all drivers called", count)
        await screen.press(*LIFT_ALL)

    trains = seat.centre.interlocking.permissions.values()
    assert doubts(seat) == []
    assert {(held.train, str(held.end), held.length_m, held.vehicle, held.stop) for held in trains} == {
        ("11", "B track 1", 30, None, None),
        ("13", "C track 2", 70, "742", None),
        ("15", "A track 1", 25, None, None),
    }


async def test_the_roll_call_is_shown_until_the_silent_train_is_accounted_for():
    seat = equipped()
    seat.restart()
    seat.report("11")
    async with console(seat) as screen:
        assert "Nothing is granted until 12 has reported" in await screen.text()
        await screen.press("z", "1")
        await screen.answer("Veselý: 12 is at C, switched off", "2")

        assert "Nothing is granted" not in await screen.text()


@pytest.mark.long
async def test_without_its_link_a_trains_arrival_takes_its_code_or_two_steps():
    for answers in (["000000"], ["-", "Svoboda: in at B", "12"], ["code"], ["-", "Svoboda: in at B", "11"]):
        seat = equipped()
        seat.desk.terminals.disconnected("810", 0)
        code = release_code(seat.desk.terminals.salt(seat.held("11")), seat.held("11"), 4)
        async with console(seat) as screen:
            await screen.press("r", "1")
            await screen.answer("2", *(code if each == "code" else each for each in answers))

        assert seat.held("11").at_rest is (answers[-1] in ("code", "11")), answers


async def test_a_departure_by_voice_takes_the_code_too():
    seat = equipped()
    seat.desk.terminals.disconnected("810", 0)
    async with console(seat) as screen:
        await screen.press("r", "2")
        await screen.type(release_code(seat.desk.terminals.salt(seat.held("11")), seat.held("11"), 2))

    assert seat.held("11").route[0] == AB


@pytest.mark.parametrize(("word", "released"), [("-", False), ("Svoboda: I stand", True)])
async def test_an_emergency_release_without_a_confirmed_stop_takes_the_drivers_word(word, released):
    seat = equipped()
    async with console(seat) as screen:
        await screen.press("x")
        await screen.answer("engine", "3")
        assert "No terminal has confirmed that train 11 stands" in await screen.text()
        await screen.answer(word, "11")

    assert (seat.held("11").route == (AB,)) is released


async def test_after_shunting_on_a_shared_track_the_length_and_the_side_are_asked():
    seat = LocalSeat(signalled()).do(log_in("11", "B1", 50), orders.Split("11", "13", 20, Direction.UP))
    seat.centre.book(seat.name, IssueKeys("11", "I"), 0)
    seat.do(orders.SetConsist("11", 30, 100), orders.Shunt("11"))
    async with console(seat, (160, 48)) as screen:
        await screen.press("r", "1")
        await screen.type("1")
        assert "11: length unknown, may foul the points at B" in await screen.text()
        await screen.type("190")
        assert "11: too long, fouls the points at B" in await screen.text()
        seat.do(orders.SetConsist("11", 30, 100))

        await screen.press("p")
        await screen.answer("3", "1")
        assert "on which side of train 13 it stands" in await screen.text()
        assert "1  towards C" in await screen.text()
        await screen.press("1")

    assert seat.held("11").end == Track("C", "1")


async def test_a_replay_shows_the_doubts_of_its_moment_and_no_roll_call(radioblock, tmp_path):
    save_line(signalled(), tmp_path / "line.toml")
    line = load_line(tmp_path / "line.toml")
    with Journal.create(tmp_path / "day.db", simulated=False) as journal:
        centre = centre_on(line, journal)
        for order in (
            log_in("11", "A1", vehicle="810"),
            grant("11", "B1"),
            orders.Distrust("11", Cause.OVERRUN),
        ):
            assert centre.order("Novák", order, 0) == []

    assert "11 may have passed its end: B–C" in radioblock("journal", "replay", "day.db").out
    assert [each["cause"] for each in radioblock("journal", "replay", "day.db", "--json").json["doubts"]] == [
        "overrun"
    ]
    with Journal.open(tmp_path / "day.db") as journal:
        seat = PastSeat(journal, line, 4)
        seat.go_to(4)
        async with watching(ReplayApp(seat)) as screen:
            assert "IN DOUBT · 11 may have passed its end" in await screen.text()
            await screen.press("comma")
            shown = await screen.text()
            assert ("DOUBT" in shown, "Nothing is granted" in shown) == (False, False)
