"""The events and the boards' feed off loopback. Here the centre is made to take loopback for far away."""

import asyncio
import json
from dataclasses import replace

import pytest
from msgspec.json import decode

from centre import orders
from centre.board.board import Board
from centre.board.following import following
from centre.desk.seat import RemoteSeat
from centre.journal.records import Noted
from centre.service import readers_door
from centre.service.folder import Folder
from centre.service.serving import serving
from centre.service.subscription import follow_events
from radioblock.errors import InputError
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.keys import PrivateKey
from radioblock.radio.login import Challenge, LoginRefusedError, Proof, as_line, to_sign
from radioblock.radio.login import log_in as log_reader_in
from radioblock.radio.tls import open_pinned
from tests.live.site import command, until
from tests.live.test_service import faults, running
from tests.live.test_tls import Tap
from tests.sketches import log_in


@pytest.fixture
def far_away(monkeypatch):
    monkeypatch.setattr(readers_door, "is_loopback", lambda _: False)


async def all_that_comes(reader):
    heard = b""
    try:
        async with asyncio.timeout(20):
            while data := await reader.read(65_536):
                heard += data
    except ConnectionError:
        pass
    return heard


def test_what_counts_as_loopback():
    near, far = (
        ["127.0.0.1", "127.8.0.1", "::1", "::ffff:127.0.0.1", "localhost"],
        ["0.0.0.0", "", "::", "192.0.2.1", "::ffff:192.0.2.1", "office"],
    )

    assert [host for host in near + far if readers_door.is_loopback(host)] == near


async def test_a_reader_gets_the_events_and_a_capture_shows_none(site, far_away):
    tap, lines, notes = Tap(site.enrol("info", Role.READER).addresses[0]), [], []
    async with running(site) as centre, tap.listening() as address:
        credentials = load_credentials(site.path / "info", Role.READER, address)
        reading = asyncio.create_task(follow_events(credentials, lines.append, notes.append))
        await until(lambda: notes)

        centre.order("", log_in("191019", "A1"), 0)
        await until(lambda: lines)
        command("keys", "revoke", site.folder, "info")
        centre.order("", orders.Stop("191019"), 0)

        with pytest.raises(InputError, match="refuses this key"):
            await asyncio.wait_for(reading, 20)
    assert [json.loads(line)["record"]["order"]["train"] for line in lines] == ["191019"]
    assert b"191019" not in tap.capture["down"]


@pytest.mark.parametrize("says", [b"", b"hello\n"])
async def test_without_a_login_nothing_leaves_the_machine(site, far_away, monkeypatch, says):
    monkeypatch.setattr(readers_door, "LOG_IN_WITHIN_S", 1.2)
    folder = Folder(site.folder)
    async with running(site) as centre:
        doors = (folder.local_events_address, folder.board_address())
        connections = [await asyncio.open_connection(*where) for where in doors]
        await site.seat("Novak")
        centre.order("", log_in("1", "A1"), 0)
        for _, writer in connections:
            writer.write(says)

        assert [await all_that_comes(reader) for reader, _ in connections] == [b"", b""]
        assert faults(centre) == {"reader-without-login"}


async def test_only_a_readers_own_key_logs_in(site, far_away):
    reader = site.enrol("info", Role.READER)
    others = [
        site.enrol("Novak", Role.DISPATCHER).me,
        replace(reader.me, key=PrivateKey(bytes(32))),
        replace(reader.me, name="nobody"),
    ]
    async with running(site) as centre:
        for me in others:
            with pytest.raises(LoginRefusedError):
                await log_reader_in(reader.addresses[0], replace(reader, me=me), 1000)

        assert faults(centre) == {"reader-login-refused"}


async def test_a_proof_serves_only_the_connection_that_asked_for_it(site, far_away):
    key, verdicts = site.enrol("info", Role.READER), []
    async with running(site):
        calls = [await open_pinned(key.addresses[0], key.centre_key) for _ in range(2)]
        challenges = [decode(await reader.readline(), type=Challenge).challenge for reader, _ in calls]
        for reader, writer in calls:
            writer.write(as_line(Proof("info", key.me.key.sign(to_sign(key.centre_key, challenges[0])))))
            verdicts.append(json.loads(await reader.readline())["accepted"])
            writer.transport.abort()

    assert verdicts == [True, False]


async def test_strangers_crowd_out_no_reader(site, far_away):
    key = site.enrol("info", Role.READER)
    async with running(site) as centre:
        reader, writer = await log_reader_in(key.addresses[0], key, 65_536)
        crowd = [
            await asyncio.open_connection(*key.addresses[0]) for _ in range(readers_door.MAX_STRANGERS + 1)
        ]

        await reader.readuntil(b"crowded-out")
        centre.order("", log_in("191019", "A1"), 0)
        assert await reader.readuntil(b"191019")
        for _, each in [*crowd, (reader, writer)]:
            each.transport.abort()


async def test_a_readers_key_opens_no_link(site):
    site.enrol("info", Role.READER)
    async with running(site) as centre:
        seat = site.keep_running(
            RemoteSeat(load_credentials(site.path / "info", Role.READER, str(site.address)))
        )

        await until(lambda: "refuses this key" in seat.trouble())
        assert (faults(centre), seat.view()) == ({"unknown-key"}, None)


async def test_a_board_on_another_machine_needs_a_readers_key(site, far_away, monkeypatch):
    monkeypatch.setattr(readers_door, "LOG_IN_WITHIN_S", 1.5)
    key, folder, keyed, keyless = site.enrol("info", Role.READER), Folder(site.folder), Board(), Board()
    async with (
        running(site),
        following(keyed, folder.board_address, key),
        following(keyless, folder.board_address),
    ):
        await until(lambda: keyed.known.present and keyless.trouble)

        assert "needs --key" in keyless.trouble()
        assert not keyless.known.present


async def test_a_centre_open_to_the_network_starts_and_says_that_readers_need_keys(site, monkeypatch):
    monkeypatch.setattr("centre.service.serving.is_loopback", lambda _: False)
    warnings = []
    for _ in range(2):
        async with serving(Folder(site.folder), site.address, warnings.append):
            site.enrol("info", Role.READER)

    assert ["keys enrol --role reader" in each for each in warnings] == [True]


@pytest.mark.long
async def test_the_command_prints_the_events(site):
    site.enrol("info", Role.READER)
    async with running(site) as centre:
        reader = site.radioblock("centre", "events", site.path / "info")

        def has_printed_a_note():
            centre.logbook.write("Novak", Noted("hello"), 0)
            return reader.states

        await until(has_printed_a_note)

    assert reader.states[0]["record"] == {"type": "Noted", "text": "hello"}
