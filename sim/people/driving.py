"""A driver's hand on the controller: as fast as is allowed, and gently down to each lower speed and stop."""

import math
from typing import Final

from radioblock.line.level_crossing import caution
from radioblock.line.model import LevelCrossing
from radioblock.line.profile import Profile
from radioblock.movement.permission import Restriction
from radioblock.units import KMH
from sim.world.body import STEP_S, Body

STOPS_WITHIN_M: Final = 1.0
OF_THE_GRIP: Final = 0.75
CRAWL_MPS: Final = 0.4
"""Below this permitted speed a driver stops."""


class Driving:
    """Chooses the speed along the body's present run."""

    def __init__(
        self,
        body: Body,
        restrictions: tuple[Restriction, ...],
        cautions: list[LevelCrossing],
        grip_m_s2: float = math.inf,
    ) -> None:
        """`grip_m_s2` is what he knows the rail to allow."""
        self._body, self.restrictions, run = body, restrictions, body.run
        places = [place.name for place in run.dopravny]
        self.cautions = cautions
        limits = [*(each.span for each in restrictions), *(caution(each, run.direction) for each in cautions)]
        profile = Profile(body.rails.line, run.sections, places, run.direction, limits)
        self._limits = profile.speeds
        self._top_mps = body.vehicle.top_speed_kmh * KMH
        self._brake_m_s2 = min(
            body.vehicle.gentle_brake_m_s2(min(run.profile.rises.values)), OF_THE_GRIP * grip_m_s2
        )
        self._drops = list(self._limits.drops(-math.inf))[::-1]

    def speed_mps(self, stop_m: float, of_the_limit: float = 1.0) -> float:
        """The speed to have in one step's time."""
        body, drops = self._body, self._drops
        front_m = body.front_m
        if stop_m - front_m < STOPS_WITHIN_M:
            return 0.0
        speed_mps = min(self._limits.lowest(front_m - body.length_m, front_m), self._top_mps) * of_the_limit
        while drops and drops[-1][0] <= front_m:
            drops.pop()
        horizon_m = front_m + speed_mps * (speed_mps / (2 * self._brake_m_s2) + 2 * STEP_S)
        for at_m, limit_mps in reversed(drops):
            if at_m > horizon_m:
                break
            speed_mps = min(speed_mps, self._slowing_mps(at_m, limit_mps * of_the_limit))
        return min(speed_mps, self._slowing_mps(stop_m, 0.0)) if stop_m <= horizon_m else speed_mps

    def _slowing_mps(self, at_m: float, target_mps: float) -> float:
        """Solves `distance - (now + next) / 2 * step = (next² - target²) / (2 * brake)` for `next`."""
        body, half_mps = self._body, self._brake_m_s2 * STEP_S / 2
        left_m = at_m - body.front_m - body.speed_mps * STEP_S / 2
        square = half_mps**2 + target_mps**2 + 2 * self._brake_m_s2 * left_m
        return max(math.sqrt(max(square, 0.0)) - half_mps, target_mps)
