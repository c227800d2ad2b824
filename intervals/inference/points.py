"""The kind of a dopravna's points, and how they lie, from the tracks that trains take and from its crossings.

self-restoring   trains that meet nobody still keep to a track for each direction,
                 or two arrive sooner after each other than any crew could walk to the points
hand             neither is so, and such trains use one track in both directions
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from dispatching.plan import Plan
from dispatching.times.sums import Entry, Intervals
from intervals.check.usage import Usage, Visit
from radioblock.exchange.importing.layouts import throats_of, with_throats
from radioblock.line.build import rebuilt
from radioblock.line.model import Direction, Line
from radioblock.line.sources import is_open, with_source
from radioblock.line.spec import Kind, PlaceSpec, Points, Source

_SHORTEST_LOOP = Entry(walk_m=60, approach_m=110, speed_kmh=40)
"""Ours: at hand points, no crossing is quicker than in this."""
_Tracks = dict[Direction, Counter[str]]
"""For each end, how many trains enter each track from there."""


@dataclass
class _Evidence:
    alone: _Tracks = field(default_factory=lambda: defaultdict(Counter))
    crossing: _Tracks = field(default_factory=lambda: defaultdict(Counter))
    starting: Counter[str] = field(default_factory=Counter)
    enter_together: bool = False


def with_inferred_points(line: Line, days: Sequence[Plan]) -> Line:
    evidence: dict[str, _Evidence] = defaultdict(_Evidence)
    for day in days:
        usage, least_s = Usage(day), Intervals(_SHORTEST_LOOP, day.practice).ipv.seconds
        for first, second in usage.entering_second:
            evidence[first.place.name].enter_together |= second.from_s - first.from_s < least_s
        crosses = {visit for pair in usage.entering_second for visit in pair}
        for visit in (each for there in usage.visits.values() for each in there):
            _count(evidence[visit.place.name], visit, crosses=visit in crosses)
    places = (
        _inferred(each, evidence[each.name]) if each.kind is Kind.DOPRAVNA and len(each.tracks) > 1 else each
        for each in line.spec.place
    )
    return rebuilt(line, place=tuple(places))


def _count(evidence: _Evidence, visit: Visit, *, crosses: bool) -> None:
    if (track := visit.track) is None:
        return
    if visit.came:
        (evidence.crossing if crosses else evidence.alone)[visit.came.entry_end][track] += 1
    elif visit.call.arrival_s is not None:  # it comes from beyond the line
        evidence.alone[visit.train.first_direction.opposite][track] += 1
    else:
        evidence.starting[track] += 1


def _inferred(place: PlaceSpec, evidence: _Evidence) -> PlaceSpec:
    if is_open(place, "points") and (points := _kind_shown(evidence)):
        place = with_throats(place, {end: {"points": points} for end in Direction})
        place = replace(place, simultaneous_entries=points is Points.SELF_RESTORING)
        place = with_source(place, Source.INFERRED, "points", "simultaneous_entries")
    elif evidence.enter_together and is_open(place, "simultaneous_entries"):
        place = with_source(
            replace(place, simultaneous_entries=True), Source.INFERRED, "simultaneous_entries"
        )
    if not is_open(place, "throats"):
        return place
    return with_throats(
        place, {end: {"normal": name} for end, name in _normal_tracks(place, evidence).items()}
    )


def _kind_shown(evidence: _Evidence) -> Points | None:
    down, up = (_commonest(evidence.alone[end]) for end in (Direction.DOWN, Direction.UP))
    if evidence.enter_together or (down and up and down != up):
        return Points.SELF_RESTORING
    return Points.HAND if down and up else None


def _normal_tracks(place: PlaceSpec, evidence: _Evidence) -> dict[Direction, str]:
    throats = throats_of(place)
    if any(throat.points is not Points.SELF_RESTORING for throat in throats.values()):
        usual = _commonest(sum(evidence.alone.values(), evidence.starting))
        return dict.fromkeys(Direction, usual) if usual else {}
    # Each direction has a track of its own, so the pair is chosen that most trains agree with.
    entries = {end: evidence.alone[end] + evidence.crossing[end] for end in Direction}
    names, present = [each.name for each in place.tracks], (throat.normal for throat in throats.values())
    pairs = [tuple(present), *((down, up) for down in names for up in names)]
    down, up = max(
        (pair for pair in pairs if pair[0] != pair[1]),
        key=lambda pair: entries[Direction.DOWN][pair[0]] + entries[Direction.UP][pair[1]],
    )
    return {Direction.DOWN: down, Direction.UP: up}


def _commonest(tracks: Counter[str]) -> str | None:
    return min(tracks, key=lambda name: (-tracks[name], name), default=None)
