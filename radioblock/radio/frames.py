"""The signed envelope that messages travel in. docs/protocol.md gives its layout."""

from enum import StrEnum
from typing import Annotated, NamedTuple

import msgspec
from msgspec import Meta

from radioblock.radio.keys import SIGNATURE_BYTES, Signer

VERSION = 1
EPOCH_BYTES = 16
MAX_MESSAGES = 32

_Name = Annotated[str, Meta(max_length=64)]
_Id = Annotated[bytes, Meta(max_length=32)]
_Count = Annotated[int, Meta(ge=0, le=2**62)]


class Frame(msgspec.Struct, frozen=True, array_like=True):
    version: int
    line: _Id
    sender: _Name
    receiver: _Name
    sender_epoch: _Id
    receiver_epoch: _Id
    """Empty while the sender is calling, and does not know it yet."""
    sequence: _Count
    sent_ms: _Count
    """The time of sending, on the sender's clock."""
    echo_ms: _Count
    """The last `sent_ms` that the sender had from the receiver."""
    delivered: _Count
    """The number of the last message that the sender has from the receiver."""
    wants_reply: bool
    messages: Annotated[tuple[tuple[_Count, msgspec.Raw], ...], Meta(max_length=MAX_MESSAGES)]


class Fault(StrEnum):
    """Why a frame was rejected."""

    MALFORMED = "malformed"
    UNKNOWN_KEY = "unknown-key"
    MISADDRESSED = "misaddressed"
    BAD_SIGNATURE = "bad-signature"
    WRONG_LINE = "wrong-line"
    WRONG_SESSION = "wrong-session"
    STALE = "stale"
    REPEATED = "repeated"
    KEY_TWICE = "key-twice"


class Unverified(NamedTuple):
    frame: Frame
    body: bytes
    signature: bytes


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Frame).decode


def seal(frame: Frame, key: Signer) -> bytes:
    body = _encode(frame)
    return key.sign(body) + body


def peek(data: bytes) -> Unverified | None:
    """What `data` claims to be, or None if it is no frame of this version."""
    signature, body = data[:SIGNATURE_BYTES], data[SIGNATURE_BYTES:]
    try:
        frame = _decode(body)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None
    return Unverified(frame, body, signature) if frame.version == VERSION else None
