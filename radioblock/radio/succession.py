"""How one key of a centre follows another: the earlier key endorses the later.

That proves who made the new key only while the earlier one is still secret.
"""

from collections.abc import Sequence
from typing import Annotated

import msgspec

from radioblock.radio.keys import HexKey, PrivateKey, PublicKey

MAX_SUCCESSIONS = 200


class Succession(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    previous: HexKey
    key: HexKey
    endorsement: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{128}\Z")]
    entry: Annotated[int, msgspec.Meta(ge=0)] = 0
    """The journal's entry from which `previous` vouches for nothing, or 0 while that is not known."""

    @property
    def is_endorsed(self) -> bool:
        statement = _statement(self.previous, self.key)
        return PublicKey.from_hex(self.previous).signed(statement, bytes.fromhex(self.endorsement))


def endorse(previous: PrivateKey, key: PublicKey) -> Succession:
    endorsement = previous.sign(_statement(previous.public.hex, key.hex))
    return Succession(previous.public.hex, key.hex, endorsement.hex())


def keys_in(successions: Sequence[Succession]) -> list[str]:
    """Oldest first."""
    return [successions[0].previous, *(each.key for each in successions)] if successions else []


def is_unbroken(successions: Sequence[Succession]) -> bool:
    """Each key is new, and is endorsed by the one before it."""
    keys = keys_in(successions)
    return len(set(keys)) == len(keys) and all(
        each.previous == previous and each.is_endorsed
        for each, previous in zip(successions, keys, strict=False)
    )


def _statement(previous: str, key: str) -> bytes:
    return b"successor\0" + bytes.fromhex(previous + key)
