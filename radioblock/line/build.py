"""From a line's file to its model, refusing a line that could not be worked safely."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.level_crossing import OVER_THE_LIMIT_MPS, SLACK_M
from radioblock.line.model import Direction, Dopravna, LevelCrossing, Line, Place, Section, Span, Stretch
from radioblock.line.spec import (
    GradientSpec,
    Kind,
    LineSpec,
    PlaceSpec,
    Points,
    Polyline,
    Protection,
    SpeedSpec,
)
from radioblock.names import fold, hint, is_key_name
from radioblock.units import KMH

MAX_STRETCH_KM = 100
MIN_SECTION_M = 50
_BEYOND_THE_END_KM = 0.5
_Runs = tuple[tuple[Stretch, ...], ...]


class FaultyLineError(InputError):
    def __init__(self, faults: list[str]) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


def build_line(spec: LineSpec, drawn: tuple[Polyline, ...] = ()) -> Line:
    of_places = (fault for place in spec.place for fault in _place_faults(place))
    _refuse(*_naming_faults(spec), *_crossing_faults(spec), *of_places)
    places, runs = _places_and_runs(spec)
    _refuse(*_spacing_faults(places, runs))
    speeds = [span for limit in spec.speeds for span in spans_of(runs, limit)]
    gradients = [span for gradient in spec.gradients for span in spans_of(runs, gradient)]
    for one, other in itertools.pairwise(sorted(gradients, key=lambda span: (str(span.section), span.low_m))):
        if one.section == other.section and other.low_m < one.high_m - 0.5:
            _refuse(tr("Two gradients overlap in the section {section}.", section=one.section))
    crossings = []
    for crossing in spec.level_crossings:
        stretch = _stretch_at(runs, crossing.km, crossing.near, crossing.name)
        approach_s = crossing.approach_s or 0.0
        fastest_mps = spec.speed_kmh * KMH + OVER_THE_LIMIT_MPS
        reach_m = crossing.strike_in_m or (approach_s and math.ceil(approach_s * fastest_mps) + SLACK_M)
        place = (stretch.section, stretch.x_at(crossing.km))
        crossings.append(LevelCrossing(crossing.name, crossing.km, *place, crossing, approach_s, reach_m))
    return Line(spec, drawn, places, runs, tuple(speeds), tuple(gradients), tuple(crossings))


def rebuilt(line: Line, **changes: object) -> Line:
    """The line with these keys of its file changed, checked anew."""
    return build_line(replace(line.spec, **changes), line.drawn)


def _refuse(*faults: str) -> None:
    if faults:
        raise FaultyLineError(list(dict.fromkeys(faults)))


def _naming_faults(spec: LineSpec) -> Iterator[str]:
    names = Counter(fold(place.name) for place in spec.place)
    for name in dict.fromkeys(place.name for place in spec.place if names[fold(place.name)] > 1):
        yield tr("Two places are called {name}.", name=name)
    for number, count in Counter(place.number for place in spec.place).items():
        if number and count > 1:
            yield tr("Two dopravny have the number {number}.", number=number)
    for code, count in Counter(place.code for place in spec.place).items():
        if code and count > 1:
            yield tr("Two places have the code {code}.", code=code)


def _crossing_faults(spec: LineSpec) -> Iterator[str]:
    names = Counter(fold(crossing.name) for crossing in spec.level_crossings)
    for each in spec.level_crossings:
        if each.protection is Protection.CROSS:
            if each.approach_s or each.strike_in_m or each.critical_s or each.annulment_s:
                yield tr("{name} has times or a strike-in point, so it needs a protection.", name=each.name)
        elif each.approach_s is None:
            yield tr("{name} lacks: {keys}.", name=each.name, keys="approach_s")
        elif names[fold(each.name)] > 1 or not is_key_name(each.name):
            yield tr(
                "{name} has a controller, so it needs a name of its own that a key can have.", name=each.name
            )


def _place_faults(place: PlaceSpec) -> Iterator[str]:
    if place.kind is Kind.HALT:
        if place.tracks or place.up or place.down:
            yield tr("{name} is a halt, and a halt has no tracks or throats.", name=place.name)
        return
    needed = {"number": place.number, "tracks": place.tracks, "down": place.down, "up": place.up}
    if missing := [key for key, value in needed.items() if not value]:
        yield tr("{name} lacks: {keys}.", name=place.name, keys=", ".join(missing))
        return
    names = [track.name for track in place.tracks]
    if len(set(names)) < len(names):
        yield tr("{name} has two tracks of one name.", name=place.name)
    fouling_m = max(track.length_m for track in place.tracks) / 2
    for throat in filter(None, (place.down, place.up)):
        if throat.normal not in names:
            yield tr(
                "{name} has no track {track} for its normal position.", name=place.name, track=throat.normal
            )
        if throat.points is Points.NONE and len(names) > 1:
            yield tr("{name} has several tracks, so its throats need points.", name=place.name)
        if not fouling_m <= throat.points_m <= throat.board_m:
            yield tr(
                "{name}: points_m must be at least {half:g}, half the longest track, and at most board_m.",
                name=place.name,
                half=fouling_m,
            )


def _places_and_runs(spec: LineSpec) -> tuple[dict[str, Place], _Runs]:
    first = spec.place[0]
    if first.junction or first.from_km is not None:
        _refuse(tr("{name} is the first place, so it has no junction or from_km.", name=first.name))
    places = {first.name: _place(first, 0.0, spec)}
    chains = [[(places[first.name], first.km)]]
    direction = Direction.UP
    for entry in spec.place[1:]:
        if entry.junction or entry.side:
            junction, direction = _branching(entry, places)
            chains.append([(junction, junction.km)])
        previous = chains[-1][-1][0]
        start_km = previous.km if entry.from_km is None else entry.from_km
        length_km = abs(entry.km - start_km)
        if not 0.001 <= length_km <= MAX_STRETCH_KM:
            _refuse(_stretch_fault(previous, entry, length_km))
        places[entry.name] = _place(entry, previous.x_m + direction * round(length_km * 1000, 3), spec)
        chains[-1].append((places[entry.name], start_km))
    return places, tuple(_run(chain) for chain in chains)


def _stretch_fault(previous: Place, entry: PlaceSpec, length_km: float) -> str:
    return tr(
        "{start} and {end} are {km:.3f} km apart, and must be from 0.001 to {limit} km apart.",
        start=previous.name,
        end=entry.name,
        km=length_km,
        limit=MAX_STRETCH_KM,
    )


def _branching(entry: PlaceSpec, places: dict[str, Place]) -> tuple[Place, Direction]:
    if not (entry.junction and entry.side):
        raise FaultyLineError([tr("{name} begins a branch, so it needs junction and side.", name=entry.name)])
    if entry.junction not in places:
        fault = tr(
            "{name}: its junction {junction} is not above it.", name=entry.name, junction=entry.junction
        )
        raise FaultyLineError([fault + hint(entry.junction, places)])
    return places[entry.junction], Direction[entry.side.upper()]


def _place(entry: PlaceSpec, x_m: float, spec: LineSpec) -> Place:
    facts = (entry.name, entry.kind, entry.km, x_m, entry.lat, entry.lon, entry.code)
    if not (entry.number and entry.down and entry.up):
        return Place(*facts)
    return Dopravna(
        *facts,
        number=entry.number,
        tracks={track.name: track.length_m for track in entry.tracks},
        throats={Direction.DOWN: entry.down, Direction.UP: entry.up},
        speed_mps=(entry.speed_kmh or spec.speed_kmh) * KMH,
        simultaneous_entries=entry.simultaneous_entries,
        platforms=frozenset(track.name for track in entry.tracks if track.platform),
        passengers_cross=entry.passengers_cross,
        throats_assumed=not {"throats", "normal"}.isdisjoint((*entry.assumed, *entry.inferred)),
    )


def _run(chain: list[tuple[Place, float]]) -> tuple[Stretch, ...]:
    """The stretches of a chain of places, each given with the kilometre that its stretch starts from."""
    for place, _ in (chain[0], chain[-1]):
        if not isinstance(place, Dopravna):
            _refuse(tr("{name} is a halt, and a line or branch cannot begin or end at one.", name=place.name))
    stretches = []
    bounds = [index for index, (place, _) in enumerate(chain) if isinstance(place, Dopravna)]
    for first, last in itertools.pairwise(bounds):
        down, up = sorted((chain[first][0], chain[last][0]), key=lambda place: place.x_m)
        for (start, _), (end, start_km) in itertools.pairwise(chain[first : last + 1]):
            stretches.append(Stretch(start, end, start_km, Section(down.name, up.name)))
    return tuple(stretches)


def _spacing_faults(places: dict[str, Place], runs: _Runs) -> Iterator[str]:
    for section in dict.fromkeys(stretch.section for run in runs for stretch in run):
        down, up = places[section.down], places[section.up]
        assert isinstance(down, Dopravna) and isinstance(up, Dopravna)
        if up.board_x(Direction.DOWN) - down.board_x(Direction.UP) < MIN_SECTION_M:
            yield tr(
                "The boards of {start} and {end} overlap, or are under {limit} m apart.",
                start=down.name,
                end=up.name,
                limit=MIN_SECTION_M,
            )


def _stretch_at(runs: _Runs, km: float, near: str | None, what: str) -> Stretch:
    """Finds a kilometre on the line. Where it occurs twice, `near` names a place beside the right one."""
    runs = tuple(run for run in runs if near is None or any(_touches(each, near) for each in run))
    found = [stretch for run in runs for stretch in run if stretch.has(km)]
    if not found:
        ends = [stretch for run in runs for stretch in (run[0], run[-1])]
        found = [stretch for stretch in ends if _outside_km(stretch, km) <= _BEYOND_THE_END_KM][:1]
    found = [stretch for stretch in found if _touches(stretch, near)] or found
    found = [stretch for stretch in found if stretch.end.name == near] or found
    if not found:
        where = tr(" near {name}", name=near) if near else ""
        _refuse(tr("{what}: the line has no km {km:.3f}{where}.", what=what, km=km, where=where))
    meet = len(found) == 2 and found[0].end is found[1].start and found[0].end.km == km
    if len(found) > 1 and not meet:
        facts = {"what": what, "km": km, "places": ", ".join(stretch.end.name for stretch in found)}
        _refuse(
            tr("{what}: km {km:.3f} occurs before {places}. Check their km, or name one in 'near'.", **facts)
        )
    return found[0]


def spans_of(runs: _Runs, entry: SpeedSpec | GradientSpec) -> Iterator[Span]:
    what = "speeds" if isinstance(entry, SpeedSpec) else "gradients"
    if entry.from_km == entry.to_km:
        _refuse(tr("{what}: from_km and to_km are both {km:.3f}.", what=what, km=entry.to_km))
    first, last = (_stretch_at(runs, km, entry.near, what) for km in (entry.from_km, entry.to_km))
    run = next(run for run in runs if first in run)
    if last not in run:
        _refuse(tr("{what}: km {km:.3f} is on another branch.", what=what, km=entry.to_km))
    from_x, to_x = first.x_at(entry.from_km), last.x_at(entry.to_km)
    if isinstance(entry, SpeedSpec):
        value = entry.kmh * KMH
    else:
        value = entry.per_mille / 1000 * (1 if to_x > from_x else -1)
    start, end = sorted((run.index(first), run.index(last)))
    for section in dict.fromkeys(stretch.section for stretch in run[start : end + 1]):
        yield Span(section, min(from_x, to_x), max(from_x, to_x), value)


def _touches(stretch: Stretch, name: str | None) -> bool:
    return name in (stretch.start.name, stretch.end.name)


def _outside_km(stretch: Stretch, km: float) -> float:
    low, high = sorted((stretch.start_km, stretch.end.km))
    return max(low - km, km - high, 0)
