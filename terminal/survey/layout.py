"""A dopravna's boards, points and track lengths from its marks, each rounded to the safe side.

The model lays a track evenly about the place, so its length is twice the distance to its nearer fouling
point. Tracks are shortened by the marks' uncertainty, and points and boards are put further out by it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.language import tr
from radioblock.line.model import Direction
from radioblock.line.sources import is_open, source_of, with_source
from radioblock.line.spec import PlaceSpec, Points, Source, ThroatSpec
from terminal.survey.alignment import Alignment
from terminal.survey.findings import LayoutFinding, Remark, Survey
from terminal.survey.geometry import Chain
from terminal.survey.marks import Feature, Mark

_SHORTEST_TRACK_M = 50.0
"""Two fouling points of one track that are closer than this are at the same end of it."""
_ENDS_OF_TRACKS = (Feature.FOULING, Feature.BUFFER)


class _Sighting(NamedTuple):
    """A mark, with its distance from the place on the ground and in the line's own metres."""

    mark: Mark
    end: Direction
    ground_m: float
    line_m: float


class _Distance(NamedTuple):
    measured_m: float
    safe_m: float
    within_m: float
    is_whole: bool = True
    """A track with only one end marked is known to be no longer than this, and may be shorter."""


_Distances = dict[tuple[Direction, str], _Distance]


def middle_of(marks: Sequence[Mark], course: Chain) -> complex | None:
    """The middle of the part that all the marked tracks share, if both its ends are marked."""
    ends_m = [course.along(mark.point) for mark in marks if mark.feature in _ENDS_OF_TRACKS]
    if not ends_m or max(ends_m) - min(ends_m) < _SHORTEST_TRACK_M:
        return None
    halfway_m = (max(ends_m) + min(ends_m)) / 2
    low_m, high_m = max(m for m in ends_m if m < halfway_m), min(m for m in ends_m if m >= halfway_m)
    return course.at((low_m + high_m) / 2) if high_m - low_m >= _SHORTEST_TRACK_M else None


def with_layout(
    place: PlaceSpec, marks: Sequence[Mark], alignment: Alignment, at: int, survey: Survey
) -> PlaceSpec:
    """`at` is the place's index in the alignment."""
    _refuse_unknown_tracks(place, marks)
    sightings = list(_sightings(marks, alignment, float(alignment.places_m[at])))
    lengths = dict(_lengths(place, sightings))
    distances = {
        (end, key): found for end in Direction for key, found in _distances(place, end, sightings, survey)
    }
    laid = _fitting_together(place, lengths, distances)
    _report(place, laid, lengths, distances, survey)
    return _with_names_and_normal_position(place, _with_sources(laid, lengths, distances, survey), sightings)


def _refuse_unknown_tracks(place: PlaceSpec, marks: Sequence[Mark]) -> None:
    names = [track.name for track in place.tracks]
    for mark in marks:
        if mark.feature in _ENDS_OF_TRACKS and mark.track not in (None, *names):
            facts = {
                "where": mark.origin,
                "name": place.name,
                "track": mark.track,
                "tracks": ", ".join(names),
            }
            raise InputError(tr("{where}: {name} has no track {track}. It has: {tracks}.", **facts))


def _sightings(marks: Sequence[Mark], alignment: Alignment, place_m: float) -> Iterator[_Sighting]:
    for mark in marks:
        along_m = alignment.course.along(mark.point)
        up_m = alignment.x_at(along_m) - alignment.x_at(place_m)
        yield _Sighting(mark, Direction.UP if up_m > 0 else Direction.DOWN, abs(along_m - place_m), abs(up_m))


def _lengths(place: PlaceSpec, sightings: Sequence[_Sighting]) -> Iterator[tuple[str, _Distance]]:
    for track in place.tracks:
        ends = [
            each
            for each in sightings
            if each.mark.feature in _ENDS_OF_TRACKS and each.mark.track in (None, track.name)
        ]
        if ends:
            nearest = {end: [each.ground_m for each in ends if each.end is end] for end in Direction}
            is_whole = all(nearest.values())
            measured_m = (
                sum(map(min, nearest.values())) if is_whole else 2 * min(each.ground_m for each in ends)
            )
            half_m = min(min(each.ground_m, each.line_m) - each.mark.within_m for each in ends)
            within_m = math.ceil(2 * max(each.mark.within_m for each in ends))
            yield track.name, _Distance(measured_m, max(math.floor(2 * half_m), 1), within_m, is_whole)


def _distances(
    place: PlaceSpec, end: Direction, sightings: Sequence[_Sighting], survey: Survey
) -> Iterator[tuple[str, _Distance]]:
    """The outermost mark counts. A buffer stop at the line's end stands for both, and is drawn in instead."""
    is_the_end = not survey.line.sections_leaving(place.name, end)
    for key, feature in (("points_m", Feature.POINTS), ("board_m", Feature.BOARD)):
        found = [each for each in sightings if each.end is end and each.mark.feature is feature]
        buffers = [each for each in sightings if each.end is end and each.mark.feature is Feature.BUFFER]
        if is_the_end and buffers and not found:
            found = buffers
            safe_m = max(math.floor(max(each.line_m - each.mark.within_m for each in found)), 1)
        elif found:
            safe_m = math.ceil(max(each.line_m + each.mark.within_m for each in found))
        else:
            continue
        within_m = math.ceil(max(each.mark.within_m for each in found))
        yield key, _Distance(max(each.line_m for each in found), safe_m, within_m)


def _throats(place: PlaceSpec) -> dict[Direction, ThroatSpec]:
    assert place.down and place.up
    return {Direction.DOWN: place.down, Direction.UP: place.up}


def _fitting_together(place: PlaceSpec, lengths: dict[str, _Distance], distances: _Distances) -> PlaceSpec:
    """Given values stay, and marked ones come next. What is only assumed gives way to both."""
    if source_of(place, "throats") is Source.GIVEN:
        distances = {}
    are_lengths_given = source_of(place, "length_m") is Source.GIVEN
    fixed_m = [each.safe_m for each in distances.values()]
    if source_of(place, "throats") is Source.GIVEN:
        fixed_m = [each.points_m for each in _throats(place).values()]
    tracks = []
    for track in place.tracks:
        length_m = track.length_m
        if found := lengths.get(track.name):
            length_m = found.safe_m if found.is_whole else min(found.safe_m, length_m)
        length_m = min([length_m, *(2 * each for each in fixed_m)])
        tracks.append(track if are_lengths_given else replace(track, length_m=length_m))
    fouling_m, throats = max(track.length_m for track in tracks) / 2, {}
    for end, throat in _throats(place).items():
        points, board = distances.get((end, "points_m")), distances.get((end, "board_m"))
        board_m = board.safe_m if board else throat.board_m
        points_m = max(points.safe_m if points else min(throat.points_m, board_m), fouling_m)
        throats[end] = replace(throat, points_m=points_m, board_m=max(board_m, points_m))
    return replace(place, tracks=tuple(tracks), down=throats[Direction.DOWN], up=throats[Direction.UP])


def _report(
    before: PlaceSpec, after: PlaceSpec, lengths: dict[str, _Distance], distances: _Distances, survey: Survey
) -> None:
    rows = [
        ("length_m", f"tracks.{old.name}.length_m", old.length_m, new.length_m, lengths[old.name])
        for old, new in zip(before.tracks, after.tracks, strict=True)
        if old.name in lengths
    ]
    for (end, key), found in distances.items():
        old_m, new_m = (getattr(_throats(each)[end], key) for each in (before, after))
        rows.append(("throats", f"{end.name.lower()}.{key}", old_m, new_m, found))
    longest_m = max(track.length_m for track in after.tracks)
    if (
        any(2 * found.safe_m < longest_m for found in distances.values())
        and source_of(before, "length_m") is Source.GIVEN
    ):
        text = tr("Its given tracks reach past the points, board or buffer stop that was marked.")
        survey.disagreements.append(Remark(before.name, text))
    for kind, key, old_m, new_m, found in rows:
        survey.layout.append(
            LayoutFinding(before.name, key, old_m, round(found.measured_m), new_m, found.within_m)
        )
        differs = abs(old_m - found.measured_m) > found.within_m and found.is_whole
        overhangs = kind == "length_m" and old_m > found.safe_m + 2 * found.within_m
        if source_of(before, kind) is Source.GIVEN and (differs or overhangs):
            text = tr(
                "{key} is given as {given:g} m. Measured: {measured:.0f} m. On the safe side: {safe:g} m.",
                key=key,
                given=old_m,
                measured=found.measured_m,
                safe=found.safe_m,
            )
            survey.disagreements.append(Remark(before.name, text))


def _with_sources(
    place: PlaceSpec, lengths: dict[str, _Distance], distances: _Distances, survey: Survey
) -> PlaceSpec:
    """A key counts as surveyed only if every one of its values was marked."""
    needed = [
        (end, key)
        for end, throat in _throats(place).items()
        for key in ("points_m", "board_m")
        if key == "board_m" or throat.points is not Points.NONE
    ]
    whole = {name for name, found in lengths.items() if found.is_whole}
    missing = {
        "throats": [f"{end.name.lower()}.{key}" for end, key in needed if (end, key) not in distances],
        "length_m": [f"tracks.{each.name}.length_m" for each in place.tracks if each.name not in whole],
    }
    for key, found in (("throats", list(distances.values())), ("length_m", list(lengths.values()))):
        if source_of(place, key) is Source.GIVEN:
            continue
        if missing[key]:
            text = tr("Marks are missing for: {keys}.", keys=", ".join(missing[key]))
            survey.remarks.append(Remark(place.name, text))
        else:
            place = with_source(place, Source.SURVEYED, key, within=max(each.within_m for each in found))
    return place


def _with_names_and_normal_position(
    before: PlaceSpec, place: PlaceSpec, sightings: Sequence[_Sighting]
) -> PlaceSpec:
    """Marks that name every track confirm the tracks. No mark says which of them the points lead to."""
    named = {each.mark.track for each in sightings if each.mark.feature in _ENDS_OF_TRACKS}
    if is_open(place, "tracks") and all(track.name in named for track in place.tracks):
        place = with_source(place, Source.SURVEYED, "tracks")
    if is_open(before, "throats") and not is_open(place, "throats") and len(place.tracks) > 1:
        place = with_source(place, source_of(before, "throats"), "normal")
    return place
