"""What a driver sees on the track ahead of him."""

import math
from typing import Final

from radioblock.line.model import Direction
from radioblock.units import KMH
from sim.world.body import Body
from sim.world.railway import Railway

GAP_M: Final = 1.0
"""How far from another vehicle he stops."""
COUPLES_WITHIN_M: Final = 4.0
ON_SIGHT_MPS: Final = 40 * KMH
_LOW_SPEED_MPS: Final = 20 * KMH
_NEAR_M: Final = 60.0
_ON_SIGHT_M: Final = 250.0


class Lookout:
    def __init__(self, railway: Railway, body: Body, sight_m: float) -> None:
        """At speed he sees another train only within `sight_m`."""
        self._railway, self._body, self._sight_m = railway, body, sight_m
        self.looks_away = False
        self.obstacle_m = math.inf
        """Where his front must stop."""
        self.alarmed = False
        """The service brake would not do, so he has thrown the brake handle."""

    def look(self, *, on_sight: bool) -> None:
        body = self._body
        slow = body.speed_mps <= _LOW_SPEED_MPS or self.obstacle_m < math.inf
        within_m = _ON_SIGHT_M if on_sight else _NEAR_M if slow and body.front_piece.place else 0.0
        within_m = 0.0 if self.looks_away else max(within_m, self._sight_m)
        gap_m = self._railway.gap_m(body, body.run.direction, within_m) if within_m else math.inf
        self.obstacle_m = body.front_m + gap_m - GAP_M
        too_near = body.speed_mps**2 > 2 * body.vehicle.service_brake_m_s2 * gap_m
        self.alarmed = (
            gap_m < math.inf and not body.backwards and body.speed_mps > 0 and (too_near or self.alarmed)
        )

    def room_m(self, way: Direction, within_m: float) -> float:
        """How far he can go that way, in a move so slow that he looks all the time."""
        return min(self._railway.gap_m(self._body, way, within_m + GAP_M) - GAP_M, within_m)
