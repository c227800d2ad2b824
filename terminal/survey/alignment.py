"""The main line or a branch as it lies on the map, and what its trips did along it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioblock.line.model import Line, Stretch, places_along
from radioblock.line.plane import Plane
from terminal.survey.geometry import Chain, Numbers, Points, on_the_map, spells
from terminal.survey.recording import Recording
from terminal.survey.tracing import ON_THE_COURSE_M, Trace


class Passage(NamedTuple):
    """The good fixes of an unbroken part of one trip."""

    trip: int
    along_m: Numbers
    speed_mps: Numbers
    height_m: Numbers


class Measured(NamedTuple):
    """A speed in km/h, or a rise in per mille from `from_x` to `to_x`, away from the line's start."""

    stretch: Stretch
    from_x: float
    to_x: float
    value: float
    within: float
    trips: int


@dataclass(frozen=True, eq=False)
class Alignment:
    run: Sequence[Stretch]
    course: Chain
    """The course that the line has from now on."""
    trace: Trace
    """The course that the logs show. It is the same one, unless the line keeps its own."""
    places_m: Numbers
    """How far along the course each place lies."""

    def x_at(self, along_m: float) -> float:
        """As the line's model has it: each stretch of the course is stretched to its kilometres."""
        at = int(np.clip(np.searchsorted(self.places_m, along_m) - 1, 0, len(self.run) - 1))
        stretch, (from_m, to_m) = self.run[at], self.places_m[at : at + 2]
        return float(
            stretch.start.x_m + (along_m - from_m) / (to_m - from_m) * (stretch.end.x_m - stretch.start.x_m)
        )

    def km_at(self, along_m: float) -> float:
        at = int(np.clip(np.searchsorted(self.places_m, along_m) - 1, 0, len(self.run) - 1))
        return round(self.run[at].km_at(self.x_at(along_m)), 3) + 0.0

    def windows(self, length_m: float) -> Iterator[tuple[Stretch, Numbers]]:
        """Each stretch, with the edges of the equal parts of it that are at most this long."""
        for stretch, from_m, to_m in zip(self.run, self.places_m, self.places_m[1:], strict=False):
            yield stretch, np.linspace(from_m, to_m, int(np.ceil((to_m - from_m) / length_m)) + 1)

    def passages(self, recordings: Sequence[Recording]) -> Iterator[Passage]:
        for recording in recordings:
            for piece in recording.good_pieces():
                along_m, off_m = self.course.locate(recording.points[piece])
                trips = np.where(off_m <= 2 * ON_THE_COURSE_M, recording.trips[piece], -1)
                for spell in spells(trips):
                    if (trip := int(trips[spell.start])) >= 0 and spell.stop - spell.start > 1:
                        speed_mps, height_m = recording.speed_mps[piece], recording.height_m[piece]
                        yield Passage(trip, along_m[spell], speed_mps[spell], height_m[spell])


def points_of(run: Sequence[Stretch], plane: Plane) -> Points:
    return on_the_map(plane, ((place.lon, place.lat) for place in places_along(run)))


def old_course(line: Line, points: Points, plane: Plane) -> Chain:
    """The drawn course that these places lie along, or else the straight one from each to the next."""
    if not line.drawn:
        return Chain.through(points)
    drawn = (Chain.through(on_the_map(plane, polyline)) for polyline in line.drawn)
    course = min(drawn, key=lambda each: each.locate(points)[1].sum())
    return course if course.along(points[0]) <= course.along(points[-1]) else Chain(course.points[::-1])
