"""When the timetable has each train in each section and dopravna."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from intervals.plan import Plan
from intervals.sums import Intervals
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.line.spec import Kind
from radioblock.timetable.model import Call, Train


@dataclass(eq=False, slots=True)
class Visit:
    train: Train
    call: Call
    place: Dopravna
    came: "Passage | None" = None
    goes: "Passage | None" = None

    @property
    def number(self) -> str:
        return self.train.number

    @property
    def from_s(self) -> float:
        return self.call.leaves_s if self.came is None and self._at_a_station else self.call.due_s

    @property
    def to_s(self) -> float:
        return self.call.due_s if self.goes is None and self._at_a_station else self.call.leaves_s

    @property
    def _at_a_station(self) -> bool:
        """Its signaller has a train that comes from beyond the line, or goes on, and has tracks for it."""
        return self.place.kind is Kind.STATION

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
        for train in plan.timetable:
            self._add(train)
        for visits in self.visits.values():
            visits.sort(key=lambda visit: visit.order)
        for passages in self.passages.values():
            passages.sort(key=lambda passage: (passage.from_s, passage.to_s))
        self.entering_second = [
            (first, second) for visits in self.visits.values() for first, second in _entries(visits)
        ]
        """Each train that comes into a loop while another, from a different section, is there."""
        self.let_in = {(second.number, second.call) for _, second in self.entering_second}

    def intervals(self, passage: Passage) -> Intervals:
        """Where it ends."""
        return self.plan.intervals(passage.end.place, passage.entry_end)

    def _add(self, train: Train) -> None:
        last: Visit | None = None
        for before, call in zip((None, *train.calls), train.calls, strict=False):
            if not isinstance(call.place, Dopravna):
                continue
            visit = Visit(train, call, call.place)
            self.visits[call.place].append(visit)
            if last and before:
                section = self.plan.line.way(before.place.name, call.place.name)[-1].section
                last.goes = visit.came = Passage(section, last, visit)
                self.passages[section].append(visit.came)
            last = visit


def _entries(visits: list[Visit]) -> Iterator[tuple[Visit, Visit]]:
    for first, second in itertools.pairwise(visit for visit in visits if visit.came):
        assert first.came and second.came
        if first.place.has_loop and first.came.section != second.came.section and first.to_s >= second.from_s:
            yield first, second
