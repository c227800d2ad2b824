"""Where a train's terminal last placed it, and where it can have got to since."""

from typing import NamedTuple

from radioblock.line.model import Direction, Line
from radioblock.movement import refusals
from radioblock.movement.extent import under
from radioblock.movement.permission import Resource
from radioblock.movement.position import Position
from radioblock.units import KMH

MOVING_MPS = 1.0
"""A reported speed above this is no noise of the receiver."""
STANDS_BELOW_MPS = 0.3
_MOST_ACCELERATION_M_S2 = 1.3
_OVER_THE_LINE_SPEED = 1.25
"""Ours, with the acceleration: no train does more."""


class Sighting(NamedTuple):
    position: Position
    speed_mps: float
    time_s: float
    trails: Direction | None = None
    """The side on which the rest of the train lies, if its terminal knew."""

    def within_reach(self, line: Line, now_s: float) -> list[Resource]:
        """All that the foremost end can be on by now, whichever way it has gone."""
        reach_m = self.reach_m(line, now_s)
        return under(line, self.position, reach_m, reach_m)

    def reach_m(self, line: Line, now_s: float) -> float:
        age_s, top_mps = now_s - self.time_s, _OVER_THE_LINE_SPEED * line.spec.speed_kmh * KMH
        mean_mps = min(self.speed_mps + _MOST_ACCELERATION_M_S2 * age_s / 2, max(top_mps, self.speed_mps))
        return mean_mps * age_s

    def shifted(self, by_m: float) -> "Sighting":
        section, low_m, high_m = self.position.section, self.position.low_m, self.position.high_m
        return self._replace(position=Position(section, low_m + by_m, high_m + by_m))

    def contradiction(self, line: Line, train: str, now_s: float) -> refusals.Impossible:
        km = line.km_at(self.position.section, self.position.middle_m)
        return refusals.Impossible(train, km, self.speed_mps / KMH, now_s - self.time_s)
