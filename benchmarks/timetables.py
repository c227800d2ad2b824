"""`timetable make` on every bundled line, two-hourly and hourly, and `timetable add` to each result.

    .venv/bin/python -m benchmarks.timetables [--no-sim] [LINE]...

The commands run as processes, so the times include the start. Each timetable is then checked and simulated.
"""

import json
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cases import run
from radioblock.line.file import BUNDLED


class Trial(NamedTuple):
    make_s: float
    is_sound: bool
    add_s: float | None = None
    delay_s: float = 0.0
    is_optimal: bool = False


def timed(*arguments: str) -> tuple[Any, float]:
    began_s = time.perf_counter()
    ran = subprocess.run(
        [sys.executable, "-m", "radioblock", *arguments, "--json"], capture_output=True, check=False
    )
    return json.loads(ran.stdout), time.perf_counter() - began_s


def trial(line: str, every: int) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        day, more = Path(folder, "day.csv"), Path(folder, "more.csv")
        made, make_s = timed("timetable", "make", f"--line={line}", f"--every={every}", f"-o{day}")
        if not made["trains"]:
            print(f"{line}, {every} min, {make_s:.1f} s:", *made["notes"], flush=True)
            return Trial(make_s, bool(made.get("bottleneck")))
        ends = [f"--{key}={made['pattern'][0][key]}" for key in ("from", "to")]
        added, add_s = timed(
            "timetable", "add", str(day), f"--line={line}", "--train=9", *ends, "--after=9:00", f"-o{more}"
        )
        written = [day, *[more] * bool(added["paths"])]
        is_sound = not any(run("timetable", "check", str(each), f"--line={line}")[0] for each in written)
        delay_s = 0.0
        if "--no-sim" not in sys.argv:
            status, output, _ = run("sim", line, f"--timetable={day}", "--no-signatures", "--json")
            delay_s = json.loads(output)["max_delay_s"]
            is_sound &= status == 0 and delay_s <= 60
    print(
        f"{line}, {every} min, {make_s:.1f} s: sound {is_sound}, {delay_s:.0f} s late, add {add_s:.2f} s",
        flush=True,
    )
    return Trial(make_s, is_sound, add_s, delay_s, made["optimal"])


if __name__ == "__main__":
    lines = [each for each in sys.argv[1:] if each[0] != "-"] or sorted(
        each.stem for each in BUNDLED.glob("*.toml")
    )
    with multiprocessing.get_context("fork").Pool() as pool:
        trials = pool.starmap(trial, [(line, every) for line in lines for every in (120, 60)], 1)
    makes_s, adds_s = [each.make_s for each in trials], [each.add_s for each in trials if each.add_s]
    print(
        f"{sum(each.is_sound for each in trials)} of {len(trials)} are sound; {len(adds_s)} have a timetable"
    )
    print(f"Proved best: {sum(each.is_optimal for each in trials)}")
    print(f"make: median {statistics.median(makes_s):.2f} s, at most {max(makes_s):.2f} s")
    print(f"add: median {statistics.median(adds_s):.2f} s, at most {max(adds_s):.2f} s")
    print(f"The latest simulated train: {max(each.delay_s for each in trials):.0f} s")
