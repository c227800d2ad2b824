"""The orders that stop a train, or take something from it."""

from msgspec.structs import replace

from centre import orders
from centre.interlocking.doubt import with_left_behind
from centre.interlocking.state import (
    Outcome,
    State,
    unless_at_rest,
    unless_points_secured,
    unless_reason_given,
)
from centre.orders import Change
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Resource, TakingBack, Throat, Track


def release(state: State, order: orders.Release, held: Permission) -> Outcome:
    if order.step == held.first_step or not _can_stand_at(held, order.step):
        return [refusals.NotInPermission(held.train)]
    if held.taking_back and order.step > held.taking_back.last_step:
        return [refusals.BeingTakenBack(held.train)]
    if order.word is not None and (unattested := state.unattested(held.train, order.word)):
        return unattested
    after = held.from_step(order.step)
    # A train that is too long for a track may run through it under its terminal, but cannot arrive on it.
    arrives = order.by_voice or held.vehicle is None or after.at_rest
    return (state.too_long(after.route[0], held.length_m) if arrives else []) or after


def secure(state: State, order: orders.Secure, held: Permission) -> Outcome:
    if order.work not in held.to_work:
        return [refusals.NothingToSecure()]
    return replace(held, to_work=tuple(work for work in held.to_work if work != order.work))


def end_shunting(state: State, order: orders.EndShunting, held: Permission) -> Outcome:
    """Shunting may have changed the length, the leading end, and the side of another train that it is on."""
    if not held.shunting:
        return [refusals.NotShunting(held.train)]
    track = Track(held.end_place, order.track)
    if track not in (*held.route, *held.shunting):
        return [refusals.NotInPermission(held.train)]
    stays = held if track == held.end else replace(held, route=(track,), on_sight=None, sighted=())
    ended = replace(stays, shunting=(), length_known=False, direction=None, way_out=None, in_siding=False)
    hosts = (replace(host, serial=held.serial, way_out=None) for host in state.holders(track, held.train))
    return Change(order, ended, next(hosts, None))


def take_back(state: State, order: orders.TakeBack, held: Permission) -> Outcome:
    if held.taking_back:
        return [refusals.BeingTakenBack(held.train)]
    if not _can_stand_at(held, order.last_step) or order.last_step == held.straddled_step:
        return [refusals.NotInPermission(held.train)]
    if order.last_step == held.last_step:
        return [refusals.NothingToTakeBack(held.train)]
    overhang = state.too_long(held.up_to(order.last_step).end, held.length_m)
    return overhang or replace(held, taking_back=TakingBack(held.serial, order.last_step))


def settle_take_back(state: State, order: orders.SettleTakeBack, held: Permission) -> Outcome:
    if held.taking_back is None or held.taking_back.serial != order.serial:
        return [refusals.NothingToTakeBack(held.train)]
    if not order.stands_short:
        return replace(held, taking_back=None)
    return replace(held.up_to(held.taking_back.last_step), taking_back=None, era=held.serial)


def log_out(state: State, order: orders.LogOut, held: Permission) -> Outcome:
    return [*unless_at_rest(held), *unless_points_secured(held)] or None


def stop(state: State, order: orders.Stop, held: Permission) -> Outcome:
    return replace(held, stop=held.stop or held.serial)


def lift_stop(state: State, order: orders.LiftStop, held: Permission) -> Outcome:
    if not held.stop:
        return [refusals.NotStopped(held.train)]
    way = (*held.route, *held.shunting) if held.shunting or not held.at_rest else ()
    unsighted = [each for each in way if each not in held.on_sight_in or held.shunting]
    obstacles = list(state.in_doubt(unsighted, but=state.left_behind(held)))
    obstacles += [each for resource in unsighted for each in state.fouled(resource, held.train)]
    obstacles += [
        refusals.BoxedIn(resource, other.train)
        for resource in way
        for other in state.holders(resource, held.train)
        if not _may_move_beside(held, other, resource)
    ]
    return list(dict.fromkeys(obstacles)) or replace(held, stop=None, condemned=None, failed=False)


def _may_move_beside(held: Permission, other: Permission, shared: Resource) -> bool:
    """Of two trains that share a resource one at most may move, and only on sight or away from the other."""
    is_behind = held.direction is not None and other.way_out is held.direction.opposite
    leaves = shared == held.route[0] and len(held.route) > 1 and is_behind
    if other.at_rest and not other.shunting:
        return leaves or shared in held.on_sight_in or bool(held.shunting)
    runs_at_it = shared == held.end and not other.failed
    return bool(other.stop) and (leaves or (shared in held.on_sight_in and not runs_at_it))


def condemn(state: State, order: orders.Condemn, held: Permission) -> Outcome:
    return unless_reason_given(order.reason) or replace(
        held, stop=held.stop or held.serial, condemned=held.serial
    )


def emergency_release(state: State, order: orders.EmergencyRelease, held: Permission) -> Outcome:
    if held.condemned != order.serial:
        return [refusals.NotCondemned(held.train)]
    doubts = with_left_behind(state.doubts, held, order.uncovered, held.serial)
    if order.stands_at is None:
        return Change(order, None, doubts=doubts)
    if not _can_stand_at(held, order.stands_at):
        return [refusals.NotInPermission(held.train)]
    standing = replace(held.cut_to(order.stands_at, order.stands_at), to_work=(), shunting=())
    if held.shunting:
        standing = replace(standing, length_known=False, direction=None, way_out=None)
    standing = replace(standing.by_voice(), taking_back=None, condemned=None, failed=True)
    return state.too_long(standing.end, held.length_m) or Change(order, standing, doubts=doubts)


def _can_stand_at(held: Permission, step: int) -> bool:
    """On a track or a section of its route. No route begins or ends in a throat."""
    first_step = max(held.first_step, held.coupled_step)
    return first_step <= step <= held.last_step and not isinstance(held.between(step, step)[0], Throat)
