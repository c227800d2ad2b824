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
_Z_95 = statistics.NormalDist().inv_cdf(0.975)


class Cost(NamedTuple):
    """Of one hour."""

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
    """By each field of `Cost`."""
    chance = random.Random(seed)
    ways = [[closure(train) for train in trains] for closure in (crossing.fixed, crossing.adaptive)]
    samples = []
    for _ in range(hours):
        times_s, cars_s = [chance.uniform(0, HOUR_S) for _ in trains], list(_cars_s(cars_an_hour, chance))
        samples.append([cost(zip(times_s, closures, strict=True), cars_s) for closures in ways])
    return {
        name: Comparison(
            Estimate.of([fixed[at] for fixed, _ in samples]),
            Estimate.of([adaptive[at] for _, adaptive in samples]),
            Estimate.of([fixed[at] - adaptive[at] for fixed, adaptive in samples]),
        )
        for at, name in enumerate(Cost._fields)
    }


def cost(trains: Iterable[tuple[float, Closure]], cars_s: Sequence[float]) -> Cost:
    """A car waits until the road opens. `cars_s` is in order."""
    closed_s = waiting_s = stopped = 0.0
    for from_s, to_s in _merged(trains):
        closed_s += max(min(to_s, HOUR_S) - max(from_s, 0.0), 0.0)
        queue_s = cars_s[bisect.bisect_left(cars_s, from_s) : bisect.bisect_left(cars_s, to_s)]
        stopped += len(queue_s)
        waiting_s += len(queue_s) * to_s - sum(queue_s)
    return Cost(closed_s, stopped, waiting_s)


def _merged(trains: Iterable[tuple[float, Closure]]) -> list[tuple[float, float]]:
    spans = sorted(
        (time_s + lap_s - closure.before_s, time_s + lap_s + closure.after_s)
        for time_s, closure in trains
        for lap_s in (-HOUR_S, 0.0, HOUR_S, 2 * HOUR_S)
    )
    merged = spans[:1]
    for from_s, to_s in spans[1:]:
        if from_s <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], to_s)
        else:
            merged.append((from_s, to_s))
    return merged


def _cars_s(an_hour: float, chance: random.Random) -> Iterator[float]:
    time_s = 0.0
    while (time_s := time_s + chance.expovariate(an_hour / HOUR_S)) < HOUR_S:
        yield time_s
