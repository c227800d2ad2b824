"""A permission laid out in metres. Distances are `ahead_m`: `x_m` times the direction of travel."""

import math
from collections.abc import Sequence, Set
from typing import Final

from radioblock.line.level_crossing import CAUTION_MPS, approach_limit_mps, caution, protected_along
from radioblock.line.model import Direction, Dopravna, Line, Section, Span
from radioblock.line.profile import Profile
from radioblock.movement.extent import extent_x
from radioblock.movement.permission import Permission, Resource, Restriction, Track, Work
from radioblock.movement.position import Position

RELEASE_MARGIN_M: Final = 10.0
"""Ours: how far the rear must be past a fouling point or board. A train may roll back before it is braked."""


class Way:
    def __init__(
        self,
        line: Line,
        permission: Permission,
        restrictions: Sequence[Restriction],
        unlocked: Work | None,
        cleared: Set[str] = frozenset(),
        cab_faces: Direction | None = None,
    ) -> None:
        """`cleared` names the level crossings that are known to work. A permission that has no direction is
        laid out the way that the `cab_faces`."""
        self.permission = permission
        self.direction = direction = permission.direction or cab_faces or Direction.UP
        self._line, self._runs_up = line, direction is Direction.UP
        self.heading = int(direction)
        self.is_at_rest, self.length_m = permission.at_rest, permission.length_m
        self.start_m = self.edge_m(permission.route[0], direction.opposite)
        self.end_m = self.edge_m(permission.end, direction)
        self.entries_m = {
            step: self.edge_m(resource, direction.opposite)
            for step, resource in enumerate(permission.route, permission.first_step)
            if isinstance(resource, Track | Section) and step > permission.first_step
        }
        """Where the rear leaves all before a step: the fouling point of a track, the board of a section."""
        self._last_entries_first = list(reversed(self.entries_m.items()))
        self.sections = [resource for resource in permission.route if isinstance(resource, Section)]
        self.places = {track.place for track in permission.tracks}
        self.places.update(name for section in self.sections for name in (section.down, section.up))
        self.expected = frozenset(
            section
            for place in self.places
            for section in line.sections_at[place]
            if not any(_diverge(section, own) for own in self.sections)
        )
        """Every section that a position on this way can be reported on."""
        self.level_crossings = protected_along(line, self.sections, self.places, direction)
        self.cautions, limits = [], [each.span for each in restrictions]
        for crossing in self.level_crossings:
            limit_mps = approach_limit_mps(line, crossing, direction)
            if crossing.name not in cleared or limit_mps <= CAUTION_MPS:
                self.cautions.append(crossing)
                limits.append(caution(crossing, direction))
            if CAUTION_MPS < limit_mps < math.inf:
                # It may begin before the crossing's own section, which the permission need not have yet.
                low_m, high_m = sorted((crossing.x_m - direction * crossing.reach_m, crossing.x_m))
                limits.append(Span(next(iter(self.sections), crossing.section), low_m, high_m, limit_mps))
        self.profile = Profile(line, self.sections, self.places, direction, limits)
        locked = [work for work in permission.to_work if permission.is_ahead(work) and work != unlocked]
        self.stop_m = self.points_m(locked[0]) if locked else self.end_m
        """Hand points lie for another track until their key is taken, so the way ends there for now."""
        self.facing = next((work for work in locked if work.throat.end is not direction), None)
        """The first of such points that would lead the train into another track."""
        self.facing_m = self.points_m(self.facing) if self.facing else math.inf
        rear = permission.route[0]
        overhangs = isinstance(rear, Track) and not line.dopravny[rear.place].fits(rear.name, self.length_m)
        self._has_known_ends = permission.length_known and not (
            overhangs or permission.shunting or permission.in_siding
        )

    def points_m(self, work: Work) -> float:
        place, end = self._line.dopravny[work.throat.place], work.throat.end
        return self.direction * (place.x_m + end * place.throats[end].points_m)

    def step_cleared(self, position: Position) -> int | None:
        """The last step that the rear is surely in. None for a train that is past where it had to stop."""
        least_m = self.ahead(position)[0]
        rear_m = least_m - self.length_m - RELEASE_MARGIN_M
        for step, entry_m in self._last_entries_first:
            if rear_m > entry_m:
                return step if least_m <= self.stop_m else None
        return None

    def is_overrun(self, position: Position) -> bool:
        held = self.permission
        if held.shunting:
            return not may_be_in(self._line.dopravny[held.end_place], position)
        if held.direction is None:
            return False  # it has no way ahead, and is at worst elsewhere
        return self.ahead(position)[0] > self.end_m and not held.taking_back

    def may_be_overrun(self, position: Position) -> bool:
        if self.permission.shunting:
            return self.is_overrun(position)
        return self.ahead(position)[1] > self.end_m

    def has_far_end_outside(self, position: Position, unsure_m: float) -> bool:
        """An end is surely outside, whichever leads. The position is wider by `unsure_m` for that doubt.

        A train that is too long for its track is known to overhang, and is left out.
        """
        if not self._has_known_ends:
            return False
        least_m, most_m = self.ahead(position)
        nearest_m = most_m - unsure_m
        return self._has_an_end_outside(least_m, nearest_m) and self._has_an_end_outside(
            least_m + unsure_m, nearest_m + unsure_m
        )

    def _has_an_end_outside(self, least_m: float, most_m: float) -> bool:
        is_past_the_end = least_m > self.end_m and self.is_at_rest and not self.permission.taking_back
        return most_m - self.length_m < self.start_m or is_past_the_end

    def contains(self, position: Position) -> bool:
        """The whole train is surely inside."""
        held, (least_m, most_m) = self.permission, self.ahead(position)
        if held.shunting:
            return not self.is_overrun(position)
        is_between = self.start_m <= least_m - held.length_m and most_m <= self.end_m
        return is_between and position.section in self.expected

    def is_elsewhere(self, position: Position) -> bool:
        held = self.permission
        if self.is_at_rest and not (held.taking_back and self.ahead(position)[1] > self.end_m):
            place = self._line.dopravny[held.end_place]
            if held.in_siding or held.shunting:
                return not may_be_in(place, position)
            return not may_be_on(place, held.tracks[0].name, position)
        if self.is_at_rest:
            return False  # it is past the part that it is asked to keep, and will say so
        return self.ahead(position)[1] < self.start_m or not (
            position.section in self.expected or self._may_be_at_a_place(position)
        )

    def _may_be_at_a_place(self, position: Position) -> bool:
        """Inside a junction, a position may name the section of either branch."""
        return any(may_be_in(self._line.dopravny[name], position) for name in self.places)

    def has(self, position: Position) -> bool:
        """The foremost end may be within the permission."""
        least_m, most_m = self.ahead(position)
        return position.section in self.expected and self.start_m <= most_m and least_m <= self.end_m

    def ahead(self, position: Position) -> tuple[float, float]:
        """The least and the most that the foremost end can have come."""
        if self._runs_up:
            return position.low_m, position.high_m
        return -position.high_m, -position.low_m

    def edge_m(self, resource: Resource, end: Direction) -> float:
        return self.direction * extent_x(self._line, resource)[end is Direction.UP]


def may_be_in(place: Dopravna, position: Position) -> bool:
    """The position may be between the dopravna's boards. GNSS cannot say on which track."""
    return (
        place.name in (position.section.down, position.section.up)
        and position.high_m >= place.board_x(Direction.DOWN)
        and position.low_m <= place.board_x(Direction.UP)
    )


def may_be_on(place: Dopravna, track: str, position: Position) -> bool:
    """The position may be between this track's fouling points."""
    return (
        may_be_in(place, position)
        and position.high_m >= place.fouling_x(track, Direction.DOWN)
        and position.low_m <= place.fouling_x(track, Direction.UP)
    )


def _diverge(one: Section, other: Section) -> bool:
    """The two sections leave a junction by the same throat."""
    return one != other and (one.down == other.down or one.up == other.up)
