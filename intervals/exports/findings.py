"""The timetable check's findings as a table and as JSON."""

from collections.abc import Sequence

from intervals.check.findings import Finding
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.units import clock


def document(finding: Finding) -> dict[str, object]:
    shift, track = finding.shift, finding.other_track
    required_m, planned_m = finding.lengths_m or (None, None)
    return {
        "kind": finding.kind,
        "place": finding.where,
        "trains": finding.trains,
        "time": clock(finding.time_s),
        "required_min": _minutes(finding.required_s),
        "planned_min": _minutes(finding.planned_s),
        "required_m": required_m,
        "planned_m": planned_m,
        "shift": shift
        and {
            "train": shift.train,
            "place": shift.place.name,
            "event": "arrival" if shift.arrival else "departure",
            "later_min": _minutes(shift.later_s),
        },
        "other_track": track and {"train": track[0], "track": track[1]},
    }


def sheet(findings: Sequence[Finding]) -> Sheet:
    headers = [
        "",
        tr("Time"),
        tr("Finding"),
        tr("Place"),
        tr("Trains"),
        tr("Required"),
        tr("Planned"),
        tr("To mend it"),
    ]
    rows: list[list[Cell]] = [
        [
            number,
            clock(each.time_s // 60 * 60),
            each.kind.words,
            each.where,
            ", ".join(each.trains),
            *_amounts(each),
            each.remedy,
        ]
        for number, each in enumerate(findings, start=1)
    ]
    return Sheet(tr("Timetable check"), headers, rows)


def _amounts(finding: Finding) -> list[Cell]:
    if finding.lengths_m:
        return [f"{length_m:g} m" for length_m in finding.lengths_m]
    return [_minutes(finding.required_s), _minutes(finding.planned_s)]


def _minutes(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds / 60, 2) + 0.0


def amounts_in_words(finding: Finding) -> list[str]:
    """What is required, and what is planned."""
    return [f"{each:g} min" if isinstance(each, float) else str(each) for each in _amounts(finding)]


def in_words(number: int, finding: Finding) -> str:
    required, planned = amounts_in_words(finding)
    first = f"{number:3}  {clock(finding.time_s // 60 * 60)}  {finding.kind.words}: {finding.where}, "
    second = tr(
        "Needs {required}, has {planned}. To mend it: {mend}.",
        required=required,
        planned=planned,
        mend=finding.remedy,
    )
    return f"{first}{', '.join(finding.trains)}\n{'':12}{second}"
