"""The centre's end of TLS, on a connection that is open already.

It is driven from here and not by asyncio for two reasons: the first byte must be seen before TLS is
chosen, and handshakes must wait their turn behind the frames of those who are linked.
"""

import asyncio
import ssl
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from centre.service.allowance import Allowance
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.side_connection import PROTOCOL
from radioblock.radio.tls import centre_context, name_of
from radioblock.radio.wire import clock

HANDSHAKES_FOR_S = 0.001
"""After this long no more handshakes are begun until every other connection has had a turn."""
_HANDSHAKE_RECORD = b"\x16"
_HEADER_BYTES = 5
_MAX_RECORD_BYTES = 16_384 + 256
_MAX_HANDSHAKE_BYTES = 32_768


def begins_tls(data: bytes) -> bool:
    """A plain frame begins with a zero, the top byte of its length."""
    return data.startswith(_HANDSHAKE_RECORD)


class SideProtocol(asyncio.Protocol, ABC):
    """What a connection is handed to, once its handshake has shown that it is a side connection."""

    @abstractmethod
    def hear(self, data: bytes) -> None: ...

    @abstractmethod
    def refuse(self, why: str) -> None: ...


class Handshakes:
    """The queue for the costly part of TLS, which all of a centre's ports share."""

    def __init__(self, keys: Sequence[PrivateKey]) -> None:
        self.side_door: Callable[[Tunnel], SideProtocol] | None = None
        """Takes over the connections that are for keys and editions."""
        self._waiting: dict[Tunnel, None] = {}
        self._has_a_turn = False
        self._by_name: dict[str | None, tuple[PrivateKey, ssl.SSLContext]] = {}
        self.answer_to(keys)

    def answer_to(self, keys: Sequence[PrivateKey]) -> None:
        """A caller that asks for none of them gets the first."""
        named = {name_of(key.public): key for key in keys}
        self._by_name = {
            name: self._by_name.get(name) or (key, self._context_of(key)) for name, key in named.items()
        }
        self.context = self._by_name[name_of(keys[0].public)][1]

    def answering(self, key: PublicKey) -> PrivateKey | None:
        found = self._by_name.get(name_of(key))
        return found[0] if found else None

    def key_shown_in(self, session: ssl.SSLObject) -> PrivateKey | None:
        """None if it has been retired since."""
        return next((key for key, context in self._by_name.values() if context is session.context), None)

    def _context_of(self, key: PrivateKey) -> ssl.SSLContext:
        context = centre_context(key)
        context.set_alpn_protocols([PROTOCOL])
        context.sni_callback = self._show_the_key_asked_for
        return context

    def _show_the_key_asked_for(
        self, session: ssl.SSLObject | ssl.SSLSocket, name: str | None, _: object
    ) -> None:
        if found := self._by_name.get(name):
            session.context = found[1]

    def join(self, tunnel: "Tunnel") -> None:
        self._waiting[tunnel] = None
        self._ask_for_a_turn()

    def _ask_for_a_turn(self) -> None:
        if self._waiting and not self._has_a_turn:
            self._has_a_turn = True
            asyncio.get_running_loop().call_soon(self._take_turn)

    def _take_turn(self) -> None:
        until_s = clock() + HANDSHAKES_FOR_S
        try:
            while self._waiting:
                tunnel = next(iter(self._waiting))
                del self._waiting[tunnel]
                tunnel.advance()
                if clock() >= until_s:
                    break
        finally:
            self._has_a_turn = False
            self._ask_for_a_turn()


class Tunnel(asyncio.Transport):
    """`on_data` gets what is deciphered: first of all nothing, when the handshake is done.

    `on_fault` gets the word for the journal, and must end the connection.
    """

    def __init__(
        self,
        socket: asyncio.Transport,
        handshakes: Handshakes,
        on_data: Callable[[bytes], None],
        on_fault: Callable[[str], None],
    ) -> None:
        super().__init__()
        self._socket, self._handshakes = socket, handshakes
        self._on_data, self._on_fault = on_data, on_fault
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._session = handshakes.context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._partial, self._records = bytearray(), Allowance()
        self._is_established = False

    @property
    def key(self) -> PrivateKey | None:
        """The centre's key on this connection, for as long as the centre answers to it."""
        return self._handshakes.key_shown_in(self._session)

    def feed(self, data: bytes) -> None:
        if fault := self._take_records(data):
            self._on_fault(fault)
        elif self._is_established:
            self.advance()
        elif self._incoming.pending > _MAX_HANDSHAKE_BYTES:
            self._on_fault("oversized")
        elif self._incoming.pending:
            self._handshakes.join(self)

    def advance(self) -> None:
        """Works through the records that have come."""
        if self.is_closing():
            return
        plain, has_ended = bytearray(), False
        try:
            if not self._is_established:
                self._session.do_handshake()
                self._is_established = True
                self._hand_over_if_asked()
            while piece := self._session.read(_MAX_RECORD_BYTES):
                plain += piece
            has_ended = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLZeroReturnError:
            has_ended = True
        except ssl.SSLError:
            self._socket.write(self._outgoing.read())  # the alert tells the peer why
            self._on_fault("tls-corrupted" if self._is_established else "tls-handshake-failed")
            return
        self._socket.write(self._outgoing.read())
        if self._is_established:
            self._on_data(bytes(plain))
        if has_ended:
            self.close()

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if not self.is_closing():
            self._session.write(data)
            self._socket.write(self._outgoing.read())

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def close(self) -> None:
        self._socket.close()

    def abort(self) -> None:
        self._socket.abort()

    def _hand_over_if_asked(self) -> None:
        if self._session.selected_alpn_protocol() == PROTOCOL and self._handshakes.side_door:
            self._socket.get_protocol().connection_lost(None)
            visit = self._handshakes.side_door(self)
            self._socket.set_protocol(visit)
            self._on_data, self._on_fault = visit.hear, visit.refuse

    def _take_records(self, data: bytes) -> str | None:
        """Records are counted before they are deciphered, as one that holds no frame costs time too."""
        self._partial += data
        while len(self._partial) >= _HEADER_BYTES:
            size = int.from_bytes(self._partial[_HEADER_BYTES - 2 : _HEADER_BYTES])
            if size > _MAX_RECORD_BYTES:
                return "oversized"
            if len(self._partial) < _HEADER_BYTES + size:
                break
            if not self._records.take_one():
                return "flood"
            self._incoming.write(self._partial[: _HEADER_BYTES + size])
            del self._partial[: _HEADER_BYTES + size]
        return None
