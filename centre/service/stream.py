"""The read-only stream of events for higher systems: each journal entry as a line of JSON."""

import asyncio

import msgspec

from centre.journal.records import Entry
from radioblock.radio.wire import write_or_abort

MAX_READERS = 16


def as_json_line(entry: Entry) -> bytes:
    return msgspec.json.encode(entry) + b"\n"


class Audience:
    """Connections that can only listen."""

    def __init__(self) -> None:
        self.readers: set[asyncio.Transport] = set()

    def connection(self) -> asyncio.Protocol:
        return _Reader(self.readers)

    def close(self) -> None:
        for transport in self.readers:
            transport.close()


class Stream(Audience):
    def publish(self, entry: Entry) -> None:
        for transport in self.readers:
            write_or_abort(transport, as_json_line(entry))


class _Reader(asyncio.Protocol):
    def __init__(self, readers: set[asyncio.Transport]) -> None:
        self._readers = readers

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        if len(self._readers) < MAX_READERS:
            self._readers.add(transport)
        else:
            transport.abort()

    def data_received(self, data: bytes) -> None:
        """Nothing is ever read from a reader. One that talks is cut off."""
        self._transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        self._readers.discard(self._transport)
