"""The line: a tree of places joined by sections.

    down ◀─                                                                   ─▶ up
       board  points  fouling point      km      fouling point  points  board
    ─────┬───────┬───────┬───────────────┼───────────────┬────────┬───────┬──────────
         │       └───────┼─────────── track 3 ───────────┼────────┘       │
  section│    throat     │            track 1            │     throat     │ section

Every section leads from the up end of one dopravna to the down end of the next, which a tree always
allows. So one coordinate, `x_m`, serves the whole line: it grows upwards, and the distance between two
points of a route is the difference of their `x_m`. Branches share values of `x_m`, so a position is a
section or a track together with `x_m`. Kilometre posts are labels for people, and may jump.
"""

import hashlib
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import msgspec

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.spec import CrossingSpec, Kind, LineSpec, Points, Polyline, Protection, ThroatSpec
from radioblock.names import fold, hint

STOPPING_MARGIN_M = 60.0
"""Ours: the room that a train needs, beyond its length, to stop on a track under GNSS supervision."""


class Direction(IntEnum):
    UP = 1
    DOWN = -1

    @cached_property
    def opposite(self) -> "Direction":
        return Direction.DOWN if self > 0 else Direction.UP


class Section(msgspec.Struct, frozen=True, tag="section", cache_hash=True):
    """The single track between the boards of two neighbouring dopravny."""

    down: str
    up: str

    def __str__(self) -> str:
        return f"{self.down}–{self.up}"

    def end(self, direction: Direction) -> str:
        return self.up if direction is Direction.UP else self.down


@dataclass(frozen=True, eq=False)
class Place:
    name: str
    kind: Kind
    km: float
    x_m: float
    lat: float
    lon: float
    code: str | None
    """The place's number in the national register, by which CZPTT knows it."""


@dataclass(frozen=True, eq=False)
class Dopravna(Place):
    """A place with tracks, where a permission can begin and end. An autonomous station is one too."""

    number: int
    """What a driver types."""
    tracks: dict[str, float]
    """Each track's usable length in metres."""
    throats: dict[Direction, ThroatSpec]
    speed_mps: float
    simultaneous_entries: bool
    platforms: frozenset[str]
    passengers_cross: bool
    throats_assumed: bool = False
    """No source gave the places and normal positions of its points."""

    def board_x(self, end: Direction) -> float:
        return self.x_m + end * self.throats[end].board_m

    def fouling_x(self, track: str, end: Direction) -> float:
        return self.x_m + end * self.tracks[track] / 2

    def fits(self, track: str, length_m: float) -> bool:
        return length_m + STOPPING_MARGIN_M <= self.tracks[track]

    @property
    def has_loop(self) -> bool:
        return len(self.tracks) > 1

    def needs_working(self, track: str | None, end: Direction, *, entering: bool) -> bool:
        """A train's crew must work the points at this end, to enter `track` or to leave it.

        Self-restoring points give way to a train that leaves, but lead every train that enters to their
        normal track.
        """
        throat = self.throats[end]
        by_hand = throat.points is Points.HAND or (throat.points is Points.SELF_RESTORING and entering)
        return by_hand and track not in (None, throat.normal)

    def leads_elsewhere(self, track: str | None, end: Direction) -> bool:
        """The points at this end are self-restoring, and would lead a train that enters past `track`."""
        restores = self.throats[end].points is Points.SELF_RESTORING
        return restores and self.needs_working(track, end, entering=True)

    def can_hold(self, length_m: float) -> bool:
        return any(self.fits(track, length_m) for track in self.tracks)

    def tracks_by_preference(
        self,
        direction: Direction,
        planned: str | None = None,
        variant: str | None = None,
        *,
        platform: bool = False,
        starting: bool = False,
    ) -> list[str]:
        """For a train running in `direction`: the planned track, its variant, the straight one, the rest.

        For one that needs a `platform`, the tracks without come last. One that is `starting` here keeps off
        the points that it would have to work, and then off the track that opposing trains are led to.
        """
        normal = self.throats[direction.opposite].normal

        def rank(track: str) -> tuple[bool, ...]:
            return (
                track != planned,
                platform and track not in self.platforms,
                track != variant,
                starting and self.needs_working(track, direction, entering=False),
                track != normal,
            )

        return sorted(self.tracks, key=rank)


@dataclass(frozen=True, slots=True)
class Stretch:
    """From one place to the next, away from the line's first place."""

    start: Place
    end: Place
    start_km: float
    section: Section

    @property
    def length_m(self) -> float:
        return abs(self.end.x_m - self.start.x_m)

    @property
    def direction(self) -> Direction:
        return Direction.UP if self.end.x_m > self.start.x_m else Direction.DOWN

    def has(self, km: float) -> bool:
        return min(self.start_km, self.end.km) <= km <= max(self.start_km, self.end.km)

    def km_at(self, x_m: float) -> float:
        share = (x_m - self.start.x_m) / (self.end.x_m - self.start.x_m)
        return self.start_km + share * (self.end.km - self.start_km)

    def x_at(self, km: float) -> float:
        share = (km - self.start_km) / (self.end.km - self.start_km)
        return self.start.x_m + share * (self.end.x_m - self.start.x_m)


def places_along(run: Sequence[Stretch]) -> list[Place]:
    return [run[0].start, *(stretch.end for stretch in run)]


@dataclass(frozen=True, slots=True)
class Span:
    """A value that holds on part of a section: a speed in m/s, or the rise per metre going up."""

    section: Section
    low_m: float
    high_m: float
    value: float


@dataclass(frozen=True, slots=True, eq=False)
class LevelCrossing:
    name: str
    km: float
    section: Section
    x_m: float
    spec: CrossingSpec
    approach_s: float
    """How long it must have warned before a train reaches it. 0 for a warning cross."""
    reach_m: float
    """Its strike-in points are no further away."""


@dataclass(frozen=True, eq=False)
class Line:
    spec: LineSpec
    drawn: tuple[Polyline, ...]
    """The course as its file draws it. Without any, it runs straight from place to place."""
    places: dict[str, Place]
    runs: tuple[tuple[Stretch, ...], ...]
    """The main line, then each branch from its junction."""
    speeds: tuple[Span, ...]
    gradients: tuple[Span, ...]
    level_crossings: tuple[LevelCrossing, ...]

    @property
    def name(self) -> str:
        return self.spec.name

    @cached_property
    def dopravny(self) -> dict[str, Dopravna]:
        return {name: place for name, place in self.places.items() if isinstance(place, Dopravna)}

    @cached_property
    def protected(self) -> dict[str, LevelCrossing]:
        """The level crossings that have a controller."""
        return {
            each.name: each for each in self.level_crossings if each.spec.protection is not Protection.CROSS
        }

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        return tuple(stretch for run in self.runs for stretch in run)

    @cached_property
    def sections(self) -> dict[Section, list[Stretch]]:
        sections = defaultdict(list)
        for stretch in self.stretches:
            sections[stretch.section].append(stretch)
        return dict(sections)

    @cached_property
    def sections_at(self) -> dict[str, list[Section]]:
        """The sections that meet each dopravna."""
        meeting = defaultdict(list)
        for section in self.sections:
            meeting[section.down].append(section)
            meeting[section.up].append(section)
        return dict(meeting)

    @cached_property
    def length_m(self) -> float:
        return sum(stretch.length_m for stretch in self.stretches)

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for two copies of a line. Messages are bound to it, so both ends use the same map."""
        facts = msgspec.structs.replace(self.spec, format=1, course=None, timetable=None)
        return hashlib.sha256(msgspec.msgpack.encode((facts, self.drawn))).digest()[:16]

    def find(self, typed: str) -> Place:
        if place := self.places.get(typed) or self._spellings.get(fold(typed)):
            return place
        unknown = tr("The line {line} has no place '{name}'.", line=self.name, name=typed)
        raise InputError(unknown + hint(typed, self.places))

    def find_protected(self, name: str) -> LevelCrossing:
        if name not in self.protected:
            unknown = tr("The line has no protected level crossing {name}.", name=name)
            raise InputError(unknown + hint(name, self.protected))
        return self.protected[name]

    def numbered(self, number: int) -> Dopravna | None:
        return next((place for place in self.dopravny.values() if place.number == number), None)

    def path(self, start: str, end: str) -> list[Place]:
        """Every place from `start` to `end`, both included. A tree has one such path."""
        outward, back = self._to_root(start), self._to_root(end)
        while len(outward) > 1 and len(back) > 1 and outward[-2] is back[-2]:
            outward.pop()
            back.pop()
        return outward + back[-2::-1]

    def way(self, start: str, end: str) -> list[Stretch]:
        """The stretches from `start` to `end`, in the order that a train meets them."""
        into = self._stretch_into
        return [
            into[there.name] if there.name in into and into[there.name].start is here else into[here.name]
            for here, there in itertools.pairwise(self.path(start, end))
        ]

    def section_into(self, start: str, end: str) -> Section:
        """The last section of the way from `start` to `end`."""
        for stretch in (self._stretch_into.get(end), self._stretch_into.get(start)):
            if stretch and {stretch.start.name, stretch.end.name} == {start, end}:
                return stretch.section
        return self.way(start, end)[-1].section

    def sections_leaving(self, name: str, end: Direction) -> list[Section]:
        """The sections that lead on from this end of a dopravna."""
        return [section for section in self.sections_at[name] if section.end(end) != name]

    def hops(self, start: str, end: str) -> list[tuple[Section, Direction]]:
        """The sections from one dopravna to another, each with the direction it is run in."""
        names = [place.name for place in self.path(start, end) if isinstance(place, Dopravna)]
        return [self.hop(here, there) for here, there in itertools.pairwise(names)]

    def hop(self, here: str, there: str) -> tuple[Section, Direction]:
        """The section between two neighbouring dopravny, and the direction from `here` to `there`."""
        if (section := Section(here, there)) in self.sections:
            return section, Direction.UP
        return Section(there, here), Direction.DOWN

    def km_at(self, section: Section, x_m: float) -> float:
        def distance_m(stretch: Stretch) -> float:
            return abs(x_m - (stretch.start.x_m + stretch.end.x_m) / 2) - stretch.length_m / 2

        return min(self.sections[section], key=distance_m).km_at(x_m)

    @cached_property
    def _spellings(self) -> dict[str, Place]:
        return {fold(name): place for name, place in self.places.items()}

    @cached_property
    def _stretch_into(self) -> dict[str, Stretch]:
        return {stretch.end.name: stretch for stretch in self.stretches}

    def _to_root(self, name: str) -> list[Place]:
        chain = [self.places[name]]
        while stretch := self._stretch_into.get(chain[-1].name):
            chain.append(stretch.start)
        return chain
