"""A page to draw on, in millimetres from its top left corner. No label overlaps another, or a ring."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path
from shapely import LineString, Polygon, get_parts, line_merge, union_all

from radioblock.names import printable

MM_PER_INCH = 25.4
_MM_PER_POINT = MM_PER_INCH / 72
_DESCENT = 0.2
_AIR_MM = 0.15
_CELL_MM = 10.0
_RING_PT, _RING_CORNERS = 1.0, 48
_HALF_STROKE_MM = _RING_PT * _MM_PER_POINT / 2
Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Font:
    size_pt: float
    colour: str = "black"
    bold: bool = False
    underlined: bool = False

    @property
    def height_mm(self) -> float:
        return self.size_pt * _MM_PER_POINT

    def width_mm(self, text: str) -> float:
        return _width_pt(printable(text), self.size_pt, self.bold) * _MM_PER_POINT

    def shortened(self, text: str, room_mm: float) -> str:
        while len(text) > 1 and self.width_mm(text) > room_mm:
            text = text[:-2] + "…"
        return text


@cache
def _width_pt(text: str, size_pt: float, bold: bool) -> float:
    font = FontProperties(size=size_pt, weight="bold" if bold else "normal")
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


class Spot(NamedTuple):
    """Where the middle of a label's height is."""

    x_mm: float
    y_mm: float
    align: float = 0.5
    """The share of its width that lies before that point."""
    turn: float = 0.0
    """Clockwise, in radians."""


class Canvas:
    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.figure = Figure(figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH))
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width_mm), ylim=(height_mm, 0))
        self._axes.set_axis_off()
        self._taken: dict[tuple[int, int], list[Polygon]] = defaultdict(list)
        """The outlines of the labels, by the cells that they touch."""
        self._strokes: dict[tuple[int, int], list[Polygon]] = defaultdict(list)
        """Likewise, the ink of the rings."""
        self.left_out = 0
        """Labels that found no room."""

    def lines(
        self, lines: Iterable[Sequence[Point]], colour: str, width_pt: float, *, dashed: bool = False
    ) -> None:
        style = (0, (5, 3)) if dashed else "solid"
        self._axes.add_collection(
            LineCollection(list(lines), colors=colour, linewidths=width_pt, linestyles=[style])
        )

    def bar(
        self,
        left_mm: float,
        top_mm: float,
        width_mm: float,
        height_mm: float,
        colour: str,
        *,
        behind: bool = False,
    ) -> None:
        """It covers the lines, unless it lies `behind` them."""
        layer = 1 if behind else 2.5
        self._axes.add_artist(
            Rectangle((left_mm, top_mm), width_mm, height_mm, fc=colour, lw=0, zorder=layer)
        )

    def ring(self, centre: Point, radii_mm: Sequence[float], colour: str) -> float:
        """Draws a ring with the first of the radii that clears every label, and gives that radius.

        If none does, it takes the one that loses least by being broken off at each label.
        """
        arcs, radius_mm = max(
            ((self._clear_arcs(centre, radius_mm), radius_mm) for radius_mm in radii_mm),
            key=lambda each: round(sum(arc.length for arc in each[0]) / each[1], 6),
        )
        strokes = [[(x_mm, y_mm) for x_mm, y_mm in arc.coords] for arc in arcs]
        self._axes.add_collection(LineCollection(strokes, colors=colour, linewidths=_RING_PT, zorder=2.6))
        for arc in arcs:
            _file(arc.buffer(_HALF_STROKE_MM), self._strokes)
        return radius_mm

    def _clear_arcs(self, centre: Point, radius_mm: float) -> list[LineString]:
        turns = (2 * math.pi * (step % _RING_CORNERS) / _RING_CORNERS for step in range(_RING_CORNERS + 1))
        circle = LineString([_from(Spot(*centre, turn=turn), radius_mm, 0) for turn in turns])
        if not (labels := _touching(circle.buffer(_HALF_STROKE_MM), self._taken)):
            return [circle]
        left = line_merge(circle.difference(union_all(labels).buffer(_HALF_STROKE_MM)))
        return [arc for arc in get_parts(left) if not arc.is_empty]

    def outline(self, text: str, style: Font, spot: Spot) -> Polygon:
        width_mm, half_mm = style.width_mm(text), style.height_mm / 2 + _AIR_MM
        before_mm, after_mm = -spot.align * width_mm - _AIR_MM, (1 - spot.align) * width_mm + _AIR_MM
        corners = ((before_mm, -half_mm), (after_mm, -half_mm), (after_mm, half_mm), (before_mm, half_mm))
        return Polygon([_from(spot, *corner) for corner in corners])

    def label(self, text: str, style: Font, spots: Iterable[Spot], *, needed: bool = True) -> bool:
        """Writes the text at the first of the spots that is free. False if none is."""
        for spot in spots:
            outline = self.outline(text, style, spot)
            if not (_touching(outline, self._taken) or _touching(outline, self._strokes)):
                _file(outline, self._taken)
                self._write(text, style, spot)
                return True
        self.left_out += needed
        return False

    def _write(self, text: str, style: Font, spot: Spot) -> None:
        width_mm, baseline_mm = style.width_mm(text), style.height_mm * (0.5 - _DESCENT)
        self._axes.text(
            *_from(spot, 0, baseline_mm),
            printable(text),
            size=style.size_pt,
            color=style.colour,
            weight="bold" if style.bold else "normal",
            ha={0: "left", 0.5: "center", 1: "right"}[spot.align],
            va="baseline",
            rotation=-math.degrees(spot.turn),
            rotation_mode="anchor",
            parse_math=False,
        )
        if style.underlined:
            ends_mm = (-spot.align * width_mm, (1 - spot.align) * width_mm)
            self.lines(
                [[_from(spot, end_mm, style.height_mm * 0.46) for end_mm in ends_mm]], style.colour, 0.4
            )


def _from(spot: Spot, along_mm: float, down_mm: float) -> Point:
    cos, sin = math.cos(spot.turn), math.sin(spot.turn)
    return spot.x_mm + along_mm * cos - down_mm * sin, spot.y_mm + along_mm * sin + down_mm * cos


def _file(outline: Polygon, by_cell: dict[tuple[int, int], list[Polygon]]) -> None:
    for cell in _cells(outline):
        by_cell[cell].append(outline)


def _touching(outline: Polygon, by_cell: dict[tuple[int, int], list[Polygon]]) -> list[Polygon]:
    return [other for cell in _cells(outline) for other in by_cell[cell] if outline.intersects(other)]


def _cells(outline: Polygon) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(edge_mm / _CELL_MM) for edge_mm in outline.bounds)
    return itertools.product(range(left, right + 1), range(top, bottom + 1))
