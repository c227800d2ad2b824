"""From the ways of a national timetable's trains to the trains of one line, with an account of the rest."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from typing import NamedTuple, Self

from radioblock.errors import InputError
from radioblock.exchange.timetables.window import Days, Window
from radioblock.files.account import Account, BlockingError, first_few
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.timetable.model import MAX_NUMBER_LENGTH, MAX_TRAINS, Train

Advance = Callable[[float], None]
"""Is told the share that has been read."""
FILES, PARTS = mark("Files"), mark("Parts of trains")
_NAMED = 8


class Point(NamedTuple):
    place: Place | None
    """None if it is not on the line."""
    goes_on: bool = True
    """The train goes on to the next point by rail."""


class Gathering:
    """Writes its accounts and remarks into the notes when its block ends."""

    def __init__(self, line: Line, window: Window, kind: str, notes: list[str]) -> None:
        """`kind` names the records that trains are made from, as for an `Account`."""
        self.line, self.window, self._notes = line, window, notes
        self._accounts = ExitStack()
        self.files, self.records, self._parts = map(self.account, (FILES, kind, PARTS))
        self._trains: dict[str, list[tuple[Train, Days]]] = defaultdict(list)
        self._count = 0
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        self._cut: set[tuple[str, str]] = set()
        self._uses: dict[tuple[str, Days], int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._accounts.close()
        for what, names in self._remarks.items():
            self._notes.append(f"{tr(what)} ({len(names)}): {first_few(list(names), _NAMED)}.")

    @contextmanager
    def concerning(self, path: str) -> Iterator[None]:
        """Makes sure that a refusal of the whole timetable names its file."""
        try:
            yield
        except BlockingError as error:
            raise BlockingError(str(error) if str(error).startswith(path) else f"{path}: {error}") from None

    def account(self, kind: str) -> Account:
        return self._accounts.enter_context(Account(kind, self._notes))

    def parts(self, number: str, points: Sequence[Point]) -> Iterator[list[int]]:
        """The indexes of each part of a way that stays on the line, from dopravna to dopravna."""
        for part in self._on_the_line(number, points):
            places = [points[index].place for index in part]
            bounds = [at for at, place in enumerate(places) if isinstance(place, Dopravna)]
            whole = len({places[at] for at in bounds}) > 1
            if whole and (bounds[0], bounds[-1]) != (0, len(part) - 1):
                self.cut(number, tr("Cut back to a dopravna, as they begin or end at a halt."))
            elif not whole and len(set(places)) > 1:
                self.cut(number, tr("They run between no two dopravny of the line."))
            if whole:
                yield part[bounds[0] : bounds[-1] + 1]

    def cut(self, number: str, reason: str) -> None:
        """Names, once, a train of which a stretch or some days are left out."""
        if (number, reason) not in self._cut:
            self._cut.add((number, reason))
            self._parts.leave_out(number, reason)

    def remark(self, what: str, name: str) -> None:
        """For what is used, but not quite as it was written."""
        self._remarks[what][name] = None

    def numbered(self, number: str) -> Sequence[tuple[Train, Days]]:
        return self._trains.get(number, ())

    def add(self, train: Train, days: Days, number: str) -> None:
        """A train that is on the line twice in a day, or shares its number, gets /2, /3 and so on."""
        key, use = (number, days), self._uses.get((number, days), 0)
        while days:
            use += 1
            suffix = f"/{use}" * (use > 1)
            name, free = number[len(suffix) - MAX_NUMBER_LENGTH :] + suffix, days
            for _, taken in self.numbered(name):
                free &= ~taken
            if free:
                self._keep(replace(train, number=name), free)
                days &= ~free
        self._uses[key] = use
        if use > 1:
            self.remark(mark("Share their number, and are told apart by /2, /3 and so on"), number)

    @property
    def trains(self) -> list[Train]:
        running_days = cache(self.window.running_days)
        return [
            replace(train, days=running_days(days)) for each in self._trains.values() for train, days in each
        ]

    def _keep(self, train: Train, days: Days) -> None:
        namesakes = self._trains[train.number]
        for index, (other, its_days) in enumerate(namesakes):
            if other == train:
                namesakes[index] = (train, its_days | days)
                return
        self._count += 1
        refuse_too_many(self._count)
        namesakes.append((train, days))

    def _on_the_line(self, number: str, points: Sequence[Point]) -> list[list[int]]:
        known = [(index, point.place) for index, point in enumerate(points) if point.place]
        parts = [[index] for index, _ in known[:1]]
        for (before, here), (index, there) in itertools.pairwise(known):
            # Sidings and other points that a line omits lie between neighbours. Another line does not.
            direct = index == before + 1 or len(self.line.path(here.name, there.name)) == 2
            if direct and all(point.goes_on for point in points[before:index]):
                parts[-1].append(index)
                continue
            parts.append([index])
            if not direct and here is not there:
                reason = tr(
                    "They go from {start} to {end} by places that the line lacks.",
                    start=here.name,
                    end=there.name,
                )
                self.cut(number, reason)
        return parts


def refuse_too_many(trains: int) -> None:
    if trains > MAX_TRAINS:
        raise BlockingError(tr("It has more than the limit of {limit} trains.", limit=MAX_TRAINS))


def check_times(train: Train) -> Train:
    times_s = [time_s for call in train.calls for time_s in (call.due_s, call.leaves_s)]
    if times_s != sorted(times_s):
        raise InputError(tr("The times of train {train} run backwards.", train=train.number))
    return train


def not_on_that_day(window: Window) -> str:
    """The reason for leaving out a record that has none of the window's days."""
    if window.date:
        return tr("They do not run on {date}.", date=window.date)
    return tr("They run on no day from {first} to {last}.", first=window.first, last=window.last)
