"""The orders that say what a train is: its login, number, length, and what it is coupled to."""

from collections.abc import Iterator

from msgspec.structs import replace

from centre import orders
from centre.interlocking.state import Outcome, State, suspended, unreasoned, unrest, unsecured
from centre.orders import Change
from radioblock import refusals
from radioblock.line.model import Direction
from radioblock.permission import MAX_TRAIN_LENGTH_M, MIN_TRAIN_LENGTH_M, Permission, Throat, Track
from radioblock.refusals import Refusal


def log_in(state: State, order: orders.LogIn) -> Outcome:
    track = Track(order.place, order.track)
    if unknown := state.unknown(order.place, order.track):
        return unknown
    obstacles = [
        *state.in_the_way([track]),
        *state.too_long(track, order.length_m),
        *_in_use(state, order.train, order.vehicle),
    ]
    obstacles += [
        refusals.Shunting(order.place, each.train)
        for each in state.holders(Throat(order.place, Direction.UP))
        if each.shunting
    ]
    return list(dict.fromkeys(obstacles)) or Permission(
        train=order.train,
        vehicle=order.vehicle,
        length_m=order.length_m,
        brake_percent=order.brake_percent,
        login=state.serial + 1,
        serial=state.serial + 1,
        route=(track,),
    )


def renumber(state: State, order: orders.Renumber, held: Permission) -> Outcome:
    obstacles = [*unrest(held), *unsecured(held), *_in_use(state, order.number, None)]
    return obstacles or replace(held, train=order.number, login=held.serial, first_step=0, heeded=())


def set_consist(state: State, order: orders.SetConsist, held: Permission) -> Outcome:
    others_m = sum(other.length_m for other in state.holders(held.end, held.train))
    obstacles = state.too_long(held.end, order.length_m + others_m)
    return obstacles or replace(
        held, length_m=order.length_m, brake_percent=order.brake_percent, length_known=True
    )


def couple(state: State, order: orders.Couple, held: Permission) -> Outcome:
    """The other train's number ends here. The length is a guess until the driver has entered it."""
    other = state.permissions.get(order.other)
    if other is None or other.train == held.train or other.route != (held.end,) or other.shunting:
        return [refusals.NotTogether(held.train, order.other)]
    length_m = held.length_m + other.length_m
    obstacles = unrest(held) if isinstance(held.end, Track) else suspended(held)
    obstacles += [refusals.BadLength(length_m)] * (length_m > MAX_TRAIN_LENGTH_M)
    brake_percent = min(held.brake_percent, other.brake_percent)
    return obstacles or replace(
        held, length_m=length_m, length_known=False, brake_percent=brake_percent, on_sight=None
    )


def split(state: State, order: orders.Split, held: Permission) -> Outcome:
    """The new train shares the track, as if it had entered on sight from its end."""
    left_m = held.length_m - order.length_m
    obstacles = [*unrest(held), *_in_use(state, order.number, order.vehicle)]
    obstacles += [refusals.BoxedIn(held.end, each.train) for each in state.holders(held.end, held.train)]
    obstacles += [refusals.BadLength(left_m)] * (left_m < MIN_TRAIN_LENGTH_M)
    part = Permission(
        train=order.number,
        vehicle=order.vehicle,
        length_m=order.length_m,
        brake_percent=held.brake_percent,
        length_known=False,
        login=held.serial,
        serial=held.serial,
        route=held.route,
        on_sight=order.end.opposite,
        way_out=order.end,
    )
    return obstacles or Change(
        order, replace(held, length_m=left_m, length_known=False, way_out=order.end.opposite), part
    )


def unequip(state: State, order: orders.Unequip, held: Permission) -> Outcome:
    return unreasoned(order.reason) or replace(held, vehicle=None)


def _in_use(state: State, train: str, vehicle: str | None) -> Iterator[Refusal]:
    for other in state.permissions.values():
        if other.train == train:
            yield refusals.NumberInUse(train)
        if vehicle is not None and other.vehicle == vehicle:
            yield refusals.VehicleInUse(vehicle, other.train)
