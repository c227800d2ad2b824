"""A log as arrays, with a verdict on each of its moments."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from radioblock.line.plane import Plane
from terminal.events import Fix
from terminal.positioning.logs.log import Log
from terminal.survey.geometry import Counts, Flags, Numbers, Points, on_the_map, spells

STANDING_MPS = 0.5


class Verdict(IntEnum):
    GOOD = 0
    NO_FIX = auto()
    GUESSED = auto()
    POOR = auto()
    FROZEN = auto()
    SPARSE = auto()
    DRIFT = auto()
    FRAGMENT = auto()
    REPEATED = auto()
    OFF_THE_COURSE = auto()
    OFF_THE_LINE = auto()


class Rejection(NamedTuple):
    from_s: float
    to_s: float
    fixes: int
    verdict: Verdict


@dataclass(eq=False)
class Recording:
    """Each array has an entry for each moment of the log. What the log does not say is NaN."""

    name: str
    is_dated: bool
    has_speeds: bool
    time_s: Numbers
    points: Points
    speed_mps: Numbers
    height_m: Numbers
    error_m: Numbers
    verdicts: Counts
    pieces: Counts
    """Moments with the same number follow one another with no gap, jump or fault between them."""
    trips: Counts
    """The number rises when the train turns back, so that one log can witness a place several times."""

    @property
    def good(self) -> Flags:
        return np.asarray(self.verdicts == Verdict.GOOD)

    @property
    def moving(self) -> Flags:
        return self.good & (self.speed_mps > 2 * STANDING_MPS)

    @property
    def is_a_walk(self) -> bool:
        """Someone on foot keeps beside the track and stops anywhere, so a walk serves only its marks."""
        return bool(self.good.any() and np.percentile(self.speed_mps[self.good], 99) < 3.0)

    @property
    def interval_s(self) -> float:
        steps_s = np.diff(self.time_s)
        return float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 1.0

    @property
    def gaps(self) -> Flags:
        """For each step between two moments, whether fixes are missing or the time runs back."""
        steps_s = np.diff(self.time_s)
        return (steps_s <= 0) | (steps_s > max(3.0, 2.5 * self.interval_s))

    def reject(self, which: Flags | slice, verdict: Verdict) -> None:
        """A moment keeps the first verdict against it."""
        self.verdicts[which] = np.where(self.good[which], verdict, self.verdicts[which])

    def good_pieces(self) -> list[slice]:
        good = self.good
        return [each for each in spells(np.where(good, self.pieces, -1)) if good[each.start]]

    def rejections(self) -> list[Rejection]:
        return sorted([*self._rejected_spells(), *self._silences()])

    def _rejected_spells(self) -> Iterator[Rejection]:
        for spell in spells(self.verdicts):
            if verdict := Verdict(self.verdicts[spell.start]):
                times_s = self.time_s[spell]
                yield Rejection(float(times_s[0]), float(times_s[-1]), len(times_s), verdict)

    def _silences(self) -> Iterator[Rejection]:
        for at in np.flatnonzero(self.gaps & (np.diff(self.time_s) > 0)):
            yield Rejection(float(self.time_s[at]), float(self.time_s[at + 1]), 0, Verdict.NO_FIX)


def recording_of(name: str, log: Log, plane: Plane) -> Recording:
    heights_m = {(each.time_s, each.lat): each.height_m for each in log.readings}
    rows, verdicts = [], []
    for time_s, fix in log.fixes():
        if isinstance(fix, Fix) and abs(fix.lat) <= 90 and abs(fix.lon) <= 180:
            rows.append((time_s, fix.lon, fix.lat, fix.speed_mps, heights_m[time_s, fix.lat], fix.error_m))
            verdicts.append(Verdict.GUESSED if fix.guessed else Verdict.GOOD)
        else:
            rows.append((time_s, *[math.nan] * 5))  # type: ignore[arg-type]
            verdicts.append(Verdict.NO_FIX)
    times_s, lons, lats, speed_mps, height_m, error_m = np.array(rows, dtype=float).T
    points = on_the_map(plane, zip(lons, lats, strict=True))
    numbers = np.array(verdicts), np.zeros(len(rows), dtype=int), np.zeros(len(rows), dtype=int)
    recording = Recording(
        name, log.dated, log.has_speeds, times_s, points, speed_mps, height_m, error_m, *numbers
    )
    recording.reject(~np.isfinite(points), Verdict.OFF_THE_LINE)
    recording.points[~np.isfinite(points)] = math.nan
    return recording
