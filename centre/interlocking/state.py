"""What the kernel knows, and the one way to change it."""

from collections.abc import Iterable, Iterator

from centre import orders
from centre.orders import Change
from radioblock import refusals
from radioblock.line.model import Line, Section
from radioblock.permission import Permission, Resource, Restriction, Throat, Track
from radioblock.refusals import Refusal

Outcome = Permission | Change | None | list[Refusal]
"""What the train then holds, a change to more than that, its logout, or the obstacles."""


class State:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.serial = 0
        self.permissions: dict[str, Permission] = {}
        self.accepted: set[tuple[str, str]] = set()
        self.closed: dict[Resource, str] = {}
        self.restrictions: dict[int, Restriction] = {}
        self.abandoned: set[Throat] = set()
        """Points left unsecured by a train that is no longer there to answer for them."""

    def apply(self, change: Change) -> None:
        order = change.order
        if isinstance(order, orders.LineOrder):
            self._apply_to_the_line(order, change)
            return
        replaced = {order.train, *([order.other] if isinstance(order, orders.Couple) else [])}
        after = [held for held in (change.permission, change.other) if held]
        if any(held.serial != self.serial + 1 for held in after):
            raise ValueError(f"{change} was not decided in this state")
        for train in replaced & self.permissions.keys():
            before = self.permissions.pop(train)
            if isinstance(order, orders.EmergencyRelease) or train != order.train:
                self.abandoned.update(before.unsecured)
        self.permissions.update({held.train: held for held in after})
        self.serial += 1
        if isinstance(order, orders.Accept):
            self.accepted.add((order.train, order.station))
        if isinstance(order, orders.Grant | orders.OnSight):
            self.accepted -= {(order.train, entry.place) for entry in order.entries if entry.track}
        self.accepted = {(train, station) for train, station in self.accepted if train in self.permissions}

    def holders(self, resource: Resource, but: str | None = None) -> list[Permission]:
        """One at most, unless a second has entered on sight. The train `but` is left out."""
        others = (held for held in self.permissions.values() if held.train != but)
        return [held for held in others if resource in held.route or resource in held.shunting]

    def in_the_way(self, resources: Iterable[Resource], of: str | None = None) -> Iterator[Refusal]:
        """`of` is the train that wants them. It is not in its own way, but its unsecured points are."""
        for resource in resources:
            others = self.holders(resource, of)
            yield from (_held(resource, holder) for holder in others)
            if isinstance(resource, Throat):
                yield from self._unsecured(resource, others)
            elif resource in self.closed:
                yield refusals.Closed(resource, self.closed[resource])

    def _unsecured(self, throat: Throat, told_of: list[Permission]) -> Iterator[Refusal]:
        if throat in self.abandoned:
            yield refusals.PointsAbandoned(throat)
        for held in self.permissions.values():
            if held not in told_of and any(work.throat == throat for work in held.to_work):
                yield refusals.PointsUnsecured(throat, held.train)

    def unknown(self, place: str, track: str | None) -> list[Refusal]:
        if place not in self.line.dopravny:
            return [refusals.NoSuchDopravna(place)]
        if track is not None and track not in self.line.dopravny[place].tracks:
            return [refusals.NoSuchTrack(Track(place, track))]
        return []

    def too_long(self, track: Resource, length_m: float) -> list[Refusal]:
        if not isinstance(track, Track):
            return []
        place = self.line.dopravny[track.place]
        fits = place.fits(track.name, length_m)
        return [] if fits else [refusals.TooLong(track, length_m, place.tracks[track.name])]

    def _apply_to_the_line(self, order: orders.LineOrder, change: Change) -> None:
        self.serial += 1
        if isinstance(order, orders.Close):
            self.closed[order.resource] = order.reason
        elif isinstance(order, orders.Reopen):
            del self.closed[order.resource]
        elif isinstance(order, orders.LiftRestriction):
            del self.restrictions[order.number]
        elif isinstance(order, orders.SecureAbandoned):
            self.abandoned.remove(order.throat)
        else:
            assert change.restriction
            self.restrictions[change.restriction.number] = change.restriction


def suspended(held: Permission) -> list[Refusal]:
    """What keeps a permission from being changed in the ordinary way."""
    conditions: list[tuple[object, Refusal]] = [
        (held.stop, refusals.Stopped(held.train)),
        (held.taking_back, refusals.BeingTakenBack(held.train)),
        (held.shunting, refusals.Shunting(held.end_place, held.train)),
    ]
    return [refusal for condition, refusal in conditions if condition]


def unrest(held: Permission) -> list[Refusal]:
    return suspended(held) if held.at_rest else [*suspended(held), refusals.StillUnderWay(held.train)]


def unsecured(held: Permission) -> list[Refusal]:
    return [refusals.PointsUnsecured(work.throat, held.train) for work in held.to_work]


def unreasoned(reason: str) -> list[Refusal]:
    return [] if reason.strip() else [refusals.NoReason()]


def _held(resource: Resource, holder: Permission) -> Refusal:
    if holder.shunting:
        return refusals.Shunting(holder.end_place, holder.train)
    if isinstance(resource, Section):
        return refusals.SectionHeld(resource, holder.train)
    if isinstance(resource, Throat):
        return refusals.ThroatHeld(resource, holder.train)
    return refusals.TrackHeld(resource, holder.train)
