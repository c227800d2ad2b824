"""One `centre serve` under many lines full of running trains, over TLS on loopback.

.venv/bin/python -m benchmarks.load [LINES TRAINS SECONDS] [--processes N] [--section-km KM] [--most]

Each line has a timetable, automatic routing and a console. The terminals are the real ones at RB1, with a
fix each second. They and the consoles are all in this process, so its lag is part of every time.
The trains set out one by one over the time of one section, and then the measuring begins. Sections are far
shorter than real ones so that this is soon, and so trains ask several times as often as real ones.

    request to permission   From the driver's key to the permission in his terminal. Left out is a request
                            whose cab was told of a train in the way, which routing held with a reason on the
                            console, whose train had a STOP, or which came before its time of departure.
    release to permission   For those that only waited for another train: from that train's release.
    STOP to brake           From the console's sending to the brake's command, always of a moving train.
    memory                  The proportional set sizes of all the centre's processes, added up: a page that
                            several of them share counts once. It is the highest of a reading every 5 s.

What is still unanswered a second after the end counts with its time so far.
"""

import argparse
import asyncio
import gc
import math
import os
import random
import resource
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from benchmarks.timing import RADIOBLOCK, family_of, proportional_mb, report, used_cpu_s
from benchmarks.traffic.dispatcher import Dispatcher
from benchmarks.traffic.railway import Railway, lay_out
from benchmarks.traffic.stopwatch import Stopwatch, Timekeeper, Wait
from radioblock.radio.wire import clock

PERMISSION_MS, STOP_MS, MEMORY_MB = 100, 50, 500
LEAST_MOVING_PERCENT = 75
"""On a single track some trains always stand, waiting to cross."""
_LOG_IN_WITHIN_S, _LINES_AT_ONCE = 80, 16
_STEP_S, _MOST_STEPS, _KEPT_SHARE, _SETTLES_S = 30, 4, 0.6, 8
_LAG_EVERY_S, _MEMORY_EVERY_S, _LAST_ANSWERS_S = 0.02, 5, 1.0


class Load:
    def __init__(self, railway: Railway, centre: subprocess.Popen) -> None:
        self._centre, self._timekeeper, self._chance = centre, Timekeeper(), random.Random(0)
        self._hop_s = railway.hop_s
        self._working: dict[Dispatcher, asyncio.Task[None]] = {}
        self._desks = [Dispatcher(each, self._timekeeper, self._chance) for each in railway.offices]

    async def run(self, seconds: float, *, finds_the_most: bool) -> None:
        async with asyncio.TaskGroup() as tasks:
            lag = tasks.create_task(self._watch_the_lag())
            await self._log_in(tasks)
            await self._get_under_way()
            is_met = await self._measure(seconds)
            for _ in range(_MOST_STEPS if finds_the_most else 0):
                if is_met or not (kept := int(len(self._desks) * _KEPT_SHARE)):
                    break
                del self._desks[kept:]
                self._hang_up_on_the_rest()
                await asyncio.sleep(_SETTLES_S)
                is_met = await self._measure(min(_STEP_S, seconds))
            if finds_the_most:
                verdict = "The target is met" if is_met else "The target is still missed"
                print(f"\n{verdict} with {self._size}. Mind how many times that rests on.")
            for task in (lag, *self._working.values()):
                task.cancel()

    @property
    def _size(self) -> str:
        return f"{sum(len(desk.trains) for desk in self._desks)} trains on {len(self._desks)} lines"

    async def _log_in(self, tasks: asyncio.TaskGroup) -> None:
        """A few lines at a time. If that takes too long, the run goes on with those that are in."""
        began_s, waiting, self._desks = clock(), self._desks, []
        while waiting and clock() < began_s + _LOG_IN_WITHIN_S and self._centre.poll() is None:
            for desk in waiting[:_LINES_AT_ONCE]:
                self._working[desk] = self._working.get(desk) or tasks.create_task(desk.work())
            await asyncio.sleep(0.25)
            self._desks += [desk for desk in waiting if desk.has_all_logged_in]
            waiting = [desk for desk in waiting if desk not in self._desks]
        if not self._desks:
            raise RuntimeError("the centre has logged in no line's trains")
        self._hang_up_on_the_rest()
        print(f"{self._size} were logged in after {clock() - began_s:.0f} s.")
        report("lines left out, as their trains were not logged in by then", len(waiting), most=0)

    def _hang_up_on_the_rest(self) -> None:
        for desk, task in self._working.items():
            if desk not in self._desks:
                task.cancel()

    async def _get_under_way(self) -> None:
        gc.collect()
        gc.freeze()  # the collector stays on, but no real terminal's has a thousand others to walk through
        for desk in self._desks:
            for train in desk.trains.values():
                train.sets_out_s = clock() + self._chance.uniform(0, self._hop_s)
        self._timekeeper.begin_anew()
        await asyncio.sleep(self._hop_s + _LAST_ANSWERS_S)
        first = [each for each in self._timekeeper.watch.requests if not each.waits]
        times_ms = [1000 * each.lasted_s(clock()) for each in first]
        report(
            f"setting out, request to permission, ms, 99th percentile of {len(first)}",
            _percentile_99(times_ms),
        )

    async def _watch_the_lag(self) -> None:
        while True:
            due_s = clock() + _LAG_EVERY_S
            await asyncio.sleep(_LAG_EVERY_S)
            self._timekeeper.watch.lags_s.append(clock() - due_s)

    async def _measure(self, seconds: float) -> bool:
        """True if every target is met."""
        family, memory_mb = family_of(self._centre.pid), 0.0
        began_s, own_s, used_s = clock(), time.process_time(), sum(map(used_cpu_s, family))
        self._timekeeper.begin_anew()
        while (left_s := began_s + seconds - clock()) > 0:
            await asyncio.sleep(min(left_s, _MEMORY_EVERY_S))
            memory_mb = max(memory_mb, await asyncio.to_thread(proportional_mb, family))
        watch, seconds = self._timekeeper.begin_anew(), clock() - began_s
        own_s, used_s = time.process_time() - own_s, sum(map(used_cpu_s, family)) - used_s
        await asyncio.sleep(_LAST_ANSWERS_S)
        print(f"\n{self._size}, for {seconds:.0f} s. The centre's processes: {len(family)}.")
        is_met = _report_times(watch) & _report_traffic(watch)
        is_met &= report("the centre, MB", memory_mb, most=MEMORY_MB)
        report("the centre, % of a core", 100 * used_s / seconds)
        report("the load itself, % of a core", 100 * own_s / seconds)
        report("the load's own lag, ms, 99th percentile", 1000 * _percentile_99(watch.lags_s))
        report("the load's own lag, ms, longest", 1000 * max(watch.lags_s))
        return is_met


def _report_times(watch: Stopwatch) -> bool:
    counted, is_met = [each for each in watch.requests if not each.waits], True
    left_out = Counter(min(each.waits, key=list(Wait).index) for each in watch.requests if each.waits)
    reasons = "".join(f" Left out as {wait.value}: {count}." for wait, count in left_out.items())
    print(f"Requests: {len(watch.requests)}. Counted: {len(counted)}.{reasons}")
    for what, timings, most in (
        ("request to permission", counted, PERMISSION_MS),
        ("release to permission", watch.after_releases, None),
        ("STOP to brake", watch.stops, STOP_MS),
    ):
        times_ms = [1000 * each.lasted_s(clock()) for each in timings]
        report(f"{what}, ms, median of {len(times_ms)}", statistics.median(times_ms or [math.nan]))
        is_met &= report(f"{what}, ms, 99th percentile", _percentile_99(times_ms), most=most)
    return is_met


def _report_traffic(watch: Stopwatch) -> bool:
    report("frames from a terminal, for each fix", watch.frames / watch.fixes)
    report("releases", watch.releases)
    report("trains braked by their terminals, but for a STOP", watch.interventions)
    moving = 100 * watch.moving_fixes / watch.fixes
    is_met = report("trains that were moving, %", moving, least=LEAST_MOVING_PERCENT)
    return report("terminals' links broken", watch.broken_links, most=0) and is_met


def _percentile_99(figures: Sequence[float]) -> float:
    """By rank, so of fewer than 100 it is the highest. Of none it is not a number, which meets no target."""
    return sorted(figures)[math.ceil(0.99 * len(figures)) - 1] if figures else math.nan


def _repeat(said: str) -> None:
    """What the centre has said, without the lines' names."""
    texts = (each.partition(": ")[2] or each for each in said.splitlines() if "listening on" not in each)
    for text, count in Counter(texts).items():
        print(f"The centre said, {count} times: {text}")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name, usual in (("lines", 80), ("trains", 1000), ("seconds", 120)):
        parser.add_argument(name, type=int, nargs="?", default=usual)
    parser.add_argument("--processes", type=int, default=1, metavar="N", help="for `centre serve`")
    parser.add_argument("--section-km", type=float, default=1.5, metavar="KM", help="from 0.7 to 10")
    parser.add_argument(
        "--most",
        action="store_true",
        help=f"while a target is missed, hang up on two lines in five and measure {_STEP_S} s more",
    )
    asked = parser.parse_args()
    if not (1 <= asked.lines <= asked.trains and asked.seconds >= 1 and asked.processes >= 1):
        parser.error("it takes a line, a train for each line, a second and a process at least")
    if not 0.7 <= asked.section_km <= 10:
        parser.error("a section is from 0.7 to 10 km long")
    return asked


def main() -> None:
    asked = _arguments()
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with tempfile.TemporaryDirectory() as folder:
        began_s, said = clock(), Path(folder) / "said"
        railway = lay_out(Path(folder), asked.lines, asked.trains, asked.section_km)
        print(f"The folders and keys were made in {clock() - began_s:.0f} s.", flush=True)
        serve = ["centre", "serve", "--lang=en", f"--processes={asked.processes}"]
        with (
            said.open("w") as errors,
            subprocess.Popen(
                [*RADIOBLOCK, *serve, *(each.folder for each in railway.offices)],
                stderr=errors,
                env=os.environ | {"TZ": railway.time_zone},
            ) as centre,
        ):
            try:
                asyncio.run(Load(railway, centre).run(asked.seconds, finds_the_most=asked.most))
            finally:
                centre.terminate()
                _repeat(said.read_text())


if __name__ == "__main__":
    main()
