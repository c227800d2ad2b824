"""Frames over TCP: each has its length before it, in four bytes, most significant first."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from radioblock.radio.link import Timing

TCP_TIMING = Timing(heartbeat_s=1, retry_s=0.5, max_age_s=10)
MAX_FRAME_TO_CENTRE_BYTES = 16_384
MAX_FRAME_FROM_CENTRE_BYTES = 4_000_000
MAX_UNSENT_BYTES = 8_000_000
"""A peer that leaves this much unread is cut off."""
_PREFIX_BYTES = 4
_REDIAL_S = 0.5

clock = time.monotonic


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class OversizedFrameError(Exception):
    pass


class FrameReader:
    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[bytes]:
        """The frames that `data` completes. An oversized one is refused by its length alone."""
        self._buffer += data
        while len(self._buffer) >= _PREFIX_BYTES:
            size = int.from_bytes(self._buffer[:_PREFIX_BYTES])
            if size > self._limit_bytes:
                raise OversizedFrameError
            if len(self._buffer) < _PREFIX_BYTES + size:
                return
            frame = bytes(self._buffer[_PREFIX_BYTES : _PREFIX_BYTES + size])
            del self._buffer[: _PREFIX_BYTES + size]
            yield frame


def prefixed(frame: bytes) -> bytes:
    return len(frame).to_bytes(_PREFIX_BYTES) + frame


def write_or_abort(transport: asyncio.WriteTransport, data: bytes) -> None:
    if transport.get_write_buffer_size() > MAX_UNSENT_BYTES:
        transport.abort()
    elif not transport.is_closing():
        transport.write(data)


class Carrier:
    """A connection to the centre that dials again whenever it breaks or falls silent."""

    def __init__(
        self, address: Address, on_frame: Callable[[bytes], None], on_change: Callable[[], None]
    ) -> None:
        self.address = address
        self._on_frame, self._on_change = on_frame, on_change
        self._writer: asyncio.StreamWriter | None = None
        self.rebuffed = False
        """The centre took the last connection, and closed it without a word."""

    def send(self, frame: bytes | None) -> None:
        """A frame sent while there is no connection is lost, which the link makes good."""
        if frame and self._writer:
            write_or_abort(self._writer.transport, prefixed(frame))

    async def run(self) -> None:
        while True:
            with contextlib.suppress(OSError, UnicodeError, OversizedFrameError):
                await self._converse()
            await asyncio.sleep(_REDIAL_S)

    async def _converse(self) -> None:
        try:
            async with asyncio.timeout(TCP_TIMING.max_age_s):
                reader, self._writer = await asyncio.open_connection(*self.address)
        except OSError:
            self.rebuffed = False
            raise
        frames, answered = FrameReader(MAX_FRAME_FROM_CENTRE_BYTES), False
        try:
            self._on_change()
            while True:
                async with asyncio.timeout(TCP_TIMING.max_age_s):
                    data = await reader.read(65_536)
                if not data:
                    return
                answered, self.rebuffed = True, False
                for frame in frames.feed(data):
                    self._on_frame(frame)
        finally:
            self._writer.transport.abort()
            self._writer, self.rebuffed = None, not answered
            self._on_change()
