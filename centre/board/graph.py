"""The board's train graph: each train as planned, as it has run, and as it is expected to."""

import itertools
from collections.abc import Sequence

from centre.board.ground import Ground
from centre.board.messages import Run, Runs, Visit
from dispatching.axis import Point
from dispatching.traces import Stay

LATE_S = 180


def graph_of(ground: Ground, runs: Runs) -> list[dict[str, object]]:
    return [
        {
            "number": run.number,
            "planned": _lines(ground, run.planned),
            "actual": _lines(ground, run.actual, to_departure=True),
            "forecast": [
                ahead for line in _lines(ground, run.forecast) if (ahead := _from(runs.time_s, line))
            ],
            "late_min": _late_s(run) // 60 if _late_s(run) >= LATE_S else None,
        }
        for run in runs.runs
    ]


def _late_s(run: Run) -> int:
    """As forecast for its last place."""
    ends_there = run.planned and run.forecast and run.planned[-1].place == run.forecast[-1].place
    return run.forecast[-1].from_s - run.planned[-1].from_s if ends_there else 0


def _lines(ground: Ground, visits: Sequence[Visit], *, to_departure: bool = False) -> list[list[Point]]:
    """They end with the arrival at the last place, or else with the departure from it."""
    lines = ground.axis.lines(
        [Stay(ground.line.places[each.place], each.from_s, each.to_s) for each in visits]
    )
    if lines and to_departure:
        lines[-1].append((visits[-1].to_s, lines[-1][-1][1]))
    return [[(round(time_s), round(depth, 5)) for time_s, depth in line] for line in lines]


def _from(time_s: float, line: list[Point]) -> list[Point]:
    for index, ((from_s, start), (to_s, end)) in enumerate(itertools.pairwise(line), 1):
        if from_s < time_s < to_s:
            return [(time_s, start + (end - start) * (time_s - from_s) / (to_s - from_s)), *line[index:]]
    return [point for point in line if point[0] >= time_s]
