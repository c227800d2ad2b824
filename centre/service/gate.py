"""The centre's TCP port. It keeps one bad peer from costing the others anything."""

import asyncio
from collections import deque
from collections.abc import Callable
from functools import partial

from centre.journal.logbook import Logbook
from centre.service.allowance import BURST_FRAMES, Allowance
from centre.service.keystore import KeyStore
from centre.service.switchboard import Switchboard
from centre.service.tunnel import Handshakes, Tunnel, begins_tls
from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.wire import (
    MAX_FRAME_TO_CENTRE_BYTES,
    TCP_TIMING,
    FrameReader,
    OversizedFrameError,
    clock,
    prefixed,
    write_or_abort,
)

PROVE_WITHIN_S = 5.0
MAX_STRANGERS = 128
"""Connections that have not proved a key yet, in a handshake or after it. One more pushes the oldest out."""
STRANGER_FRAMES = 10
_FORGIVEN = (None, Fault.REPEATED, Fault.STALE, Fault.WRONG_SESSION)
"""What an honest peer can send after a delay or a restart. Any other fault ends the connection."""


class Gate:
    def __init__(
        self,
        switchboard: Switchboard,
        logbook: Logbook,
        handshakes: Handshakes,
        keys: KeyStore,
        first_key: PublicKey,
        *,
        require_tls: bool,
    ) -> None:
        self._switchboard, self._logbook = switchboard, logbook
        self._handshakes, self._keys, self._require_tls = handshakes, keys, require_tls
        self._first_key = first_key
        self._strangers: dict[Connection, None] = {}
        self._known: dict[str, Connection] = {}
        self._flush_is_due = self._is_shut = False

    def connection(self) -> "Connection":
        return Connection(self._handshakes, self._admit, self._hear, self._refuse, self._forget)

    def flush(self) -> None:
        """Sends what is due. Everything in it was journalled before it came here."""
        self._flush_is_due = False
        if self._is_shut:
            return
        for name, frame in self._switchboard.poll(clock()):
            if connection := self._known.get(name):
                connection.send(frame)

    def sweep(self) -> None:
        now_s = clock()
        for connection in [*self._strangers, *self._known.values()]:
            if now_s > connection.expires_s:
                self._refuse(connection, "silent")

    def leave_retired_keys(self) -> None:
        """A link goes on under a later key if its caller has learnt that over the air, and ends if not."""
        for name, connection in list(self._known.items()):
            if connection.key and not self._handshakes.answering(connection.key.public):
                caller = self._keys.keys_of(name) if connection.is_encrypted else None
                if caller and (later := self._answering(caller.listed.centre_key)):
                    connection.key = later
                    self._switchboard.sign_for(name, later)
                else:
                    self._refuse(connection, "retired-key")

    def close(self) -> None:
        """The centre is stopping, which is no train's lost link."""
        connections, self._known = [*self._strangers, *self._known.values()], {}
        for connection in connections:
            connection.abort()

    def shut(self) -> None:
        """For good: not even a connection that is being accepted just now is heard."""
        self._is_shut = True
        self.close()

    def _admit(self, connection: "Connection") -> None:
        if self._is_shut:
            connection.abort()
            return
        self._strangers[connection] = None
        if len(self._strangers) > MAX_STRANGERS:
            self._refuse(next(iter(self._strangers)), "crowded-out")

    def _hear(self, connection: "Connection", data: bytes) -> None:
        has_a_turn = bool(connection.unread)
        try:
            for frame in connection.frames.feed(data):
                if not connection.may_send_another():
                    self._refuse(connection, "flood")
                    return
                connection.unread.append(frame)
        except OversizedFrameError:
            self._refuse(connection, "oversized")
        if not has_a_turn:
            self._take_turn(connection)

    def _take_turn(self, connection: "Connection") -> None:
        """Takes one frame, as it may cost a sync of the journal. Then other connections have their turn."""
        if not connection.unread:
            return
        connection.taken += 1
        if connection.name is None and connection.taken > STRANGER_FRAMES:
            self._refuse(connection, "flood")
        elif not self._take(connection, connection.unread.popleft()):
            connection.abort()
        if connection.unread:
            asyncio.get_running_loop().call_soon(self._take_turn, connection)
        self.flush_soon()

    def _take(self, connection: "Connection", frame: bytes) -> bool:
        if self._require_tls and not connection.is_encrypted:
            self._logbook.reject(self._signer_of(frame), "tls-required", clock())
            return False
        if connection.name is None and not self._choose_key(connection, frame):
            self._logbook.reject(self._signer_of(frame), "retired-key", clock())
            return False
        heard = self._switchboard.receive(frame, clock(), connection.key)
        if heard.greeting:
            connection.send(heard.greeting)
        if heard.sender is None:
            return heard.fault in _FORGIVEN
        if connection.name not in (None, heard.sender):
            return False
        earlier, self._known[heard.sender] = self._known.get(heard.sender), connection
        if earlier and earlier is not connection:
            earlier.abort()
        self._strangers.pop(connection, None)
        connection.name, connection.expires_s = heard.sender, clock() + TCP_TIMING.max_age_s
        return True

    def _choose_key(self, connection: "Connection", frame: bytes) -> bool:
        """In TLS a caller asks for the centre's key. A plain one knows the key that came with its own."""
        if tunnel := connection.tunnel:
            connection.key = tunnel.key
        elif (unverified := peek(frame)) and (caller := self._keys.keys_of(unverified.frame.sender)):
            listed, is_new = caller.listed, caller.signed_anew(unverified.body, unverified.signature)
            connection.key = self._answering(listed.next_centre_key if is_new else listed.centre_key)
        else:
            return True  # the switchboard says what is wrong with it
        return connection.key is not None

    def _answering(self, key: str | None) -> PrivateKey | None:
        return self._handshakes.answering(PublicKey.from_hex(key) if key else self._first_key)

    def _signer_of(self, frame: bytes) -> str:
        """Tells the journal which vehicle is still to be upgraded. Empty unless an enrolled key signed it."""
        if (unverified := peek(frame)) and (enrolled := self._keys.in_force(unverified.frame.sender)):
            return (
                unverified.frame.sender if enrolled.key.signed(unverified.body, unverified.signature) else ""
            )
        return ""

    def _refuse(self, connection: "Connection", why: str) -> None:
        self._logbook.reject(connection.name or "", why, clock())
        connection.abort()
        self._forget(connection)

    def _forget(self, connection: "Connection") -> None:
        self._strangers.pop(connection, None)
        if connection.name and self._known.get(connection.name) is connection:
            del self._known[connection.name]
            self._switchboard.hang_up(connection.name, clock())
            self.flush_soon()

    def flush_soon(self) -> None:
        if not self._flush_is_due:
            self._flush_is_due = True
            asyncio.get_running_loop().call_soon(self.flush)


class Connection(asyncio.Protocol):
    def __init__(
        self,
        handshakes: Handshakes,
        on_made: Callable[["Connection"], None],
        on_data: Callable[["Connection", bytes], None],
        on_fault: Callable[["Connection", str], None],
        on_lost: Callable[["Connection"], None],
    ) -> None:
        self._on_made, self._on_data, self._on_lost = on_made, on_data, on_lost
        self._handshakes, self._on_fault = handshakes, on_fault
        self._has_spoken = False
        self.frames = FrameReader(MAX_FRAME_TO_CENTRE_BYTES)
        self.name: str | None = None
        self.key: PrivateKey | None = None
        """The centre's, as this caller knows it."""
        self.expires_s = clock() + PROVE_WITHIN_S
        self.unread: deque[bytes] = deque()
        self.taken = 0
        self._allowance = Allowance()

    @property
    def is_encrypted(self) -> bool:
        return isinstance(self._transport, Tunnel)

    @property
    def tunnel(self) -> Tunnel | None:
        return self._transport if isinstance(self._transport, Tunnel) else None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        self._on_made(self)

    def data_received(self, data: bytes) -> None:
        if not self._has_spoken and begins_tls(data):
            self._transport = Tunnel(
                self._transport, self._handshakes, partial(self._on_data, self), partial(self._on_fault, self)
            )
        self._has_spoken = True
        if isinstance(self._transport, Tunnel):
            self._transport.feed(data)
        else:
            self._on_data(self, data)

    def connection_lost(self, error: Exception | None) -> None:
        self.unread.clear()
        self._on_lost(self)

    def may_send_another(self) -> bool:
        return self._allowance.take_one() and len(self.unread) < BURST_FRAMES

    def send(self, frame: bytes) -> None:
        write_or_abort(self._transport, prefixed(frame))

    def abort(self) -> None:
        self.unread.clear()
        self._transport.abort()
