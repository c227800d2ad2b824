"""Random hours of trains and cars. Both ways of activation meet the same ones, so the saving is a paired one.

An hour is a ring: a closure that runs over its end goes on at its start. So hours are independent samples.
"""

import bisect
import math
import random
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from level_crossings.road.closures import Closure, Crossing, Passage

HOUR_S = 3_600.0
MOST_CARS_AN_HOUR = 3_000
Span = tuple[float, float]
_Z_95 = statistics.NormalDist().inv_cdf(0.975)


class Cost(NamedTuple):
    closed_s: float
    cars_stopped: float
    waiting_s: float


class Estimate(NamedTuple):
    mean: float
    within: float
    """Half of its 95 % confidence interval."""

    @classmethod
    def of(cls, samples: Sequence[float]) -> "Estimate":
        return cls(statistics.fmean(samples), _Z_95 * statistics.stdev(samples) / math.sqrt(len(samples)))


class Comparison(NamedTuple):
    fixed: Estimate
    adaptive: Estimate
    saved: Estimate


def compare(
    crossing: Crossing, trains: Sequence[Passage], cars_an_hour: float, hours: int, seed: int
) -> dict[str, Comparison]:
    """Compares fixed with adaptive activation over random hours, by each field of `Cost`."""
    chance = random.Random(seed)
    ways = [[closure(train) for train in trains] for closure in (crossing.fixed, crossing.adaptive)]
    samples = []
    for _ in range(hours):
        times_s = [chance.uniform(0, HOUR_S) for _ in trains]
        cars = list(cars_s(cars_an_hour, (0, HOUR_S), chance))
        fixed, adaptive = (cost(zip(times_s, closures, strict=True), cars) for closures in ways)
        samples.append((fixed, adaptive))
    return compared(samples)


def compared(samples: Sequence[tuple[Cost, Cost]]) -> dict[str, Comparison]:
    return {
        name: Comparison(
            Estimate.of([fixed[at] for fixed, _ in samples]),
            Estimate.of([adaptive[at] for _, adaptive in samples]),
            Estimate.of([fixed[at] - adaptive[at] for fixed, adaptive in samples]),
        )
        for at, name in enumerate(Cost._fields)
    }


def as_document(costs: dict[str, Comparison]) -> dict[str, object]:
    return {
        name: {way: estimate._asdict() for way, estimate in cost._asdict().items()}
        for name, cost in costs.items()
    }


def cost(trains: Iterable[tuple[float, Closure]], cars: Sequence[float]) -> Cost:
    """What one hour's trains, each with the time that it comes, cost that hour's cars."""
    closed = merged(
        (time_s + lap_s - closure.before_s, time_s + lap_s + closure.after_s)
        for time_s, closure in trains
        for lap_s in (-HOUR_S, 0.0, HOUR_S, 2 * HOUR_S)
    )
    closed_s = sum(max(min(to_s, HOUR_S) - max(from_s, 0.0), 0.0) for from_s, to_s in closed)
    return cost_of(closed, cars)._replace(closed_s=closed_s)


def cost_of(closed: Iterable[Span], cars: Sequence[float]) -> Cost:
    """A car waits until the road opens. `cars` holds the times at which they come, in order."""
    closed_s = waiting_s = stopped = 0.0
    for from_s, to_s in closed:
        closed_s += to_s - from_s
        queue_s = cars[bisect.bisect_left(cars, from_s) : bisect.bisect_left(cars, to_s)]
        stopped += len(queue_s)
        waiting_s += len(queue_s) * to_s - sum(queue_s)
    return Cost(closed_s, stopped, waiting_s)


def merged(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for from_s, to_s in sorted(spans):
        if joined and from_s <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], to_s)
        else:
            joined.append((from_s, to_s))
    return joined


def cars_s(an_hour: float, during: Span, chance: random.Random) -> Iterator[float]:
    time_s = during[0]
    while (time_s := time_s + chance.expovariate(an_hour / HOUR_S)) < during[1]:
        yield time_s
