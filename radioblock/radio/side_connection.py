"""The short connection on which keys and editions travel. It shares the link's port, and nothing else.

    caller                               centre
      │◀─ Challenge ───────────────────────│
      │── Login ──────────────────────────▶│
      │◀─ News ────────────────────────────│
      │── Offer, or Fetch ────────────────▶│  up to `MAX_REQUESTS` times
      │◀─ Accepted, or Content ────────────│

The centre hangs up on whatever it refuses.
"""

import asyncio
from typing import Annotated, TypeVar

import msgspec

from radioblock.radio.keys import KEY_BYTES, PublicKey
from radioblock.radio.line_edition import MAX_PACKED_BYTES, Heading
from radioblock.radio.succession import MAX_SUCCESSIONS, Succession
from radioblock.radio.wire import PREFIX_BYTES, prefixed

M = TypeVar("M")
PROTOCOL = "radioblock-renewal/1"
"""Its name in TLS's ALPN."""
LASTS_AT_MOST_S = 120.0
MAX_REQUESTS = 3
MAX_TO_CENTRE_BYTES = 4_096
"""In one whole connection."""
_MAX_MESSAGE_BYTES = MAX_PACKED_BYTES + 1_024


class Message(msgspec.Struct, frozen=True, tag=True):
    pass


class Challenge(Message, frozen=True):
    challenge: bytes


class Login(Message, frozen=True):
    name: str
    signature: bytes


class News(Message, frozen=True):
    successions: Annotated[tuple[Succession, ...], msgspec.Meta(max_length=MAX_SUCCESSIONS)]
    renew: bool
    """The caller is asked to make a new key."""
    in_force: Heading | None
    coming: Heading | None


class Offer(Message, frozen=True):
    key: Annotated[bytes, msgspec.Meta(min_length=KEY_BYTES, max_length=KEY_BYTES)]
    signature: bytes
    """By the new key, so that nobody can claim another's."""


class Accepted(Message, frozen=True):
    """The new key is journalled, and works beside the old one."""


class Fetch(Message, frozen=True):
    digest: bytes


class Content(Message, frozen=True):
    content: bytes


def login_statement(centre_key: PublicKey, challenge: bytes) -> bytes:
    return b"renewal login\0" + centre_key.raw + challenge


def offer_statement(centre_key: PublicKey, challenge: bytes) -> bytes:
    return b"new key\0" + centre_key.raw + challenge


def as_bytes(message: Message) -> bytes:
    return prefixed(msgspec.msgpack.encode(message))


async def read_message(reader: asyncio.StreamReader, decoder: msgspec.msgpack.Decoder[M]) -> M:
    """Every failure is an `OSError`."""
    try:
        size = int.from_bytes(await reader.readexactly(PREFIX_BYTES))
        if size > _MAX_MESSAGE_BYTES:
            raise ConnectionAbortedError
        return decoder.decode(await reader.readexactly(size))
    except (EOFError, msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ConnectionAbortedError from error
