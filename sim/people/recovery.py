"""A driver's part in getting the line going again. It interrupts his duty, which goes on afterwards.

he stands ─▶ gives his account ─▶ is placed, and the STOP is lifted ─▶ goes on
                    ▲                           │ if he is placed facing back
                    └── couples, or stops ◀── changes cab and draws back ─▶ keys his arrival
"""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Final

from centre.orders import Cause
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Permission, Track
from radioblock.timetable.model import CHANGE_CAB_S, Call
from radioblock.timetable.runs import Run
from sim.people.driving import STOPS_WITHIN_M
from sim.people.hands import Duty
from sim.people.lookout import COUPLES_WITHIN_M, GAP_M
from sim.people.shunting import ShuntingMove
from sim.people.telephone import Account, Placing
from sim.people.turn_of_duty import Surroundings, TurnOfDuty
from sim.people.whereabouts import placing, trouble_of

_COLLECTS_HIMSELF_S: Final = 10.0
_COUPLING_S: Final = 60.0
"""The time to couple, and also to close the integrity loop on the front part."""
_LOGGED_OUT_FOR_S: Final = 30.0
_LOOKS_ALONG_M: Final = 1_000.0


class Recovery:
    def __init__(self, turn: TurnOfDuty, around: Surroundings, *, owns_up: bool) -> None:
        """One who `owns_up` calls when he sees what is wrong. Any other waits until he is made to."""
        self._turn, self._hands, self._body = turn, turn.hands, turn.body
        self._reading, self._running = turn.reading, turn.running
        self._railway, self._telephone, self._owns_up = around.railway, around.telephone, owns_up
        self._rung = self._forgotten = False
        self._looked: tuple[float, Permission | None] | None = None
        self._logged_in_s: float | None = None
        around.telephone.parties.append(self)

    @property
    def train(self) -> str | None:
        return self._turn.log.train.number if self._body.on_line else None

    @property
    def vehicle(self) -> str | None:
        return self._hands.cab.vehicle

    def ring(self, *, forgotten: bool) -> None:
        self._rung, self._forgotten = True, forgotten

    def free_end(self) -> Direction | None:
        place, room_m = self._body.pieces[0].place, self._hands.lookout.room_m
        within_m = max(place.tracks.values()) if place else _LOOKS_ALONG_M
        return next((end for end in Direction if room_m(end, within_m) == within_m), None)

    def give_up_terminal(self) -> None:
        self._hands.cab.give_up()

    def is_needed(self) -> bool:
        """Call it whenever the train stands."""
        body, cab, running, now_s = self._body, self._hands.cab, self._running, self._hands.now_s
        if not body.on_line or body.unbraked:
            return False
        if self._rung or (cab.in_trouble and not running.stranded):
            return True
        if not self._owns_up or running.stranded or running.imagined_m > body.front_m + 2 * STOPS_WITHIN_M:
            return False
        if cab.permission is None:
            self._logged_in_s = self._logged_in_s or now_s
            return cab.is_logged_out and now_s > self._logged_in_s + _LOGGED_OUT_FOR_S
        self._logged_in_s, looked, self._looked = now_s, self._looked, (body.front_m, cab.permission)
        return looked != self._looked and self._trouble() is not None

    def work(self) -> Duty:
        hands, body, home = self._hands, self._body, self._body.run
        self._running.end_lapse()
        hands.known_grip_m_s2, held = body.grip_m_s2, hands.cab.permission
        way, draws_in, was_shunting = home.direction, False, bool(held and held.shunting)
        yield from hands.pause(_COLLECTS_HIMSELF_S)
        yield from self._couples_the_rear(home.direction.opposite)
        while True:
            trouble, held = None if self._forgotten else self._trouble(), hands.cab.permission
            if trouble is Cause.OVERRUN and held:
                # Past a track's end he draws back. Past a board he draws on.
                facing = body.run.direction
                way, draws_in = facing.opposite if isinstance(held.end, Track) else facing, True
            where = self._placing(home.direction, way, draws_in or trouble is Cause.ROLLED, was_shunting)
            if not (yield from self._is_placed(where, trouble)):
                continue
            held, self._running.has_rolled = hands.cab.permission, False
            assert held
            if where.shunts and not was_shunting:
                place = body.rails.line.dopravny[held.end_place]
                yield from ShuntingMove(hands, place).draw_in()
            if held.at_rest or held.direction is home.direction or (yield from self._draw_back(held)):
                break
        yield from self._face(home)

    def _trouble(self) -> Cause | None:
        held = self._hands.cab.permission
        if self._railway.rear_of(self._body):
            return Cause.PARTED
        return trouble_of(self._body, held, has_rolled=self._running.has_rolled) if held else None

    def _placing(self, onward: Direction, way: Direction, draws_in: bool, was_shunting: bool) -> Placing:
        """`onward` is the way of his train, and `way` the one that he would take now."""
        body = self._body
        if rear := self._railway.rear_of(body):
            is_further = any(each.part != body.pieces[0].part for each in rear.body.pieces)
            return replace(placing(body, onward.opposite, draws_in=is_further), any_track=False)
        if (place := body.front_piece.place) and (was_shunting or body.track):
            return Placing(Track(place.name, body.track_at(place)), shunts=was_shunting)
        return placing(body, way, draws_in=draws_in)

    def _is_placed(self, where: Placing, trouble: Cause | None) -> Generator[float, None, bool]:
        """Gives his account, and waits until he may move. False if he is asked again meanwhile."""
        hands, body = self._hands, self._body
        calls, train = self._telephone.calls, self._turn.log.train.number
        if not body.loop_closed:
            yield from hands.pause(_COUPLING_S)
            body.loop_closed = True
        consist, before = self._turn.consist_to_enter(), hands.cab.permission
        must_be_placed = self._rung or trouble is not None
        is_whole = self._railway.rear_of(body) is None
        self._rung = self._forgotten = False
        calls[train] = Account(
            where, trouble, consist.length_m, consist.brake_percent, hands.cab.vehicle, is_whole
        )

        def may_go() -> bool:
            held = hands.cab.permission
            if held is None or held.stop or hands.cab.in_trouble:
                return False
            return not must_be_placed or before is None or held.login != before.login

        yield from hands.until(lambda: self._rung or may_go())
        calls.pop(train, None)
        return not self._rung

    def _draw_back(self, held: Permission) -> Generator[float, None, bool]:
        """Draws back as far as he may. True if the train is then whole, on a track, and has released."""
        hands, body, line, reading = self._hands, self._body, self._body.rails.line, self._reading
        section, way = next(each for each in held.route if isinstance(each, Section)), held.direction
        assert way
        start, end = line.dopravny[section.end(way.opposite)], line.dopravny[section.end(way)]
        yield from self._face(Run(line, [Call(start, 0, 0), Call(end, 0, 0)]))
        while True:
            rear, stands = self._railway.rear_of(body), body.speed_mps == 0
            if stands and (self._rung or hands.cab.in_trouble):
                return False
            if stands and (yield from self._couples_the_rear(way)):
                return False
            is_at_the_limit = body.front_m > reading.limit_m - STOPS_WITHIN_M - GAP_M
            is_in = reading.is_drawn_in(body.run.calls[-1]) or is_at_the_limit
            if stands and is_in and hands.cab.permission:
                break
            yield from self._running.go_on(body.stop_m(end), self._turn.log)
        hands.wanted_mps = 0.0
        if rear or not isinstance(held.end, Track):
            self._rung = True
            return False
        while not (self._rung or hands.cab.in_trouble):
            if hands.cab.report_arrival(end, hands.now_s):
                return True
            yield hands.now_s
        return False

    def _couples_the_rear(self, way: Direction) -> Generator[float, None, bool]:
        """Couples the rear if it stands next to the train on this side. He must then tell the dispatcher."""
        body, rear = self._body, self._railway.rear_of(self._body)
        if not rear or rear.body.speed_mps or self._railway.gap_m(body, way, COUPLES_WITHIN_M) == math.inf:
            return False
        self._hands.wanted_mps, self._rung = 0.0, True
        yield from self._hands.pause(_COUPLING_S)
        far_m = max(way * x_m for x_m in rear.body.extent_x)
        body.rejoin(rear.body, way * far_m, way * (far_m - body.length_m - rear.body.length_m))
        return True

    def _face(self, run: Run) -> Duty:
        if run.direction is not self._body.run.direction:
            yield from self._hands.pause(CHANGE_CAB_S)
        self._body.begin(run)
        self._running.begin()
        self._turn.read_permission()
