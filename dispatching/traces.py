"""A train's way through time: as planned, as it ran, or as it is expected to."""

from collections.abc import Sequence
from typing import NamedTuple

from radioblock.line.model import Place
from radioblock.timetable.model import Train


class Stay(NamedTuple):
    place: Place
    from_s: float
    to_s: float
    track: str | None = None


class Trace(NamedTuple):
    train: Train
    stays: tuple[Stay, ...]


def planned(train: Train) -> Trace:
    return Trace(
        train, tuple(Stay(call.place, call.due_s, call.leaves_s, call.track) for call in train.calls)
    )


def span_s(traces: Sequence[Trace]) -> tuple[float, float]:
    """From the first departure to the last arrival."""
    ends = [(trace.stays[0].to_s, trace.stays[-1].from_s) for trace in traces if trace.stays]
    return min(start_s for start_s, _ in ends), max(end_s for _, end_s in ends)
