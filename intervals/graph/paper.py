"""Paper: the day cut into bands of some hours, each with its time scale, and written as SVG, PDF or PNG."""

import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from matplotlib.backends.backend_pdf import PdfPages

from intervals.graph.canvas import Canvas, Font, Point, Spot
from intervals.graph.layout import Layout, Size
from radioblock.errors import InputError
from radioblock.files.disk import need_suffix, replacing
from radioblock.files.plot import SUFFIXES, UNDATED, plain_text
from radioblock.language import tr

_HOUR_S = 3600
_MARGIN_MM, _HEAD_MM, _FOOT_MM, _SCALE_MM = 10.0, 9.0, 5.0, 6.0
_DOTS_PER_INCH, _MOST_DOTS = 200, 16_000
_TITLE, _SMALL, _HOURS = Font(12, bold=True), Font(6.5, "#444"), Font(8, bold=True)


class _Sheet(NamedTuple):
    width_mm: float
    height_mm: float
    bands: int
    hours: int
    """The most hours in a band."""


_SHEETS = {Size.A3: _Sheet(420, 297, 2, 12), Size.A4: _Sheet(297, 210, 1, 6)}


@dataclass(frozen=True, slots=True)
class Band:
    canvas: Canvas
    from_s: float
    to_s: float
    left_mm: float
    right_mm: float
    top_mm: float
    bottom_mm: float

    def x_mm(self, time_s: float) -> float:
        share = (time_s - self.from_s) / (self.to_s - self.from_s)
        return self.left_mm + share * (self.right_mm - self.left_mm)

    def y_mm(self, depth: float) -> float:
        return self.top_mm + depth * (self.bottom_mm - self.top_mm)

    def shows(self, time_s: float) -> bool:
        return self.from_s <= time_s <= self.to_s

    def rules(self, ys_mm: Iterable[float], further_left_mm: float = 0.0) -> list[list[Point]]:
        """A line across the band at each of these heights."""
        return [[(self.left_mm - further_left_mm, y_mm), (self.right_mm, y_mm)] for y_mm in ys_mm]


class Chart(Protocol):
    title: str
    legend: str
    span_s: tuple[float, float]
    margin_mm: float
    """The room for the names on the left."""

    def draw(self, band: Band) -> None: ...


def write_chart(path: Path, chart: Chart, layout: Layout, notes: list[str]) -> None:
    content = render(chart, layout, need_suffix(path, SUFFIXES)[1:], notes)
    with replacing(path, notes) as draft:
        draft.write_bytes(content)


def render(chart: Chart, layout: Layout, kind: str, notes: list[str]) -> bytes:
    """A PDF has pages of the paper's size. The other kinds are one page, as long as it takes."""
    file = io.BytesIO()
    with plain_text():
        canvases = list(pages(chart, layout, paginated=kind == "pdf"))
        if kind == "pdf":
            with PdfPages(file, metadata=UNDATED[kind]) as document:
                for canvas in canvases:
                    document.savefig(canvas.figure)
        else:
            figure = canvases[0].figure
            dots = min(_DOTS_PER_INCH, _MOST_DOTS / figure.get_figheight())
            figure.savefig(file, format=kind, dpi=dots, metadata=UNDATED[kind])
    if left_out := sum(canvas.left_out for canvas in canvases):
        notes.append(tr("Labels left out for lack of room: {count}.", count=left_out))
    return file.getvalue()


def pages(chart: Chart, layout: Layout, *, paginated: bool) -> Iterator[Canvas]:
    sheet = _SHEETS[layout.size]
    spans = _spans(chart, layout, sheet)
    frame_mm = 2 * _MARGIN_MM + _HEAD_MM + _FOOT_MM
    band_mm = (sheet.height_mm - frame_mm) / min(sheet.bands, len(spans))
    on_a_page = sheet.bands if paginated else len(spans)
    for first in range(0, len(spans), on_a_page):
        height_mm = sheet.height_mm if paginated else frame_mm + band_mm * len(spans)
        canvas, room_mm = Canvas(sheet.width_mm, height_mm), sheet.width_mm - 2 * _MARGIN_MM
        canvas.label(_TITLE.shortened(chart.title, room_mm), _TITLE, [Spot(_MARGIN_MM, _MARGIN_MM + 2, 0)])
        canvas.label(
            _SMALL.shortened(chart.legend, room_mm), _SMALL, [Spot(_MARGIN_MM, height_mm - _MARGIN_MM, 0)]
        )
        bands = []
        for index, span in enumerate(spans[first : first + on_a_page]):
            top_mm = _MARGIN_MM + _HEAD_MM + index * band_mm
            edges_mm = (_MARGIN_MM + chart.margin_mm, sheet.width_mm - _MARGIN_MM)
            bands.append(Band(canvas, *span, *edges_mm, top_mm + _SCALE_MM, top_mm + band_mm - _SCALE_MM))
            _draw_time_scale(bands[-1])
        for band in bands:
            chart.draw(band)
        yield canvas


def _spans(chart: Chart, layout: Layout, sheet: _Sheet) -> list[tuple[float, float]]:
    from_s = _HOUR_S * math.floor(chart.span_s[0] / _HOUR_S) if layout.from_s is None else layout.from_s
    to_s = _HOUR_S * (math.floor(chart.span_s[1] / _HOUR_S) + 1) if layout.to_s is None else layout.to_s
    if to_s - from_s < 600:
        raise InputError(tr("--from and --to must leave at least 10 minutes of the day to show."))
    count = math.ceil((to_s - from_s) / (sheet.hours * _HOUR_S))
    band_s = to_s - from_s if count == 1 else _HOUR_S * math.ceil((to_s - from_s) / count / _HOUR_S)
    return [(from_s + index * band_s, from_s + (index + 1) * band_s) for index in range(count)]


def _draw_time_scale(band: Band) -> None:
    ticks_s = range(600 * math.ceil(band.from_s / 600), int(band.to_s) + 1, 600)
    for every_s, colour, width_pt in ((600, "#ddd", 0.3), (1800, "#bbb", 0.3), (_HOUR_S, "#777", 0.5)):
        xs_mm = (band.x_mm(tick_s) for tick_s in ticks_s if tick_s % every_s == 0)
        band.canvas.lines(([(x_mm, band.top_mm), (x_mm, band.bottom_mm)] for x_mm in xs_mm), colour, width_pt)
    every_s = _HOUR_S if band.to_s - band.from_s > 3 * _HOUR_S else 600
    for tick_s in (tick_s for tick_s in ticks_s if tick_s % every_s == 0):
        hours, rest_s = divmod(tick_s, _HOUR_S)
        text, style = (f"{rest_s // 60}", _SMALL) if rest_s else (f"{hours % 24}", _HOURS)
        band.canvas.label(text, style, [Spot(band.x_mm(tick_s), band.top_mm - 4.5)])
