"""The capacity that a timetable uses, as tables and as JSON."""

from collections.abc import Sequence

from intervals.compression import StretchUse, Window
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.units import clock


def explanation() -> str:
    return tr(
        "As in UIC 406, the trains between two loops are pushed together as far as the operating intervals "
        "allow, and the first is placed again after the last. A train counts wholly in the hour in which it "
        "enters the stretch, so an hour can pass 100 %. No buffer is added."
    )


def summary(uses: Sequence[StretchUse]) -> Sheet:
    headers = [
        *(tr("Stretch"), tr("Trains"), tr("Used, min"), tr("Of 24 hours, %")),
        *(tr("Busiest hour"), tr("Of that hour, %")),
    ]
    rows: list[list[Cell]] = [
        [
            *(use.name, len(use.day.trains), round(use.day.used_s / 60, 1), round(use.day.percent, 1)),
            *(clock(use.peak.from_s) if use.day.trains else None, round(use.peak.percent, 1)),
        ]
        for use in uses
    ]
    return Sheet(tr("Capacity used"), headers, rows)


def by_hour(uses: Sequence[StretchUse]) -> Sheet:
    """A row for each stretch, and a column for each hour. An hour without a train is empty."""
    headers = [tr("Stretch"), *(str(hour.from_s // 3600) for hour in uses[0].hours)]
    rows: list[list[Cell]] = [
        [use.name, *(round(hour.percent) if hour.trains else None for hour in use.hours)] for use in uses
    ]
    return Sheet(tr("Capacity used by hour, %"), headers, rows)


def document(uses: Sequence[StretchUse]) -> dict[str, object]:
    stretches = [
        {
            "ends": use.ends,
            "day": _window(use.day),
            "hours": [{"from": clock(hour.from_s), **_window(hour)} for hour in use.hours],
        }
        for use in uses
    ]
    return {"stretches": stretches}


def _window(window: Window) -> dict[str, object]:
    return {
        "trains": window.trains,
        "used_min": round(window.used_s / 60, 2),
        "percent": round(window.percent, 1),
    }
