"""A train's way, cut into runs wherever it reverses."""

import itertools
from bisect import bisect_right

from radioblock.line.model import Direction, Line, Section
from radioblock.line.profile import Profile
from radioblock.timetable.model import Call, Train


class Run:
    """A train's way in one direction. Distances are `ahead_m`: `x_m` times the direction."""

    def __init__(self, line: Line, calls: list[Call]) -> None:
        self.calls = calls
        path = line.path(calls[0].place.name, calls[-1].place.name)
        stretches = {frozenset((each.start, each.end)): each for each in line.stretches}
        self.sections = list(
            dict.fromkeys(stretches[frozenset(pair)].section for pair in itertools.pairwise(path))
        )
        self.direction = Direction.UP if _rises(calls[0], calls[1]) else Direction.DOWN
        names = [
            self.sections[0].end(self.direction.opposite),
            *(each.end(self.direction) for each in self.sections),
        ]
        self.dopravny = [line.dopravny[name] for name in names]
        """At both ends of each section. A train that turns back on the open line does not reach them all."""
        self.profile = Profile(line, self.sections, (place.name for place in self.dopravny), self.direction)
        self._joints_m = [self.direction * place.x_m for place in self.dopravny[1:-1]]

    def section_at(self, ahead_m: float) -> Section:
        return self.sections[bisect_right(self._joints_m, ahead_m)]


def runs_of(line: Line, train: Train) -> list[Run]:
    runs = []
    for _, pairs in itertools.groupby(itertools.pairwise(train.calls), key=lambda pair: _rises(*pair)):
        starts, ends = zip(*pairs, strict=True)
        runs.append(Run(line, [starts[0], *ends]))
    return runs


def _rises(start: Call, end: Call) -> bool:
    return end.place.x_m > start.place.x_m
