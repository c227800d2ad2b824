"""Switchbacks: where a run ends, and another leads on from the end of the dopravna that it came in by."""

import itertools

from radioblock.line.model import Line, Stretch


def through_runs(line: Line) -> list[tuple[Stretch, ...]]:
    """The main line and each branch from end to end, on through their switchbacks."""
    joined: list[tuple[Stretch, ...]] = []
    for run in line.runs:
        before = next((at for at, each in enumerate(joined) if _reverses(each[-1], run[0])), None)
        if before is None:
            joined.append(run)
        else:
            joined[before] += run
    return joined


def switchbacks_of(line: Line) -> dict[str, Stretch]:
    """The name of each switchback, with the stretch that leads on from it."""
    pairs = (pair for run in through_runs(line) for pair in itertools.pairwise(run))
    return {after.start.name: after for before, after in pairs if _reverses(before, after)}


def _reverses(arriving: Stretch, leaving: Stretch) -> bool:
    return arriving.end is leaving.start and arriving.direction is not leaving.direction
