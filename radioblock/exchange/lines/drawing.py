"""A line as a picture: a map in characters, and a map and a schematic as figures."""

import itertools
import math
from pathlib import Path

from radioblock import braille
from radioblock.files.plot import plotting
from radioblock.line.fitting import course_of
from radioblock.line.model import Dopravna, Line, Place, Stretch, places_along

_COLUMNS, _ROWS, _STEP_M = 72, 14, 25
_INK, _FAINT = "#1f2937", "#9ca3af"


def points_along(line: Line, run: tuple[Stretch, ...]) -> list[tuple[float, float]]:
    """Points at short steps along a run, in metres east and north."""
    points = []
    for stretch in run:
        steps = math.ceil(stretch.length_m / _STEP_M)
        for step in range(steps + 1):
            x_m = stretch.start.x_m + stretch.direction * stretch.length_m * step / steps
            points.append(course_of(line).point(stretch.section, x_m))
    return points


def map_in_characters(line: Line) -> str:
    """North is up. A dopravna shows its number."""
    points = [point for run in line.runs for point in points_along(line, run)]
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
    dot_m = max((east - west) / (2 * _COLUMNS - 1), (north - south) / (4 * _ROWS - 1))
    cells = [[0] * (_COLUMNS + 4) for _ in range(_ROWS)]
    for x_m, y_m in points:
        column, row = int((x_m - west) / dot_m), int((north - y_m) / dot_m)
        cells[row // 4][column // 2] |= braille.bit(column, row)
    rows = [[braille.character(dots) if dots else " " for dots in row] for row in cells]
    for place in line.dopravny.values():
        x_m, y_m = _spot(line, place)
        column = max(int((x_m - west) / dot_m) // 2, 0)
        row = min(max(int((north - y_m) / dot_m) // 4, 0), _ROWS - 1)
        rows[row][column : column + len(str(place.number))] = str(place.number)
    return "\n".join("".join(row).rstrip() for row in rows).rstrip()


def draw_map(line: Line, path: Path, notes: list[str]) -> None:
    with plotting(path, (10, 9), notes) as figure:
        axes = figure.subplots()
        for run in line.runs:
            points_km = ((x_m / 1000, y_m / 1000) for x_m, y_m in points_along(line, run))
            axes.plot(*zip(*points_km, strict=True), color=_INK, lw=1.5)
        for crossing in line.level_crossings:
            x_m, y_m = course_of(line).point(crossing.section, crossing.x_m)
            axes.plot(x_m / 1000, y_m / 1000, "x", ms=4, color="#b00020" if crossing.approach_s else _FAINT)
        for place in line.places.values():
            spot, large = tuple(each / 1000 for each in _spot(line, place)), isinstance(place, Dopravna)
            axes.plot(*spot, "o", ms=8 if large else 5, color=_INK, mfc=_INK if large else "white")
            (east, north), (next_east, next_north) = (_spot(line, place, by_m) for by_m in (-1_500, 1_500))
            style = {"size": 9, "weight": "bold"} if large else {"size": 7}
            slant = -55 if abs(next_east - east) > 1.5 * abs(next_north - north) else 0
            label = axes.annotate(f"   {place.name}", (spot[0], spot[1]), va="center", rotation_mode="anchor")
            label.set(rotation=slant, **style)
        axes.set(title=line.name, aspect="equal", adjustable="datalim", xlabel="km", ylabel="km")
        axes.margins(0.12)


def draw_schematic(line: Line, path: Path, notes: list[str]) -> None:
    """A row for the main line and for each branch, with the places evenly spaced."""
    most = max(len(run) for run in line.runs) + 1
    with plotting(path, (max(0.8 * most, 6), 0.6 + 2.8 * len(line.runs)), notes) as figure:
        figure.suptitle(line.name)
        for axes, run in zip(figure.subplots(len(line.runs), squeeze=False)[:, 0], line.runs, strict=True):
            axes.plot([-0.35, len(run) + 0.35], [0, 0], color=_INK, lw=2)
            for at, place in enumerate(places_along(run)):
                weight = "bold" if isinstance(place, Dopravna) else None
                axes.text(at, 0.9, place.name, rotation=50, size=9, weight=weight, rotation_mode="anchor")
                axes.text(at, 0.45, f"{place.km:.3f}", size=7, ha="center", color="#555")
                if not isinstance(place, Dopravna):
                    axes.plot(at, 0, "o", color=_INK, mfc="white")
                    continue
                for row, (name, length_m) in zip(itertools.count(0, -0.55), place.tracks.items()):
                    axes.plot(
                        [at - 0.42, at - 0.3, at + 0.3, at + 0.42], [0, row, row, 0], color=_INK, lw=1.5
                    )
                    axes.text(at, row + 0.09, f"{name}: {length_m:g} m", size=6, ha="center")
            most_tracks = max(len(each.tracks) for each in line.dopravny.values())
            axes.set(xlim=(-0.6, most + 0.6), ylim=(min(-2, -0.55 * most_tracks), 4.5))
            axes.axis("off")


def _spot(line: Line, place: Place, by_m: float = 0.0) -> tuple[float, float]:
    stretch = next(each for each in line.stretches if place in (each.start, each.end))
    return course_of(line).point(stretch.section, place.x_m + by_m)
