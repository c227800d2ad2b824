"""A row of fixes that agree with each other and with the distance run.

A fix's place less the distance run is its *residue*. While the fixes are right that stays the same, so a
change in it is an error that has crept in. The interval is stretched by the change over the last two
minutes, which keeps the truth inside it until the change is large enough to refuse the fixes.
"""

from collections import deque
from typing import Final

from radioblock.line.course import Match
from radioblock.line.model import Section
from radioblock.movement.position import Position
from terminal.positioning.locator.doubts import Doubt
from terminal.positioning.locator.limits import ODOMETRY_M
from terminal.positioning.locator.long_run import NOISE_M
from terminal.positioning.locator.reckoning import Reckoning

_RESIDUE_EVERY_S: Final = 5.0
_RESIDUES: Final = 24
_DRIFT_M: Final = 40.0
_QUICK_DRIFT_M: Final = 28.0
"""Within the last 5 to 10 s."""
_YOUNG_DRIFT_M: Final = 12.0
_YOUNG_S: Final = 30.0
"""A new trail may have begun in the middle of a drift, so it is allowed less."""


class Trail:
    def __init__(self, reckoning: Reckoning, position: Position, x_m: float, now_s: float) -> None:
        self._reckoning = reckoning
        self.began_s, self.fixes = now_s, 0
        self._residues_m: deque[float] = deque(maxlen=_RESIDUES)
        self._least_m = self._most_m = 0.0
        """Of those residues."""
        self._sampled_s = now_s
        self._forgiven_m = 0.0
        self.stretched_m = (0.0, 0.0)
        """What its last interval allowed for a drift, down and up."""
        self._stopped_m = x_m - reckoning.run_m
        """Its residue when the way was last known."""
        self.extend(position, x_m, now_s)

    def extend(self, position: Position, x_m: float, now_s: float) -> None:
        reckoning = self._reckoning
        self.residue_m = self._residue(x_m)
        if not reckoning.unsettled_m:
            self._stopped_m = self.residue_m
        if not self._residues_m or now_s >= self._sampled_s + _RESIDUE_EVERY_S:
            self._residues_m.append(self.residue_m)
            self._least_m, self._most_m = min(self._residues_m), max(self._residues_m)
            self._sampled_s = now_s
        run_m = x_m - self.residue_m
        self._section, self._low_m, self._high_m = (
            position.section,
            position.low_m - run_m,
            position.high_m - run_m,
        )
        self._slack_m, self.last_s = reckoning.slack_m, now_s
        self.fixes += 1

    def way(self, x_m: float) -> int:
        """The one that the train seems to have gone since it stopped. Backwards, the fixes must fit well."""
        reckoning = self._reckoning
        moved_m, run_m = x_m - reckoning.run_m - self._stopped_m, reckoning.unsettled_m
        if heading := reckoning.heading:
            return -heading if abs(moved_m + heading * run_m) < min(run_m, NOISE_M) / 2 else heading
        return 1 if moved_m >= 0 else -1

    def move_to(self, section: Section) -> None:
        """Its last fix lies on this section too, which shares the track."""
        self._section = section

    def resume(self) -> None:
        """After a gap, in which the reckoning may have erred."""
        self._forgiven_m = self._reckoning.slack_m - self._slack_m

    @property
    def has_residues(self) -> bool:
        return bool(self._residues_m)

    def forget_residues(self) -> None:
        self._residues_m.clear()

    def widen(self, by_m: float) -> None:
        self._slack_m -= by_m
        self.forget_residues()

    def bounds(self, now_s: float) -> Position:
        """Where the train must be now, by the distance run since the last of these fixes."""
        reckoning = self._reckoning
        slack_m = reckoning.slack_m - self._slack_m + reckoning.reach_m(now_s) + reckoning.unsettled_m
        slack_m += ODOMETRY_M * reckoning.has_odometer(now_s)
        return Position(
            self._section, self._low_m + reckoning.run_m - slack_m, self._high_m + reckoning.run_m + slack_m
        )

    def miss_m(self, match: Match) -> float:
        return abs(self._residue(match.x_m) - self.residue_m)

    def doubt(self, match: Match, noise_m: float, now_s: float) -> Doubt | None:
        slack_m = self._reckoning.slack_m - self._slack_m
        if self.miss_m(match) > noise_m + slack_m + self._reckoning.unsettled_m / 2:
            return Doubt.JUMP
        if len(self._residues_m) > 1 and not self._reckoning.unsettled_m:
            lately_m = abs(self._residue(match.x_m) - self._residues_m[-2])
            if lately_m > max(_QUICK_DRIFT_M * max(match.scale, 1.0), noise_m) + max(
                slack_m, self._forgiven_m
            ):
                return Doubt.DRIFT
        allowed_m = (_YOUNG_DRIFT_M if now_s <= self.began_s + _YOUNG_S else _DRIFT_M) * max(match.scale, 1.0)
        down_m, up_m = self.stretch_m(match)
        return Doubt.DRIFT if max(down_m, up_m) > allowed_m + max(slack_m, self._forgiven_m) else None

    def stretch_m(self, match: Match) -> tuple[float, float]:
        """How much further down, and up, the train may be than the fix has it."""
        if not self._residues_m:
            return 0.0, 0.0
        residue_m, noise_m = self._residue(match.x_m), NOISE_M * max(match.scale, 1.0)
        down_m, up_m = residue_m - self._least_m - noise_m, self._most_m - residue_m - noise_m
        if down_m <= 0 and up_m <= 0:
            self._forgiven_m = 0.0
            return 0.0, 0.0
        # Fixes that stray cannot say which way it set off.
        either_way_m = min(2 * self._reckoning.unsettled_m, max(down_m, up_m))
        return max(down_m, 0.0) + either_way_m, max(up_m, 0.0) + either_way_m

    def _residue(self, x_m: float) -> float:
        reckoning = self._reckoning
        return x_m - reckoning.run_m - (reckoning.unsettled_m and self.way(x_m) * reckoning.unsettled_m)
