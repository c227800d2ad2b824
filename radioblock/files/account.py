"""The rule of every reader: a record that bears on the line is used, or named as left out with the reason.

with Account(TRIPS, notes) as trips:
    for trip in feed:
        with trips.trying(trip.name):
            trains.append(train_of(trip))
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

from radioblock.errors import InputError
from radioblock.language import tr

MOST_NAMED, MOST_REASONS = 20, 20
"""A note names so many records for one reason, and so many reasons. `Notes` has them all."""


class BlockingError(InputError):
    """Leaving this record out would change the result unseen, so the whole file is refused."""


class LeftOut(NamedTuple):
    kind: str
    name: str
    reason: str


class Notes(list[str]):
    """Notes for a person that also keep each reader's account, for JSON and for tests."""

    def __init__(self) -> None:
        super().__init__()
        self.accounts: list[Account] = []

    @property
    def left_out(self) -> list[LeftOut]:
        return [each for account in self.accounts for each in account.left_out]


def first_few(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + ", …" * (len(names) > most)


class Account:
    def __init__(self, kind: str, notes: list[str]) -> None:
        """`kind` is a marked text that names the records in the plural, such as "Sheets"."""
        self.kind, self._notes = kind, notes
        self.used = 0
        self.left_out: list[LeftOut] = []
        if isinstance(notes, Notes):
            notes.accounts.append(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._notes.extend(self._in_words())

    def use(self, name: str) -> None:
        self.used += 1

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out.append(LeftOut(self.kind, name, reason))

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """The record is used, unless it raises an `InputError`, whose text is then the reason."""
        try:
            yield
        except BlockingError:
            raise
        except InputError as error:
            self.leave_out(name, str(error))
        else:
            self.use(name)

    def _in_words(self) -> Iterator[str]:
        names: dict[str, list[str]] = defaultdict(list)
        for each in self.left_out:
            names[each.reason].append(each.name)
        reasons, kind = list(names), tr(self.kind)
        for reason in reasons[:MOST_REASONS]:
            listed = first_few(list(dict.fromkeys(names[reason])), MOST_NAMED)
            facts = {"kind": kind, "count": len(names[reason]), "names": listed, "reason": reason}
            yield tr("{kind} left out ({count}): {names}. {reason}", **facts)
        if more := sum(len(names[reason]) for reason in reasons[MOST_REASONS:]):
            yield tr("{kind} left out for other reasons: {count}.", kind=kind, count=more)
