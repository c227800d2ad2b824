"""The six modes as one table, and the key to hand points that some of them free."""

import math
from enum import Enum, auto
from typing import Final

from radioblock.movement.permission import Work
from radioblock.radio.messages import Mode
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
CEILINGS_MPS: Final = {
    Mode.NO_PERMISSION: 0.0,
    Mode.RUNNING: math.inf,
    Mode.RESPONSIBILITY: 40 * KMH,
    Mode.ENTRY_POINTS: 30 * KMH,  # ours
    Mode.EXIT_POINTS: 30 * KMH,  # ours
    Mode.SHUNTING: 30 * KMH,
}
FREES_THE_KEY: Final = frozenset({Mode.ENTRY_POINTS, Mode.EXIT_POINTS, Mode.SHUNTING})


class Modes:
    def __init__(self) -> None:
        self.mode = Mode.NO_PERMISSION
        self.runs = False
        """It is neither held nor shunting."""
        self.key_is_free = False
        self.key_is_in_lock = True
        self.key_is_for: Work | None = None

    def allows(self, trigger: Trigger) -> bool:
        return trigger in TRANSITIONS[self.mode]

    def change(self, trigger: Trigger) -> bool:
        """The only way that the mode changes and the key comes free. False if the table refuses."""
        if not self.allows(trigger):
            return False
        self.mode = TRANSITIONS[self.mode][trigger]
        self.runs = self.mode not in (Mode.NO_PERMISSION, Mode.SHUNTING)
        self.key_is_free |= self.mode in FREES_THE_KEY
        return True

    def sense_key(self, *, is_in_lock: bool) -> None:
        self.key_is_in_lock = is_in_lock

    def take_key(self, trigger: Trigger, work: Work) -> bool:
        if self.key_is_free or not self.change(trigger):
            return False
        self.key_is_for = work
        return True

    def return_key(self) -> None:
        self.key_is_free, self.key_is_for = False, None
        self.change(Trigger.KEY_BACK)

    def lock_key_after_shunting(self) -> None:
        self.key_is_free = False
