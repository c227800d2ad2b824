"""Many days of random delays, and what they show."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple
from uuid import UUID, uuid4

from dispatching.forecast.day import Cause, Day
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.search.costs import weighted_delay_s
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day
from intervals.workers import Workers

MAX_DAYS = 100_000
_NOTICED_S = 30.0
"""A shorter wait is not counted as passing delay on."""
_DAYS_A_BATCH = {Routing.FIRST_COME: 200, Routing.PLANNED: 20, Routing.AUTO: 4, Routing.OPTIMAL: 1}


class Disturbance(NamedTuple):
    mean_delay_s: float
    days: int
    seed: int
    """Day n has the delays of the simulator's seed `seed + n`."""
    routing: Routing = Routing.FIRST_COME


@dataclass(slots=True)
class Tally:
    count: int = 0
    total_s: float = 0.0
    worst_s: float = 0.0
    on_time: int = 0

    def add(self, seconds: float, on_time_within_s: float = 0.0) -> None:
        self.count += 1
        self.total_s += seconds
        self.worst_s = max(self.worst_s, seconds)
        self.on_time += seconds <= on_time_within_s

    @property
    def mean_s(self) -> float:
        return self.total_s / max(self.count, 1)

    @property
    def on_time_share(self) -> float:
        return self.on_time / max(self.count, 1)


class KnockOn(NamedTuple):
    place: str
    train: str
    waits_for: str
    cause: Cause


class DayFigures(NamedTuple):
    """What a study takes from one day. Unlike the day, it is small enough to send from a worker."""

    weighted_delay_s: float
    stuck: list[str]
    arrivals: list[tuple[str, float, float]]
    """Each train at its last place: its number, its arrival and its delay."""
    waited_s: dict[KnockOn, float]

    @classmethod
    def of(cls, day: Day) -> "DayFigures":
        arrivals = [
            (hop.number, passed.arrived_s, max(passed.arrived_s - hop.due_s, 0.0))
            for hop, passed in day.passed.items()
            if hop.ends
        ]
        waited_s: dict[KnockOn, float] = defaultdict(float)
        for wait in day.waits:
            waited_s[KnockOn(wait.place.name, wait.hop.number, wait.other.number, wait.cause)] += wait.seconds
        return cls(weighted_delay_s(day.passed), day.stuck, arrivals, waited_s)


@dataclass
class Study:
    plan: Plan
    days: int = 0
    deadlocks: int = 0
    weighted_delay_s: float = 0.0
    stuck: set[str] = field(default_factory=set)
    arrivals: Tally = field(default_factory=Tally)
    """The delay at each train's last place. An early train counts as 0."""
    by_train: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    arrival_s: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """Each train's time of arrival, summed over the days."""
    knock_on: dict[KnockOn, Tally] = field(default_factory=lambda: defaultdict(Tally))

    def add(self, day: DayFigures) -> None:
        within_s = 60 * self.plan.practice.on_time_within_min
        self.days += 1
        self.weighted_delay_s += day.weighted_delay_s
        self.deadlocks += bool(day.stuck)
        self.stuck.update(day.stuck)
        for train, arrived_s, delay_s in day.arrivals:
            self.arrivals.add(delay_s, within_s)
            self.by_train[train].add(delay_s, within_s)
            self.arrival_s[train] += arrived_s
        for where, seconds in day.waited_s.items():
            if _NOTICED_S <= seconds < math.inf:
                self.knock_on[where].add(seconds)

    def worst_knock_on(self) -> list[tuple[KnockOn, Tally]]:
        return sorted(self.knock_on.items(), key=lambda item: -item[1].total_s)

    def figures(self) -> dict[str, float]:
        return {
            "days": self.days,
            "trains": len(self.plan.timetable),
            "mean_delay_s": round(self.arrivals.mean_s, 1),
            "max_delay_s": round(self.arrivals.worst_s, 1),
            "weighted_delay_s": round(self.weighted_delay_s / self.days, 1),
            "deadlocks": self.deadlocks,
            "on_time_share": round(self.arrivals.on_time_share, 4),
        }


@dataclass(frozen=True)
class _Studied:
    """A plan that a worker recognises from one batch of days to the next."""

    plan: Plan = field(compare=False)
    key: UUID = field(default_factory=uuid4)


def study(
    plan: Plan,
    disturbance: Disturbance,
    progress: Callable[[float], None] = lambda share: None,
    workers: int = 1,
) -> Study:
    # The solver of the optimum takes all the cores itself, and has only so much time.
    with Workers(1 if disturbance.routing is Routing.OPTIMAL else workers) as spread:
        return studies([plan], disturbance, progress, spread)[0]


def studies(
    plans: Sequence[Plan], disturbance: Disturbance, progress: Callable[[float], None], workers: Workers
) -> list[Study]:
    """Each plan under the same delays. The days are added in order, wherever they were run."""
    # Without delays, every day is the same.
    different, repeats = (disturbance.days, 1) if disturbance.mean_delay_s else (1, disturbance.days)
    seeds, size = range(disturbance.seed, disturbance.seed + different), _DAYS_A_BATCH[disturbance.routing]
    starts = range(0, different, size)
    batches = [(each, seeds[at : at + size]) for each in map(_Studied, plans) for at in starts]
    results = [Study(plan) for plan in plans]
    for count, days in enumerate(workers.map(partial(_run_batch, disturbance), batches)):
        for day in days * repeats:
            results[count // len(starts)].add(day)
        progress((count + 1) / len(batches))
    return results


def _run_batch(disturbance: Disturbance, batch: tuple[_Studied, range]) -> list[DayFigures]:
    studied, seeds = batch
    network = _network_of(studied)
    network.proofs.forget_searches()  # so that it does not matter which batches this worker has had
    delays = (partial(starting_delay_s, seed, mean_s=disturbance.mean_delay_s) for seed in seeds)
    return [DayFigures.of(run_day(network, delay_s, disturbance.routing)) for delay_s in delays]


@lru_cache(maxsize=1)
def _network_of(studied: _Studied) -> Network:
    return Network(studied.plan)
