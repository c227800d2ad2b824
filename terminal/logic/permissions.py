"""A permission's life in the cab: it comes from the centre, is set out on, released, or given back."""

from radioblock.movement.permission import MAX_TRAIN_LENGTH_M, Permission, Track
from radioblock.radio.messages import AskLogin, AskRenumber, Authority, Mode
from terminal.logic import sure_places
from terminal.logic.modes import Trigger
from terminal.logic.state import State
from terminal.supervision.way import Way


def obey(state: State, authority: Authority) -> None:
    granted, journey = authority.permission, state.journey
    if granted and not journey.has_heard_the_centre:
        state.leading_end.start_with(granted)
        if not granted.at_rest:
            state.integrity.start_under_way()
    journey.hear(authority)
    if not (granted and journey.holding and granted.login == journey.holding.granted.login):
        _change_login(state, granted)
    if journey.holding:
        journey.holding.update(authority)
    if way := journey.way:
        for place in sure_places.past_crossings(way, state.leading_end, state.level_crossings, authority):
            state.locator.confirm(*place)
    state.level_crossings.update(authority)
    rebuild_way(state)
    met, way, position = state.requests.hear(authority), journey.way, state.position
    if isinstance(met, AskLogin) and way and position and way.has(position):
        state.locator.vouch()
        if not way.permission.in_siding:
            confirm_stop(state, way.permission.tracks[0])


def rebuild_way(state: State) -> None:
    """Brings the way, its supervision and the mode into line with what is held."""
    before, journey, leading_end = state.permission, state.journey, state.leading_end
    holding = journey.holding
    if holding is None:
        journey.follow(None)
        leading_end.follow(before, None)
        state.braking.unlatch()
        state.locator.expect(frozenset())
        return
    held = holding.usable()
    leading_end.follow(before, held)
    cleared = state.level_crossings.cleared
    way = Way(state.line, held, holding.restrictions, state.modes.key_is_for, cleared, leading_end.facing)
    journey.follow(way)
    state.locator.expect(way.expected)
    state.level_crossings.follow(way, journey.brakes(held))
    if before:
        _allow_for_changes(state, before, held)
    if state.mode in (Mode.RUNNING, Mode.RESPONSIBILITY):
        state.modes.change(Trigger.ON_OWN_WORD if holding.by_code or held.on_sight else Trigger.PERMISSION)


def set_out(state: State, trigger: Trigger) -> None:
    state.modes.change(trigger)
    state.journey.set_unmoved(False)
    rebuild_way(state)


def release(state: State, step: int) -> None:
    """Gives back all that lies before `step`."""
    assert state.journey.holding
    state.journey.holding.release(step)
    state.integrity.confirm_by_release()
    rebuild_way(state)


def finish_run(state: State) -> None:
    if state.modes.change(Trigger.FINISHED):
        state.watches.finish_run()


def answer_taking_back(state: State, *, stands_short: bool) -> None:
    assert state.journey.holding
    state.journey.holding.answer(stands_short)
    rebuild_way(state)
    if state.permission and state.permission.at_rest:
        finish_run(state)


def confirm_stop(state: State, track: Track) -> None:
    """The driver says that the whole train stands on this track."""
    if state.way and (place := sure_places.on_track(state.way, state.leading_end, track)):
        state.locator.confirm(*place)


def change_cab(state: State) -> None:
    length_m = state.permission.length_m if state.permission else MAX_TRAIN_LENGTH_M
    state.leading_end.change_cab(length_m)
    _move_antenna(state, state.leading_end.leap_m(length_m))
    rebuild_way(state)


def _change_login(state: State, granted: Permission | None) -> None:
    state.journey.change_login(granted)
    state.journey.set_unmoved(isinstance(state.request, AskLogin | AskRenumber))
    state.watches.change_login(is_logged_in=granted is not None)
    finish_run(state)


def _allow_for_changes(state: State, before: Permission, held: Permission) -> None:
    if before.login == held.login:
        state.watches.straying.is_short_of(work for work in held.to_work if work.step > before.last_step)
    turned = before.direction is not held.direction
    if before.length_m != held.length_m:
        _move_antenna(state, max(held.length_m, before.length_m))
    elif turned and before.direction:
        _move_antenna(state, state.leading_end.unseen_leap_m(held.length_m))
    if turned or bool(before.shunting) != bool(held.shunting):
        finish_run(state)


def _move_antenna(state: State, by_m: float) -> None:
    if by_m:
        state.locator.change_cab(by_m)
        state.watches.move_antenna()
