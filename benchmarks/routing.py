"""Weighted delay under each way of dispatching, with a mean starting delay of 10 minutes, in the forecast.

    .venv/bin/python -m benchmarks.routing [DAYS] [SECONDS FOR THE SOLVER]

`alone` is what the starting delays cost with no other unit on the line. The rest is knock-on delay.
"""

import sys
from collections import Counter
from functools import partial

from benchmarks.cases import official, tripled
from dispatching.forecast.day import Day
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from dispatching.search.costs import weighted_delay_s
from dispatching.search.optimal import optimum
from dispatching.search.routing import Routing
from dispatching.search.whole_day import run_day

MEAN_DELAY_S = 600


def one_day(network: Network, seed: int, limit_s: float) -> Counter[str]:
    delay_s, sums = partial(starting_delay_s, seed, mean_s=MEAN_DELAY_S), Counter[str]()
    for duty in network.duties:
        day = Day(network, delay_s)
        day.call(duty)
        day.run()
        sums["alone"] += round(weighted_delay_s(day.passed))
    for routing in (Routing.PLANNED, Routing.FIRST_COME, Routing.AUTO):
        day = run_day(network, delay_s, routing)
        sums[routing] = round(weighted_delay_s(day.passed))
    if limit_s:
        best = optimum(network, delay_s, day, limit_s)
        sums.update(optimal=round(weighted_delay_s(best.day.passed)), bound=round(best.bound_s))
    return sums


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    limit_s = float(sys.argv[2]) if len(sys.argv) > 2 else 10
    cases = list(official())
    for case in (*cases, tripled(cases[0])):
        network = Network(Plan(case.line, case.timetable, Practice(reporting=Reporting.TERMINAL)))
        sums = sum(
            (one_day(network, seed, limit_s * len(case.timetable) / 32) for seed in range(days)),
            Counter[str](),
        )
        minutes = ", ".join(f"{name} {total / days / 60:.1f}" for name, total in sums.items())
        removed = (
            (sums[name] - sums["auto"]) / (sums[name] - sums["alone"]) for name in ("planned", "first-come")
        )
        gap = f"auto is {sums['auto'] / sums['optimal'] - 1:.1%} over the optimum; " if limit_s else ""
        print(
            f"{case.name}: {minutes}; {gap}knock-on removed: {', '.join(f'{each:.0%}' for each in removed)}",
            flush=True,
        )
