"""A page to draw on, in millimetres from its top left corner. No label on it overlaps another."""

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
from matplotlib.patches import Circle, Rectangle
from matplotlib.textpath import text_to_path
from shapely import Polygon

from radioblock.names import printable

MM_PER_INCH = 25.4
_MM_PER_POINT = MM_PER_INCH / 72
_DESCENT = 0.2
_AIR_MM = 0.15
_CELL_MM = 10.0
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
        self.left_out = 0
        """Labels that found no room."""

    def lines(
        self, lines: Iterable[Sequence[Point]], colour: str, width_pt: float, *, dashed: bool = False
    ) -> None:
        style = (0, (5, 3)) if dashed else "solid"
        self._axes.add_collection(
            LineCollection(list(lines), colors=colour, linewidths=width_pt, linestyles=[style])
        )

    def bar(self, left_mm: float, top_mm: float, width_mm: float, height_mm: float, colour: str) -> None:
        self._axes.add_artist(Rectangle((left_mm, top_mm), width_mm, height_mm, fc=colour, lw=0, zorder=2.5))

    def ring(self, centre: Point, radius_mm: float, colour: str) -> None:
        self._axes.add_artist(Circle(centre, radius_mm, fill=False, ec=colour, lw=1.0, zorder=2.6))

    def outline(self, text: str, style: Font, spot: Spot) -> Polygon:
        width_mm, half_mm = style.width_mm(text), style.height_mm / 2 + _AIR_MM
        before_mm, after_mm = -spot.align * width_mm - _AIR_MM, (1 - spot.align) * width_mm + _AIR_MM
        corners = ((before_mm, -half_mm), (after_mm, -half_mm), (after_mm, half_mm), (before_mm, half_mm))
        return Polygon([_from(spot, *corner) for corner in corners])

    def label(self, text: str, style: Font, spots: Iterable[Spot], *, needed: bool = True) -> bool:
        """Writes the text at the first of the spots that is free. False if none is."""
        for spot in spots:
            outline = self.outline(text, style, spot)
            cells = list(_cells(outline))
            if not any(outline.intersects(other) for cell in cells for other in self._taken[cell]):
                for cell in cells:
                    self._taken[cell].append(outline)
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


def _cells(outline: Polygon) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(edge_mm / _CELL_MM) for edge_mm in outline.bounds)
    return itertools.product(range(left, right + 1), range(top, bottom + 1))
