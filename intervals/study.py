"""Many days of random delays, and what they show."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dispatching.forecast.day import Cause, Day
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.search.costs import weighted_delay_s
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day

MAX_DAYS = 100_000
_NOTICED_S = 30.0
"""A shorter wait is not counted as passing delay on."""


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

    def add(self, day: Day) -> None:
        within_s = 60 * self.plan.practice.on_time_within_min
        self.days += 1
        self.weighted_delay_s += weighted_delay_s(day.passed)
        self.deadlocks += bool(day.stuck)
        self.stuck.update(day.stuck)
        for hop, passed in day.passed.items():
            if hop.ends:
                delay_s = max(passed.arrived_s - hop.due_s, 0.0)
                self.arrivals.add(delay_s, within_s)
                self.by_train[hop.train.number].add(delay_s, within_s)
                self.arrival_s[hop.train.number] += passed.arrived_s
        waited_s: dict[KnockOn, float] = defaultdict(float)
        for wait in day.waits:
            where = KnockOn(wait.place.name, wait.hop.train.number, wait.other.train.number, wait.cause)
            waited_s[where] += wait.seconds
        for where, seconds in waited_s.items():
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


def study(
    plan: Plan, disturbance: Disturbance, progress: Callable[[float], None] = lambda share: None
) -> Study:
    network, result, day = Network(plan), Study(plan), None
    for number in range(disturbance.days):
        delay_s = partial(starting_delay_s, disturbance.seed + number, mean_s=disturbance.mean_delay_s)
        if day is None or disturbance.mean_delay_s:  # without delays, every day is the same
            day = run_day(network, delay_s, disturbance.routing)
        result.add(day)
        progress(result.days / disturbance.days)
    return result
