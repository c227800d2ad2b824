"""The lowest speeds at which every train can keep its times. The real limits are no lower, and may be higher.

Each stretch starts slow, and is raised while some train is short of time over it. The narrowest spans go
first, so a fast stretch does not pull up its neighbours. Then each is lowered again as far as it can be.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatching.forecast.hop import EASING_S
from dispatching.plan import Plan
from dispatching.times.running_times import Part
from intervals.check.running import spans_between_dopravny
from intervals.check.usage import Usage
from radioblock.exchange.importing.revision import speed_sources, with_speeds
from radioblock.line.model import Line, Section, Span, Stretch
from radioblock.line.spec import Source
from radioblock.units import KMH

STEP_KMH, SLOWEST_KMH, FASTEST_KMH = 5, 20, 100
_ROUNDED_OFF_S = 20.0
"""Times are in half minutes, so between any two of them a train may seem to lack this much."""
_LOST_IN_A_SECTION_S = 5.0
"""From one dopravna to the next, with its stops, a train may lack no more, or its delay would grow."""
_Speeds = dict[Stretch, int]


class _Shortfall(NamedTuple):
    stretches: frozenset[Stretch]
    seconds: float
    is_whole: bool
    """It is from one dopravna to the next."""


def with_inferred_speeds(line: Line, days: Sequence[Plan]) -> Line:
    known = {stretch for stretch, source in speed_sources(line) if source in (Source.GIVEN, Source.SURVEYED)}
    ways = {
        (a.place.name, b.place.name)
        for day in days
        for train in day.timetable
        for a, b in itertools.pairwise(train.calls)
    }
    to_infer = {stretch for way in ways for stretch in line.way(*way)} - known
    speeds = {stretch: SLOWEST_KMH for stretch in line.stretches if stretch in to_infer}
    if speeds:
        trial = _Trial(line, days)
        trial.set_aside_the_impossible(speeds)
        speeds = _lowered(trial, _raised(trial, speeds))
    return with_speeds(line, _spans(speeds), Source.INFERRED)


class _Trial:
    """The timetable on the line with other speeds."""

    def __init__(self, line: Line, days: Sequence[Plan]) -> None:
        self._line, self._days = line, days
        self._rounded_wrongly: set[frozenset[Stretch]] = set()

    def set_aside_the_impossible(self, speeds: _Speeds) -> None:
        """A time to or from a halt that no speed could keep was rounded too far, and shows nothing."""
        fastest = self.shortfalls(dict.fromkeys(speeds, FASTEST_KMH))
        self._rounded_wrongly = {each.stretches for each in fastest if not each.is_whole}

    def shortfalls(self, speeds: _Speeds) -> list[_Shortfall]:
        faster = with_speeds(self._line, _spans(speeds))
        line = replace(
            self._line, spec=faster.spec, speeds=faster.speeds
        )  # with the places that trains call at
        lacking: dict[frozenset[Stretch], _Shortfall] = {}
        for day in self._days:
            usage = Usage(replace(day, line=line))
            for train in day.timetable:
                for span in spans_between_dopravny(usage, train):
                    for parts, seconds in _lacking_s(span):
                        way = frozenset(line.way(parts[0].start.place.name, parts[-1].end.place.name))
                        if way not in lacking or seconds > lacking[way].seconds:
                            lacking[way] = _Shortfall(way, seconds, len(parts) == len(span))
        return [
            each for each in lacking.values() if each.is_whole or each.stretches not in self._rounded_wrongly
        ]


def _lacking_s(span: list[tuple[Part, float]]) -> Iterator[tuple[list[Part], float]]:
    """Each run of parts between two timed calls in which the train lacks more time than it may."""
    parts = [part for part, _ in span]
    lacks_s = [needed_s - (part.end.due_s - part.start.leaves_s) for part, needed_s in span]
    timed = [0, *(at for at, part in enumerate(parts, 1) if not part.end.estimated)]
    for first, last in itertools.combinations(timed, 2):
        if (seconds := sum(lacks_s[first:last]) - _ROUNDED_OFF_S) > 0:
            yield parts[first:last], seconds
    stops = [part.end for part in parts if part.end.stops]
    standing_s = sum(EASING_S + max(call.least_dwell_s - (call.leaves_s - call.due_s), 0) for call in stops)
    if (seconds := sum(lacks_s) + standing_s - _LOST_IN_A_SECTION_S) > 0:
        yield parts, seconds


def _raised(trial: _Trial, speeds: _Speeds) -> _Speeds:
    while True:
        can_rise = {stretch for stretch, kmh in speeds.items() if kmh < FASTEST_KMH}
        short = [each.stretches for each in trial.shortfalls(speeds) if each.stretches & can_rise]
        if not short:
            return speeds
        narrowest = (each for each in short if not any(other < each for other in short))
        raised = {stretch for each in narrowest for stretch in each & can_rise}
        speeds = speeds | {stretch: speeds[stretch] + STEP_KMH for stretch in raised}


def _lowered(trial: _Trial, speeds: _Speeds) -> _Speeds:
    """One stretch of each section is tried at a time, the fastest first.

    A train that no speed can help may stay as short of time as it is, within a second.
    """
    beyond_help = {each.stretches: each.seconds + 1 for each in trial.shortfalls(speeds)}
    untried: dict[Section, list[Stretch]] = defaultdict(list)
    for stretch in speeds:
        untried[stretch.section] += [stretch] * (speeds[stretch] > SLOWEST_KMH)
    while tried := {max(each, key=speeds.__getitem__) for each in untried.values() if each}:
        lower = set(tried)
        while True:
            slower = speeds | {stretch: speeds[stretch] - STEP_KMH for stretch in lower}
            worse = (
                each for each in trial.shortfalls(slower) if each.seconds > beyond_help.get(each.stretches, 0)
            )
            if not (needed := {stretch for each in worse for stretch in _to_blame(each, lower)}):
                break
            lower -= needed
        speeds = slower
        for stretch in tried:
            if stretch not in lower or speeds[stretch] == SLOWEST_KMH:
                untried[stretch.section].remove(stretch)
    return speeds


def _to_blame(shortfall: _Shortfall, lowered: set[Stretch]) -> set[Stretch]:
    """A train that runs through a dopravna is slowed by the stretch on its other side too."""
    places = {place for each in shortfall.stretches for place in (each.start, each.end)}
    return lowered & shortfall.stretches or {each for each in lowered if {each.start, each.end} & places}


def _spans(speeds: _Speeds) -> list[Span]:
    return [
        Span(each.section, min(each.start.x_m, each.end.x_m), max(each.start.x_m, each.end.x_m), kmh * KMH)
        for each, kmh in speeds.items()
    ]
