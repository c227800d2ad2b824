"""A driver's turn of duty, written as the procedure it is. Each `yield` is the time to act again."""

from collections.abc import Set
from dataclasses import dataclass, replace

from d3_rules.asking import ON_DUTY_BEFORE_S
from radioblock.line.model import Dopravna, Place
from radioblock.messages import AskConsist, AskLogin, AskLogout, AskRenumber, Request
from radioblock.timetable.model import CHANGE_CAB_S, Call
from radioblock.timetable.runs import Run, runs_of
from radioblock.timetable.workings import TURNAROUND_S, Working
from sim.cab import Cab
from sim.log import Log, Visit
from sim.people import lapses
from sim.people.crew import Crew, Neighbour
from sim.people.hands import GLANCE_S, Duty, Hands
from sim.people.lapses import Fallibility, Lapse
from sim.people.lookout import Lookout
from sim.people.reading import Reading, Stay
from sim.people.recovery import Recovery
from sim.people.running import Running
from sim.people.shunting import ShuntingMove
from sim.people.telephone import Telephone
from sim.scenario import Fault, Scenario
from sim.world.body import Body
from sim.world.rails import TrackPart
from sim.world.railway import Railway

_REMINDED_AFTER_S = (120.0, 300.0)
"""When the dispatcher calls a driver who has not keyed his arrival."""
_TRIES_FOR_S = 30.0


@dataclass(frozen=True, slots=True)
class Surroundings:
    railway: Railway
    telephone: Telephone
    neighbour: Neighbour
    second_at: Set[Stay]
    """Where the timetable has a train enter second."""
    detained: Set[Stay]
    """Where a train has to wait to be coupled or split."""


class Driver:
    def __init__(
        self,
        scenario: Scenario,
        working: Working,
        logs: dict[str, Log],
        cab: Cab,
        around: Surroundings,
        now_s: float,
    ) -> None:
        self._scenario, self._logs, self._detained = scenario, logs, around.detained
        self._runs = {train.number: runs_of(scenario.line, train) for train in working.trains}
        self.trains, first, events = working.trains, working.trains[0], scenario.events
        self.log = logs[first.number]
        self.body = body = Body(around.railway.rails, first.vehicle, self._runs[first.number][0])
        self._shunting = dict(events.shunting)
        chance, careless = scenario.chance("driver", first.number), Fault.DRIVER in scenario.faults
        self._fallibility = Fallibility(events.lapses, events.typed_m, chance, careless=careless)
        self.lookout = Lookout(around.railway, body, events.sight_m)
        self.hands = Hands(body, cab, self.lookout, now_s)
        self.crew = Crew(body, around.neighbour, self._fallibility, self.log)
        self._reading = Reading(body, around.second_at, self._has_work, now_s)
        self.running = Running(self.hands, self._reading, self.crew)
        faculties = (self.hands, self._reading, self.running, around.railway, around.telephone)
        self.recovery = Recovery(*faculties, self._consist_to_enter, self.log, owns_up=events.owns_up)
        self._recovering: Duty | None = None
        self.waits_until_s = now_s
        """Up to this time it is the timetable that keeps the train standing."""
        self.reported: tuple[Dopravna, float] | None = None
        """Where the train stands, and when its arrival there was reported."""
        self.mistyped_m: float | None = None
        """The length that he last entered, if it was wrong."""
        self._consist: tuple[float, AskConsist] | None = None
        self._unreported: tuple[Dopravna, float] | None = None
        """Where he has not keyed his arrival, and when he will be reminded."""
        self._by_reflex = False
        self._duty = self._work()

    @property
    def cab(self) -> Cab:
        return self.hands.cab

    @property
    def wanted_mps(self) -> float:
        return self.hands.wanted_mps

    @wanted_mps.setter
    def wanted_mps(self, speed_mps: float) -> None:
        self.hands.wanted_mps = speed_mps

    def act(self, now_s: float) -> float | None:
        """When to act next, or None once off duty."""
        self.hands.now_s, cab, body, reading = now_s, self.hands.cab, self.body, self._reading
        if cab.permission is not reading.known:
            self._read()
        within_permission = body.front_m <= reading.limit_m + cab.short_of_the_board_m / 2
        if cab.attend(
            body, within_permission, now_s, heedless=self.running.heedless, by_reflex=self._by_reflex
        ):
            self.running.lapse = None
        if body.on_line:
            self.lookout.look(on_sight=cab.on_sight)
        self.running.watch()
        stands = body.speed_mps == 0
        if stands and not self._recovering and self.recovery.is_needed():
            self._recovering, self.reported, self._unreported = self.recovery.work(), None, None
        self._keep_reported(now_s)
        if cab.permission and not cab.permission.length_known and stands and body.loop_closed:
            cab.want(self._consist_to_enter(), now_s)
        elif reading.next_request and not self._recovering:
            reading.ask_in_time(cab, now_s, forgets=self.running.will_leave)
        if self._recovering and (acts_s := next(self._recovering, None)) is not None:
            return acts_s
        if self._recovering and (place := body.front_piece.place) and body.track:
            self.reported = (place, now_s)
        self._recovering = None
        return next(self._duty, None)

    def leaves_by(self, time_s: float) -> bool:
        """He stands, and expects to be off by then."""
        ready_s = max(self.waits_until_s, self._reading.permitted_s + self.cab.dispatch_s)
        return self._reading.may_move and ready_s <= time_s

    def provoke(self, lapse: Lapse) -> None:
        """Makes the mistake now. Leaving needs a stop without permission, so he asks for none meanwhile."""
        if lapse is Lapse.LEAVES:
            self.running.will_leave = True
        else:
            self.running.lapse = lapse

    def _work(self) -> Duty:
        hands, body, trains = self.hands, self.body, self.trains
        free_s, place, consist = (
            hands.now_s + ON_DUTY_BEFORE_S,
            trains[0].first.place,
            self._consist_to_enter(),
        )
        yield from self._obtain(
            AskLogin(trains[0].number, place.name, None, consist.length_m, consist.brake_percent)
        )
        assert self.cab.permission
        if not body.on_line:  # he brings the unit from its siding onto the track that he has been given
            body.put(TrackPart(place.name, self.cab.permission.tracks[0].name), body.front_m)
            body.on_line = True
        for train in trains:
            if train is not trains[0]:
                free_s = self.log.visits[-1].arrived_s + TURNAROUND_S
                yield from self._obtain(AskRenumber(train.number))
            self.log = self.crew.log = self.recovery.log = self._logs[train.number]
            for run in self._runs[train.number]:
                ready_s = run.calls[0].leaves_s
                if run.calls[0] is train.first:
                    ready_s = max(ready_s + self._scenario.starting_delay_s(train.number), free_s)
                    self._visit(train.first)
                turns = run.direction is not body.run.direction
                if turns and self._unreported:  # he sees it as he shuts the cab down
                    yield from self._key_arrival(self._unreported[0])
                yield from self._run(run, max(ready_s, hands.now_s + CHANGE_CAB_S * turns))
        self._remember_to_report()
        yield from hands.until(self._logs_out)

    def _logs_out(self) -> bool:
        """He can stable the unit only from a track. Anywhere else it stays where it is."""
        self.body.on_line &= self.body.track is None
        self._reading.next_request = None
        return self.cab.want(AskLogout(), self.hands.now_s)

    def _run(self, run: Run, ready_s: float) -> Duty:
        hands, body = self.hands, self.body
        body.begin(run)
        self.running.begin()
        self._reading.ready_s = ready_s
        self._read()
        yield from self._stand(run.calls[0].place, ready_s, ready_s)
        for index, call in enumerate(run.calls[1:], start=1):
            stop, place = next(each for each in run.calls[index:] if self._stops_at(each)), call.place
            if isinstance(place, Dopravna) and call is stop and self._rolls_back_at(place):
                yield from self.running.roll_back(place, self.log)
            yield from self.running.drive_to(call, stop, self.log)
            arrived_s = hands.now_s
            self._visit(call)
            if call is self.log.train.last:
                self.log.arrived_s = arrived_s
            if (
                body.speed_mps == 0
                and isinstance(place, Dopravna)
                and place.fits(body.track_at(place), body.length_m)
            ):
                yield from self._report(place)
            if call is stop and call is not run.calls[-1]:
                dwell_s = replace(call, stops=True).least_dwell_s
                yield from self._stand(place, arrived_s + dwell_s, call.leaves_s)

    def _visit(self, call: Call) -> None:
        place = call.place
        track = self.body.track_at(place) if isinstance(place, Dopravna) else None
        self.log.visits.append(Visit(place, self.hands.now_s, track))

    def _stops_at(self, call: Call) -> bool:
        last = call is self.body.run.calls[-1]
        return call.stops or last or (self.cab.by_voice and self._reading.can_wait_at(call, self.cab))

    def _stand(self, place: Place, ready_s: float, departure_s: float) -> Duty:
        """Until it is time to go. Whether the train may go is for the permission's limit to say."""
        hands, running, fallibility, train = (
            self.hands,
            self.running,
            self._fallibility,
            self.log.train.number,
        )
        running.lapse = fallibility.in_driving(train, place.name)
        running.overshoot_m = fallibility.chance.uniform(*lapses.OVERSHOOT_M)
        if running.lapse is Lapse.LEAVES and not isinstance(place, Dopravna):
            running.lapse = None
        self._by_reflex = bool(running.lapse) and self._makes(Lapse.REFLEX, place)
        self.lookout.looks_away = self._makes(Lapse.LOOKS_AWAY, place)
        self.waits_until_s = ready_s if running.lapse is Lapse.LEAVES else max(ready_s, departure_s)
        while hands.now_s < self.waits_until_s and not running.is_provoked():
            yield min(self.waits_until_s, hands.now_s + GLANCE_S)
        if running.lapse is Lapse.LEAVES and self._reading.may_move:
            running.lapse = None
        if running.lapse:
            self.log.lapses.append(running.lapse)
        if running.lapse is Lapse.LEAVES and self.cab.brakes:
            yield from running.tug()
        if running.lapse is not Lapse.LEAVES:
            self.waits_until_s = max(ready_s, departure_s)
            yield from hands.until(lambda: hands.now_s >= self.waits_until_s)

    def _report(self, place: Dopravna) -> Duty:
        hands, stay = self.hands, (self.log.train.number, place.name)
        if self._makes(Lapse.NO_ARRIVAL, place):
            self._unreported = place, hands.now_s + self._fallibility.chance.uniform(*_REMINDED_AFTER_S)
            if not self._has_work(stay):
                return
        yield from self._key_arrival(place)
        if stay in self._detained:
            yield from hands.until(lambda: stay not in self._detained)
            self._read()
        if stay in self._shunting:
            yield from self._shunt(place, stay)

    def _key_arrival(self, place: Dopravna) -> Duty:
        hands = self.hands
        yield from hands.pause(self.cab.reporting_s)
        while not self.cab.report_arrival(place, hands.now_s):
            yield hands.now_s
        self.reported, self._unreported = (place, hands.now_s), None

    def _shunt(self, place: Dopravna, stay: Stay) -> Duty:
        hands, job = self.hands, self._shunting[stay]
        self.waits_until_s = hands.now_s + job.lasts_s
        yield from ShuntingMove(hands, place, job).work(
            ends_on_points=self._makes(Lapse.ENDS_ON_POINTS, place)
        )
        self.reported = (place, hands.now_s)
        if job.length_m and job.tells:
            gives_up_s, consist = hands.now_s + _TRIES_FOR_S, self._consist_to_enter()
            yield from hands.until(lambda: self.cab.want(consist, hands.now_s) or hands.now_s > gives_up_s)
        del self._shunting[stay]
        self._read()

    def _keep_reported(self, now_s: float) -> None:
        held = self.cab.permission
        if self.body.speed_mps:
            self.reported, self._unreported = None, self._unreported if self.body.track else None
        elif self._unreported and now_s >= self._unreported[1]:
            self._remember_to_report()
        if self.reported and held and held.step_at(self.reported[0].name):
            self.cab.report_arrival(
                self.reported[0], now_s
            )  # late, or again if a restart has lost the release

    def _remember_to_report(self) -> None:
        if self._unreported:
            self.reported, self._unreported = (self._unreported[0], self.hands.now_s), None

    def _consist_to_enter(self) -> AskConsist:
        """He works the length out once for each train that he has, and may get it wrong."""
        body, true_m = self.body, round(self.body.length_m, 1)
        if self._consist is None or self._consist[0] != true_m:
            place = self.log.visits[-1].place if self.log.visits else self.log.train.first.place
            self.mistyped_m = self._fallibility.wrong_length_m(true_m, self.log.train.number, place.name)
            self.log.lapses += [Lapse.WRONG_LENGTH] * bool(self.mistyped_m)
            self._consist = true_m, AskConsist(self.mistyped_m or true_m, body.vehicle.brake_percent)
        return self._consist[1]

    def _rolls_back_at(self, place: Dopravna) -> bool:
        return lapses.can_roll_back(self.body.run, place) and self._makes(Lapse.ROLLS_BACK, place)

    def _makes(self, lapse: Lapse, place: Place) -> bool:
        if made := self._fallibility.makes(lapse, self.log.train.number, place.name):
            self.log.lapses.append(lapse)
        return made

    def _has_work(self, stay: Stay) -> bool:
        return stay in self._shunting or stay in self._detained

    def _obtain(self, request: Request) -> Duty:
        self._reading.next_request = None
        self._remember_to_report()
        yield from self.hands.obtain(request)

    def _read(self) -> None:
        self._reading.read(self.cab, self.log.train.number, self.hands.now_s)
