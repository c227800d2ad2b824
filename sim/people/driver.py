"""A driver from moment to moment: he attends to his cab, and goes on with his duty or with a recovery."""

from sim.people.cab import Cab
from sim.people.hands import Duty
from sim.people.recovery import Recovery
from sim.people.run_log import Log
from sim.people.turn_of_duty import Surroundings, TurnOfDuty
from sim.scenario.lapses import Lapse


class Driver:
    def __init__(self, turn: TurnOfDuty, around: Surroundings, *, owns_up: bool) -> None:
        self.turn, self.body, self.hands, self.lookout = turn, turn.body, turn.hands, turn.lookout
        self.running, self.arrivals = turn.running, turn.arrivals
        self.recovery = Recovery(turn, around, owns_up=owns_up)
        self._duty = turn.work()
        self._recovering: Duty | None = None

    @property
    def cab(self) -> Cab:
        return self.hands.cab

    @property
    def log(self) -> Log:
        return self.turn.log

    def act(self, now_s: float) -> float | None:
        """When to act next, or None once off duty."""
        self.hands.now_s, cab, body, reading = now_s, self.hands.cab, self.body, self.turn.reading
        if cab.permission is not reading.known:
            self.turn.read_permission()
        within_permission = body.front_m <= reading.limit_m + cab.short_of_the_board_m / 2
        heedless, by_reflex = self.running.heedless, self.turn.answers_by_reflex
        if cab.attend(body, within_permission, now_s, heedless=heedless, by_reflex=by_reflex):
            self.running.lapse = None
        if body.on_line:
            self.lookout.look(on_sight=cab.on_sight)
        self.running.watch()
        stands = body.speed_mps == 0
        if stands and not self._recovering and self.recovery.is_needed():
            self._recovering = self.recovery.work()
            self.arrivals.clear()
        self.arrivals.keep_reported()
        if cab.permission and not cab.permission.length_known and stands and body.loop_closed:
            cab.want(self.turn.consist_to_enter(), now_s)
        elif reading.next_request and not self._recovering:
            reading.ask_in_time(cab, now_s, forgets=self.running.will_leave)
        if self._recovering and (acts_s := next(self._recovering, None)) is not None:
            return acts_s
        if self._recovering and (place := body.front_piece.place) and body.track:
            self.arrivals.count_as_reported(place)
        self._recovering = None
        return next(self._duty, None)

    def leaves_by(self, time_s: float) -> bool:
        """He stands, and expects to be off by then."""
        ready_s = max(self.turn.waits_until_s, self.turn.reading.permitted_s + self.cab.dispatch_s)
        return self.turn.reading.may_move and ready_s <= time_s

    def provoke(self, lapse: Lapse) -> None:
        """Makes the mistake now. Leaving needs a stop without permission, so he asks for none meanwhile."""
        if lapse is Lapse.LEAVES:
            self.running.will_leave = True
        else:
            self.running.lapse = lapse
