"""Where track and positions lie: on the map, and on the axis of the train graph."""

from dispatching.axis import Axis
from radioblock.line.model import Direction, Line, Section
from radioblock.movement.extent import extent_x, sections_from
from radioblock.movement.permission import Resource
from radioblock.movement.position import Position
from radioblock.web.outline import LonLat, along, map_of

_PAST_THE_END_M = 1_000.0
"""An interval is drawn no further than this beyond the end of the line."""


class Ground:
    def __init__(self, line: Line) -> None:
        self.line, self.axis, self.outline = line, Axis(line), map_of(line)
        self._courses: dict[Resource, list[list[LonLat]]] = {}

    def courses(self, resource: Resource) -> list[list[LonLat]]:
        if resource not in self._courses:
            self._courses[resource] = self.under(self.extent(resource))
        return self._courses[resource]

    def extent(self, resource: Resource) -> Position:
        section = resource if isinstance(resource, Section) else self.line.sections_at[resource.place][0]
        return Position(section, *extent_x(self.line, resource))

    def under(self, position: Position) -> list[list[LonLat]]:
        """An interval that reaches past a junction is drawn on each branch."""
        return [along(self.line, each.section, each.low_m, each.high_m) for each in self._pieces(position)]

    def middle(self, position: Position) -> LonLat:
        middle_m = position.middle_m
        return self.under(Position(position.section, middle_m, middle_m))[0][0]

    def depth(self, section: Section, x_m: float) -> float:
        stretch = min(
            self.line.sections[section],
            key=lambda each: abs(x_m - (each.start.x_m + each.end.x_m) / 2) - each.length_m / 2,
        )
        (start, end), _ = self.axis.depths_between(stretch.start, stretch.end)
        share = (x_m - stretch.start.x_m) / (stretch.end.x_m - stretch.start.x_m)
        return start + (end - start) * min(max(share, 0), 1)

    def _pieces(self, position: Position) -> list[Position]:
        """The interval, cut at each dopravna."""
        line, pieces = self.line, []
        onward = [(position.section, tuple(Direction))]
        while onward:
            section, ways = onward.pop()
            ends_m = {}
            for way in Direction:
                place = line.places[section.end(way)]
                beyond = sections_from(line, place.name, way)
                ends_m[way] = place.x_m + way * _PAST_THE_END_M * (not beyond)
                if way in ways and max(way * position.low_m, way * position.high_m) > way * place.x_m:
                    onward += [(each, (way,)) for each in beyond]
            low_m, high_m = (
                max(position.low_m, ends_m[Direction.DOWN]),
                min(position.high_m, ends_m[Direction.UP]),
            )
            if low_m <= high_m:
                pieces.append(Position(section, low_m, high_m))
        nearest_m = min(
            (line.places[position.section.end(way)].x_m for way in Direction),
            key=lambda x_m: abs(x_m - position.middle_m),
        )
        return pieces or [Position(position.section, nearest_m, nearest_m)]
