"""The speeds that trains really ran."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from radioblock.line.spec import MAX_SPEED_KMH
from radioblock.units import KMH
from terminal.survey.alignment import Alignment, Measured, Passage
from terminal.survey.geometry import Numbers, spells
from terminal.survey.recording import STANDING_MPS

STEP_KMH = 5
_WINDOW_M = 100.0
_NOISE_KMH = 1.0
"""A train that holds 50 km/h shows a little less half of the time, which must not round down to 45."""
_GATHERING_M_S2 = 0.1
"""A train runs freely if this acceleration from the nearest stand or place would have made it faster."""
_SHORTEST_PEAK = 3


def speeds_run(alignment: Alignment, passages: Sequence[Passage]) -> Iterator[Measured]:
    """The highest speed that two trips reached, where they were not starting or stopping."""
    trips = sorted({each.trip for each in passages})
    if len(trips) < 2:
        return
    stands_m = np.unique(
        np.concatenate([each.along_m[each.speed_mps < STANDING_MPS] for each in passages]).round()
    )
    for stretch, edges_m in alignment.windows(_WINDOW_M):
        middles_m = (edges_m[1:] + edges_m[:-1]) / 2
        by_trip_kmh = np.sort(_speeds_by_trip(edges_m, passages, trips), axis=1)
        run_kmh, counts = by_trip_kmh[:, -2], (by_trip_kmh >= 0).sum(axis=1)
        if not (covered := counts >= 2).any():
            continue
        to_a_stand_m = abs(middles_m[:, None] - np.append(stands_m, alignment.places_m)).min(axis=1)
        is_free = (run_kmh * KMH) ** 2 < 2 * _GATHERING_M_S2 * to_a_stand_m
        free = np.flatnonzero(covered & (is_free | (run_kmh >= run_kmh.max() - _NOISE_KMH)))
        nearest = free[abs(np.arange(len(covered))[:, None] - free).argmin(axis=1)]
        rounded_kmh = np.clip((run_kmh[nearest] + _NOISE_KMH) // STEP_KMH * STEP_KMH, STEP_KMH, MAX_SPEED_KMH)
        values_kmh = np.where(covered, _without_short_peaks(rounded_kmh), 0)
        for spell in spells(values_kmh):
            if kmh := float(values_kmh[spell.start]):
                within_kmh = math.ceil(np.median(by_trip_kmh[nearest[spell], -1]) - kmh + _NOISE_KMH)
                from_x, to_x = (alignment.x_at(edges_m[at]) for at in (spell.start, spell.stop))
                yield Measured(stretch, from_x, to_x, kmh, max(within_kmh, 1), int(counts[spell].min()))


def _speeds_by_trip(edges_m: Numbers, passages: Sequence[Passage], trips: list[int]) -> Numbers:
    """A row for each window and a column for each trip, in km/h. It is -1 where the trip has no fix."""
    speeds_kmh = np.full((len(edges_m) - 1, len(trips)), -1.0)
    middles_m = (edges_m[1:] + edges_m[:-1]) / 2
    for passage in passages:
        order, column = np.argsort(passage.along_m), speeds_kmh[:, trips.index(passage.trip)]
        along_m, speed_mps = passage.along_m[order], passage.speed_mps[order]
        samples_mps = [np.interp(middles_m + by_m, along_m, speed_mps) for by_m in np.linspace(-40, 40, 5)]
        reached = (middles_m >= along_m[0]) & (middles_m <= along_m[-1])
        column[reached] = np.maximum(column, np.median(samples_mps, axis=0) / KMH)[reached]
    return speeds_kmh


def _without_short_peaks(values: Numbers) -> Numbers:
    """A speed that lasts for only a window or two is lowered to the next lower one beside it."""
    values = values.copy()
    for value in np.unique(values)[::-1]:
        for before, spell, after in _with_neighbours(spells(values)):
            lower = [values[each.start] for each in (before, after) if each and values[each.start] < value]
            if values[spell.start] == value and spell.stop - spell.start < _SHORTEST_PEAK and lower:
                values[spell] = max(lower)
    return values


def _with_neighbours(found: list[slice]) -> Iterator[tuple[slice | None, slice, slice | None]]:
    return zip([None, *found], found, itertools.chain(found[1:], [None]), strict=False)
