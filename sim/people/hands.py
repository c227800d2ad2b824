"""What a driver does with his hands, in any procedure. Each `yield` is the time to act again."""

import math
from collections.abc import Callable, Iterator
from typing import Final

from radioblock.line.model import Direction
from radioblock.radio.messages import Request
from radioblock.units import KMH
from sim.people.cab import Cab
from sim.people.driving import CRAWL_MPS, OF_THE_GRIP, STOPS_WITHIN_M
from sim.people.lookout import Lookout
from sim.world.body import STEP_S, Body

GLANCE_S: Final = 5.0
SHUNTING_MPS: Final = 25 * KMH
_CLOSES_IN_S: Final = 10.0
_LEAST_GAIN_M_S2: Final = 0.1
_CAREFUL_M_S2: Final = 0.25

Duty = Iterator[float]


class Hands:
    def __init__(self, body: Body, cab: Cab, lookout: Lookout, now_s: float) -> None:
        self.body, self.cab, self.lookout, self.now_s = body, cab, lookout, now_s
        self.wanted_mps = 0.0
        """The speed that he asks for, which is negative to set back."""
        self.known_grip_m_s2 = math.inf
        """A driver who has slid knows what the rail allows."""

    @property
    def careful_mps(self) -> float:
        """He keeps to the permitted speed, and near a braking curve he does not open the controller wide."""
        speed_mps = self.body.speed_mps
        gain_mps = max((self.cab.curve_mps - speed_mps) / _CLOSES_IN_S, _LEAST_GAIN_M_S2) * STEP_S
        return min(self.cab.permitted_mps, speed_mps + gain_mps)

    def until(self, done: Callable[[], bool]) -> Duty:
        while not done():
            yield self.now_s + GLANCE_S

    def pause(self, for_s: float) -> Duty:
        until_s = self.now_s + for_s
        while self.now_s < until_s:
            yield min(until_s, self.now_s + GLANCE_S)

    def obtain(self, request: Request) -> Duty:
        yield from self.until(lambda: self.cab.want(request, self.now_s))

    def halt(self) -> Duty:
        self.wanted_mps = 0.0
        while self.body.speed_mps:
            yield self.now_s

    def move_to(self, front_m: float, may_go_on: Callable[[], bool], top_mps: float = SHUNTING_MPS) -> Duty:
        """Moves slowly, forwards or back, and no further than up to another vehicle."""
        body = self.body
        sense = 1 if front_m > body.front_m else -1
        way = Direction(sense * body.run.direction)
        while may_go_on():
            left_m = self.lookout.room_m(way, sense * (front_m - body.front_m))
            if left_m < STOPS_WITHIN_M:
                break
            brake_m_s2 = min(_CAREFUL_M_S2, OF_THE_GRIP * self.known_grip_m_s2)
            slowing_mps = math.sqrt(2 * brake_m_s2 * max(left_m - body.speed_mps * STEP_S, 0.0))
            speed_mps = min(top_mps, slowing_mps, max(self.careful_mps, CRAWL_MPS))
            self.wanted_mps = 0.0 if self.cab.brakes else sense * speed_mps
            yield self.now_s
        yield from self.halt()
