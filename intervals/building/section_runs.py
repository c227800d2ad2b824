"""A train's way from one dopravna to the next: how long it needs, and its times at the halts between."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dispatching.times.running_times import Part, RunningTimes
from intervals.check.running import ROUNDING_S
from intervals.solver.problem import STEP_S
from radioblock.line.model import Dopravna
from radioblock.timetable.model import Call, Train


@dataclass(frozen=True)
class SectionRun:
    parts: Sequence[Part]
    planned_parts_s: Sequence[float]
    """Each part's least time with the supplement, rounded."""

    @cached_property
    def halts(self) -> list[Call]:
        return [part.end for part in self.parts[:-1]]

    @cached_property
    def least_s(self) -> float:
        return sum(part.least_s for part in self.parts) + self._standing_s

    @cached_property
    def planned_s(self) -> float:
        return sum(self.planned_parts_s) + self._standing_s

    @property
    def timetabled_s(self) -> float:
        return self.parts[-1].end.due_s - self.parts[0].start.leaves_s

    def moved(self, leaves_s: float) -> list[Call]:
        """The halts, each as long after the departure as the timetable has it."""
        return [halt.later_by(leaves_s - self.parts[0].start.leaves_s) for halt in self.halts]

    def held(self, leaves_s: float, later_s: float, out_s: float, in_s: float) -> tuple[list[Call], float]:
        """The halts, `later_s` after their times and later still only where the check would object. With
        them,
        the soonest arrival after the last of them.
        """
        halts, lacking_s, (*needed_s, last_s) = [], 0.0, self._needed_s(out_s, in_s)
        for halt, least_s in zip(self.halts, needed_s, strict=True):
            lacking_s = max(lacking_s + least_s - (halt.due_s + later_s - leaves_s), 0.0)
            more_s = ROUNDING_S * (lacking_s // ROUNDING_S)
            halts.append(halt.later_by(later_s + more_s))
            lacking_s, leaves_s = lacking_s - more_s, halts[-1].leaves_s
        return halts, leaves_s + lacking_s + last_s

    def laid_out(self, leaves_s: float, takes_s: float, out_s: float, in_s: float) -> list[Call]:
        """The halts timed anew. Spare time goes to each part's supplement, and the rest to the last part."""
        supplements_s = self.planned_s - self.least_s
        spare_s = takes_s - self.least_s - out_s - in_s
        share = min(max(spare_s / supplements_s, 0.0), 1.0) if supplements_s else 0.0
        halts, since_s = [], 0.0
        for halt, part, planned_s, needed_s in zip(
            self.halts, self.parts, self.planned_parts_s, self._needed_s(out_s, in_s), strict=False
        ):
            since_s += needed_s + share * (planned_s - part.least_s)
            # Rounded down, since a train may not leave a halt early.
            due_s = leaves_s + (STEP_S * math.floor(since_s / STEP_S + 1e-9) or math.floor(since_s))
            halts.append(replace(halt.later_by(due_s - halt.due_s), estimated=False))
            since_s += halt.leaves_s - halt.due_s
        return halts

    @cached_property
    def _standing_s(self) -> float:
        return sum(halt.leaves_s - halt.due_s for halt in self.halts)

    def _needed_s(self, out_s: float, in_s: float) -> list[float]:
        needed_s = [part.least_s for part in self.parts]
        needed_s[0] += out_s
        needed_s[-1] += in_s
        return needed_s


def section_runs(running: RunningTimes, train: Train) -> Iterator[SectionRun]:
    parts: list[Part] = []
    for part in running.parts(train):
        parts.append(part)
        if isinstance(part.end.place, Dopravna):
            yield SectionRun(
                parts, [max(60 * float(running.planned_min(each)), each.least_s) for each in parts]
            )
            parts = []
