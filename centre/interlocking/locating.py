"""Putting a train where it really is, so that it can be drawn back or on."""

from msgspec.structs import replace

from centre import orders
from centre.interlocking.doubt import with_left_behind, without
from centre.interlocking.state import Outcome, State
from centre.interlocking.units import in_use
from centre.orders import Change
from radioblock.line.model import Section
from radioblock.movement import refusals
from radioblock.movement.extent import parts_of
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Throat, Work
from radioblock.movement.refusals import Refusal
from radioblock.movement.routes import lengthened


def locate(state: State, order: orders.Locate) -> Outcome:
    """Another holder is no obstacle, since the truth must be recordable. It is stopped instead."""
    before = state.permissions.get(order.train)
    placed = state.unattested(order.train, order.word) or _placed(state, order, before)
    if isinstance(placed, list):
        return placed
    taken = (*placed.route, *placed.shunting)
    others = {held.train: held for held in state.stopped((*taken, *state.overhang(placed)), order.train)}
    for other in (other for resource in taken for other in state.holders(resource, order.train)):
        others[other.train] = replace(others.get(other.train, other), serial=placed.serial, way_out=None)
    doubts = without(
        state, [each for each in state.doubts if each.train == order.train and each.cause.moves_the_train]
    )
    if not before or set(before.shunting) <= {*placed.shunting, *placed.route * order.shunts}:
        before = replace(placed, shunting=())  # it leaves nothing but what is uncovered
    doubts = with_left_behind(doubts, before, order.uncovered, placed.serial)
    if any((each.train, each.cause) == (order.train, orders.Cause.PARTED) for each in doubts):
        placed = replace(placed, turned_step=placed.first_step)  # what it has lost may now be on either side
    return Change(order, placed, others=tuple(others.values()), doubts=doubts)


def _placed(state: State, order: orders.Locate, before: Permission | None) -> Permission | list[Refusal]:
    """Under a new login, whose steps begin anew, so that no report from before can apply to it."""
    serial, in_a_section = state.serial + 1, isinstance(order.stands_on, Section)
    length_m = order.length_m or (before and before.length_m)
    if unknown := state.not_on_the_line(order.stands_on):
        return unknown
    if not length_m:
        return [refusals.NotLoggedIn(order.train)]
    if in_a_section and order.direction is None:
        return [refusals.NotInPermission(order.train)]
    taken = [
        each
        for each in in_use(state, order.train, order.vehicle)
        if each != refusals.NumberInDoubt(order.train)
    ]
    if before is None and taken:
        return taken
    placed = Permission(
        train=order.train,
        vehicle=before.vehicle if before else order.vehicle,
        former_vehicle=before.former_vehicle if before else None,
        length_m=length_m,
        length_known=order.length_m is not None
        or bool(before and before.length_known and not before.shunting),
        brake_percent=before.brake_percent if before else order.brake_percent,
        login=serial,
        serial=serial,
        stop=serial,
        route=(order.stands_on,),
        first_step=in_a_section * STEPS_PER_HOP // 2,
        direction=order.direction if in_a_section else None,
    )
    if order.shunts:
        return _shunting(state, placed)
    if order.onward is None:
        return replace(placed, on_sight=placed.direction, sighted=placed.route * in_a_section)
    return _led_on(state, placed, order.onward, before.unsecured if before else [])


def _shunting(state: State, placed: Permission) -> Permission | list[Refusal]:
    """The only way back from the far points of a line's last dopravna, beyond which there is no section."""
    if not placed.at_rest:
        return [refusals.NotInPermission(placed.train)]
    parts = (each for each in parts_of(state.line.dopravny[placed.end_place]) if each != placed.end)
    usable = (
        each
        for each in parts
        if isinstance(each, Throat) or not (state.holders(each, placed.train) or each in state.closed)
    )
    return replace(placed, shunting=tuple(usable))


def _led_on(
    state: State, placed: Permission, entry: orders.Entry, unsecured: list[Throat]
) -> Permission | list[Refusal]:
    longer = state.unknown(entry.place, entry.track) or lengthened(
        state.line, placed, entry.place, entry.track
    )
    if isinstance(longer, list):
        return longer
    throat = longer.route[1]
    if longer.last_step != placed.last_step + 2 or not isinstance(throat, Throat):
        return [refusals.NoWayOn(placed.end_place, entry.place)]
    # Points that may lie any way are worked, whichever track the train is to take.
    unsure = throat in unsecured or throat in state.abandoned
    to_work = (Work(throat, placed.last_step + 1, 0),) if unsure else longer.to_work
    return state.too_long(longer.end, longer.length_m) or replace(
        longer,
        to_work=to_work,
        straddled_step=placed.first_step,
        on_sight=longer.direction,
        sighted=longer.route,
    )
