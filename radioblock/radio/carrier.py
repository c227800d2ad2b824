"""A caller's connection to whichever centre acts."""

import asyncio
import contextlib
import itertools
from collections.abc import Callable, Sequence

from radioblock.radio.wire import (
    MAX_FRAME_FROM_CENTRE_BYTES,
    TCP_TIMING,
    Address,
    FrameReader,
    OversizedFrameError,
    prefixed,
    write_or_abort,
)

ANSWER_WITHIN_S = 3.0
"""With another address to try: how long each step of a call may take, up to the first answer."""
SILENT_FOR_S = 4.0
"""With another address to try: how long a centre that has answered may then say nothing."""
_ROUND_PAUSE_S = 0.5


class Carrier:
    """Dials the addresses in turn, and goes on to the next whenever a connection breaks or falls silent."""

    def __init__(
        self, addresses: Sequence[Address], on_frame: Callable[[bytes], None], on_change: Callable[[], None]
    ) -> None:
        self.addresses = addresses
        self.address = addresses[0]
        """The one that is in use, or being tried."""
        self._on_frame, self._on_change = on_frame, on_change
        self._writer: asyncio.StreamWriter | None = None
        self._rebuffed_at: set[Address] = set()
        # With nowhere else to go, giving up before the link does would only cost a slow radio its link.
        self._answer_s, self._silence_s = (
            (ANSWER_WITHIN_S, SILENT_FOR_S) if len(addresses) > 1 else (TCP_TIMING.max_age_s,) * 2
        )

    @property
    def rebuffed(self) -> bool:
        """A centre took its last connection and closed it without a word, and none has answered since."""
        return bool(self._rebuffed_at)

    def send(self, frame: bytes | None) -> None:
        """A frame sent while there is no connection is lost, which the link makes good."""
        if frame and self._writer:
            write_or_abort(self._writer.transport, prefixed(frame))

    async def run(self) -> None:
        for address in itertools.cycle(self.addresses):
            self.address = address
            with contextlib.suppress(OSError, UnicodeError, OversizedFrameError):
                await self._converse()
            await asyncio.sleep(_ROUND_PAUSE_S / len(self.addresses))

    async def _converse(self) -> None:
        try:
            async with asyncio.timeout(self._answer_s):
                reader, self._writer = await asyncio.open_connection(*self.address)
        except OSError:
            self._rebuffed_at.discard(self.address)
            raise
        frames, answered = FrameReader(MAX_FRAME_FROM_CENTRE_BYTES), False
        try:
            self._on_change()
            while data := await _read(reader, self._silence_s if answered else self._answer_s):
                answered = True
                self._rebuffed_at.clear()
                for frame in frames.feed(data):
                    self._on_frame(frame)
            if not answered:
                self._rebuffed_at.add(self.address)
        except TimeoutError:
            self._rebuffed_at.discard(self.address)
        finally:
            self._writer.transport.abort()
            self._writer = None
            self._on_change()


async def _read(reader: asyncio.StreamReader, timeout_s: float) -> bytes:
    """Nothing, once the peer has closed the connection or reset it."""
    with contextlib.suppress(ConnectionError):
        async with asyncio.timeout(timeout_s):
            return await reader.read(65_536)
    return b""
