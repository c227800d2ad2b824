"""A plan's tracks, throats and sections as numbers, which the forecast indexes lists by."""

import itertools
from collections.abc import Hashable

from d3_rules.crossings import planned_crossings
from dispatching.plan import Plan
from dispatching.times.running_times import Part
from radioblock.line.model import Direction, Dopravna, Place, Section
from radioblock.movement.permission import Throat, Track
from radioblock.timetable.model import Call, Train


class Numbering:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.resources: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}
        for place in plan.line.dopravny.values():
            for resource in (place, *(Throat(place.name, end) for end in Direction)):
                self.number(resource)
        self.tracks_at = {
            place: [self.number(Track(place.name, name)) for name in place.tracks]
            for place in plan.line.dopravny.values()
        }
        self.platforms_at = {
            place: {each for each in tracks if self.track_name(each) in place.platforms}
            for place, tracks in self.tracks_at.items()
        }
        self._sections: dict[tuple[Place, Place], list[Section]] = {}
        self._worked_by_hand = {
            (place, end, entering): {
                each for each in tracks if place.needs_working(self.track_name(each), end, entering=entering)
            }
            for place, tracks in self.tracks_at.items()
            for end, entering in itertools.product(Direction, (False, True))
        }
        for section in plan.line.sections:
            self.number(section)
        self.crossings = planned_crossings(plan.timetable)
        self.second_at = {(each.second, each.place) for each in self.crossings}
        self.nowhere = self.number(None)
        """Stands in for the track of a train that has left it."""

    def number(self, resource: Hashable) -> int:
        if resource not in self._numbers:
            self._numbers[resource] = len(self.resources)
            self.resources.append(resource)
        return self._numbers[resource]

    def track_name(self, number: int) -> str:
        track = self.resources[number]
        return track.name if isinstance(track, Track) else ""

    def sections(self, parts: list[Part]) -> list[Section]:
        """Those that the parts lead through, in order."""
        sections = []
        for part in parts:
            start, end = ends = part.start.place, part.end.place
            if ends not in self._sections:
                self._sections[ends] = [each.section for each in self.plan.line.way(start.name, end.name)]
            sections += self._sections[ends]
        return list(dict.fromkeys(sections))

    def throat(self, place: Dopravna, end: Direction) -> list[int]:
        """The throat, if two sections share it. Otherwise whoever has the section has the throat."""
        shared = len(self.plan.line.sections_leaving(place.name, end)) > 1
        return [self.number(Throat(place.name, end))] if shared else []

    def tracks(self, train: Train, call: Call, direction: Direction, length_m: float) -> list[int]:
        place, names = call.place, self.plan.track_plan.tracks(train, call, direction)
        assert isinstance(place, Dopravna)
        return [
            self.number(Track(place.name, name))
            for name in names
            if not length_m or place.fits(name, length_m)
        ]

    def when_late(self, train: Train, place: Dopravna, tracks: list[int], thrown: set[int]) -> list[int]:
        """The tracks in the order for a late train, which keeps off points that it must work."""
        if not tracks or tracks[0] not in thrown:
            return tracks
        usable = self.platforms_at[place] if train.has_passengers else tracks
        return sorted(tracks, key=lambda track: track in thrown or track not in usable)

    def worked_by_hand(self, place: Dopravna, end: Direction, *, entering: bool) -> set[int]:
        """The tracks for which a crew must work the points at this end."""
        return self._worked_by_hand[place, end, entering]
