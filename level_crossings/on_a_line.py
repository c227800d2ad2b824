"""A design for each crossing of a line: its speeds are the line's, and its geometry is assumed."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from level_crossings.design import Approach, Design, Step
from radioblock.line.model import Direction, LevelCrossing, Line
from radioblock.line.profile import section_speeds
from radioblock.units import KMH

ASSUMED_ZONE_M, ASSUMED_WIDTH_M = 8.9, 5.1
"""The zone and the width of the single-track crossing at Konětopy."""
_MOST_STEPS = 20


def designs(line: Line, pattern: Design) -> Iterator[Design]:
    pattern = replace(
        pattern, by_hand={"dp": ASSUMED_ZONE_M, **pattern.by_hand}, width_m=pattern.width_m or ASSUMED_WIDTH_M
    )
    for crossing in line.level_crossings:
        section, x_m = crossing.section, crossing.x_m
        rises = line.km_at(section, x_m + 1) > line.km_at(section, x_m - 1)
        up, down = (
            Approach(speeds=steps_towards(line, crossing, each))
            for each in list(Direction)[:: 1 if rises else -1]
        )
        yield replace(pattern, name=crossing.name, km=crossing.km, up=up, down=down)


def steps_towards(line: Line, crossing: LevelCrossing, direction: Direction) -> tuple[Step, ...]:
    """Beyond the dopravny at its section's ends it takes the top speed, which errs on the long side."""
    speeds = section_speeds(line, crossing.section, direction)
    steps, at_m = list[Step](), direction * crossing.x_m
    for start_m, speed_mps in reversed(list(zip(speeds.starts, speeds.values, strict=True))):
        if start_m < at_m and len(steps) < _MOST_STEPS and start_m > -math.inf:
            steps.append(Step(kmh=round(speed_mps / KMH, 6), length_m=round(at_m - start_m, 6) or 1e-6))
            at_m = start_m
    return (*steps, Step(kmh=line.spec.speed_kmh))
