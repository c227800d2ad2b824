"""The forecast's speed, beside Eclipse SUMO and beside the first release. Needs the extra `benchmarks`.

.venv/bin/python -m benchmarks.forecast_speed
"""

import itertools
import json
import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, bundled, official
from benchmarks.sumo_peer import Peer, childrens_cpu_s
from benchmarks.timing import RADIOBLOCK, command_s, cpu_s, report
from dispatching.forecast.day import Day
from dispatching.forecast.delays import starting_delay_s
from dispatching.forecast.network import Network
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from tests.released.program import COMMIT, released_command

FIRST_COME_DAYS, AUTO_DAYS = 200, 100
MEAN_DELAY_MIN = 5
_RUNS = 5


def beside_sumo(case: Case, folder: Path) -> None:
    sumo_s = Peer(case.line, case.timetable, folder).day_s(_RUNS)
    print(f"SUMO takes {sumo_s:.2f} s for {len(case.timetable)} trains, without its start-up.")
    print("This sets an event model beside a stepped one: the forecast goes from grant to grant on running")
    print("times that it has worked out before, and SUMO moves every train in each second.")
    networks = []

    def prepare() -> None:
        networks.append(Network(Plan(case.line, case.timetable, Practice(reporting=Reporting.TERMINAL))))

    def run_days() -> None:
        network = networks.pop()
        for seed in range(FIRST_COME_DAYS):
            Day(network, partial(starting_delay_s, seed, mean_s=60 * MEAN_DELAY_MIN)).run_all()

    prepares_s, runs_s = min(((cpu_s(prepare), cpu_s(run_days)) for _ in range(_RUNS)), key=sum)
    day_s = runs_s / FIRST_COME_DAYS
    print(f"The forecast takes {1000 * prepares_s:.0f} ms to prepare, and then {1000 * day_s:.2f} ms a day.")
    what = f"first-come, times faster than SUMO: {FIRST_COME_DAYS} days and their preparation"
    report(what, sumo_s * FIRST_COME_DAYS / (prepares_s + runs_s), least=500)
    report("first-come, times faster than SUMO: a day alone", sumo_s / day_s)


def beside_the_first_release(folder: Path) -> None:
    """Both run the line and timetable that were bundled then, on one core."""
    released = released_command(folder)
    (line,) = folder.glob("radioblock/**/cicenice-volary.toml")
    options = [str(line), f"--timetable={line.with_suffix('.csv')}", f"--delay={MEAN_DELAY_MIN}"]
    times_s = []
    for name, command in (
        (COMMIT, [*released, "forecast", *options]),
        ("Today's code", [*RADIOBLOCK, "forecast", *options, "--workers=1"]),
    ):
        start_up_s = min(_auto(command, 1)[0] for _ in range(3))
        whole_s, delay_s = _auto(command, 1 + AUTO_DAYS)
        times_s.append((whole_s - start_up_s) / AUTO_DAYS)
        print(f"{name} takes {1000 * times_s[-1]:.0f} ms a day, and leaves {delay_s} s of weighted delay.")
    report(f"auto, times faster than at {COMMIT}, without the start-up", times_s[0] / times_s[1], least=5)


def _auto(command: Sequence[str], days: int) -> tuple[float, float]:
    """The processor time of a forecast, and the weighted delay of its mean day."""
    before_s = childrens_cpu_s()
    ran = subprocess.run(
        [*command, "--routing=auto", f"--days={days}", "--json"], capture_output=True, check=True
    )
    return childrens_cpu_s() - before_s, json.loads(ran.stdout)["weighted_delay_s"]


def on_two_cores() -> None:
    for command in (
        ("forecast", "cicenice-volary", f"--delay={MEAN_DELAY_MIN}", "--days=600"),
        ("what-if", "suchdol-nad-odrou-budisov-nad-budisovkou"),
    ):
        one_s, two_s = (command_s(*command, f"--workers={count}") for count in (1, 2))
        report(f"{command[0]}: two cores ({two_s:.1f} s) over one ({one_s:.1f} s)", one_s / two_s)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        beside_sumo(next(itertools.chain(official(), bundled())), Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        beside_the_first_release(Path(folder))
    on_two_cores()


if __name__ == "__main__":
    main()
