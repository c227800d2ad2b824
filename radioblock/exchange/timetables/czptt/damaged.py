"""What can still be told of a message that cannot be read: whether other trains may depend on it."""

import re
from pathlib import Path
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.exchange.timetables.czptt.messages import CANCELLATION, PATH, identity_of
from radioblock.files.xml import document

_ROOT = re.compile(rb"<(?:[\w.-]{1,80}:)?([A-Za-z_][\w.-]{0,80})")
_OWN, _REROUTED = "PlannedTransportIdentifiers", "RelatedPlannedTransportIdentifiers"
_MOST_IDENTIFIERS = 8


class Damaged(NamedTuple):
    where: str
    cause: str
    paths: frozenset[str] | None
    """The paths that it may cancel, reroute or be a newer version of. None if it may be any."""


def damaged(where: str, content: bytes, cause: str) -> Damaged:
    content = content.replace(b"\0", b"")  # UTF-16
    root = match[1].decode() if (match := _ROOT.search(content)) else ""
    own, rerouted = _identities(content, _OWN), _identities(content, _REROUTED)
    if root == PATH:
        is_known = bool(rerouted) or _REROUTED.encode() not in content
    elif root == CANCELLATION:
        is_known = bool(own)
    else:
        is_cut_short = PATH.startswith(root) or CANCELLATION.startswith(root)
        is_known = not is_cut_short and "cancel" not in Path(where).name.lower()
    return Damaged(where, cause, frozenset(own | rerouted) if is_known else None)


def _identities(content: bytes, tag: str) -> set[str]:
    found, end = set(), f"</{tag}>".encode()
    for piece in content.split(f"<{tag}>".encode(), _MOST_IDENTIFIERS)[1:]:
        try:
            found.add(identity_of(document(f"<{tag}>".encode() + b"".join(piece.partition(end)[:2])), tag))
        except InputError:
            continue
    return found - {""}
