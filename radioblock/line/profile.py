"""Speed limits and gradients as a train meets them.

Distances here are `ahead_m`, which is `x_m` times the direction, so that ahead is always larger.
"""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence

from radioblock.line.model import Direction, Dopravna, Line, Section, Span
from radioblock.units import KMH


class Steps:
    """A value that changes in steps along the way. Where two spans overlap, the lower holds."""

    def __init__(self, spans: Iterable[tuple[float, float, float]], elsewhere: float) -> None:
        spans = list(spans)
        self.starts = [-math.inf]
        self.values = [elsewhere]
        for start in sorted({edge for low, high, _ in spans for edge in (low, high)}):
            value = min((value for low, high, value in spans if low <= start < high), default=elsewhere)
            if value != self.values[-1]:
                self.starts.append(start)
                self.values.append(value)

    def at(self, ahead_m: float) -> float:
        return self.values[bisect_right(self.starts, ahead_m) - 1]

    def lowest(self, from_m: float, to_m: float) -> float:
        first, beyond = bisect_right(self.starts, from_m) - 1, bisect_right(self.starts, to_m)
        return self.values[first] if beyond == first + 1 else min(self.values[first:beyond])

    def drops(self, after_m: float) -> Iterator[tuple[float, float]]:
        """Where the value falls, and to what."""
        for index in range(max(bisect_left(self.starts, after_m), 1), len(self.starts)):
            if self.values[index] < self.values[index - 1]:
                yield self.starts[index], self.values[index]


class Profile:
    """The profile of some sections in a row, with the dopravny at their ends, or of one dopravna alone."""

    def __init__(
        self,
        line: Line,
        sections: Sequence[Section],
        names: Iterable[str],
        direction: Direction,
        temporary: Sequence[Span] = (),
    ) -> None:
        places = [line.dopravny[name] for name in names]
        top_mps = line.spec.speed_kmh * KMH
        limits = [(*_boards(place), place.speed_mps) for place in places]
        limits += _on_the_way(line, (*line.speeds, *temporary), sections, places)
        rises = _on_the_way(line, line.gradients, sections, places)

        def ahead(low_m: float, high_m: float) -> tuple[float, float]:
            return (low_m, high_m) if direction is Direction.UP else (-high_m, -low_m)

        self.speeds = Steps(((*ahead(low, high), min(mps, top_mps)) for low, high, mps in limits), top_mps)
        self.rises = Steps(((*ahead(low, high), rise * direction) for low, high, rise in rises), 0.0)


def section_speeds(line: Line, section: Section, direction: Direction) -> Steps:
    """The speed limits of one section, and of the dopravny at its ends."""
    return Profile(line, [section], (section.down, section.up), direction).speeds


def _boards(place: Dopravna) -> tuple[float, float]:
    return place.board_x(Direction.DOWN), place.board_x(Direction.UP)


def _on_the_way(
    line: Line, spans: Sequence[Span], sections: Sequence[Section], places: Sequence[Dopravna]
) -> list[tuple[float, float, float]]:
    """The spans of `sections`, and the parts of other spans that reach inside the boards of `places`."""
    found = [(span.low_m, span.high_m, span.value) for span in spans if span.section in sections]
    for place, span in itertools.product(places, spans):
        if span.section not in sections and span.section in line.sections_at[place.name]:
            low_m, high_m = _boards(place)
            found.append((max(span.low_m, low_m), min(span.high_m, high_m), span.value))
    return found
