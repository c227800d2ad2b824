"""The calls that one train costs for one simulated second, and where the time goes, in pure Python.

.venv/bin/python -m benchmarks.calls
"""

import cProfile
import itertools
import pstats

from radioblock import compiled

compiled.forgo()

from benchmarks.cases import bundled, official  # noqa: E402
from benchmarks.timing import report  # noqa: E402
from dispatching.search.routing import Routing  # noqa: E402
from sim.day.running import simulate  # noqa: E402
from sim.scenario.model import Scenario  # noqa: E402

if __name__ == "__main__":
    case, profile = next(itertools.chain(official(), bundled())), cProfile.Profile()
    profile.runcall(simulate, Scenario(case.line, case.timetable, routing=Routing.AUTO, signatures=False))
    found = pstats.Stats(profile)
    steps = (each[1] for (file, _, name), each in found.stats.items() if name == "_step" and "fleet" in file)
    report("calls for each train-second", found.total_calls / sum(steps))
    found.sort_stats("cumulative").print_stats(40)
