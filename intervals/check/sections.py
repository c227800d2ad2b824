"""Findings between two trains that use one section: they overlap in it, or leave too little between them."""

from collections.abc import Iterator

from intervals.check.findings import Finding, Flaw, Shift
from intervals.check.usage import Passage, Usage, Visit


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
    required_s, planned_s, shift = min(ways, key=lambda way: way[2].later_s)
    return Finding(kind, first.section, trains, met_s, required_s, planned_s, shift)


def _following(usage: Usage, behind: Passage, ahead: Passage) -> tuple[float, float, Shift]:
    return _gap(behind.start, ahead.end, usage.intervals(ahead).following.rounded_s)


def waiting_for(usage: Usage, waiting: Visit, awaited: Visit) -> tuple[float, float, Shift]:
    """The train of `waiting` stays in its last loop, or where it starts, until the opposing one is in."""
    for mine, theirs in zip(waiting.earlier(), awaited.later(), strict=False):
        if mine.place is not theirs.place:
            break
        waiting, awaited = mine, theirs
        if mine.place.has_loop:
            break
    if awaited.came is None:
        return _gap(waiting, awaited, 0.0)
    return _gap(waiting, awaited, usage.intervals(awaited.came).ik2.rounded_s)


def _gap(leaving: Visit, arriving: Visit, required_s: float) -> tuple[float, float, Shift]:
    planned_s = leaving.to_s - arriving.from_s
    return required_s, planned_s, Shift(leaving.number, leaving.place, required_s - planned_s)


def _too_soon(usage: Usage, first: Passage, second: Passage) -> Iterator[Finding]:
    arriving, leaving = first.end, second.start
    if arriving.place is not leaving.place:
        kind, required_s = Flaw.FOLLOWING, usage.intervals(first).following.rounded_s
    elif leaving.came and not leaving.place.has_loop:
        return  # if they meet here at all, the missing loop is the finding
    elif leaving.came and leaving.order > arriving.order:
        kind, required_s = Flaw.IK1, usage.intervals(leaving.came).ik1.rounded_s
    else:
        kind, required_s = Flaw.IK2, usage.intervals(first).ik2.rounded_s
    _, planned_s, shift = _gap(leaving, arriving, required_s)
    if planned_s < required_s:
        place = first.section if kind is Flaw.FOLLOWING else leaving.place
        trains = (arriving.number, leaving.number)
        yield Finding(kind, place, trains, leaving.to_s, required_s, planned_s, shift)
