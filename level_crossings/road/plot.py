"""The road's costs as bars, with their confidence intervals."""

from collections.abc import Mapping
from pathlib import Path

from level_crossings.road.traffic import Comparison
from radioblock.formats.plot import plotting
from radioblock.language import tr


def plot_costs(path: Path, title: str, costs: Mapping[str, Comparison], notes: list[str]) -> None:
    """`costs` goes by each one's caption."""
    with plotting(path, (11, 4), notes) as figure:
        figure.suptitle(title)
        for axes, (caption, comparison) in zip(figure.subplots(1, len(costs)), costs.items(), strict=True):
            means, within = zip(*comparison, strict=True)
            names = [tr("Fixed"), tr("Adaptive"), tr("Saved")]
            bars = axes.bar(names, means, yerr=within, capsize=6, color=["#888", "#1f5fbf", "#1a7f37"])
            axes.bar_label(bars, fmt="%.1f", padding=3)
            axes.set_title(caption)
            axes.margins(y=0.12)
            axes.spines[["top", "right"]].set_visible(False)
