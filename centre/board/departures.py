"""The next departures from a stop."""

from collections.abc import Iterator
from typing import NamedTuple

from centre.board.messages import Present, Run, Runs, TrainNow
from centre.board.progress import progress_of
from radioblock.movement.permission import Track

MOST_SHOWN = 12
_LINGERS_S = 45
"""A departure stays this long after its time, as the forecast is some seconds old."""


class Departure(NamedTuple):
    planned_s: int
    expected_s: int | None
    """None where there is no forecast."""
    delay_min: int | None
    train: str
    destination: str
    track: str | None
    is_track_fixed: bool
    """The train's permission holds that track."""
    is_cancelled: bool


def departures_from(place: str, runs: Runs, present: Present) -> list[Departure]:
    trains = {train.number: train for train in present.trains}
    found = [each for run in runs.runs for each in _of(run, place, trains.get(run.number), present.time_s)]
    return sorted(found, key=lambda each: (each.planned_s, each.train))[:MOST_SHOWN]


def _of(run: Run, place: str, train: TrainNow | None, time_s: float) -> Iterator[Departure]:
    if run.actual and train is None:
        return  # it has run, and logged out
    progress = progress_of(run)
    first, forecast = progress.next_to_leave, progress.forecast
    route = train.route if train else ()
    held = next((each.name for each in route if isinstance(each, Track) and each.place == place), None)
    for index, call in enumerate(run.planned[first:-1], first):
        if call.place != place or not call.takes_passengers:
            continue
        expected = None if run.is_cancelled else forecast.get(index)
        is_certainly_to_come = train is not None and (held is not None or expected is None)
        leaves_s = max(expected.to_s if expected else 0, call.to_s)
        if is_certainly_to_come or leaves_s + _LINGERS_S >= time_s:
            yield Departure(
                call.to_s,
                leaves_s if expected else None,
                (leaves_s // 60 - call.to_s // 60) if expected else None,
                run.number,
                run.planned[-1].place,
                held or (expected.track if expected else None) or call.track,
                held is not None,
                run.is_cancelled,
            )
