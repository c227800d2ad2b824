"""The six modes, as one table. A change that is not in it is refused."""

import math
from enum import Enum, auto

from radioblock.messages import Mode
from radioblock.units import KMH


class Trigger(Enum):
    PERMISSION = auto()
    """The driver acknowledges a permission, or the centre confirms one that was given by voice."""
    ON_OWN_WORD = auto()
    """A check code is accepted, or the driver acknowledges a permission on sight."""
    CONSENT = auto()
    """The driver acknowledges the consent to shunt."""
    ENTRY_KEY = auto()
    EXIT_KEY = auto()
    KEY_BACK = auto()
    FINISHED = auto()
    """The train has arrived, shunting has ended, or the permission is gone or has turned round."""


TRANSITIONS: dict[Mode, dict[Trigger, Mode]] = {
    Mode.NO_PERMISSION: {
        Trigger.PERMISSION: Mode.RUNNING,
        Trigger.ON_OWN_WORD: Mode.RESPONSIBILITY,
        Trigger.CONSENT: Mode.SHUNTING,
        Trigger.KEY_BACK: Mode.NO_PERMISSION,
    },
    Mode.RUNNING: {
        Trigger.ON_OWN_WORD: Mode.RESPONSIBILITY,
        Trigger.ENTRY_KEY: Mode.ENTRY_POINTS,
        Trigger.EXIT_KEY: Mode.EXIT_POINTS,
        Trigger.FINISHED: Mode.NO_PERMISSION,
    },
    Mode.RESPONSIBILITY: {
        Trigger.PERMISSION: Mode.RUNNING,
        Trigger.ON_OWN_WORD: Mode.RESPONSIBILITY,
        Trigger.ENTRY_KEY: Mode.ENTRY_POINTS,
        Trigger.EXIT_KEY: Mode.EXIT_POINTS,
        Trigger.FINISHED: Mode.NO_PERMISSION,
    },
    Mode.ENTRY_POINTS: {Trigger.KEY_BACK: Mode.RUNNING, Trigger.FINISHED: Mode.NO_PERMISSION},
    Mode.EXIT_POINTS: {Trigger.KEY_BACK: Mode.RUNNING, Trigger.FINISHED: Mode.NO_PERMISSION},
    Mode.SHUNTING: {Trigger.FINISHED: Mode.NO_PERMISSION},
}
CEILINGS_MPS = {
    Mode.NO_PERMISSION: 0.0,
    Mode.RUNNING: math.inf,
    Mode.RESPONSIBILITY: 40 * KMH,
    Mode.ENTRY_POINTS: 30 * KMH,  # ours
    Mode.EXIT_POINTS: 30 * KMH,  # ours
    Mode.SHUNTING: 30 * KMH,
}
FREES_THE_KEY = frozenset({Mode.ENTRY_POINTS, Mode.EXIT_POINTS, Mode.SHUNTING})


def after(mode: Mode, trigger: Trigger) -> Mode | None:
    return TRANSITIONS[mode].get(trigger)
