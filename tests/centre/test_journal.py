import shutil
import sqlite3

import pytest

from centre.journal import Journal, Verdict
from centre.orders import Accept, Release, Stop, TakeBack
from centre.records import JournalError
from centre.terminals import Terminals
from radioblock import refusals
from radioblock.errors import InputError
from radioblock.messages import Alarm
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
