"""The gains of upgrades as a table and as JSON."""

from collections.abc import Sequence

from intervals.what_if import Figures, Gain
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr


def document(before: Figures, gains: Sequence[Gain]) -> dict[str, object]:
    variants = [
        {
            "upgrades": [{"kind": each.work, "place": each.place} for each in gain.upgrades],
            "saved_min": round(gain.saved_s / 60, 1),
            "delay_saved_min": round(gain.delay_saved_s / 60, 1),
            **_figures(gain.after),
        }
        for gain in gains
    ]
    return {"before": _figures(before), "variants": variants}


def _figures(figures: Figures) -> dict[str, object]:
    return {
        "limiting_section": str(figures.limit),
        "trains_an_hour": round(figures.limit.trains_an_hour, 2),
        "mean_delay_s": round(figures.study.arrivals.mean_s, 1),
        "on_time_share": round(figures.study.arrivals.on_time_share, 4),
    }


def sheet(before: Figures, gains: Sequence[Gain]) -> Sheet:
    def cells(figures: Figures) -> list[Cell]:
        share = figures.study.arrivals.on_time_share
        return [round(100 * share, 1), round(figures.limit.trains_an_hour, 1), str(figures.limit)]

    rows: list[list[Cell]] = [[tr("As it is"), None, None, *cells(before)]]
    rows += [
        [
            "; ".join(map(str, gain.upgrades)),
            round(gain.saved_s / 60, 1),
            round(gain.delay_saved_s / 60, 1),
            *cells(gain.after),
        ]
        for gain in gains
    ]
    headers = [tr("Upgrade"), tr("Saves, min"), tr("Less delay, min"), tr("On time, %"), tr("Trains an hour")]
    return Sheet(tr("What if"), [*headers, tr("Limiting section")], rows)


def explanation() -> str:
    return tr(
        "Minutes are those of all trains in a day. Those saved are standing at crossings and at hand points, "
        "which a new timetable could drop. Delay and punctuality are under the present timetable."
    )
