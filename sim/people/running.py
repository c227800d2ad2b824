"""A driver between two stops: how fast he goes, and the lapses that he may fall into on the way."""

import math
from typing import Final

from radioblock.line.model import STOPPING_MARGIN_M, Dopravna
from radioblock.timetable.model import Call
from sim.people.crew import Crew
from sim.people.driving import CRAWL_MPS, STOPS_WITHIN_M, Driving
from sim.people.hands import GLANCE_S, Duty, Hands
from sim.people.lookout import ON_SIGHT_MPS
from sim.people.reading import Reading
from sim.people.run_log import Log
from sim.scenario import lapses
from sim.scenario.lapses import Lapse

_TUGS_FOR_S: Final = 5.0
_SETS_BACK_MPS: Final = 1.0
_SHORT_OF_THE_BUFFER_M: Final = 5.0
_JUST_IN_M: Final = 15.0
_ROLLS_FOR_S: Final = 60.0


class Running:
    def __init__(self, hands: Hands, reading: Reading, crew: Crew) -> None:
        self._hands, self._body, self._reading, self._crew = hands, hands.body, reading, crew
        self._driving = Driving(hands.body, (), [])
        self._crew_stop_m = math.inf
        self.lapse: Lapse | None = None
        self.will_leave = False
        """He will leave the next stop at which he has no permission."""
        self.overshoot_m = lapses.OVERSHOOT_M[1]
        self.imagined_m = -math.inf
        """How far a driver who has left without permission believes that he may go."""
        self.stranded = self.has_rolled = False

    @property
    def heedless(self) -> bool:
        body = self._body
        astray = body.front_m < self.imagined_m - STOPS_WITHIN_M and self._reading.limit_m < self.imagined_m
        return body.unbraked or bool((self.lapse or astray) and body.speed_mps)

    def begin(self) -> None:
        """Call it at the start of each run."""
        self._driving, self.imagined_m = self._new_driving(), -math.inf

    def _new_driving(self) -> Driving:
        hands = self._hands
        return Driving(self._body, hands.cab.restrictions, hands.cab.cautions, hands.known_grip_m_s2)

    def watch(self) -> None:
        """Takes in new restrictions and cautions, and lets the crew work. Call it each time that he acts."""
        cab, driving = self._hands.cab, self._driving
        if cab.restrictions != driving.restrictions or cab.cautions != driving.cautions:
            self._driving = self._new_driving()
        self._crew_stop_m = self._crew.stop_m(cab, self._hands.now_s)

    def end_lapse(self) -> None:
        self.lapse, self.imagined_m, self._hands.wanted_mps = None, -math.inf, 0.0

    def is_provoked(self) -> bool:
        if self.will_leave and self._hands.cab.brakes and not self._reading.may_move:
            self.will_leave, self.lapse = False, Lapse.LEAVES
            return True
        return False

    def pull_against_the_brake(self) -> Duty:
        """He opens the controller, the train does not move, and he reads the display."""
        hands = self._hands
        until_s = hands.now_s + _TUGS_FOR_S
        while hands.now_s < until_s and hands.cab.brakes:
            hands.cab.open_controller(hands.now_s)
            hands.wanted_mps = 1.0
            yield hands.now_s
        self.lapse, hands.wanted_mps = None, 0.0

    def drive_to(self, call: Call, stop: Call, log: Log) -> Duty:
        """Drives until he is at `call`, on his way to `stop`."""
        hands, body, reading = self._hands, self._body, self._reading
        while True:
            stands = body.speed_mps == 0
            if body.front_m >= (call_m := body.stop_m(call.place) - STOPS_WITHIN_M):
                way_m = min(max(reading.limit_m, self.imagined_m), self._crew_stop_m)
                if stands or (way_m > call_m + 2 * STOPS_WITHIN_M and call is not stop):
                    break
            if stands and reading.is_drawn_in(call):
                break
            yield from self.go_on(body.stop_m(stop.place), log)
        if call is stop:
            hands.wanted_mps = 0.0

    def roll_back(self, place: Dopravna, log: Log) -> Duty:
        """He stops as soon as the train is in, keys his arrival, and dozes off with the brake released."""
        hands, body, way = self._hands, self._body, self._body.run.direction
        while True:
            stop_m = way * place.fouling_x(body.track_at(place), way.opposite) + body.length_m + _JUST_IN_M
            if body.speed_mps == 0 and body.front_m > stop_m - 2 * STOPS_WITHIN_M:
                break
            yield from self.go_on(stop_m, log)
        hands.wanted_mps = 0.0
        hands.cab.report_arrival(place, hands.now_s)
        body.unbraked, wakes_s = True, hands.now_s + _ROLLS_FOR_S
        while hands.now_s < wakes_s:
            yield hands.now_s
        body.unbraked, self.has_rolled = False, True
        yield from hands.halt()
        yield hands.now_s
        self.has_rolled = False

    def go_on(self, stop_m: float, log: Log) -> Duty:
        hands, body, crew = self._hands, self._body, self._crew
        stands = body.speed_mps == 0
        if stands and self.is_provoked():
            yield from self.pull_against_the_brake()
        if stands and crew.sets_back_to_m is not None:
            yield from hands.move_to(
                crew.sets_back_to_m, lambda: crew.sets_back_to_m is not None, _SETS_BACK_MPS
            )
            crew.try_again()
            self.watch()
        if not stands and (hands.cab.brakes or hands.lookout.alarmed):
            self.end_lapse()
        hands.wanted_mps = self._speed_mps(stop_m)
        if stands and hands.wanted_mps:
            hands.cab.open_controller(hands.now_s)
        if not stands:
            log.moves(hands.now_s)
        watchful = hands.wanted_mps or not stands or self._crew_stop_m < math.inf or hands.cab.by_voice
        yield hands.now_s if watchful else hands.now_s + GLANCE_S

    def _speed_mps(self, stop_m: float) -> float:
        hands, body, cab, lapse = self._hands, self._body, self._hands.cab, self.lapse
        limit_m, driving = self._reading.limit_m, self._driving
        dispatching = hands.now_s < self._reading.permitted_s + cab.dispatch_s
        if cab.brakes or self.stranded or (body.speed_mps == 0 and not lapse and dispatching):
            return 0.0
        if (held_m := min(self._crew_stop_m, hands.lookout.obstacle_m)) < stop_m:
            stop_m, self.lapse = held_m, None
        if lapse is Lapse.LEAVES:
            self.imagined_m, self.lapse = self._next_dopravna_m(), None
        if self.lapse is None:
            permitted_mps = hands.careful_mps if cab.permitted_mps > CRAWL_MPS else 0.0
            permitted_mps = min(permitted_mps, ON_SIGHT_MPS) if cab.on_sight else permitted_mps
            return min(driving.speed_mps(min(stop_m, max(limit_m, self.imagined_m))), permitted_mps)
        if lapse is Lapse.SPEEDS:
            return driving.speed_mps(min(stop_m, limit_m), lapses.SPEEDING)
        if stop_m > limit_m + STOPS_WITHIN_M:
            return min(driving.speed_mps(limit_m), hands.careful_mps)
        return driving.speed_mps(min(stop_m + self.overshoot_m, self._buffer_m()))

    def _next_dopravna_m(self) -> float:
        body = self._body
        stops_m = (body.stop_m(place) for place in body.run.dopravny if self._reading.fits(place))
        return next((stop_m for stop_m in stops_m if stop_m > body.front_m + STOPPING_MARGIN_M), -math.inf)

    def _buffer_m(self) -> float:
        """Even a driver who brakes late sees the end of the line."""
        run = self._body.run
        last = run.dopravny[-1]
        if self._body.rails.points[last.name, run.direction].branch:
            return math.inf
        return run.direction * last.board_x(run.direction) - _SHORT_OF_THE_BUFFER_M
