"""Ed25519 keys, and what the link needs of them."""

from typing import Annotated, Protocol, Self

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from msgspec import Meta

HexKey = Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]
KEY_BYTES = 32
SIGNATURE_BYTES = 64
CENTRE = "centre"
"""The name that the centre signs under."""
_PURPOSE = b"radioblock frame\0"
"""Signed with each frame, so that nothing else a key signs can pass for one."""


class Signer(Protocol):
    def sign(self, body: bytes) -> bytes: ...


class Verifier(Protocol):
    def signed(self, body: bytes, signature: bytes) -> bool: ...


class PublicKey:
    def __init__(self, raw: bytes) -> None:
        self.raw, self.hex = raw, raw.hex()
        self._key = Ed25519PublicKey.from_public_bytes(raw)

    @classmethod
    def from_hex(cls, text: str) -> Self:
        return cls(bytes.fromhex(text))

    def signed(self, body: bytes, signature: bytes) -> bool:
        try:
            self._key.verify(signature, _PURPOSE + body)
        except InvalidSignature:
            return False
        return True


class PrivateKey:
    def __init__(self, secret: bytes) -> None:
        """`secret` is `KEY_BYTES` random bytes."""
        self.ed25519 = Ed25519PrivateKey.from_private_bytes(secret)
        self.public = PublicKey(self.ed25519.public_key().public_bytes_raw())

    def sign(self, body: bytes) -> bytes:
        return self.ed25519.sign(_PURPOSE + body)
