"""Tells systemd that a program's loop is alive, by sd_notify(3). Outside a service it does nothing."""

import asyncio
import contextlib
import math
import os
import socket
from collections.abc import Coroutine

from radioblock.radio.wire import clock

_EVERY_S = 0.5


class Watchdog:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._fed_s = -math.inf

    def feed(self, now_s: float) -> None:
        if self._address and now_s >= self._fed_s + _EVERY_S:
            self._fed_s = now_s
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notice:
                notice.setblocking(False)
                notice.sendto(b"READY=1\nWATCHDOG=1", self._address)


async def watched(work: Coroutine[object, object, None]) -> None:
    """Runs `work`, and feeds the watchdog from the same loop."""

    async def feed() -> None:
        watchdog = Watchdog()
        while True:
            watchdog.feed(clock())
            await asyncio.sleep(_EVERY_S)

    feeding = asyncio.create_task(feed())
    try:
        await work
    finally:
        feeding.cancel()
