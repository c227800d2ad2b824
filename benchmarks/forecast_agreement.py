"""The share of trains whose forecast arrival is within a minute of the simulator's, on the same delays.

.venv/bin/python -m benchmarks.forecast_agreement [DAYS]
"""

import itertools
import multiprocessing
import sys

from benchmarks.cases import bundled, official
from dispatching.forecast.day import Day
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Scenario

MEAN_DELAY_S = 600
CASES = [*bundled(), *official()]
LEVELS = {Level.RB1: Reporting.TERMINAL, Level.D3: Reporting.RADIO}


def differences_s(case: int, level: Level, seed: int) -> list[float]:
    _, line, timetable = CASES[case]
    scenario = Scenario(line, timetable, level, seed, MEAN_DELAY_S, signatures=False)
    day = Day(
        Network(Plan(line, timetable, Practice(reporting=LEVELS[level]))), scenario.starting_delay_s
    ).run_all()
    forecast_s = {hop.train.number: passed.arrived_s for hop, passed in day.passed.items() if hop.ends}
    return [forecast_s[log.train.number] - (log.arrived_s or 0) for log in simulate(scenario).logs]


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    with multiprocessing.get_context("fork").Pool() as pool:
        for (index, case), level in itertools.product(enumerate(CASES), LEVELS):
            runs = pool.starmap(differences_s, [(index, level, seed) for seed in range(days)], chunksize=1)
            agree = [abs(each) <= 60 for run in runs for each in run]
            print(
                f"{case.name:32} {level:4} {sum(agree):4} of {len(agree):4}  {sum(agree) / len(agree):.1%}",
                flush=True,
            )
