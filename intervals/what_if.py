"""What an upgrade would bring: minutes in the timetable, capacity, punctuality, and a new timetable."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from dispatching.forecast.network import Network
from dispatching.plan import Plan
from intervals.building.making import Made, NotMade, make
from intervals.building.opening import Opening, least_upgrades
from intervals.building.pattern import Drafts
from intervals.building.wishes import Wishes
from intervals.capacity import Bottleneck, limiting_stretch
from intervals.check.usage import Usage
from intervals.study import Disturbance, Study, studies
from intervals.upgrades import Upgrade, Work, possible, upgraded
from intervals.workers import Workers, cores
from radioblock.errors import InputError

HOURLY = Wishes(3600)
PAIRED = 4
"""Each two of so many best upgrades are tried together."""
_SECONDS = 3.0


@dataclass(frozen=True, slots=True)
class Figures:
    procedures_s: float
    """A day's standing at planned crossings and for work at points, as the rule book makes unavoidable."""
    running_s: float
    """The day's least running times."""
    limit: Bottleneck
    study: Study
    rebuilt: Made | NotMade
    """The best timetable that could be made anew."""

    @property
    def delay_s(self) -> float:
        """The delay of all trains together, in a mean day."""
        return self.study.arrivals.total_s / self.study.days

    @property
    def waiting_s(self) -> Counter[str]:
        """How long trains wait for each other at each place, over all the days."""
        waiting_s = Counter[str]()
        for where, tally in self.study.knock_on.items():
            waiting_s[where.place] += round(tally.total_s)
        return waiting_s


@dataclass(frozen=True, slots=True)
class Gain:
    upgrades: Sequence[Upgrade]
    before: Figures
    after: Figures

    @property
    def saved_s(self) -> float:
        is_faster = any(each.work is Work.SPEED for each in self.upgrades)
        return self.before.procedures_s - self.after.procedures_s - self.slower_s * is_faster

    @property
    def slower_s(self) -> float:
        return self.after.running_s - self.before.running_s

    @property
    def delay_saved_s(self) -> float:
        return self.before.delay_s - self.after.delay_s


@dataclass(frozen=True, slots=True)
class Comparison:
    wishes: Wishes
    before: Figures
    gains: list[Gain]
    opening: Opening | None
    """The least to build for those wishes, if they need anything."""


def compare(
    plan: Plan,
    upgrades: Sequence[Upgrade],
    disturbance: Disturbance,
    progress: Callable[[float], None],
    wishes: Wishes = HOURLY,
    workers: int = 1,
) -> Comparison:
    """The gain of all `upgrades` together. Without any: of each alone, and then of pairs, each best first."""
    singles = [upgrades] if upgrades else [[each] for each in possible(plan)]
    first = [plan, *(upgraded(plan, each) for each in singles)]
    share = len(first) / (len(first) + (0 if upgrades else math.comb(PAIRED, 2)))
    # Building a timetable has only so much time, which more workers than cores would take from it.
    with Workers(min(workers, cores())) as spread:
        figures = partial(_figures, disturbance=disturbance, wishes=wishes, workers=spread)
        before, *afters = figures(first, lambda done: progress(share * done))
        gains = _ranked([Gain(each, before, after) for each, after in zip(singles, afters, strict=True)])
        pairs = list(_pairs(plan, gains))
        afters = figures([each for _, each in pairs], lambda done: progress(share + (1 - share) * done))
        gains += _ranked([Gain(pair, before, after) for (pair, _), after in zip(pairs, afters, strict=True)])
    is_closed = before.rebuilt == NotMade(is_proved=True) and not upgrades
    return Comparison(wishes, before, gains, least_upgrades(plan, wishes) if is_closed else None)


def _ranked(gains: list[Gain]) -> list[Gain]:
    return sorted(
        gains,
        key=lambda gain: (isinstance(gain.after.rebuilt, NotMade), -(gain.saved_s + gain.delay_saved_s)),
    )


def _pairs(plan: Plan, ranked: list[Gain]) -> Iterator[tuple[Sequence[Upgrade], Plan]]:
    best: list[Upgrade] = []
    for upgrade in (gain.upgrades[0] for gain in ranked):
        best += [upgrade] * (not any(map(upgrade.replaces, best)))
    for pair in itertools.combinations(best[:PAIRED], 2):
        try:
            yield pair, upgraded(plan, pair)
        except InputError:  # two new loops with no room between them
            continue


def _figures(
    plans: list[Plan],
    progress: Callable[[float], None],
    disturbance: Disturbance,
    wishes: Wishes,
    workers: Workers,
) -> list[Figures]:
    worked_out = []
    for each in workers.map(partial(_without_delays, wishes=wishes), plans):
        worked_out.append(each)
        progress(len(worked_out) / len(plans) / 2)
    studied = studies(plans, disturbance, lambda done: progress((1 + done) / 2), workers)
    return [
        Figures(each.procedures_s, each.running_s, each.limit, study, each.rebuilt)
        for each, study in zip(worked_out, studied, strict=True)
    ]


class _Undisturbed(NamedTuple):
    procedures_s: float
    running_s: float
    limit: Bottleneck
    rebuilt: Made | NotMade


def _without_delays(plan: Plan, wishes: Wishes) -> _Undisturbed:
    running_s = sum(hop.run_s + hop.dwell_s for duty in Network(plan).duties for hop in duty.hops)
    limit = limiting_stretch(plan, plan.commonest_vehicle)
    return _Undisturbed(_procedures_s(plan), running_s, limit, make(Drafts(plan), wishes, _SECONDS))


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
