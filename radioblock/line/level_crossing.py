"""What the centre, a cab and a level crossing's controller must agree on."""

import math
from collections.abc import Collection, Iterable

from radioblock.line.model import Direction, LevelCrossing, Line, Section, Span
from radioblock.line.profile import Steps, section_speeds
from radioblock.units import KMH

CAUTION_MPS, CAUTION_FROM_M = 10 * KMH, 60.0
"""The speed towards a crossing that is faulty or silent, and from how far before it that holds."""
GAINS_M_S2 = 1.3
"""The most that any train is taken to accelerate by."""
OVER_THE_LIMIT_MPS = 7 * KMH
"""The most that a supervised train runs over a limit near a crossing: 5 km/h tolerated, and 2 of error."""
SLACK_M = 10.0
"""Ours: what a train may gain on that in its last seconds, before a brake takes hold."""


def caution(crossing: LevelCrossing, direction: Direction) -> Span:
    low_m, high_m = sorted((crossing.x_m - direction * CAUTION_FROM_M, crossing.x_m))
    return Span(crossing.section, low_m, high_m, CAUTION_MPS)


def approach_limit_mps(line: Line, crossing: LevelCrossing, direction: Direction) -> float:
    """Where a strike-in point was built too near for the speeds that are tolerated, the limit from there on.

    It is in whole km/h, may be zero or less, and is infinite where the line's own limits are enough.
    """
    if (strike_in_m := crossing.spec.strike_in_m) is None:
        return math.inf
    at_m, limits = direction * crossing.x_m, section_speeds(line, crossing.section, direction)
    soonest_s = least_time_s(
        at_m - strike_in_m, at_m - SLACK_M, math.inf, limits, math.inf, OVER_THE_LIMIT_MPS
    )
    if soonest_s >= crossing.approach_s:
        return math.inf
    return math.floor(((strike_in_m - SLACK_M) / crossing.approach_s - OVER_THE_LIMIT_MPS) / KMH) * KMH


def protected_along(
    line: Line, sections: Collection[Section], places: Iterable[str], direction: Direction
) -> list[LevelCrossing]:
    """The protected crossings, in running order, of these sections and dopravny and of those beyond."""
    if not line.protected:
        return []
    dopravny = [line.dopravny[name] for name in places]
    last = max(dopravny, key=lambda place: direction * place.x_m)
    onward = line.sections_leaving(last.name, direction)

    def is_met(crossing: LevelCrossing) -> bool:
        return (
            crossing.section in sections
            or crossing.section in onward
            or any(
                crossing.section in line.sections_at[place.name]
                and place.board_x(Direction.DOWN) <= crossing.x_m <= place.board_x(Direction.UP)
                for place in dopravny
            )
        )

    return sorted(filter(is_met, line.protected.values()), key=lambda crossing: direction * crossing.x_m)


def least_time_s(
    from_m: float, to_m: float, speed_mps: float, limits: Steps, top_mps: float, over_mps: float = 0.0
) -> float:
    """No train that stays within `over_mps` of these limits and its top speed gets there sooner."""
    time_s = 0.0
    for end_m in (*(at_m for at_m in limits.starts if from_m < at_m < to_m), to_m):
        length_m = max(end_m - from_m, 0.0)
        most_mps = min(limits.at(from_m), top_mps) + over_mps
        speed_mps = min(speed_mps, most_mps)
        reached_mps = min(math.sqrt(speed_mps**2 + 2 * GAINS_M_S2 * length_m), most_mps)
        gaining_m = (reached_mps**2 - speed_mps**2) / (2 * GAINS_M_S2)
        time_s += (reached_mps - speed_mps) / GAINS_M_S2 + (length_m - gaining_m) / most_mps
        from_m, speed_mps = end_m, reached_mps
    return time_s
