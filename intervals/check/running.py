"""Running times that the vehicle cannot keep, even without any supplement."""

import itertools
import math
from collections.abc import Iterator

from dispatching.times.running_times import Part
from intervals.check.findings import Finding, Flaw, Shift
from intervals.check.usage import Usage
from radioblock.line.model import Dopravna
from radioblock.timetable.model import Train

ROUNDING_S = 30.0
"""Timetables come in half minutes, so a shortfall under this is no finding."""


def running_findings(usage: Usage) -> Iterator[Finding]:
    """At most one finding from each timed dopravna to the next: where most time is missing."""
    for train in usage.plan.timetable:
        yield from running_time_findings(usage, train)


def running_time_findings(usage: Usage, train: Train) -> Iterator[Finding]:
    for span in spans_between_dopravny(usage, train):
        if (
            sum(max(least_s - part.end.due_s + part.start.leaves_s, 0) for part, least_s in span)
            >= ROUNDING_S
        ):
            yield from _worst(usage, train.number, span)


def spans_between_dopravny(usage: Usage, train: Train) -> Iterator[list[tuple[Part, float]]]:
    """The parts from each timed dopravna to the next, each with the least time that it takes."""
    span: list[tuple[Part, float]] = []
    for part, points_s in usage.points_s(train):
        span.append((part, part.least_s + points_s))
        if isinstance(part.end.place, Dopravna) and not part.end.estimated:
            yield span
            span = []


def _worst(usage: Usage, train: str, spans: list[tuple[Part, float]]) -> Iterator[Finding]:
    calls = [spans[0][0].start, *(part.end for part, _ in spans)]
    required_s = [0.0, *itertools.accumulate(seconds for _, seconds in spans)]
    planned_s = [0.0, *itertools.accumulate(part.end.due_s - part.start.leaves_s for part, _ in spans)]
    timed = [index for index, call in enumerate(calls) if not call.estimated]

    def between(first: int, last: int) -> tuple[float, float]:
        return required_s[last] - required_s[first], planned_s[last] - planned_s[first]

    first, last = max(
        itertools.combinations(timed, 2), key=lambda pair: between(*pair)[0] - between(*pair)[1]
    )
    required, planned = between(first, last)
    if required - planned >= ROUNDING_S:
        start, end = calls[first], calls[last]
        later_s = math.ceil((required - planned) / ROUNDING_S) * ROUNDING_S
        section = usage.plan.line.section_into(start.place.name, end.place.name)
        shift = Shift(train, end.place, later_s, arrival=True)
        yield Finding(
            Flaw.RUNNING_TIME, section, (train,), end.due_s, required, planned, shift, since=start.place
        )
