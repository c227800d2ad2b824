"""How far a train has come through the calls of its timetable."""

from collections.abc import Sequence
from typing import NamedTuple

from centre.board.messages import Run, Visit


class Progress(NamedTuple):
    """Calls are counted from 0."""

    actual: dict[int, Visit]
    forecast: dict[int, Visit]
    reached: int
    next_to_leave: int


def progress_of(run: Run) -> Progress:
    actual = _by_call(run.planned, run.actual, 0)
    reached = max(actual, default=0)
    forecast = _by_call(run.planned, run.forecast, reached)
    return Progress(actual, forecast, reached, reached + (run.has_left and bool(actual)))


def _by_call(planned: Sequence[Visit], visits: Sequence[Visit], first: int) -> dict[int, Visit]:
    """Matches in order, since a train that turns back calls at a place twice."""
    places, matched = [call.place for call in planned], {}
    for visit in visits:
        if visit.place in places[first:]:
            index = places.index(visit.place, first)
            matched[index], first = visit, index + 1
    return matched
