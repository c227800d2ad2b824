"""A tree of places on one axis: the main line by distance, then each branch under it from its junction."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dispatching.traces import Stay
from radioblock.line.model import Line, Place, Section, Stretch
from radioblock.line.switchbacks import through_runs

_GAP = 0.06
"""The space before a branch, as a share of the line's length."""
Point = tuple[float, float]
"""A time, and a depth from 0 at the top of the axis to 1 at its bottom."""


class Mark(NamedTuple):
    place: Place
    km: float
    depth: float


class Axis:
    def __init__(self, line: Line) -> None:
        self._line = line
        runs, gap_m = through_runs(line), _GAP * line.length_m
        total_m = line.length_m + gap_m * (len(runs) - 1)
        self.marks: list[Mark] = []
        self._depths: dict[Stretch, dict[Place, float]] = {}
        at_m = -gap_m
        for run in runs:
            at_m += gap_m
            self.marks.append(Mark(run[0].start, run[0].start_km, at_m / total_m))
            for stretch in run:
                from_m, at_m = at_m, at_m + stretch.length_m
                self._depths[stretch] = {stretch.start: from_m / total_m, stretch.end: at_m / total_m}
                self.marks.append(Mark(stretch.end, stretch.end.km, at_m / total_m))

    def depth(self, where: Place | Section) -> float:
        """The depth at which a place first occurs, or that of the middle of a section."""
        if isinstance(where, Section):
            stretches = self._line.sections[where]
            first, last = stretches[0], stretches[-1]
            return (self._depths[first][first.start] + self._depths[last][last.end]) / 2
        return next(mark.depth for mark in self.marks if mark.place is where)

    def described(self) -> list[dict[str, object]]:
        """The marks, for the train graph of a page."""
        return [
            {"name": place.name, "kind": place.kind, "km": km, "depth": depth}
            for place, km, depth in self.marks
        ]

    def lines(self, stays: Sequence[Stay]) -> list[list[Point]]:
        """A train's line on the graph, broken in two wherever it goes onto a branch."""
        lines: list[list[Point]] = []
        for start, end in self._steps(stays):
            if lines and lines[-1][-1][1] == start[1]:
                lines[-1] += [start, end]
            else:
                lines.append([start, end])
        return lines

    def depths_between(self, start: Place, end: Place) -> tuple[tuple[float, float], tuple[float, float]]:
        """Where the first stretch of that way begins and ends, and where the last does."""
        path, way = self._line.path(start.name, end.name), self._line.way(start.name, end.name)
        first, last = self._depths[way[0]], self._depths[way[-1]]
        return (first[path[0]], first[path[1]]), (last[path[-2]], last[path[-1]])

    def _steps(self, stays: Sequence[Stay]) -> Iterator[tuple[Point, Point]]:
        for left, reached in itertools.pairwise(stays):
            names = left.place.name, reached.place.name
            way, time_s = self._line.way(*names), left.to_s
            s_per_m = (reached.from_s - left.to_s) / sum(stretch.length_m for stretch in way) if way else 0.0
            for stretch, (here, there) in zip(way, itertools.pairwise(self._line.path(*names)), strict=True):
                depths, from_s, time_s = self._depths[stretch], time_s, time_s + s_per_m * stretch.length_m
                yield (from_s, depths[here]), (time_s, depths[there])
