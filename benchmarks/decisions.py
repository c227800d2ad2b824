"""The centre's own routing in the full simulator: what a decision takes, and the delay against first-come.

.venv/bin/python -m benchmarks.decisions [DAYS]
"""

import statistics
import sys
import time
from dataclasses import replace

from benchmarks.cases import official, tripled
from centre.routing.auto import AutoRouting, Question
from dispatching.search.routing import Routing
from sim.day.running import simulate
from sim.scenario.model import Scenario

MEAN_DELAY_S = 600
in_the_loop_s: list[float] = []
decisions_s: list[float] = []


def timed_dispatch(self: AutoRouting, now_s: float) -> None:
    """As `dispatch`. A live centre runs only `Question.answer` in a thread, and the rest in its loop."""
    while True:
        began_s = time.thread_time()
        question: Question | None = self.survey(now_s)
        surveyed_s = time.thread_time()
        in_the_loop_s.append(surveyed_s - began_s)
        if question is None:
            return
        decision = question.answer()
        answered_s = time.thread_time()
        self.settle(question, decision, now_s)
        in_the_loop_s.append(time.thread_time() - answered_s)
        decisions_s.append(time.thread_time() - began_s)


def p99_ms(spans_s: list[float]) -> float:
    return 1000 * statistics.quantiles(spans_s, n=100)[98]


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 2
    AutoRouting.dispatch = timed_dispatch
    cases = list(official())
    for case in (*cases, tripled(cases[0])):
        in_the_loop_s.clear()
        decisions_s.clear()
        scenarios = [
            Scenario(case.line, case.timetable, seed=seed, mean_delay_s=MEAN_DELAY_S, signatures=False)
            for seed in range(days)
        ]
        first_come, auto = (
            [simulate(replace(each, routing=routing)) for each in scenarios]
            for routing in (Routing.FIRST_COME, Routing.AUTO)
        )
        ratio = sum(sum(each.delays_s) for each in auto) / sum(sum(each.delays_s) for each in first_come)
        print(
            f"{case.name}: {len(decisions_s)} decisions, p99 {p99_ms(decisions_s):.0f} ms, "
            f"of it in the loop {p99_ms(in_the_loop_s):.1f} ms; delay {ratio:.2f} of first-come's; "
            f"all went well: {all(each.went_well for each in auto)}",
            flush=True,
        )
