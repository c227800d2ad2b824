"""The line as JSON: the axis of the graph, the map, and the track plan with its intervals."""

from collections.abc import Iterator

from dispatching.axis import Axis
from dispatching.plan import Plan
from intervals import survey
from intervals.exports import intervals
from radioblock.files.sheet import Sheet
from radioblock.language import tr
from radioblock.line.model import Direction, Dopravna, Place
from radioblock.line.sources import is_open, values_in_words
from radioblock.line.spec import Kind, PlaceSpec
from radioblock.web.outline import map_of


def line_view(plan: Plan) -> dict[str, object]:
    line, guessed = plan.line, values_in_words(plan.line.spec)

    def not_given(where: str) -> list[str]:
        return [f"{source}: {values}" for place, source, values in guessed if place == where]

    return {
        "name": line.name,
        "marks": Axis(line).described(),
        "map": map_of(line),
        "speed_kmh": line.spec.speed_kmh,
        "not_given": not_given(line.name),
        "vehicles": list(plan.practice.vehicles),
        "by_voice": plan.practice.by_voice,
        "places": [
            {**_place(plan, line.places[spec.name], spec), "not_given": not_given(spec.name)}
            for spec in line.spec.place
        ],
    }


def table(sheet: Sheet) -> dict[str, object]:
    return {"headers": sheet.headers, "rows": sheet.texts(), "numeric": sheet.numeric}


def _place(plan: Plan, place: Place, spec: PlaceSpec) -> dict[str, object]:
    facts: dict[str, object] = {
        "name": place.name,
        "kind": place.kind,
        "km": place.km,
        "junction": spec.junction,
    }
    if not isinstance(place, Dopravna):
        return facts | {"tracks": []}
    throats = [place.throats[end] for end in (Direction.DOWN, Direction.UP)]
    return facts | {
        "tracks": [{"name": name, "length_m": length_m} for name, length_m in place.tracks.items()],
        "throats": [{"points": each.points, "normal": each.normal} for each in throats],
        "has_own_points": place.kind is Kind.DOPRAVNA and place.has_loop,
        "is_open": {key: is_open(spec, key) for key in ("tracks", "length_m", "points")},
        "intervals": table(
            _by_interval(intervals.summary(survey.cases(plan.line, plan.practice, {}, place)))
        ),
    }


def _by_interval(summary: Sheet) -> Sheet:
    """Turned on its side, as a place has few ways in."""

    def rows() -> Iterator[list[str | float | None]]:
        for at, name in list(enumerate(summary.headers))[2:]:
            figures = [figure if isinstance(figure := row[at], float) else None for row in summary.rows]
            yield from [[name, *figures]] * any(each is not None for each in figures)

    return Sheet(
        summary.title, [tr("Second train from"), *(str(row[1]) for row in summary.rows)], list(rows())
    )
