"""When the timetable has each train in each section and dopravna."""

import itertools
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from d3_rules.track_plan import TRACK_CLEAR_S
from dispatching.plan import Plan
from dispatching.times.running_times import Part, PointsWork, points_work
from dispatching.times.sums import Intervals
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.line.spec import Kind, Points
from radioblock.timetable.model import Call, Train
from radioblock.timetable.workings import pair_workings


@dataclass(eq=False, slots=True)
class Visit:
    train: Train
    call: Call
    place: Dopravna
    from_s: float
    to_s: float
    came: "Passage | None" = None
    goes: "Passage | None" = None
    takes: str | None = None
    """The track of the track plan, or else the best that the other trains leave it."""

    @property
    def number(self) -> str:
        return self.train.number

    @property
    def order(self) -> tuple[float, float, str]:
        """Of two that arrive together, the one that leaves later counts as second, which asks the least."""
        return self.from_s, self.to_s, self.number

    @property
    def track(self) -> str | None:
        """Its planned track, if the line has that."""
        return self.call.track if self.call.track in self.place.tracks else None

    def earlier(self) -> Iterator["Visit"]:
        """Itself, and the train's visits before it, backwards."""
        visit: Visit | None = self
        while visit:
            yield visit
            visit = visit.came.start if visit.came else None

    def later(self) -> Iterator["Visit"]:
        visit: Visit | None = self
        while visit:
            yield visit
            visit = visit.goes.end if visit.goes else None


@dataclass(eq=False, slots=True)
class Passage:
    """A train in a section. One that turns back on the open line ends where it started."""

    section: Section
    start: Visit
    end: Visit

    @property
    def from_s(self) -> float:
        return self.start.to_s

    @property
    def to_s(self) -> float:
        return self.end.from_s

    @property
    def entry_end(self) -> Direction:
        """The end of its last dopravna that it comes in by."""
        return Direction.DOWN if self.section.up == self.end.place.name else Direction.UP


class Usage:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.visits: dict[Dopravna, list[Visit]] = defaultdict(list)
        self.passages: dict[Section, list[Passage]] = defaultdict(list)
        self._visits_of = {train.number: self._add(train) for train in plan.timetable}
        for visits in self.visits.values():
            visits.sort(key=lambda visit: visit.order)
        for passages in self.passages.values():
            passages.sort(key=lambda passage: (passage.from_s, passage.to_s))
        self.entering_second = [
            (first, second) for visits in self.visits.values() for first, second in _entries(visits)
        ]
        """Each train that comes into a loop while another, from a different section, is there."""
        self._let_in = {second for _, second in self.entering_second if _enters_over_hand_points(second)}
        self._allot_tracks()

    def points_s(self, train: Train) -> list[tuple[Part, float]]:
        """Each part of a train's way, with what it loses there at points that a crew must work."""
        parts = self.plan.running.parts(train)
        work, visits = [], iter(self.visits_of(train))
        for coming, going, call in zip([None, *parts], [*parts, None], train.calls, strict=True):
            visit = next(visits) if isinstance(call.place, Dopravna) else None
            work.append(
                points_work(coming, going, visit.takes, let_in=visit in self._let_in)
                if visit
                else PointsWork(0.0, 0.0)
            )
        return [
            (part, start.out_s + end.in_s)
            for part, (start, end) in zip(parts, itertools.pairwise(work), strict=True)
        ]

    def visits_of(self, train: Train) -> list[Visit]:
        return self._visits_of[train.number]

    def is_let_in(self, visit: Visit) -> bool:
        """The crew of a train that is there works the points for it."""
        return visit in self._let_in

    def intervals(self, passage: Passage) -> Intervals:
        """The operating intervals of the dopravna where the passage ends."""
        return self.plan.intervals(passage.end.place, passage.entry_end)

    def _allot_tracks(self) -> None:
        """Tracks go in order of arrival. A unit that waits for its next train keeps its own meanwhile."""
        turns = {
            self.visits_of(before)[-1]: self.visits_of(after)[0]
            for working in pair_workings(self.plan.timetable)
            for before, after in itertools.pairwise(working.trains)
        }
        for visits in self.visits.values():
            clear_s: dict[str, float] = defaultdict(lambda: -math.inf)
            for at, visit in enumerate(visits):
                until_s = turns.get(visit, visit).to_s + TRACK_CLEAR_S
                if visit.takes is None:
                    meanwhile = visits[at + 1 : bisect_left(visits, until_s, key=lambda each: each.from_s)]
                    taken = {each.takes for each in meanwhile if each is not turns.get(visit)}
                    taken |= {track for track in clear_s if clear_s[track] > visit.from_s}
                    visit.takes = self._best_track(visit, taken)
                clear_s[visit.takes] = max(clear_s[visit.takes], until_s)
                if visit in turns:
                    turns[visit].takes = turns[visit].takes or visit.takes

    def _best_track(self, visit: Visit, taken: set[str | None]) -> str:
        train = visit.train
        if not visit.place.has_loop:
            return next(iter(visit.place.tracks))
        direction = visit.came.entry_end.opposite if visit.came else train.first_direction
        return min(
            self.plan.track_plan.tracks(train, visit.call, direction),
            key=lambda track: (not visit.place.fits(track, train.vehicle.length_m), track in taken),
        )

    def _add(self, train: Train) -> list[Visit]:
        visits: list[Visit] = []
        for before, call in zip((None, *train.calls), train.calls, strict=False):
            if not isinstance(call.place, Dopravna):
                continue
            # A station's signaller has tracks for a train that comes from beyond the line, or goes on.
            is_station = call.place.kind is Kind.STATION
            from_s = call.leaves_s if is_station and call is train.first else call.due_s
            to_s = call.due_s if is_station and call is train.last else call.leaves_s
            visit = Visit(
                train, call, call.place, from_s, to_s, takes=self.plan.track_plan.planned(train, call)
            )
            self.visits[call.place].append(visit)
            if visits and before:
                last, section = visits[-1], self.plan.line.section_into(before.place.name, call.place.name)
                last.goes = visit.came = Passage(section, last, visit)
                self.passages[section].append(visit.came)
            visits.append(visit)
        return visits


def _enters_over_hand_points(visit: Visit) -> bool:
    """Only there does the crew of a train that is waiting let another in."""
    return visit.came is not None and visit.place.throats[visit.came.entry_end].points is Points.HAND


def _entries(visits: list[Visit]) -> Iterator[tuple[Visit, Visit]]:
    for first, second in itertools.pairwise(visit for visit in visits if visit.came):
        assert first.came and second.came
        if first.place.has_loop and first.came.section != second.came.section and first.to_s >= second.from_s:
            yield first, second
