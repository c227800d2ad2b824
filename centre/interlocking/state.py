"""What the kernel knows, and the one way to change it."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from centre import orders
from centre.orders import Change, Doubt
from radioblock.line.model import Direction, Line, Section
from radioblock.movement import refusals
from radioblock.movement.extent import beyond
from radioblock.movement.permission import Permission, Resource, Restriction, Throat, Track
from radioblock.movement.refusals import Refusal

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
        self.doubts: tuple[Doubt, ...] = ()
        self.words: dict[str, int] = {}
        """By train, the first step that a second may still build on. The line's is under the empty name."""
        self.lost = (0, 0)
        """The serials between these two may have been given, and are not in the journal."""

    def apply(self, change: Change) -> None:
        order, serial = change.order, change.lost[1] if change.lost else self.serial + 1
        if any(held.serial != serial for held in change.permissions):
            raise ValueError(f"{change} was not decided in this state")
        self.serial, self.lost = serial, change.lost or self.lost
        changed = {held.train for held in change.permissions}
        if change.doubts is not None:
            changed |= {doubt.train for doubt in set(change.doubts) - set(self.doubts)} | {""}
            self.doubts = change.doubts
        if isinstance(order, orders.LineOrder):
            self._apply_to_the_line(order, change)
        else:
            self._apply_to_a_train(order, change)
            changed.add(order.train)
        self.permissions.update({held.train: held for held in change.permissions})
        self.words = {train: word for train, word in self.words.items() if train not in changed}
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
            yield from self.in_doubt([resource])
            yield from self.fouled(resource, of)
            if isinstance(resource, Throat):
                yield from self._unsecured(resource, others)
            elif resource in self.closed:
                yield refusals.Closed(resource, self.closed[resource])

    def in_doubt(self, resources: Sequence[Resource], but: Doubt | None = None) -> Iterator[Refusal]:
        for doubt in self.doubts:
            if doubt.resources is None:
                yield refusals.Unaccounted()
            elif doubt is not but:
                yield from (refusals.InDoubt(each) for each in resources if each in doubt.resources)

    def doubt_of(self, train: str, cause: orders.Cause) -> Doubt | None:
        return next((each for each in self.doubts if (each.train, each.cause) == (train, cause)), None)

    def left_behind(self, held: Permission) -> Doubt | None:
        """The doubt that is not in a train's way, since it has not turned and so draws away from it."""
        has_turned = held.turned_step is not None and held.turned_step >= held.first_step
        goes_on = held.direction is not None and not (has_turned or held.shunting)
        return self.doubt_of(held.train, orders.Cause.PARTED) if goes_on else None

    def astray(self, train: str) -> list[Refusal]:
        """A train that may be outside its permission is given nothing, and frees nothing."""
        if self.doubt_of(train, orders.Cause.FORGOTTEN):
            return [refusals.Unaccounted()]
        strays = any(each.train == train and each.cause.moves_the_train for each in self.doubts)
        return [refusals.Astray(train)] if strays else []

    def unattested(self, train: str, word: orders.Word | None) -> list[Refusal]:
        return [] if word is not None and self.words.get(train) == word else [refusals.NeedsAWord()]

    def stopped(self, resources: Iterable[Resource], but: str) -> tuple[Permission, ...]:
        """Each other train that may be moving onto any of these, as it will be under a STOP."""
        serial = self.serial + 1
        holders = {held.train: held for resource in resources for held in self.holders(resource, but)}
        moving = (held for held in holders.values() if held.shunting or not held.at_rest)
        return tuple(replace(held, serial=serial, stop=held.stop or serial) for held in moving)

    def overhang(self, held: Permission) -> list[Resource]:
        """What it may foul if it is too long for the track that its rear is on, with any other on that."""
        rear = held.route[0]
        length_m = held.length_m + sum(each.length_m for each in self.holders(rear, held.train))
        if not (isinstance(rear, Track) and self.too_long(rear, length_m)):
            return []
        place, fouled = self.line.dopravny[rear.place], list[Resource]()
        for end in Direction:
            reaches_out = length_m > abs(place.board_x(end) - place.x_m)
            fouled += beyond(self.line, rear, end)[: None if reaches_out else 1]
        return fouled

    def fouled(self, resource: Resource, of: str | None) -> Iterator[Refusal]:
        """By a train other than `of`, until it has left. An unknown length fouls the points at both ends."""
        for held in self.permissions.values():
            rear = held.route[0]
            if isinstance(rear, Track) and held.train != of and _adjoins(resource, rear.place):
                is_unknown = not held.length_known and isinstance(resource, Throat)
                if is_unknown or resource in self.overhang(held):
                    yield refusals.Overhangs(rear, held.train)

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

    def not_on_the_line(self, resource: Resource) -> list[Refusal]:
        if isinstance(resource, Section):
            return [] if resource in self.line.sections else [refusals.NoWayOn(resource.down, resource.up)]
        return self.unknown(resource.place, resource.name if isinstance(resource, Track) else None)

    def too_long(self, track: Resource, length_m: float) -> list[Refusal]:
        if not isinstance(track, Track):
            return []
        place = self.line.dopravny[track.place]
        fits = place.fits(track.name, length_m)
        return [] if fits else [refusals.TooLong(track, length_m, place.tracks[track.name])]

    def _apply_to_a_train(self, order: orders.TrainOrder, change: Change) -> None:
        replaced = {order.train, *([order.other] if isinstance(order, orders.Couple) else [])}
        for train in replaced & self.permissions.keys():
            before = self.permissions.pop(train)
            if isinstance(order, orders.EmergencyRelease | orders.Locate) or train != order.train:
                self.abandoned.update(before.unsecured)
        if isinstance(order, orders.Locate) and change.permission:
            self.abandoned -= set(change.permission.unsecured)
        if isinstance(order, orders.Accept):
            self.accepted.add((order.train, order.station))
        if isinstance(order, orders.Grant | orders.OnSight):
            self.accepted -= {(order.train, entry.place) for entry in order.entries if entry.track}

    def _apply_to_the_line(self, order: orders.LineOrder, change: Change) -> None:
        if isinstance(order, orders.Close):
            self.closed[order.resource] = order.reason
        elif isinstance(order, orders.Reopen):
            del self.closed[order.resource]
        elif isinstance(order, orders.LiftRestriction):
            del self.restrictions[order.number]
        elif isinstance(order, orders.SecureAbandoned):
            self.abandoned.remove(order.throat)
        elif isinstance(order, orders.TakeWord):
            self.words[order.train or ""] = self.serial
        elif isinstance(order, orders.Restore):
            self.accepted.clear()
        elif change.restriction:
            self.restrictions[change.restriction.number] = change.restriction


def suspended(held: Permission) -> list[Refusal]:
    """What keeps a permission from being changed in the ordinary way."""
    conditions: list[tuple[object, Refusal]] = [
        (held.stop, refusals.Stopped(held.train)),
        (held.taking_back, refusals.BeingTakenBack(held.train)),
        (held.shunting, refusals.Shunting(held.end_place, held.train)),
    ]
    return [refusal for condition, refusal in conditions if condition]


def unless_at_rest(held: Permission) -> list[Refusal]:
    return suspended(held) if held.at_rest else [*suspended(held), refusals.StillUnderWay(held.train)]


def unless_points_secured(held: Permission) -> list[Refusal]:
    return [refusals.PointsUnsecured(work.throat, held.train) for work in held.to_work]


def unless_reason_given(reason: str) -> list[Refusal]:
    return [] if reason.strip() else [refusals.NoReason()]


def _adjoins(resource: Resource, place: str) -> bool:
    if isinstance(resource, Section):
        return place in (resource.down, resource.up)
    return isinstance(resource, Throat) and resource.place == place


def _held(resource: Resource, holder: Permission) -> Refusal:
    if holder.shunting:
        return refusals.Shunting(holder.end_place, holder.train)
    if isinstance(resource, Section):
        return refusals.SectionHeld(resource, holder.train)
    if isinstance(resource, Throat):
        return refusals.ThroatHeld(resource, holder.train)
    return refusals.TrackHeld(resource, holder.train)
