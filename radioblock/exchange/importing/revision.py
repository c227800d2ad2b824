"""Puts known values in the place of a line's assumed ones."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from radioblock.errors import InputError, concerning
from radioblock.exchange.importing.layouts import with_layouts
from radioblock.exchange.lines.profile_table import read_profile
from radioblock.files.table import Row
from radioblock.language import mark, tr
from radioblock.line.assumptions import BOARD_M, POINTS_M, TRACK_M, with_assumed_layout
from radioblock.line.build import MIN_SECTION_M, build_line, rebuilt, spans_of
from radioblock.line.model import Direction, Line, Span, Stretch
from radioblock.line.sources import is_open, source_of, with_source
from radioblock.line.spec import CrossingSpec, GradientSpec, PlaceSpec, Points, Source, SpeedSpec, TrackSpec
from radioblock.units import KMH


class _Laid(NamedTuple):
    """A speed in km/h, or a rise in per mille away from the line's start, and where that comes from."""

    value: float
    source: Source = Source.GIVEN
    within: float | None = None


_Piece = tuple[Stretch, float, float, _Laid]
"""From one `x_m` to another, away from the line's start."""
_Sourced = Sequence[tuple[Span, Source, float | None]]


def with_profile(line: Line, path: Path, notes: list[str]) -> Line:
    facts = read_profile(path, line, notes)
    speeds, gradients = _spans_of_rows(line, facts.speeds), _spans_of_rows(line, facts.gradients)
    with concerning(path):
        # A table that names a dopravna lists its tracks, unless the line already knows which there are.
        known = {place.name for place in line.spec.place if not is_open(place, "tracks")}
        tracks_m = {
            name: (line.dopravny[name].tracks if name in known else {}) | given
            for name, given in facts.tracks_m.items()
        }
        whole = {name for name, given in facts.tracks_m.items() if given.keys() == tracks_m[name].keys()}
        line = with_tracks(line, {name: tracks_m[name] for name in whole}, measured=True)
        in_part = {name: each for name, each in tracks_m.items() if name not in whole}
        line = with_tracks(line, in_part, measured=False)
        line = _with_gradients(with_speeds(line, speeds), gradients)
    line = with_layouts(line, facts.layouts)
    counts = {
        "speeds": len(facts.speeds),
        "gradients": len(facts.gradients),
        "tracks": sum(map(len, facts.tracks_m.values())),
        "layouts": len({each.place for each in facts.layouts}),
    }
    told = mark("{path}: speeds {speeds}, gradients {gradients}, tracks {tracks}, layouts {layouts}.")
    notes.append(tr(told, path=path, **counts))
    return line


def with_speeds(line: Line, spans: Sequence[Span], source: Source = Source.GIVEN) -> Line:
    """The line with these speed limits. Where they say nothing, the speed stays as it was."""
    if not spans:
        return line
    elsewhere = _Laid(line.spec.speed_kmh, source_of(line.spec, "speed_kmh"))
    new, old = [(span, source, None) for span in spans], _sourced(line, line.spec.speeds)
    pieces = list(_pieces(line, (new, old), elsewhere, lambda mps, _: round(mps / KMH, 1)))
    top = _Laid(max(laid.value for *_, laid in pieces), _worst_source(pieces))
    speeds = (
        SpeedSpec(from_km=start, to_km=end, kmh=laid.value, near=near, source=laid.source, within=laid.within)
        for start, end, laid, near in _joined(line, pieces)
        if laid != top
    )
    spec = replace(with_source(line.spec, top.source, "speed_kmh"), speed_kmh=top.value, speeds=tuple(speeds))
    return build_line(spec, line.drawn)


def speed_sources(line: Line) -> Iterator[tuple[Stretch, Source]]:
    """Where the speed of each piece of each stretch comes from."""
    elsewhere = _Laid(line.spec.speed_kmh, source_of(line.spec, "speed_kmh"))
    pieces = _pieces(line, [_sourced(line, line.spec.speeds)], elsewhere, lambda mps, _: mps)
    return ((stretch, laid.source) for stretch, _, _, laid in pieces)


def with_crossings(line: Line, crossings: tuple[CrossingSpec, ...]) -> Line:
    """These become the level crossings. Whatever protection they have counts as assumed."""
    protection = ["protection"] * any(each.approach_s for each in crossings)
    assumed = tuple(dict.fromkeys((*line.spec.assumed, *protection)))
    return rebuilt(line, level_crossings=crossings, assumed=assumed)


def with_tracks(line: Line, tracks_m: Mapping[str, Mapping[str, float]], *, measured: bool) -> Line:
    """These become the tracks. Lengths that are not `measured` stay assumed, and are cut to fit."""
    places = tuple(
        _with_tracks(line, place, tracks_m[place.name], measured) if place.name in tracks_m else place
        for place in line.spec.place
    )
    return rebuilt(line, place=places)


def near_of(line: Line, stretch: Stretch, *kms: float) -> str | None:
    """What tells this stretch from another that has the same kilometre."""
    others = (
        each
        for each in line.stretches
        if each is not stretch and not _continues(each, stretch) and not _continues(stretch, each)
    )
    return stretch.end.name if any(each.has(km) for each in others for km in kms) else None


def _continues(before: Stretch, after: Stretch) -> bool:
    return (
        before.end is after.start
        and before.end.km == after.start_km
        and before.direction is after.direction
        and (before.end.km - before.start_km) * (after.end.km - after.start_km) > 0
    )


def _spans_of_rows(line: Line, entries: Sequence[tuple[Row, SpeedSpec | GradientSpec]]) -> list[Span]:
    spans: list[Span] = []
    for row, entry in entries:
        try:
            spans += spans_of(line.runs, entry)
        except InputError as error:
            raise row.error(str(error)) from None
    return spans


def _with_gradients(line: Line, spans: Sequence[Span]) -> Line:
    """The line's gradients count as given only once the whole of it is covered, level parts too."""
    if not spans:
        return line

    def laid_out(*layers: _Sourced) -> list[_Piece]:
        return list(_pieces(line, layers, level, lambda rise, way: round(1000 * rise * way, 2)))

    level, old = _Laid(0, source_of(line.spec, "gradients")), _sourced(line, line.spec.gradients)
    if is_open(line.spec, "gradients") and _worst_source(laid_out(old)) is Source.GIVEN:
        old = [(span, level.source, None) for span, *_ in old]  # they cover a line that calls them assumed
    pieces = laid_out([(span, Source.GIVEN, None) for span in spans], old)
    worst = _worst_source(pieces)
    gradients = (
        GradientSpec(
            from_km=start, to_km=end, per_mille=laid.value, near=near, source=laid.source, within=laid.within
        )
        for start, end, laid, near in _joined(line, pieces)
        if laid != _Laid(0, worst)
    )
    spec = with_source(line.spec, worst, "gradients", within=line.spec.surveyed.get("gradients", 0.0))
    return build_line(replace(spec, gradients=tuple(gradients)), line.drawn)


def _sourced(line: Line, entries: Sequence[SpeedSpec | GradientSpec]) -> _Sourced:
    return [(span, each.source, each.within) for each in entries for span in spans_of(line.runs, each)]


def _worst_source(pieces: Sequence[_Piece]) -> Source:
    return max((laid.source for *_, laid in pieces), key=list(Source).index)


def _pieces(
    line: Line, layers: Sequence[_Sourced], elsewhere: _Laid, as_written: Callable[[float, Direction], float]
) -> Iterator[_Piece]:
    """The line cut wherever a value changes. The first layer that has one holds, and in it the lowest."""
    for stretch in line.stretches:
        low_m, high_m = sorted((stretch.start.x_m, stretch.end.x_m))
        here = [[each for each in layer if each[0].section == stretch.section] for layer in layers]
        edges_m = (at_m for layer in here for span, *_ in layer for at_m in (span.low_m, span.high_m))
        cuts_m = {round(at_m) for at_m in edges_m if low_m + 1 < at_m < high_m - 1}
        for start_m, end_m in itertools.pairwise(sorted({low_m, high_m, *cuts_m})[:: stretch.direction]):
            at_m = (start_m + end_m) / 2
            over = ([each for each in layer if each[0].low_m <= at_m <= each[0].high_m] for layer in here)
            laid = elsewhere
            if found := next(filter(None, over), None):
                span, source, within = min(found, key=lambda each: each[0].value)
                laid = _Laid(as_written(span.value, stretch.direction), source, within)
            yield stretch, start_m, end_m, laid


def _joined(line: Line, pieces: Iterable[_Piece]) -> list[tuple[float, float, _Laid, str | None]]:
    """The pieces in kilometres, with neighbours of one value and source made one."""
    joined: list[tuple[float, float, _Laid, str | None]] = []
    for stretch, start_m, end_m, laid in pieces:
        start, end = (round(stretch.km_at(x_m), 3) for x_m in (start_m, end_m))
        near = near_of(line, stretch, start, end)
        if joined and joined[-1][1:] == (start, laid, near):
            start = joined.pop()[0]
        joined += [(start, end, laid, near)] * (start != end)
    return joined


def _with_tracks(line: Line, place: PlaceSpec, tracks_m: Mapping[str, float], measured: bool) -> PlaceSpec:
    here, names = line.dopravny[place.name], list(tracks_m)
    room_m = min(
        abs(line.places[each.up].x_m - line.places[each.down].x_m) for each in line.sections_at[here.name]
    )
    if names != list(here.tracks):
        place = _with_throats_for(place, names, room_m)
    fitting_m = max(room_m - MIN_SECTION_M - 2 * (BOARD_M - TRACK_M / 2), *here.tracks.values())
    most_m = math.inf if measured else fitting_m
    platforms = {track.name: track.platform for track in place.tracks}
    tracks = tuple(
        TrackSpec(name=name, length_m=min(length_m, most_m), platform=platforms.get(name, True))
        for name, length_m in tracks_m.items()
    )
    fouling_m = max(track.length_m for track in tracks) / 2
    points_m, board_m = fouling_m + POINTS_M - TRACK_M / 2, fouling_m + BOARD_M - TRACK_M / 2
    up, down = (
        throat if fouling_m <= throat.points_m else replace(throat, points_m=points_m, board_m=board_m)
        for throat in filter(None, (place.up, place.down))
    )
    if (up, down) != (place.up, place.down):
        place = with_source(place, Source.ASSUMED, "throats")
    place = replace(place, tracks=tracks, up=up, down=down)
    return with_source(place, Source.GIVEN, "length_m", "tracks") if measured else place


def _with_throats_for(place: PlaceSpec, names: list[str], room_m: float) -> PlaceSpec:
    """Confirmed throats stay if they still can. Whatever is put in their place is marked as assumed."""
    assert place.number and place.up and place.down
    had_points, normals = place.up.points is not Points.NONE, {place.up.normal, place.down.normal}
    if had_points and len(names) > 1 and normals.issubset(names) and not is_open(place, "throats"):
        return place
    anew = with_assumed_layout(place, place.number, room_m, names, place.up.points if had_points else None)
    guessed = ["throats", *["points"] * ("points" in anew.assumed and not had_points)]
    if is_open(place, "throats") or not had_points or len(names) == 1:
        guessed += ["simultaneous_entries"] * (anew.simultaneous_entries and not place.simultaneous_entries)
        place = replace(place, simultaneous_entries=anew.simultaneous_entries)
    return with_source(replace(place, up=anew.up, down=anew.down), Source.ASSUMED, *guessed)
