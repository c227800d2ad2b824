"""The exports, each written by the function that its command uses."""

import datetime
import re
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec import structs

from dispatching.plan import Plan
from dispatching.traces import planned
from intervals.check import check
from intervals.exports import findings
from intervals.exports import roster as rosters
from intervals.handouts.writing import write_driver_timetable, write_public_timetable
from intervals.roster import roster
from intervals.workbench.own_files import line_as_toml
from intervals.workbench.version import Version
from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.period import FeedPeriod, period_of
from radioblock.exchange.timetables.gtfs.writing import write_gtfs
from radioblock.exchange.timetables.railml import write_railml
from radioblock.exchange.timetables.table import write_timetable_table
from radioblock.files.sheet import write_sheets
from radioblock.language import tr
from radioblock.names import fold

Writer = Callable[[Version, Path], object]
_ZONE = ZoneInfo("Europe/Prague")
_ONE_AT_A_TIME = threading.Lock()
"""matplotlib's settings are global."""


def exported(work: Version, name: str) -> tuple[str, bytes]:
    """`name` is a key of `WRITERS`. It gives the file's name, after the line, and its content."""
    plan = work.plan
    if name not in WRITERS:
        raise InputError(tr("There is no export {name}.", name=name))
    if not (plan.timetable or name == "line.toml"):
        raise InputError(tr("There are no trains yet."))
    own = Version(Plan(plan.line, plan.timetable, plan.practice), work.date, work.other_days)
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder:
        WRITERS[name](own, path := Path(folder, name))
        return "-".join([*re.findall("[a-z0-9]+", fold(plan.line.name)), name]), path.read_bytes()


def _table(work: Version, path: Path) -> None:
    write_timetable_table(work.table, path, None)


def _public(work: Version, path: Path) -> None:
    write_public_timetable(work.plan, path, [], work.date)


def _driver(work: Version, path: Path) -> None:
    write_driver_timetable(work.plan, path, [], work.date)


def _graph(work: Version, path: Path) -> None:
    from intervals.graph.layout import Layout, Size
    from intervals.graph.paper import write_chart
    from intervals.graph.trains import TrainGraph

    plan = work.plan
    title = ", ".join(map(str, filter(None, (plan.line.name, work.date))))
    chart = TrainGraph(plan.line, title, list(map(planned, plan.timetable)), None, check(plan))
    write_chart(path, chart, Layout(Size.A3, None, None), [])


def _units(work: Version, path: Path) -> None:
    units = roster(work.plan.timetable)
    write_sheets(
        path, [rosters.units_sheet(work.plan.line, units, units), rosters.turns_sheet(units, units)], None
    )


def _findings(work: Version, path: Path) -> None:
    write_sheets(path, [findings.sheet(check(work.plan))], None)


def _feed(work: Version, path: Path) -> None:
    trains, date = work.plan.timetable, work.date
    period = FeedPeriod(date, date) if date else period_of(trains, None, None, datetime.date.today())
    write = write_gtfs if path.suffix == ".zip" else write_railml
    write(work.plan.line, trains, period, _ZONE, path, [])


def _line(work: Version, path: Path) -> None:
    path.write_text(line_as_toml(structs.replace(work.plan.line.spec, timetable=None)), encoding="utf-8")


WRITERS: dict[str, Writer] = {
    "timetable.csv": _table,
    "timetable.xlsx": _table,
    "public.pdf": _public,
    "public.xlsx": _public,
    "driver.pdf": _driver,
    "driver.xlsx": _driver,
    "graph.pdf": _graph,
    "graph.svg": _graph,
    "units.xlsx": _units,
    "findings.xlsx": _findings,
    "gtfs.zip": _feed,
    "timetable.railml": _feed,
    "line.toml": _line,
}
