"""A train's way from one dopravna to the next: how long it needs, and its times at the halts between."""

import itertools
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

    def can_be_kept(self, takes_s: float, out_s: float, in_s: float) -> bool:
        """No stretch of it is too short, if the halts keep their times and the whole `takes_s`."""
        given_s = [part.end.due_s - part.start.leaves_s for part in self.parts]
        given_s[-1] += takes_s - self.timetabled_s
        lacking_s = (
            needed - given for needed, given in zip(self._needed_s(out_s, in_s), given_s, strict=True)
        )
        so_far_s = [0.0, *itertools.accumulate(lacking_s)]
        timed = [0, *(at for at, halt in enumerate(self.halts, start=1) if not halt.estimated), len(given_s)]
        pairs = itertools.combinations(timed, 2)
        return given_s[-1] > 0 and all(so_far_s[end] - so_far_s[start] < ROUNDING_S for start, end in pairs)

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
