"""A timetable on a line, worked in a certain way: what the check, the forecast and the what-if start from."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from d3_rules.track_plan import TrackPlan
from dispatching.practice import Practice
from dispatching.times.running_times import RunningTimes
from dispatching.times.sums import Entry, Intervals
from radioblock.line.model import Direction, Dopravna, Line
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.model import Timetable


@dataclass(frozen=True)
class Plan:
    line: Line
    timetable: Timetable
    practice: Practice

    def __reduce__(self) -> tuple[type["Plan"], tuple[Line, Timetable, Practice]]:
        """It travels to a worker without what has been worked out for it."""
        return Plan, (self.line, self.timetable, self.practice)

    @cached_property
    def running(self) -> RunningTimes:
        return RunningTimes(self.line, self.practice)

    @cached_property
    def track_plan(self) -> TrackPlan:
        return TrackPlan.of(self.timetable)

    def with_trains(self, timetable: Timetable) -> "Plan":
        """Other trains on the same line. What has been worked out for the line is kept."""
        plan = replace(self, timetable=timetable)
        vars(plan).update(running=self.running, _intervals=self._intervals)
        return plan

    @property
    def commonest_vehicle(self) -> Vehicle:
        return Counter(train.vehicle for train in self.timetable).most_common(1)[0][0]

    def intervals(self, place: Dopravna, end: Direction) -> Intervals:
        """The operating intervals of a crossing whose second train enters at this end."""
        if (place, end) not in self._intervals:
            self._intervals[place, end] = Intervals(Entry.at(place, end), self.practice)
        return self._intervals[place, end]

    @cached_property
    def _intervals(self) -> dict[tuple[Dopravna, Direction], Intervals]:
        return {}


def with_own_vehicles(timetable: Timetable, practice: Practice) -> Timetable:
    """A planner's vehicle replaces ours of the same name, and works the trains that it lists."""
    return tuple(
        replace(train, vehicle=practice.vehicle(practice.vehicle_of.get(train.number, train.vehicle.name)))
        for train in timetable
    )
