"""What the command `intervals` does, for programs."""

from dataclasses import dataclass
from os import PathLike, fspath

from dispatching.times.sums import Entry, Interval, Intervals
from intervals.commands.inputs import PracticeOptions
from intervals.quantities import parse_quantity
from intervals.survey import cases
from radioblock.line.file import line_path, load_line


@dataclass(frozen=True, slots=True)
class Minutes:
    exact: float
    rounded: float


@dataclass(frozen=True, slots=True)
class OperatingIntervals:
    ik1: Minutes
    ik2: Minutes
    ipv: Minutes
    following: Minutes


def intervals_for(
    *, walk_m: float, approach_m: float, speed_kmh: float, self_restoring: bool = False, level: str = "d3"
) -> OperatingIntervals:
    """The intervals of one way into one dopravna. `level` is `d3`, `rb1` or `rb2`."""
    entry = Entry(
        parse_quantity("walk", str(walk_m), "walk_m"),
        parse_quantity("approach", str(approach_m), "approach_m"),
        parse_quantity("speed", str(speed_kmh), "speed_kmh"),
        hand_points=not self_restoring,
        simultaneous=self_restoring,
    )
    return _summary(Intervals(entry, PracticeOptions(None, level).practice(None)))


def intervals_on(
    line: str | PathLike[str], *, level: str = "d3"
) -> dict[tuple[str, str], OperatingIntervals]:
    """The intervals of a bundled line or a line file, by dopravna and the second train's origin."""
    loaded = load_line(line_path(fspath(line)))
    found = cases(loaded, PracticeOptions(None, level).practice(loaded), {})
    return {(case.place, case.came_from): _summary(case.intervals) for case in found}


def _summary(sums: Intervals) -> OperatingIntervals:
    def minutes(interval: Interval) -> Minutes:
        return Minutes(float(interval.minutes), float(interval.rounded))

    return OperatingIntervals(*map(minutes, (sums.ik1, sums.ik2, sums.ipv, sums.following)))
