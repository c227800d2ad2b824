"""A crew at hand points. It takes the rule book's times, in the steps of `d3_rules.crossing_procedure`."""

import math
from collections.abc import Callable

from d3_rules.crossing_procedure import KEY_OUT_KMH, SHORT_OF_THE_POINTS_M
from d3_rules.times import RULE_BOOK
from radioblock.line.model import Dopravna, Line
from radioblock.line.spec import Points
from radioblock.permission import Permission, Throat, Work
from radioblock.units import KMH
from sim.body import Body
from sim.cab import Cab
from sim.driving import STOPS_WITHIN_M

Neighbour = Callable[[Dopravna, Body], float | None]
"""When another train's crew in this dopravna became free to walk: None without one, infinity if not yet."""

_KEY_WITHIN_M = 300.0
_KEY_BELOW_MPS = KEY_OUT_KMH * KMH
_LOOKS_FROM_M = 800.0


class Crew:
    """One for each train number, since steps count from it."""

    def __init__(self, line: Line, body: Body, neighbour: Neighbour) -> None:
        self._line, self._body, self._neighbour = line, body, neighbour
        self._thrown: set[Work] = set()
        self._restored: set[Work] = set()
        self._busy_until_s: float | None = None
        self._idle_under: Permission | None = None
        """A permission that leads through no hand points."""

    def stop_m(self, cab: Cab, now_s: float) -> float:
        """Works the points as the train comes to them. The train must not pass the result meanwhile."""
        held = cab.permission
        if held is None or held is self._idle_under:
            return math.inf
        throats = (each for each in (*held.route, *held.unsecured) if isinstance(each, Throat))
        if not held.to_work and all(
            self._line.dopravny[each.place].throats[each.end].points is not Points.HAND for each in throats
        ):
            self._idle_under = held
        stop_m = self._awaiting_the_signal(held, now_s) - cab.short_of_the_board_m
        if not held.to_work:
            return stop_m
        work = held.to_work[0]
        if work in self._restored or not (held.is_ahead(work) or work in self._thrown):
            cab.confirm_normal(work, now_s)
            return stop_m
        return min(stop_m, self._work(work, cab, now_s))

    def _awaiting_the_signal(self, held: Permission, now_s: float) -> float:
        """Steps 7 to 9: where another train has come in first, its crew lets this one in."""
        body, direction = self._body, self._body.run.direction
        for track in held.tracks:
            place = self._line.dopravny[track.place]
            throat, board_m = place.throats[direction.opposite], direction * place.board_x(direction.opposite)
            if (
                throat.points is not Points.HAND
                or place.simultaneous_entries
                or not 0 < board_m - body.front_m < _LOOKS_FROM_M
            ):
                continue
            if (free_s := self._neighbour(place, body)) is not None:
                if now_s < free_s + RULE_BOOK.signalling_in_s(
                    throat.points_m, throws=track.name != throat.normal
                ):
                    return board_m
                self._thrown.update(
                    work for work in held.to_work if work.step == (held.step_at(place.name) or 0) - 1
                )
        return math.inf

    def _work(self, work: Work, cab: Cab, now_s: float) -> float:
        body, place, end = self._body, self._line.dopravny[work.throat.place], work.throat.end
        points_m = body.run.direction * (place.x_m + end * place.throats[end].points_m)
        if points_m - body.front_m < _KEY_WITHIN_M and body.speed_mps <= _KEY_BELOW_MPS:
            cab.take_key(now_s)
        if work not in self._thrown:
            stop_m = points_m - SHORT_OF_THE_POINTS_M
            if self._has_stood_at(stop_m, RULE_BOOK.throwing_s(SHORT_OF_THE_POINTS_M), now_s):
                self._thrown.add(work)
            return stop_m
        if end is body.run.direction:
            stop_m = points_m + body.length_m + SHORT_OF_THE_POINTS_M
            done = self._has_stood_at(stop_m, RULE_BOOK.throwing_s(body.length_m), now_s)
        else:
            # Whoever threw them stays behind and puts them back, while the train runs on to the platform.
            stop_m = body.stop_m(place)
            done = body.speed_mps == 0 and body.front_m - body.length_m > points_m
        if done:
            self._restored.add(work)
            cab.confirm_normal(work, now_s)
        return stop_m

    def _has_stood_at(self, stop_m: float, for_s: float, now_s: float) -> bool:
        if self._body.speed_mps or self._body.front_m < stop_m - STOPS_WITHIN_M:
            return False
        if self._busy_until_s is None:
            self._busy_until_s = now_s + for_s
        if done := now_s >= self._busy_until_s:
            self._busy_until_s = None
        return done
