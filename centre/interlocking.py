"""The kernel: it alone decides who holds which section, throat and track.

`decide` answers an order with the change that it would make, or with every obstacle, and alters
nothing. `apply` carries out a change. The journal is written between the two, and a restart applies
the journalled changes without deciding them again, so an old journal opens under newer rules.

There is no clock here. Time never frees a resource.
"""

from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from centre import orders
from centre.orders import Change, Order
from radioblock import refusals
from radioblock.line.model import Direction, Line, Section
from radioblock.line.spec import Kind
from radioblock.permission import Permission, Resource, TakingBack, Throat, Track
from radioblock.refusals import Refusal

_Outcome = Permission | None | list[Refusal]


class Interlocking:
    def __init__(self, line: Line) -> None:
        self.line = line
        self._permissions: dict[str, Permission] = {}
        self._holders: dict[Resource, str] = {}
        self._accepted: set[tuple[str, str]] = set()
        self._serial = 0

    @property
    def permissions(self) -> Mapping[str, Permission]:
        return self._permissions

    def decide(self, order: Order) -> Change | list[Refusal]:
        held = self._permissions.get(order.train)
        outcome: _Outcome
        if isinstance(order, orders.LogIn):
            outcome = self._log_in(order)
        elif held is None:
            outcome = [refusals.NotLoggedIn(order.train)]
        else:
            outcome = self._amend(order, replace(held, serial=self._serial + 1))
        return outcome if isinstance(outcome, list) else Change(order, outcome)

    def apply(self, change: Change) -> None:
        train, after = change.order.train, change.permission
        route = after.route if after else ()
        if any(self._holders.get(resource, train) != train for resource in route):
            raise ValueError(f"{change} was not decided in this state")
        if before := self._permissions.pop(train, None):
            for resource in before.route:
                del self._holders[resource]
        if isinstance(change.order, orders.Accept):
            self._accepted.add((train, change.order.station))
        if after:
            self._permissions[after.train] = after
            self._holders.update(dict.fromkeys(route, after.train))
            self._serial = after.serial
        if isinstance(change.order, orders.Grant):
            self._accepted -= {(train, entry.place) for entry in change.order.entries if entry.track}
        if train not in self._permissions:
            self._accepted = {(number, station) for number, station in self._accepted if number != train}

    def _amend(self, order: Order, held: Permission) -> _Outcome:
        assert not isinstance(order, orders.LogIn)
        match order:
            case orders.Grant():
                return self._grant(order, held)
            case orders.Release():
                return _release(order, held)
            case orders.TakeBack():
                return _take_back(order, held)
            case orders.SettleTakeBack():
                return _settle_take_back(order, held)
            case orders.Renumber():
                taken = [refusals.NumberInUse(order.number)] if order.number in self._permissions else []
                renumbered = replace(held, train=order.number, login=held.serial, first_step=0)
                return [*_unrest(held), *taken] or renumbered
            case orders.LogOut():
                return _unrest(held) or None
            case orders.Accept():
                return held if self._is_station(order.station) else [refusals.NotAStation(order.station)]
        return _emergency(order, held)

    def _log_in(self, order: orders.LogIn) -> _Outcome:
        track = Track(order.place, order.track)
        if unknown := self._unknown(order.place, order.track):
            return unknown
        obstacles = [*self._held([track]), *self._too_long(track, order.length_m)]
        for other in self._permissions.values():
            if other.train == order.train:
                obstacles.append(refusals.NumberInUse(order.train))
            if order.vehicle is not None and other.vehicle == order.vehicle:
                obstacles.append(refusals.VehicleInUse(order.vehicle, other.train))
        return obstacles or Permission(
            train=order.train,
            vehicle=order.vehicle,
            length_m=order.length_m,
            brake_percent=order.brake_percent,
            login=self._serial + 1,
            serial=self._serial + 1,
            route=(track,),
        )

    def _grant(self, order: orders.Grant, held: Permission) -> _Outcome:
        longer = held
        for entry in order.entries:
            outcome = self._unknown(entry.place, entry.track) or self._lengthen(longer, entry)
            if isinstance(outcome, list):
                return outcome
            longer = outcome
        obstacles = [*_suspended(held), *self._held(longer.route[len(held.route) :])]
        for entry in order.entries:
            if self._is_station(entry.place) and (held.train, entry.place) not in self._accepted:
                obstacles.append(refusals.NotAccepted(entry.place))
            if entry.track:
                obstacles += self._simultaneous_entries(entry.place)
        if isinstance(longer.end, Track):
            obstacles += self._too_long(longer.end, held.length_m)
        return obstacles or longer

    def _lengthen(self, held: Permission, entry: orders.Entry) -> Permission | list[Refusal]:
        """The route as it would be with `entry`. Whether it is free is not asked here."""
        here, route, direction = held.end_place, held.route, held.direction
        if isinstance(held.end, Track):
            section, direction = self.line.hop(here, entry.place)
            if section not in self.line.sections:
                return [refusals.NoWayOn(here, entry.place)]
            if direction is not held.direction and not held.at_rest:
                return [refusals.StillUnderWay(held.train)]
            route += (Throat(here, direction), section)
        elif entry.place != here or not entry.track:
            return [refusals.NoWayOn(here, entry.place)]
        assert isinstance(direction, Direction)
        if entry.track:
            route += (Throat(entry.place, direction.opposite), Track(entry.place, entry.track))
        return replace(held, route=route, direction=direction)

    def _unknown(self, place: str, track: str | None) -> list[Refusal]:
        if place not in self.line.dopravny:
            return [refusals.NoSuchDopravna(place)]
        if track is not None and track not in self.line.dopravny[place].tracks:
            return [refusals.NoSuchTrack(Track(place, track))]
        return []

    def _held(self, resources: Sequence[Resource]) -> Iterator[Refusal]:
        for resource in resources:
            if (holder := self._holders.get(resource)) is None:
                continue
            if isinstance(resource, Section):
                yield refusals.SectionHeld(resource, holder)
            elif isinstance(resource, Throat):
                yield refusals.ThroatHeld(resource, holder)
            else:
                yield refusals.TrackHeld(resource, holder)

    def _too_long(self, track: Track, length_m: float) -> Iterator[Refusal]:
        place = self.line.dopravny[track.place]
        if not place.fits(track.name, length_m):
            yield refusals.TooLong(track, length_m, place.tracks[track.name])

    def _simultaneous_entries(self, place: str) -> Iterator[Refusal]:
        """A train is entering until it has released the way to its track."""
        if not self.line.dopravny[place].simultaneous_entries:
            for other in self._permissions.values():
                if other.step_at(place) not in (None, other.first_step):
                    yield refusals.SimultaneousEntry(place, other.train)

    def _is_station(self, place: str) -> bool:
        return place in self.line.dopravny and self.line.dopravny[place].kind is Kind.STATION


def _suspended(held: Permission) -> list[Refusal]:
    stopped: list[Refusal] = [refusals.Stopped(held.train)] if held.stop else []
    return [*stopped, refusals.BeingTakenBack(held.train)] if held.taking_back else stopped


def _unrest(held: Permission) -> list[Refusal]:
    return _suspended(held) if held.at_rest else [*_suspended(held), refusals.StillUnderWay(held.train)]


def _can_stand_at(held: Permission, step: int) -> bool:
    """On a track or a section of its route. No route begins or ends in a throat."""
    return held.first_step <= step <= held.last_step and not isinstance(held.between(step, step)[0], Throat)


def _release(order: orders.Release, held: Permission) -> _Outcome:
    if order.step == held.first_step or not _can_stand_at(held, order.step):
        return [refusals.NotInPermission(held.train)]
    if held.taking_back and order.step > held.taking_back.last_step:
        return [refusals.BeingTakenBack(held.train)]
    return replace(held, route=held.between(order.step, held.last_step), first_step=order.step)


def _take_back(order: orders.TakeBack, held: Permission) -> _Outcome:
    if held.taking_back:
        return [refusals.BeingTakenBack(held.train)]
    if not _can_stand_at(held, order.last_step):
        return [refusals.NotInPermission(held.train)]
    if order.last_step == held.last_step:
        return [refusals.NothingToTakeBack(held.train)]
    return replace(held, taking_back=TakingBack(held.serial, order.last_step))


def _settle_take_back(order: orders.SettleTakeBack, held: Permission) -> _Outcome:
    if held.taking_back is None or held.taking_back.serial != order.serial:
        return [refusals.NothingToTakeBack(held.train)]
    last_step = held.taking_back.last_step if order.stands_short else held.last_step
    return replace(held, route=held.between(held.first_step, last_step), taking_back=None)


def _emergency(
    order: orders.Stop | orders.LiftStop | orders.Condemn | orders.EmergencyRelease, held: Permission
) -> _Outcome:
    match order:
        case orders.Stop():
            return replace(held, stop=held.stop or held.serial)
        case orders.LiftStop():
            return (
                replace(held, stop=None, condemned=None) if held.stop else [refusals.NotStopped(held.train)]
            )
        case orders.Condemn():
            condemned = replace(held, stop=held.stop or held.serial, condemned=held.serial)
            return condemned if order.reason.strip() else [refusals.NoReason()]
        case orders.EmergencyRelease():
            return None if held.condemned == order.serial else [refusals.NotCondemned(held.train)]
