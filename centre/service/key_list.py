"""What can happen to the list of callers' keys. Nothing here touches a file.

in force ─▶ renewal asked ─▶ new key not used yet ─▶ replaced, and the new key is in force
   └───────────────┴───────────────────┴───────────▶ revoked
"""

import datetime
from collections.abc import Iterable

from msgspec.structs import replace

from centre.journal.records import Listed
from radioblock.names import fold

Keys = dict[str, Listed]
"""By public key, in the order of enrolment."""


def now() -> datetime.datetime:
    return datetime.datetime.now().astimezone().replace(microsecond=0)


def in_force_as(keys: Keys, name: str) -> Listed | None:
    return next((each for each in keys.values() if not each.revoked and fold(each.name) == fold(name)), None)


def amend(keys: Keys, public_key: str, **changes: object) -> None:
    """A key that is no longer in force stays as it is."""
    if (key := keys.get(public_key)) and not key.revoked and (changed := replace(key, **changes)) != key:
        keys[public_key] = replace(changed, revision=key.revision + 1)


def promote(keys: Keys, public_key: str, next_key: str) -> None:
    """The next key has signed something, so its holder has it safely."""
    old = keys.get(public_key)
    if old and not old.revoked and old.next_key == next_key and next_key not in keys:
        amend(keys, public_key, revoked=now(), renewed=True)
        keys[next_key] = Listed(
            name=old.name,
            role=old.role,
            public_key=next_key,
            enrolled=now(),
            centre_key=old.next_centre_key,
            replaces=public_key,
        )


def merge(keys: Keys, others: Iterable[Listed]) -> None:
    """Takes in another copy of the list. What either has revoked is revoked, with all its successors."""
    for other in others:
        keys[other.public_key] = max(other, keys.get(other.public_key, other), key=_progress)
    newest: dict[str, Listed] = {}
    for public_key, key in keys.items():
        earlier = keys.get(key.replaces or "")
        is_disowned = earlier and not (earlier.renewed and earlier.next_key == public_key)
        if is_disowned and (key.renewed or not key.revoked):
            keys[public_key] = replace(key, revoked=key.revoked or now(), renewed=False)
    for key in sorted((each for each in keys.values() if not each.revoked), key=lambda each: each.enrolled):
        if rival := newest.get(fold(key.name)):
            keys[rival.public_key] = replace(rival, revoked=now())
        newest[fold(key.name)] = key


def _progress(key: Listed) -> tuple[bool, bool, int]:
    return bool(key.revoked and not key.renewed), bool(key.revoked), key.revision
