"""The road's costs as bars, with their confidence intervals."""

from collections.abc import Mapping
from pathlib import Path

from level_crossings.road.traffic import Comparison, Cost
from radioblock.files.plot import plotting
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


def plot_crossings(
    path: Path, title: str, crossings: Mapping[str, Mapping[str, Comparison]], notes: list[str]
) -> None:
    captions = (tr("Road closed, s"), tr("Cars stopped"), tr("Waiting, car-seconds"))
    ways = ((tr("Fixed"), "#888", -0.2), (tr("Adaptive"), "#1f5fbf", 0.2))
    with plotting(path, (11, 2 + 0.3 * len(crossings)), notes) as figure:
        figure.suptitle(title)
        panels = figure.subplots(1, len(captions), sharey=True)
        for axes, caption, cost in zip(panels, captions, Cost._fields, strict=True):
            for index, (label, colour, shift) in enumerate(ways):
                means, within = zip(*(each[cost][index] for each in crossings.values()), strict=True)
                rows = [row + shift for row in range(len(crossings))]
                axes.barh(rows, means, 0.4, xerr=within, color=colour, label=label)
            axes.set_title(caption)
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_yticks(range(len(crossings)), list(crossings))
        panels[0].set_ylim(len(crossings) - 0.4, -0.6)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
