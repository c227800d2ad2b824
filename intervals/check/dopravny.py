"""Findings inside a dopravna: entries too close together, and tracks that are too few or too short."""

from collections.abc import Iterator
from operator import attrgetter

from d3_rules.track_plan import TRACK_CLEAR_S
from intervals.check.findings import Finding, Flaw, Shift, Working
from intervals.check.sections import Gap, waiting_for
from intervals.check.usage import Usage, Visit
from radioblock.line.model import STOPPING_MARGIN_M


def dopravna_findings(usage: Usage) -> Iterator[Finding]:
    for first, second in usage.entering_second:
        yield from _entry(usage, first, second)
    for visits in usage.visits.values():
        there: list[Visit] = []
        for visit in visits:
            there = [other for other in there if visit.from_s < other.to_s + TRACK_CLEAR_S]
            others = [other for other in there if not _one_unit(other, visit)]
            yield from _length(visit, others)
            yield from _room(usage, visit, others)
            there.append(visit)


def _entry(usage: Usage, first: Visit, second: Visit) -> Iterator[Finding]:
    assert second.came
    end, intervals = second.came.entry_end, usage.intervals(second.came)
    thrown = second.place.needs_working(second.takes, end, entering=True)
    working = Working(intervals, "ipv_thrown" if thrown else "ipv")
    required_s = working.interval.rounded_s
    planned_s = second.from_s - first.from_s
    if planned_s < required_s:
        shift = Shift(second.number, second.place, required_s - planned_s, arrival=True)
        trains = (first.number, second.number)
        yield Finding(
            Flaw.IPV, second.place, trains, second.from_s, required_s, planned_s, shift, working=working
        )


def _one_unit(first: Visit, second: Visit) -> bool:
    """One train ends and the other begins, so they may be the same unit."""
    return first.goes is None and second.came is None and first.to_s <= second.from_s


def _room(usage: Usage, visit: Visit, others: list[Visit]) -> Iterator[Finding]:
    place, track = visit.place, visit.call.track
    same_track = [other for other in others if track and other.call.track == track]
    in_the_way = same_track or (others if len(others) >= len(place.tracks) else [])
    if not in_the_way:
        return
    leaving = attrgetter("to_s")
    other = max(same_track, key=leaving) if same_track else min(others, key=leaving)
    trains = (other.number, visit.number)
    free = _free_track(visit, others)
    if _opposed(other, visit):
        # It cannot just come later, since the other one leaves by its way in. One must wait further back.
        pairs = [(visit, other), *[(other, visit)] * _opposed(visit, other)]
        ways = (_held_before(usage, *pair) for pair in pairs)
        gap = min(ways, key=lambda way: way.shift.later_s)
        shift = gap.shift
        if not place.has_loop:
            yield gap.finding(Flaw.NO_LOOP, place, trains, visit.from_s)
            return
    else:
        arrives = visit.came is not None or visit.call.arrival_s is not None
        shift = Shift(visit.number, place, other.to_s + TRACK_CLEAR_S - visit.from_s, arrives)
    planned_s = visit.from_s - other.to_s
    yield Finding(Flaw.TRACK_TWICE, place, trains, visit.from_s, TRACK_CLEAR_S, planned_s, shift, free)


def _opposed(first: Visit, second: Visit) -> bool:
    """The first goes on by the way that the second comes."""
    return bool(first.goes and second.came and first.goes.section == second.came.section)


def _held_before(usage: Usage, visit: Visit, other: Visit) -> Gap:
    assert visit.came and other.goes
    return waiting_for(usage, visit.came.start, other.goes.end)


def _length(visit: Visit, others: list[Visit]) -> Iterator[Finding]:
    """A train that only runs through may be longer than the track."""
    place, length_m = visit.place, visit.train.vehicle.length_m
    fits = place.fits(visit.track, length_m) if visit.track else place.can_hold(length_m)
    if not fits and (visit.call.stops or not (visit.came and visit.goes)):
        usable_m = place.tracks[visit.track] if visit.track else max(place.tracks.values())
        free, needs_m = _free_track(visit, others), (length_m + STOPPING_MARGIN_M, usable_m)
        yield Finding(
            Flaw.TOO_LONG, place, (visit.number,), visit.from_s, other_track=free, lengths_m=needs_m
        )


def _free_track(visit: Visit, others: list[Visit]) -> tuple[str, str] | None:
    place, taken = visit.place, {other.call.track for other in others}
    free = (
        name for name in place.tracks if name not in taken and place.fits(name, visit.train.vehicle.length_m)
    )
    track = next(free, None) if len(others) < len(place.tracks) else None
    return (visit.number, track) if track else None
