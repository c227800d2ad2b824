"""A caller's connection to whichever centre acts. It is always TLS, pinned to the centre's key."""

import asyncio
import contextlib
import itertools
import random
from collections.abc import Callable, Sequence

from radioblock.radio.keys import PublicKey
from radioblock.radio.tls import ForeignCentreError, open_pinned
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
"""With another address to try: how long connecting may take, and then the first answer."""
SILENT_FOR_S = 4.0
"""With another address to try: how long a centre that has answered may then say nothing."""
_ROUND_PAUSE_S = 0.5
_SCATTER_S = 2.0
"""Callers whom a full centre has pushed out come back at odd times, or they would push out the rest."""


def patience_with(addresses: Sequence[Address]) -> tuple[float, float]:
    """How long to wait for an answer, and how long to bear silence after it.

    With nowhere else to go, giving up before the link does would only cost a slow radio its link.
    """
    if len(addresses) > 1:
        return ANSWER_WITHIN_S, SILENT_FOR_S
    return TCP_TIMING.max_age_s, TCP_TIMING.max_age_s


class Carrier:
    """Dials the addresses in turn, and goes on to the next whenever a connection breaks or falls silent."""

    def __init__(
        self,
        addresses: Sequence[Address],
        centre_key: PublicKey,
        on_frame: Callable[[bytes], None],
        on_change: Callable[[], None],
    ) -> None:
        self.addresses, self.centre_key = addresses, centre_key
        """A new `centre_key` is asked for from the next connection on."""
        self._dialled_key = centre_key
        self.address = addresses[0]
        """The one that is in use, or being tried."""
        self.answered_at: Address | None = None
        """Where the centre last answered."""
        self._on_frame, self._on_change = on_frame, on_change
        self._writer: asyncio.StreamWriter | None = None
        self._rebuffed_at: set[Address] = set()
        self.foreign_at: set[Address] = set()
        """Where a centre with another key has answered the last call, while ours has answered none since."""
        self._answer_s, self._silence_s = patience_with(addresses)

    @property
    def rebuffed(self) -> bool:
        """A centre took its last connection and closed it without a word, and none has answered since."""
        return bool(self._rebuffed_at)

    def signed(self, body: bytes, signature: bytes) -> bool:
        """Whether the centre has. On a connection that has outlasted a change of its key, either one may."""
        if self._dialled_key.signed(body, signature):
            return True
        if self._dialled_key is self.centre_key or not self.centre_key.signed(body, signature):
            return False
        self._dialled_key = self.centre_key
        return True

    def send(self, frame: bytes | None) -> None:
        """A frame sent while there is no connection is lost, which the link makes good."""
        if frame and self._writer:
            write_or_abort(self._writer.transport, prefixed(frame))

    async def run(self) -> None:
        for address in itertools.cycle(self.addresses):
            self.address = address
            pause_s = _ROUND_PAUSE_S
            try:
                await self._converse()
            except (ConnectionResetError, BrokenPipeError):
                pause_s += random.uniform(0, _SCATTER_S)
            except (OSError, UnicodeError, OversizedFrameError):
                pass
            if address in self._rebuffed_at:
                pause_s = _ROUND_PAUSE_S + random.uniform(0, _SCATTER_S)
            await asyncio.sleep(pause_s / len(self.addresses))

    async def _converse(self) -> None:
        self._dialled_key = self.centre_key
        try:
            async with asyncio.timeout(self._answer_s):
                reader, self._writer = await open_pinned(self.address, self._dialled_key)
        except OSError as error:
            self._rebuffed_at.discard(self.address)
            self.foreign_at.discard(self.address)
            if isinstance(error, ForeignCentreError):
                self.foreign_at.add(self.address)
            raise
        self.foreign_at.clear()
        frames, answered = FrameReader(MAX_FRAME_FROM_CENTRE_BYTES), False
        try:
            self._on_change()
            while data := await _read(reader, self._silence_s if answered else self._answer_s):
                answered, self.answered_at = True, self.address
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
