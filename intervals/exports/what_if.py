"""The gains of upgrades as a table, in words and as JSON."""

import math
from collections.abc import Iterator

from intervals.building.making import Made
from intervals.upgrades import Upgrade, Work
from intervals.what_if import Comparison, Figures, Gain
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import tr
from radioblock.units import minutes


def document(comparison: Comparison) -> dict[str, object]:
    variants = [
        {
            "upgrades": list(map(upgrade_document, gain.upgrades)),
            "saved_min": round(gain.saved_s / 60, 1),
            "delay_saved_min": round(gain.delay_saved_s / 60, 1),
            **_figures(gain.after),
            "worse_because": list(_reasons(gain)),
        }
        for gain in comparison.gains
    ]
    opening = comparison.opening
    return {
        "before": _figures(comparison.before),
        "variants": variants,
        "every_min": comparison.wishes.every_s // 60,
        "least_to_build": opening and list(map(upgrade_document, opening.upgrades)),
    }


def upgrade_document(upgrade: Upgrade) -> dict[str, object]:
    return {"kind": upgrade.work, "place": upgrade.place} | (
        {"by_kmh": upgrade.by_kmh} if upgrade.by_kmh else {}
    )


def _figures(figures: Figures) -> dict[str, object]:
    travel_min, units = _rebuilt(figures)
    return {
        "limiting_section": str(figures.limit),
        "trains_an_hour": round(figures.limit.trains_an_hour, 2),
        "mean_delay_s": round(figures.study.arrivals.mean_s, 1),
        "on_time_share": round(figures.study.arrivals.on_time_share, 4),
        "travel_min": travel_min,
        "units": units,
    }


def sheet(comparison: Comparison, *, with_reasons: bool = True) -> Sheet:
    def cells(figures: Figures) -> list[Cell]:
        share, limit = figures.study.arrivals.on_time_share, figures.limit
        return [round(100 * share, 1), round(limit.trains_an_hour, 1), str(limit), *_rebuilt(figures)]

    rows: list[list[Cell]] = [[tr("As it is"), None, None, *cells(comparison.before), None]]
    rows += [
        [
            _name(gain),
            round(gain.saved_s / 60, 1),
            round(gain.delay_saved_s / 60, 1),
            *cells(gain.after),
            " ".join(_reasons(gain)),
        ]
        for gain in comparison.gains
    ]
    headers = [tr("Upgrade"), tr("Saves, min"), tr("Less delay, min"), tr("On time, %"), tr("Trains an hour")]
    headers += [tr("Limiting section"), tr("Travel, min"), tr("Units"), tr("Why a figure is worse")]
    end = None if with_reasons else -1
    return Sheet(tr("What if"), headers[:end], [row[:end] for row in rows])


def reasons_in_words(comparison: Comparison) -> Iterator[str]:
    return (f"{_name(gain)}: {words}" for gain in comparison.gains if (words := " ".join(_reasons(gain))))


def explanation(comparison: Comparison) -> str:
    every, opening = minutes(comparison.wishes.every_s), comparison.opening
    words = tr(
        "Minutes saved are those of all trains in a day, which a new timetable could drop. Delay and "
        "punctuality are under the present timetable. Travel, there and back, and units are of the best "
        "timetable with a train every {every} min, and are empty where there is none.",
        every=every,
    )
    if isinstance(comparison.before.rebuilt, Made):
        return words + " " + tr("For a train every {every} min, nothing needs to be built.", every=every)
    if opening is None:
        return words
    facts = {"every": every, "works": "; ".join(map(str, opening.upgrades))}
    if opening.is_least:
        return words + " " + tr("The least to build for a train every {every} min: {works}.", **facts)
    return words + " " + tr("Enough to build for a train every {every} min: {works}.", **facts)


def _name(gain: Gain) -> str:
    return "; ".join(map(str, gain.upgrades))


def _rebuilt(figures: Figures) -> tuple[float | None, int | None]:
    made = figures.rebuilt
    return (made.travel_s / 60, made.units) if isinstance(made, Made) else (None, None)


def _reasons(gain: Gain) -> Iterator[str]:
    """One for each figure that is shown as worse than before."""
    before, after = gain.before, gain.after
    (was_min, had), (travel_min, units) = _rebuilt(before), _rebuilt(after)
    is_later = (
        round(gain.delay_saved_s / 60, 1) < 0
        or after.study.arrivals.on_time_share < before.study.arrivals.on_time_share
    )
    is_slower = after.limit.period_s > before.limit.period_s + 1e-6 or (
        was_min is not None and (travel_min or math.inf) > was_min
    )
    if is_slower or (is_later and gain.slower_s > 1):
        yield _why_slower(gain)
    if is_later:
        yield _why_later(gain)
    if round(gain.saved_s / 60, 1) < 0:
        yield tr("The present timetable has trains meet at the new points, where they stand or work them.")
    if had and units and units > had:
        yield tr("The quickest timetable crosses elsewhere, and needs more units than a slower one would.")


def _why_slower(gain: Gain) -> str:
    works = {each.work for each in gain.upgrades}
    causes = {
        tr("they slow down for the new loop, and by voice stop there to report"): Work.LOOP in works,
        tr("a terminal has them brake earlier"): Work.RADIOBLOCK in works,
        tr("the new points lead them to other tracks"): Work.SELF_RESTORING in works,
    }
    words = "; ".join(cause for cause, holds in causes.items() if holds) or tr("they meet at other places")
    return tr("Trains lose time: {causes}.", causes=words)


def _why_later(gain: Gain) -> str:
    more_s = gain.after.waiting_s - gain.before.waiting_s
    if not more_s:
        return tr("The present timetable has no time to spare for the change.")
    ((name, seconds),) = more_s.most_common(1)
    return tr(
        "Late trains that go first come, first served now wait {minutes} min a day longer at {name}.",
        minutes=minutes(seconds / gain.after.study.days, 1),
        name=name,
    )
