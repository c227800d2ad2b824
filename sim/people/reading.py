"""What a driver makes of the permission that his cab shows: where he must stop, and what to ask for next."""

import math
from collections.abc import Callable, Set

from d3_rules.asking import ASKS_BEFORE_S, ASKS_WITHIN_M
from radioblock.line.model import Dopravna, Place
from radioblock.movement.permission import Permission, Track
from radioblock.radio.messages import AskPermission
from radioblock.timetable.model import Call
from sim.people.cab import Cab
from sim.people.driving import STOPS_WITHIN_M
from sim.world.body import Body

Stay = tuple[str, str]
"""A train and a dopravna."""


class Reading:
    def __init__(
        self, body: Body, second_at: Set[Stay], has_work: Callable[[Stay], bool], now_s: float
    ) -> None:
        """The timetable has a train enter second at `second_at`. It asks for nothing where it `has_work`."""
        self._body, self._second_at, self._has_work = body, second_at, has_work
        self.known: Permission | None = None
        self.limit_m = -math.inf
        self.permitted_s = now_s
        """When the permission last grew."""
        self.ready_s = now_s
        """When the present run is to begin."""
        self.next_request: tuple[AskPermission, float] | None = None
        """What to ask for, and from when."""

    @property
    def may_move(self) -> bool:
        held = self.known
        return held is not None and not held.at_rest and self.limit_m > self._body.front_m + STOPS_WITHIN_M

    def can_wait_at(self, call: Call, cab: Cab) -> bool:
        """A train that is worked by voice can wait only where its driver has the duty to report."""
        excused = cab.by_voice and not call.reports and call is not self._body.run.calls[-1]
        return self.fits(call.place) and not excused

    def fits(self, place: Place) -> bool:
        return isinstance(place, Dopravna) and place.can_hold(self._body.length_m)

    def read(self, cab: Cab, train: str, now_s: float) -> None:
        body, run, held = self._body, self._body.run, cab.permission
        known, self.known, self.next_request, self.limit_m = self.known, held, None, -math.inf
        names = [place.name for place in run.dopravny]
        if held and held.end == run.sections[0] and held.direction is not run.direction:
            # It has come out onto the line, and now wants to go back.
            self.next_request = AskPermission(names[1]), self.ready_s - ASKS_BEFORE_S
            return
        leads_on = held and (held.at_rest or held.direction is run.direction)
        if not (held and leads_on and held.end_place in names):
            return
        if known is None or held.last_step > known.last_step:
            self.permitted_s = now_s
        place = run.dopravny[names.index(held.end_place)]
        call = next((call for call in run.calls if call.place is place), None)
        if isinstance(held.end, Track):
            self.limit_m = body.front_m if held.at_rest and not body.speed_mps else body.stop_m(place)
            self.next_request = self._onward_from(call, cab, train) if call and body.on_line else None
        else:
            self.limit_m = run.direction * place.board_x(run.direction.opposite) - cab.short_of_the_board_m
            self.next_request = (AskPermission(place.name), -math.inf) if call else None

    def ask_in_time(self, cab: Cab, now_s: float, *, forgets: bool) -> None:
        """One who `forgets` still asks at a board, which he could not leave otherwise."""
        assert self.next_request
        request, from_s = self.next_request
        is_too_early = now_s < from_s or self.limit_m - self._body.front_m > ASKS_WITHIN_M
        if is_too_early or (forgets and from_s > -math.inf):
            return
        held = cab.permission
        if not cab.by_voice or (held and (held.at_rest or not isinstance(held.end, Track))):
            cab.want(request, now_s)

    def is_drawn_in(self, call: Call) -> bool:
        """Stopped early, but wholly on the track where the permission ends, at or after `call`."""
        body, held = self._body, self.known
        if held is None or not isinstance(held.end, Track):
            return False
        place, direction = body.rails.line.dopravny[held.end.place], body.run.direction
        entry_m = direction * place.fouling_x(held.end.name, direction.opposite)
        return body.stop_m(call.place) <= body.stop_m(place) and body.front_m - body.length_m > entry_m

    def _onward_from(self, call: Call, cab: Cab, train: str) -> tuple[AskPermission, float] | None:
        """A train that is to enter second asks only as far as the board."""
        run = self._body.run
        if call is run.calls[-1] or (call is not run.calls[0] and self._has_work((train, call.place.name))):
            return None
        later = run.calls[run.calls.index(call) + 1 :]
        place = next((each.place for each in later if self.can_wait_at(each, cab)), run.dopravny[-1])
        assert isinstance(place, Dopravna)
        turns_short = all(each.place is not place for each in run.calls)
        board = turns_short or ((train, place.name) in self._second_at and not place.simultaneous_entries)
        leaves_s = self.ready_s if call is run.calls[0] else call.leaves_s
        return AskPermission(place.name, board), leaves_s - ASKS_BEFORE_S
