"""The orders that stop a train, or take something from it."""

from msgspec.structs import replace

from centre import orders
from centre.interlocking.state import Outcome, State, unreasoned, unrest, unsecured
from radioblock import refusals
from radioblock.line.model import Section
from radioblock.permission import Permission, TakingBack, Throat, Track


def release(state: State, order: orders.Release, held: Permission) -> Outcome:
    if order.step == held.first_step or not _can_stand_at(held, order.step):
        return [refusals.NotInPermission(held.train)]
    if held.taking_back and order.step > held.taking_back.last_step:
        return [refusals.BeingTakenBack(held.train)]
    route = held.between(order.step, held.last_step)
    # A train that is longer than a track may stand on it, and still foul the points behind.
    by_voice = order.by_voice or held.vehicle is None
    overhang = state.too_long(route[0], held.length_m) if by_voice else []
    return overhang or replace(held, route=route, first_step=order.step)


def secure(state: State, order: orders.Secure, held: Permission) -> Outcome:
    if order.work not in held.to_work:
        return [refusals.NothingToSecure()]
    return replace(held, to_work=tuple(work for work in held.to_work if work != order.work))


def end_shunting(state: State, order: orders.EndShunting, held: Permission) -> Outcome:
    if not held.shunting:
        return [refusals.NotShunting(held.train)]
    track = Track(held.end_place, order.track)
    if track not in (*held.route, *held.shunting):
        return [refusals.NotInPermission(held.train)]
    return state.too_long(track, held.length_m) or replace(held, route=(track,), shunting=(), on_sight=None)


def take_back(state: State, order: orders.TakeBack, held: Permission) -> Outcome:
    if held.taking_back:
        return [refusals.BeingTakenBack(held.train)]
    if not _can_stand_at(held, order.last_step):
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
    return [*unrest(held), *unsecured(held)] or None


def stop(state: State, order: orders.Stop, held: Permission) -> Outcome:
    return replace(held, stop=held.stop or held.serial)


def lift_stop(state: State, order: orders.LiftStop, held: Permission) -> Outcome:
    if not held.stop:
        return [refusals.NotStopped(held.train)]
    # A failed train stays stopped for as long as another is in its section.
    helpers = state.holders(held.end, held.train)
    if helpers and isinstance(held.end, Section):
        return [refusals.BoxedIn(held.end, helpers[0].train)]
    return replace(held, stop=None, condemned=None, failed=False)


def condemn(state: State, order: orders.Condemn, held: Permission) -> Outcome:
    return unreasoned(order.reason) or replace(held, stop=held.stop or held.serial, condemned=held.serial)


def emergency_release(state: State, order: orders.EmergencyRelease, held: Permission) -> Outcome:
    if held.condemned != order.serial:
        return [refusals.NotCondemned(held.train)]
    if order.stands_at is None:
        return None
    if not _can_stand_at(held, order.stands_at):
        return [refusals.NotInPermission(held.train)]
    standing = replace(
        held.up_to(order.stands_at), vehicle=None, taking_back=None, condemned=None, failed=True
    )
    return state.too_long(standing.end, held.length_m) or replace(
        standing, route=standing.route[-1:], first_step=order.stands_at, to_work=(), shunting=()
    )


def _can_stand_at(held: Permission, step: int) -> bool:
    """On a track or a section of its route. No route begins or ends in a throat."""
    return held.first_step <= step <= held.last_step and not isinstance(held.between(step, step)[0], Throat)
