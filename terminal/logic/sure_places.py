"""Where the railway itself says that the antenna is: between two values of `x_m`, whatever GNSS says."""

import math
from collections.abc import Iterator
from typing import Final

from radioblock.movement.permission import Track
from radioblock.radio.messages import Authority, CrossingState
from terminal.positioning.leading_end import LeadingEnd
from terminal.supervision.level_crossings import LevelCrossings
from terminal.supervision.way import Way

_CROSSING_PLACED_WITHIN_M: Final = 30.0


def on_track(way: Way, leading_end: LeadingEnd, track: Track) -> tuple[float, float] | None:
    """None for a train that does not fit."""
    ends_m = way.edge_m(track, way.direction.opposite), way.edge_m(track, way.direction)
    return _wholly_between(way, leading_end, *ends_m)


def past_crossings(
    way: Way, leading_end: LeadingEnd, known: LevelCrossings, news: Authority
) -> Iterator[tuple[float, float]]:
    """One that has warned for this train, and opens again, has detected its rear beyond it."""
    if way.permission.on_sight or not way.permission.length_known:
        return
    for each in way.level_crossings:
        has_warned = known.state(each.name) in (CrossingState.WARNING, CrossingState.CLOSED)
        is_passed = has_warned and news.level_crossings.get(each.name) is CrossingState.ANNULLED
        if is_passed and each.section in way.sections:
            rear_m = way.direction * each.x_m - _CROSSING_PLACED_WITHIN_M
            yield from filter(None, [_wholly_between(way, leading_end, rear_m, math.inf)])


def _wholly_between(
    way: Way, leading_end: LeadingEnd, rear_m: float, front_m: float
) -> tuple[float, float] | None:
    length_m = way.permission.length_m
    least_m, most_m = leading_end.ahead_m(way.direction, length_m)
    from_m, to_m = rear_m + length_m - most_m, front_m - least_m
    low_m, high_m = sorted((way.direction * from_m, way.direction * to_m))
    return (low_m, high_m) if from_m <= to_m else None
