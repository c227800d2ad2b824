"""What the centre is told: the alarms that stand, and the terminal's whole state as a report."""

from typing import Final

from radioblock.radio.messages import EDITION, Alarm, Brake, Level, Mode, Report
from terminal.logic.state import State

_FIRST_FIX_WITHIN_S: Final = 10.0
_NO_INTERVENTION = (None, Brake.STOP, Brake.INTEGRITY, Brake.ASTRAY)


def standing_alarms(state: State, now_s: float) -> frozenset[Alarm]:
    watches, integrity, locator = state.watches, state.integrity, state.locator
    if state.way is None:  # the centre may still work its train by voice
        has_parted = integrity.loop_is_closed is False
        return frozenset([Alarm.INTEGRITY_LOST] * has_parted + [Alarm.ROLLED] * watches.slow_roll.is_seen)
    alarms = []
    if locator.position is None or locator.speed_mps is None:
        if state.fitted is not Level.RB0 and now_s - state.started_s > _FIRST_FIX_WITHIN_S:
            alarms.append(Alarm.POSITION_LOST)
    elif watches.holding_still.moves and state.mode is Mode.NO_PERMISSION:
        alarms.append(Alarm.NO_PERMISSION)
    if state.braking.latched not in _NO_INTERVENTION:
        alarms.append(Alarm.INTERVENTION)
    if integrity.has_parted:
        alarms.append(Alarm.INTEGRITY_LOST)
    return watches.straying.findings.union(alarms) if alarms else watches.straying.findings


def urgent_facts(state: State) -> object:
    """A change in any of these is reported at once. The rest waits for the link's next frame."""
    own, requests, alarms = state.journey.holding, state.requests, state.alarms
    return (
        own and (own.granted, own.released_step, own.reply, own.secured, own.heeded, own.has_stray_stop),
        own and (state.modes.key_is_for, state.level_crossings.promised),
        (requests.number, requests.waiting, state.modes.mode, state.braking.reason),
        (alarms.standing, alarms.not_yet_reported),
    )


def report_of(state: State) -> Report:
    holding, way, position, work = state.journey.holding, state.way, state.position, state.modes.key_is_for
    trails = way.direction.opposite if way and not way.permission.shunting else None
    if way and not way.permission.direction and not state.leading_end.trails:
        position, trails = state.locator.position, None
    return Report(
        login=holding.granted.login if holding else None,
        seen=holding.granted.serial if holding else 0,
        released_step=holding.released_step if holding else 0,
        take_back=holding.reply if holding else None,
        secured=holding.secured if holding else (),
        heeded=holding.heeded if holding else frozenset(),
        request_id=state.requests.number,
        request=state.request,
        level=state.level,
        mode=state.mode,
        brake=state.brake,
        alarms=state.alarms.standing | state.alarms.not_yet_reported,
        position=position,
        speed_mps=state.locator.speed_mps,
        promises=state.level_crossings.promises,
        edition=EDITION,
        train=holding.granted.train if holding else None,
        last_step=holding.granted.last_step if holding else 0,
        trails=trails,
        cab_may_trail=way is not None and not state.leading_end.leads(way.direction),
        proven=state.locator.is_sure,
        key_for=work.throat if work else None,
        stray_stop=holding is not None and holding.has_stray_stop,
    )
