"""What a survey has changed, as a picture: the map, the speeds and the gradients."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from radioblock.files.plot import plotting
from radioblock.language import tr
from radioblock.line.model import Line, Stretch, places_along
from radioblock.line.profile import Steps
from radioblock.units import KMH
from terminal.survey.alignment import Measured
from terminal.survey.findings import Survey
from terminal.survey.geometry import Points, on_the_map, spells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OLD, _NEW, _UNCONFIRMED, _REJECTED = "#8c8c8c", "#0b62a4", "#d98c00", "#d40000"
_MOST_DOTS = 600


def plot_survey(path: Path, survey: Survey, notes: list[str]) -> None:
    profiles = [(survey.speeds, "km/h")] * bool(survey.speeds) + [(survey.gradients, "‰")] * bool(
        survey.gradients
    )
    with plotting(path, (11, 5 + 1.9 * len(profiles)), notes) as figure:
        figure.suptitle(survey.line.name)
        panels = figure.subplots(1 + len(profiles), height_ratios=[2.6] + [1] * len(profiles), squeeze=False)[
            :, 0
        ]
        _draw_map(panels[0], survey)
        for axes, (measured, unit) in zip(panels[1:], profiles, strict=True):
            _draw_profile(axes, survey, measured, are_speeds=measured is survey.speeds)
            axes.set_ylabel(unit)
        for axes in panels:
            axes.grid(color="#eee")
            axes.set_axisbelow(True)
            handles, labels = axes.get_legend_handles_labels()
            once = dict(zip(labels, handles, strict=True))
            axes.legend(once.values(), once.keys(), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_map(axes: "Axes", survey: Survey) -> None:
    def draw(points: Points, style: str, colour: str, label: str, size: float = 6) -> None:
        if len(points):
            axes.plot(
                points.real / 1000, points.imag / 1000, style, color=colour, label=label, markersize=size
            )

    for old, alignment in zip(survey.old_courses, survey.alignments, strict=True):
        draw(old.points, "--", _OLD, tr("old course"))
        trace = alignment.trace
        trips = np.minimum(np.minimum(trace.trips[1:], trace.trips[:-1]), 2)
        looks = (
            (":", "#000", tr("not covered")),
            ("-", _UNCONFIRMED, tr("one trip")),
            ("-", _NEW, tr("surveyed")),
        )
        for spell in spells(trips):
            draw(trace.points[spell.start : spell.stop + 1], *looks[trips[spell.start]])
    before, after = (
        on_the_map(survey.plane, ((each.lon, each.lat) for each in line.places.values()))
        for line in (survey.before, survey.line)
    )
    draw(before, "x", _OLD, tr("old place"))
    draw(after, "o", _NEW, tr("new place"))
    for at, (name, point) in enumerate(zip(survey.line.places, after / 1000, strict=True)):
        offset = (0, -15 if at % 2 else 9)
        axes.annotate(
            name, (point.real, point.imag), offset, textcoords="offset points", ha="center", fontsize=8
        )
    rejected = np.concatenate([np.zeros(0), *(each.points[~each.good] for each in survey.recordings)])
    # Fixes far from the line would shrink the map to a dot.
    rejected = rejected[abs(rejected - after.mean()) <= abs(after - after.mean()).max() + 1_000]
    draw(rejected[:: len(rejected) // _MOST_DOTS + 1], ".", _REJECTED, tr("rejected fixes"), 2)
    axes.margins(0.06)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=tr("East, km"), ylabel=tr("North, km"))


def _draw_profile(axes: "Axes", survey: Survey, measured: Sequence[Measured], *, are_speeds: bool) -> None:
    """Each branch follows the main line, so that no two stretches lie over one another."""
    starts_m, at_m = {}, 0.0
    for stretch, old in zip(survey.line.stretches, survey.before.stretches, strict=True):
        starts_m[stretch.end.name] = at_m
        shares = np.linspace(0.001, 0.999, math.ceil(stretch.length_m / 20) + 1)
        values = _old_values(survey.before, old, shares.tolist(), are_speeds=are_speeds)
        axes.plot((at_m + shares * stretch.length_m) / 1000, values, "--", color=_OLD, label=tr("old value"))
        at_m += stretch.length_m
    for each in measured:
        start_m = starts_m[each.stretch.end.name]
        kms = [(start_m + abs(x_m - each.stretch.start.x_m)) / 1000 for x_m in (each.from_x, each.to_x)]
        axes.plot(kms, [each.value] * 2, color=_NEW, label=tr("speed run") if are_speeds else tr("gradient"))
        axes.fill_between(
            kms, each.value - each.within, each.value + each.within, color=_NEW, alpha=0.2, linewidth=0
        )
    axes.set_xlabel(tr("Distance from {name}, km", name=places_along(survey.line.runs[0])[0].name))
    if are_speeds:
        axes.set_ylim(0, axes.get_ylim()[1] + 5)


def _old_values(line: Line, stretch: Stretch, shares: Sequence[float], *, are_speeds: bool) -> list[float]:
    spans, factor = (line.speeds, 1 / KMH) if are_speeds else (line.gradients, 1000 * stretch.direction)
    steps = Steps(
        ((each.low_m, each.high_m, each.value * factor) for each in spans if each.section == stretch.section),
        line.spec.speed_kmh if are_speeds else 0.0,
    )
    return [steps.at(stretch.start.x_m + share * (stretch.end.x_m - stretch.start.x_m)) for share in shares]
