"""A survey as a JSON document, and as tables for a person."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from radioblock.language import tr
from radioblock.line.sources import source_in_words, source_of
from terminal.survey.alignment import Measured
from terminal.survey.findings import PlaceFinding, Survey
from terminal.survey.geometry import in_degrees
from terminal.survey.recording import Recording, Rejection
from terminal.survey.wording import reason_in_words, time_in_words

_MOST_REJECTIONS = 8
"""For each log. The shorter ones are summed up by their reason."""


class Part(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: list[list[str]]
    numeric: Sequence[int] = ()


def as_document(survey: Survey) -> dict[str, Any]:
    return {
        "logs": [_log(each) for each in survey.recordings],
        "course": {
            "source": source_of(survey.line.spec, "course"),
            "changed": survey.line.drawn != survey.before.drawn,
            "coverage": [
                each._asdict() | {"within_m": each.within_m if each.trips > 1 else None}
                for each in survey.coverage
            ],
        },
        "stops": [_stop(survey, each) for each in survey.places],
        "other_stands": [
            _coordinates(survey, each.point) | {"seconds": round(each.seconds)}
            for each in survey.other_stands
        ],
        "layout": [each._asdict() for each in survey.layout],
        "speeds": [_measured(each, "kmh") for each in survey.speeds],
        "gradients": [_measured(each, "per_mille") for each in survey.gradients],
        "disagreements": [each._asdict() for each in survey.disagreements],
        "remarks": [each._asdict() for each in survey.remarks],
    }


def _log(recording: Recording) -> dict[str, Any]:
    rejected = [
        {
            "from": time_in_words(each.from_s, dated=recording.is_dated),
            "to": time_in_words(each.to_s, dated=recording.is_dated),
            "fixes": each.fixes,
            "reason": each.verdict.name.lower().replace("_", "-"),
        }
        for each in recording.rejections()
    ]
    fixes, used = len(recording.time_s), int(recording.good.sum())
    return {"file": recording.name, "fixes": fixes, "used": used, "rejected": rejected}


def _coordinates(survey: Survey, point: complex) -> dict[str, Any]:
    ((lon, lat),) = in_degrees(survey.plane, [point])
    return {"lat": lat, "lon": lon}


def _stop(survey: Survey, found: PlaceFinding) -> dict[str, Any]:
    stop = found.stop
    return {
        "name": found.name,
        "trips": stop.trips if stop else 0,
        **(_coordinates(survey, stop.point) if stop else {"lat": None, "lon": None}),
        "within_m": stop.within_m if stop else None,
        "moved_m": round(found.moved_m, 1),
        "km_before": survey.before.places[found.name].km,
        "km": survey.line.places[found.name].km,
    }


def _measured(found: Measured, key: str) -> dict[str, Any]:
    from_km, to_km = (round(found.stretch.km_at(each), 3) + 0.0 for each in (found.from_x, found.to_x))
    where = {"from_km": from_km, "to_km": to_km, "near": found.stretch.end.name}
    return where | {key: found.value, "within": found.within, "trips": found.trips}


def as_tables(survey: Survey) -> list[Part]:
    """Those that have any rows."""
    source, trips = source_in_words(source_of(survey.line.spec, "course")), tr("Trips")
    is_changed = survey.line.drawn != survey.before.drawn
    course = (
        tr("The course is redrawn, and is {source}", source=source)
        if is_changed
        else tr("The course is kept")
    )
    parts = [
        Part(
            tr("Logs"),
            [tr("File"), tr("Fixes"), tr("Used")],
            [[each.name, str(len(each.time_s)), str(each.good.sum())] for each in survey.recordings],
            (1, 2),
        ),
        Part(
            tr("Rejected"),
            [tr("File"), "UTC", tr("Fixes"), tr("Reason")],
            [row for each in survey.recordings for row in _rejections(each)],
            (2,),
        ),
        Part(course, ["km", trips, "± m"], list(_coverage(survey)), (2,)),
        Part(
            tr("Stopping places"),
            [tr("Place"), "km", trips, "± m", tr("From the old place, m"), tr("Moved, m")],
            [_place(survey, each) for each in survey.places],
            (1, 2, 3, 4, 5),
        ),
        Part(
            tr("Marks"),
            [tr("Place"), tr("Value"), tr("Before, m"), tr("Measured, m"), "± m", tr("Written, m")],
            [
                [
                    each.place,
                    each.key,
                    *(f"{m:g}" for m in (each.before_m, each.measured_m, each.within_m, each.written_m)),
                ]
                for each in survey.layout
            ],
            (2, 3, 4, 5),
        ),
        Part(tr("Speeds that were run"), ["km", "km/h", "±", trips], _profile(survey.speeds), (1, 2, 3)),
        Part(tr("Measured gradients"), ["km", "‰", "±", trips], _profile(survey.gradients), (1, 2, 3)),
    ]
    return [each for each in parts if each.rows]


def _rejections(recording: Recording) -> Iterator[list[str]]:
    def times(each: Rejection) -> str:
        return "–".join(time_in_words(time_s, dated=False)[:8] for time_s in (each.from_s, each.to_s))

    ranked = sorted(recording.rejections(), key=lambda each: each.from_s - each.to_s)
    for each in sorted(ranked[:_MOST_REJECTIONS]):
        yield [recording.name, times(each), str(each.fixes), reason_in_words(each.verdict)]
    rest = ranked[_MOST_REJECTIONS:]
    for verdict, count in Counter(each.verdict for each in rest).items():
        fixes = sum(each.fixes for each in rest if each.verdict is verdict)
        yield [
            recording.name,
            tr("{count} more in --json", count=count),
            str(fixes),
            reason_in_words(verdict),
        ]


def _coverage(survey: Survey) -> Iterator[list[str]]:
    words = (tr("not covered"), tr("one, unconfirmed"), tr("two or more"))
    for each in survey.coverage:
        where = f"{each.from_km:.3f}–{each.to_km:.3f}" + f" ({each.near})" * (len(survey.line.runs) > 1)
        yield [where, words[each.trips], f"{each.within_m:g}" if each.trips > 1 else "–"]


def _place(survey: Survey, found: PlaceFinding) -> list[str]:
    old_km, km = survey.before.places[found.name].km, survey.line.places[found.name].km
    stop = found.stop
    figures = [str(stop.trips), f"{stop.within_m:g}", f"{found.stop_off_m:.0f}"] if stop else ["0", "–", "–"]
    moved = f"{found.moved_m:.0f}" if found.moved_m else "–"
    return [found.name, f"{old_km:.3f} → " * (old_km != km) + f"{km:.3f}", *figures, moved]


def _profile(measured: Sequence[Measured]) -> list[list[str]]:
    rows = (_measured(each, "value") for each in measured)
    return [
        [
            f"{row['from_km']:.3f}–{row['to_km']:.3f}",
            *(f"{row[key]:g}" for key in ("value", "within", "trips")),
        ]
        for row in rows
    ]
