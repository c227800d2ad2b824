import asyncio

import pytest

from centre import orders
from centre.desk.instructions import TakeShift
from centre.service import lines
from radioblock.cli import main
from tests.live.site import Site, until


@pytest.fixture
async def sites(tmp_path):
    for name in "abc":
        (tmp_path / name).mkdir()
    made = [Site(tmp_path / name) for name in "abc"]
    yield made
    for site in made:
        await site.close()


@pytest.mark.long
async def test_each_line_has_its_own_dispatcher_and_trains_and_a_damaged_one_stops_no_other(sites):
    journal = sites[2].folder / "journal.db"
    whole = journal.read_bytes()
    journal.write_bytes(b"damaged")
    sites[0].radioblock("centre", "serve", *(site.folder for site in sites))
    seats = [await site.seat("Novak") for site in sites[:2]]

    for seat, train in zip(seats, ("11", "12"), strict=True):
        await seat.send(TakeShift())
        assert (await seat.send(orders.LogIn(train, "A", "1", 25, 100))).obstacles == ()

    assert [[each.permission.train for each in seat.view().trains] for seat in seats] == [["11"], ["12"]]
    journal.write_bytes(whole)
    assert (await sites[2].seat("Novak")).view().trains == ()


async def test_a_line_that_crashes_starts_again_and_the_others_never_stop(monkeypatch):
    monkeypatch.setattr(lines, "AGAIN_AFTER_S", 0)
    starts, said = [], []

    async def serve(folder):
        starts.append(folder)
        if starts.count(folder) == 1 and folder == "b":
            raise ExceptionGroup("tasks", [KeyError("bug")])
        await asyncio.Event().wait()

    task = asyncio.create_task(lines.serve_all(["a", "b"], serve, said.append))
    await until(lambda: len(starts) == 3)
    task.cancel()

    assert (starts, said) == (["a", "b", "b"], ["b: this line is down, and is tried again. KeyError('bug')"])


def test_a_slip_on_the_command_line_starts_no_line(sites, capsys):
    with pytest.raises(SystemExit) as ended:
        main(["centre", "serve", str(sites[0].folder), str(sites[1].folder), "mistyped"])

    assert (ended.value.code, "mistyped" in capsys.readouterr().err) == (2, True)
