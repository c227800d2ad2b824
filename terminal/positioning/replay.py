"""A log put through the terminal's own locator, and where it was not trusted."""

import bisect
import itertools
import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.bare_course import MAX_LENGTH_M, TooLongError, bare_course
from radioblock.line.course import REACH_M, Course
from radioblock.line.file import line_path, load_line
from radioblock.line.fitting import course_of
from radioblock.line.geojson import read_course
from radioblock.line.model import Line, Section
from terminal.positioning.locator import COAST_S, Locator, Quality
from terminal.positioning.locator.doubts import Doubt
from terminal.positioning.logs.log import Log
from terminal.positioning.receiver.readings import NoFix, believable_dates_s

_WITHOUT_A_FIX: dict[object, Doubt] = {NoFix.DISAGREE: Doubt.DISAGREE, NoFix.NO_SPEED: Doubt.NO_SPEED}


@dataclass(frozen=True, slots=True)
class Map:
    course: Course
    km_at: Callable[[Section, float], float]
    line: Line | None = None

    @classmethod
    def load(cls, name: str) -> "Map":
        path = line_path(name)
        if path.suffix.lower() not in (".geojson", ".json"):
            line = load_line(path)
            return cls(course_of(line), line.km_at, line)
        try:
            return cls(bare_course(read_course(path)), lambda _, x_m: x_m / 1000)
        except TooLongError:
            limit_km = MAX_LENGTH_M / 1000
            raise InputError(
                tr("{path}: a course must be from 0 to {km:g} km long.", path=path, km=limit_km)
            ) from None


class Row(NamedTuple):
    time_s: float
    quality: Quality
    doubt: Doubt | None
    km: float | None = None
    km_min: float | None = None
    km_max: float | None = None
    speed_mps: float | None = None
    offset_m: float | None = None
    """How far the fix is from the track, up to `REACH_M`."""
    section: Section | None = None
    x_m: float | None = None
    sure: bool = False
    """Good enough to release by. The log's first position is taken to be, as after a login."""


class Gap(NamedTuple):
    """Where the terminal would have had no position."""

    from_s: float
    to_s: float
    doubt: Doubt
    before: Row | None
    after: Row | None
    """The trusted rows on either side."""
    sure_again: Row | None
    """The next row that is good enough to release by, or else the log's last trusted row."""


def replay(track: Map, log: Log, progress: Callable[[float], None] = lambda share: None) -> Iterator[Row]:
    dates_s = believable_dates_s() if log.dated else (-math.inf, math.inf)
    # A schematic course is shorter than its kilometres, so speeds cannot be checked against it.
    measured = log.has_speeds and (track.line is None or bool(track.line.drawn))
    locator = Locator(track.course, measured_speeds=measured, to_scale=measured, dates_s=dates_s)
    now_s, last_s, logged_in = 0.0, None, False
    for index, (time_s, outcome) in enumerate(log.fixes()):
        fix = None if isinstance(outcome, NoFix) else outcome
        # The log's times are the only clock there is, and a clock does not run back.
        step_s = 0.0 if last_s is None else time_s - last_s
        now_s, last_s = now_s + (step_s if step_s >= 0 else 1.0), time_s
        if fix:
            locator.fix(fix, now_s)
        else:
            locator.coast(now_s)
        if locator.position and not logged_in:
            locator.vouch()
            logged_in = True
        doubt, found = locator.doubt if fix else _WITHOUT_A_FIX.get(outcome, Doubt.NO_FIX), locator.interval
        offset_m = _offset_m(track, fix.lon, fix.lat) if fix else None
        row = Row(time_s, locator.quality, doubt, offset_m=offset_m, sure=locator.is_sure)
        if doubt and row.quality is Quality.TRUSTED:
            row = row._replace(quality=Quality.DEGRADED)
        if found and row.quality is not Quality.LOST:
            low, high = sorted(track.km_at(found.section, x_m) for x_m in (found.low_m, found.high_m))
            row = row._replace(km=track.km_at(found.section, found.middle_m), km_min=low, km_max=high)
            row = row._replace(speed_mps=locator.speed_mps, section=found.section, x_m=found.middle_m)
        yield row
        progress(index / len(log.readings))


def _offset_m(track: Map, lon: float, lat: float) -> float:
    east_m, north_m = track.course.plane.metres(lon, lat)
    matches = track.course.near(east_m, north_m) if abs(east_m) + abs(north_m) < 1e8 else []
    return min((match.offset_m for match in matches), default=REACH_M)


def gaps(rows: Sequence[Row]) -> Iterator[Gap]:
    """The gaps too long for a terminal to coast through, with the commonest reason for each."""
    trusted = [index for index, row in enumerate(rows) if row.quality is Quality.TRUSTED]
    sure = [index for index in trusted if rows[index].sure] + trusted[-1:]
    for start, end in itertools.pairwise([-1, *trusted, len(rows)]):
        before, after = rows[start] if start >= 0 else None, rows[end] if end < len(rows) else None
        from_s, to_s = (before or rows[0]).time_s, (after or rows[-1]).time_s
        if abs(to_s - from_s) > COAST_S or not trusted:
            doubts = [
                row.doubt for row in rows[start + 1 : end] if row.doubt and row.doubt is not Doubt.PROBATION
            ]
            sure_again = after and rows[sure[bisect.bisect_left(sure, end)]]
            yield Gap(from_s, to_s, statistics.mode(doubts or [Doubt.NO_FIX]), before, after, sure_again)


def dopravny_in(line: Line | None, gap: Gap) -> list[str]:
    """The dopravny where the gap would have kept a terminal from releasing by itself."""
    ends = [
        (row.section, row.x_m)
        for row in (gap.before, gap.sure_again)
        if row and row.section and row.x_m is not None
    ]
    if line is None or not ends:
        return []
    low_m, high_m = min(x_m for _, x_m in ends), max(x_m for _, x_m in ends)
    names = {name for section, _ in ends for name in (section.down, section.up)}
    names |= {place.name for place in line.path(ends[0][0].down, ends[-1][0].down)}
    return [
        name
        for name, place in line.dopravny.items()
        if name in names
        and any(low_m - each.board_m <= place.x_m <= high_m + each.board_m for each in place.throats.values())
    ]
