"""The lines and timetables that the benchmarks run on: the bundled ones, and the real ones where they are."""

import contextlib
import datetime
import io
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from radioblock.cli import main
from radioblock.line.file import bundled_names, line_path, load_line
from radioblock.line.model import Line
from radioblock.timetable.file import load_timetable, own_timetable
from radioblock.timetable.model import Timetable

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


def bundled() -> Iterator[Case]:
    for name in bundled_names():
        line = load_line(line_path(name))
        yield Case(
            f"{name}, bundled", line, load_timetable(own_timetable(line, line_path(name)), line, None, [])
        )


def official() -> Iterator[Case]:
    """On the lines that `line import` makes from SR 70."""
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
            quiet = io.StringIO()
            with (
                contextlib.suppress(SystemExit),
                contextlib.redirect_stdout(quiet),
                contextlib.redirect_stderr(quiet),
            ):
                main(
                    [
                        "line",
                        "import",
                        *sources,
                        f"--from={start}",
                        *(f"--to={end}" for end in ends),
                        f"-o{path}",
                    ]
                )
            line = load_line(path)
        yield Case(
            name,
            line,
            load_timetable(DATA / "timetables" / name, line, datetime.date.fromisoformat(date), []),
        )
