"""The units on the line, together with who must wait for whom around what cannot move or be passed.

Each `Aim` is something that should stay possible, such as that the assisting train reaches the failed one.
It becomes waits in the lookahead's state, so one proof shows that all aims can be met and every unit finish.
"""

import itertools
from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from centre.core.centre import Centre
from centre.routing.roster import OFF_THE_TRACKS, Roster
from d3_rules.crossings import places_of
from d3_rules.entries import ExpectCoupling, ExpectSplitting, Joining
from dispatching.deadlock_guard import FINISHED, Awaits, State, Unit
from radioblock.line.model import Section
from radioblock.movement.permission import Permission, Resource, Throat, Track
from radioblock.movement.vehicles import RAILCAR


class LeavesFirst(NamedTuple):
    """Of two trains on one track, `train` stands at the end that `other` is to leave by."""

    train: str
    other: str


class Finishes(NamedTuple):
    """A train on the line that needs nothing blocked is not shut in by those that do."""

    train: str


class GetsThrough(NamedTuple):
    """A train that is yet to log in and take this way is not shut out by those that wait for a blockage."""

    way: tuple[str, ...]
    length_m: float


Aim = LeavesFirst | Joining | Finishes | GetsThrough


class Scene:
    def __init__(
        self,
        centre: Centre,
        roster: Roster,
        permissions: Mapping[str, Permission],
        unusable: Set[Section | Track],
    ) -> None:
        self._centre, self._line, self._roster, self._permissions = centre, centre.line, roster, permissions
        self._immobile = [held for held in permissions.values() if held.stop or held.failed]
        held_for_good = (
            each for held in self._immobile for each in held.route if not isinstance(each, Throat)
        )
        self._blocked = {*unusable, *held_for_good}
        self.units = roster.units(held for held in permissions.values() if not self._is_fetched(held))
        self.before_full_dopravny = [
            name for name, unit in self.units.items() if unit.place == OFF_THE_TRACKS
        ]

    def aims(self) -> Iterator[Aim]:
        """All that should stay possible, the most important first."""
        yield from self._shared_tracks()
        joinings = self._centre.daybook.joinings.values()
        assisted = [each for each in joinings if self._assists(each)]
        yield from assisted
        yield from (each for each in joinings if each not in assisted)
        # An assisting train ends the blockage, so no other train is given a claim that could hold it back.
        if self._blocked and not assisted:
            mobile = self.units.keys() - {held.train for held in self._immobile}
            yield from (
                Finishes(name) for name in sorted(mobile) if self._barred_at(self.units[name]) is None
            )
            yield from dict.fromkeys([*self._ways_for_help(), *self._ways_of_trains_to_come()])

    def state(self, aims: list[Aim]) -> State:
        """The lookahead's state under these aims. An aim that no longer applies changes nothing."""
        if not (aims or self.before_full_dopravny):
            return frozenset(self.units.values())
        units = dict(self.units)
        ends_blockage = [awaited for aim in aims if (awaited := self._add(aim, units))]
        for name in self.before_full_dopravny:
            section, entered = self._permissions[name].end, len(units[name].ahead) - 1
            for other in units.keys() - {name}:
                _wait(units, other, self._left_before(units[other], section), name, entered)
        immobile = {held.train for held in self._immobile}
        standing = {Track(unit.place, unit.track) for unit in units.values()}
        for track in self._blocked - standing if ends_blockage else ():
            if isinstance(track, Track):
                units[repr(track)] = Unit(track.place, track.name, 0.0, ())
                immobile.add(repr(track))
        for name in units.keys() - {other for other, _ in ends_blockage}:
            at = len(units[name].ahead) if name in immobile else self._barred_at(units[name])
            for other, other_left in ends_blockage:
                _wait(units, name, at, other, other_left)
        return frozenset(unit._replace(name=name) for name, unit in units.items())

    def _add(self, aim: Aim, units: dict[str, Unit]) -> tuple[str, int] | None:
        """Gives the unit that must get so far before the blockage counts as ended, if there is one."""
        match aim:
            case Finishes():
                return aim.train, FINISHED
            case GetsThrough():
                units[repr(aim)] = Unit(OFF_THE_TRACKS, repr(aim), aim.length_m, aim.way, passes=aim.way)
                return repr(aim), FINISHED
            case LeavesFirst() if {aim.train, aim.other} <= units.keys():
                first, second = units[aim.train], units[aim.other]
                if first[:2] == second[:2]:
                    _wait(units, aim.other, len(second.ahead), aim.train, len(first.ahead) - 1)
            case ExpectCoupling() if self._assists(aim):
                return self._add_assistance(aim, units)
            case ExpectCoupling():
                self._add_coupling(aim, units)
            case ExpectSplitting():
                self._add_splitting(aim, units)
        return None

    def _add_assistance(self, aim: ExpectCoupling, units: dict[str, Unit]) -> tuple[str, int] | None:
        """The assisting train goes through where the failed one stands, and takes it along."""
        helper, stands_on = self._unit_of(aim.train, units), self._permissions[aim.other].end
        if helper is None:
            return None
        unit = units[helper]
        if (at := self._left_before(unit, stands_on)) is None and unit.place != OFF_THE_TRACKS:
            ends = (stands_on.down, stands_on.up) if isinstance(stands_on, Section) else (stands_on.place,)
            way = max((self._way(unit.place, end) for end in ends), key=len)
            units[helper], at = unit._replace(ahead=way[1:]), 1
        return None if at is None else (helper, at - 1)

    def _add_coupling(self, aim: ExpectCoupling, units: dict[str, Unit]) -> None:
        """The one comes only as far as the dopravna before, since it needs no track of its own."""
        if not {aim.train, aim.other} <= self._roster.trains.keys():
            return
        own = places_of(self._roster.trains[aim.train])
        guest, (host, at) = self._unit_of(aim.train, units), self._calling_at(aim.other, own[-1], units)
        beyond = len(self._roster.plans[aim.train]) - len(own)
        if guest and host and guest != host and len(units[guest].ahead) > beyond:
            units[guest] = units[guest]._replace(ahead=units[guest].ahead[: -beyond - 1])
            _wait(units, guest, 0, host, at)
            _wait(units, host, at, guest, FINISHED)

    def _add_splitting(self, aim: ExpectSplitting, units: dict[str, Unit]) -> None:
        """The track counts as taken until the part has left it."""
        if not self._roster.is_to_come(aim.train):
            return
        place, *ahead = self._roster.plans[aim.train]
        host, at = self._calling_at(aim.other, place, units)
        if host:
            units[aim.train] = Unit(place, "", self._roster.trains[aim.train].vehicle.length_m, tuple(ahead))
            _wait(units, aim.train, len(ahead), host, at)
            _wait(units, host, at, aim.train, len(ahead) - 1)

    def _calling_at(self, train: str, place: str, units: dict[str, Unit]) -> tuple[str | None, int]:
        """The unit that works `train`, unless it is past `place`, and how many dopravny it has left there."""
        plan = self._roster.plans.get(train, ())
        if place not in plan or (name := self._unit_of(train, units)) is None:
            return None, 0
        left = len(plan) - 1 - plan.index(place)
        return (name if len(units[name].ahead) >= left else None), left

    def _unit_of(self, train: str, units: dict[str, Unit]) -> str | None:
        """The number that the train's unit has now. A unit that is yet to log in is added to `units`."""
        roster = self._roster
        numbers = (*roster.earlier.get(train, ()), train)
        if name := next((each for each in reversed(numbers) if each in units), None):
            return name if name == train or roster.is_to_come(train) else None
        if not roster.is_to_come(train):
            return None
        name = next(filter(roster.is_to_come, numbers))
        way = tuple(place for place, _ in itertools.groupby(roster.plans[name]))
        units[name] = Unit(OFF_THE_TRACKS, name, roster.trains[name].vehicle.length_m, way)
        if brings := roster.brought_by.get(name):
            bringing = self._unit_of(brings, units)
            _wait(units, name, len(way) if bringing else None, bringing or "", FINISHED)
        return name

    def _assists(self, joining: Joining) -> bool:
        """`joining` names a train that has yet to reach a failed one."""
        failed, helper = self._permissions.get(joining.other), self._permissions.get(joining.train)
        if not (isinstance(joining, ExpectCoupling) and failed and failed.failed):
            return False
        return helper.end != failed.end if helper else self._roster.is_to_come(joining.train)

    def _is_fetched(self, held: Permission) -> bool:
        """A failed train that another comes for needs no way of its own."""
        return held.failed and (
            any(other.end == held.end and not other.failed for other in self._permissions.values())
            or any(
                each.other == held.train and self._assists(each)
                for each in self._centre.daybook.joinings.values()
            )
        )

    def _shared_tracks(self) -> Iterator[LeavesFirst]:
        sharing = [held for held in self._permissions.values() if held.way_out and held.train in self.units]
        for held, other in itertools.permutations(sharing, 2):
            unit = self.units[other.train]
            shares = held.end == other.end and isinstance(held.end, Track) and unit.ahead
            if shares and self._line.hop(unit.place, unit.ahead[0])[1] is held.way_out:
                yield LeavesFirst(held.train, other.train)

    def _ways_for_help(self) -> Iterator[GetsThrough]:
        """The ways from each end of the line to a failed train, until its assisting train is named."""
        ends = [name for name, sections in self._line.sections_at.items() if len(sections) == 1]
        for held, end in itertools.product(self._immobile, ends):
            if held.failed and not self._is_fetched(held):
                both = (held.end.down, held.end.up) if isinstance(held.end, Section) else (held.end_place,)
                way = min((self._way(end, each) for each in both), key=len)
                left = self._barred_at(Unit(OFF_THE_TRACKS, "", RAILCAR.length_m, way)) or 0
                yield GetsThrough(way[: len(way) - left], RAILCAR.length_m)

    def _ways_of_trains_to_come(self) -> Iterator[GetsThrough]:
        for train in self._roster.trains.values():
            aim = GetsThrough(tuple(places_of(train)), train.vehicle.length_m)
            unit = Unit(OFF_THE_TRACKS, "", aim.length_m, aim.way)
            if self._roster.is_to_come(train.number) and self._barred_at(unit) is None:
                yield aim

    def _barred_at(self, unit: Unit) -> int | None:
        """How many dopravny it has left at the last one before something blocked. None if nothing is."""
        for left, section, tracks in self._hops(unit):
            if section in self._blocked or self._blocked.issuperset(tracks):
                return left
        return None

    def _left_before(self, unit: Unit, resource: Resource) -> int | None:
        """How many dopravny it has left at the last one before it comes to `resource`, if it does."""
        hops = self._hops(unit)
        return next((left for left, section, tracks in hops if resource in (section, *tracks)), None)

    def _hops(self, unit: Unit) -> Iterator[tuple[int, Section, list[Track]]]:
        """Each hop ahead: how many dopravny are left before it, its section, and the tracks at its end."""
        for index, (here, there) in enumerate(itertools.pairwise((unit.place, *unit.ahead))):
            tracks = [Track(there, each) for each in self._line.dopravny[there].tracks]
            yield len(unit.ahead) - index, self._line.hop(here, there)[0], tracks

    def _way(self, start: str, end: str) -> tuple[str, ...]:
        return (start, *(section.end(direction) for section, direction in self._line.hops(start, end)))


def _wait(units: dict[str, Unit], name: str, left: int | None, other: str, other_left: int) -> None:
    if left is not None:
        units[name] = units[name]._replace(awaits=(*units[name].awaits, Awaits(left, other, other_left)))
