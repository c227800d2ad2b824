"""The intervals and the running times of a whole line."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from dispatching.practice import Practice
from dispatching.times.running_times import Part, RunningTimes, stopping_train
from dispatching.times.sums import Entry, Interval, Intervals
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Line, Place, places_along
from radioblock.movement.vehicles import Vehicle


class Case(NamedTuple):
    place: str
    came_from: str
    """The dopravna that the second train of a crossing comes from."""
    intervals: Intervals
    has_loop: bool = True

    @property
    def title(self) -> str:
        return tr("{name}, second train from {other}", name=self.place, other=self.came_from)

    def named(self) -> dict[str, Interval]:
        """The intervals that can occur here, by their keys."""
        named = self.intervals.named()
        if not self.intervals.entry.hand_points:
            del named["ipv_thrown"]
        return named if self.has_loop else {"following": named["following"]}


def cases(
    line: Line, practice: Practice, instead: Mapping[str, Any], only: Place | None = None
) -> list[Case]:
    """A case for each way into each dopravna. `instead` replaces fields of every `Entry`."""
    found = []
    for place in line.dopravny.values():
        for section in line.sections_at[place.name] if only in (None, place) else ():
            end = Direction.DOWN if section.up == place.name else Direction.UP
            entry = replace(Entry.at(place, end), **instead)
            found.append(Case(place.name, section.end(end), Intervals(entry, practice), place.has_loop))
    return found


def runs(running: RunningTimes, vehicle: Vehicle, *, halts: bool) -> Iterator[list[Part]]:
    """A stopping train's running times along the main line and each branch, there and back."""
    for run in running.line.runs:
        places = places_along(run)
        stops = [place for place in places if halts or isinstance(place, Dopravna)]
        for way in (stops, stops[::-1]):
            yield running.parts(stopping_train(way, vehicle))
