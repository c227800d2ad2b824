"""Measuring, and printing a figure beside its target."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

RADIOBLOCK = (sys.executable, "-m", "radioblock")


def cpu_s(work: Callable[[], object]) -> float:
    began_s = time.process_time()
    work()
    return time.process_time() - began_s


def command_s(*arguments: object) -> float:
    began_s = time.perf_counter()
    subprocess.run([*RADIOBLOCK, *map(str, arguments)], capture_output=True, check=True)
    return time.perf_counter() - began_s


class Cost(NamedTuple):
    cpu_s: float
    peak_mb: float
    status: int
    said: str


def cost_of(*arguments: object) -> Cost:
    """Of a command. Its peak memory is never less than the caller's, from which it is forked."""
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen([*RADIOBLOCK, *map(str, arguments), "--lang=en"], text=True, **pipes) as process:
        said = process.stderr.read()
        _, status, used = os.wait4(process.pid, 0)
    return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), said)


def peak_mb(pid: int | str = "self") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def family_of(pid: int) -> list[int]:
    """The process and its children."""
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            children += [int(status.parent.name)] * (f"\nPPid:\t{pid}\n" in status.read_text())
    return [pid, *children]


def proportional_mb(pids: Iterable[int]) -> float:
    """Their resident memory, in which a page that several processes share is divided among them."""
    totals = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in pids)
    return sum(int(each.split("Pss:")[1].split()[0]) for each in totals) / 1024


def used_cpu_s(pid: int) -> float:
    """Of another process, in all its threads."""
    return time.clock_gettime(~pid << 3 | 2)  # as clock_getcpuclockid(3) makes it on Linux


def report(what: str, figure: float, *, least: float | None = None, most: float | None = None) -> bool:
    """True unless it misses its target."""
    met = (least is None or figure >= least) and (most is None or figure <= most)
    target = f"≥ {least:g}" if least is not None else f"≤ {most:g}" if most is not None else ""
    print(f"{what:72} {figure:9.2f}  {target:7} {'' if met else 'MISSED'}".rstrip(), flush=True)
    return met
