"""How a reader of the events, or of the boards' feed, proves its key: three lines of JSON inside TLS."""

import asyncio
from contextlib import ExitStack

import msgspec

from radioblock.radio.credentials import Credentials
from radioblock.radio.keys import PublicKey
from radioblock.radio.tls import open_pinned
from radioblock.radio.wire import Address

HEARTBEAT = b"\n"
"""The centre sends an empty line each second to a reader who has logged in."""


class Challenge(msgspec.Struct, frozen=True):
    challenge: bytes


class Proof(msgspec.Struct, frozen=True):
    name: str
    signature: bytes


class Verdict(msgspec.Struct, frozen=True):
    accepted: bool


class LoginRefusedError(ConnectionError):
    """The centre has no such reader's key in force."""


def to_sign(centre_key: PublicKey, challenge: bytes) -> bytes:
    """No frame begins like this, and no other centre accepts it."""
    return b"reader login\0" + centre_key.raw + challenge


def as_line(message: Challenge | Proof | Verdict) -> bytes:
    return msgspec.json.encode(message) + b"\n"


async def log_in(
    address: Address, credentials: Credentials, limit_bytes: int
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    """Every failure is an `OSError`. `limit_bytes` is the longest line that will be read."""
    me, centre_key = credentials.me, credentials.centre_key
    reader, writer = await open_pinned(address, centre_key, limit_bytes)
    with ExitStack() as on_failure:
        on_failure.callback(writer.transport.abort)
        try:
            challenge = msgspec.json.decode(await reader.readline(), type=Challenge).challenge
            writer.write(as_line(Proof(me.name, me.key.sign(to_sign(centre_key, challenge)))))
            verdict = msgspec.json.decode(await reader.readline(), type=Verdict)
        except (msgspec.DecodeError, ValueError) as error:
            raise ConnectionResetError from error
        if not verdict.accepted:
            raise LoginRefusedError
        on_failure.pop_all()
    return reader, writer
