"""`stored/journal-2.sql` is the dump of a journal that the first release wrote, across a change of day."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from centre import orders
from centre.journal.store import Journal
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Track
from tests.sketches import abc, centre_on, grant


@pytest.fixture
def path(tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.db")) as database:
        database.executescript((Path(__file__).with_name("stored") / "journal-2.sql").read_text("utf-8"))
    return tmp_path / "journal.db"


def test_it_opens_whole_and_its_entry_on_sight_lasts_as_a_new_one_does(radioblock, path):
    assert radioblock("journal", "verify", path).status == 0
    assert radioblock("journal", "export", path, "-o", "log.csv").status == 0

    with Journal.open(path, writable=True) as journal:
        centre = centre_on(abc(), journal)
        centre.linked.add("810")
        assert (
            centre.order("Novák", grant("1", "B1"), 0) == centre.order("Novák", orders.LiftStop("2"), 0) == []
        )

    one, two = (centre.interlocking.permissions[train] for train in "12")
    assert (one.on_sight, one.on_sight_in) == (Direction.UP, (Section("A", "B"),))
    assert (two.route, two.length_m, centre.interlocking.doubts) == ((Track("B", "2"),), 60, ())
