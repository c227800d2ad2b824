"""Where each place lies, and its kilometre.

The model ties a place's kilometre to its coordinates. To move a place along the track is therefore to move,
on the ground, everything that is measured from it or given by a kilometre next to it.
"""

import math
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from radioblock.language import mark, tr
from radioblock.line.model import Line, Stretch
from radioblock.line.sources import source_of, with_source
from radioblock.line.spec import GradientSpec, PlaceSpec, Source, SpeedSpec
from terminal.survey.findings import Remark
from terminal.survey.geometry import Numbers
from terminal.survey.tracing import Trace

_POSTS_DIFFER_M, _POSTS_DIFFER_SHARE = 30.0, 0.01
_LENGTH_ERROR_SHARE = 0.002


def why_it_stays(line: Line, place: PlaceSpec, *, keeps_course: bool) -> str | None:
    """The reason not to move a place, still to be translated."""
    if keeps_course and source_of(place, "km") is Source.GIVEN:
        return mark("its kilometre is given, and the line keeps its course")
    if place.tracks and {source_of(place, key) for key in ("throats", "length_m")} & {
        Source.GIVEN,
        Source.SURVEYED,
    }:
        return mark("its tracks, points or boards are measured from it")
    beside = [each for each in line.stretches if place.name in (each.start.name, each.end.name)]
    kms = [each.km for each in line.level_crossings]
    entries: list[SpeedSpec | GradientSpec] = [*line.spec.speeds, *line.spec.gradients]
    for entry in entries:
        kms += [entry.from_km, entry.to_km] * (entry.source is Source.GIVEN)
    if any(stretch.has(km) for stretch in beside for km in kms):
        return mark("a level crossing, or a given speed or gradient, is placed by the kilometres next to it")
    return None


def measure_kilometres(
    specs: dict[str, PlaceSpec],
    run: Sequence[Stretch],
    trace: Trace,
    places_m: Numbers,
    remarks: list[Remark],
) -> None:
    """A kilometre that is not given is measured from a neighbour's. Two given ones are only compared."""
    legs = list(_confirmed_legs(run, trace, places_m))
    known_m = {name: 0.0 for name, spec in specs.items() if source_of(spec, "km") is Source.GIVEN}

    def settle(name: str, km: float, within_m: float) -> None:
        known_m[name] = within_m
        specs[name] = with_source(
            replace(specs[name], km=round(km, 3)), Source.SURVEYED, "km", within=math.ceil(within_m) / 1000
        )

    def start_km(stretch: Stretch) -> float:
        from_km = specs[stretch.end.name].from_km
        return specs[stretch.start.name].km if from_km is None else from_km

    if legs and not known_m:
        settle(legs[0][0].start.name, legs[0][0].start.km, 0.0)
    for stretch, rise_km, within_m in legs:
        start, end = stretch.start.name, specs[stretch.end.name]
        if end.name not in known_m and (start in known_m or end.from_km is not None):
            settle(end.name, start_km(stretch) + rise_km, known_m.get(start, 0.0) + within_m)
    for stretch, rise_km, within_m in reversed(legs):
        start, end = stretch.start.name, specs[stretch.end.name]
        if end.name in known_m and start not in known_m and end.from_km is None:
            settle(start, end.km - rise_km, known_m[end.name] + within_m)
    for stretch, rise_km, _ in legs:
        posts_m, map_m = 1000 * abs(specs[stretch.end.name].km - start_km(stretch)), 1000 * abs(rise_km)
        if abs(posts_m - map_m) > _POSTS_DIFFER_M + _POSTS_DIFFER_SHARE * map_m:
            text = tr(
                "They are {posts:.0f} m apart by their kilometres, and {run:.0f} m along the track.",
                posts=posts_m,
                run=map_m,
            )
            remarks.append(Remark(f"{stretch.start.name}–{stretch.end.name}", text))


def _confirmed_legs(
    run: Sequence[Stretch], trace: Trace, places_m: Numbers
) -> Iterator[tuple[Stretch, float, float]]:
    """Each stretch that two trips cover, how much the kilometres rise along it, and how sure that is."""
    for stretch, from_m, to_m in zip(run, places_m.tolist(), places_m[1:].tolist(), strict=False):
        if to_m > from_m and trace.is_confirmed(from_m, to_m):
            within_m = max(each for *_, each in trace.coverage(from_m, to_m)) + _LENGTH_ERROR_SHARE * (
                to_m - from_m
            )
            yield stretch, math.copysign(to_m - from_m, stretch.end.km - stretch.start_km) / 1000, within_m
