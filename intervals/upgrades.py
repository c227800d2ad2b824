"""A plan as it would be after an upgrade."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from msgspec import structs

from dispatching.plan import Plan
from dispatching.practice import Reporting
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.build import rebuilt
from radioblock.line.model import Direction, Dopravna, Line, Place
from radioblock.line.spec import MAX_SPEED_KMH, Kind, PlaceSpec, Points, TrackSpec
from radioblock.timetable.model import Call, plan_train


class Work(StrEnum):
    SELF_RESTORING = "self-restoring"
    LOOP = "loop"
    """A new loop has self-restoring points."""
    RADIOBLOCK = "radioblock"
    SPEED = "speed"
    """Every limit on the open line is raised."""


FASTER_KMH = (10.0, 20.0)
_EFFORT = {Work.SELF_RESTORING: 1.0, Work.RADIOBLOCK: 3.0, Work.LOOP: 5.0}
_EFFORT_FOR_10_KMH_ON_A_KM = 0.5
"""Ours, and no prices: they only put the works in an order."""


@dataclass(frozen=True, slots=True)
class Upgrade:
    work: Work
    place: str | None = None
    by_kmh: float = 0.0

    def replaces(self, other: "Upgrade") -> bool:
        return (self.work, self.place) == (other.work, other.place)

    def __str__(self) -> str:
        if self.work is Work.RADIOBLOCK:
            return tr("A radioblock")
        if self.work is Work.SPEED:
            return tr("Speeds higher by {kmh:g} km/h", kmh=self.by_kmh)
        if self.work is Work.LOOP:
            return tr("A loop at {name}", name=self.place)
        return tr("Self-restoring points at {name}", name=self.place)


def possible(plan: Plan) -> list[Upgrade]:
    """One for each place that could gain, then the radioblock and the higher speeds."""
    line = plan.line
    places = [place for place in line.places.values() if place.kind is not Kind.STATION]
    upgrades = [Upgrade(Work.SELF_RESTORING, place.name) for place in places if _has_hand_points(place)]
    upgrades += [Upgrade(Work.LOOP, place.name) for place in places if _has_room_for_a_loop(line, place)]
    upgrades += [Upgrade(Work.RADIOBLOCK)] * plan.practice.by_voice
    return upgrades + [
        Upgrade(Work.SPEED, by_kmh=each) for each in FASTER_KMH if line.spec.speed_kmh + each <= MAX_SPEED_KMH
    ]


def effort(line: Line, upgrades: Iterable[Upgrade]) -> float:
    length_km = line.length_m / 1000
    return sum(
        _EFFORT.get(each.work, _EFFORT_FOR_10_KMH_ON_A_KM * length_km * each.by_kmh / 10) for each in upgrades
    )


def upgraded(plan: Plan, upgrades: Sequence[Upgrade]) -> Plan:
    """The timetable keeps its times. Where the points are new, trains take the tracks that those lead to."""
    line, practice = plan.line, plan.practice
    for upgrade in dict.fromkeys(upgrades):
        if upgrade.work is Work.SPEED:
            line = _faster(line, upgrade.by_kmh)
        elif upgrade.place is None:
            if not practice.by_voice:
                raise InputError(tr("The line is taken to have a radioblock already. Start from --level d3."))
            practice = replace(practice, reporting=Reporting.TERMINAL)
        else:
            line = _rebuilt(line, line.places[upgrade.place], upgrade.work)
    changed = {upgrade.place for upgrade in upgrades}

    def moved(call: Call) -> Call:
        call = replace(call, place=line.places[call.place.name])
        return replace(call, track=None, variant=None) if call.place.name in changed else call

    trains = (
        replace(train, calls=plan_train(line, train.number, list(map(moved, train.calls))).calls)
        for train in plan.timetable
    )
    return Plan(line, tuple(trains), practice)


def with_hand_points(line: Line, name: str) -> Line:
    """The other way round. Both throats then lead to one track."""
    place = line.places[name]
    if not (isinstance(place, Dopravna) and place.has_loop and place.kind is Kind.DOPRAVNA):
        raise InputError(tr("{name} has no points that a crew could work.", name=name))
    normal = place.throats[Direction.DOWN].normal
    down, up = (
        structs.replace(place.throats[end], points=Points.HAND, normal=normal)
        for end in (Direction.DOWN, Direction.UP)
    )
    entries = (
        structs.replace(each, down=down, up=up, simultaneous_entries=False) if each.name == name else each
        for each in line.spec.place
    )
    return rebuilt(line, place=tuple(entries))


def _faster(line: Line, by_kmh: float) -> Line:
    spec = line.spec
    if spec.speed_kmh + by_kmh > MAX_SPEED_KMH:
        raise InputError(tr("The line's speed would be over {kmh:g} km/h.", kmh=MAX_SPEED_KMH))
    speeds = tuple(structs.replace(each, kmh=each.kmh + by_kmh) for each in spec.speeds)
    return rebuilt(line, speed_kmh=spec.speed_kmh + by_kmh, speeds=speeds)


def _has_room_for_a_loop(line: Line, place: Place) -> bool:
    try:
        _rebuilt(line, place, Work.LOOP)
    except InputError:
        return False
    return True


def _has_hand_points(place: Place) -> bool:
    return isinstance(place, Dopravna) and any(each.points is Points.HAND for each in place.throats.values())


def _rebuilt(line: Line, place: Place, work: Work) -> Line:
    has_loop = isinstance(place, Dopravna) and place.has_loop
    if work is Work.LOOP and has_loop:
        raise InputError(tr("{name} has a loop already.", name=place.name))
    if work is Work.SELF_RESTORING and not (has_loop and _has_hand_points(place)):
        raise InputError(tr("{name} has no hand points to replace.", name=place.name))
    entries = (_with_loop(line, each) if each.name == place.name else each for each in line.spec.place)
    return rebuilt(line, place=tuple(entries))


def _with_loop(line: Line, entry: PlaceSpec) -> PlaceSpec:
    if not (entry.down and entry.up):
        x_m = line.places[entry.name].x_m
        section = next(each.section for each in line.stretches if each.end.name == entry.name)
        room_m = min(abs(line.places[name].x_m - x_m) for name in (section.down, section.up))
        number = max(place.number for place in line.dopravny.values()) + 1
        dopravna = structs.replace(entry, kind=Kind.DOPRAVNA)
        return with_assumed_layout(dopravna, number, room_m, (), Points.SELF_RESTORING)
    tracks = entry.tracks
    if len(tracks) == 1:
        tracks += (TrackSpec(name="2" if tracks[0].name != "2" else "1", length_m=tracks[0].length_m),)
    other = next(track.name for track in tracks if track.name != entry.down.normal)
    return structs.replace(
        entry,
        tracks=tracks,
        simultaneous_entries=True,
        down=structs.replace(entry.down, points=Points.SELF_RESTORING),
        up=structs.replace(entry.up, points=Points.SELF_RESTORING, normal=other),
    )
