"""Puts known values in the place of a line's assumed ones."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from radioblock.errors import InputError, concerning
from radioblock.exchange.lines.profile_table import read_profile
from radioblock.files.table import Row
from radioblock.language import tr
from radioblock.line.assumptions import BOARD_M, POINTS_M, TRACK_M, with_assumed_layout
from radioblock.line.build import MIN_SECTION_M, rebuilt, spans_of
from radioblock.line.model import Line, Span, Stretch
from radioblock.line.spec import CrossingSpec, GradientSpec, PlaceSpec, Points, SpeedSpec, TrackSpec
from radioblock.units import KMH

_Piece = tuple[Stretch, float, float, float | None]
"""From one `x_m` to another, away from the line's start, with its value."""


def with_profile(line: Line, path: Path, notes: list[str]) -> Line:
    facts = read_profile(path, line)
    speeds, gradients = _spans_of_rows(line, facts.speeds), _spans_of_rows(line, facts.gradients)
    with concerning(path):
        # A table that names a dopravna lists its tracks, unless the line already knows which there are.
        known = {place.name for place in line.spec.place if "tracks" not in place.assumed}
        tracks_m = {
            name: (line.dopravny[name].tracks if name in known else {}) | given
            for name, given in facts.tracks_m.items()
        }
        whole = {name for name, given in facts.tracks_m.items() if given.keys() == tracks_m[name].keys()}
        line = with_tracks(line, {name: tracks_m[name] for name in whole}, measured=True)
        in_part = {name: each for name, each in tracks_m.items() if name not in whole}
        line = with_tracks(line, in_part, measured=False)
        line = _with_gradients(with_speeds(line, speeds), gradients)
    counts = {
        "speeds": len(facts.speeds),
        "gradients": len(facts.gradients),
        "tracks": sum(map(len, facts.tracks_m.values())),
    }
    notes.append(tr("{path}: speeds {speeds}, gradients {gradients}, tracks {tracks}.", path=path, **counts))
    return line


def with_speeds(line: Line, spans: Sequence[Span]) -> Line:
    """The line with these speed limits. Where they say nothing, the speed stays as it was."""
    if not spans:
        return line
    limits = [
        (stretch, start, end, round(mps / KMH, 1) if mps else line.spec.speed_kmh)
        for stretch, start, end, mps in _pieces(line, spans, line.speeds)
    ]
    top_kmh = max(kmh for *_, kmh in limits)
    speeds = (
        SpeedSpec(from_km=start, to_km=end, kmh=kmh, near=near)
        for start, end, kmh, near in _joined(line, limits)
        if kmh < top_kmh
    )
    covered = all(value for *_, value in _pieces(line, spans, ()))
    assumed = tuple(key for key in line.spec.assumed if not (covered and key == "speed_kmh"))
    return rebuilt(line, speed_kmh=top_kmh, speeds=tuple(speeds), assumed=assumed)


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
    if not spans:
        return line
    rises = [
        (stretch, start, end, round(1000 * (rise or 0) * stretch.direction, 2))
        for stretch, start, end, rise in _pieces(line, spans, line.gradients)
    ]
    gradients = (
        GradientSpec(from_km=start, to_km=end, per_mille=rise, near=near)
        for start, end, rise, near in _joined(line, rises)
        if rise
    )
    assumed = tuple(key for key in line.spec.assumed if key != "gradients")
    return rebuilt(line, gradients=tuple(gradients), assumed=assumed)


def _pieces(line: Line, spans: Sequence[Span], otherwise: Sequence[Span]) -> Iterator[_Piece]:
    for stretch in line.stretches:
        low_m, high_m = sorted((stretch.start.x_m, stretch.end.x_m))
        new, old = _on(stretch, spans), _on(stretch, otherwise)
        edges_m = (at_m for each in new + old for at_m in (each.low_m, each.high_m))
        cuts_m = {round(at_m) for at_m in edges_m if low_m + 1 < at_m < high_m - 1}
        for start_m, end_m in itertools.pairwise(sorted({low_m, high_m, *cuts_m})[:: stretch.direction]):
            middle_m = (start_m + end_m) / 2
            values = _values_at(middle_m, new) or _values_at(middle_m, old)
            yield stretch, start_m, end_m, min(values, default=None)


def _on(stretch: Stretch, spans: Sequence[Span]) -> list[Span]:
    low_m, high_m = sorted((stretch.start.x_m, stretch.end.x_m))
    in_section = (each for each in spans if each.section == stretch.section)
    return [each for each in in_section if each.low_m < high_m and each.high_m > low_m]


def _values_at(x_m: float, spans: Sequence[Span]) -> list[float]:
    return [each.value for each in spans if each.low_m <= x_m <= each.high_m]


def _joined(
    line: Line, pieces: Sequence[tuple[Stretch, float, float, float]]
) -> list[tuple[float, float, float, str | None]]:
    """The pieces in kilometres, with neighbours of one value made one."""
    joined: list[tuple[float, float, float, str | None]] = []
    for stretch, start_m, end_m, value in pieces:
        start, end = (round(stretch.km_at(x_m), 3) for x_m in (start_m, end_m))
        near = near_of(line, stretch, start, end)
        if joined and joined[-1][1:] == (start, value, near):
            start = joined.pop()[0]
        joined += [(start, end, value, near)] * (start != end)
    return joined


def _with_tracks(line: Line, place: PlaceSpec, tracks_m: Mapping[str, float], measured: bool) -> PlaceSpec:
    assert place.number and place.up and place.down
    here, names = line.dopravny[place.name], list(tracks_m)
    room_m = min(
        abs(line.places[each.up].x_m - line.places[each.down].x_m) for each in line.sections_at[here.name]
    )
    if names != list(here.tracks):
        points = None if place.up.points is Points.NONE else place.up.points
        anew = with_assumed_layout(place, place.number, room_m, names, points)
        place = replace(place, up=anew.up, down=anew.down, simultaneous_entries=anew.simultaneous_entries)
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
    assumed = tuple(key for key in place.assumed if not (measured and key in ("length_m", "tracks")))
    return replace(place, tracks=tracks, up=up, down=down, assumed=assumed)
