"""What the terminals believe under GNSS faults, against the truth, on the real Číčenice–Volary.

.venv/bin/python -m benchmarks.positioning [DAYS]
"""

import multiprocessing
import statistics
import sys
from collections import Counter

from benchmarks.cases import bundled, official
from radioblock.radio.messages import Level
from sim.day.running import simulate
from sim.scenario.model import Fault, Scenario

CASE = next(official(), None) or next(bundled())


def day(level: Level, seed: int) -> tuple[Counter[str], Counter[int]]:
    outcome = simulate(
        Scenario(CASE.line, CASE.timetable, level, seed, faults=frozenset({Fault.GNSS}), signatures=False)
    )
    figures = Counter({key: value for key, value in outcome.figures().items() if isinstance(value, int)})
    return figures + Counter(seconds=outcome.positioning.seconds), outcome.positioning.half_widths_m


if __name__ == "__main__":
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    with multiprocessing.get_context("fork").Pool() as pool:
        for level in (Level.RB1, Level.RB2):
            runs = pool.starmap(day, [(level, seed) for seed in range(days)], chunksize=1)
            total, widths = (sum(each, Counter()) for each in zip(*runs, strict=True))
            trusted = widths.total()
            print(
                f"{level}: {total['seconds']} seconds, {trusted / total['seconds']:.1%} with a position, "
                f"{total['wrong_positions']} wrong ({1 - total['wrong_positions'] / trusted:.4%} right), "
                f"median half-width {statistics.median(widths.elements()):g} m, "
                f"{total['early_releases']} early of {total['automatic_releases']} releases, "
                f"{total['emergency_brakes']} emergency brakes, "
                f"{total['arrived']} of {total['trains']} arrived",
                flush=True,
            )
