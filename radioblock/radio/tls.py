"""TLS 1.3 around the link. It hides what is said. The signatures still prove who said it, and when.

The centre's certificate only carries its Ed25519 key. A caller compares that with the key that it was
enrolled with and reads nothing else, so neither a cab's clock nor a host's name matters.
"""

import asyncio
import datetime
import functools
import hashlib
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from radioblock.radio.keys import PrivateKey, PublicKey
from radioblock.radio.wire import Address

_NAME = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "radioblock centre")])
_SINCE, _FOR_EVER = datetime.datetime(2000, 1, 1), datetime.datetime(9999, 12, 31, 23, 59, 59)


class ForeignCentreError(ConnectionError):
    """The peer has proved a key, but not that of our centre."""


def name_of(centre_key: PublicKey) -> str:
    """The server name that a caller asks for. It tells a port that many lines share which one is meant."""
    return f"{hashlib.sha256(centre_key.raw).hexdigest()[:32]}.radioblock.invalid"


def centre_context(key: PrivateKey) -> ssl.SSLContext:
    certificate = (
        x509.CertificateBuilder()
        .subject_name(_NAME)
        .issuer_name(_NAME)
        .public_key(key.ed25519.public_key())
        .serial_number(1)
        .not_valid_before(_SINCE)
        .not_valid_after(_FOR_EVER)
        .sign(key.ed25519, None)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.num_tickets = 0  # no session is resumed, so every connection proves the key
    secret = key.ed25519.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    with _piped(certificate.public_bytes(Encoding.PEM)) as certificate_path, _piped(secret) as secret_path:
        context.load_cert_chain(certificate_path, secret_path)
    return context


async def open_pinned(
    address: Address, centre_key: PublicKey, limit_bytes: int = 65_536, protocol: str | None = None
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    """A connection to the holder of `centre_key`. Anyone else gets the handshake and no more."""
    reader, writer = await asyncio.open_connection(
        *address, ssl=_caller_context(protocol), server_hostname=name_of(centre_key), limit=limit_bytes
    )
    session = writer.get_extra_info("ssl_object")
    if session is None or session.selected_alpn_protocol() != protocol:
        writer.transport.abort()
        raise ConnectionResetError
    if _key_in(session.getpeercert(binary_form=True)) != centre_key.raw:
        writer.transport.abort()
        raise ForeignCentreError
    return reader, writer


@functools.cache
def _caller_context(protocol: str | None) -> ssl.SSLContext:
    """It trusts no authority. The handshake still fails unless the peer holds its certificate's key."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.check_hostname = False
    context.verify_mode = ssl.CERT_NONE
    if protocol:
        context.set_alpn_protocols([protocol])
    return context


def _key_in(certificate: bytes | None) -> bytes | None:
    try:
        key = x509.load_der_x509_certificate(certificate or b"").public_key()
    except (ValueError, UnsupportedAlgorithm, x509.InvalidVersion):
        return None
    return key.public_bytes_raw() if isinstance(key, Ed25519PublicKey) else None


@contextmanager
def _piped(content: bytes) -> Iterator[str]:
    """`ssl` reads keys only by a path. That of a pipe keeps a few hundred bytes off every disk."""
    reading, writing = os.pipe()
    try:
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(content)
        yield f"/dev/fd/{reading}"
    finally:
        os.close(reading)
