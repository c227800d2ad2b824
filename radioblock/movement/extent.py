"""From metres to resources: the track that lies under a position, or next to a route."""

from collections.abc import Iterator
from functools import lru_cache

from radioblock.line.model import Direction, Dopravna, Line, Section
from radioblock.movement.permission import Resource, Throat, Track
from radioblock.movement.position import Position


def under(line: Line, position: Position, down_m: float = 0.0, up_m: float = 0.0) -> list[Resource]:
    """All that lies under `position`, stretched so far each way. That is every track of a dopravna that it
    reaches into, since GNSS cannot tell them apart, and every branch beyond."""
    low_x, high_x = position.low_m - down_m, position.high_m + up_m
    found: list[Resource] = []
    onward = [(position.section, way) for way in Direction]
    while onward:
        section, way = onward.pop()
        place = line.dopravny[section.end(way)]
        for resource, from_x, to_x in _extents_up_to(line, section, place):
            if low_x <= to_x and from_x <= high_x and resource not in found:
                found.append(resource)
        if max(way * low_x, way * high_x) >= way * place.board_x(way):
            onward += [(each, way) for each in sections_from(line, place.name, way)]
    return found


@lru_cache(maxsize=8_192)
def _extents_up_to(line: Line, section: Section, place: Dopravna) -> list[tuple[Resource, float, float]]:
    parts: list[Resource] = [section, *parts_of(place)]
    return [(each, *extent_x(line, each)) for each in parts]


def beyond(line: Line, resource: Resource, way: Direction) -> list[Resource]:
    """What a vehicle comes to that leaves a track or a section by this end: a throat, and all behind it."""
    if isinstance(resource, Section):
        place = line.dopravny[resource.end(way)]
        return [Throat(place.name, way.opposite), *tracks_of(place)]
    return [Throat(resource.place, way), *sections_from(line, resource.place, way)]


def extent_x(line: Line, resource: Resource) -> tuple[float, float]:
    """Its lowest and highest `x_m`. A throat reaches from the board to the innermost fouling point."""
    if isinstance(resource, Section):
        down, up = line.dopravny[resource.down], line.dopravny[resource.up]
        return down.board_x(Direction.UP), up.board_x(Direction.DOWN)
    place = line.dopravny[resource.place]
    if isinstance(resource, Track):
        return place.fouling_x(resource.name, Direction.DOWN), place.fouling_x(resource.name, Direction.UP)
    ends_x = place.board_x(resource.end), place.x_m + resource.end * min(place.tracks.values()) / 2
    return min(ends_x), max(ends_x)


def parts_of(place: Dopravna) -> list[Resource]:
    return [Throat(place.name, Direction.DOWN), *tracks_of(place), Throat(place.name, Direction.UP)]


def tracks_of(place: Dopravna) -> Iterator[Track]:
    return (Track(place.name, name) for name in place.tracks)


def sections_from(line: Line, place: str, way: Direction) -> list[Section]:
    return [each for each in line.sections_at[place] if each.end(way.opposite) == place]
