"""A replay as a picture: the position, the interval about it, and how far each fix was from the track."""

import math
from collections.abc import Sequence
from pathlib import Path

from radioblock.files.plot import plotting
from radioblock.language import tr
from radioblock.line.course import REACH_M
from terminal.positioning.locator import WIDEST_TRUSTED_M, Quality
from terminal.positioning.replay import Row, gaps

_COLOURS = {Quality.TRUSTED: "#1a7f37", Quality.DEGRADED: "#d98c00", Quality.LOST: "#d40000"}


def plot_replay(path: Path, title: str, rows: Sequence[Row], notes: list[str]) -> None:
    start_s = rows[0].time_s
    minutes = [(row.time_s - start_s) / 60 for row in rows]
    names = {Quality.TRUSTED: tr("trusted"), Quality.DEGRADED: tr("degraded"), Quality.LOST: tr("lost")}

    def column(name: str, quality: Quality) -> list[float]:
        values = (getattr(row, name) if row.quality is quality else None for row in rows)
        return [math.nan if value is None else value for value in values]

    with plotting(path, (11, 8), notes) as figure:
        figure.suptitle(title)
        position, width, offset = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1))
        for quality, colour in _COLOURS.items():
            km, low, high, off_m = (column(name, quality) for name in ("km", "km_min", "km_max", "offset_m"))
            position.fill_between(minutes, low, high, color=colour, alpha=0.3, linewidth=0)
            position.plot(minutes, km, color=colour, label=names[quality])
            width.plot(minutes, [500 * (b - a) for a, b in zip(low, high, strict=True)], color=colour)
            offset.plot(minutes, off_m, ".", color=colour, markersize=2)
        for gap in gaps(rows):
            from_min, to_min = (gap.from_s - start_s) / 60, (gap.to_s - start_s) / 60
            for axes in (position, width, offset):
                axes.axvspan(from_min, to_min, color="#000", alpha=0.07, linewidth=0)
        position.set_ylabel(tr("km"))
        position.legend(title=tr("Grey: no position"))
        width.set(ylabel=tr("Interval, ± m"), ylim=(0, WIDEST_TRUSTED_M / 2))
        offset.set(ylabel=tr("Off the track, m"), xlabel=tr("Minutes"), ylim=(0, REACH_M + 2))
        offset.set_yticks([0, REACH_M / 2, REACH_M], ["0", f"{REACH_M / 2:g}", f"{REACH_M:g}+"])
        for axes in (position, width, offset):
            axes.grid(color="#ddd")
