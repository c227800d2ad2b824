"""The orders about the track itself: closures, speed restrictions, and points that nobody answers for."""

from msgspec.structs import replace

from centre import orders
from centre.interlocking.state import Outcome, State, unless_reason_given
from centre.orders import Change
from radioblock.movement import refusals
from radioblock.movement.permission import MAX_RESTRICTIONS, Permission, Restriction

Works = orders.Close | orders.Reopen | orders.Restrict | orders.LiftRestriction | orders.SecureAbandoned
_OF_DOUBT = refusals.InDoubt | refusals.Unaccounted


def decide(state: State, order: Works) -> Outcome:
    match order:
        case orders.Close():
            # What a train holds must be taken back first, so no closure lies under a permission.
            obstacles = state.not_on_the_line(order.resource) or [
                each for each in state.in_the_way([order.resource]) if not isinstance(each, _OF_DOUBT)
            ]
            return [*obstacles, *unless_reason_given(order.reason)] or None
        case orders.Restrict():
            return state.not_on_the_line(order.section) or _restrict(state, order)
        case orders.Reopen():
            return None if order.resource in state.closed else [refusals.NotInForce()]
        case orders.LiftRestriction():
            return None if order.number in state.restrictions else [refusals.NotInForce()]
    return None if order.throat in state.abandoned else [refusals.NothingToSecure()]


def heed(state: State, order: orders.Heed, held: Permission) -> Outcome:
    if order.number not in state.restrictions:
        return [refusals.NotInForce()]
    return replace(held, heeded=tuple(sorted({order.number, *held.heeded} & state.restrictions.keys())))


def _restrict(state: State, order: orders.Restrict) -> Outcome:
    if len(state.restrictions) >= MAX_RESTRICTIONS:
        return [refusals.TooMany(MAX_RESTRICTIONS)]
    ends_m: list[float] = []
    for km in (order.from_km, order.to_km):
        found = [each.x_at(km) for each in state.line.sections[order.section] if each.has(km)]
        if not found:
            return [refusals.NotInSection(km, order.section)]
        ends_m += found  # where posts jump, a kilometre may occur twice, and then both count
    low_m, high_m = min(ends_m), max(*ends_m, min(ends_m) + 1)
    facts = (order.section, order.from_km, order.to_km, low_m, high_m, order.kmh, order.reason)
    return unless_reason_given(order.reason) or Change(
        order, None, restriction=Restriction(state.serial + 1, *facts)
    )
