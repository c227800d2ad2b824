"""A journal that something else is reading while the centre starts, writes and stops."""

import datetime
import shutil
import sqlite3
from contextlib import closing

import pytest

from centre.journal import store
from centre.journal.records import JournalError, Noted
from centre.journal.store import Journal

NOW = datetime.datetime(2026, 3, 11, 8, tzinfo=datetime.UTC)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "WAITS_FOR_READERS_S", 0.05, raising=False)
    with Journal.create(tmp_path / "journal.db", simulated=False) as journal:
        journal.append(NOW, "", *[Noted("before")] * 2_500)
    return journal.path


def reading(path):
    """Another program, in the middle of a query."""
    reader = sqlite3.connect(path)
    reader.execute("begin")
    reader.execute("select count(*) from entries").fetchall()
    return closing(reader)


def entries_in_a_copy(path):
    with Journal.open(shutil.copy(path, path.with_name("copy.db"))) as copy:
        return copy.verify().entries


def test_a_reader_at_the_start_is_named_and_later_readers_block_nothing(path):
    with reading(path):
        journal = Journal.open(path, writable=True)
        with pytest.raises(JournalError, match="another program is reading"):
            journal.append(NOW, "", Noted("refused"))
    with journal:
        journal.append(NOW, "", Noted("the reader has gone"))
        with reading(path):
            assert journal.append(NOW, "", Noted("beside a later one"))[0].number == 2_502


def test_our_own_reader_keeps_nothing_out_of_the_main_file(path):
    with Journal.open(path) as reader:
        next(half_read := reader.entries())
        with Journal.open(path, writable=True) as journal:
            journal.append(NOW, "", Noted("first"))
            next(also_half_read := reader.entries())
            journal.append(NOW, "", *[Noted("after")] * 20)

        assert entries_in_a_copy(path) == 2_521
        assert next(half_read).number == next(also_half_read).number == 2


def test_closing_says_when_another_program_keeps_entries_out_of_the_main_file(path):
    journal = Journal.open(path, writable=True)
    with reading(path):
        journal.append(NOW, "", *[Noted("after")] * 20)
        assert not journal.make_whole()
        assert entries_in_a_copy(path) == 2_500

    assert journal.make_whole()
    assert entries_in_a_copy(path) == 2_520
    journal.close()
