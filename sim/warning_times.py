"""The checker at level crossings. It knows where each train truly is and when the lamps were lit."""

from collections.abc import Sequence
from dataclasses import dataclass

from radioblock.line.model import LevelCrossing
from sim.world.body import Body

_HELD_MPS = 10 / 3.6 + 1e-6


@dataclass(frozen=True, slots=True)
class Passage:
    crossing: LevelCrossing
    train: str
    time_s: float
    speed_mps: float
    warned_s: float
    """For how long the lamps had been lit without a break. 0 if they were dark."""

    @property
    def too_soon(self) -> bool:
        return self.warned_s < self.crossing.approach_s and self.speed_mps > _HELD_MPS


def passage(
    crossing: LevelCrossing, warnings_s: Sequence[tuple[float, float]], train: str, body: Body, now_s: float
) -> Passage:
    """Of a train whose front has reached the crossing in the last step."""
    time_s = body.time_at(body.run.direction * crossing.x_m, now_s)
    began_s = next((from_s for from_s, to_s in warnings_s[-2:] if from_s <= time_s <= to_s), time_s)
    return Passage(crossing, train, time_s, body.speed_at(time_s, now_s), time_s - began_s)
