"""A live centre that is started on an older journal."""

import shutil

import pytest

from centre.journal.records import JournalError
from centre.journal.store import Journal
from centre.orders import Cause, Distrust
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.line.model import Section
from radioblock.movement import refusals
from radioblock.radio.wire import clock
from tests.live.site import command
from tests.sketches import grant, log_in


async def serve(site, *orders):
    """The obstacles to the last of the orders."""
    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        return [centre.order("Novák", order, 0) for order in orders][-1]


@pytest.mark.parametrize("made_by", ["a plain copy", "journal backup, on another machine"])
async def test_it_knows_without_any_terminal_and_still_knows_after_a_restart(site, made_by):
    journal, copy = site.folder / "journal.db", site.path / "copy.db"
    await serve(site, log_in("1", "A1"), log_in("2", "B2"))
    if made_by == "a plain copy":
        shutil.copy(journal, copy)
    else:
        command("journal", "backup", journal, "-o", copy)
    assert await serve(site, grant("1", "B1")) == []

    shutil.copy(copy, journal)
    if made_by != "a plain copy":
        (site.folder / "high-water").unlink()

    assert (
        await serve(site, grant("2", "A2")) == await serve(site, grant("2", "A2")) == [refusals.Unaccounted()]
    )
    command("journal", "verify", journal)


@pytest.mark.parametrize("catches_up", [False, True])
async def test_a_doubt_that_was_never_journalled_is_not_lost_in_a_restart(site, monkeypatch, catches_up):
    def full(*_):
        raise JournalError("disk is full")

    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        centre.order("Novák", log_in("1", "A1"), 0)
        monkeypatch.setattr(Journal, "append", full)
        centre.order("Novák", Distrust(None, Cause.OBSTRUCTION, (Section("A", "B"),)), 0)
        if catches_up:
            monkeypatch.undo()
            centre.watch_the_clock(clock())
    monkeypatch.undo()

    expected = refusals.InDoubt(Section("A", "B")) if catches_up else refusals.Unaccounted()
    assert await serve(site, grant("1", "B1")) == [expected]
    async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
        obstructed = [
            each.resources for each in centre.interlocking.doubts if each.cause is Cause.OBSTRUCTION
        ]
    assert obstructed == [(Section("A", "B"),)]
