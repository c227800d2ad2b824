"""The bundled lines under their official timetables, wherever ../shared/data has one.

    .venv/bin/python -m benchmarks.official_lines [--no-sim] [CODE]...

It checks and simulates the busiest of three days of each, spoils that day to see whether the check still
fails, checks a day that a line was not fitted to, and infers the points with table 3 of Strejč's thesis
hidden.
"""

import csv
import datetime
import multiprocessing
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from d3_rules.crossings import planned_crossings
from dispatching.plan import Plan
from dispatching.practice import Practice
from dispatching.search.routing import Routing
from intervals.check import check
from intervals.check.findings import Finding, Flaw
from intervals.inference.fit import fitted, trains_fitted_to
from radioblock.errors import InputError
from radioblock.exchange.importing.track_names import with_track_names
from radioblock.exchange.timetables.opening import load_timetable, read_trains
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Line
from radioblock.line.spec import Kind, Points
from radioblock.timetable.model import Timetable, Train
from sim.day.running import simulate
from sim.scenario.model import Scenario
from tools.bundle_lines import KEPT, POINTS, imported, listed, name_of, official_days, official_timetable

TABLE_3 = {row[0] for row in csv.reader(POINTS.read_text("utf-8").splitlines()[1:])}
OTHER_DAY = datetime.date(2026, 3, 15)
"""A Sunday, which no line was fitted to."""


def findings(line: Line, trains: Timetable) -> list[Finding]:
    return check(Plan(line, trains, Practice()))


def faster(train: Train, share: float) -> Train:
    """Each running time is shorter by this share, and each stop as long as it was."""
    calls, gained_s = [train.first], 0.0
    for before, call in zip(train.calls, train.calls[1:], strict=False):
        gained_s += share * (call.due_s - before.leaves_s)
        calls.append(call.later_by(-gained_s))
    return replace(train, calls=tuple(calls))


def spoilt(line: Line, trains: Timetable) -> Counter[str]:
    """Each train in turn is made 20 % faster, and each crossing too tight. Only a new finding counts."""
    counts, known = (
        Counter[str](),
        {(each.kind, str(each.place), each.trains) for each in findings(line, trains)},
    )

    def is_found(changed: Train, *kinds: Flaw) -> bool:
        found = findings(line, tuple(changed if each.number == changed.number else each for each in trains))
        return any(
            each.kind in kinds and (each.kind, str(each.place), each.trains) not in known for each in found
        )

    for train in trains:
        counts.update({"faster": 1, "faster, found": is_found(faster(train, 0.2), Flaw.RUNNING_TIME)})
    numbered = {train.number: train for train in trains}
    for crossing in planned_crossings(trains):
        first, second = numbered[crossing.first], numbered[crossing.second]
        comes_s = next(call.due_s for call in second.calls if call.place.name == crossing.place)
        calls = (
            replace(call, departure_s=comes_s) if call.place.name == crossing.place else call
            for call in first.calls
        )
        tight = replace(first, calls=tuple(calls))  # it leaves as the other arrives
        if tight != first:
            counts.update({"tight": 1, "tight, found": is_found(tight, Flaw.IK1, Flaw.IK2)})
    return counts


def points_with_table_3_hidden(code: str, path: Path) -> dict[str, str]:
    line = imported(code)
    line = with_track_names(line, read_trains(path, line, None, []))
    places = fitted(line, official_days(line, path), Practice()).spec.place
    return {
        each.name: each.up.points.value if "points" in each.inferred else "unknown"
        for each in places
        if each.kind is Kind.DOPRAVNA and each.up and each.up.points is not Points.NONE
    }


def trial(code: str) -> tuple[Counter[str], dict[str, str]]:
    name, path = name_of(code), official_timetable(code)
    line = load_line(line_path(name))
    if name in KEPT:  # as `line fit` does
        line = with_track_names(line, read_trains(path, line, None, []))
        line = fitted(line, official_days(line, path), Practice())
    trains = max(
        official_days(line, path), key=lambda day: (len(day), len({each.last.place for each in day}))
    )
    found = findings(line, trains)
    counts = spoilt(line, trains) + Counter({"lines": 1, "trains": len(trains), "findings": len(found)})
    try:
        other = load_timetable(path, line, OTHER_DAY, [])
        counts.update({"other trains": len(other), "other findings": len(findings(line, other))})
        counts["other trains, not fitted to"] = len(other) - trains_fitted_to(line, other)
    except InputError:
        pass
    told = f"{code} {name}: {len(trains)} trains, {dict(Counter(each.kind.value for each in found))}"
    if "--no-sim" not in sys.argv:
        outcome = simulate(Scenario(line, trains, signatures=False, routing=Routing.AUTO))
        figures = outcome.figures()
        counts.update({"emergency brakes": figures["emergency_brakes"], "went well": outcome.went_well})
        counts["within a minute"] = outcome.went_well and figures["max_delay_s"] <= 60
        told += f", worst delay {figures['max_delay_s']:.0f} s, brakes {figures['emergency_brakes']}"
    print(told, flush=True)
    return counts, points_with_table_3_hidden(code, path)


if __name__ == "__main__":
    codes = [each for each in sys.argv[1:] if each[0] != "-"] or list(filter(official_timetable, listed()))
    with multiprocessing.get_context("fork").Pool() as pool:
        results = pool.map(trial, codes, 1)
    print(dict(sum((counts for counts, _ in results), Counter[str]())))
    points = {name: kind for _, each in results for name, kind in each.items()}
    for in_table in (True, False):
        for kind in ("self-restoring", "hand", "unknown"):
            names = [name for name in points if (name in TABLE_3, points[name]) == (in_table, kind)]
            print(
                f"{'In' if in_table else 'Not in'} table 3, inferred {kind}: {len(names)}", *names, sep="; "
            )
