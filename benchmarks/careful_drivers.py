"""Drivers who keep to the permitted speed must never be braked. Each day has random delays and no faults.

.venv/bin/python -m benchmarks.careful_drivers [DAYS]
"""

import multiprocessing
import sys
from collections import Counter

from benchmarks.cases import bundled, official
from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Scenario

CASES = [*bundled(), *official()]
LEVELS = (Level.RB1, Level.RB2)


def day(seed: int) -> Counter[str]:
    case, level = CASES[seed % len(CASES)], LEVELS[seed // len(CASES) % len(LEVELS)]
    figures = simulate(Scenario(case.line, case.timetable, level, seed, 300, signatures=False)).figures()
    if figures["emergency_brakes"]:
        print(f"{case.name}, {level}, seed {seed}: braked", flush=True)
    return Counter({key: value for key, value in figures.items() if isinstance(value, int)})


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    with multiprocessing.get_context("fork").Pool() as pool:
        total = sum(pool.map(day, range(days), chunksize=1), Counter[str]())
    print(f"{days} days: {total['arrived']} of {total['trains']} arrived, {total['emergency_brakes']} braked")
