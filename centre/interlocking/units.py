"""The orders that say what a train is: its login, number, length, and what it is coupled to."""

from collections.abc import Iterator

from msgspec.structs import replace

from centre import orders
from centre.interlocking.doubt import with_left_behind
from centre.interlocking.state import (
    Outcome,
    State,
    suspended,
    unless_at_rest,
    unless_points_secured,
    unless_reason_given,
)
from centre.orders import Change
from radioblock.line.model import Direction
from radioblock.movement import refusals
from radioblock.movement.permission import MAX_TRAIN_LENGTH_M, MIN_TRAIN_LENGTH_M, Permission, Throat, Track
from radioblock.movement.refusals import Refusal


def log_in(state: State, order: orders.LogIn) -> Outcome:
    track = Track(order.place, order.track)
    if unknown := state.unknown(order.place, order.track):
        return unknown
    obstacles = [
        *state.in_the_way([track]),
        *state.too_long(track, order.length_m),
        *in_use(state, order.train, order.vehicle),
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
        in_siding=order.in_siding,
    )


def renumber(state: State, order: orders.Renumber, held: Permission) -> Outcome:
    obstacles = [*unless_at_rest(held), *unless_points_secured(held), *in_use(state, order.number, None)]
    return obstacles or replace(
        held,
        train=order.number,
        login=held.serial,
        first_step=0,
        coupled_step=0,
        turned_step=None,
        straddled_step=None,
        heeded=(),
    )


def set_consist(state: State, order: orders.SetConsist, held: Permission) -> Outcome:
    """A length is a fact, and is never refused. One too long for the track stops all that it may foul."""
    measured = replace(held, length_m=order.length_m, brake_percent=order.brake_percent, length_known=True)
    return Change(order, measured, others=state.stopped(state.overhang(measured), held.train))


def couple(state: State, order: orders.Couple, held: Permission) -> Outcome:
    """The other train's number ends here. The length is a guess until the driver has entered it."""
    other = state.permissions.get(order.other)
    if other is None or other.train == held.train or other.route != (held.end,) or other.shunting:
        return [refusals.NotTogether(held.train, order.other)]
    length_m = held.length_m + other.length_m
    obstacles = unless_at_rest(held) if isinstance(held.end, Track) else suspended(held)
    obstacles += [refusals.BadLength(length_m)] * (length_m > MAX_TRAIN_LENGTH_M)
    obstacles += [*state.astray(other.train), *state.unattested(held.train, order.word)]
    brake_percent = min(held.brake_percent, other.brake_percent)
    coupled = replace(held, length_m=length_m, length_known=False, brake_percent=brake_percent)
    if held.end not in state.closed and not any(state.in_doubt([held.end])):
        sighted = tuple(each for each in held.on_sight_in if each != held.end)
        coupled = replace(coupled, sighted=sighted, on_sight=held.on_sight if sighted else None)
    return obstacles or replace(coupled, coupled_step=held.last_step)


def way_out(state: State, order: orders.WayOut, held: Permission) -> Outcome:
    others = state.holders(held.end, held.train)
    if len(others) != 1 or len(held.route) > 1 or len(others[0].route) > 1:
        return [refusals.NotTogether(held.train, others[0].train if others else "–")]
    if shunting := [
        refusals.Shunting(each.end_place, each.train) for each in (held, *others) if each.shunting
    ]:
        return list(shunting)
    other = replace(others[0], serial=held.serial, way_out=order.end.opposite)
    return Change(order, replace(held, way_out=order.end), other)


def split(state: State, order: orders.Split, held: Permission) -> Outcome:
    """The new train shares the track, as if it had entered on sight from its end."""
    left_m = held.length_m - order.length_m
    obstacles = [*unless_at_rest(held), *in_use(state, order.number, order.vehicle)]
    obstacles += [refusals.BoxedIn(held.end, each.train) for each in state.holders(held.end, held.train)]
    obstacles += [refusals.BadLength(left_m)] * (left_m < MIN_TRAIN_LENGTH_M)
    part = Permission(
        train=order.number,
        vehicle=order.vehicle,
        length_m=order.length_m,
        brake_percent=held.brake_percent,
        length_known=order.vehicle is None,
        login=held.serial,
        serial=held.serial,
        route=held.route,
        on_sight=order.end.opposite,
        way_out=order.end,
    )
    rest = replace(held, length_m=left_m, length_known=False, way_out=order.end.opposite)
    # Each part may fit the track, and still stand where the whole did.
    doubts = with_left_behind(state.doubts, held, state.overhang(held), held.serial)
    return obstacles or Change(order, rest, part, doubts=None if doubts == state.doubts else doubts)


def unequip(state: State, order: orders.Unequip, held: Permission) -> Outcome:
    return unless_reason_given(order.reason) or held.by_voice()


def in_use(state: State, train: str, vehicle: str | None) -> Iterator[Refusal]:
    """A doubt keeps its train's number, or another unit's position could clear it."""
    if train not in state.permissions and any(each.train == train for each in state.doubts):
        yield refusals.NumberInDoubt(train)
    for other in state.permissions.values():
        if other.train == train:
            yield refusals.NumberInUse(train)
        if vehicle is not None and other.vehicle == vehicle:
            yield refusals.VehicleInUse(vehicle, other.train)
