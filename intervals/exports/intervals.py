"""Intervals as tables and as JSON. In a workbook each is a formula over the cells of its inputs."""

from collections.abc import Sequence

from msgspec.structs import asdict

from dispatching.practice import Practice, Reporting, Rounding
from dispatching.times.sums import NAMES, Interval, Intervals
from intervals.survey import Case
from radioblock.files.sheet import Cell, Formula, Sheet
from radioblock.language import mark, tr

_TIMES = {
    "secure": mark("secure the vehicle"),
    "walk_10_m": mark("walk 10 m"),
    "unlock": mark("unlock the office"),
    "report": mark("report"),
    "lock": mark("lock the office"),
    "throw": mark("throw the points"),
    "signal_in": mark("signal the second train in"),
    "dispatch": mark("dispatch and depart"),
    "reaction": mark("react to the signal"),
}
_REPORTING = {
    Reporting.RADIO: mark("by radio"),
    Reporting.OFFICE: mark("from the office"),
    Reporting.TERMINAL: mark("by a radioblock"),
}
_INPUT_COLUMNS = {"walk": "D", "approach": "E", "speed": "F", "office_walk": "G"}
_FIRST_SUM_COLUMN = "H"


def reporting_in_words(reporting: Reporting) -> str:
    return tr(_REPORTING[reporting])


def line_document(cases: Sequence[Case]) -> dict[str, object]:
    found = [{"place": case.place, "second_train_from": case.came_from, **document(case)} for case in cases]
    return {"dopravny": found}


def document(case: Case) -> dict[str, object]:
    return {
        name: {
            "minutes": round(float(interval.minutes), 6),
            "rounded": round(float(interval.rounded), 6),
            "steps": [
                {
                    "step": step.number,
                    "name": step.words,
                    "working": case.intervals.working(step),
                    "minutes": round(float(step.minutes), 6),
                }
                for step in interval.steps
            ],
        }
        for name, interval in case.named().items()
    }


def summary(cases: Sequence[Case]) -> Sheet:
    """The rounded intervals alone, in a table narrow enough for a screen."""
    rows: list[list[Cell]] = []
    for case in cases:
        named = case.named()
        figures = (float(named[name].rounded) if name in named else None for name in NAMES)
        rows.append([case.place, case.came_from, *figures])
    headers = [tr("Dopravna"), tr("Second train from"), *(tr(short) for short, _ in NAMES.values())]
    return Sheet(tr("Intervals"), headers, rows)


def working(intervals: Intervals, interval: Interval) -> Sheet:
    rows: list[list[Cell]] = [
        [step.number, tr(step.words), intervals.working(step) * ("*" in step.formula), float(step.minutes)]
        for step in interval.steps
    ]
    rows.append(["", tr("sum"), "", float(interval.minutes)])
    return Sheet(tr("Working"), [tr("Step"), "", tr("Working"), tr("Minutes")], rows)


def workbook(cases: Sequence[Case], practice: Practice) -> list[Sheet]:
    """The intervals, then the times that their formulas refer to."""
    values = asdict(practice.times)
    rows: list[list[Cell]] = [[tr(_TIMES[name]), value] for name, value in values.items()]
    rows.append([tr("round to"), practice.round_to_min])
    times = Sheet(tr("Technological times"), [tr("Step"), tr("Minutes")], rows)
    cells = {name: f"'{times.tab}'!$B${row}" for row, name in enumerate([*values, "round_to"], start=2)}
    headers = [tr("Dopravna"), tr("Second train from"), tr("Points"), tr("Walk, m"), tr("Approach, m")]
    headers += [tr("Entry speed, km/h"), tr("Walk to the office, m")]
    for short, _ in NAMES.values():
        headers += [tr(short), tr("{name}, rounded", name=tr(short))]
    rows = [_row(case, row, cells, practice) for row, case in enumerate(cases, start=2)]
    return [Sheet(tr("Intervals"), headers, rows), times]


def _row(case: Case, row: int, times: dict[str, str], practice: Practice) -> list[Cell]:
    intervals, named = case.intervals, case.named()
    cells = times | {name: f"{column}{row}" for name, column in _INPUT_COLUMNS.items()}
    points = tr("by hand") if intervals.entry.hand_points else tr("not by hand")
    values: list[Cell] = [case.place, case.came_from, points if case.has_loop else tr("no loop")]
    values += [intervals.quantities[name] for name in _INPUT_COLUMNS]
    for index, name in enumerate(NAMES):
        if name not in named:
            values += [None, None]
            continue
        terms = "+".join(step.formula.format(**cells) for step in named[name].steps) or "0"
        total, step = f"{chr(ord(_FIRST_SUM_COLUMN) + 2 * index)}{row}", cells["round_to"]
        # A spreadsheet counts in binary, so the last digits go before it rounds.
        steps = f"ROUND({total}/{step},9)"
        rounded = {
            Rounding.UP: f"ROUNDUP({steps},0)*{step}",
            Rounding.NEAREST: f"ROUND({steps},0)*{step}",
            Rounding.NONE: total,
        }[practice.rounding]
        values += [
            Formula(f"={terms}", float(named[name].minutes)),
            Formula(f"={rounded}", float(named[name].rounded)),
        ]
    return values


def explanation(practice: Practice) -> str:
    meanings = " ".join(f"{tr(short)}: {tr(meaning)}." for short, meaning in NAMES.values())
    how = reporting_in_words(practice.reporting)
    return tr("Rounded minutes, with reports {how}.", how=how) + " " + meanings
