"""What an upgrade would bring: minutes in the timetable, capacity, and punctuality."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from dispatching.plan import Plan
from intervals.capacity import Bottleneck, limiting_stretch
from intervals.check.usage import Usage
from intervals.study import Disturbance, Study, study
from intervals.upgrades import Upgrade, possible, upgraded


@dataclass(frozen=True, slots=True)
class Figures:
    procedures_s: float
    """A day's standing at planned crossings and for work at points, as the rule book makes unavoidable."""
    limit: Bottleneck
    study: Study

    @property
    def delay_s(self) -> float:
        """The delay of all trains together, in a mean day."""
        return self.study.arrivals.total_s / self.study.days


@dataclass(frozen=True, slots=True)
class Gain:
    upgrades: Sequence[Upgrade]
    before: Figures
    after: Figures

    @property
    def saved_s(self) -> float:
        return self.before.procedures_s - self.after.procedures_s

    @property
    def delay_saved_s(self) -> float:
        return self.before.delay_s - self.after.delay_s


def compare(
    plan: Plan, upgrades: Sequence[Upgrade], disturbance: Disturbance, progress: Callable[[float], None]
) -> tuple[Figures, list[Gain]]:
    """The line as it is, and the gain of all `upgrades` together. Without any, of each alone, best first."""
    variants = [upgrades] if upgrades else [[each] for each in possible(plan)]
    plans = [plan, *(upgraded(plan, variant) for variant in variants)]

    def advance(done: int, share: float) -> None:
        progress((done + share) / len(plans))

    before, *afters = (_figures(each, disturbance, partial(advance, done)) for done, each in enumerate(plans))
    gains = [Gain(variant, before, after) for variant, after in zip(variants, afters, strict=True)]
    return before, sorted(gains, key=lambda gain: -(gain.saved_s + gain.delay_saved_s))


def _figures(plan: Plan, disturbance: Disturbance, progress: Callable[[float], None]) -> Figures:
    procedures_s = _procedures_s(plan)
    limit = limiting_stretch(plan, plan.commonest_vehicle)
    return Figures(procedures_s, limit, study(plan, disturbance, progress))


def _procedures_s(plan: Plan) -> float:
    """The two trains of a crossing stand for at least IK1 + IK2 between them, however their times fall."""
    usage, total_s = Usage(plan), 0.0
    for first, second in usage.entering_second:
        if first.goes and second.goes and second.came:
            intervals = usage.intervals(second.came)
            total_s += intervals.ik1.rounded_s + intervals.ik2.rounded_s
    for train in plan.timetable:
        total_s += sum(points_s for _, points_s in usage.points_s(train))
    return total_s
