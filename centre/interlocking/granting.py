"""The orders that give a train more. Each needs every condition to be known true."""

from collections.abc import Iterator

from msgspec.structs import replace

from centre import orders
from centre.interlocking.state import Outcome, State, suspended, unless_at_rest, unless_reason_given
from centre.orders import Change
from radioblock.line.model import Direction, Section
from radioblock.line.spec import Kind
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Resource, Throat, Track
from radioblock.movement.refusals import Refusal
from radioblock.movement.routes import lengthened


def grant(state: State, order: orders.Grant, held: Permission) -> Outcome:
    longer = _lengthen(state, order, held)
    if isinstance(longer, list):
        return longer
    kept = [each for each in longer.route if each in held.route and each not in longer.on_sight_in]
    obstacles = [
        *state.in_the_way(_gained(held, longer), held.train),
        *state.in_doubt(kept, but=state.left_behind(longer) if held.direction else None),
        *_conditions(state, order, held, longer),
    ]
    return list(dict.fromkeys(obstacles)) or longer


def on_sight(state: State, order: orders.OnSight, held: Permission) -> Outcome:
    """The one exception to one holder: its end may be closed, or have a train that cannot move, and any of
    it may be in doubt."""
    longer = _lengthen(state, order, held)
    if isinstance(longer, list):
        return longer
    *approach, end = _gained(held, longer)
    hosts = state.holders(end, held.train)
    obstacles = [
        *(each for each in state.in_the_way(approach, held.train) if not isinstance(each, refusals.InDoubt)),
        *_conditions(state, order, held, longer),
        *unless_reason_given(order.reason),
    ]
    if [host.train for host in hosts] != ([order.other] if order.other else []):
        return [*obstacles, refusals.NotTheOccupant(end, ", ".join(host.train for host in hosts) or "–")]
    way = longer.direction
    assert way
    unclear = (each for each in longer.route if each in (*longer.sighted, end) or any(state.in_doubt([each])))
    longer = replace(longer, on_sight=longer.direction, sighted=tuple(unclear))
    for host in hosts:
        longer = replace(longer, way_out=way.opposite)
        if not (host.at_rest or host.failed) or host.shunting:
            obstacles.append(refusals.OccupantMayMove(host.train))
        obstacles += state.too_long(end, held.length_m + host.length_m)
    return obstacles or Change(
        order, longer, replace(hosts[0], way_out=longer.direction, serial=held.serial) if hosts else None
    )


def accept(state: State, order: orders.Accept, held: Permission) -> Outcome:
    return held if _is_station(state, order.station) else [refusals.NotAStation(order.station)]


def shunt(state: State, order: orders.Shunt, held: Permission) -> Outcome:
    """The move holds both throats, so nothing enters or leaves, and every track that is free and open."""
    if obstacles := unless_at_rest(held):
        return obstacles
    place = state.line.dopravny[held.end_place]
    throats = [Throat(place.name, end) for end in Direction]
    tracks = [Track(place.name, name) for name in place.tracks]
    free = [track for track in tracks if not any(state.in_the_way([track]))]
    obstacles = [*state.in_the_way(throats, held.train), *state.in_doubt(held.route)]
    return list(dict.fromkeys(obstacles)) or replace(held, shunting=(*throats, *free))


def _lengthen(
    state: State, order: orders.Grant | orders.OnSight, held: Permission
) -> Permission | list[Refusal]:
    longer = held
    for entry in order.entries:
        outcome = state.unknown(entry.place, entry.track) or lengthened(
            state.line, longer, entry.place, entry.track
        )
        if isinstance(outcome, list):
            return outcome
        longer = outcome
    return longer


def _gained(held: Permission, longer: Permission) -> tuple[Resource, ...]:
    return longer.between(held.last_step + 1, longer.last_step)


def _conditions(
    state: State, order: orders.Grant | orders.OnSight, held: Permission, longer: Permission
) -> Iterator[Refusal]:
    yield from suspended(held)
    yield from _boxed_in(state, held, longer)
    if not held.length_known:
        yield refusals.LengthUnknown(held.train)
    for entry in order.entries:
        if _is_station(state, entry.place) and (held.train, entry.place) not in state.accepted:
            yield refusals.NotAccepted(entry.place)
        if entry.track and not state.line.dopravny[entry.place].simultaneous_entries:
            yield from _entering(state, entry.place, held.train)
    yield from state.too_long(longer.end, held.length_m)
    if order.by_voice or held.vehicle is None:
        # A terminal supervises a restriction as soon as it has it. A driver must first be told.
        for restriction in state.restrictions.values():
            if restriction.section in longer.route and restriction.number not in held.heeded:
                yield refusals.NotHeeded(restriction)


def _boxed_in(state: State, held: Permission, longer: Permission) -> Iterator[Refusal]:
    """Of two trains on one track, each can leave only by its own end, and only while both are at rest."""
    for other in state.holders(held.end, held.train):
        standing = len(other.route) == 1 and (held.at_rest or isinstance(held.end, Section))
        sides_are_known = held.way_out is not None and other.way_out is held.way_out.opposite
        if standing and not sides_are_known:
            yield refusals.WayOutUnknown(held.train, other.train)
        elif not standing or longer.direction is not held.way_out:
            yield refusals.BoxedIn(held.end, other.train)


def _entering(state: State, place: str, train: str) -> Iterator[Refusal]:
    """A train is entering until it has released the way to its track."""
    for other in state.permissions.values():
        if other.train != train and other.step_at(place) not in (None, other.first_step):
            yield refusals.SimultaneousEntry(place, other.train)


def _is_station(state: State, place: str) -> bool:
    return place in state.line.dopravny and state.line.dopravny[place].kind is Kind.STATION
