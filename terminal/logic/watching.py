"""What follows from the train's present state, whichever event led to it."""

import math

from radioblock.movement.position import Position
from radioblock.radio.messages import Brake, Level, Mode
from terminal.logic import permissions
from terminal.logic.state import State
from terminal.supervision.speed import STANDSTILL_MPS, Supervision
from terminal.supervision.way import Way

_ROLLING = (Brake.WRONG_WAY, Brake.ROLL_AWAY)


def watch(state: State, now_s: float) -> Brake | None:
    """Gives what speed supervision would brake for at this moment. What must outlast that is latched."""
    _learn_the_leading_end(state)
    position, speed_mps, danger = state.position, state.locator.speed_mps, None
    state.watches.acceleration.observe(speed_mps, now_s)
    _answer_taking_back_if_known(state, now_s)
    if position and speed_mps is not None and state.can_supervise and state.mode is not Mode.NO_PERMISSION:
        danger = _supervise(state, position, speed_mps, now_s)
    else:
        state.level_crossings.fall_back()
    if position and speed_mps is not None and state.fitted is Level.RB0_PLUS:
        _watch_the_final_stop(state, position, speed_mps)
    _watch_for_creeping(state, speed_mps, now_s)
    if position and speed_mps is not None and (way := state.way):
        _watch_for_straying(state, way, position, speed_mps, now_s)
    if bare := state.locator.bare:
        _watch_for_a_slow_roll(state, *bare, now_s)
    _call_the_driver(state, now_s)
    state.journey.watch_restrictions(now_s)
    _latch_stop_parting_and_straying(state)
    return danger


def _learn_the_leading_end(state: State) -> None:
    """It is learnt from a train that is driven along its way, or still runs along it after a restart."""
    way = state.way
    if state.leading_end.facing is not None:
        return
    if way and way.permission.direction == state.locator.way and not way.permission.shunting:
        runs_on = state.integrity.started_under_way and not state.watches.holding_still.has_stood
        if runs_on or (state.heading and not state.brake):
            state.leading_end.is_driven(way.direction)


def _answer_taking_back_if_known(state: State, now_s: float) -> None:
    holding, way = state.journey.holding, state.journey.way
    if not (holding and way and (asked := holding.open_question)):
        return
    # With the key out, points beyond the new end may have been thrown.
    if holding.released_step > asked.last_step or state.modes.key_is_free or state.is_astray:
        permissions.answer_taking_back(state, stands_short=False)
    elif state.journey.is_unmoved:
        permissions.answer_taking_back(state, stands_short=True)
    elif (position := state.position) and state.can_vouch_for_position:
        least_m, most_m = way.ahead(position)
        if least_m > way.end_m or state.is_certainly_standing(now_s):
            is_short = most_m <= way.end_m and position.section in way.expected
            permissions.answer_taking_back(state, stands_short=is_short)


def _release_what_is_cleared(state: State, way: Way, position: Position, speed_mps: float) -> None:
    # A train that its terminal is braking has not arrived, wherever its rear is.
    is_in_hand = not state.is_astray and not (state.brake and speed_mps >= STANDSTILL_MPS)
    is_whole = state.integrity.is_proven and not state.awaits_length
    if is_in_hand and is_whole and (step := way.step_cleared(position)):
        state.journey.count_automatic_release(step)
        permissions.release(state, step)


def _supervise(state: State, position: Position, speed_mps: float, now_s: float) -> Brake | None:
    assert state.way
    if is_proven := position.section in state.way.expected and state.locator.is_sure:
        _release_what_is_cleared(state, state.way, position, speed_mps)
    way, supervision, crossings = state.way, state.journey.supervision, state.level_crossings
    assert supervision
    gain_m_s2 = state.watches.acceleration.m_s2
    has_crossings = way.level_crossings and state.mode is not Mode.SHUNTING
    too_soon = has_crossings and crossings.check(
        way, position, speed_mps, now_s, is_sure=is_proven, gain_m_s2=gain_m_s2
    )
    ceiling_mps = min(state.ceiling_mps, crossings.permitted_mps if has_crossings else math.inf)
    danger = supervision.check(position, speed_mps, ceiling_mps, now_s, gain_m_s2)
    danger = danger or (Brake.LEVEL_CROSSING if too_soon else None)
    if state.locator.way and state.locator.way == -state.heading:
        danger = danger or Brake.WRONG_WAY
    # On sight, a train stops short of the other and moves on to couple. It ends that run by a release.
    held = way.permission
    if speed_mps >= STANDSTILL_MPS or danger is Brake.WRONG_PLACE:
        state.braking.latch(danger)
    elif way.is_at_rest and state.mode is not Mode.SHUNTING and not held.ends_on_sight:
        permissions.finish_run(state)
        state.journey.set_unmoved(is_proven and way.ahead(position)[1] <= way.end_m)
    return danger


def _watch_the_final_stop(state: State, position: Position, speed_mps: float) -> None:
    way, supervision, watches = state.way, state.journey.supervision, state.watches
    if way and state.heading:
        assert isinstance(supervision, Supervision)
        curve, gain_m_s2 = supervision.end_curve, watches.acceleration.m_s2
        state.braking.latch(watches.final_stop.check(way, curve, position, speed_mps, gain_m_s2))


def _watch_for_creeping(state: State, speed_mps: float | None, now_s: float) -> None:
    way, antenna = state.way, None if state.locator.doubt else state.locator.position
    ahead_m = way.ahead(antenna) if way and antenna else None
    creeps = state.watches.creeping.check(speed_mps, ahead_m, now_s, may_reverse=not state.heading)
    if creeps and state.mode is not Mode.NO_PERMISSION:
        state.braking.latch(creeps)


def _watch_for_straying(state: State, way: Way, position: Position, speed_mps: float, now_s: float) -> None:
    locator, holding_still, straying = state.locator, state.watches.holding_still, state.watches.straying
    held, supervision, is_held = way.permission, state.journey.supervision, state.mode is Mode.NO_PERMISSION
    if is_held:
        speed_mps = locator.least_speed_mps(now_s)
    if is_held and locator.position:
        holding_still.watch(locator.position, speed_mps, now_s)
    if moves_by_itself := is_held and holding_still.moves:
        state.journey.set_unmoved(False)
    rolls = moves_by_itself or (state.braking.latched in _ROLLING and speed_mps >= STANDSTILL_MPS)
    least_m, most_m = state.leading_end.ahead_m(way.direction, held.length_m)
    rolls = rolls or way.has_far_end_outside(position, most_m - least_m)
    straying.watch(way, position, speed_mps, is_proven=locator.is_sure, rolls=rolls)
    runs_on = held.direction and not (rolls or held.taking_back or (is_held and holding_still.has_stood))
    if state.brake and runs_on and isinstance(supervision, Supervision):
        curve = supervision.end_curve
        acted_s = state.braking.applied_since_s + curve.build_up_s
        straying.watch_braking(way, position, speed_mps, curve.deceleration_m_s2, acted_s, now_s)


def _watch_for_a_slow_roll(state: State, antenna: Position, speed_mps: float, now_s: float) -> None:
    state.watches.slow_roll.watch(antenna, speed_mps, now_s)
    if not (state.watches.slow_roll.is_seen and (way := state.way)):
        return
    if state.mode is not Mode.NO_PERMISSION:
        state.braking.latch(Brake.ROLL_AWAY)
    if not way.contains(state.front_at(antenna) or antenna):
        state.watches.straying.may_have_rolled()


def _call_the_driver(state: State, now_s: float) -> None:
    unsupervised = state.can_supervise and not state.locator.position and state.mode is not Mode.NO_PERMISSION
    supervision = state.journey.supervision if unsupervised else None
    leeway_s = end_in_reach_s = advised_mps = math.inf
    if isinstance(supervision, Supervision):
        candidate = state.front_at(state.locator.candidate)
        advised_mps = min(supervision.advised_mps(candidate, now_s), state.ceiling_mps)
        leeway_s, end_in_reach_s = supervision.leeway_s, supervision.end_in_reach_s
    state.vigilance.advise(advised_mps)
    state.vigilance.watch(unsupervised and not state.braking.latched, leeway_s, end_in_reach_s, now_s)


def _latch_stop_parting_and_straying(state: State) -> None:
    """Once any of these has passed, the driver says when to go."""
    held = state.permission
    if held is None or held.shunting or not held.length_known:
        # It goes nowhere before its length is entered, and the centre hears of a parting with that.
        state.integrity.take_as_a_new_train()
    if held and held.stop:
        state.braking.latch(Brake.STOP)
    elif held and state.integrity.has_parted:
        state.braking.latch(Brake.INTEGRITY)
    elif held and state.is_astray:
        state.braking.latch(Brake.ASTRAY)
