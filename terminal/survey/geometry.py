"""Points on the map, and distances along a chain of them."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from radioblock.line.plane import Plane
from radioblock.line.spec import Point, Polyline

Points = NDArray[np.complex128]
Numbers = NDArray[np.float64]
Counts = NDArray[np.int64]
Flags = NDArray[np.bool_]


def on_the_map(plane: Plane, degrees: Iterable[Point]) -> Points:
    columns: Any = np.array(list(degrees), dtype=float).reshape(-1, 2).T
    east_m, north_m = plane.metres(columns[0].tolist(), columns[1].tolist())
    return np.column_stack([east_m, north_m]).astype(float).view(complex).ravel()


def in_degrees(plane: Plane, points: Iterable[complex]) -> Polyline:
    """Rounded to about a centimetre."""
    degrees = (plane.degrees(each.real, each.imag) for each in points)
    return tuple((round(lon, 7), round(lat, 7)) for lon, lat in degrees)


def distances_along(points: Points) -> Numbers:
    return np.concatenate([[0.0], np.cumsum(abs(np.diff(points)))])


def evenly_spaced(points: Points, step_m: float) -> Points:
    along_m = distances_along(points)
    wanted_m = np.linspace(0, along_m[-1], max(int(np.ceil(along_m[-1] / step_m)), 1) + 1)
    return np.asarray(np.interp(wanted_m, along_m, points), dtype=complex)


def spells(values: NDArray[Any]) -> list[slice]:
    """Each unbroken sequence of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [slice(start, stop) for start, stop in itertools.pairwise(edges) if stop > start]


def spells_of(flags: Flags) -> list[slice]:
    return [each for each in spells(flags) if flags[each.start]]


@dataclass(frozen=True, eq=False)
class Chain:
    """Two points or more in a row. Neighbours must differ."""

    points: Points

    @classmethod
    def through(cls, points: Points) -> "Chain":
        return cls(points[np.concatenate([[True], np.diff(points) != 0])])

    @cached_property
    def along_m(self) -> Numbers:
        return distances_along(self.points)

    def at(self, along_m: float) -> complex:
        return complex(np.interp(along_m, self.along_m, self.points))

    def locate(self, points: Points) -> tuple[Numbers, Numbers]:
        """How far along it each point lies, and how far from it. Past its ends, the first counts on."""
        if not len(points):
            return np.zeros(0), np.zeros(0)
        index = self._segments.nearest(shapely.points(points.real, points.imag))
        step = np.diff(self.points)[index]
        relative = (points - self.points[index]) / step * abs(step)
        inside_m = np.clip(relative.real, 0, abs(step))
        past_an_end = np.where(relative.real < 0, index == 0, index == len(self.points) - 2)
        return self.along_m[index] + np.where(past_an_end, relative.real, inside_m), abs(relative - inside_m)

    def along(self, point: complex) -> float:
        return float(self.locate(np.array([point]))[0][0])

    def simplified(self, tolerance_m: float) -> Points:
        line = shapely.linestrings(self.points.real, self.points.imag)
        return shapely.get_coordinates(shapely.simplify(line, tolerance_m)).view(complex).ravel()

    @cached_property
    def _segments(self) -> shapely.STRtree:
        pairs = np.column_stack([self.points[:-1], self.points[1:]]).view(float).reshape(-1, 2, 2)
        return shapely.STRtree(np.asarray(shapely.linestrings(pairs)))
