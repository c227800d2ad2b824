"""Where a track lies on the map: from a position to a point, and back."""

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from radioblock.line.model import Section
from radioblock.line.patches import Patches
from radioblock.line.plane import Plane

REACH_M: Final = 60.0
"""`near` finds the track only this far from a point."""
_CELL_M: Final = 100.0
_PATCH_DEGREES: Final = 0.0006
_PATCH_M: Final = 70.0


@dataclass
class Segment:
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


class Match:
    def __init__(self, segment: Segment, x_m: float, offset_m: float) -> None:
        self.section, self.scale, self.x_m, self.offset_m = segment.section, segment.scale, x_m, offset_m
        self.bearing = segment.unit_east, segment.unit_north
        """East and north of a metre up the track."""


class Course:
    def __init__(self, plane: Plane, segments: Mapping[Section, list[Segment]]) -> None:
        """Each section's segments are in order of `x_m`."""
        self.plane, self._segments, self.sections = plane, segments, list(segments)
        self._starts = {key: [each.x_m for each in segments] for key, segments in self._segments.items()}
        self.metres, self.degrees = Patches(plane.metres, _PATCH_DEGREES), Patches(plane.degrees, _PATCH_M)
        """The plane's two ways, for fixes."""
        self._cells: dict[tuple[int, int], list[Segment]] = {}
        """The segments within reach of each square of a grid. Only a terminal needs them."""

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
        self._cells = self._cells or _by_cell(itertools.chain(*self._segments.values()))
        matches = []
        cell = (int(east_m // _CELL_M), int(north_m // _CELL_M))
        for each in self._cells.get(cell, []):
            east, north = east_m - each.east_m, north_m - each.north_m
            along_m = min(max(east * each.unit_east + north * each.unit_north, 0.0), each.drawn_m)
            east, north = east - along_m * each.unit_east, north - along_m * each.unit_north
            is_near = abs(east) <= within_m and abs(north) <= within_m
            if is_near and (offset_m := math.hypot(east, north)) <= within_m:
                matches.append(Match(each, each.x_m + along_m * each.scale, offset_m))
        return matches


def segments_of(
    section: Section, vertices: Sequence[Sequence[float]], x_m: float, scale: float
) -> Iterator[Segment]:
    for (east, north), (next_east, next_north) in itertools.pairwise(vertices):
        if drawn_m := math.hypot(next_east - east, next_north - north):
            unit = (next_east - east) / drawn_m, (next_north - north) / drawn_m
            yield Segment(section, x_m, east, north, *unit, drawn_m, scale)
            x_m += drawn_m * scale


def _by_cell(segments: Iterable[Segment]) -> dict[tuple[int, int], list[Segment]]:
    cells: dict[tuple[int, int], list[Segment]] = {}
    for segment in segments:
        for cell in _cells_within_reach(segment):
            cells.setdefault(cell, []).append(segment)
    return cells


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
