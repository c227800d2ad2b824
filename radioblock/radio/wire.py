"""Frames over TCP: each has its length before it, in four bytes, most significant first."""

import asyncio
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from radioblock.radio.link import Timing

TCP_TIMING = Timing(heartbeat_s=1, retry_s=0.5, max_age_s=10)
MAX_FRAME_TO_CENTRE_BYTES = 16_384
MAX_FRAME_FROM_CENTRE_BYTES = 4_000_000
MAX_UNSENT_BYTES = 8_000_000
"""A peer that leaves this much unread is cut off."""
PREFIX_BYTES = 4

clock = time.monotonic


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def listed(addresses: Iterable[Address]) -> str:
    return ", ".join(map(str, addresses))


class OversizedFrameError(Exception):
    pass


class FrameReader:
    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[bytes]:
        """The frames that `data` completes. An oversized one is refused by its length alone."""
        self._buffer += data
        while len(self._buffer) >= PREFIX_BYTES:
            size = int.from_bytes(self._buffer[:PREFIX_BYTES])
            if size > self._limit_bytes:
                raise OversizedFrameError
            if len(self._buffer) < PREFIX_BYTES + size:
                return
            frame = bytes(self._buffer[PREFIX_BYTES : PREFIX_BYTES + size])
            del self._buffer[: PREFIX_BYTES + size]
            yield frame


def prefixed(frame: bytes) -> bytes:
    return len(frame).to_bytes(PREFIX_BYTES) + frame


def write_or_abort(transport: asyncio.WriteTransport, data: bytes) -> None:
    if transport.get_write_buffer_size() > MAX_UNSENT_BYTES:
        transport.abort()
    elif not transport.is_closing():
        transport.write(data)
