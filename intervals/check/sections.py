"""Findings between two trains that use one section: they overlap in it, or leave too little between them."""

from collections.abc import Iterator
from typing import NamedTuple

from intervals.check.findings import Finding, Flaw, Shift, Working
from intervals.check.usage import Passage, Usage, Visit
from radioblock.line.model import Place, Section


class Gap(NamedTuple):
    """From one train's arrival to another's departure, and the shift that would make it enough."""

    required_s: float
    planned_s: float
    shift: Shift
    working: Working | None

    def finding(self, kind: Flaw, place: Place | Section, trains: tuple[str, ...], time_s: float) -> Finding:
        return Finding(
            kind, place, trains, time_s, self.required_s, self.planned_s, self.shift, working=self.working
        )


def section_findings(usage: Usage) -> Iterator[Finding]:
    for passages in usage.passages.values():
        inside: list[Passage] = []
        last_out: Passage | None = None
        for passage in passages:
            for gone in [each for each in inside if each.to_s <= passage.from_s]:
                inside.remove(gone)
                last_out = max(last_out or gone, gone, key=lambda each: each.to_s)
            yield from (_overlap(usage, other, passage) for other in inside)
            if last_out and last_out.end.train is not passage.start.train:
                yield from _too_soon(usage, last_out, passage)
            inside.append(passage)


def _overlap(usage: Usage, first: Passage, second: Passage) -> Finding:
    trains = (first.start.number, second.start.number)
    if first.start.place is not second.start.place:
        # Where the two lines of the graph meet.
        first_s, second_s = first.to_s - first.from_s, second.to_s - second.from_s
        met_s = second.from_s + (first.to_s - second.from_s) * second_s / (first_s + second_s)
        ways = (waiting_for(usage, second.start, first.end), waiting_for(usage, first.start, second.end))
        kind = Flaw.OPEN_LINE
    else:
        met_s, ways = second.from_s, (_following(usage, second, first), _following(usage, first, second))
        kind = Flaw.SECTION
    return min(ways, key=lambda way: way.shift.later_s).finding(kind, first.section, trains, met_s)


def _following(usage: Usage, behind: Passage, ahead: Passage) -> Gap:
    return _gap(behind.start, ahead.end, Working(usage.intervals(ahead), "following"))


def waiting_for(usage: Usage, waiting: Visit, awaited: Visit) -> Gap:
    """The train of `waiting` stays in its last loop, or where it starts, until the opposing one is in."""
    for mine, theirs in zip(waiting.earlier(), awaited.later(), strict=False):
        if mine.place is not theirs.place:
            break
        waiting, awaited = mine, theirs
        if mine.place.has_loop:
            break
    return _gap(waiting, awaited, Working(usage.intervals(awaited.came), "ik2") if awaited.came else None)


def _gap(leaving: Visit, arriving: Visit, working: Working | None) -> Gap:
    required_s, planned_s = working.interval.rounded_s if working else 0.0, leaving.to_s - arriving.from_s
    return Gap(required_s, planned_s, Shift(leaving.number, leaving.place, required_s - planned_s), working)


def interval_between(
    usage: Usage, first: Passage, second: Passage, later_s: float = 0
) -> tuple[Flaw, Working]:
    """From one train's leaving a section to another's entering it, were that planned `later_s` later."""
    arriving, leaving = first.end, second.start
    comes_second = (leaving.from_s + later_s, leaving.to_s + later_s, leaving.number) > arriving.order
    if arriving.place is not leaving.place:
        kind, entry = Flaw.FOLLOWING, first
    elif leaving.came and leaving.place.has_loop and comes_second:
        kind, entry = Flaw.IK1, leaving.came
    else:
        kind, entry = Flaw.IK2, first
    return kind, Working(usage.intervals(entry), kind)


def _too_soon(usage: Usage, first: Passage, second: Passage) -> Iterator[Finding]:
    arriving, leaving = first.end, second.start
    if arriving.place is leaving.place and leaving.came and not leaving.place.has_loop:
        return  # if they meet here at all, the missing loop is the finding
    kind, working = interval_between(usage, first, second)
    if leaving.to_s - arriving.from_s < working.interval.rounded_s:
        gap, place = (
            _gap(leaving, arriving, working),
            first.section if kind is Flaw.FOLLOWING else leaving.place,
        )
        yield gap.finding(kind, place, (arriving.number, leaving.number), leaving.to_s)
