"""A GNSS receiver: it turns a true position into a noisy latitude and longitude.

Its faults are those of the logs from Infrabel's trains, with a small claimed error throughout:

    guessing    dead reckoning, mostly flagged, whose place and speed stray together for minutes
    wandering   the place alone strays, up to hundreds of metres and back, and nothing is flagged
    false fix   the place leaps by 80 to 200 m, and stays there for up to 70 s
    multipath   it leaps by 10 to 25 m for a few seconds
    freezing    the last fix is repeated while the train moves
    outage      no fix at all, which may come in the middle of any of the others

Past the edge of what a locator may assume, it also has these:

    sliding     the place runs away along the track at 0.02 to 2 m/s, for up to 20 minutes
    displaced   a false fix that lasts for up to 20 minutes, along the track or any way
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

from radioblock.line.fitting import course_of
from radioblock.line.model import Direction, Line, Section
from sim.world.body import Body

_SIGMA_M: Final = 2.0
_MEMORY: Final = math.exp(-1 / 30)
"""The error drifts, with a time constant of 30 fixes."""
_KICK_M: Final = _SIGMA_M * math.sqrt(1 - _MEMORY**2)
_CLAIMED_M: Final = 5.0
_SPEED_SIGMA_MPS: Final = 0.04
_OUTAGE_EVERY_S: Final = 1_800.0
_OUTAGE_S = (10.0, 240.0)
_FAULT_EVERY_S: Final = 900.0
_SLOWEST_CLAIMED_MPS: Final = 0.15
"""The slowest drift that docs/positioning.md says is caught."""


@dataclass
class Reading:
    lat: float
    lon: float
    error_m: float
    """The error that the receiver claims."""
    speed_mps: float
    guessed: bool


class Drift(NamedTuple):
    """The place runs away along the track, while the speed stays true."""

    start_s: float
    up_mps: float


class Stray(NamedTuple):
    """One second of a fault."""

    off_m: complex = 0j
    rate_mps: complex = 0j
    """What of its change shows in the speed."""
    guessed: bool = False
    frozen: bool = False
    along_m: float = 0.0
    """How far the place strays up the track, round its bends."""
    is_silent: bool = False
    is_undetectable: bool = False


Fault = Callable[[random.Random], Iterator[Stray]]


def _any_way(chance: random.Random, size: float) -> complex:
    turn = chance.uniform(0, math.tau)
    return complex(size * math.cos(turn), size * math.sin(turn))


def guessing(chance: random.Random) -> Iterator[Stray]:
    bias, off_m, rate_mps, guessed = _any_way(chance, chance.uniform(0.002, 0.012)), 0j, 0j, True
    for _ in range(chance.randrange(60, 400)):
        rate_mps += bias * (abs(rate_mps) < 2)
        off_m += rate_mps
        yield Stray(off_m, rate_mps, guessed)
        guessed ^= chance.random() < (1 / 15 if guessed else 1 / 4)


def wandering(chance: random.Random) -> Iterator[Stray]:
    seconds, furthest_m = chance.randrange(30, 400), _any_way(chance, chance.uniform(100, 400))
    bend = chance.uniform(-1, 1)
    for second in range(seconds):
        share = second / seconds
        turned = complex(math.cos(bend * share), math.sin(bend * share))
        yield Stray(furthest_m * math.sin(math.pi * share) ** 2 * turned)


def false_fix(chance: random.Random) -> Iterator[Stray]:
    yield from [Stray(_any_way(chance, chance.uniform(80, 200)))] * chance.randrange(5, 70)


def multipath(chance: random.Random) -> Iterator[Stray]:
    yield from [Stray(_any_way(chance, chance.uniform(10, 25)))] * chance.randrange(1, 6)


def freezing(chance: random.Random) -> Iterator[Stray]:
    yield from [Stray(frozen=True)] * chance.randrange(3, 60)


def sliding(chance: random.Random) -> Iterator[Stray]:
    up_mps = chance.choice((-1, 1)) * 0.02 * 100 ** chance.random()
    for second in range(chance.randrange(300, 1_200)):
        yield Stray(along_m=up_mps * second, is_undetectable=abs(up_mps) < _SLOWEST_CLAIMED_MPS)


def displaced(chance: random.Random) -> Iterator[Stray]:
    by_m = chance.choice((-1, 1)) * chance.uniform(30, 200)
    # One that keeps to the track through its bends cannot be told from the truth, once it has lasted.
    ways = (Stray(_any_way(chance, by_m)), Stray(along_m=by_m, is_undetectable=True))
    yield from [chance.choice(ways)] * chance.randrange(200, 1_200)


FAULTS: tuple[Fault, ...] = (guessing, wandering, false_fix, multipath, freezing)
PAST_THE_EDGE: tuple[Fault, ...] = (sliding, displaced)


class _Noise:
    """Draws what `random.gauss` would, but can be compiled. A fix needs three draws."""

    def __init__(self, chance: random.Random) -> None:
        self._uniform, self._spare, self._has_a_spare = chance.random, 0.0, False

    def draw(self, sigma: float) -> float:
        self._has_a_spare = not self._has_a_spare
        if not self._has_a_spare:
            return self._spare * sigma
        turn, radius = self._uniform() * math.tau, math.sqrt(-2.0 * math.log(1.0 - self._uniform()))
        self._spare = math.sin(turn) * radius
        return math.cos(turn) * radius * sigma


class Receiver:
    def __init__(
        self, line: Line, chance: random.Random, now_s: float, *, faulty: bool, past_the_edge: bool = False
    ) -> None:
        self._course = course_of(line)
        self._chance, self.faulty = chance, faulty or past_the_edge
        self._noise = _Noise(chance)
        self._kinds = FAULTS * faulty + PAST_THE_EDGE * past_the_edge
        self._east_m, self._north_m = self._noise.draw(_SIGMA_M), self._noise.draw(_SIGMA_M)
        self._next_outage_s = now_s + chance.expovariate(1 / _OUTAGE_EVERY_S) if faulty else math.inf
        self._next_fault_s = now_s + chance.expovariate(1 / _FAULT_EVERY_S) if self._kinds else math.inf
        self._fault: Iterator[Stray] | None = None
        self._last: Reading | None = None
        self.blind_until_s = -math.inf
        self.drift: Drift | None = None
        self.troubled_s = -math.inf
        """When it last gave no fix, or a false one."""
        self.beyond_limits_s = -math.inf
        """When it last lied in a way that docs/positioning.md says cannot be detected."""
        self._unwatched = True
        """No true fix has come since the start or the last outage, so nothing shows a false one up."""
        self.faults = 0
        self.fixed_to: Direction | None = None
        """The end of the train that its one antenna is at. Otherwise each cab has its own."""

    def replay(self, strays: Iterable[Stray]) -> None:
        """Plays these errors from now on, one each second."""
        self._fault, self.faulty = iter(strays), True

    def antenna_x(self, body: Body) -> float:
        low_x, high_x = body.extent_x
        return high_x if (self.fixed_to or body.run.direction) is Direction.UP else low_x

    def fix(self, body: Body, now_s: float) -> Reading | None:
        """A faulty one is to be asked every second."""
        stray = self._stray(now_s)
        if now_s >= self._next_outage_s:
            self.faults += 1
            self.blind_until_s = now_s + self._chance.uniform(*_OUTAGE_S)
            self._next_outage_s = self.blind_until_s + self._chance.expovariate(1 / _OUTAGE_EVERY_S)
        blind = now_s < self.blind_until_s or bool(stray and stray.is_silent)
        if stray or blind or self.drift:
            self.troubled_s = now_s
        self._unwatched = blind or (self._unwatched and stray is not None)
        if blind:
            return None
        if stray and (self._unwatched or stray.is_undetectable or (stray.rate_mps and not stray.guessed)):
            self.beyond_limits_s = now_s
        if stray and stray.frozen and self._last and self._last.speed_mps > 1:
            return self._last
        noise, run = self._noise, body.run
        self._east_m = self._east_m * _MEMORY + noise.draw(_KICK_M)
        self._north_m = self._north_m * _MEMORY + noise.draw(_KICK_M)
        x_m, along_m = self.antenna_x(body), stray.along_m if stray else 0.0
        section = _drawn_as(body, x_m)
        if self.drift:
            along_m += self.drift.up_mps * (now_s - self.drift.start_s)
        if along_m or self.fixed_to:
            x_m += along_m
            section = run.section_at(run.direction * x_m)
        east_m, north_m = self._course.point(section, x_m)
        speed_mps = body.speed_mps + noise.draw(_SPEED_SIGMA_MPS)
        if stray:
            ahead = complex(*self._course.point(section, x_m + run.direction)) - complex(east_m, north_m)
            speed_mps = abs(speed_mps * ahead / abs(ahead) + stray.rate_mps)
            east_m, north_m = east_m + stray.off_m.real, north_m + stray.off_m.imag
        lon, lat = self._course.degrees.at(east_m + self._east_m, north_m + self._north_m)
        self._last = Reading(lat, lon, _CLAIMED_M, abs(speed_mps), bool(stray and stray.guessed))
        return self._last

    def _stray(self, now_s: float) -> Stray | None:
        if self._fault is None and now_s >= self._next_fault_s:
            self.faults += 1
            self._fault = self._chance.choice(self._kinds)(self._chance)
        stray = next(self._fault, None) if self._fault else None
        if self._fault and stray is None:
            self._fault = None
            if self._kinds:
                self._next_fault_s = now_s + self._chance.expovariate(1 / _FAULT_EVERY_S)
        return stray


def _drawn_as(body: Body, x_m: float) -> Section:
    """The section whose course on the map is under its front. A dopravna is drawn as those that meet it."""
    piece = body.front_piece
    if piece.section:
        return piece.section
    assert piece.place
    if piece.place in body.run.dopravny:
        return body.run.section_at(body.front_m)
    line = body.rails.line
    meeting = line.sections_at[piece.place.name]
    return next((each for each in meeting if course_of(line).covers(each, x_m)), meeting[0])
