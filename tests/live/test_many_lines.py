import asyncio
import contextlib
import os
import signal
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from msgspec.msgpack import Decoder

from centre import orders
from centre.desk.instructions import TakeShift
from centre.desk.seat import RemoteSeat
from centre.service import lines
from centre.service.folder import Folder
from centre.service.presence import Duty
from centre.service.processes import shares_of
from radioblock.cli import main
from radioblock.radio.credentials import Role
from radioblock.radio.frames import peek
from radioblock.radio.keys import CENTRE
from radioblock.radio.link import Link
from radioblock.radio.messages import Authority
from radioblock.radio.wire import TCP_TIMING, FrameReader, clock, prefixed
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


@pytest.mark.long
async def test_lines_share_a_port_with_and_without_tls(sites):
    for site in sites[1:]:
        settings = site.folder / "centre.toml"
        settings.write_text((sites[0].folder / "centre.toml").read_text())
    sites[0].radioblock("centre", "serve", *(site.folder for site in sites[:2]))
    seats = [await site.seat("Novak") for site in sites[:2]]
    unserved = sites[2].keep_running(RemoteSeat(sites[2].enrol("Novak", Role.DISPATCHER)))

    for seat, train in zip(seats, ("11", "12"), strict=True):
        await seat.send(TakeShift())
        await seat.send(orders.LogIn(train, "A", "1", 25, 100))
    assert [[each.permission.train for each in seat.view().trains] for seat in seats] == [["11"], ["12"]]
    assert unserved.view() is None

    for site, is_served in zip(sites, (True, True, False), strict=True):  # each has a vehicle of this name
        credentials = site.enrol("810", Role.VEHICLE)
        link = Link(credentials.me, CENTRE, credentials.centre_key, Decoder(Authority), TCP_TIMING)
        reader, writer = await asyncio.open_connection(*sites[0].address)
        hello = prefixed(link.poll(clock()))
        for piece in (hello[:10], hello[10:]):
            writer.write(piece)
            await asyncio.sleep(0.05)
        with contextlib.suppress(ConnectionResetError):
            for frame in FrameReader(10_000).feed(await reader.read(10_000)):
                link.receive(peek(frame), clock())
        writer.close()
        assert link.up is is_served


@pytest.mark.long
@pytest.mark.parametrize("count", [1, 2])
async def test_the_watchdog_is_fed_until_the_centre_freezes(sites, tmp_path, monkeypatch, count):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{tmp_path.name}-{os.getpid()}")
        systemd.settimeout(30)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{tmp_path.name}-{os.getpid()}")
        centre = sites[0].radioblock("centre", "serve", *(site.folder for site in sites[:count]))

        assert [systemd.recv(100) for _ in range(2)] == [b"READY=1\nWATCHDOG=1"] * 2
        os.kill(centre.pid, signal.SIGSTOP)
        systemd.settimeout(1.5)
        with pytest.raises(TimeoutError):
            for _ in range(3):
                systemd.recv(100)


def server_of(site):
    """The process that serves it, once one does."""
    if Folder(site.folder).presence.role() is Duty.ACTIVE:
        return int((site.folder / "role").read_text().split()[2])
    return None


def has_ended(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    return True


@pytest.fixture
async def spread(sites, tmp_path):
    """Two lines in two processes. The parent calls a child hung after 3 s, and systemd listens to it."""
    program = (
        "import centre.service.processes as p, radioblock.cli as c; "
        "p.HANGS_AFTER_S, p.AGAIN_AFTER_S = 3, 0; c.main()"
    )
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, (tmp_path / "said").open("w") as said:
        systemd.bind(f"\0{tmp_path.name}-{os.getpid()}")
        systemd.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
        systemd.settimeout(30)
        parent = subprocess.Popen(  # noqa: ASYNC220
            [sys.executable, "-c", program, "centre", "serve", "--processes=2"]
            + [site.folder for site in sites[:2]],
            env=os.environ | {"NOTIFY_SOCKET": f"@{tmp_path.name}-{os.getpid()}"},
            stderr=said,
            start_new_session=True,
        )
        try:
            children = [await until(partial(server_of, site)) for site in sites[:2]]
            yield SimpleNamespace(parent=parent, children=children, systemd=systemd, said=tmp_path / "said")
        finally:
            parent.kill()
            parent.wait()


def test_lines_are_spread_evenly_but_those_on_one_port_stay_together():
    ports = {"a": {1, 2}, "b": {3, 4}, "c": {2, 3}, "d": {5}, "e": {6}, "unreadable": set()}

    assert shares_of(ports, 2) == [["a", "b", "c"], ["d", "e", "unreadable"]]
    assert shares_of(ports, 9) == [["a", "b", "c"], ["d"], ["e"], ["unreadable"]]


def test_too_many_lines_for_the_processes_start_none(sites, monkeypatch, capsys):
    monkeypatch.setattr(lines, "MAX_LINES", 1)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    with pytest.raises(SystemExit) as ended:
        main(["centre", "serve", "--processes=2", *(str(site.folder) for site in sites)])

    assert (ended.value.code, "up to 1 lines" in capsys.readouterr().err) == (2, True)


@pytest.mark.long
@pytest.mark.parametrize(("blow", "cause"), [(signal.SIGKILL, "signal 9"), (signal.SIGSTOP, "it hangs")])
async def test_a_process_that_dies_or_hangs_comes_back_with_its_trains(sites, spread, blow, cause):
    seat, (struck, spared) = await sites[0].seat("Novak"), spread.children
    await seat.send(TakeShift())
    await seat.send(orders.LogIn("11", "A", "1", 25, 100))

    os.kill(struck, blow)
    await until(lambda: server_of(sites[0]) not in (None, struck))

    assert [each.number for each in (await sites[0].seat("Svoboda")).view().trains] == ["11"]
    assert has_ended(struck) and server_of(sites[1]) == spared != spread.parent.pid
    assert f"{sites[0].folder} is started again" in spread.said.read_text()
    assert cause in spread.said.read_text()


@pytest.mark.long
async def test_the_parent_alone_feeds_the_watchdog_and_no_child_outlives_it(spread):
    notices = [spread.systemd.recvmsg(100, 100) for _ in range(4)]
    os.kill(spread.children[0], signal.SIGSTOP)

    spread.parent.kill()

    await until(lambda: all(map(has_ended, spread.children)))
    senders = {(text, int.from_bytes(about[0][2][:4], sys.byteorder)) for text, about, *_ in notices}
    assert senders == {(b"READY=1\nWATCHDOG=1", spread.parent.pid)}


@pytest.mark.long
@pytest.mark.parametrize("ending", ["Ctrl+C", "SIGTERM to all, as from systemd"])
async def test_all_processes_end_cleanly(sites, spread, ending):
    for site in sites[:2]:
        await site.seat("Novak")

    if ending == "Ctrl+C":
        os.killpg(spread.parent.pid, signal.SIGINT)
    else:
        for pid in (spread.parent.pid, *spread.children):
            os.kill(pid, signal.SIGTERM)

    assert await asyncio.to_thread(spread.parent.wait, 30) == 0
    assert all(map(has_ended, spread.children))
    assert [each for each in spread.said.read_text().splitlines() if "listening on" not in each] == []
    assert not any((site.folder / name).exists() for site in sites for name in ("role", "journal.db-wal"))
