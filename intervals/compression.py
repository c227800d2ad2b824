"""The capacity that a timetable uses, found by compressing it as UIC leaflet 406 does.

    as planned                            compressed
    A ──╲─────────────────╱────────       A ──╲───────╱─╲────
         ╲               ╱                     ╲     ╱   ╲  the first train again
    B ────╲─────────────╱──────────       B ────╲───╱─────╲──
                                              │◀─ used ▶│

A stretch of single track reaches from one loop to the next. The trains of a window of time keep their order
and their times within the stretch, and each is pushed up to the operating interval behind those before it.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dispatching.plan import Plan
from intervals.check.sections import interval_between
from intervals.check.usage import Passage, Usage
from radioblock.line.model import Dopravna, Line, Section
from radioblock.units import DAY_S

HOUR_S = 3600
_Path = tuple[Passage, ...]
"""One train's way through a stretch."""


class Window(NamedTuple):
    """The trains that enter a stretch in some span of time, compressed."""

    from_s: int
    length_s: int
    trains: tuple[str, ...]
    used_s: float

    @property
    def percent(self) -> float:
        return 100 * self.used_s / self.length_s


@dataclass(frozen=True, slots=True)
class StretchUse:
    ends: tuple[str, ...]
    """There are more than two where a branch begins at a dopravna without a loop."""
    hours: tuple[Window, ...]
    """The same hours for every stretch: from the line's first train to its last."""
    day: Window

    @property
    def name(self) -> str:
        return "–".join(self.ends)

    @property
    def peak(self) -> Window:
        return max(self.hours, key=lambda hour: hour.used_s)


def capacity_used(plan: Plan) -> list[StretchUse]:
    usage = Usage(plan)
    entries_s = [passage.from_s for passages in usage.passages.values() for passage in passages]
    hours = range(int(min(entries_s, default=0) // HOUR_S), int(max(entries_s, default=0) // HOUR_S) + 1)
    uses = []
    for ends, sections in _stretches(plan.line):
        paths = _in_order(list(_paths(usage, sections)))
        by_hour: dict[int, list[_Path]] = defaultdict(list)
        for path in paths:
            by_hour[int(path[0].from_s // HOUR_S)].append(path)
        windows = tuple(_compressed(usage, by_hour[hour], hour * HOUR_S, HOUR_S) for hour in hours)
        uses.append(StretchUse(ends, windows, _compressed(usage, paths, 0, DAY_S)))
    return uses


def _bounds_a_stretch(line: Line, place: Dopravna) -> bool:
    return place.has_loop or len(line.sections_at[place.name]) == 1


def _stretches(line: Line) -> Iterator[tuple[tuple[str, ...], list[Section]]]:
    """The ends and the sections of each. The line lists every section after the one that leads to it."""
    stretches: list[list[Section]] = []
    within: dict[str, list[Section]] = {}
    for section in line.sections:
        inner = [
            each for each in (section.down, section.up) if not _bounds_a_stretch(line, line.dopravny[each])
        ]
        stretch = next((within[name] for name in inner if name in within), [])
        if not stretch:
            stretches.append(stretch)
        stretch.append(section)
        within |= dict.fromkeys(inner, stretch)
    for stretch in stretches:
        names = {name for section in stretch for name in (section.down, section.up)} - within.keys()
        yield tuple(name for name in line.dopravny if name in names), stretch


def _paths(usage: Usage, sections: Sequence[Section]) -> Iterator[_Path]:
    line = usage.plan.line
    for passage in (each for section in sections for each in usage.passages.get(section, ())):
        if passage.start.came is None or _bounds_a_stretch(line, passage.start.place):
            path = [passage]
            while (onward := path[-1].end.goes) and not _bounds_a_stretch(line, path[-1].end.place):
                path.append(onward)
            yield tuple(path)


def _in_order(paths: list[_Path]) -> list[_Path]:
    """By their entry, but a train that enters part of the way along may get ahead of an earlier one."""
    ordered: list[_Path] = []
    for path in sorted(paths, key=lambda path: (path[0].from_s, path[-1].to_s)):
        at = len(ordered)
        for before in reversed(range(at)):
            shared = [(a, b) for a, b in itertools.product(path, ordered[before]) if a.section == b.section]
            if not all(mine.to_s <= theirs.from_s for mine, theirs in shared):
                break
            at = before if shared else at
        ordered.insert(at, path)
    return ordered


def _compressed(usage: Usage, paths: Sequence[_Path], from_s: int, length_s: int) -> Window:
    """The window is closed by the first train of each section, placed again behind the last."""
    first: dict[Section, tuple[Passage, float]] = {}
    last: dict[Section, tuple[Passage, float]] = {}
    for path in paths:
        shift_s = max(
            (_shift_behind(usage, *last[each.section], each) for each in path if each.section in last),
            default=-path[0].from_s,
        )
        for passage in path:
            first.setdefault(passage.section, (passage, shift_s))
            last[passage.section] = passage, shift_s
    used_s = max(
        (
            _shift_behind(usage, *last[section], again, length_s) - shift_s
            for section, (again, shift_s) in first.items()
        ),
        default=0.0,
    )
    return Window(from_s, length_s, tuple(path[0].start.number for path in paths), used_s)


def _shift_behind(usage: Usage, ahead: Passage, moved_s: float, behind: Passage, later_s: float = 0) -> float:
    """How far `behind` must move to enter as soon as it may after `ahead`, which has moved by `moved_s`.

    The interval is the one that the check asks of the two, with `behind` planned `later_s` later.
    """
    _, working = interval_between(usage, ahead, behind, later_s)
    return ahead.to_s + moved_s + working.interval.rounded_s - behind.from_s
