"""Warning times on true positions, with all faults, on the real Číčenice–Volary with lights at its roads.

.venv/bin/python -m benchmarks.warning_times [DAYS [FIRST SEED]]
"""

import multiprocessing
import sys

from benchmarks.cases import official
from radioblock.messages import Level
from radioblock.units import KMH, clock
from sim.scenario import Fault, Scenario
from sim.world import simulate

CASE = next(official(lights="roads"))


def day(seed: int) -> tuple[int, int, int, bool]:
    level = (Level.RB1, Level.RB2)[seed % 2]
    outcome = simulate(
        Scenario(CASE.line, CASE.timetable, level, seed, faults=frozenset(Fault), signatures=False)
    )
    short = [each for each in outcome.passages if each.too_soon]
    for each in short:
        print(
            f"seed {seed}, {level}, {clock(each.time_s)}: {each.train} at {each.crossing.name} after "
            f"{each.warned_s:.2f} s, at {each.speed_mps / KMH:.1f} km/h",
            flush=True,
        )
    unwarned = sum(each.warned_s < each.crossing.approach_s for each in outcome.passages)
    return len(outcome.passages), unwarned - len(short), len(short), outcome.went_well


if __name__ == "__main__":
    days, first = (int(each) for each in [*sys.argv[1:], *("100", "0")[len(sys.argv) - 1 :]])
    with multiprocessing.get_context("fork").Pool() as pool:
        passages, held, short, well = map(
            sum, zip(*pool.map(day, range(first, first + days), 1), strict=True)
        )
    print(
        f"{days} days, {well} without collision, conflict or deadlock: {passages} passages, "
        f"{held} held to 10 km/h without a full warning, {short} too soon"
    )
