"""The stretch of track that a fix allows for, on a straight and in a bend."""

from typing import Final

from radioblock.line.course import Match
from radioblock.movement.position import Position
from terminal.positioning.locator import limits

_BEND_M: Final = 100.0


def about(match: Match, matches: list[Match], noise_m: float) -> Position:
    half_m = (noise_m - limits.MAP_ERROR_M + match.offset_m) * max(match.scale, 1.0) + limits.MAP_ERROR_M
    low_m, high_m = match.x_m - half_m, match.x_m + half_m
    for other in matches:  # inside a sharp bend, the train may be on either leg
        if (
            not low_m <= other.x_m <= high_m
            and other.offset_m <= noise_m
            and abs(other.x_m - match.x_m) < _BEND_M
        ):
            low_m, high_m = min(low_m, other.x_m - half_m), max(high_m, other.x_m + half_m)
    return Position(match.section, low_m, high_m)


def across_a_bend_m(match: Match, matches: list[Match], noise_m: float) -> float:
    """Inside a sharp bend the nearest place leaps between the legs, though the fix has not jumped."""
    leap_m = 0.0
    for other in matches:
        on_a_straight_m = (other.offset_m + match.offset_m) * max(max(match.scale, other.scale), 1.0)
        if other.offset_m <= noise_m and on_a_straight_m < abs(other.x_m - match.x_m) < _BEND_M:
            leap_m = max(leap_m, abs(other.x_m - match.x_m))
    return leap_m


def widened(position: Position, down_m: float, up_m: float) -> Position:
    if not (down_m or up_m):
        return position
    return Position(position.section, position.low_m - down_m, position.high_m + up_m)
