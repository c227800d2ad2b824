"""TLS on the link: what a listener sees, whom a caller trusts, and what becomes of older terminals."""

import asyncio
import contextlib
import dataclasses
import shutil
import ssl
from pathlib import Path

import pytest

from centre import orders
from centre.desk.seat import RemoteSeat
from centre.journal import records
from centre.service import gate, tunnel
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.keys import PrivateKey
from radioblock.radio.messages import AskLogin, Brake
from radioblock.radio.tls import centre_context, open_pinned
from radioblock.radio.wire import Address, prefixed
from tests.live.site import LOOPBACK, free_port, until
from tests.live.test_service import assert_served, cab, cut_off, faults, logged_in, running
from tests.live.test_threats import dial_without_tls
from tests.released.program import released_command
from tests.sketches import log_in

STORED = Path(__file__).parents[1] / "released" / "stored"


class Tap:
    """Records both ways, and may meddle with the bytes that go to the centre."""

    def __init__(self, centre):
        self._centre, self.capture = centre, {"up": b"", "down": b""}
        self.meddle = None

    @contextlib.asynccontextmanager
    async def listening(self):
        async with await asyncio.start_server(self._serve, LOOPBACK, 0) as server:
            yield f"{LOOPBACK}:{server.sockets[0].getsockname()[1]}"

    async def _serve(self, reader, writer):
        from_centre, to_centre = await asyncio.open_connection(*self._centre)
        await asyncio.gather(self._relay(reader, to_centre, "up"), self._relay(from_centre, writer, "down"))

    async def _relay(self, reader, writer, way):
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            while data := await reader.read(65_536):
                self.capture[way] += data
                if way == "up" and self.meddle:
                    data, self.meddle = self.meddle(data), None
                writer.write(data)


async def train_behind(site, centre, address):
    site.enrol("Regionova", Role.VEHICLE)
    credentials = load_credentials(site.path / "Regionova", Role.VEHICLE, address)
    terminal = cab(site, dataclasses.replace(credentials, folder=None))  # the tap carries only the link
    await until(lambda: terminal.display().brake is Brake.NO_PERMISSION)
    terminal.press(AskLogin("191019", "A", "1", 25, 100))
    await until(lambda: centre.waiting)
    assert centre.order("Novak", log_in("191019", "A1", vehicle="Regionova"), 0) == []
    await until(lambda: terminal.display().permission)
    return terminal


def require_tls(folder):
    settings = folder / "centre.toml"
    settings.write_text("require_tls = true\n" + settings.read_text().replace("require_tls = false\n", ""))


def rejections(centre):
    return [each.record for each in centre.logbook.recent if isinstance(each.record, records.Rejected)]


def unchecked(newest=ssl.TLSVersion.TLSv1_3):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode, context.maximum_version = False, ssl.CERT_NONE, newest
    return context


def client_hello():
    outgoing = ssl.MemoryBIO()
    with pytest.raises(ssl.SSLWantReadError):
        unchecked().wrap_bio(ssl.MemoryBIO(), outgoing).do_handshake()
    return outgoing.read()


@pytest.mark.parametrize("is_plain", [True, False])
async def test_a_capture_shows_the_train_only_without_tls(site, monkeypatch, is_plain):
    if is_plain:
        dial_without_tls(monkeypatch)
    tap = Tap(site.address)
    async with running(site) as centre, tap.listening() as address:
        await train_behind(site, centre, address)
        await site.close()

    shown = [word in capture for word in (b"191019", b"Regionova") for capture in tap.capture.values()]
    assert shown == [is_plain] * 4


@pytest.mark.parametrize(
    "meddle",
    [lambda data: data + data, lambda data: data[:-1] + bytes([data[-1] ^ 1]), lambda _: b""],
    ids=["repeated", "corrupted", "deleted"],
)
async def test_meddling_with_tls_ends_the_connection_and_a_stop_still_arrives(site, meddle):
    tap = Tap(site.address)
    async with running(site) as centre, tap.listening() as address:
        terminal = await train_behind(site, centre, address)

        tap.meddle = meddle
        await until(lambda: "tls-corrupted" in faults(centre))
        centre.order("Novak", orders.Stop("191019"), 0)

        await until(lambda: terminal.display().brake is Brake.STOP)
        await site.close()


async def test_a_centre_with_another_key_is_told_nothing(site):
    heard = []

    async def listen(reader, writer):
        with contextlib.closing(writer):
            try:
                heard.append(await reader.read(1))
            except ConnectionError:
                heard.append(b"")

    async with await asyncio.start_server(listen, *site.address, ssl=centre_context(PrivateKey(bytes(32)))):
        terminal = cab(site, site.enrol("810", Role.VEHICLE))
        seat = site.keep_running(RemoteSeat(site.enrol("Novak", Role.DISPATCHER)))

        await until(lambda: terminal.display().link_trouble == "not our centre")
        await until(lambda: "is not the one that enrolled" in seat.trouble() and len(heard) > 2)

    assert set(heard) == {b""}


async def test_a_caller_never_falls_back_to_plain_frames(site):
    openings = []

    async def hang_up(reader, writer):
        openings.append(await reader.read(1))
        writer.close()

    async with await asyncio.start_server(hang_up, *site.address):
        cab(site, site.enrol("810", Role.VEHICLE))
        await until(lambda: len(openings) >= 3)

    assert set(openings) == {b"\x16"}


async def test_only_tls_1_3_is_spoken(site):
    async with running(site) as centre:
        _, writer = await open_pinned(site.address, Folder(site.folder).key().public)
        assert writer.get_extra_info("ssl_object").version() == "TLSv1.3"
        writer.transport.abort()

        with pytest.raises(ssl.SSLError, match="PROTOCOL_VERSION"):
            await asyncio.open_connection(*site.address, ssl=unchecked(ssl.TLSVersion.TLSv1_2))
        assert faults(centre) == {"tls-handshake-failed"}


async def test_unfinished_handshakes_count_as_strangers_and_keep_no_stop_waiting(site, monkeypatch):
    monkeypatch.setattr(tunnel, "HANDSHAKES_FOR_S", 0)
    async with running(site) as centre:
        seat = await site.seat("Novak")
        terminal, hello = await logged_in(site, seat), client_hello()
        crowd = [await asyncio.open_connection(*site.address) for _ in range(gate.MAX_STRANGERS)]
        answers = [asyncio.create_task(reader.read(1)) for reader, _ in crowd]
        answered = []
        centre.logbook.listeners.append(lambda _: answered.append(sum(each.done() for each in answers)))

        for _, writer in crowd:
            writer.write(hello)
        await assert_served(seat, terminal)

        assert set(await asyncio.gather(*answers)) == {b"\x16"}
        assert answered[0] < 10
        crowd.append(await asyncio.open_connection(*site.address))
        await until(lambda: "crowded-out" in faults(centre))
        for _, writer in crowd:
            writer.close()


@pytest.fixture
def released(tmp_path):
    """A centre's folder and a vehicle's, as the first release stored them."""
    copy = shutil.copytree(STORED, tmp_path / "released")
    for secret in ("centre/centre-key.toml", "cab/key.toml"):
        (copy / secret).chmod(0o600)
    port, settings = free_port(), copy / "centre" / "centre.toml"
    events_port = Folder(copy / "centre").settings.events_port
    settings.write_text(settings.read_text().replace(str(events_port), str(port + 1)))
    return copy, Address(LOOPBACK, port), load_credentials(copy / "cab", Role.VEHICLE).me.name


async def test_released_keys_link_over_tls_where_a_released_frame_is_refused_by_name(site, released):
    copy, address, name = released
    require_tls(copy / "centre")
    async with serving(Folder(copy / "centre"), address, print) as centre:
        reader, writer = await asyncio.open_connection(*address)
        writer.write(prefixed(bytes.fromhex((copy / "frame.hex").read_text())))
        await cut_off(reader)
        assert (rejections(centre), centre.linked) == ([records.Rejected(name, "tls-required", 1)], set())

        cab(site, load_credentials(copy / "cab", Role.VEHICLE, str(address)))
        await until(lambda: name in centre.linked)


@pytest.mark.long
@pytest.mark.needs("git")
async def test_the_released_terminal_links_until_that_is_forbidden(site, released, tmp_path):
    copy, address, name = released
    site.start(
        *released_command(tmp_path / "release"),
        "terminal",
        "run",
        copy / "cab",
        "--headless",
        "--level",
        "rb0",
        "--centre",
        address,
        "--gpsd",
        site.address,
    )
    async with serving(Folder(copy / "centre"), address, print) as centre:
        await until(lambda: name in centre.linked)

    require_tls(copy / "centre")
    async with serving(Folder(copy / "centre"), address, print) as centre:
        await until(lambda: records.Rejected(name, "tls-required", 1) in rejections(centre))
        assert centre.linked == set()
