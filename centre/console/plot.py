"""The live train graph in characters. Lines are drawn in braille dots, two across and four down in each."""

import itertools
import math
from collections.abc import Iterator

from rich.text import Text

from centre.desk.graph import Graph, Stays, TrainLine
from dispatching.axis import Axis, Point
from dispatching.traces import Stay
from radioblock import braille
from radioblock.line.model import Dopravna, Line
from radioblock.names import printable
from radioblock.units import DAY_S, clock

PLANNED, ACTUAL, FORECAST, LATE = "grey42", "bold white", "cyan1", "yellow1"
LATE_S = 180
_RULE, _NOW = "grey23", "magenta"
_NAME_COLUMNS = 14


def delay_s(line: TrainLine) -> float:
    """The train's forecast delay at its last place."""
    ends_there = line.planned and line.forecast and line.planned[-1][0] == line.forecast[-1][0]
    return max(line.forecast[-1][1] - line.planned[-1][1], 0) if ends_there else 0.0


class Plot:
    def __init__(
        self, line: Line, graph: Graph, window_s: tuple[float, float], size: tuple[int, int]
    ) -> None:
        self._line, self._axis, self._graph = line, Axis(line), graph
        self._from_s, self._to_s = window_s
        self._columns, self._rows = max(size[0] - _NAME_COLUMNS - 1, 10), max(size[1] - 1, 2)
        self._cells: dict[tuple[int, int], tuple[str, str]] = {}
        self._dots: dict[tuple[int, int], tuple[int, str]] = {}
        self._written: set[tuple[int, int]] = set()
        self._names: dict[int, str] = {}

    def text(self) -> Text:
        self._draw_rules()
        now_s = self._graph.now_s
        for each in self._graph.lines:
            self._draw(each.planned, PLANNED)
        for each in self._graph.lines:
            self._draw(each.forecast, LATE if delay_s(each) >= LATE_S else FORECAST, from_s=now_s)
        for each in self._graph.lines:
            # Since its last release, a train is where the forecast has it.
            since_s = each.actual[-1][2] if each.actual else now_s
            self._draw(each.forecast, ACTUAL, from_s=since_s, to_s=now_s)
            self._draw(each.actual, ACTUAL)
        self._cells |= {cell: (braille.character(dots), style) for cell, (dots, style) in self._dots.items()}
        for each in self._graph.lines:
            self._write_number(each)
        return Text("\n").join([self._scale(), *map(self._row, range(self._rows))])

    def _draw_rules(self) -> None:
        for mark in self._axis.marks:
            if isinstance(mark.place, Dopravna):
                row = self._dot((0, mark.depth))[1] // 4
                if row not in self._names or mark.place.has_loop:
                    self._names[row] = mark.place.name
                self._cells |= {(column, row): ("─", _RULE) for column in range(self._columns)}
        column = self._dot((self._graph.now_s, 0))[0] // 2
        self._cells |= {(column, row): ("│", _NOW) for row in range(self._rows)}

    def _dot(self, point: Point) -> tuple[int, int]:
        across = (point[0] - self._from_s) / (self._to_s - self._from_s) * 2 * self._columns
        return math.floor(across), round(1 + point[1] * 4 * (self._rows - 1))

    def _dots_of(
        self, stays: Stays, from_s: float = -math.inf, to_s: float = math.inf
    ) -> Iterator[tuple[int, int]]:
        known = [Stay(self._line.places[name], start_s, end_s) for name, start_s, end_s in stays]
        first, _ = self._dot((max(from_s, self._from_s), 0))
        last, _ = self._dot((min(to_s, self._to_s), 0))
        for points in self._axis.lines(known):
            for (x0, y0), (x1, y1) in itertools.pairwise(map(self._dot, points)):
                steps = max(abs(x1 - x0), abs(y1 - y0), 1) if x1 >= first and x0 <= last else -1
                for step in range(steps + 1):
                    x, y = round(x0 + (x1 - x0) * step / steps), round(y0 + (y1 - y0) * step / steps)
                    if first <= x <= last:
                        yield x, y

    def _draw(self, stays: Stays, style: str, from_s: float = -math.inf, to_s: float = math.inf) -> None:
        """A character has one colour, so the timetable gives way to any other line in it."""
        for x, y in self._dots_of(stays, from_s, to_s):
            dots, before = self._dots.get((x // 2, y // 4), (0, style))
            kept = dots if style == PLANNED or before != PLANNED else 0
            self._dots[x // 2, y // 4] = (kept | braille.bit(x, y), style)

    def _write_number(self, line: TrainLine) -> None:
        late = delay_s(line) >= LATE_S
        text = printable(line.train) + (f" +{delay_s(line) // 60:.0f}" if late else "")
        style = LATE if late else FORECAST if line.forecast else ACTUAL if line.actual else PLANNED
        dots = self._dots_of(line.forecast or line.actual or line.planned)
        cells = list(dict.fromkeys((x // 2, y // 4) for x, y in dots))
        middle_first = sorted(range(len(cells)), key=lambda index: abs(2 * index - len(cells)))
        for (column, row), offset in itertools.product(map(cells.__getitem__, middle_first), (1, -len(text))):
            spot = [(column + offset + index, row) for index in range(len(text))]
            around = [(spot[0][0] - 1, row), (spot[-1][0] + 1, row)]
            inside = spot[0][0] >= 0 and spot[-1][0] < self._columns
            if inside and all(map(self._is_free, spot)) and self._written.isdisjoint(spot + around):
                self._cells |= {cell: (letter, style) for cell, letter in zip(spot, text, strict=True)}
                self._written.update(spot)
                return

    def _is_free(self, cell: tuple[int, int]) -> bool:
        return self._cells.get(cell, ("", _RULE))[1] in (_RULE, PLANNED)

    def _scale(self) -> Text:
        column_s = (self._to_s - self._from_s) / self._columns
        every_s = next((each for each in (600, 1800, 3600) if each >= 7 * column_s), 7200)
        scale = [" "] * (self._columns + 8)
        first_s = every_s * math.ceil(self._from_s / every_s)
        for time_s in range(first_s, int(self._to_s - 6 * column_s), every_s):
            column = self._dot((time_s, 0))[0] // 2
            scale[column : column + 6] = "╷" + clock(time_s % DAY_S)
        return Text(" " * (_NAME_COLUMNS + 1) + "".join(scale[: self._columns]), "dim")

    def _row(self, row: int) -> Text:
        text = Text(self._names.get(row, ""))
        text.truncate(_NAME_COLUMNS, overflow="ellipsis")
        text.align("right", _NAME_COLUMNS)
        text.append(" ")
        for column in range(self._columns):
            text.append(*self._cells.get((column, row), (" ", "")))
        return text
