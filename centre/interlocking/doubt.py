"""Track in doubt: a vehicle may be on it, though the centre does not keep it for that vehicle.

    put there by    a report, or the dispatcher            Distrust
                    a journal that has lost its end        Restore, for the whole line
    meanwhile       all that head for it are under STOP, and it is entered only on sight
    cleared by      a proven position                      ClearDoubt
                    a person's word, in two steps          TakeWord, then ClearDoubt, Locate or AccountForLine

Nothing else clears it: no acknowledgement, logout, emergency release or restart.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from centre import orders
from centre.interlocking.state import Outcome, State, unless_reason_given
from centre.orders import Cause, Change, Doubt
from radioblock.line.model import Direction
from radioblock.movement import refusals
from radioblock.movement.extent import beyond, tracks_of
from radioblock.movement.permission import Permission, Resource

SERIALS_LOST = 100_000
"""Ours: more than a restored journal can lack. They are skipped, so that none is given twice."""
_SETTLED_BY_POSITION = (Cause.OVERRUN, Cause.ROLLED, Cause.ELSEWHERE)


def distrust(state: State, order: orders.Distrust) -> Outcome:
    train, serial = order.train or "", state.serial + 1
    if unknown := [each for resource in order.resources for each in state.not_on_the_line(resource)]:
        return unknown
    held, known = state.permissions.get(train), state.doubt_of(train, order.cause) if train else None
    doubt = Doubt(known.number if known else serial, train, order.cause, None, order.vehicle)
    if order.cause is not Cause.FORGOTTEN:
        earlier, implied = (
            known.resources if known else (),
            _implied(state, held, order) if held else (),
        )
        doubt = replace(doubt, resources=tuple(dict.fromkeys((*(earlier or ()), *implied, *order.resources))))
    loses_length = held is not None and order.cause is Cause.PARTED and held.length_known
    if doubt.resources == ():
        return [refusals.NotInPermission(train) if held else refusals.NotLoggedIn(train)]
    is_turned = held is not None and order.either_side and held.turned_step != held.last_step
    if doubt == known and not (loses_length or is_turned):
        return [refusals.AlreadyInDoubt()]
    reached = [each for other in state.permissions.values() for each in (*other.route, *other.shunting)]
    stopped = state.stopped(filter(doubt.covers, reached), train)
    if held:
        known_length = held.length_known and not loses_length
        held = replace(held, turned_step=held.last_step) if is_turned else held
        stopped += (replace(held, serial=serial, stop=held.stop or serial, length_known=known_length),)
    doubts = (*(each for each in state.doubts if each is not known), doubt)
    return Change(order, None, others=stopped, doubts=doubts)


def restore(state: State, order: orders.Restore) -> Outcome:
    """Each train gets a new login, so that its terminal takes the STOP whatever it holds."""
    serial = max(state.serial, order.seen) + SERIALS_LOST
    void = tuple(
        replace(held, login=serial, serial=serial, stop=serial, condemned=None, length_known=False)
        for held in state.permissions.values()
    )
    unplaced = [train for train in ("", *state.permissions) if not state.doubt_of(train, Cause.FORGOTTEN)]
    doubts = (Doubt(serial - at, train, Cause.FORGOTTEN, None) for at, train in enumerate(unplaced))
    sound_up_to = state.serial if order.sound_up_to is None else order.sound_up_to
    # A terminal that has been silent since an earlier loss must still be known when it calls.
    lost = (min(sound_up_to, state.lost[0]) if state.lost[1] else sound_up_to, serial)
    return Change(order, None, others=void, doubts=(*state.doubts, *doubts), lost=lost)


def with_left_behind(
    doubts: tuple[Doubt, ...], held: Permission, uncovered: Sequence[Resource], serial: int
) -> tuple[Doubt, ...]:
    """For a train that is split, or whose permission is ended on a word. A part of it may be on what is
    `uncovered`, and shunting that is cut short may have left vehicles on any of its tracks."""
    left = (*uncovered, *((*held.route, *held.shunting) if held.shunting else ()))
    if not left:
        return doubts
    known = next((each for each in doubts if (each.train, each.cause) == (held.train, Cause.PARTED)), None)
    known = known or Doubt(serial, held.train, Cause.PARTED, ())
    resources = tuple(dict.fromkeys((*(known.resources or ()), *left)))
    return (*(each for each in doubts if each is not known), replace(known, resources=resources))


def without(state: State, settled: Sequence[Doubt]) -> tuple[Doubt, ...]:
    """The doubts that remain. Wherever a parted train may have been, what it has lost may still be."""

    def kept(doubt: Doubt) -> Doubt:
        own = (each for each in settled if each.train == doubt.train and each.cause.moves_the_train)
        strayed_onto = (resource for each in own for resource in each.resources or ())
        return replace(doubt, resources=tuple(dict.fromkeys((*(doubt.resources or ()), *strayed_onto))))

    return tuple(
        kept(each) if each.cause is Cause.PARTED else each for each in state.doubts if each not in settled
    )


def take_word(state: State, order: orders.TakeWord) -> Outcome:
    return unless_reason_given(order.words) or None


def clear(state: State, order: orders.ClearDoubt) -> Outcome:
    doubt = next((each for each in state.doubts if each.number == order.number), None)
    if doubt is None:
        return [refusals.NotInForce()]
    if doubt.cause is Cause.FORGOTTEN and (doubt.train in state.permissions or not doubt.train):
        return [refusals.Unplaced(doubt.train) if doubt.train else refusals.Unaccounted()]
    by_position = order.word is None and doubt.cause in _SETTLED_BY_POSITION
    obstacles = [] if by_position else state.unattested(doubt.train, order.word)
    return obstacles or Change(order, None, doubts=without(state, [doubt]))


def account_for_line(state: State, order: orders.AccountForLine) -> Outcome:
    forgotten = [each for each in state.doubts if each.cause is Cause.FORGOTTEN]
    obstacles = [
        *(refusals.Unplaced(each.train) for each in forgotten if each.train),
        *state.unattested("", order.word),
    ]
    return obstacles or Change(
        order, None, doubts=tuple(each for each in state.doubts if each not in forgotten)
    )


def _implied(state: State, held: Permission, order: orders.Distrust) -> list[Resource]:
    """The least that is in doubt. With no position, a train may have rolled or set off either way."""
    line, way, cause = state.line, held.direction, order.cause
    if cause is Cause.PARTED:
        return [*held.route, *held.shunting, *state.overhang(held)]
    if cause is Cause.WRONG_TRACK:
        places = [work.throat.place for work in held.to_work] or [held.end_place]
        return [each for place in places for each in tracks_of(line.dopravny[place])]
    if not cause.moves_the_train:
        return []
    if way is None or held.shunting or (held.at_rest and not (cause is Cause.OVERRUN and order.resources)):
        return [each for end in Direction for each in beyond(line, held.end, end)]
    ahead, behind = beyond(line, held.end, way), beyond(line, held.route[0], way.opposite)
    if cause is Cause.OVERRUN:
        return ahead
    return behind if cause is Cause.ROLLED and order.resources else [*behind, *ahead]
