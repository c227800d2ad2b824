"""What a dispatcher needs through a long shift: the whole line, early refusals, a full log, one language."""

import pytest
from textual.color import Color

from centre import orders
from centre.console.bands import Form
from centre.console.schematic import Schematic
from centre.desk.wording import record_in_words
from centre.journal import records
from radioblock import language
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Section
from radioblock.radio.frames import Fault
from radioblock.radio.messages import Alarm, AskPermission
from radioblock.screens.palette import Commands
from tests.centre.office import LocalSeat, console
from tests.centre.test_console import busy_morning
from tests.sketches import abc, branched, grant, log_in

LONGEST = line_path("rakovnik-becov-nad-teplou")
BUNDLED = sorted(LONGEST.parent.glob(f"*{LONGEST.suffix}"))
AMONG_THE_HARDEST = {LONGEST.stem, "cicenice-volary", "tanvald-harrachov"}


@pytest.fixture
def seat():
    #  A1: 11 ══════ B ══════ 12 :C1
    return LocalSeat(abc()).do(log_in("11", "A1", vehicle="810"), log_in("12", "C1", vehicle="814"))


def logged(seat, *kinds):
    return [record_in_words(entry.record) for entry in seat.log if isinstance(entry.record, kinds)]


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(each, marks=[] if each.stem in AMONG_THE_HARDEST else pytest.mark.long)
        for each in BUNDLED
    ],
    ids=lambda path: path.stem,
)
async def test_the_whole_line_is_on_a_small_screen_under_an_alarm_and_a_stop(path):
    line = load_line(path)
    last = list(line.dopravny.values())[-1]
    seat = LocalSeat(line).do(orders.LogIn("18003", last.name, list(last.tracks)[-1], 25, 110, "810"))
    seat.do(orders.Stop("18003")).centre.alarms.sound("18003", Alarm.LINK_LOST, 0)
    async with console(seat) as screen:
        await screen.text()
        diagram = (await screen.text()).split("Requests")[0]

        assert screen.app.screen.query_one("Diagram").max_scroll_y == 0
        assert "18003!" in diagram
        for place in line.dopravny.values():
            assert f"{place.number} {place.name[:3]}" in diagram


def test_the_compact_form_keeps_numbers_flags_and_branches():
    seat = LocalSeat(branched()).do(log_in("18003", "B2", vehicle="810"), grant("18003", "D1"))
    seat.do(log_in("123456", "A1", vehicle="814"), orders.Stop("123456"))
    seat.report("18003", Section("B", "D"), 4500)

    rows = Schematic(seat.line, seat.view(), 59, Form.COMPACT).text().plain.splitlines()

    assert [row.rstrip() for row in rows] == [
        "1 A             2 B             3 C        ↳2 B   4 D",
        "┬123456!┬───────┬1──────╔───────┬1──────┬  18003▶═╤1═════▶┬",
        "└2──────┘       └2══════╝       └2──────┘         └2──────┘",
    ]


@pytest.mark.parametrize(
    ("keys", "number", "why"),
    [
        (["i"], "1900", "Train 1900 is not in today's timetable"),
        (["i"], "19002", "19002 is logged in already"),
        (["down", "down", "e", "4"], "1900", "Train 1900 is not in today's timetable"),
        (["o", "7"], "19002", "19002 is logged in already"),
        (["o", "b", "1"], "1900", "Train 1900 is not in today's timetable"),
        (["e", "2", "enter", "enter", "x", "enter"], "1900", "1900 is not logged in"),
    ],
)
async def test_a_wrong_number_is_refused_at_its_question(keys, number, why):
    seat = busy_morning()
    entries = len(seat.log)
    async with console(seat) as screen:
        await screen.press(*keys)
        await screen.type(number)

        assert why in await screen.text()
        assert screen.app.screen.query("Input")
        assert len(seat.log) == entries


async def test_the_task_goes_on_once_the_number_is_right():
    seat = busy_morning()
    async with console(seat) as screen:
        await screen.press("i")
        await screen.answer("1900", "19004", "1", "1", "25")

    assert seat.held("19004").end_place == "Číčenice"


def test_the_log_follows_a_link_that_comes_and_goes(seat):
    seat.report("11")
    for _ in range(2):
        seat.desk.terminals.disconnected("810", 0)
        seat.report("11")
        seat.report("11")

    assert logged(seat, records.AlarmRaised, records.Regained, records.LostAgain) == [
        "ALARM 1: Link lost",
        "the link is back",
        "Link lost, once more",
        "the link is back",
    ]


def test_a_position_is_back_only_when_there_is_one_and_after_a_restart_too(seat):
    seat.report("11", alarms=frozenset({Alarm.POSITION_LOST}))
    seat.restart()
    seat.report("11")
    assert logged(seat, records.Regained) == []

    seat.report("11", Section("A", "B"), 0)
    seat.restart()
    seat.report("11", Section("A", "B"), 0)

    assert logged(seat, records.Regained) == ["the position is back"]


async def test_every_stop_that_is_lifted_is_named_and_logged(seat):
    async with console(seat) as screen:
        await screen.press("s", "a", "u", "a")

        assert "✓ 11, 12: STOP lifted." in await screen.text()
        assert logged(seat, orders.Change).count("STOP lifted") == 2


@pytest.mark.parametrize(
    ("key", "listed", "left_out"),
    [
        ("e", ["5  Its terminal has failed", "6  Emergency release", "2  Enter on sight"], ["Couple"]),
        ("o", ["6  Announce an extra"], ["Move a crossing", "is waiting", "Take main keys back"]),
        ("w", ["1  Close a section"], ["End a closure"]),
        ("r", ["An overrun"], ["new number", "Its length"]),
    ],
)
async def test_a_menu_lists_what_makes_sense_under_its_usual_keys(seat, key, listed, left_out):
    seat.report("11")
    async with console(seat) as screen:
        await screen.press(key)
        shown = await screen.text()

    assert [each for each in [*listed, *left_out] if each in shown] == listed


async def test_what_is_not_listed_still_reaches_the_centre(seat):
    seat.report("11")
    async with console(seat) as screen:
        await screen.press("r", "3")
        await screen.type("30")

    assert isinstance(seat.log[-1].record, records.Refused)


async def test_a_report_is_offered_only_in_the_dopravny_ahead():
    async with console(busy_morning()) as screen:
        await screen.press("o", "2")
        rows = screen.app.screen.query_one("OptionList").options

        assert rows[0].prompt.plain.split() == ["3", "Bavorov"]


async def test_the_next_request_is_announced_and_not_refused(seat):
    for train in ("11", "12"):
        seat.report(train, request=AskPermission("B"), request_id=1)
    async with console(seat) as screen:
        await screen.press("g", "g")

        assert "▸ Next is the request of train 12." in await screen.text()
        assert seat.held("12").at_rest

        await screen.press("d", "g")
        assert "✗" not in await screen.text()


async def test_textuals_own_words_are_czech_too(seat):
    language.speak(language.Language("cs"))
    seat.centre.logbook.write("auto routing", records.ShiftTaken("auto routing", None), 0)
    async with console(seat, (160, 48)) as screen:
        assert "routing" not in await screen.text()

        await screen.press("ctrl+c")
        hits = [hit async for hit in Commands(screen.app.screen).search("qqqq")]

        assert [hit.match_display for hit in hits] == ["Žádný příkaz se tak nejmenuje."]
        assert [each.message for each in screen.app._notifications] == ["Program zavřete klávesami Ctrl+Q."]


@pytest.mark.parametrize("fault", Fault)
def test_a_rejected_frame_is_explained_in_czech(fault):
    language.speak(language.Language("cs"))

    assert fault not in record_in_words(records.Rejected("", fault, 1))


def luminance(colour):
    """As WCAG defines it."""
    linear = [
        each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in colour.normalized
    ]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("terminal", ["dark", "light", "grey"])
async def test_all_that_tells_of_a_stop_is_readable(terminal, monkeypatch):
    if terminal == "grey":
        monkeypatch.setenv("NO_COLOR", "1")
    seat = busy_morning().do(orders.Stop("19002"))
    if terminal == "light":
        monkeypatch.setattr("textual.constants.DEFAULT_THEME", "textual-light")
    async with console(seat) as screen:
        await screen.text()
        strips = screen.app.screen._compositor.render_strips()

    labels = [each for strip in strips for each in strip if "19002" in each.text or "STOP" in each.text]
    assert len(labels) >= 4
    for label in labels:
        colours = (Color.from_rich_color(each) for each in (label.style.color, label.style.bgcolor))
        dark, light = sorted(map(luminance, colours))
        assert (light + 0.05) / (dark + 0.05) >= 4.5, label
