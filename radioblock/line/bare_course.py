"""A course with no places on it. Its kilometres count from its start."""

import shapely
from shapely.ops import linemerge

from radioblock.line.course import Course, Segment, segments_of
from radioblock.line.model import Section
from radioblock.line.plane import Plane
from radioblock.line.spec import Polyline

MAX_LENGTH_M = 3_000_000.0
_JOINS_WITHIN_M = 50.0


class TooLongError(Exception):
    pass


def bare_course(drawn: tuple[Polyline, ...]) -> Course:
    """Pieces may be repeated, reversed or out of order. Those that do not meet follow one another in km."""
    plane = Plane(point for polyline in drawn for point in polyline)
    pieces = [
        plane.flatten(polyline) for polyline in {min(each, each[::-1]): each for each in drawn}.values()
    ]
    pieces = [piece for piece in pieces if piece.length]
    if not 0 < sum(piece.length for piece in pieces) <= MAX_LENGTH_M:
        raise TooLongError
    first = pieces[0].interpolate(0.25, normalized=True)
    left = [shapely.LineString(each) for each in shapely.get_parts(linemerge(pieces))]
    chain = min(left, key=first.distance)
    left.remove(chain)
    chains = [chain if chain.project(first) <= chain.length / 2 else chain.reverse()]
    while left:
        end = shapely.Point(chains[-1].coords[-1])
        piece = min(
            left, key=lambda each: min(end.distance(shapely.Point(each.coords[at])) for at in (0, -1))
        )
        left.remove(piece)
        piece = min((piece, piece.reverse()), key=lambda each: end.distance(shapely.Point(each.coords[0])))
        if end.distance(shapely.Point(piece.coords[0])) <= _JOINS_WITHIN_M:
            piece = shapely.LineString([*chains.pop().coords, *piece.coords])
        chains.append(piece)
    segments: dict[Section, list[Segment]] = {}
    x_m = 0.0
    for number, piece in enumerate(chains):
        section = Section(str(number), str(number + 1))
        segments[section] = list(segments_of(section, list(piece.coords), x_m, 1.0))
        x_m += piece.length
    return Course(plane, segments)
