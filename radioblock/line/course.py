"""Where a track lies on the map: from a position to a point, and back."""

import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from radioblock.line.model import Section
from radioblock.line.plane import Plane

REACH_M = 60.0
"""`near` finds the track only this far from a point."""
_CELL_M = 100.0


class Segment(NamedTuple):
    """A straight piece of the course, pointing up."""

    section: Section
    x_m: float
    east_m: float
    north_m: float
    unit_east: float
    unit_north: float
    drawn_m: float
    scale: float
    """Metres of line for each metre on the map."""


class Match(NamedTuple):
    offset_m: float
    x_m: float
    scale: float
    section: Section
    bearing: tuple[float, float]
    """East and north of a metre up the track."""


class Course:
    def __init__(self, plane: Plane, segments: Mapping[Section, list[Segment]]) -> None:
        """Each section's segments are in order of `x_m`."""
        self.plane, self._segments, self.sections = plane, segments, list(segments)
        self._starts = {key: [each.x_m for each in segments] for key, segments in self._segments.items()}

    @cached_property
    def _cells(self) -> dict[tuple[int, int], list[Segment]]:
        """The segments within reach of each square of a grid. Only a terminal needs them."""
        cells = defaultdict(list)
        for segment in itertools.chain(*self._segments.values()):
            for cell in _cells_within_reach(segment):
                cells[cell].append(segment)
        return cells

    def point(self, section: Section, x_m: float) -> tuple[float, float]:
        """East and north of a position."""
        segment = self._segments[section][max(bisect_right(self._starts[section], x_m) - 1, 0)]
        along_m = (x_m - segment.x_m) / segment.scale
        return segment.east_m + along_m * segment.unit_east, segment.north_m + along_m * segment.unit_north

    def covers(self, section: Section, x_m: float) -> bool:
        first, last = self._segments[section][0], self._segments[section][-1]
        return first.x_m <= x_m <= last.x_m + last.drawn_m * last.scale

    def near(self, east_m: float, north_m: float, within_m: float = REACH_M) -> list[Match]:
        """The nearest position on each segment close to a point. The cost does not grow with the line."""
        matches = []
        cell = (int(east_m // _CELL_M), int(north_m // _CELL_M))
        for section, x_m, east, north, unit_east, unit_north, drawn_m, scale in self._cells.get(cell, ()):
            east, north = east_m - east, north_m - north
            along_m = east * unit_east + north * unit_north
            along_m = 0.0 if along_m < 0 else drawn_m if along_m > drawn_m else along_m
            offset_m = math.hypot(east - along_m * unit_east, north - along_m * unit_north)
            if offset_m <= within_m:
                matches.append(
                    Match(offset_m, x_m + along_m * scale, scale, section, (unit_east, unit_north))
                )
        return matches


def segments_of(
    section: Section, vertices: Sequence[Sequence[float]], x_m: float, scale: float
) -> Iterator[Segment]:
    for (east, north), (next_east, next_north) in itertools.pairwise(vertices):
        if drawn_m := math.hypot(next_east - east, next_north - north):
            unit = (next_east - east) / drawn_m, (next_north - north) / drawn_m
            yield Segment(section, x_m, east, north, *unit, drawn_m, scale)
            x_m += drawn_m * scale


def _cells_within_reach(segment: Segment) -> set[tuple[int, int]]:
    steps = math.ceil(segment.drawn_m / _CELL_M)
    reach_m = REACH_M + segment.drawn_m / steps / 2
    cells: set[tuple[int, int]] = set()
    for step in range(steps):
        along_m = segment.drawn_m * (step + 0.5) / steps
        middle = (
            segment.east_m + along_m * segment.unit_east,
            segment.north_m + along_m * segment.unit_north,
        )
        ranges = (range(int((at - reach_m) // _CELL_M), int((at + reach_m) // _CELL_M) + 1) for at in middle)
        cells.update(itertools.product(*ranges))  # type: ignore[arg-type]
    return cells
