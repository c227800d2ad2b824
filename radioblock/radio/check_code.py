"""The codes that go with spoken words while a terminal is without its link.

A *check code* goes to the driver with a permission, so that his terminal can supervise it. It depends on the
train, its login and length, the step at which the permission ends, and that end. Steps never repeat within
an era, so a code works once. A *release code* comes back from a terminal that has released, so that the
centre need not take an arrival on trust.

Both guard against mishearing and guessing. They are no defence against someone who has recorded the link,
which is signed and not encrypted.
"""

import hmac

import msgspec

from radioblock.movement.permission import Permission

DIGITS = 6


def check_code(salt: bytes, held: Permission) -> str:
    train = (held.train, held.login, held.era, float(held.length_m), held.length_known)
    on_sight = held.on_sight if held.ends_on_sight else None
    return _code(salt, (*train, held.last_step, held.direction, held.end, on_sight))


def release_code(salt: bytes, held: Permission, step: int) -> str:
    """For a train that is clear of every step before this one."""
    return _code(salt, ("released", held.train, held.login, step))


def _code(salt: bytes, facts: tuple[object, ...]) -> str:
    digest = hmac.digest(salt, msgspec.msgpack.encode(facts), "sha256")
    return f"{int.from_bytes(digest[:8]) % 10**DIGITS:0{DIGITS}}"
