"""A train's least running times, from each of its places to the next."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dispatching.practice import Practice, exact
from dispatching.times.leg import Leg
from radioblock.line.model import Direction, Dopravna, Line, Place, Span
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.model import Call, Train
from radioblock.timetable.runs import one_way_calls


@dataclass(slots=True)
class Part:
    """From one call to the next. Either may be passed without a stop."""

    start: Call
    end: Call
    least_s: float
    leg: Leg
    """From the last stop to the next."""
    leaving: Leg
    """From a stop at `start`, planned or not, to the next."""
    arriving: Leg
    """From the last stop to one at `end`, planned or not."""
    own: bool = False
    """The planner has given its time, with the supplement and any work at points in it."""

    @property
    def direction(self) -> Direction:
        return self.leg.direction

    @property
    def starting_s(self) -> float:
        """What it loses if it starts from a stand where it was to pass."""
        return self.leaving.total_s - (self.leg.total_s - self.leg.time_s(self.start.place))

    @property
    def stopping_s(self) -> float:
        return self.arriving.total_s - self.leg.time_s(self.end.place)

    def slowed_s(self, restrictions: tuple[Span, ...], share: float = 1.0) -> float:
        """What speed restrictions cost on this share of its length."""
        start, length_m = self.start.place, abs(self.end.place.x_m - self.start.place.x_m)
        before_s = self.leg.slowed_s(restrictions, start)
        return self.leg.slowed_s(restrictions, start, share * length_m) - before_s

    @property
    def points_out_s(self) -> float:
        return 0.0 if self.own else self.leaving.points_out_s

    @property
    def points_in_s(self) -> float:
        return 0.0 if self.own else self.arriving.points_in_s


class PointsWork(NamedTuple):
    """What a train loses at the points of one dopravna."""

    in_s: float
    out_s: float


def points_work(
    coming: Part | None, going: Part | None, track: str | None, *, let_in: bool = False
) -> PointsWork:
    """On `track` of the dopravna between two parts. With `let_in`, another crew throws the points for it.

    A train whose points were worked stops on its track, even where it was to run through.
    """
    call = coming.end if coming else going.start if going else None
    assert call and isinstance(call.place, Dopravna)
    into = coming and call.place.needs_working(track, coming.direction.opposite, entering=True)
    out = going and call.place.needs_working(track, going.direction, entering=False)
    in_s = coming.points_in_s if coming and into and not let_in else 0.0
    out_s = going.points_out_s if going and out else 0.0
    if coming and going and (into or out):
        in_s += 0.0 if coming.own else coming.stopping_s
        out_s += 0.0 if going.own else going.starting_s
    return PointsWork(in_s, out_s)


class RunningTimes:
    """Works each leg out once, and keeps the parts of the last train of each number."""

    def __init__(self, line: Line, practice: Practice) -> None:
        self.line, self.practice = line, practice
        self._legs: dict[tuple[Vehicle, Place, Place], Leg] = {}
        self._parts: dict[str, tuple[Train, list[Part]]] = {}

    def parts(self, train: Train) -> list[Part]:
        known = self._parts.get(train.number)
        if known is None or known[0] is not train:
            known = self._parts[train.number] = (train, self._new_parts(train))
        return list(known[1])

    def planned_min(self, part: Part) -> Fraction:
        """What a timetable should allow: the least time with the supplement, rounded."""
        minutes = exact(round(part.least_s / 60, 6))
        supplement = exact(self.practice.supplement_percent) / 100
        return minutes if part.own else self.practice.rounded(minutes * (1 + supplement))

    def _new_parts(self, train: Train) -> list[Part]:
        parts = []
        for calls in one_way_calls(train):
            run = list(self._worked_out(train.vehicle, calls))
            self._take_own_times(train.vehicle, run)
            parts += run
        return parts

    def _worked_out(self, vehicle: Vehicle, calls: list[Call]) -> Iterator[Part]:
        stops = [index for index, call in enumerate(calls) if call.stops or index in (0, len(calls) - 1)]
        for first, last in itertools.pairwise(stops):
            origin, target = calls[first].place, calls[last].place
            leg = self._leg(vehicle, origin, target)
            for start, end in itertools.pairwise(calls[first : last + 1]):
                least_s = leg.time_s(end.place) - leg.time_s(start.place)
                leaving = self._leg(vehicle, start.place, target)
                arriving = self._leg(vehicle, origin, end.place)
                yield Part(start, end, least_s, leg, leaving, arriving)

    def _take_own_times(self, vehicle: Vehicle, parts: list[Part]) -> None:
        """A planner's time that spans several parts is shared among those without one of their own."""
        starts = {part.start.place.name: index for index, part in enumerate(parts)}
        ends = {part.end.place.name: index + 1 for index, part in enumerate(parts)}
        spans = [
            (ends[end] - starts[start], name is None, starts[start], minutes)
            for (start, end, name), minutes in self.practice.own_times_min.items()
            if name in (None, vehicle.name) and start in starts and ends.get(end, 0) > starts[start]
        ]
        for count, _, first, minutes in sorted(spans):
            span = parts[first : first + count]
            free = [part for part in span if not part.own]
            left_s = max(60 * minutes - sum(part.least_s for part in span if part.own), 0.0)
            worked_out_s = sum(part.least_s for part in free)
            for part in free:
                part.least_s, part.own = part.least_s / worked_out_s * left_s, True

    def _leg(self, vehicle: Vehicle, start: Place, end: Place) -> Leg:
        key = (vehicle, start, end)
        if key not in self._legs:
            self._legs[key] = Leg(self.line, self.practice, vehicle, start, end)
        return self._legs[key]


def stopping_train(places: list[Place], vehicle: Vehicle) -> Train:
    """A train without times that stops at each of these places."""
    return Train("", tuple(Call(place, 0, 0) for place in places), vehicle)
