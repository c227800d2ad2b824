"""The permission in use: as it is held, as a way in metres, and as it is supervised."""

from typing import Final

from radioblock.line.model import Line
from radioblock.movement.braking import BrakePosition, Brakes
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Restriction
from radioblock.radio.messages import Authority
from terminal.logic.holding import Holding
from terminal.supervision.shunting import ShuntingSupervision
from terminal.supervision.speed import Supervision
from terminal.supervision.way import Way

HEED_WITHIN_S: Final = 15.0
"""Ours: how long a driver under way has to acknowledge a new speed restriction."""


class Journey:
    def __init__(self, line: Line, brake_position: BrakePosition, now_s: float) -> None:
        self._line, self._brake_position = line, brake_position
        self.has_heard_the_centre = self.is_training = self.has_low_adhesion = False
        self.holding: Holding | None = None
        self.way: Way | None = None
        self.supervision: Supervision | ShuntingSupervision | None = None
        self.unheeded: list[Restriction] = []
        self._all_heeded_s = now_s
        self.is_unmoved = False
        """The brake has been on ever since the train was known to be at rest on its track."""
        self.automatic_releases = 0

    def hear(self, authority: Authority) -> None:
        self.has_heard_the_centre, self.is_training = True, authority.training

    def change_login(self, granted: Permission | None) -> None:
        """None ends the last login."""
        self.holding, self.supervision = Holding(granted, self.holding) if granted else None, None

    def set_adhesion(self, *, is_low: bool) -> None:
        self.has_low_adhesion = is_low

    def set_unmoved(self, is_unmoved: bool) -> None:
        self.is_unmoved = is_unmoved

    def count_automatic_release(self, step: int) -> None:
        self.automatic_releases += step % STEPS_PER_HOP == 0

    def brakes(self, held: Permission) -> Brakes:
        low = self.has_low_adhesion
        return Brakes(held.brake_percent, held.length_m, self._brake_position, low_adhesion=low)

    def follow(self, way: Way | None) -> None:
        """Supervision goes on from where it was, unless the train has turned or begun or ended shunting."""
        before, earlier, self.way = self.way, self.supervision, way
        if way is None or self.holding is None:
            self.supervision, self.unheeded = None, []
            return
        held, heeded, brakes = way.permission, self.holding.heeded, self.brakes(way.permission)
        on_the_route = (each for each in self.holding.restrictions if each.section in held.route)
        self.unheeded = [each for each in on_the_route if each.number not in heeded]
        turned = before is not None and before.permission.direction is not held.direction
        if turned and before and not before.permission.at_rest:
            self.is_unmoved = False  # where it stands is no longer the start of its way
        if not held.shunting:
            same_run = earlier if isinstance(earlier, Supervision) and not turned else None
            self.supervision = Supervision(way, brakes, same_run)
        elif not (isinstance(earlier, ShuntingSupervision) and earlier.brakes == brakes):
            self.supervision = ShuntingSupervision(self._line, held, brakes)

    def watch_restrictions(self, now_s: float) -> None:
        if not self.unheeded:
            self._all_heeded_s = now_s

    def has_overdue_restriction(self, now_s: float) -> bool:
        return now_s > self._all_heeded_s + HEED_WITHIN_S
