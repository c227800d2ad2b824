"""A plan as it would be after an upgrade."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from msgspec import structs

from dispatching.plan import Plan
from dispatching.practice import Reporting
from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.build import rebuilt
from radioblock.line.model import Dopravna, Line, Place
from radioblock.line.spec import Kind, PlaceSpec, Points, TrackSpec
from radioblock.timetable.model import Call, plan_train


class Work(StrEnum):
    SELF_RESTORING = "self-restoring"
    LOOP = "loop"
    """A new loop has self-restoring points."""
    RADIOBLOCK = "radioblock"


@dataclass(frozen=True, slots=True)
class Upgrade:
    work: Work
    place: str | None = None

    def __str__(self) -> str:
        if self.work is Work.RADIOBLOCK:
            return tr("A radioblock")
        if self.work is Work.LOOP:
            return tr("A loop at {name}", name=self.place)
        return tr("Self-restoring points at {name}", name=self.place)


def possible(plan: Plan) -> list[Upgrade]:
    """An upgrade for each dopravna that would gain by one, and the radioblock."""
    places = [place for place in plan.line.dopravny.values() if place.kind is Kind.DOPRAVNA]
    upgrades = [Upgrade(Work.SELF_RESTORING, place.name) for place in places if _has_hand_points(place)]
    upgrades += [Upgrade(Work.LOOP, place.name) for place in places if not place.has_loop]
    return upgrades + [Upgrade(Work.RADIOBLOCK)] * plan.practice.by_voice


def upgraded(plan: Plan, upgrades: Sequence[Upgrade]) -> Plan:
    """The timetable keeps its times. Where the points are new, trains take the tracks that those lead to."""
    line, practice = plan.line, plan.practice
    for upgrade in dict.fromkeys(upgrades):
        if upgrade.place is None:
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
        plan_train(line, train.number, list(map(moved, train.calls)), train.vehicle, train.stated_kind)
        for train in plan.timetable
    )
    return Plan(line, tuple(trains), practice)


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
