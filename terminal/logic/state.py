"""All that a terminal knows: one of each small machine, and what can be read off them."""

import math
from typing import Final

from radioblock.line.fitting import course_of
from radioblock.line.model import Dopravna, Line
from radioblock.movement.braking import BrakePosition
from radioblock.movement.permission import Permission
from radioblock.movement.position import Position
from radioblock.radio.messages import AskConsist, Brake, Level, Mode, Request
from terminal.logic.alarms import Alarms
from terminal.logic.braking import Braking
from terminal.logic.integrity import Integrity
from terminal.logic.journey import Journey
from terminal.logic.modes import CEILINGS_MPS, Modes
from terminal.logic.requests import Requests
from terminal.logic.watches import Watches
from terminal.positioning.antenna import OVER_THE_CAB, Antenna
from terminal.positioning.leading_end import LeadingEnd
from terminal.positioning.locator import Locator
from terminal.supervision.holding_still import MOVING_MPS
from terminal.supervision.level_crossings import LevelCrossings
from terminal.supervision.speed import STANDSTILL_MPS, Status
from terminal.supervision.vigilance import Vigilance
from terminal.supervision.way import Way, may_be_in

BLIND_STOP_S: Final = 60.0
"""Ours: with no speed to go by, a braked train is taken to stand after this long."""


class State:
    def __init__(
        self,
        line: Line,
        level: Level,
        now_s: float,
        *,
        intact: bool | None = True,
        position: BrakePosition = BrakePosition.P,
        top_mps: float = math.inf,
        adaptive: bool = True,
        antenna: Antenna = OVER_THE_CAB,
        senses_cab: bool = False,
        to_scale: bool = False,
    ) -> None:
        """`intact` is None if nothing watches the train's integrity. If `adaptive`, it defers warnings.
        If it `senses_cab`, it is told of every change of cab. `to_scale` is as for the locator."""
        self.line, self.fitted, self.top_mps, self.started_s = line, level, top_mps, now_s
        self.can_supervise = level in (Level.RB1, Level.RB2)
        self.locator = Locator(course_of(line), to_scale=to_scale)
        self.leading_end = LeadingEnd(antenna, senses_cab=senses_cab)
        self.journey, self.modes, self.requests = Journey(line, position, now_s), Modes(), Requests()
        self.integrity, self.watches, self.vigilance = Integrity(intact), Watches(), Vigilance()
        self.level_crossings = LevelCrossings(line, top_mps, now_s, adaptive=adaptive and self.can_supervise)
        self.braking, self.alarms = Braking(now_s), Alarms()

    @property
    def mode(self) -> Mode:
        return self.modes.mode

    @property
    def brake(self) -> Brake | None:
        return self.braking.reason

    @property
    def request(self) -> Request | None:
        return self.requests.waiting

    @property
    def way(self) -> Way | None:
        return self.journey.way

    @property
    def permission(self) -> Permission | None:
        return way.permission if (way := self.journey.way) else None

    @property
    def position(self) -> Position | None:
        """Where the train's foremost end is, counted along its way. Without a way, where its antenna is."""
        return self.front_at(self.locator.position)

    def front_at(self, antenna: Position | None) -> Position | None:
        way = self.journey.way
        if not (antenna and way) or way.permission.shunting:
            return antenna
        return self.leading_end.front(antenna, way.direction, way.permission.length_m)

    @property
    def heading(self) -> int:
        """The direction in which the train is to run, or 0 while it is held or shunts."""
        way = self.journey.way
        return way.heading if way and self.modes.runs else 0

    @property
    def ceiling_mps(self) -> float:
        return min(CEILINGS_MPS[self.modes.mode], self.top_mps)

    @property
    def supervises(self) -> bool:
        return self.can_supervise and self.locator.position is not None

    @property
    def can_vouch_for_position(self) -> bool:
        return self.can_supervise and self.locator.is_sure

    @property
    def is_astray(self) -> bool:
        return bool(self.watches.straying.findings)

    @property
    def level(self) -> Level:
        """The level that it works at now, which may be below the one fitted."""
        if self.can_supervise and not self.locator.position:
            return Level.RB0_PLUS
        return Level.RB1 if self.fitted is Level.RB2 and self.locator.odometer_fails else self.fitted

    @property
    def status(self) -> Status:
        supervision = self.journey.supervision
        supervised = self.supervises and self.mode is not Mode.NO_PERMISSION and not self.brake
        return supervision.status if supervision and supervised else Status.NORMAL

    @property
    def cuts_traction(self) -> bool:
        """True from the warning on, so that the engine has stopped pulling if it comes to the brake."""
        return self.brake is not None or self.status is Status.WARNING

    @property
    def asks_driver(self) -> bool:
        """A taking back waits for the driver's word."""
        holding = self.journey.holding
        return bool(holding and holding.open_question) and not self.can_vouch_for_position

    @property
    def awaits_acknowledgement(self) -> bool:
        is_offered = self.brake is Brake.UNACKNOWLEDGED
        return bool(self.braking.latched or is_offered or self.journey.unheeded or self.vigilance.calls)

    @property
    def awaits_length(self) -> bool:
        """The length is unknown, or the driver has entered one that the centre does not have yet."""
        held = self.permission
        is_unknown = held is not None and not (held.length_known or held.shunting)
        waiting = self.requests.waiting
        return is_unknown or (waiting is not None and isinstance(waiting, AskConsist))

    @property
    def confirms_points(self) -> bool:
        """The next press of the points key says that they are normal. Otherwise it frees the key."""
        held = self.permission
        return held is not None and (self.modes.key_is_free or not all(map(held.is_ahead, held.to_work)))

    @property
    def is_known_to_move(self) -> bool:
        return (self.locator.speed_mps or 0) > MOVING_MPS

    def is_certainly_standing(self, now_s: float) -> bool:
        if self.locator.speed_mps is not None:
            return self.locator.speed_mps < STANDSTILL_MPS
        return self.brake is not None and now_s - self.braking.applied_since_s >= BLIND_STOP_S

    def place_here(self) -> Dopravna | None:
        position = self.locator.position
        names = (position.section.down, position.section.up) if position else ()
        places = (self.line.dopravny[name] for name in names)
        return next((place for place in places if position and may_be_in(place, position)), None)
