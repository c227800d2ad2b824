"""What the warnings of one day cost the road. The trains are given, and the cars are drawn at random."""

import random
from collections.abc import Mapping, Sequence

from level_crossings.road.closures import OPENING_S
from level_crossings.road.traffic import Comparison, Cost, Span, cars_s, compared, cost_of, merged

Warnings = Mapping[str, Sequence[Span]]
"""From when to when each crossing warned."""


def compare_day(
    fixed: Warnings, adaptive: Warnings, cars_an_hour: Mapping[str, float], draws: int, seed: int
) -> tuple[dict[str, dict[str, Comparison]], dict[str, Comparison]]:
    """Compares each field of `Cost` for each crossing, and for all of them together."""
    chance, samples = random.Random(seed), {}
    for name, an_hour in cars_an_hour.items():
        ways = [merged((start, end + OPENING_S) for start, end in way[name]) for way in (fixed, adaptive)]
        # Only the cars that come while one of the two has the road closed can count.
        closed = merged(span for way in ways for span in way)
        draw = ([at_s for span in closed for at_s in cars_s(an_hour, span, chance)] for _ in range(draws))
        samples[name] = [(cost_of(ways[0], cars), cost_of(ways[1], cars)) for cars in draw]
    totals = [
        (_total([each[0] for each in costs]), _total([each[1] for each in costs]))
        for costs in zip(*samples.values(), strict=True)
    ]
    return {name: compared(each) for name, each in samples.items()}, compared(totals)


def _total(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))
