"""Judges a run by what the terminals received. Of the centres it takes only the signed journal."""

from collections.abc import Iterable
from typing import NamedTuple

from centre import orders
from centre.journal.records import Entry
from radioblock.movement.permission import Permission, Resource


class Findings(NamedTuple):
    lost: int = 0
    """Permissions that a terminal received, and that the journal lacks."""
    doubled: int = 0
    """Serials that were given to two different permissions of one train."""
    conflicts: int = 0
    """Times that a terminal was given track which another still held."""
    voidings: int = 0
    """Times that a centre took its journal for an older copy."""


def judge(received: list[Permission], journal: Iterable[Entry]) -> Findings:
    changes = [entry.record for entry in journal if isinstance(entry.record, orders.Change)]
    journalled = {each for change in changes for each in (change.permission, change.other, *change.others)}
    different, conflicts = set(received), 0
    holds: dict[str, set[Resource]] = {}
    for each in received:
        # A train that stands gives up at once what it is asked for.
        holds[each.train] = set((each.up_to(each.taking_back.last_step) if each.taking_back else each).route)
        conflicts += any(holds[each.train] & held for train, held in holds.items() if train != each.train)
    return Findings(
        lost=len(different - journalled),
        doubled=len(different) - len({(each.train, each.serial) for each in different}),
        conflicts=conflicts,
        voidings=sum(isinstance(change.order, orders.Restore) for change in changes),
    )
