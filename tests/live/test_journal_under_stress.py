"""A real centre that is killed, whose disk fills, whose folder is read-only, and whose clock jumps.

`KILLS=200 ./run test tests/live/test_journal_under_stress.py -k killed -s` is the long run.
"""

import asyncio
import datetime
import multiprocessing
import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys

import pytest

from centre import orders
from centre.desk.instructions import StopAll
from centre.journal import records
from centre.journal.chain import ORIGIN, link_hash
from centre.journal.store import Journal
from centre.service import serving as service
from centre.service.folder import Folder
from radioblock.cli import main
from radioblock.errors import InputError
from radioblock.movement import refusals
from radioblock.radio.credentials import Role
from radioblock.radio.messages import Brake
from terminal.logic import permissions
from tests.live.site import until
from tests.live.test_service import logged_in, running
from tests.sketches import grant, log_in

KILLS = int(os.environ.get("KILLS", "4"))


def changes(site):
    with Journal.open(site.folder / "journal.db") as journal:
        assert journal.verify(Folder(site.folder).key().public).flaw is None
        return [each.record for each in journal.entries() if isinstance(each.record, orders.Change)]


async def test_a_centre_that_is_killed_loses_no_permission_that_it_sent_and_doubles_none(site, monkeypatch):
    chance, received, obey = random.Random(0), set(), permissions.obey
    monkeypatch.setattr(
        permissions, "obey", lambda state, word: received.add(word.permission) or obey(state, word)
    )
    monkeypatch.setattr("radioblock.radio.carrier._ROUND_PAUSE_S", 0.05)
    monkeypatch.setattr("radioblock.radio.carrier._SCATTER_S", 0)
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload(
        ["centre.service.serving", "centre.commands.centre", "radioblock.line.fitting"]
    )
    async with running(site):
        seat = await site.seat("Novak")
        await logged_in(site, seat, number="1")

    async def dispatch():
        """The train has not moved, so its terminal gives each permission back by itself."""
        while True:
            for order in (grant("1", "B1"), orders.TakeBack("1", 0)):
                await seat.send(order)
                await asyncio.sleep(0.01)

    dispatching = asyncio.create_task(dispatch())
    for _ in range(KILLS):
        centre = forks.Process(target=main, args=(["centre", "serve", str(site.folder)],))
        centre.start()
        before = len(received)
        await until(lambda before=before: len(received) > before + 1)
        await asyncio.sleep(chance.uniform(0, 0.2))
        os.kill(centre.pid, signal.SIGKILL)
        centre.join()
        await asyncio.sleep(0.05)

        journalled = [change.permission for change in changes(site)]
        assert received - {None} <= set(journalled)
        assert [each.serial for each in journalled] == list(range(1, len(journalled) + 1))
    dispatching.cancel()
    print(f"\n{KILLS} kills, {len(journalled)} changes journalled, {len(received) - 1} received")


async def assert_grants_nothing_and_still_stops(seat, terminal):
    (obstacle,) = (await seat.send(grant("1", "B1"))).obstacles
    assert isinstance(obstacle, refusals.JournalUnwritable)
    assert (await seat.send(StopAll())).obstacles == ()
    await until(lambda: terminal.display().brake is Brake.STOP)
    assert seat.view().journal_failure and terminal.display().permission.at_rest


async def test_on_a_full_disk_it_grants_nothing_says_so_and_still_stops(site):
    centre = site.radioblock("centre", "serve", site.folder)
    seat = await site.seat("Novak")
    terminal = await logged_in(site, seat, number="1")

    resource.prlimit(centre.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    await assert_grants_nothing_and_still_stops(seat, terminal)

    resource.prlimit(centre.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert (await seat.send(orders.LiftStop("1"))).obstacles == ()
    assert [type(each.order) for each in changes(site)] == [orders.LogIn, orders.Stop, orders.LiftStop]


async def test_in_a_read_only_folder_it_starts_all_the_same_so_that_it_can_stop_trains(site):
    async with running(site):
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat, number="1")
    await until(seat.trouble)
    (site.folder / "journal.db").chmod(0o400)
    site.folder.chmod(0o500)
    # Root may write anywhere, until it gives that up.
    as_owner = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    if as_owner and (not shutil.which("setpriv") or subprocess.call([*as_owner, "true"])):  # noqa: ASYNC221
        pytest.skip("root cannot give up its right to write here")

    site.start(*as_owner, sys.executable, "-m", "radioblock", "centre", "serve", site.folder)
    await until(lambda: seat.view().journal_failure)  # until then, the view is that of the earlier start
    await until(lambda: seat.trouble() is None and not seat.view().unheard and seat.view().trains[0].linked)

    await assert_grants_nothing_and_still_stops(seat, terminal)
    site.folder.chmod(0o700)


@pytest.mark.parametrize("days", [-400, 400])
async def test_a_clock_that_jumps_is_journalled_and_frees_nothing(site, monkeypatch, days):
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal = await logged_in(site, seat, number="1")
        await seat.send(grant("1", "B1"))
        before, now = vars(centre.interlocking).copy(), service.wall_clock

        monkeypatch.setattr(service, "wall_clock", lambda: now() + datetime.timedelta(days=days))
        await until(lambda: records.ClockJumped(days * 86_400) in [each.record for each in seat.log])

        assert terminal.display().link_trouble is None
    async with running(site) as centre:
        assert centre.interlocking.permissions == before["permissions"]


async def kept_journal(site):
    async with running(site) as centre:
        for order in (log_in("1", "A1"), grant("1", "B1"), orders.Release("1", 4)):
            centre.order("Novak", order, 0)
    return site.folder / "journal.db"


def rechained(path, *statements):
    """As someone would who knows the format, and lacks the key."""
    with sqlite3.connect(path) as database:
        for statement in statements:
            database.execute(statement)
        previous, rows = ORIGIN, database.execute("select number, time, by, record from entries").fetchall()
        for row in rows:
            previous = link_hash(previous, row)
            database.execute("update entries set hash = ? where number = ?", [previous, row[0]])
        database.execute("update head set entries = ?, hash = ?", [len(rows), previous])
    database.close()


@pytest.mark.parametrize(
    "statements",
    [
        ["delete from entries where number > 2"],
        ["update entries set by = 'Dvořák'"],
        ["delete from entries where number > 2", "drop table checkpoint", "pragma user_version = 1"],
    ],
)
async def test_a_cut_tail_or_a_rewritten_chain_is_found(site, radioblock, statements):
    path = await kept_journal(site)
    site.enrol("Novak", Role.DISPATCHER)
    assert radioblock("journal", "verify", path, "--json").json["signed"]

    rechained(path, *statements)

    assert radioblock("journal", "verify", path).status == 1
    assert (
        radioblock("journal", "verify", shutil.copy(path, "copy.db"), "--key", site.path / "Novak").status
        == 1
    )
    with pytest.raises(InputError, match="NOT intact"):
        async with running(site):
            pass


@pytest.mark.parametrize("seed", range(12))
async def test_a_cut_or_corrupt_file_is_refused_unless_every_entry_is_whole(site, radioblock, seed):
    path, chance = await kept_journal(site), random.Random(seed)
    whole, content = changes(site), bytearray(path.read_bytes())
    at = chance.choice([index for index, byte in enumerate(content) if byte])
    content[at:] = (
        b"" if seed % 3 == 0 else bytes([content[at] ^ 1 << chance.randrange(8)]) + content[at + 1 :]
    )
    path.write_bytes(content)

    assert radioblock("journal", "verify", path).status in (1, 2) or changes(site) == whole


async def test_a_journal_of_format_1_opens_whole_and_is_signed_from_then_on(site, radioblock):
    path, settings = await kept_journal(site), site.folder / "centre.toml"
    whole = changes(site)
    rechained(path, "drop table checkpoint", "pragma user_version = 1")
    settings.write_text(settings.read_text().replace("signed_journal = true", ""))
    assert (
        radioblock("journal", "verify", path, "--json").json.items()
        >= {"intact": True, "signed": False}.items()
    )

    async with running(site):
        pass

    assert (changes(site), path.read_bytes()[63]) == (whole, 2)


async def test_a_backup_of_a_running_centre_is_whole_and_signed(site, radioblock, tmp_path):
    async with running(site) as centre:
        centre.order("Novak", log_in("1", "A1"), 0)
        backup = ("journal", "backup", site.folder / "journal.db", "-o", "copy.db", "--json")

        assert radioblock(*backup).json == {"entries": 2, "intact": True, "flaw": None, "signed": True}
        assert radioblock(*backup).status == 2
    assert [each.name for each in tmp_path.glob("copy*")] == ["copy.db"]
