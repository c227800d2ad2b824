"""Why the brake is on: one table, the gravest reason first. The cab shows the first row that holds.

The brake is released only when no row holds. A new reason is a member of `Brake` in
`radioblock/radio/messages.py` and a row here. If it must last until the driver acknowledges it at a stand,
latch it in `watching.py` instead of giving it a row.
"""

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
    is_offered = (held.shunting or not held.at_rest) and not state.requests.gives_up_permission
    cannot_keep_promise = state.level_crossings.must_stand(way, now_s, supervises=state.supervises)
    # fmt: off
    table = (
        # While this holds                             the brake is on for     until
        (Alarm.OVERRUN in strayed,                     Brake.OVERRUN),         # it is placed or proven inside
        (state.integrity.has_parted,                   Brake.INTEGRITY),       # it has a new length
        (strayed and latched in _SAYS_HOW_IT_STRAYED,  latched),               # it is placed or found inside
        (strayed,                                      Brake.ASTRAY),          # it is placed or found inside
        (held.stop,                                    Brake.STOP),            # the dispatcher lifts it
        (latched,                                      latched),               # Enter, at a stand
        (held.taking_back and state.asks_driver,       Brake.TAKING_BACK),     # the driver answers
        (state.awaits_length,                          Brake.LENGTH),          # the centre has the length
        (is_held and is_offered,                       Brake.UNACKNOWLEDGED),  # Enter
        (is_held,                                      Brake.NO_PERMISSION),   # a permission comes
        (state.vigilance.brakes,                       Brake.VIGILANCE),       # the driver answers the call
        (danger,                                       danger),                # it has passed
        (cannot_keep_promise,                          Brake.LEVEL_CROSSING),  # the promise has run out
        (journey.has_overdue_restriction(now_s),       Brake.RESTRICTION),     # Enter
    )
    # fmt: on
    return next((reason for holds, reason in table if holds), None)
