"""Who may listen to the events or the boards' feed: anyone on loopback, and from elsewhere a reader's key."""

import asyncio
import ipaddress
import secrets
from dataclasses import dataclass, field

import msgspec

from centre.journal.logbook import Logbook
from centre.service.stream import Audience
from centre.service.switchboard import Directory, Enrolled
from centre.service.tunnel import Handshakes, Tunnel, begins_tls
from radioblock.radio.credentials import Role
from radioblock.radio.login import HEARTBEAT, Challenge, Proof, Verdict, as_line, to_sign
from radioblock.radio.wire import clock, write_or_abort

LOG_IN_WITHIN_S = 5.0
MAX_STRANGERS = 32
"""Connections that have not logged in yet. One more pushes the oldest out."""
HEARTBEAT_S = 1.0
_CHALLENGE_BYTES = 32
_MAX_PROOF_BYTES = 1_024


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@dataclass(frozen=True, slots=True)
class ReadersDoor:
    audience: Audience
    handshakes: Handshakes
    directory: Directory
    logbook: Logbook
    strangers: dict["_Visit", None] = field(default_factory=dict)

    def connection(self) -> asyncio.Protocol:
        return _Visit(self)

    def close(self) -> None:
        for visit in list(self.strangers):
            visit.abort()
        self.audience.close()


class _Visit(asyncio.Protocol):
    def __init__(self, door: ReadersDoor) -> None:
        self._door = door
        self._seat: asyncio.Protocol | None = None
        """Its place in the audience, for as long as it may listen."""
        self._tunnel: _ReadersTunnel | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._challenge, self._proof = b"", b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._socket = transport
        ends = [transport.get_extra_info(end) for end in ("peername", "sockname")]
        if all(end and is_loopback(end[0]) for end in ends):
            self._sit_down(transport)
        else:
            self._await_login()

    def data_received(self, data: bytes) -> None:
        if self._tunnel is None and begins_tls(data):
            if self._seat:  # on loopback too a reader may log in, to be sure of its centre
                self._stand_up()
                self._await_login()
            self._tunnel = _ReadersTunnel(self._socket, self._door.handshakes, self._hear, self._refuse)
        if self._tunnel:
            self._tunnel.feed(data)
        elif self._seat:
            self._seat.data_received(data)
        else:
            self._refuse("reader-without-login")

    def connection_lost(self, error: Exception | None) -> None:
        self._stop_waiting()
        self._stand_up()

    def abort(self) -> None:
        self._stop_waiting()
        self._socket.abort()

    def _await_login(self) -> None:
        strangers = self._door.strangers
        strangers[self] = None
        self._timer = asyncio.get_running_loop().call_later(
            LOG_IN_WITHIN_S, self._refuse, "reader-without-login"
        )
        if len(strangers) > MAX_STRANGERS:
            next(iter(strangers))._refuse("crowded-out")

    def _hear(self, data: bytes) -> None:
        assert self._tunnel
        if self._seat:
            if data:
                self._seat.data_received(data)
            return
        if not self._challenge:
            self._challenge = secrets.token_bytes(_CHALLENGE_BYTES)
            self._tunnel.write(as_line(Challenge(self._challenge)))
        self._proof += data
        if len(self._proof) > _MAX_PROOF_BYTES:
            self._refuse("oversized")
        elif b"\n" in data:
            self._judge(self._tunnel)

    def _judge(self, tunnel: "_ReadersTunnel") -> None:
        try:
            proof = msgspec.json.decode(self._proof, type=Proof)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            self._refuse("malformed")
            return
        if not (centre_key := tunnel.key):
            self._refuse("retired-key")
            return
        door = self._door
        enrolled, signed = door.directory(proof.name), to_sign(centre_key.public, self._challenge)
        if not (enrolled and enrolled.role is Role.READER and enrolled.key.signed(signed, proof.signature)):
            tunnel.write(as_line(Verdict(accepted=False)))
            self._refuse("reader-login-refused", proof.name if enrolled else "")
            return
        self._stop_waiting()
        tunnel.owner = (door.directory, proof.name, enrolled)
        self._sit_down(tunnel)
        tunnel.write(as_line(Verdict(accepted=True)))
        self._beat(tunnel)

    def _beat(self, tunnel: Tunnel) -> None:
        write_or_abort(tunnel, HEARTBEAT)
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._beat, tunnel)

    def _sit_down(self, transport: asyncio.Transport) -> None:
        self._seat = self._door.audience.connection()
        self._seat.connection_made(transport)

    def _stand_up(self) -> None:
        if self._seat:
            self._seat.connection_lost(None)
            self._seat = None

    def _stop_waiting(self) -> None:
        self._door.strangers.pop(self, None)
        if self._timer:
            self._timer.cancel()

    def _refuse(self, why: str, name: str = "") -> None:
        self.abort()
        self._door.logbook.reject(name, why, clock())


class _ReadersTunnel(Tunnel):
    """The key is looked up before every write, so nothing is sent after it has been revoked."""

    owner: tuple[Directory, str, Enrolled] | None = None

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if self.owner:
            directory, name, enrolled = self.owner
            if directory(name) != enrolled:
                self.abort()
        super().write(data)
