import re

import pytest

from centre.orders import Stop, TakeBack
from radioblock import language
from radioblock.errors import InputError
from radioblock.radio.messages import AskLogin, AskPermission, Level
from terminal.cab.app import CabApp
from terminal.display import display_of
from terminal.events import Arrived
from terminal.headless import parse_command
from tests.centre.office import watching
from tests.sketches import abc, dopravna, grant, hand_worked, line_of, log_in
from tests.terminal.bench import VEHICLE, Bench
from tests.terminal.test_modes import by_voice


class BenchPanel:
    def __init__(self, bench):
        self.line, self.press, self._bench = bench.line, bench.tell, bench

    def display(self):
        return display_of(
            self._bench.terminal, VEHICLE, "no fix", None if self._bench.linked else "calling the centre"
        )


def cab(bench):
    return watching(CabApp(BenchPanel(bench)))


async def keypad(screen, keys):
    """⏎ is Enter."""
    await screen.pilot.press(*("enter" if key == "⏎" else key for key in keys))


async def test_login_at_rb1_has_the_place_filled_in():
    bench = Bench()
    async with cab(bench) as screen:
        await keypad(screen, "118003⏎")
        assert "Log in at dopravna:  1  A" in await screen.text()
        await keypad(screen, "⏎2⏎25⏎110⏎")

        assert bench.centre.waiting[VEHICLE].request == AskLogin("18003", "A", "2", 25, 110)
        assert "Asked to log in as train 18003. Waiting for the dispatcher." in await screen.text()


async def test_a_wrong_entry_is_asked_again_and_can_be_erased_or_cancelled():
    bench = Bench(Level.RB0, line_of(dopravna("A", 0, "1 1a"), dopravna("B", 3)))
    async with cab(bench) as screen:
        await keypad(screen, "17⏎⏎9⏎")
        assert "The line has no dopravna 9." in await screen.text()
        await keypad(screen, "1⏎2⏎2⏎")
        assert "The length is from 5 to 900 m." in await screen.text()
        await keypad(screen, "*")
        assert not bench.centre.waiting
        await keypad(screen, "179-⏎1⏎2⏎25⏎100⏎")

    assert bench.centre.waiting[VEHICLE].request == AskLogin("7", "A", "1a", 25, 100)


async def test_asking_withdrawing_and_acknowledging():
    bench = Bench().logged_in()
    async with cab(bench) as screen:
        await keypad(screen, "2⏎")
        assert bench.centre.waiting[VEHICLE].request == AskPermission("B")
        await keypad(screen, "6")
        assert not bench.centre.waiting

        bench.order(grant("1", "B1"))
        shown = await screen.text()
        assert ("Permission to B track 1" in shown, "not acknowledged · press Enter" in shown) == (True, True)
        await keypad(screen, "⏎")
        assert "Brake released" in await screen.text()


async def test_releasing_turning_and_logging_out():
    bench = Bench(Level.RB0_PLUS).permitted("B1")
    bench.run_to(3010)
    bench.stand()
    async with cab(bench) as screen:
        await keypad(screen, "33⏎")
        assert "does not lead into that dopravna" in await screen.text()
        await keypad(screen, "32⏎")
        assert bench.held.at_rest
        await keypad(screen, "419⏎50⏎")
        assert list(bench.centre.interlocking.permissions) == ["19"]
        await keypad(screen, "51⏎")

        assert "Not logged in" in await screen.text()


async def test_the_driver_answers_a_taking_back():
    bench = Bench(Level.RB0_PLUS).permitted("B1")
    bench.order(TakeBack("1", 0))
    async with cab(bench) as screen:
        assert "The permission is to end at A track 1." in await screen.text()
        await keypad(screen, "1")

    assert bench.held.at_rest


async def test_the_cab_says_why_it_brakes_and_what_has_failed():
    bench = Bench()
    bench.order(log_in("[b]1[/]", "A1", vehicle=VEHICLE))
    bench.order(Stop("[b]1[/]"))
    bench.linked = False
    bench.blind(5)
    async with cab(bench) as screen:
        shown = await screen.text()
        for words in (
            "Train [b]1[/]",
            "BRAKE: Emergency STOP",
            "GNSS ✗ no fix",
            "Link ✗ calling",
            "RB0+: speed",
        ):
            assert words in shown
        await keypad(screen, "/")
        assert "Report that the whole train has arrived" in await screen.text()


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("login 7 a 0 25 100", AskLogin("7", "A", None, 25, 100)),
        ("ask 3", AskPermission("C")),
        (" release b\n", Arrived(2)),
    ],
)
def test_headless_commands(text, key):
    assert parse_command(abc(), text) == key


@pytest.mark.parametrize(
    "text", ["go", "ask", "ask X", "login 7 A 9 25 100", "login 7 A 1 nan 100", "number \x1b"]
)
def test_a_bad_headless_command_is_refused(text):
    with pytest.raises(InputError):
        parse_command(abc(), text)


@pytest.mark.parametrize(
    ("size", "keys", "spoken"),
    [((80, 24), "", "en"), ((160, 48), "", "en"), ((80, 24), "2", "cs")],
    ids=["small", "large", "czech"],
)
def test_snapshot(snap_compare, size, keys, spoken):
    language.speak(language.Language(spoken))
    bench = Bench().permitted("B1")
    bench.run_to(400, 10)
    bench.run_to(1500, 15)

    assert snap_compare(CabApp(BenchPanel(bench)), press=list(keys), terminal_size=size)


async def test_the_cab_says_that_the_end_was_passed():
    bench = Bench().permitted("B1")
    bench.run_to(3400, 10)
    bench.stand()

    async with watching(CabApp(BenchPanel(bench))) as cab:
        await cab.press("5", "1", "enter")
        text = await cab.text()

    assert ("PASSED THE END at B track 1" in text, "Call the dispatcher" in text) == (True, True)
    assert ("press Enter" in text, bench.terminal.request) == (False, None)


async def test_without_gnss_or_link_the_driver_types_the_end_and_reads_the_release_code():
    bench = Bench().permitted("B1")
    bench.run_to(2500, 10)
    bench.blind(4)
    panel = BenchPanel(bench)
    panel.display = lambda: display_of(bench.terminal, "810", None, "calling the centre")

    async with watching(CabApp(panel)) as cab:
        asked = await cab.text()
        await cab.press("2", "enter")

    assert "Type its number, 2, and Enter" in asked
    assert (bench.terminal.vigilance.calls, bench.terminal.request) == (False, None)
    assert re.search(r"Release code \d{3} \d{3}", asked)


async def test_hand_points_from_the_keypad():
    bench = Bench(line=hand_worked()).permitted("B2")
    bench.run_to(2600)
    async with cab(bench) as screen:
        assert "Points to work at B: 7 frees the key." in await screen.text()
        await keypad(screen, "7")
        assert "KEY OUT" in await screen.text()
        bench.run_to(3000)
        await keypad(screen, "71⏎")

    assert bench.held.to_work == ()


async def test_shunting_and_a_new_length_from_the_keypad():
    bench = Bench().logged_in()
    async with cab(bench) as screen:
        await keypad(screen, "8")
        bench.order(bench.centre.waiting[VEHICLE].proposals[0].order)
        await keypad(screen, "⏎")
        assert "Shunting at A" in await screen.text()
        await keypad(screen, "82⏎1⏎050⏎90⏎")

    assert (bench.held.end.name, bench.held.shunting, bench.held.length_m) == ("2", (), 50)


async def test_a_check_code_from_the_keypad():
    bench = Bench().logged_in()
    code = by_voice(bench, "B1")
    async with cab(bench) as screen:
        await keypad(screen, f"92⏎2⏎{code}⏎")
        assert "That code is not for this train and route" in await screen.text()
        await keypad(screen, f"92⏎1⏎{code}⏎")

        assert "Driver's responsibility" in await screen.text()
