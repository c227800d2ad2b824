"""From fixes and the map to an interval along the track, or to the admission that there is none.

A fix counts if it lies near the track, at one place only, and where the train could have got to since
the last. Several in a row earn trust, and a few seconds without one lose it. An error along the track
that builds up slowly, with a small claimed error, is not detected.
"""

from collections.abc import Set

from radioblock.line.course import REACH_M, Match
from radioblock.line.model import Direction, Line, Section
from radioblock.messages import Position
from terminal.events import Fix, Odometry

FIXES_TO_TRUST = 3
COAST_S = 3.0
"""How long a position outlives its fix, growing wider."""
MAX_ERROR_M = 25.0
MAX_SPEED_MPS = 55.0
MAX_ACCELERATION_M_S2 = 1.5
_FIX_EVERY_S = 1.0
_ODOMETRY_M, _ODOMETRY_SHARE = 5.0, 0.05
_WIDEST_M = 100.0
"""A wider position would only keep a train from drawing into its track."""
_UNDERSTATEMENT = 1.5
"""Receivers claim too small an error."""
_MAP_ERROR_M = 5.0
_BESIDE_THE_COURSE_M = 15.0
"""The map draws one line, and station tracks lie beside it."""


class Locator:
    def __init__(self, line: Line) -> None:
        self._metres = line.course.plane.metres
        self._places = line.places
        self._near = line.course.near
        self.expected: Set[Section] = frozenset()
        """Where two sections run side by side, the train is taken to be on one of these."""
        self.position: Position | None = None
        self.speed_mps: float | None = None
        self._last: Position | None = None
        self._last_s = self._last_mps = self._fixed_s = 0.0
        self._agreeing = 0

    def fix(self, fix: Fix, now_s: float) -> None:
        found = self._place(fix, now_s)
        if found is None and self._last and self._agreeing < FIXES_TO_TRUST:
            self._forget()
        if found is None:
            self.coast(now_s)
            return
        self._last, self._last_s, self._last_mps = found, now_s, fix.speed_mps
        self._fixed_s = now_s
        self._agreeing += 1
        if self._agreeing >= FIXES_TO_TRUST:
            self.position, self.speed_mps = found, fix.speed_mps

    def coast(self, now_s: float) -> None:
        age_s = now_s - self._last_s
        if age_s > COAST_S:
            self._forget()
        elif self.position and self._last:
            self.position = _widened(self._last, _reach_m(self._last_mps, age_s))

    def roll(self, odometry: Odometry, direction: Direction | None, now_s: float) -> None:
        """Carries a position on while no fix comes, to ±(5 m + 5 %). Without a direction it spreads."""
        last = self._last
        if not (last and self.position) or now_s - self._fixed_s < _FIX_EVERY_S:
            return
        slip_m = _ODOMETRY_SHARE * odometry.moved_m + _ODOMETRY_M * (self._last_s == self._fixed_s)
        on_m = direction * odometry.moved_m if direction else 0.0
        rolled = _widened(last, slip_m + (0.0 if direction else odometry.moved_m))
        low_m, high_m = rolled.low_m + on_m, rolled.high_m + on_m
        if high_m - low_m > _WIDEST_M:
            self._forget()
            return
        self._last = self.position = Position(
            self._section_at(last.section, (low_m + high_m) / 2), low_m, high_m
        )
        self._last_s, self._last_mps, self.speed_mps = now_s, odometry.speed_mps, odometry.speed_mps

    def change_cab(self, length_m: float) -> None:
        """The leading cab may now be at the other end of the train."""
        self._last = self._last and _widened(self._last, length_m)
        self.position = self.position and _widened(self.position, length_m)

    def _section_at(self, last: Section, x_m: float) -> Section:
        spans = (
            (section, self._places[section.down].x_m, self._places[section.up].x_m)
            for section in self.expected
        )
        return next((section for section, low_m, high_m in spans if low_m <= x_m < high_m), last)

    def _forget(self) -> None:
        self.position = self.speed_mps = self._last = None
        self._agreeing = 0

    def _place(self, fix: Fix, now_s: float) -> Position | None:
        lat, lon, error_m, speed_mps = fix
        if not (0 < error_m <= MAX_ERROR_M and 0 <= speed_mps <= MAX_SPEED_MPS):
            return None
        east_m, north_m = self._metres(lon, lat)
        if not abs(east_m) + abs(north_m) < 1e8:
            return None
        within_m = min(2 * error_m + _BESIDE_THE_COURSE_M, REACH_M)
        matches = self._near(east_m, north_m, within_m)
        if last := self._last:
            reach_m = _reach_m(max(speed_mps, self._last_mps), now_s - self._last_s) + within_m
            matches = [
                match for match in matches if last.low_m - reach_m <= match.x_m <= last.high_m + reach_m
            ]
        matches = [match for match in matches if match.section in self.expected] or matches
        if not matches:
            return None
        offset_m, x_m, scale, section = min(matches, key=_offset)
        scale = max(scale, 1.0)
        if not last and any(abs(match.x_m - x_m) > 3 * within_m * scale for match in matches):
            return None  # a hairpin: the line passes here twice
        half_m = (_UNDERSTATEMENT * error_m + offset_m) * scale + _MAP_ERROR_M
        low_m, high_m = x_m - half_m, x_m + half_m
        for match in matches:  # inside a sharp bend, the train may be on either leg
            if (
                not low_m <= match.x_m <= high_m
                and match.offset_m <= _UNDERSTATEMENT * error_m + _MAP_ERROR_M
            ):
                low_m, high_m = min(low_m, match.x_m - half_m), max(high_m, match.x_m + half_m)
        return Position(section, low_m, high_m)


def _offset(match: Match) -> float:
    return match.offset_m


def _reach_m(speed_mps: float, time_s: float) -> float:
    return (speed_mps + MAX_ACCELERATION_M_S2 * time_s / 2) * time_s


def _widened(position: Position, by_m: float) -> Position:
    return Position(position.section, position.low_m - by_m, position.high_m + by_m)
