"""A crew at the points. It takes the rule book's times, in the steps of `d3_rules.crossing_procedure`."""

import itertools
import math
from collections.abc import Callable
from typing import Final

from d3_rules.crossing_procedure import KEY_OUT_KMH, SHORT_OF_THE_POINTS_M
from d3_rules.times import RULE_BOOK
from radioblock.line.model import Dopravna, Section
from radioblock.line.spec import Points
from radioblock.movement.permission import Permission, Throat, Work
from radioblock.units import KMH
from sim.people.cab import Cab
from sim.people.driving import STOPS_WITHIN_M
from sim.people.run_log import Log
from sim.people.signaller import track_beside
from sim.scenario.lapses import Fallibility, Lapse
from sim.world.body import Body
from sim.world.rails import points_x

Neighbour = Callable[[Dopravna, Body], float | None]
"""When another train's crew in this dopravna was free to walk, or will be. None without one."""

_KEY_WITHIN_M: Final = 300.0
_KEY_AT_THE_LATEST_M: Final = 40.0
_KEY_BELOW_MPS: Final = KEY_OUT_KMH * KMH
_LOOKS_FROM_M: Final = 800.0
_BACK_FROM_THE_POINTS_M: Final = 3.0


class Crew:
    def __init__(self, body: Body, neighbour: Neighbour, fallibility: Fallibility, log: Log) -> None:
        self._body, self._neighbour, self._fallibility, self.log = body, neighbour, fallibility, log
        self._line = body.rails.line
        self._login: int | None = None
        """Steps count from it, and so they name the same work only under one."""
        self._thrown: set[Work] = set()
        self._restored: set[Work] = set()
        self._out: set[Throat] = set()
        """The points that it has yet to put back."""
        self._tried: set[Work] = set()
        self._noticed: Work | None = None
        """The work that it has got wrong, and that the driver will see is wrong when his wheels take it."""
        self._busy_until_s: float | None = None
        self._read: Permission | None = None
        self._idle = True
        self.erred_at: str | None = None
        """The last dopravna where it let the train onto another track than that of its permission."""
        self.sets_back_to_m: float | None = None
        """The train is over points that lie wrongly, and must go back before they can be thrown."""

    def stop_m(self, cab: Cab, now_s: float) -> float:
        """Works the points as the train comes to them. The train must not pass the result meanwhile."""
        held = cab.permission
        if held is not None and held is not self._read:
            self._take_in(held)
        if held is None or self._idle:
            return math.inf
        self._put_back_what_is_not_wanted(held)
        stop_m = self._awaiting_the_signal(held, now_s) - cab.short_of_the_board_m
        if not held.to_work:
            return stop_m
        work = held.to_work[0]
        if work in self._restored or not (held.is_ahead(work) or work in self._thrown):
            self._put_back(work.throat)
            cab.confirm_normal(work, now_s)
            return stop_m
        if held.direction is not self._body.run.direction:
            return stop_m  # the driver has yet to change cabs
        return min(stop_m, self._work(work, held, cab, now_s))

    def try_again(self) -> None:
        """The train has set back."""
        self._thrown -= {self._noticed}
        self._noticed = self.sets_back_to_m = None

    def _take_in(self, held: Permission) -> None:
        self._read, rails = held, self._body.rails
        if held.login != self._login:
            self._login, self._busy_until_s = held.login, None
            self._thrown, self._restored, self._tried = set(), set(), set()
            self.try_again()
        # A line file gives no normal position for a junction's branch, so no permission has work for it.
        for one, other in itertools.pairwise(held.route):
            if isinstance(one, Throat) and isinstance(other, Section):
                rails.points[one.place, one.end].branch = other
            elif isinstance(one, Section) and isinstance(other, Throat) and not self._has_work(held, other):
                self._throw_unasked(held, other)
        throats = (each for each in held.route if isinstance(each, Throat))
        by_hand = any(rails.points[each.place, each.end].kind is Points.HAND for each in throats)
        self._idle = not (by_hand or held.to_work or self._out)

    def _throw_unasked(self, held: Permission, throat: Throat) -> None:
        """As scripted, it throws points that it should have left alone."""
        if self._is_scripted(throat.place):
            meant, tracks = track_beside(held, throat), self._line.dopravny[throat.place].tracks
            if wrong := next((name for name in tracks if name != meant), None):
                self._err(throat.place)
                self._body.rails.points[throat.place, throat.end].throw(wrong)
                self._out.add(throat)

    def _put_back_what_is_not_wanted(self, held: Permission) -> None:
        for throat in [each for each in self._out if not (each in held.route or self._has_work(held, each))]:
            if all(piece.part != (throat.place, throat.end) for piece in self._body.pieces):
                self._put_back(throat)

    def _put_back(self, throat: Throat) -> None:
        if throat in self._out:
            self._out.remove(throat)
            self._body.rails.points[throat.place, throat.end].restore()

    def _awaiting_the_signal(self, held: Permission, now_s: float) -> float:
        """Steps 7 to 9: where another train has come in first, its crew lets this one in."""
        body, direction = self._body, self._body.run.direction
        if held.route[0] in held.on_sight_in:
            return math.inf  # it is being drawn in, and all others are stopped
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
                throws = track.name != throat.normal
                if now_s < free_s + RULE_BOOK.signalling_in_s(throat.points_m, throws=throws):
                    return board_m
                for work in held.to_work:
                    if work.step == (held.step_at(place.name) or 0) - 1 and work not in self._thrown:
                        self._throw(work, track.name, errs=self._is_scripted(place.name))
        return math.inf

    def _work(self, work: Work, held: Permission, cab: Cab, now_s: float) -> float:
        body, place, end = self._body, self._line.dopravny[work.throat.place], work.throat.end
        points_m, leaves = body.run.direction * points_x(place, end), end is body.run.direction
        within_m = _KEY_WITHIN_M if body.speed_mps <= _KEY_BELOW_MPS else _KEY_AT_THE_LATEST_M
        if points_m - body.front_m < within_m:
            cab.take_key(now_s)
        if work not in self._thrown:
            stop_m = points_m - SHORT_OF_THE_POINTS_M
            if self._has_stood_at(stop_m, RULE_BOOK.throwing_s(SHORT_OF_THE_POINTS_M), now_s):
                track = body.track_at(place) if leaves else track_beside(held, work.throat)
                self._throw(work, track, errs=not leaves and self._errs(work))
            return stop_m
        if work == self._noticed and (self.sets_back_to_m or body.front_m > points_m):
            self.sets_back_to_m = points_m - _BACK_FROM_THE_POINTS_M
            return body.front_m
        if leaves:
            stop_m = points_m + body.length_m + SHORT_OF_THE_POINTS_M
            done = self._has_stood_at(stop_m, RULE_BOOK.throwing_s(body.length_m), now_s)
        else:
            # Whoever threw them stays behind and puts them back, while the train runs on to the platform.
            stop_m = body.stop_m(place)
            done = body.speed_mps == 0 and body.front_m - body.length_m > points_m
        if done:
            self._restored.add(work)
            self._put_back(work.throat)
            cab.confirm_normal(work, now_s)
        return stop_m

    def _throw(self, work: Work, track: str, *, errs: bool) -> None:
        self._thrown.add(work)
        self._tried.add(work)
        if errs:
            self._noticed = None if self._is_scripted(work.throat.place) else work
            self._err(work.throat.place)
        else:
            self._body.rails.points[work.throat.place, work.throat.end].throw(track)
            self._out.add(work.throat)

    def _errs(self, work: Work) -> bool:
        train, place = self.log.train.number, work.throat.place
        return work not in self._tried and self._fallibility.makes(Lapse.WRONG_TRACK, train, place)

    def _err(self, place: str) -> None:
        self.erred_at = place
        self.log.lapses.append(Lapse.WRONG_TRACK)

    def _is_scripted(self, place: str) -> bool:
        train = self.log.train.number
        return self.erred_at != place and self._fallibility.is_scripted(Lapse.WRONG_TRACK, train, place)

    @staticmethod
    def _has_work(held: Permission, throat: Throat) -> bool:
        return any(work.throat == throat for work in held.to_work)

    def _has_stood_at(self, stop_m: float, for_s: float, now_s: float) -> bool:
        if self._body.speed_mps or self._body.front_m < stop_m - STOPS_WITHIN_M:
            return False
        if self._busy_until_s is None:
            self._busy_until_s = now_s + for_s
        if done := now_s >= self._busy_until_s:
            self._busy_until_s = None
        return done
