"""From the ways of a national timetable's trains to the trains of one line, with an account of the rest."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.language import mark, tr
from radioblock.line.model import Dopravna, Line, Place
from radioblock.timetable.model import MAX_NUMBER_LENGTH, MAX_TRAINS, Train

Advance = Callable[[float], None]
"""Is told the share that has been read."""
_NAMED = 8
_AT_A_HALT = mark("Cut back to a dopravna, as they begin or end at a halt")


class Point(NamedTuple):
    place: Place | None
    """None if it is not on the line."""
    goes_on: bool = True
    """The train goes on to the next point by rail."""


class Gathering:
    def __init__(self, line: Line, notes: list[str]) -> None:
        self._line, self._notes = line, notes
        self.trains: dict[str, Train] = {}
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self._uses: Counter[str] = Counter()

    def parts(self, number: str, points: Sequence[Point]) -> Iterator[list[int]]:
        """The indexes of each part of a way that stays on the line, from dopravna to dopravna."""
        for part in self._on_the_line(points):
            places = [points[index].place for index in part]
            bounds = [at for at, place in enumerate(places) if isinstance(place, Dopravna)]
            whole = len({places[at] for at in bounds}) > 1
            if len(set(places)) > 1 and not (whole and (bounds[0], bounds[-1]) == (0, len(part) - 1)):
                self.remark(_AT_A_HALT, number)
            if whole:
                yield part[bounds[0] : bounds[-1] + 1]

    def free_number(self, number: str) -> str:
        """A train that is on the line twice, or shares its number, gets /2, /3 and so on."""
        free = number[-MAX_NUMBER_LENGTH:]
        while free in self.trains:
            self._uses[number] += 1
            suffix = f"/{self._uses[number] + 1}"
            free = number[len(suffix) - MAX_NUMBER_LENGTH :] + suffix
        return free

    def add(self, train: Train) -> None:
        times_s = [time_s for call in train.calls for time_s in (call.due_s, call.leaves_s)]
        if times_s != sorted(times_s):
            raise InputError(tr("The times of train {train} run backwards.", train=train.number))
        if len(self.trains) == MAX_TRAINS:
            raise InputError(tr("It has more than the limit of {limit} trains.", limit=MAX_TRAINS))
        self.trains[train.number] = train

    def remark(self, what: str, name: str) -> None:
        self._remarks[what].append(name)

    def finish(self) -> list[Train]:
        for what, names in self._remarks.items():
            names = list(dict.fromkeys(names))
            listed = ", ".join(names[:_NAMED]) + ", …" * (len(names) > _NAMED)
            self._notes.append(f"{tr(what)} ({len(names)}): {listed}.")
        return list(self.trains.values())

    def _on_the_line(self, points: Sequence[Point]) -> list[list[int]]:
        known = [(index, point.place) for index, point in enumerate(points) if point.place]
        parts = [[index] for index, _ in known[:1]]
        for (before, here), (index, there) in itertools.pairwise(known):
            # Sidings and other points that a line omits lie between neighbours. Another line does not.
            direct = index == before + 1 or len(self._line.path(here.name, there.name)) == 2
            if direct and all(point.goes_on for point in points[before:index]):
                parts[-1].append(index)
            else:
                parts.append([index])
        return parts
