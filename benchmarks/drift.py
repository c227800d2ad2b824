"""The slowest drift along the track that the locator catches, on a straight line and a winding one.

.venv/bin/python -m benchmarks.drift [SEEDS]
"""

import cmath
import math
import random
import sys
from collections.abc import Callable

from radioblock.line.course import Course, segments_of
from radioblock.line.model import Section
from radioblock.line.plane import Plane
from terminal.events import Fix, Odometry
from terminal.positioning.locator import Locator

_SECTION, _PLANE = Section("A", "B"), Plane([(14.0, 49.0)])
_STEP_M, _LENGTH_M = 20, 40_000
_STOPS_EVERY_S, _DWELL_S, _ACCELERATION_M_S2 = 300, 45, 0.5
_SIGMA_M, _MEMORY = 2.0, math.exp(-1 / 30)
_RATES_MPS = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 1, 2, 5)
Vertices = list[tuple[float, float]]


def _drawn(swing_degrees: float) -> Vertices:
    """Its bearing swings this far each way, every 2 km."""
    points = [0j]
    for at_m in range(0, _LENGTH_M, _STEP_M):
        bearing = math.radians(swing_degrees) * math.sin(math.tau * at_m / 2_000)
        points.append(points[-1] + cmath.rect(_STEP_M, bearing))
    return [(each.real, each.imag) for each in points]


STRAIGHT, WINDING = _drawn(0), _drawn(40)


class Journey:
    """A train that stops every five minutes, with a receiver that errs by 2 m and 0.04 m/s."""

    def __init__(
        self,
        line: Vertices,
        *,
        odometer: bool = False,
        seed: int = 0,
        top_mps: float = 15.0,
        speed_share: float = 1.0,
        posts: float = 1.0,
        to_scale: bool = True,
        heading: int = 1,
    ) -> None:
        """`speed_share` is the receiver's speed over the true one, and `posts` the same of distances."""
        self._course = Course(_PLANE, {_SECTION: list(segments_of(_SECTION, line, 0.0, posts))})
        self.locator, self._chance = Locator(self._course, to_scale=to_scale), random.Random(seed)
        self._odometer, self._top_mps, self._speed_share, self._posts = odometer, top_mps, speed_share, posts
        self._wheel, self._error_m = self._chance.uniform(0.98, 1.02), 0j
        self.locator.face(heading)
        self.x_m, self._speed_mps, self._now_s, self.age_s = 8_000.0, 0.0, 0, 0.0
        self.worst_m = self.widest_m = self.width_m = 0.0
        self.untrusted_s = 0

    def go(self, seconds: int, along_m: Callable[[int], float] = lambda _: 0.0) -> "Journey":
        for second in range(1, seconds + 1):
            self._run()
            self._fix(along_m(second))
            if position := self.locator.position:
                self.worst_m = max(self.worst_m, position.low_m - self.x_m, self.x_m - position.high_m)
                self.width_m = position.high_m - position.low_m
                self.widest_m = max(self.widest_m, self.width_m)
            else:
                self.untrusted_s += 1
        return self

    def _run(self) -> None:
        self._now_s += 1
        into_s, before_mps = self._now_s % _STOPS_EVERY_S, self._speed_mps
        rising_mps = _ACCELERATION_M_S2 * min(into_s, _STOPS_EVERY_S - _DWELL_S - into_s)
        self._speed_mps = max(min(rising_mps, self._top_mps), 0.0)
        moved_m = (before_mps + self._speed_mps) / 2
        self.x_m += moved_m * self._posts
        if self._odometer:
            self.locator.roll(Odometry(moved_m * self._wheel, self._speed_mps * self._wheel), self._now_s)

    def _fix(self, along_m: float) -> None:
        gauss, kick_m = self._chance.gauss, _SIGMA_M * math.sqrt(1 - _MEMORY**2)
        self._error_m = self._error_m * _MEMORY + complex(gauss(0, kick_m), gauss(0, kick_m))
        place = complex(*self._course.point(_SECTION, self.x_m + along_m)) + self._error_m
        lon, lat = _PLANE.degrees(place.real, place.imag)
        speed_mps = abs(self._speed_mps * self._speed_share + gauss(0, 0.04))
        self.locator.fix(Fix(lat, lon, 5.0, speed_mps, age_s=self.age_s), self._now_s)


def _worst_m(line: Vertices, rate_mps: float, seeds: int, level: str) -> float:
    return max(
        Journey(line, odometer=level == "RB2", heading=int(level != "log"), seed=seed)
        .go(200 + 37 * seed)
        .go(1_200, lambda second: (-1) ** seed * rate_mps * second)  # noqa: B023
        .worst_m
        for seed in range(seeds)
    )


if __name__ == "__main__":
    print("The furthest that a trusted interval missed the truth in 20 minutes, in metres")
    print(f"{'m/s':>14}", *(f"{each:5g}" for each in _RATES_MPS))
    for name, line in (("straight", STRAIGHT), ("winding", WINDING)):
        for level in ("RB1", "RB2", "log"):
            seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 10
            misses_m = (_worst_m(line, each, seeds, level) for each in _RATES_MPS)
            print(f"{name:>10} {level}", *(f"{each:5.0f}" for each in misses_m), flush=True)
