"""A feed may list one train twice: whole, in part, or under two services that share some days."""

from collections import defaultdict
from dataclasses import dataclass

from radioblock.exchange.timetables.window import Days
from radioblock.timetable.model import Train


@dataclass(slots=True, eq=False)
class Candidate:
    """A train as a trip gives it, before it has a number of its own."""

    train: Train
    days: Days
    short_name: str
    """Empty if the feed gives no number."""
    clock_later_s: float
    """It tells apart the runs of the hour that the clocks show twice."""


def drop_duplicates(candidates: list[Candidate]) -> set[Candidate]:
    """Takes from each the days on which a namesake makes the same run, and gives those that lost any.

    The longer run is kept, then the one with more calls, then the first in the feed.
    """
    leaving: dict[tuple[str, str, float], list[Candidate]] = defaultdict(list)
    reduced = set()
    for each in sorted(candidates, key=_fullness, reverse=True):
        first, last = each.train.first, each.train.last
        for kept in leaving[each.short_name, first.place.name, first.leaves_s - each.clock_later_s]:
            arrives = any(call.place is last.place and call.due_s == last.due_s for call in kept.train.calls)
            if arrives and each.days & kept.days:
                each.days &= ~kept.days
                reduced.add(each)
        for call in each.train.dopravna_calls[:-1] if each.days else ():
            leaving[each.short_name, call.place.name, call.leaves_s - each.clock_later_s].append(each)
    return reduced


def _fullness(candidate: Candidate) -> tuple[float, int]:
    train = candidate.train
    return train.last.due_s - train.first.leaves_s, sum(not call.estimated for call in train.calls)
