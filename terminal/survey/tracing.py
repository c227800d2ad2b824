"""The course that the trips agree on, and the old course where they say nothing."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from terminal.survey.geometry import (
    Chain,
    Counts,
    Flags,
    Numbers,
    Points,
    distances_along,
    evenly_spaced,
    spells,
    spells_of,
)
from terminal.survey.recording import Recording
from terminal.survey.trails import LONGEST_HOLE_M, SQUARE_M, Ground, Trail

ON_THE_COURSE_M = 15.0
"""A fix this near to the course may be on it, or on a loop beside it."""
_STEP_M = 10.0
_AGREE_M = 6.0
_SHARED_ERROR_M = 2.0
"""What no number of trips averages out, such as an antenna that is off the vehicle's middle."""
_SHARPEST_RADIUS_M = 150.0
_PAST_THE_END_M = 40.0
_FORK_M, _PARTING_M = 50.0, 200.0


@dataclass(frozen=True, eq=False)
class Trace(Chain):
    """A course, with what is known of each of its points."""

    trips: Counts
    """How many trips agree on it. None do where it is the old course."""
    within_m: Numbers

    def trips_at(self, along_m: Numbers) -> Counts:
        """Between two points, the lesser holds."""
        after = np.clip(np.searchsorted(self.along_m, along_m), 1, len(self.points) - 1)
        return np.asarray(np.minimum(self.trips[after - 1], self.trips[after]))

    def holds(self, points: Points) -> Flags:
        along_m, off_m = self.locate(points)
        return (off_m <= ON_THE_COURSE_M) & (self.trips_at(along_m) > 0)

    def coverage(self, from_m: float, to_m: float) -> Iterator[tuple[float, float, int, float]]:
        """From where to where it rests on no trip, on one, or on two or more, with the widest uncertainty."""
        classes = np.minimum(np.minimum(self.trips[1:], self.trips[:-1]), 2)
        for spell in spells(classes):
            start_m, end_m = max(self.along_m[spell.start], from_m), min(self.along_m[spell.stop], to_m)
            if start_m < end_m:
                inside = (self.along_m >= start_m - _STEP_M) & (self.along_m <= end_m + _STEP_M)
                within_m = self.within_m[inside & (self.trips > 1)].max(initial=0.0)
                yield float(start_m), float(end_m), int(classes[spell.start]), float(within_m)

    def is_confirmed(self, from_m: float, to_m: float) -> bool:
        return all(trips > 1 for _, _, trips, _ in self.coverage(from_m, to_m))


def trails_of(recording: Recording, near_the_line: Flags) -> Iterator[Trail]:
    moving = recording.moving
    for piece in recording.good_pieces():
        trips = np.where(near_the_line[piece], recording.trips[piece], -1)
        for spell in spells(trips):
            points = recording.points[piece][spell][moving[piece][spell]]
            if trips[spell.start] >= 0 and len(points) > 1:
                yield Trail(int(trips[spell.start]), evenly_spaced(points, SQUARE_M / 2))


def traced_parts(trails: Sequence[Trail], old: Chain, start: complex, end: complex) -> list[Trace]:
    """What two trips agree on is laid first, so that a single trip can only fill the gaps in it."""
    parts = _run_on(agreed := Ground(trails, old, 2), agreed.way(start, end))
    gaps = list(zip([start, *(each[-1] for each in parts)], [*(each[0] for each in parts), end], strict=True))
    seen, filled = Ground(trails, old, 1), list[Points]()
    for at, (here, there) in enumerate(gaps):
        is_reached = bool(parts) and (
            (at == 0 and _reaches(parts[0][::-1], start)) or (at == len(parts) and _reaches(parts[-1], end))
        )
        for part in [] if is_reached else seen.way(here, there, at_tips=(at > 0, at < len(parts))):
            filled += [part] * (not _retraces(part, [*filled, *parts[at:]]))
        filled += parts[at : at + 1]
    joined = _joined(filled if parts else _run_on(seen, filled))
    return [_fitted(part, trails) for part in joined if distances_along(part)[-1] >= 2 * _STEP_M]


def whole_course(parts: Sequence[Trace], old: Chain, start: complex, end: complex) -> Trace:
    """The parts, with the old course's own points between them, and as far as the line's two ends."""
    if not parts:
        return _unseen(old.points)
    first_m = np.inf if _reaches(parts[0].points[::-1], start) else -np.inf
    last_m = -np.inf if _reaches(parts[-1].points, end) else np.inf
    bounds_m = [first_m, *(old.along(each) for part in parts for each in part.points[[0, -1]]), last_m]
    ends = np.concatenate([part.points[[0, -1]] for part in parts])
    is_needed = abs(old.points[:, None] - ends).min(axis=1) > _PAST_THE_END_M + _STEP_M
    is_needed[[0, -1]] &= [first_m < 0, last_m > 0]
    gaps = [
        old.points[is_needed & (old.along_m > from_m) & (old.along_m < to_m)]
        for from_m, to_m in zip(bounds_m[::2], bounds_m[1::2], strict=True)
    ]
    pieces = [_unseen(gaps[0]), _straight_on(parts[0], 0), parts[0]]
    for (before, part), kept in zip(itertools.pairwise(parts), gaps[1:-1], strict=True):
        halfway = (before.points[-1:] + part.points[:1]) / 2
        pieces += [_unseen(kept if len(kept) else halfway), part]
    pieces += [_straight_on(parts[-1], -1), _unseen(gaps[-1])]
    points = np.concatenate([each.points for each in pieces])
    differs = np.concatenate([[True], np.diff(points) != 0])
    return Trace(
        points[differs],
        np.concatenate([each.trips for each in pieces])[differs],
        np.concatenate([each.within_m for each in pieces])[differs],
    )


def _unseen(points: Points) -> Trace:
    return Trace(points, np.zeros(len(points), dtype=int), np.zeros(len(points)))


def _straight_on(part: Trace, end: int) -> Trace:
    """A point past the first or the last, as the trips end at different spots of the last platform."""
    points = part.points if end else part.points[::-1]
    heading = points[-1] - points[-min(5, len(points))]
    point = points[-1:] + heading / abs(heading) * _PAST_THE_END_M
    return Trace(
        point, part.trips[[end]], part.within_m[[end]] + _PAST_THE_END_M**2 / (2 * _SHARPEST_RADIUS_M)
    )


def _reaches(part: Points, place: complex) -> bool:
    """Whether the place lies abreast of the part or before it, and not far beyond its last point."""
    chain = Chain.through(part)
    along_m, off_m = chain.locate(np.array([place]))
    return bool(along_m[0] <= chain.along_m[-1] + _PAST_THE_END_M and off_m[0] <= 500)


def _retraces(part: Points, laid: Sequence[Points]) -> bool:
    """Whether it only goes back over the course, because a leap from there would be shorter."""
    off_m = [Chain.through(each).locate(part)[1] for each in laid if len(np.unique(each)) > 1]
    return bool(off_m) and bool(np.min(off_m, axis=0).max() <= 2 * SQUARE_M)


def _run_on(ground: Ground, parts: list[Points]) -> list[Points]:
    if parts:
        parts[0] = ground.run_on(parts[0][::-1])[::-1]
        parts[-1] = ground.run_on(parts[-1])
    return parts


def _joined(parts: Sequence[Points]) -> list[Points]:
    joined = list(parts[:1])
    for part in parts[1:]:
        before, after = _without_a_spur(joined.pop(), part)
        after, before = (each[::-1] for each in _without_a_spur(after[::-1], before[::-1]))
        is_near = abs(after[0] - before[-1]) <= LONGEST_HOLE_M
        joined += [np.concatenate([before, after])] if is_near else [before, after]
    return joined


def _without_a_spur(before: Points, after: Points) -> tuple[Points, Points]:
    """Where the second part leaves the first well short of its end, that end is another line's track."""
    if len(np.unique(before)) < 2:
        return before, after
    chain = Chain.through(before)
    along_m, off_m = chain.locate(after)
    last = max(int(np.argmax(np.append(off_m, np.inf) > SQUARE_M)) - 1, 0)
    if off_m[last] > _FORK_M or along_m[last] >= chain.along_m[-1]:
        return before, after
    if chain.along_m[-1] - along_m[last] <= _FORK_M:
        return chain.points[chain.along_m <= max(along_m[last], 0)], after[last:]
    # Two tracks part so gently that their trips cannot be told apart, so the fork is left as not covered.
    clear = int(np.argmax(off_m > ON_THE_COURSE_M + SQUARE_M))
    return chain.points[chain.along_m <= max(along_m[last] - _PARTING_M, 0)], after[max(clear, last) :]


def _smoothed(points: Points, times: int) -> Points:
    points = points.copy()
    for _ in range(times):
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
    return points


def _fitted(rough: Points, trails: Sequence[Trail]) -> Trace:
    """Moves each point sideways to the median of the trips, so that a stray trip is outvoted."""
    points = _smoothed(evenly_spaced(rough, _STEP_M), 6)
    for _ in range(2):
        points = evenly_spaced(points, _STEP_M)
        sideways = 1j * np.gradient(points) / abs(np.gradient(points))
        offsets_m = _offsets_of_trips(Chain(points), sideways, trails)
        middle_m = np.ma.median(offsets_m, axis=1).filled(0.0)  # type: ignore[no-untyped-call]
        points = _smoothed(points + middle_m * sideways, 2)
    misses_m = np.ma.masked_greater(abs(offsets_m - middle_m[:, None]), _AGREE_M)
    trips = misses_m.count(axis=1)
    trips[2 * trips <= offsets_m.count(axis=1)] = 1  # no majority agrees
    spread_m = np.sqrt((misses_m**2).sum(axis=1).filled(0.0).sum() / max((trips - 1).sum(), 1))
    within_m = _SHARED_ERROR_M + 2.5 * max(spread_m, 1.0) / np.sqrt(trips)
    kept = np.ones(len(points), dtype=bool)
    for hole in spells_of(trips < 2):
        if (length_m := (hole.stop - hole.start) * _STEP_M) > LONGEST_HOLE_M or (trips > 1).sum() < 2:
            continue
        if hole.start == 0 or hole.stop == len(points):
            kept[hole] = False
        else:
            beside_m = within_m[hole.start - 1 : hole.stop + 1].max()
            trips[hole], within_m[hole] = 2, beside_m + length_m**2 / (8 * _SHARPEST_RADIUS_M)
    return Trace(points[kept], trips[kept], within_m[kept])


def _offsets_of_trips(chain: Chain, sideways: Points, trails: Sequence[Trail]) -> np.ma.MaskedArray:
    """A row for each point and a column for each trip: how far to the left the trip passed, if it did."""
    points = np.concatenate([each.points for each in trails])
    numbers = np.concatenate([np.full(len(each.points), each.trip) for each in trails])
    trips = np.unique(numbers, return_inverse=True)[1]
    along_m, off_m = chain.locate(points)
    near = (off_m <= ON_THE_COURSE_M) & (along_m > -_STEP_M / 2) & (along_m < chain.along_m[-1] + _STEP_M / 2)
    rows = np.round(np.interp(along_m[near], chain.along_m, np.arange(len(chain.points)))).astype(int)
    sums_m, counts = np.zeros((2, len(chain.points), trips.max() + 1))
    np.add.at(sums_m, (rows, trips[near]), ((points[near] - chain.points[rows]) / sideways[rows]).real)
    np.add.at(counts, (rows, trips[near]), 1)
    return np.ma.masked_array(sums_m / np.maximum(counts, 1), counts == 0)
