"""Gradients from the logs' heights, where the trips agree well enough."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from terminal.survey.alignment import Alignment, Measured, Passage

WIDEST_PER_MILLE = 3.0
"""A gradient that is less sure than this is not taken."""
_WINDOWS_M = (250.0, 500.0, 1_000.0)
_STEEPEST_PER_MILLE = 60.0
_LEAST_WITHIN_PER_MILLE = 0.5
_COVERED_SHARE = 0.8
_LEAST_COMPARISONS = 4


def gradients_run(alignment: Alignment, passages: Sequence[Passage]) -> list[Measured]:
    """A longer window is surer but hides a short bank, so the shortest that gives nearly as much wins."""
    passages = [each for each in map(_with_heights, passages) if len(each.height_m) and np.ptp(each.height_m)]
    options = [list(_gradients(alignment, passages, window_m)) for window_m in _WINDOWS_M]
    lengths_m = [sum(abs(each.to_x - each.from_x) for each in option) for option in options]
    return next(option for option, m in zip(options, lengths_m, strict=True) if m >= 0.9 * max(lengths_m))


def _with_heights(passage: Passage) -> Passage:
    """While a train stands, its height says nothing of the slope and would outweigh the rest."""
    kept = np.isfinite(passage.height_m) & (passage.speed_mps > 1)
    return Passage(passage.trip, passage.along_m[kept], passage.speed_mps[kept], passage.height_m[kept])


def _gradients(alignment: Alignment, passages: Sequence[Passage], window_m: float) -> Iterator[Measured]:
    windows = [
        (stretch, from_m, to_m, slopes)
        for stretch, edges_m in alignment.windows(window_m)
        for from_m, to_m in itertools.pairwise(edges_m)
        if len(slopes := _slopes(passages, from_m, to_m)) > 1
    ]
    if sum(len(slopes) - 1 for *_, slopes in windows) < _LEAST_COMPARISONS:
        return
    # Two trips may agree by chance, so no window is surer than the trips are along the whole line.
    usual = math.sqrt(np.mean([np.var(slopes, ddof=1) for *_, slopes in windows]))
    for stretch, from_m, to_m, slopes in windows:
        spread = max(usual, float(np.std(slopes, ddof=1)))
        within = math.ceil(10 * max(2.5 * spread / math.sqrt(len(slopes)), _LEAST_WITHIN_PER_MILLE)) / 10
        if (
            within <= WIDEST_PER_MILLE
            and abs(slope := round(float(np.mean(slopes)), 1)) <= _STEEPEST_PER_MILLE
        ):
            yield Measured(
                stretch, alignment.x_at(from_m), alignment.x_at(to_m), slope + 0.0, within, len(slopes)
            )


def _slopes(passages: Sequence[Passage], from_m: float, to_m: float) -> list[float]:
    """Each trip's own slope, in per mille. An error of height that a trip has throughout drops out."""
    slopes = {}
    for passage in passages:
        inside = (passage.along_m >= from_m) & (passage.along_m <= to_m)
        along_m = passage.along_m[inside]
        if len(along_m) > 2 and np.ptp(along_m) >= _COVERED_SHARE * (to_m - from_m):
            slopes[passage.trip] = 1000 * float(np.polyfit(along_m - from_m, passage.height_m[inside], 1)[0])
    return list(slopes.values())
