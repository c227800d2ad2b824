"""The code that goes with a permission by voice, so that a terminal without its link can supervise it.

It depends on the train, its login and length, the step at which the permission ends, and that end.
Steps never repeat within an era, so a code works once. It guards against mishearing and guessing. It is
no defence against someone who has recorded the link, which is signed and not encrypted.
"""

import hmac

import msgspec

from radioblock.permission import Permission

DIGITS = 6


def check_code(salt: bytes, held: Permission) -> str:
    train = (held.train, held.login, held.era, float(held.length_m), held.length_known)
    facts = (*train, held.last_step, held.direction, held.end, held.on_sight)
    digest = hmac.digest(salt, msgspec.msgpack.encode(facts), "sha256")
    return f"{int.from_bytes(digest[:8]) % 10**DIGITS:0{DIGITS}}"
