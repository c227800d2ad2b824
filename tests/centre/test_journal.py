import shutil
import sqlite3

import pytest

from centre.advice import RoutingSet, Setting
from centre.console.replay import ReplayApp
from centre.core.centre import Centre
from centre.desk.past import PastSeat
from centre.journal.chain import Verdict
from centre.journal.logbook import Logbook
from centre.journal.records import JournalError
from centre.journal.store import Journal, MemoryJournal
from centre.orders import Accept, Close, Release, Restrict, Stop, TakeBack
from centre.radio.terminals import Terminals
from d3_rules.entries import AddReport, IssueKeys
from radioblock.errors import InputError
from radioblock.line.file import load_line, save_line
from radioblock.line.model import Section
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.radio.messages import Alarm
from tests.centre.office import watching
from tests.sketches import abc, centre_on, dopravna, grant, line_of, log_in, station

LINE = line_of(dopravna("A", 0), dopravna("B", 3), station("S", 6))
DAY = [
    log_in("1", "A1"),
    log_in("2", "S1"),
    grant("1", "B1"),
    Release("1", 2),
    Accept("1", "S"),
    grant("2", "B2"),
]


@pytest.fixture
def path(tmp_path):
    """Seven entries: the start, and six orders."""
    with Journal.create(tmp_path / "day.db", simulated=False) as journal:
        centre = centre_on(LINE, journal)
        for order in DAY:
            assert centre.order("Novák", order, 1) == []
    return tmp_path / "day.db"


def test_an_untouched_journal_is_intact(radioblock, path):
    ran = radioblock("journal", "verify", path, "--json")

    assert (ran.status, ran.json["entries"], ran.json["intact"]) == (0, 7, True)
    assert [file.name for file in path.parent.iterdir()] == ["day.db"]


@pytest.mark.parametrize("number", range(1, 8))
@pytest.mark.parametrize(
    "damage",
    [
        "delete from entries",
        "update entries set record = record || ' '",
        "update entries set by = 'Dvořák'",
        "update entries set time = '2026-03-11T09:00:00.000'",
        "update entries set hash = upper(hash)",
        "update entries set number = 99",
        "update entries set by = x'ff'",
    ],
)
def test_any_one_altered_or_removed_row_is_found(radioblock, path, damage, number):
    with sqlite3.connect(path) as database:
        database.execute(f"{damage} where number = {number}")

    ran = radioblock("journal", "verify", path, "--json")

    assert (ran.status, ran.json["intact"]) == (1, False)


def test_a_cut_file_is_not_intact(radioblock, path):
    path.write_bytes(path.read_bytes()[:-4096])

    assert radioblock("journal", "verify", path).status == 1


@pytest.mark.parametrize(("content", "cause"), [(None, "no such file"), (b"", "not a radioblock journal")])
def test_what_is_no_journal_is_bad_input(radioblock, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "x.db").write_bytes(content)

    ran = radioblock("journal", "verify", "x.db")

    assert ran.status == 2
    assert cause in ran.err


def test_a_restart_rebuilds_the_exact_state(path):
    with Journal.open(path, writable=True) as journal:
        before = centre_on(LINE, journal)
        before.order("Novák", TakeBack("2", 0), 2)
        before.order("Novák", Stop("1"), 2)
        before.alarms.sound("1", Alarm.OVERRUN, 2)
    with Journal.open(path, writable=True) as journal:
        after = centre_on(LINE, journal)

    assert vars(after.interlocking) == vars(before.interlocking)
    assert after.interlocking.permissions["2"].taking_back
    assert [each.alarm for each in after.alarms.standing.values()] == [Alarm.OVERRUN]


def test_the_line_cannot_change_under_trains(path):
    with (
        Journal.open(path, writable=True) as journal,
        pytest.raises(InputError, match="was changed while trains"),
    ):
        centre_on(abc(), journal)


def test_what_cannot_be_journalled_is_not_granted_but_a_stop_still_goes_out(path, monkeypatch):
    def full(*_):
        raise JournalError("disk is full")

    with Journal.open(path, writable=True) as journal:
        centre = centre_on(LINE, journal)
        centre.order("Novák", log_in("3", "A2", vehicle="810"), 2)
        terminals = Terminals(centre, b"secret")
        terminals.connected("810")
        terminals.authorities()
        monkeypatch.setattr(journal, "append", full)

        assert centre.order("Novák", Release("1", 4), 3) == [refusals.JournalUnwritable("disk is full")]
        assert centre.interlocking.permissions["1"].first_step == 2
        assert centre.order("Novák", Stop("3"), 3) == []
        assert [authority.permission.stop is not None for _, authority in terminals.authorities()] == [True]

        monkeypatch.undo()
        assert centre.order("Novák", Release("1", 4), 4) == []
        assert centre_on(LINE, journal).interlocking.permissions == centre.interlocking.permissions


def test_the_main_file_is_whole_without_its_wal(path, tmp_path):
    with Journal.open(path, writable=True) as journal:
        centre_on(LINE, journal)
        copy = shutil.copy(path, tmp_path / "backup.db")

    with Journal.open(copy) as backup:
        assert backup.verify() == Verdict(8, None)


def test_a_restart_from_the_mornings_entry_has_all_that_one_from_the_first_has(path):
    with Journal.open(path, writable=True) as journal:
        before = centre_on(LINE, journal)
        before.order("Novák", Close(Track("A", "2"), "works"), 2)
        before.order("Novák", Restrict(Section("A", "B"), 1, 2, 20, "works"), 2)
        before.book("Novák", IssueKeys("1", "7"), 2)
        before.book("Novák", AddReport("2", "A"), 2)
        before.set_routing("Novák", RoutingSet(Setting.ADVISE, place="B"), 2)
        before.alarms.sound("1", Alarm.OVERRUN, 2)
        before.watch_the_clock(19 * 3600)
        before.order("Novák", Stop("1"), 19 * 3600)
        after = Centre(LINE, Logbook(MemoryJournal(), before.logbook.calendar))

        after.recall(journal.entries(journal.day_begins_at()))

        assert journal.day_begins_at() == 15
    assert (vars(after.interlocking), after.alarms.standing) == (
        vars(before.interlocking),
        before.alarms.standing,
    )
    assert (after.daybook.keys, after.daybook.numbered, after.routing.places) == (
        {"7": "1"},
        1,
        {"B": "advise"},
    )


async def test_a_replay_shows_a_past_moment_and_moves_through_the_entries(radioblock, tmp_path):
    save_line(LINE, tmp_path / "line.toml")
    line = load_line(tmp_path / "line.toml")
    with Journal.create(tmp_path / "day.db", simulated=False) as journal:
        centre = centre_on(line, journal)
        for minute, order in enumerate(DAY, start=1):
            centre.order("Novák", order, 60 * minute)

    assert "A track 1, the points at A, A–B" in radioblock("journal", "replay", "day.db", "--at=8:03").out
    assert radioblock("journal", "replay", "day.db", "--at=11. 3. 2026 8:02:59", "--json").json["entry"] == 3
    assert "no entry so early" in radioblock("journal", "replay", "day.db", "--at=7:00").err
    with Journal.open(tmp_path / "day.db") as journal:
        seat = PastSeat(journal, line, 7)
        seat.go_to(3)
        async with watching(ReplayApp(seat)) as console:
            await console.press("full_stop", "f9", "g")
            assert "REPLAY 4/7  2026-03-11 08:03:00" in await console.text()
            assert [each.permission.end_place for each in seat.view().trains] == ["B", "S"]


def test_a_replay_shows_a_lost_link_only_while_its_alarm_stands(tmp_path):
    with Journal.create(tmp_path / "day.db", simulated=False) as journal:
        centre = centre_on(LINE, journal)
        centre.order("Novák", log_in("1", "A1", 25, "810"), 0)
        centre.alarms.sound("1", Alarm.LINK_LOST, 1)
        seat, linked = PastSeat(journal, LINE, 3), []
        for number in (2, 3):
            seat.go_to(number)
            linked.append(seat.view().trains[0].linked)

    assert linked == [True, False]
