"""From fixes, the map and what a train can do, to an interval along the track or the admission of none.

    fix ─▶ screening ─▶ on the track? ─▶ follows the trail that is held? ─▶ the long run ─▶ trusted
                                              └─▶ a rival trail, which must last before it is believed

Between fixes, and while they are refused, the held trail is carried on by the distance run. With an
odometer that is still trusted. Without one it is only `degraded`, and serves to judge the next fixes.
docs/positioning.md says what none of this can detect.
"""

import math
from collections.abc import Set
from enum import StrEnum
from typing import Final

from radioblock.line.course import Course, Match
from radioblock.line.model import Section
from radioblock.movement.position import Position
from terminal.events import Fix, Odometry
from terminal.positioning.locator import limits
from terminal.positioning.locator.doubts import Doubt
from terminal.positioning.locator.interval import about, across_a_bend_m, widened
from terminal.positioning.locator.long_run import MOST_STRETCH_M, LongRun
from terminal.positioning.locator.reckoning import Reckoning
from terminal.positioning.locator.screening import Screening
from terminal.positioning.locator.trail import Trail
from terminal.positioning.locator.wheel_watch import WheelWatch

COAST_S: Final = 3.0
"""How long a position outlives its fix without an odometer, growing wider."""
FIXES_TO_TRUST: Final = 3
_AT_THE_START_S: Final = 1.5
_AFTER_A_LOSS_S: Final = 6.0
_AFTER_A_LIE_S: Final = 20.0
_LIE_REMEMBERED_S: Final = 60.0
"""A wandering fix crosses the track now and then, so after one the fixes must agree for longer."""
PROVEN_AFTER_S: Final = 180.0
"""Ours: a false fix is taken not to keep to the track, and to the distance run, for so long."""
_LIES: Final = frozenset({Doubt.OFF_TRACK, Doubt.JUMP, Doubt.DRIFT})
WIDEST_TRUSTED_M: Final = 250.0
_WIDEST_KEPT_M: Final = 2_000.0
_IN_THE_WAY_M: Final = 100.0
_IN_THE_WAY_S: Final = 60.0
"""So wide a position keeps a train from drawing into its track. After standing so long it is given up."""


class Quality(StrEnum):
    TRUSTED = "trusted"
    DEGRADED = "degraded"
    LOST = "lost"


class Locator:
    def __init__(
        self,
        course: Course,
        *,
        measured_speeds: bool = True,
        to_scale: bool = False,
        dates_s: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        """Without `measured_speeds`, a fix's speed only bounds a jump, and cannot show a drift.

        If the map is `to_scale`, distances run are measured on it, and otherwise by the kilometre posts.
        """
        self._to_scale, self._long_run = to_scale, LongRun()
        self._match: Match | None = None
        self._nearby: list[Match] = []
        """All that the last fix matched, on any section."""
        self._age_s, self._wheel = 0.0, WheelWatch()
        self.bare: tuple[Position, float] | None = None
        """The last fix's own interval, with nothing allowed for a drift, and its speed. None if refused."""
        self._further_m = (0.0, 0.0)
        """What the long run and a late fix add to the held trail's interval, down and up."""
        self._course, self._measured_speeds = course, measured_speeds
        self._screening = Screening(dates_s, measured_speeds=measured_speeds)
        self._reckoning = Reckoning(measured_speeds=measured_speeds)
        self.expected: Set[Section] = frozenset()
        self.position: Position | None = None
        """What a terminal may act on."""
        self.speed_mps: float | None = None
        self.interval: Position | None = None
        """The same, or the wider one that is only `degraded`."""
        self.quality = Quality.LOST
        self.doubt: Doubt | None = Doubt.NO_FIX
        self._held: Trail | None = None
        self._rival: Trail | None = None
        self._vouched: Trail | None = None
        self._following = False
        self._lied_s = self._moved_s = self._screened_s = -math.inf
        self._guessing_m, self._probation_s = 0.0, _AT_THE_START_S
        self.trusts_in_s: float | None = None
        """How much longer the present fixes must agree."""

    @property
    def way(self) -> int:
        """1 if the train is known to be running up, -1 if down, or else 0."""
        return self._reckoning.way if self._following and not self._guessing_m else 0

    @property
    def is_sure(self) -> bool:
        """Any position is reason enough to brake. Only this kind may free track, or defer a warning.

        One that was found anew must last, unless it is vouched for. One that the receiver disputes may be
        the wrong one of the two.
        """
        held = self._held
        if not (self.position and held) or self.doubt in _LIES or self.doubt is Doubt.PROBATION:
            return False
        return held is self._vouched or held.last_s >= held.began_s + PROVEN_AFTER_S

    @property
    def odometer_fails(self) -> bool:
        return self._wheel.fails

    @property
    def candidate(self) -> Position | None:
        """Where fixes that are not believed yet have the train. It may only ever call for more caution."""
        return self._rival.bounds(self._rival.last_s) if self._rival else None

    @property
    def sure_in_s(self) -> float | None:
        """How much longer a position that was found anew must last."""
        held = self._held
        if not (self.position and held) or held is self._vouched:
            return None
        return max(held.began_s + PROVEN_AFTER_S - held.last_s, 0.0) or None

    def least_speed_mps(self, now_s: float) -> float:
        """The speed of a receiver that guesses can make a standing train seem to roll."""
        error_mps = 0.0 if self._reckoning.has_odometer(now_s) else self._screening.guessing_mps(now_s)
        return max((self.speed_mps or 0.0) - error_mps, 0.0)

    def expect(self, sections: Set[Section]) -> None:
        """Where two sections run side by side, the train is taken to be on one of these.

        That holds for the last fix as for the next, so a train may be sent on from a switchback between two.
        """
        self.expected, held, position = sections, self._held, self.position
        if self.doubt or not (held and position) or position.section in sections:
            return
        for match in self._nearby:
            if match.section in sections and position.low_m <= match.x_m <= position.high_m:
                held.move_to(match.section)
                self.position = self.interval = Position(match.section, position.low_m, position.high_m)
                return

    def vouch(self) -> None:
        """Something other than GNSS has the train at its present position."""
        self._vouched = self._held

    def confirm(self, low_m: float, high_m: float) -> None:
        """Something other than GNSS has the antenna between these values of `x_m`."""
        if self._following:
            self._long_run.confirm(low_m, high_m)

    def face(self, heading: int) -> None:
        """The way that the leading cab faces: 1 is up, and 0 not known."""
        self._reckoning.heading = heading

    def fix(self, fix: Fix, now_s: float) -> None:
        self.trusts_in_s, self.bare, self._age_s = None, None, fix.age_s
        self.doubt = self._screening.doubt(fix, now_s) or self._reckon(fix, now_s) or self._place(fix, now_s)
        self._screened_s = now_s
        if self.doubt is None:
            self._accept(fix, now_s)
            return
        if self.doubt is not Doubt.PROBATION:
            self._rival = None
        self._carry_on(now_s)
        if self.doubt in _LIES and not self._following:
            self._lied_s = now_s

    def roll(self, odometry: Odometry, now_s: float) -> None:
        if missed_m := self._wheel.by_itself(odometry, now_s):
            self._reckoning.lose_odometer(missed_m)
        if not self._wheel.fails:
            self._reckoning.by_odometer(odometry, now_s)
        if odometry.moved_m:
            self._moved_s = now_s
        self.coast(now_s, moved=bool(odometry.moved_m))

    def coast(self, now_s: float, *, moved: bool = False) -> None:
        """Time has passed without a fix."""
        if now_s > self._screened_s + COAST_S:
            self.doubt = Doubt.NO_FIX
            self._rival = self.trusts_in_s = self.bare = None
        if moved or now_s > self._screened_s:
            self._carry_on(now_s)

    def change_cab(self, length_m: float) -> None:
        """The antenna may now be this far from where it was."""
        self._long_run.antenna_moves()
        self.bare = None
        if self._held:
            self._held.widen(length_m)
        if self.position:
            self.position = self.interval = widened(self.position, length_m, length_m)

    @property
    def _is_adrift(self) -> bool:
        down_m, up_m = self._long_run.stretch_m
        return max(down_m, up_m) > MOST_STRETCH_M

    def _accept(self, fix: Fix, now_s: float) -> None:
        """A fix that follows the held trail."""
        reckoning, held, match = self._reckoning, self._held, self._match
        assert held and match and self.interval
        if reckoning.has_odometer(now_s):
            reckoning.learn_wheel(fix.speed_mps)
        if self._measured_speeds:
            self._long_run.take(
                match, held.residue_m + reckoning.wheel_error_m, reckoning.unmeasured_m, now_s
            )
        down_m, up_m = self._beyond(held.stretched_m)
        self.bare = widened(self.interval, -held.stretched_m[0], -held.stretched_m[1]), fix.speed_mps
        late_m, way = fix.speed_mps * max(fix.age_s, self._screening.behind_s), reckoning.way
        self._further_m = down_m + late_m * (way <= 0), up_m + late_m * (way >= 0)
        self.interval = widened(self.interval, *self._further_m)
        if self._is_adrift:
            self.quality, self.doubt, self.position, self.speed_mps = (
                Quality.DEGRADED,
                Doubt.DRIFT,
                None,
                None,
            )
        else:
            self.quality = Quality.TRUSTED
            self.position, self.speed_mps = self.interval, max(fix.speed_mps, self._odometer_mps(now_s))

    def _beyond(self, stretched_m: tuple[float, float]) -> tuple[float, float]:
        """The long run's stretch, less what a trail has allowed for itself."""
        down_m, up_m = self._long_run.stretch_m
        return max(down_m - stretched_m[0], 0.0), max(up_m - stretched_m[1], 0.0)

    def _odometer_mps(self, now_s: float) -> float:
        return self._reckoning.speed_mps if self._reckoning.has_odometer(now_s) else 0.0

    def _reckon(self, fix: Fix, now_s: float) -> Doubt | None:
        reckoning, guessing_m = self._reckoning, self._screening.guessing_m(now_s)
        if not guessing_m and (missed_m := self._wheel.by_receiver(fix.speed_mps, now_s)):
            reckoning.lose_odometer(missed_m)
        if reckoning.has_odometer(now_s):
            self._guessing_m = 0.0
            if not guessing_m:
                reckoning.check_wheel(fix.speed_mps, now_s)
            return Doubt.DEAD_RECKONING if fix.guessed else None
        if not reckoning.by_receiver(fix.speed_mps, self._screening.since_passed_s, now_s):
            self._following, self._rival = False, None
            if self._held:
                self._held.forget_residues()
        if not self._following:
            reckoning.settle(reckoning.heading)
        # A receiver that guesses its place guesses its speed too.
        reckoning.miss(max(guessing_m - self._guessing_m, 0.0))
        self._guessing_m = guessing_m
        return Doubt.DEAD_RECKONING if 2 * guessing_m > WIDEST_TRUSTED_M else None

    def _place(self, fix: Fix, now_s: float) -> Doubt | None:
        east_m, north_m = self._course.metres.at(fix.lon, fix.lat)
        within_m = min(2 * fix.error_m + limits.BESIDE_THE_COURSE_M, limits.FURTHEST_OFF_M)
        matches = self._course.near(east_m, north_m, within_m) if abs(east_m) + abs(north_m) < 1e8 else []
        self._nearby = matches
        matches = [match for match in matches if match.section in self.expected] or matches
        if not matches:
            return Doubt.OFF_TRACK
        noise_m = limits.UNDERSTATEMENT * fix.error_m + limits.MAP_ERROR_M
        if self._following and self._held:
            return self._follow(self._held, matches, noise_m, now_s)
        if (self._rival is None or self._follow(self._rival, matches, noise_m, now_s)) and (
            doubt := self._begin(matches, noise_m, within_m, now_s)
        ):
            return doubt
        return self._promote(matches, noise_m, now_s)

    def _follow(self, trail: Trail, matches: list[Match], noise_m: float, now_s: float) -> Doubt | None:
        match = matches[0]
        for other in matches[1:]:
            if other.offset_m + trail.miss_m(other) / 8 < match.offset_m + trail.miss_m(match) / 8:
                match = other
        if not self._measured_speeds:
            trail.forget_residues()
        tolerated_m = noise_m * max(match.scale, 1.0) + across_a_bend_m(match, matches, noise_m)
        if doubt := trail.doubt(match, tolerated_m, now_s):
            return doubt
        down_m, up_m = trail.stretch_m(match)
        found = widened(about(match, matches, noise_m), down_m + self._guessing_m, up_m + self._guessing_m)
        if found.width_m > WIDEST_TRUSTED_M:
            return Doubt.DEAD_RECKONING if self._guessing_m else Doubt.DRIFT
        if self._reckoning.unsettled_m:
            self._reckoning.settle(trail.way(match.x_m))
        trail.extend(found, match.x_m, now_s)
        self.interval, self._match, trail.stretched_m = found, match, (down_m, up_m)
        self._reckoning.scale = match.scale if self._to_scale else 1.0
        return None

    def _begin(self, matches: list[Match], noise_m: float, within_m: float, now_s: float) -> Doubt | None:
        if bounds := self._held and self._held.bounds(now_s):
            matches = [each for each in matches if bounds.low_m <= each.x_m <= bounds.high_m] or matches
        match = min(matches, key=lambda each: each.offset_m)
        if any(abs(each.x_m - match.x_m) > 3 * within_m * max(match.scale, 1.0) for each in matches):
            return Doubt.AMBIGUOUS
        if self._reckoning.start_afresh() and self._held:
            self._held.forget_residues()
        self._rival = Trail(self._reckoning, about(match, matches, noise_m), match.x_m, now_s)
        self._rival.began_s -= self._age_s
        return None

    def _promote(self, matches: list[Match], noise_m: float, now_s: float) -> Doubt | None:
        rival, held = self._rival, self._held
        assert rival
        lasted_s = now_s - rival.began_s
        needed_s = _AFTER_A_LIE_S if rival.began_s < self._lied_s + _LIE_REMEMBERED_S else self._probation_s
        if rival.fixes < FIXES_TO_TRUST or lasted_s < needed_s:
            self.trusts_in_s = max(needed_s - lasted_s, FIXES_TO_TRUST - rival.fixes)
            return Doubt.PROBATION
        if held and held.has_residues and self._measured_speeds:
            held.resume()
            agrees = self._follow(held, matches, noise_m, now_s) is None
        else:
            agrees = held is None or held.bounds(now_s).overlaps(rival.bounds(now_s))
            held = rival
        if not agrees and lasted_s < PROVEN_AFTER_S:
            self.trusts_in_s = PROVEN_AFTER_S - lasted_s
            return Doubt.PROBATION
        self._held, self._rival, self._following = held if agrees else rival, None, True
        self._probation_s = _AFTER_A_LOSS_S
        return None

    def _carry_on(self, now_s: float) -> None:
        held, reckoning = self._held, self._reckoning
        bounds = held and held.bounds(now_s)
        width_m = bounds.width_m if bounds else math.inf
        if not (held and bounds) or width_m > _WIDEST_KEPT_M:
            self._held = self.interval = self.position = self.speed_mps = None
            self.quality, self._following = Quality.LOST, False
            return
        self._following &= now_s <= held.last_s + COAST_S
        found = Position(self._section_at(bounds), bounds.low_m, bounds.high_m)
        self.interval = widened(found, *self._further_m)
        in_the_way = width_m > _IN_THE_WAY_M and now_s > self._moved_s + _IN_THE_WAY_S
        rolls = reckoning.has_odometer(now_s) and width_m <= WIDEST_TRUSTED_M and not in_the_way
        self.quality = Quality.TRUSTED if rolls else Quality.DEGRADED
        if self.position and (rolls or self._following):
            if not reckoning.has_odometer(now_s):
                # The speed of a refused fix may be as false as its place.
                doubted_m = abs(reckoning.speed_mps - (self.speed_mps or 0.0)) * (now_s - held.last_s)
                self.interval = widened(self.interval, doubted_m, doubted_m)
            self.position = self.interval
            self.speed_mps = reckoning.speed_mps if rolls else self.speed_mps
        else:
            self.position = self.speed_mps = None
            self.quality = Quality.DEGRADED

    def _section_at(self, bounds: Position) -> Section:
        x_m, covers = bounds.middle_m, self._course.covers
        if covers(bounds.section, x_m):
            return bounds.section
        onward = (each for each in self.expected or self._course.sections if covers(each, x_m))
        return min(onward, key=str, default=bounds.section)
