"""A train's way, cut into runs wherever it reverses."""

import itertools
from bisect import bisect_right
from collections.abc import Iterator

from radioblock.line.model import Direction, Line, Section
from radioblock.line.profile import Profile
from radioblock.timetable.model import Call, Train


class Run:
    """A train's way in one direction. Distances are `ahead_m`: `x_m` times the direction."""

    def __init__(self, line: Line, calls: list[Call]) -> None:
        self.calls = calls
        stretches = line.way(calls[0].place.name, calls[-1].place.name)
        self.sections = list(dict.fromkeys(each.section for each in stretches))
        self.direction = Direction.UP if _rises(calls[0], calls[1]) else Direction.DOWN
        names = [
            self.sections[0].end(self.direction.opposite),
            *(each.end(self.direction) for each in self.sections),
        ]
        self.dopravny = [line.dopravny[name] for name in names]
        """The dopravny at the ends of each section. A train that turns back on the open line misses one."""
        self.profile = Profile(line, self.sections, (place.name for place in self.dopravny), self.direction)
        self._joints_m = [self.direction * place.x_m for place in self.dopravny]
        behind = line.sections_leaving(names[0], self.direction.opposite) or self.sections[:1]
        beyond = line.sections_leaving(names[-1], self.direction) or self.sections[-1:]
        self._course = [behind[0], *self.sections, beyond[0]]

    def section_at(self, ahead_m: float) -> Section:
        """The section whose course is drawn there. The far half of an end dopravna lies on the next one."""
        return self._course[bisect_right(self._joints_m, ahead_m)]


def runs_of(line: Line, train: Train) -> list[Run]:
    return [Run(line, calls) for calls in one_way_calls(train)]


def one_way_calls(train: Train) -> Iterator[list[Call]]:
    for _, pairs in itertools.groupby(itertools.pairwise(train.calls), key=lambda pair: _rises(*pair)):
        starts, ends = zip(*pairs, strict=True)
        yield [starts[0], *ends]


def _rises(start: Call, end: Call) -> bool:
    return end.place.x_m > start.place.x_m
