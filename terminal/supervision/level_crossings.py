"""The terminal's side of level crossings: which ones call for caution, and the promises that defer warnings.

A promise says that the train will not reach a crossing before a certain time. The warning may then wait
until one approach time before that. A promise is never taken back, since the withdrawal might be lost:
the train is held to it until it has run out, and it reaches only a little further than the approach time.

Elsewhere a train may be far too fast for a few seconds. Near a crossing it is braked at once, so that the
strike-in points and the promises can count on a top speed.
"""

import math
from dataclasses import dataclass
from typing import Final

from radioblock.line.level_crossing import (
    CAUTION_FROM_M,
    CAUTION_MPS,
    OVER_THE_LIMIT_MPS,
    SLACK_M,
    least_time_s,
)
from radioblock.line.model import STOPPING_MARGIN_M, LevelCrossing, Line
from radioblock.movement import supervised
from radioblock.movement.braking import Brakes, Curve
from radioblock.movement.position import Position
from radioblock.radio.messages import MAX_PROMISES, Authority, CrossingState, PlannedStop, Promise
from radioblock.units import KMH
from terminal.supervision.speed import OVERSPEED_MPS, STANDSTILL_MPS
from terminal.supervision.way import Way

LEASE_S: Final = 20.0
"""Ours: how far ahead a warning can be deferred."""
LEAST_DWELL_S: Final = 15.0
"""Ours: the shortest that a planned stop is counted on to last."""
_LEAD_S: Final = 15.0
"""A deferral must be at the crossing before the train is at its strike-in point."""
_RENEWED_BY_S: Final = 5.0
_WORTH_S: Final = 2.0
_CAUTION_NOISE_MPS: Final = 1 * KMH
"""What one reading of the speed may be out by, at 10 km/h."""
_CAUTION_BIAS_MPS: Final = 0.5 * KMH
_NOISE_LASTS_S: Final = 2.0
"""What readings may be out by for longer: the 5 % of an odometer."""
_STOPS_WITHIN_M: Final = 100.0


@dataclass(slots=True)
class _Promise:
    not_before_s: float
    stands_until_s: float
    """From then on, a train that only keeps to its speed limits keeps the promise too."""


class LevelCrossings:
    def __init__(self, line: Line, top_mps: float, now_s: float, *, adaptive: bool) -> None:
        self._top_mps, self._adaptive = top_mps, adaptive
        self._states: dict[str, CrossingState] = {}
        self._stops: tuple[PlannedStop, ...] = ()
        self._stood_s: dict[PlannedStop, float] = {}
        self._promises_made: dict[str, _Promise] = {}
        self._curves: dict[str, Curve] = {}
        self._over_caution_s = math.inf
        """Since when the train has been too fast for a faulty or silent crossing."""
        longest_s = max((each.approach_s for each in line.protected.values()), default=-math.inf)
        self._inherited_until_s = now_s + longest_s + LEASE_S if adaptive else -math.inf
        """A terminal cannot know what it promised before it started."""
        self.centre_ahead_s: float | None = 0.0
        """The least that the centre's clock is ahead of ours. None without the link."""
        self.promised: tuple[tuple[str, float], ...] = ()
        """The promises that it can stand behind at present."""
        self.permitted_mps = math.inf

    def state(self, name: str) -> CrossingState:
        return self._states.get(name, CrossingState.SILENT)

    @property
    def cleared(self) -> frozenset[str]:
        """The crossings that are known to work."""
        return frozenset(name for name, state in self._states.items() if not state.calls_for_caution)

    @property
    def promises(self) -> tuple[Promise, ...]:
        if (ahead_s := self.centre_ahead_s) is None:
            return ()
        return tuple(Promise(name, time_s + ahead_s) for name, time_s in self.promised)

    def _binds(self, name: str, now_s: float) -> bool:
        return name in self._promises_made and now_s < self._promises_made[name].stands_until_s

    def update(self, authority: Authority) -> None:
        self._states, self._stops = authority.level_crossings, authority.stops
        self._stood_s = {stop: time_s for stop, time_s in self._stood_s.items() if stop in self._stops}

    def set_clock(self, centre_ahead_s: float) -> None:
        self.centre_ahead_s = centre_ahead_s

    def lose_link(self) -> None:
        """Nobody could say that a crossing has failed."""
        self._states, self.centre_ahead_s = {}, None

    def follow(self, way: Way, brakes: Brakes) -> None:
        self._curves = {
            each.name: supervised.curve_towards(way.direction * each.x_m, 0.0, way.profile, brakes)
            for each in way.level_crossings
        }

    def fall_back(self) -> None:
        """The train is not supervised, so the centre should go back to the fixed points."""
        self.promised = ()

    def must_stand(self, way: Way, now_s: float, *, supervises: bool) -> bool:
        """It has promised more than keeping to the speed limits gives, and cannot watch over that."""
        return any(
            now_s < self._inherited_until_s or (not supervises and self._binds(each.name, now_s))
            for each in way.level_crossings
            if way.direction * each.x_m < way.end_m
        )

    def check(
        self,
        way: Way,
        position: Position,
        speed_mps: float,
        now_s: float,
        *,
        is_sure: bool,
        gain_m_s2: float = 0.0,
    ) -> bool:
        """Makes and renews promises, if the position `is_sure`. True if the train must be braked."""
        least_m, most_m = way.ahead(position)
        promised, self.permitted_mps = [], math.inf
        brakes = self._breaks_caution(way, least_m, most_m, speed_mps, now_s)
        for crossing in way.level_crossings:
            at_m = way.direction * crossing.x_m
            if at_m < least_m:
                continue
            made = self._promises_made.get(crossing.name)
            if at_m - most_m < crossing.reach_m + speed_mps * _LEAD_S:
                limit_mps = min(way.profile.speeds.lowest(least_m, most_m), self._top_mps)
                brakes |= speed_mps > limit_mps + OVERSPEED_MPS
                if self._adaptive and is_sure:
                    made = self._renewed(crossing, way, most_m, speed_mps, now_s)
            if made and made.not_before_s > now_s:
                promised.append((crossing.name, made.not_before_s))
                brakes |= self._hold(
                    crossing.name, at_m - most_m, speed_mps, made.not_before_s - now_s, gain_m_s2
                )
        self.promised = tuple(promised[:MAX_PROMISES])
        return brakes

    def _breaks_caution(
        self, way: Way, least_m: float, most_m: float, speed_mps: float, now_s: float
    ) -> bool:
        """It is too fast, and may be within 60 m of such a crossing or soon unable to stop short of it."""
        is_over = speed_mps > CAUTION_MPS + _CAUTION_BIAS_MPS and any(
            at_m - most_m < CAUTION_FROM_M
            or supervised.must_brake(self._curves[each.name], speed_mps, at_m - most_m)
            for each in way.cautions
            if (at_m := way.direction * each.x_m) >= least_m
        )
        self._over_caution_s = min(self._over_caution_s, now_s) if is_over else math.inf
        lasts = now_s - self._over_caution_s >= _NOISE_LASTS_S
        return lasts or (is_over and speed_mps > CAUTION_MPS + _CAUTION_NOISE_MPS)

    def _hold(self, name: str, room_m: float, speed_mps: float, left_s: float, gain_m_s2: float) -> bool:
        """The train must be able to stop short, unless it is too slow to get there in time anyway."""
        curve, in_time_mps = self._curves[name], room_m / left_s
        permitted_mps = max(supervised.permitted_mps(curve, room_m, gain_m_s2), in_time_mps - OVERSPEED_MPS)
        self.permitted_mps = min(self.permitted_mps, permitted_mps)
        too_soon = supervised.at_worst_mps(speed_mps) + curve.gain_mps > in_time_mps
        return too_soon and supervised.must_brake(curve, speed_mps, room_m, gain_m_s2)

    def _renewed(
        self, crossing: LevelCrossing, way: Way, front_m: float, speed_mps: float, now_s: float
    ) -> _Promise | None:
        at_m, made = way.direction * crossing.x_m, self._promises_made.get(crossing.name)
        running_s = self._least_time_s(way, front_m, at_m, speed_mps)
        if made and made.stands_until_s > now_s:
            made.stands_until_s = made.not_before_s - running_s
        if way.permission.at_rest and speed_mps < STANDSTILL_MPS:
            return made
        arrives_s = max(now_s + running_s, self._after_stops_s(way, front_m, at_m, speed_mps, now_s))
        arrives_s = min(math.inf if way.stop_m < at_m else arrives_s, now_s + crossing.approach_s + LEASE_S)
        strikes_s = now_s + max(at_m - front_m - crossing.reach_m, 0) / max(speed_mps, 1.0)
        defers = arrives_s - crossing.approach_s > strikes_s + _WORTH_S
        if defers and (made is None or arrives_s >= made.not_before_s + _RENEWED_BY_S):
            made = self._promises_made[crossing.name] = _Promise(arrives_s, arrives_s - running_s)
        return made

    def _after_stops_s(self, way: Way, front_m: float, at_m: float, speed_mps: float, now_s: float) -> float:
        """The soonest that a train which makes its planned stops can be there."""
        soonest_s = -math.inf
        for stop in self._stops:
            stop_m = way.direction * stop.x_m + way.permission.length_m / 2
            if not front_m - _STOPS_WITHIN_M < stop_m <= at_m - STOPPING_MARGIN_M:
                continue
            if speed_mps < STANDSTILL_MPS and stop_m - front_m < _STOPS_WITHIN_M:
                self._stood_s.setdefault(stop, now_s)
            elif stop in self._stood_s or front_m > stop_m + _STOPS_WITHIN_M / 2:
                continue
            stood_s = self._stood_s.get(stop, now_s + self._least_time_s(way, front_m, stop_m, speed_mps))
            planned_s = -math.inf if self.centre_ahead_s is None else stop.leaves_s - self.centre_ahead_s
            leaves_s = max(stood_s + LEAST_DWELL_S, planned_s)
            soonest_s = max(soonest_s, leaves_s + self._least_time_s(way, max(stop_m, front_m), at_m, 0.0))
        return soonest_s

    def _least_time_s(self, way: Way, from_m: float, to_m: float, speed_mps: float) -> float:
        return least_time_s(
            from_m, to_m - SLACK_M, speed_mps, way.profile.speeds, self._top_mps, OVER_THE_LIMIT_MPS
        )
