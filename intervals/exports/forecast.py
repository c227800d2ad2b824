"""A forecast as tables and as JSON."""

from dispatching.forecast.day import Cause
from intervals.study import Study
from radioblock.files.sheet import Cell, Sheet
from radioblock.language import mark, tr
from radioblock.units import clock, duration

_CAUSES = {Cause.CROSSING: mark("crossing"), Cause.FOLLOWING: mark("following"), Cause.UNIT: mark("its unit")}


def document(study: Study) -> dict[str, object]:
    runs = [
        {
            "train": train.number,
            "from": train.first.place.name,
            "to": train.last.place.name,
            "arrived_s": round(study.arrival_s[train.number] / tally.count, 1) if tally.count else None,
            "delay_s": round(tally.mean_s, 1) if tally.count else None,
            "max_delay_s": round(tally.worst_s, 1),
            "on_time_share": round(tally.on_time_share, 4),
        }
        for train in study.plan.timetable
        for tally in [study.by_train[train.number]]
    ]
    knock_on = [
        where._asdict()
        | {
            "share_of_days": round(tally.count / study.days, 4),
            "s_per_day": round(tally.total_s / study.days, 1),
        }
        for where, tally in study.worst_knock_on()
    ]
    return {**study.figures(), "runs": runs, "knock_on": knock_on}


def headline(study: Study) -> str:
    return tr(
        "Days: {days}. Trains a day: {trains}. Within {limit:g} min of their time: {share:.1f} %.\n"
        "Delay: mean {mean}, worst {worst} (min:s). Deadlocks: {deadlocks}.",
        **study.figures(),
        limit=study.plan.practice.on_time_within_min,
        share=100 * study.arrivals.on_time_share,
        mean=duration(study.arrivals.mean_s),
        worst=duration(study.arrivals.worst_s),
    )


def punctuality(study: Study) -> Sheet:
    rows: list[list[Cell]] = [
        [
            train.number,
            train.first.place.name,
            train.last.place.name,
            clock(train.last.due_s),
            round(tally.mean_s / 60, 1),
            round(tally.worst_s / 60, 1),
            round(100 * tally.on_time_share),
        ]
        for train in study.plan.timetable
        for tally in [study.by_train[train.number]]
    ]
    headers = [
        tr("Train"),
        tr("From"),
        tr("To"),
        tr("Due"),
        tr("Mean, min"),
        tr("Worst, min"),
        tr("On time, %"),
    ]
    return Sheet(tr("Punctuality"), headers, rows)


def knock_on(study: Study, most: int | None = None) -> Sheet:
    rows: list[list[Cell]] = [
        [
            where.place,
            where.train,
            where.waits_for,
            tr(_CAUSES[where.cause]),
            round(100 * tally.count / study.days),
            round(tally.total_s / study.days / 60, 1),
        ]
        for where, tally in study.worst_knock_on()[:most]
    ]
    headers = [tr("Place"), tr("Train"), tr("Waits for"), tr("Why"), tr("Days, %"), tr("Min a day")]
    return Sheet(tr("Where delay is passed on"), headers, rows)
