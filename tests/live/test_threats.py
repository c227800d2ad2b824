"""The seven threats of EN 50159, each made by a proxy on loopback between a real terminal and centre.

The dispatcher stops the train and later lifts that. The proxy does its worst to the centre's frames.
Each threat is tried without TLS, and inside it: there the proxy has the centre's key, so that it gets at the
frames and only the link's own checks are left. `test_tls.py` has the proxy that lacks the key.
"""

import asyncio
import contextlib
import dataclasses

import pytest

from centre import orders
from centre.service.folder import Folder
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.frames import Fault, peek, seal
from radioblock.radio.keys import PrivateKey
from radioblock.radio.link import Timing
from radioblock.radio.messages import AskLogin, AskShunt, Brake
from radioblock.radio.tls import centre_context, open_pinned
from radioblock.radio.wire import FrameReader, prefixed
from tests.live.site import LOOPBACK, until
from tests.live.test_service import cab, faults, running
from tests.sketches import log_in

AGE_LIMIT_S = 2


def dial_without_tls(monkeypatch):
    """As terminals of the first release do."""
    monkeypatch.setattr(
        "radioblock.radio.carrier.open_pinned", lambda where, _: asyncio.open_connection(*where)
    )


class Proxy:
    def __init__(self, dial):
        self._dial = dial
        self.down = self.up = lambda frame: [frame]
        """What goes on in place of each frame."""

    async def serve(self, reader, writer):
        from_centre, self._to_centre = await self._dial()
        self._to_cab = writer
        await asyncio.gather(
            self._relay(reader, self._to_centre, "up"), self._relay(from_centre, writer, "down")
        )

    def inject(self, frame, way="down"):
        (self._to_cab if way == "down" else self._to_centre).write(prefixed(frame))

    async def _relay(self, reader, writer, way):
        frames = FrameReader(1_000_000)
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            while data := await reader.read(65_536):
                writer.writelines(
                    prefixed(each) for frame in frames.feed(data) for each in getattr(self, way)(frame)
                )


class Scene:
    def __init__(self, centre, proxy, terminal):
        self.centre, self.proxy, self.terminal = centre, proxy, terminal
        self.rejected = terminal._onboard.rejected

    def order(self, order):
        assert self.centre.order("Novak", order, 0) == []

    @property
    def stopped(self):
        return bool(self.terminal.display().permission.stop)

    async def caught(self, order, *, passes=False):
        """The frame that carries an order. Unless it `passes`, nothing reaches the terminal from here on."""
        frames = []
        self.proxy.down = lambda frame: frames.append(frame) or [frame] * passes
        self.order(order)
        serial = self.centre.interlocking.serial
        return (await until(lambda: [each for each in frames if b"\xa6serial" + bytes([serial]) in each]))[0]


@pytest.fixture(params=["plain", "tls"])
async def scene(site, monkeypatch, request):
    """A train under a STOP."""
    monkeypatch.setattr("terminal.live.TCP_TIMING", Timing(0.3, 0.2, AGE_LIMIT_S))
    monkeypatch.setattr("centre.service.serving.TCP_TIMING", Timing(0.3, 0.2, 10))
    key = Folder(site.folder).key()
    if request.param == "tls":
        proxy, context = Proxy(lambda: open_pinned(site.address, key.public)), centre_context(key)
    else:
        proxy, context = Proxy(lambda: asyncio.open_connection(*site.address)), None
        dial_without_tls(monkeypatch)
    async with (
        running(site) as centre,
        await asyncio.start_server(proxy.serve, LOOPBACK, 0, ssl=context) as server,
    ):
        site.enrol("810", Role.VEHICLE)
        address = f"{LOOPBACK}:{server.sockets[0].getsockname()[1]}"
        credentials = load_credentials(site.path / "810", Role.VEHICLE, address)
        terminal = cab(site, dataclasses.replace(credentials, folder=None))  # the proxy carries only the link
        await until(lambda: terminal.display().brake is Brake.NO_PERMISSION)
        terminal.press(AskLogin("1", "A", "1", 25, 100))
        scene = Scene(centre, proxy, terminal)
        scene.order(log_in("1", "A1", vehicle="810"))
        scene.order(orders.Stop("1"))
        await until(lambda: terminal.display().brake is Brake.STOP)
        yield scene
        await site.close()


async def test_repetition(scene):
    lifted = await scene.caught(orders.LiftStop("1"), passes=True)
    await scene.caught(orders.Stop("1"), passes=True)

    scene.proxy.inject(lifted)

    await until(lambda: scene.rejected[Fault.REPEATED])
    assert scene.stopped


async def test_deletion(scene):
    await scene.caught(orders.LiftStop("1"))
    assert scene.stopped

    scene.proxy.down = lambda frame: [frame]

    await until(lambda: not scene.stopped)
    scene.proxy.down = lambda frame: []
    await until(lambda: scene.terminal.display().link_trouble)


async def test_insertion(scene):
    """Of a sound frame that is not of this channel: the terminal's own, sent back to it."""
    scene.proxy.up = lambda frame: scene.proxy.inject(frame) or [frame]

    await until(lambda: scene.rejected[Fault.MISADDRESSED])
    assert scene.stopped


async def test_resequencing(scene):
    lifted = await scene.caught(orders.LiftStop("1"))
    stopped_again = await scene.caught(orders.Stop("1"))

    scene.proxy.inject(stopped_again)
    scene.proxy.inject(lifted)

    await until(lambda: scene.rejected[Fault.REPEATED])
    assert scene.stopped


async def test_corruption(scene):
    lifted = await scene.caught(orders.LiftStop("1"))

    scene.proxy.inject(lifted.replace(b"\xa5train\xa11", b"\xa5train\xa12"))

    await until(lambda: scene.rejected[Fault.BAD_SIGNATURE])
    assert scene.stopped


async def test_delay(scene):
    lifted = await scene.caught(orders.LiftStop("1"))
    await asyncio.sleep(AGE_LIMIT_S + 0.1)

    scene.proxy.inject(lifted)

    await until(lambda: scene.rejected[Fault.STALE])
    assert scene.stopped


async def test_masquerade(scene):
    def forged(frame):
        return seal(peek(frame).frame, PrivateKey(bytes(32)))

    scene.proxy.inject(forged(await scene.caught(orders.LiftStop("1"))))
    await until(lambda: scene.rejected[Fault.BAD_SIGNATURE])
    assert scene.stopped

    scene.proxy.up = lambda frame: [forged(frame)]
    scene.terminal.press(AskShunt())
    await until(lambda: "bad-signature" in faults(scene.centre))
    assert scene.centre.waiting == {}
