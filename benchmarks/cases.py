"""The lines and timetables that the benchmarks run on: the bundled ones, and the real ones where they are."""

import contextlib
import datetime
import io
import math
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dispatching.forecast.day import Day
from dispatching.forecast.network import Network
from dispatching.forecast.traces import traces_of
from dispatching.plan import Plan
from dispatching.practice import Practice, Reporting
from dispatching.traces import Trace
from radioblock.cli import main
from radioblock.exchange.timetables.opening import load_timetable, own_timetable
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Line
from radioblock.timetable.model import Timetable, Train

DATA = Path(__file__).parents[2] / "shared" / "data"
_REAL = {
    "cicenice-volary": ("2026-03-11", "Číčenice", "Volary"),
    "olbramovice-sedlcany": ("2026-03-11", "Olbramovice", "Sedlčany"),
    "strakonice-volary": ("2026-03-11", "Strakonice", "Volary"),
    "marianske-lazne-karlovy-vary": (
        "2026-07-18",
        "Mariánské Lázně",
        "Karlovy Vary dolní nádraží",
        "Horní Slavkov-Kounice",
    ),
}


class Case(NamedTuple):
    name: str
    line: Line
    timetable: Timetable


def run(*arguments: str) -> tuple[object, str, str]:
    """A command's exit status, output and errors."""
    output, errors, status = io.StringIO(), io.StringIO(), None
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        try:
            main(arguments)
        except SystemExit as ended:
            status = ended.code
    return status, output.getvalue(), errors.getvalue()


def bundled() -> Iterator[Case]:
    for name in ("cicenice-volary", "olbramovice-sedlcany"):
        line = load_line(line_path(name))
        yield Case(
            f"{name}, bundled", line, load_timetable(own_timetable(line, line_path(name)), line, None, [])
        )


def official(lights: str | None = None) -> Iterator[Case]:
    """On the lines that `line import` makes from SR 70, with its `--lights` if that is given."""
    if not DATA.is_dir():
        print(
            "The real data is not in ../shared/data, so the official timetables are left out.",
            file=sys.stderr,
        )
        return
    for name, (date, start, *ends) in _REAL.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "line.toml")
            sources = [
                f"--stations={DATA}/stations/SR70-2026-08-15.csv",
                f"--geometry={DATA}/lines/tratiOSM.shp",
            ]
            if lights:
                sources += [
                    f"--crossings={DATA}/level-crossings/seznam-prejezdu-szdc.tsv",
                    f"--lights={lights}",
                ]
            run("line", "import", *sources, f"--from={start}", *(f"--to={end}" for end in ends), f"-o{path}")
            line = load_line(path)
        yield Case(
            name,
            line,
            load_timetable(DATA / "timetables" / name, line, datetime.date.fromisoformat(date), []),
        )


def tripled(case: Case) -> Case:
    """Each train also runs 40 and 80 minutes later. All are timed as first-come runs them, plus 5 %."""

    def moved(train: Train, number: str, time_s: Callable[[int, bool], float | None]) -> Train:
        calls = (
            replace(
                call,
                arrival_s=call.arrival_s and time_s(at, False),
                departure_s=call.departure_s and time_s(at, True),
                track=None,
            )
            for at, call in enumerate(train.calls)
        )
        return replace(train, number=number, calls=tuple(calls))

    def copy(train: Train, count: int) -> Train:
        calls = train.calls
        return moved(
            train,
            f"{train.number}{'abc'[count]}",
            lambda at, leaves: 2400 * count + (calls[at].leaves_s if leaves else calls[at].due_s),
        )

    def timed(trace: Trace) -> Train:
        stays = trace.stays
        return moved(
            trace.train,
            trace.train.number,
            lambda at, leaves: 30 * math.ceil(1.05 * (stays[at].to_s if leaves else stays[at].from_s) / 30),
        )

    crowded = tuple(copy(train, count) for train in case.timetable for count in range(3))
    traces = traces_of(
        Day(Network(Plan(case.line, crowded, Practice(reporting=Reporting.TERMINAL))), lambda _: 0).run_all()
    )
    return Case(
        f"{case.name}, tripled",
        case.line,
        tuple(sorted(map(timed, traces.values()), key=lambda train: train.first.leaves_s)),
    )
