"""Why the brake is on: one table, the gravest reason first. The cab shows the first row that holds.

The brake is released only when no row holds. A new reason is a member of `Brake` in
`radioblock/radio/messages.py` and a row here. If it must last until the driver acknowledges it at a stand,
latch it in `watching.py` instead of giving it a row. A train that is astray may also be placed.
"""

# ruff: noqa: C901, E701

from radioblock.radio.messages import Alarm, Brake, Mode
from terminal.logic.state import State

_SAYS_HOW_IT_STRAYED = (Brake.WRONG_WAY, Brake.ROLL_AWAY, Brake.END_OF_PERMISSION, Brake.WRONG_PLACE)


def reason_to_brake(state: State, danger: Brake | None, now_s: float) -> Brake | None:
    """`danger` is what speed supervision finds at this moment: the end too near, overspeed, a level crossing
    not ready, the wrong way or the wrong place. In a moving train it has been latched as well."""
    journey, latched = state.journey, state.braking.latched
    if (way := journey.way) is None:
        return Brake.NO_PERMISSION if journey.has_heard_the_centre else Brake.STARTING
    held, strayed = way.permission, state.watches.straying.findings
    is_held = state.mode is Mode.NO_PERMISSION
    is_offered = is_held and (held.shunting or not way.is_at_rest) and not state.requests.gives_up_permission
    cannot_keep_promise = state.level_crossings.must_stand(way, now_s, supervises=state.supervises)
    # fmt: off
    #  While this holds                              the brake is on for           until
    if strayed and Alarm.OVERRUN in strayed:         return Brake.OVERRUN          # it is proven inside
    if state.integrity.has_parted:                   return Brake.INTEGRITY        # it has a new length
    if strayed and latched in _SAYS_HOW_IT_STRAYED:  return latched                # it is found inside
    if strayed:                                      return Brake.ASTRAY           # it is found inside
    if held.stop:                                    return Brake.STOP             # the dispatcher lifts it
    if latched:                                      return latched                # Enter, at a stand
    if held.taking_back and state.asks_driver:       return Brake.TAKING_BACK      # the driver answers
    if state.awaits_length:                          return Brake.LENGTH           # the centre has the length
    if is_offered:                                   return Brake.UNACKNOWLEDGED   # Enter
    if is_held:                                      return Brake.NO_PERMISSION    # a permission comes
    if state.vigilance.brakes:                       return Brake.VIGILANCE        # the driver answers
    if danger:                                       return danger                 # it has passed
    if cannot_keep_promise:                          return Brake.LEVEL_CROSSING   # the promise has run out
    if journey.has_overdue_restriction(now_s):       return Brake.RESTRICTION      # Enter
    # fmt: on
    return None
