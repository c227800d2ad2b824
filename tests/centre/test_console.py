import pytest
from textual import events

from centre import orders
from centre.console.app import ConsoleApp
from centre.journal import records
from radioblock import language
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Section
from radioblock.movement.permission import Track
from radioblock.radio.messages import Alarm, AskPermission, Brake
from tests.centre.office import LocalSeat, console
from tests.sketches import abc, branched, dopravna, grant, line_of, log_in, station


@pytest.fixture
def seat():
    #  A1: 11 ▶ ══════ B ══════ ◀ 12 :C1
    return LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"), log_in("12", "C1", vehicle="814"))


async def test_one_key_grants_a_request(seat):
    seat.report("11", request=AskPermission("B"), request_id=1)
    async with console(seat) as screen:
        assert "✓ free: permission to B track 1" in await screen.text()

        await screen.press("g")

        assert seat.held("11").end == Track("B", "1")
        assert "No train is asking" in await screen.text()


async def test_a_refusal_names_the_train_in_the_way(seat):
    seat.do(grant("11", "B1", "C2")).report("12", request=AskPermission("B"), request_id=1)
    async with console(seat) as screen:
        await screen.press("g")

        assert "✗ Train 11 holds the section B–C. This clears by itself." in await screen.text()
        assert seat.held("12").at_rest


async def test_the_marked_request_is_denied(seat):
    for train in ("11", "12"):
        seat.report(train, request=AskPermission("B"), request_id=1)
    async with console(seat) as screen:
        await screen.press("tab", "down", "d")

    assert list(seat.centre.waiting) == ["810"]


@pytest.mark.parametrize(
    ("keys", "end"),
    [
        (["enter", "enter"], Track("B", "1")),
        (["3", "enter", "2", "enter"], Track("C", "2")),
        (["2", "enter", "0", "enter"], Section("A", "B")),
        (["2", "enter", "escape"], Track("A", "1")),
    ],
)
async def test_a_permission_is_built_by_hand(seat, keys, end):
    seat.report("11")
    async with console(seat) as screen:
        await screen.press("p", *keys)

    assert seat.held("11").end == end


@pytest.mark.parametrize(("answer", "place"), [("1", "S"), ("0", "A")])
async def test_entering_a_station_takes_the_signallers_word(answer, place):
    seat = LocalSeat(line_of(dopravna("A", 0), station("S", 3))).do(log_in("11", "A1", vehicle="810"))
    seat.report("11", request=AskPermission("S"), request_id=1)
    async with console(seat) as screen:
        await screen.press("g", "enter")
        assert "Has the signaller at S accepted train 11?" in await screen.text()
        await screen.press(answer)

    assert seat.held("11").end_place == place


async def test_a_permission_is_asked_back(seat):
    seat.do(grant("11", "B1"))
    async with console(seat) as screen:
        await screen.press("t", "1", "enter")

        assert seat.held("11").taking_back.last_step == 0
        assert "Being taken back" in await screen.text()


@pytest.mark.parametrize("before", [[], ["l"], ["question_mark"], ["n", "h", "i"], ["p"], ["ctrl+p"]])
@pytest.mark.parametrize(("key", "stopped"), [("a", [True, True]), ("c", [False, True])])
async def test_stop_takes_two_keystrokes_from_any_screen(seat, before, key, stopped):
    async with console(seat) as screen:
        await screen.press(*before, "f9", key)

    assert [bool(seat.held(train).stop) for train in ("11", "12")] == stopped


@pytest.mark.parametrize("first", ["f9", "s"])
async def test_stop_is_not_lost_when_both_keys_come_at_once(seat, first):
    async with console(seat) as screen:
        screen.app.post_message(events.Key(first, None))
        screen.app.post_message(events.Key("a", "a"))
        await screen.pilot.pause(0.3)

    assert seat.held("11").stop


async def test_each_train_shows_whether_it_confirmed_the_stop_until_that_is_lifted(seat):
    seat.do(log_in("13", "B1"))
    async with console(seat) as screen:
        await screen.press("s", "a")
        seat.report("11")
        assert "✗ NOT CONFIRMED: 12 · ☎ CALL THE DRIVER: 13 · ✓ confirmed: 11" in await screen.text()

        await screen.press("u", "a")
        assert "CONFIRMED" not in await screen.text()


@pytest.mark.parametrize("alarm", Alarm)
@pytest.mark.long
async def test_an_alarm_sounds_and_stays_until_it_is_acknowledged(seat, alarm, monkeypatch):
    rings = []
    monkeypatch.setattr("centre.console.app.SOUND_EVERY_S", 0.05)
    monkeypatch.setattr(ConsoleApp, "bell", lambda _: rings.append(1))
    seat.centre.alarms.sound("11", alarm, 0)
    async with console(seat) as screen:
        await screen.pilot.pause(0.2)
        assert rings
        assert f"ALARM · 11: {alarm.words}" in await screen.text()

        await screen.press("a")
        rings.clear()
        await screen.pilot.pause(0.2)
        assert (rings, "ALARM" in await screen.text()) == ([], False)


async def test_a_watcher_can_only_stop_trains_until_the_shift_is_taken():
    seat = LocalSeat(abc(), in_command=False).do(log_in("11", "A1"))
    async with console(seat) as screen:
        await screen.press("p")
        assert "You are only watching" in await screen.text()
        await screen.press("s", "enter", "c")
        assert (bool(seat.held("11").stop), seat.centre.in_command) == (True, "Novák")

        seat.desk.present.add("Dvořák")
        await screen.text()
        await screen.press("c", "1")
        assert "Watching Dvořák" in await screen.text()


async def test_a_stale_picture_says_so_and_takes_no_orders(seat):
    seat.report("11", request=AskPermission("B"), request_id=1)
    seat.lost = "No link to the centre."
    async with console(seat) as screen:
        await screen.press("g")

        assert "No link to the centre." in (await screen.text()).splitlines()[1]
        assert seat.held("11").at_rest


@pytest.mark.parametrize(("typed", "released"), [("11", True), ("12", False)])
async def test_an_emergency_release_needs_a_reason_and_the_trains_number(seat, typed, released):
    async with console(seat) as screen:
        await screen.press("x", "enter")
        await screen.type("towed")
        await screen.answer("1", "Svoboda: I stand", typed)

    assert (seat.held("11") is None) is released
    assert orders.Condemn("11", "towed") in [getattr(entry.record, "order", None) for entry in seat.log]


async def test_the_log_is_searched_without_accents(seat):
    async with console(seat) as screen:
        await screen.press("n")
        await screen.type("Strom")
        await screen.press("l", *"novak strom")

        shown = await screen.text()
        assert ("note: Strom" in shown, "login" in shown) == (True, False)


async def test_markup_in_train_numbers_and_notes_stays_text():
    number, note = "[b]1[/]", "[red]a[/nope] [@click=app.quit]b"
    seat = LocalSeat(abc()).do(log_in(number, "A1", vehicle="810"))
    seat.report(number, request=AskPermission("B"), request_id=1, alarms=frozenset({Alarm.INTERVENTION}))
    seat.centre.logbook.write("[i]", records.Noted(note), 0)
    async with console(seat, (160, 48)) as screen:
        await screen.press("g")
        rows = (await screen.text()).splitlines()

        for beside in ("ALARM", "▶", "RB1", "✓", "login"):
            assert any(number in row and beside in row for row in rows)
        assert any(f"{note} · [i]" in row for row in rows)
        for key in ("p", "s", "t", "x"):
            await screen.press(key)
            assert number in await screen.text()
            await screen.press("escape")
        seat.do(orders.Distrust(number, orders.Cause.OVERRUN))
        await screen.press("e", "2", "enter", "enter")
        shown = await screen.text()
        assert (f"IN DOUBT · {number} may" in shown, f" Train {number} · " in shown) == (True, True)


async def test_help_and_the_palette_reach_every_task(seat):
    async with console(seat) as screen:
        await screen.press("question_mark")
        assert "Build a permission by hand" in await screen.text()
        await screen.press("escape", "ctrl+p", *"note")
        await screen.pilot.pause(0.5)
        await screen.press("enter")
        await screen.pilot.pause(0.3)

        assert "A note for the traffic log" in await screen.text()


async def test_held_and_free_differ_without_colour_on_a_branch_too():
    seat = LocalSeat(branched()).do(log_in("11", "B2", vehicle="810"), grant("11", "D1"))
    seat.report("11", Section("B", "D"), 4500)
    seat.now_s = 7
    async with console(seat) as screen:
        rows = [row.rstrip() for row in (await screen.text()).splitlines()[1:7]]

    assert rows == [
        " 1 A                            2 B                            3 C",
        " ┬1────────────┬────────────────┬1────────────╔────────────────┬1────────────┬",
        " └2────────────┘                └2════════════╝                └2────────────┘",
        " Branch from B:                 4 D",
        " ════════════11▶ 7s═════════════╤1═══════════▶┬",
        "                                └2────────────┘",
    ]


async def test_a_long_line_scrolls_to_the_marked_train():
    line = line_of(*(dopravna(name, 3 * at) for at, name in enumerate("ABCDEFGHIJKLMNOPQRSTUVWXYZ")))
    async with console(LocalSeat(line).do(log_in("11", "A1"), log_in("12", "Z1"))) as screen:
        assert "26 Z" not in await screen.text()

        await screen.press("down")
        await screen.text()

        assert "26 Z" in await screen.text()


def busy_morning():
    line = load_line(line_path("cicenice-volary"))
    seat = LocalSeat(
        line, timetable=load_timetable(line_path("cicenice-volary").with_suffix(".csv"), line, None, [])
    )
    seat.now_s = 25 * 60
    for number, place, to, track in (
        ("19002", "Vodňany", "Bavorov", "1"),
        ("19003", "Prachatice", "Husinec", "1"),
    ):
        seat.do(
            orders.LogIn(number, place, "1", 25, 110, number),
            orders.Grant(number, (orders.Entry(to, track),)),
        )
    seat.do(orders.LogIn("88200", "Bavorov", "3", 120, 80, "742"))
    seat.do(orders.Close(Section("Zbytiny", "Volary"), "fallen tree"))
    seat.report("19002", Section("Vodňany", "Bavorov"), 7000, speed_mps=16.0, released_step=2)
    seat.report("19003", alarms=frozenset({Alarm.POSITION_LOST}), level="rb0+")
    seat.report(
        "88200",
        Section("Vodňany", "Bavorov"),
        12400,
        request=AskPermission("Vodňany"),
        request_id=1,
        speed_mps=0.0,
    )
    seat.now_s += 3
    return seat


def after_an_overrun():
    seat = busy_morning()
    overrun = {"alarms": frozenset({Alarm.OVERRUN}), "brake": Brake.OVERRUN, "speed_mps": 0.0}
    beyond = Section("Bavorov", "Strunkovice nad Blanicí")
    seat.report("19002", beyond, seat.line.dopravny["Bavorov"].x_m + 600, released_step=2, **overrun)
    return seat


@pytest.mark.parametrize("size", [(80, 24), (80, 36), (100, 36), (140, 40), (160, 36)])
async def test_the_diagram_leaves_room_for_the_trains_at_every_size(size):
    async with console(busy_morning(), size) as screen:
        assert screen.pilot.app.screen.query_one("Trains").content_size.height >= 2


@pytest.mark.parametrize(
    ("size", "keys", "spoken"),
    [
        ((80, 24), [], "en"),
        ((160, 48), [], "en"),
        ((80, 24), [], "cs"),
        ((80, 24), ["f9"], "en"),
        ((80, 24), ["f1"], "en"),
    ],
    ids=["small", "large", "czech", "stop", "help"],
)
def test_snapshot(snap_compare, size, keys, spoken):
    language.speak(language.Language(spoken))

    assert snap_compare(ConsoleApp(busy_morning()), press=keys, terminal_size=size)


@pytest.mark.parametrize(("size", "spoken"), [((80, 24), "cs"), ((160, 48), "en")], ids=["czech", "large"])
def test_snapshot_of_track_in_doubt(snap_compare, size, spoken):
    language.speak(language.Language(spoken))

    assert snap_compare(ConsoleApp(after_an_overrun()), terminal_size=size)
