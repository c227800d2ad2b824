"""Two real centres on one PostgreSQL, judged by what their terminals receive."""

import asyncio
import contextlib

import pytest
from msgspec.structs import replace

from benchmarks.database import promotion
from benchmarks.failover import fail_over
from benchmarks.rig.judge import Findings, judge
from benchmarks.rig.postgres import Proxy, server, url_of
from benchmarks.rig.railway import TRAINS, railway, until
from centre import orders
from centre.desk.instructions import Note
from centre.service.disk import Disk
from centre.service.folder import Folder
from centre.service.presence import Duty, Presence
from radioblock.movement import refusals
from radioblock.movement.permission import Track
from radioblock.radio.messages import Brake
from tests.live.site import LINE
from tests.sketches import Kernel, grant, log_in


def with_a_database(test):
    return pytest.mark.long(pytest.mark.needs("initdb")(test))


@pytest.fixture(scope="module")
def database():
    with server() as made:
        yield made


@contextlib.asynccontextmanager
async def first_behind_a_proxy(database):
    proxy = Proxy(database.port)
    proxying = asyncio.create_task(proxy.run())
    try:
        async with railway([url_of(proxy.port), database.url]) as line:
            await line.open()
            yield line, proxy
    finally:
        proxying.cancel()


def test_the_judge_finds_what_two_centres_would_do():
    held = []
    for train, there in (("1", "B2"), ("2", "A2")):
        kernel = Kernel(LINE)
        kernel.do(log_in("1", "A1"), log_in("2", "B1"), grant(train, there))
        held.append(kernel.permissions[train])

    assert judge([*held, replace(held[0], route=held[0].route[:1])], []) == Findings(3, 1, 1)


async def test_a_copy_of_a_served_folder_is_down(tmp_path):
    async with Presence(tmp_path / "role", Disk()).shown(lambda: Duty.ACTIVE):
        (tmp_path / "copy").write_bytes((tmp_path / "role").read_bytes())

        assert [Presence(tmp_path / name, Disk()).role() for name in ("role", "copy")] == [
            Duty.ACTIVE,
            Duty.DOWN,
        ]
    assert Presence(tmp_path / "role", Disk()).role() is Duty.DOWN


@with_a_database
async def test_nothing_is_lost_or_doubled_by_a_kill_a_freeze_or_a_cut(database):
    findings, _ = await fail_over(database.port, ["kill", "freeze", "cut"])

    assert findings == Findings()


@with_a_database
async def test_a_promotion_loses_nothing_though_the_old_primary_lives():
    assert await promotion(primary_lives=True) == Findings()


@with_a_database
async def test_cut_off_it_sends_only_stops_and_the_next_centre_learns_of_them(database):
    async with first_behind_a_proxy(database) as (line, proxy):
        first, second = line.offices
        second.kill()
        proxy.cut()
        await until(lambda: line.seat.view().journal_failure and not line.acting)
        before = len(line.received)

        while (obstacles := await line.grant("1")) == (refusals.NoAnswer(),):  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        assert obstacles
        while line.cabs["2"].display().brake is not Brake.STOP:
            await line.seat.send(orders.Stop("2"))
            await asyncio.sleep(0.1)
        assert {(each.train, bool(each.stop)) for each in line.received[before:]} == {("2", True)}

        blocked = orders.Distrust(None, orders.Cause.OBSTRUCTION, (Track(TRAINS["1"][0], "2"),))
        while (await line.seat.send(blocked)).obstacles == (refusals.NoAnswer(),):  # noqa: ASYNC110
            await asyncio.sleep(0.1)

        # No terminal or console is left to tell of the STOP, and the centre that gave it dies.
        await line.close()
        second.start()
        await until(lambda: second.role is Duty.ACTIVE)
        assert line.findings([]).voidings == 0
        proxy.mend()
        first.start()
        await until(lambda: line.findings([]).voidings == 1)
        with Folder(second.folder).read_journal() as journal:
            changes = [each.record for each in journal.entries() if isinstance(each.record, orders.Change)]
        assert blocked.resources in [each.resources for each in changes[-1].doubts]


@with_a_database
async def test_a_commit_whose_answer_is_lost_is_sent_only_from_the_journal(database):
    async with first_behind_a_proxy(database) as (line, proxy):
        line.offices[1].kill()
        proxy.swallows_answers_after = b"Grant"

        assert await line.grant("1")
        assert all(len(each.route) == 1 for each in line.received)

        proxy.mend()
        await line.flows()
        assert await asyncio.to_thread(line.findings, list(line.received)) == Findings()


@with_a_database
async def test_a_standby_notices_a_database_that_was_put_back(database):
    async with railway([database.url] * 2) as line:
        await line.open()
        first, second = line.offices
        schema = first.schema
        database.sql(f"create table {schema}.earlier as select * from {schema}.head")
        await line.seat.send(Note("This will be lost."))
        written = int(database.sql(f"select entries from {schema}.head"))
        await until(lambda: int((second.folder / "high-water").read_text().split()[1]) >= written)
        await line.close()
        database.sql(
            f"set search_path = {schema}; delete from head; insert into head select * from earlier; "
            "delete from entries where number > (select entries from head)"
        )

        second.start()

        await until(lambda: second.role is Duty.ACTIVE)
        assert line.findings([]).voidings == 1
