"""Puts given points, platforms and simultaneous entries in the place of a dopravna's assumed ones."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product

from msgspec.structs import replace

from radioblock.errors import InputError
from radioblock.exchange.lines.profile_table import Layout
from radioblock.language import tr
from radioblock.line.build import rebuilt
from radioblock.line.model import Direction, Line
from radioblock.line.sources import with_source
from radioblock.line.spec import PlaceSpec, Points, Source, ThroatSpec
from radioblock.movement.permission import Track
from radioblock.movement.refusals import NoSuchTrack


def with_layouts(line: Line, layouts: Sequence[Layout]) -> Line:
    places = {place.name: place for place in line.spec.place}
    for name in dict.fromkeys(each.place for each in layouts):
        places[name] = _with_rows(places[name], [each for each in layouts if each.place == name])
    try:
        return rebuilt(line, place=tuple(places.values()))
    except InputError as error:
        raise InputError(f"{layouts[0].row.path}: {error}") from None


def throats_of(place: PlaceSpec) -> dict[Direction, ThroatSpec]:
    assert place.down and place.up
    return {Direction.DOWN: place.down, Direction.UP: place.up}


def with_throats(place: PlaceSpec, changes: Mapping[Direction, Mapping[str, object]]) -> PlaceSpec:
    """The place with these keys of each throat changed."""
    down, up = (replace(throat, **changes.get(end, {})) for end, throat in throats_of(place).items())
    return replace(place, down=down, up=up)


def _with_rows(before: PlaceSpec, rows: Sequence[Layout]) -> PlaceSpec:
    place = reduce(_with_layout, rows, before)
    if any(throat.points is not throats_of(before)[end].points for end, throat in throats_of(place).items()):
        place = reduce(_with_layout, rows, _as_such_points_usually_are(place))  # what is stated holds
    stated = {(end, column) for each in rows for end in each.ends for column in each.throat}
    positions = ["points_m", "board_m", *["normal"] * (len(place.tracks) > 1)]
    for key, columns in (("points", ["points"]), ("normal", ["normal"]), ("throats", positions)):
        if stated.issuperset(product(Direction, columns)):
            place = with_source(place, Source.GIVEN, key)
    return place


def _with_layout(place: PlaceSpec, layout: Layout) -> PlaceSpec:
    names = [track.name for track in place.tracks]
    for name in (layout.track, layout.throat.get("normal")):
        if name is not None and name not in names:
            raise layout.row.error(str(NoSuchTrack(Track(place.name, str(name)))))
    if "points" in layout.throat and len(names) == 1:
        raise layout.row.error(tr("{name} has one track, and so no points.", name=place.name))
    if layout.platform is not None:
        tracks = (
            replace(track, platform=layout.platform) if track.name == layout.track else track
            for track in place.tracks
        )
        place = replace(place, tracks=tuple(tracks))
    if layout.simultaneous_entries is not None:
        place = replace(place, simultaneous_entries=layout.simultaneous_entries)
        place = with_source(place, Source.GIVEN, "simultaneous_entries")
    if layout.kmh is not None:
        place = with_source(replace(place, speed_kmh=layout.kmh), Source.GIVEN, "speed_kmh")
    return with_throats(place, dict.fromkeys(layout.ends, layout.throat))


def _as_such_points_usually_are(place: PlaceSpec) -> PlaceSpec:
    """Self-restoring points lead each direction into its own track, and let both trains enter together.

    That is only usual, so it is marked as assumed. Under hand points trains always enter one at a time.
    """
    down, up = throats_of(place).values()
    if Points.HAND in (down.points, up.points):
        return with_source(replace(place, simultaneous_entries=False), Source.GIVEN, "simultaneous_entries")
    if up.normal == down.normal and "throats" in place.assumed:
        other = next(track.name for track in place.tracks if track.name != down.normal)
        place = with_throats(place, {Direction.UP: {"normal": other}})
    return with_source(replace(place, simultaneous_entries=True), Source.ASSUMED, "simultaneous_entries")
