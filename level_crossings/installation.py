"""What a protected crossing of a line is set to: as the line file says, or else by the calculator.

The calculator is given the speeds that a terminal tolerates, which are above the line's limits.
"""

from dataclasses import dataclass

from msgspec.structs import replace

from level_crossings.calculation import calculate
from level_crossings.design import Approach, Design
from level_crossings.on_a_line import ASSUMED_WIDTH_M, ASSUMED_ZONE_M, steps_towards
from radioblock.line.level_crossing import OVER_THE_LIMIT_MPS, SLACK_M
from radioblock.line.model import Direction, LevelCrossing, Line
from radioblock.line.spec import LEAST_CRITICAL_S
from radioblock.units import KMH

_STANDS_S = 60.0
"""Ours: the planned standing on either side, as at Konětopy."""


@dataclass(frozen=True, slots=True)
class Installation:
    approach_s: float
    strike_in_m: dict[Direction, float]
    """How far before the crossing the strike-in point lies, for trains in each direction."""
    critical_s: float
    annulment_s: float


def installation_of(line: Line, crossing: LevelCrossing) -> Installation:
    given = crossing.spec
    assert given.approach_s

    def approach(direction: Direction) -> Approach:
        start = line.dopravny[crossing.section.end(direction.opposite)]
        steps = steps_towards(line, crossing, direction)
        return Approach(
            speeds=tuple(replace(step, kmh=step.kmh + OVER_THE_LIMIT_MPS / KMH) for step in steps),
            standing_s=_STANDS_S,
            stops_s=_STANDS_S,
            furthest_m=abs(crossing.x_m - start.x_m),
        )

    by_hand = {"dp": ASSUMED_ZONE_M, "tL": given.approach_s}
    design = Design(width_m=ASSUMED_WIDTH_M, up=approach(Direction.UP), down=approach(Direction.DOWN))
    working = calculate(replace(design, by_hand=by_hand))
    return Installation(
        given.approach_s,
        {way: given.strike_in_m or working[f"Lp_{way.name.lower()}"] + SLACK_M for way in Direction},
        given.critical_s or max(working["tkr"], LEAST_CRITICAL_S),
        given.annulment_s or max(working["tA_up"], working["tA_down"]),
    )
