"""Numbered rings on a chart. A ring goes round the digits near it, and its number stands outside."""

import itertools
import math
from collections.abc import Iterator, Mapping

from shapely import STRtree

from intervals.graph.canvas import Canvas, Font, Point, Spot

_RADII_MM = (2.0, 2.4, 2.8, 3.2, 3.6, 4.0, 4.4)
_SHARED_WITHIN_MM = 1.5
"""Marks as close as this could not be told apart, so they share a ring."""
_GAPS_MM = (0.45, 1.2, 2.2)
_SIXTEENTHS = (14, 10, 2, 6, 0, 8, 15, 9, 1, 7, 13, 11, 3, 5, 12, 4)
"""Where a number is tried, clockwise from the right."""


def draw_rings(canvas: Canvas, centres: Mapping[int, Point], style: Font, lines: STRtree) -> None:
    """`centres` gives each number's place. A number keeps off the `lines` where it can."""
    shared: dict[Point, list[int]] = {}
    for number, centre in centres.items():
        near = (other for other in shared if math.dist(other, centre) <= _SHARED_WITHIN_MM)
        shared.setdefault(next(near, centre), []).append(number)
    radii_mm = {centre: canvas.ring(centre, _RADII_MM, style.colour) for centre in shared}
    for centre, numbers in shared.items():
        text = _listed(numbers)
        spots = list(_around(centre, radii_mm[centre], style.width_mm(text), style.height_mm))
        clear = (
            spot for spot in spots if not len(lines.query(canvas.outline(text, style, spot), "intersects"))
        )
        canvas.label(text, style, itertools.chain(clear, spots))


def _listed(numbers: list[int]) -> str:
    """Three or more numbers in a row are given by the first and the last."""
    groups = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    runs = ([str(number) for _, number in group] for _, group in groups)
    return ",".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ",".join(run) for run in runs)


def _around(centre: Point, radius_mm: float, width_mm: float, height_mm: float) -> Iterator[Spot]:
    """Places for a label of this size, with its nearest corner or edge towards the ring."""
    for gap_mm, sixteenth in itertools.product(_GAPS_MM, _SIXTEENTHS):
        cos, sin = (round(each(sixteenth * math.pi / 8), 6) for each in (math.cos, math.sin))
        yield Spot(
            centre[0] + (radius_mm + gap_mm) * cos + math.copysign(width_mm / 2, cos) * bool(cos),
            centre[1] + (radius_mm + gap_mm) * sin + math.copysign(height_mm / 2, sin) * bool(sin),
        )
