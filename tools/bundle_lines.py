"""Makes the bundled lines anew: every line that SR 70 gives a D3 or radioblock dopravna.

    .venv/bin/python -m tools.bundle_lines [CODE]...

It reads the register, the map and the official timetables from ../shared/data. A line keeps only facts:
its places, and what is worked out from them. The map gives kilometres and switchbacks, and no course.
self-restoring-points.csv is table 3 of Strejč's thesis of 2019.
"""

import contextlib
import csv
import datetime
import multiprocessing
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

from dispatching.plan import Plan
from dispatching.practice import Practice
from intervals.building.making import Made, make
from intervals.building.pattern import Drafts
from intervals.building.wishes import Wishes
from intervals.inference.fit import fitted
from radioblock.errors import InputError
from radioblock.exchange.importing.assembly import import_line
from radioblock.exchange.importing.job import Import
from radioblock.exchange.importing.register import Register
from radioblock.exchange.importing.revision import with_profile
from radioblock.exchange.importing.track_names import with_track_names
from radioblock.exchange.lines.sr70 import RegisterPlace, read_sr70
from radioblock.exchange.timetables.opening import load_timetable, read_trains
from radioblock.exchange.timetables.table import write_timetable_table
from radioblock.files.table import Table
from radioblock.line.build import build_line
from radioblock.line.file import BUNDLED, load_line, save_line
from radioblock.line.model import Line
from radioblock.line.sources import with_source
from radioblock.line.spec import Kind, Source
from radioblock.names import fold
from radioblock.timetable.model import Timetable

DATA = Path(__file__).parents[2] / "shared" / "data"
REGISTER, MAP = DATA / "stations/SR70-2026-08-15.csv", DATA / "lines/tratiOSM.shp"
POINTS = Path(__file__).with_name("self-restoring-points.csv")
KEPT = ("cicenice-volary", "olbramovice-sedlcany")
"""Terminals have been given these, so their fingerprints must stay."""
DAYS = [datetime.date(2026, 9, 16), datetime.date(2026, 7, 18), datetime.date(2026, 3, 11)]
_OF_A_TOWN = re.compile(r" (hlavni|dolni) nadrazi$")


@cache
def listed() -> dict[str, list[RegisterPlace]]:
    return dict(Register(read_sr70(Table(REGISTER)).places).simplified_lines())


def name_of(code: str) -> str:
    ends = (_OF_A_TOWN.sub("", fold(listed()[code][at].name)) for at in (0, -1))
    return "-".join(re.findall("[a-z0-9]+", " ".join(ends)))


def official_timetable(code: str) -> Path | None:
    paths = (DATA / f"timetables/more-lines/{code}.zip", DATA / "timetables" / name_of(code))
    return next(filter(Path.exists, paths), None)


def imported(code: str) -> Line:
    """The line with each listed line that branches off at one of its dopravny, and no drawn course."""
    places = listed()[code]
    junctions = {each for each in places[1:-1] if each.kind is Kind.DOPRAVNA}
    branches = [
        far.name
        for other in listed().values()
        for near, far in ((other[0], other[-1]), (other[-1], other[0]))
        if near in junctions and far not in places
    ]
    line = import_line(Import(REGISTER, MAP, start=places[0].name, ends=[places[-1].name, *branches]))
    return build_line(with_source(line.spec, Source.ASSUMED, "course"))


def official_days(line: Line, path: Path) -> list[Timetable]:
    days = []
    for date in DAYS:
        with contextlib.suppress(InputError):  # no train runs on that day
            days.append(load_timetable(path, line, date, []))
    return days


def _with_known_points(line: Line) -> Line:
    header, *rows = csv.reader(POINTS.read_text("utf-8").splitlines())
    loops = {name for name, each in line.dopravny.items() if each.kind is Kind.DOPRAVNA and each.has_loop}
    if not (rows := [row for row in rows if row[0] in loops]):
        return line
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, POINTS.name)
        table.write_text("\n".join(map(",".join, [header, *rows])), "utf-8")
        return with_profile(line, table, [])


def write_own_timetable(path: Path) -> None:
    """A train each way every two hours."""
    made = make(Drafts(Plan(load_line(path), (), Practice())), Wishes(2 * 3600))
    if not isinstance(made, Made) or made.findings:
        raise RuntimeError(f"{path.name}: it has no two-hourly timetable")
    path.with_suffix(".csv").unlink(missing_ok=True)
    write_timetable_table(made.plan.timetable, path.with_suffix(".csv"), [])


def bundle(code: str) -> str:
    name, line, official = name_of(code), imported(code), official_timetable(code)
    if official:
        line = with_track_names(line, read_trains(official, line, None, []))
    plain, line = line, _with_known_points(line)
    sources = [f"Places, kilometres and coordinates are as in Správa železnic's register SR 70, line {code}."]
    if line is not plain:
        sources.append("Self-restoring points that are given are as in table 3 of Strejč's thesis (2019).")
    if official:
        line = fitted(line, official_days(line, official), Practice())
        sources.append(
            "Names of tracks, and what is inferred, come from Správa železnic's timetable for 2026."
        )
    path = BUNDLED / f"{name}.toml"
    for old in (path, path.with_suffix(".csv")):
        old.unlink(missing_ok=True)
    save_line(line, path, timetable=f"{name}.csv")
    heading = [f"{line.name}, with a schematic course and a timetable of our own.", *sources]
    path.write_text("".join(f"# {each}\n" for each in heading) + path.read_text("utf-8"), "utf-8")
    write_own_timetable(path)
    return f"{code} {name}"


if __name__ == "__main__":
    codes = [code for code in sys.argv[1:] or listed() if name_of(code) not in KEPT]
    with multiprocessing.get_context("fork").Pool() as pool:
        print(*pool.map(bundle, codes, 1), sep="\n")
