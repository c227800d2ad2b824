"""A driver's turn of duty, written as the procedure it is. Each `yield` is the time to act again."""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Final

from d3_rules.asking import ON_DUTY_BEFORE_S
from radioblock.line.model import Dopravna, Place
from radioblock.radio.messages import AskConsist, AskLogin, AskLogout, AskRenumber, Request
from radioblock.timetable.model import CHANGE_CAB_S, Call
from radioblock.timetable.runs import Run, runs_of
from radioblock.timetable.workings import TURNAROUND_S, Working
from sim.people.arrivals import Arrivals
from sim.people.cab import Cab
from sim.people.consist import Consist
from sim.people.crew import Crew, Neighbour
from sim.people.hands import GLANCE_S, Duty, Hands
from sim.people.lookout import Lookout
from sim.people.reading import Reading, Stay
from sim.people.run_log import Log, Visit
from sim.people.running import Running
from sim.people.shunting import ShuntingMove
from sim.people.telephone import Telephone
from sim.scenario import lapses
from sim.scenario.lapses import Fallibility, Lapse
from sim.scenario.model import Fault, Scenario
from sim.world.body import Body
from sim.world.rails import TrackPart
from sim.world.railway import Railway

_REMINDED_AFTER_S = (120.0, 300.0)
"""When the dispatcher calls a driver who has not keyed his arrival."""
_TRIES_FOR_S: Final = 30.0


@dataclass(frozen=True, slots=True)
class Surroundings:
    railway: Railway
    telephone: Telephone
    neighbour: Neighbour
    second_at: Set[Stay]
    """Where the timetable has a train enter second."""
    detained: Set[Stay]
    """Where a train has to wait to be coupled or split."""


class TurnOfDuty:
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
        self.reading = Reading(body, around.second_at, self._has_work, now_s)
        self.running = Running(self.hands, self.reading, self.crew)
        self.arrivals, self.consist = Arrivals(self.hands), Consist(body, self._fallibility)
        self.waits_until_s = now_s
        """Up to this time it is the timetable that keeps the train standing."""
        self.answers_by_reflex = False

    def consist_to_enter(self) -> AskConsist:
        return self.consist.to_enter(self.log)

    def work(self) -> Duty:
        hands, body, trains = self.hands, self.body, self.trains
        free_s, place = hands.now_s + ON_DUTY_BEFORE_S, trains[0].first.place
        consist = self.consist_to_enter()
        yield from self._obtain(
            AskLogin(trains[0].number, place.name, None, consist.length_m, consist.brake_percent)
        )
        assert self.hands.cab.permission
        if not body.on_line:  # he brings the unit from its siding onto the track that he has been given
            body.put(TrackPart(place.name, self.hands.cab.permission.tracks[0].name), body.front_m)
            body.on_line = True
        for train in trains:
            if train is not trains[0]:
                free_s = self.log.visits[-1].arrived_s + TURNAROUND_S
                yield from self._obtain(AskRenumber(train.number))
            self.log = self.crew.log = self._logs[train.number]
            for run in self._runs[train.number]:
                ready_s = run.calls[0].leaves_s
                if run.calls[0] is train.first:
                    ready_s = max(ready_s + self._scenario.starting_delay_s(train.number), free_s)
                    self._visit(train.first)
                turns = run.direction is not body.run.direction
                if turns:  # he sees a forgotten arrival as he shuts the cab down
                    yield from self.arrivals.key_if_forgotten()
                yield from self._run(run, max(ready_s, hands.now_s + CHANGE_CAB_S * turns))
        self.arrivals.remember()
        yield from hands.until(self._logs_out)

    def _logs_out(self) -> bool:
        """He can stable the unit only from a track. Anywhere else it stays where it is."""
        self.body.on_line &= self.body.track is None
        self.reading.next_request = None
        return self.hands.cab.want(AskLogout(), self.hands.now_s)

    def _run(self, run: Run, ready_s: float) -> Duty:
        hands, body = self.hands, self.body
        body.begin(run)
        self.running.begin()
        self.reading.ready_s = ready_s
        self.read_permission()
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
            stands = body.speed_mps == 0
            if stands and isinstance(place, Dopravna) and place.fits(body.track_at(place), body.length_m):
                yield from self._report(place)
            if call is stop and call is not run.calls[-1]:
                dwell_s = replace(call, stops=True).least_dwell_s
                yield from self._stand(place, arrived_s + dwell_s, call.leaves_s)

    def _visit(self, call: Call) -> None:
        place = call.place
        track = self.body.track_at(place) if isinstance(place, Dopravna) else None
        self.log.visits.append(Visit(place, self.hands.now_s, track))

    def _stops_at(self, call: Call) -> bool:
        cab, last = self.hands.cab, call is self.body.run.calls[-1]
        return call.stops or last or (cab.by_voice and self.reading.can_wait_at(call, cab))

    def _stand(self, place: Place, ready_s: float, departure_s: float) -> Duty:
        """Waits until it is time to go. Whether the train may go is for the permission's limit to say."""
        hands, running, fallibility = self.hands, self.running, self._fallibility
        running.lapse = fallibility.in_driving(self.log.train.number, place.name)
        running.overshoot_m = fallibility.chance.uniform(*lapses.OVERSHOOT_M)
        if running.lapse is Lapse.LEAVES and not isinstance(place, Dopravna):
            running.lapse = None
        self.answers_by_reflex = bool(running.lapse) and self._makes(Lapse.REFLEX, place)
        self.lookout.looks_away = self._makes(Lapse.LOOKS_AWAY, place)
        self.waits_until_s = ready_s if running.lapse is Lapse.LEAVES else max(ready_s, departure_s)
        while hands.now_s < self.waits_until_s and not running.is_provoked():
            yield min(self.waits_until_s, hands.now_s + GLANCE_S)
        if running.lapse is Lapse.LEAVES and self.reading.may_move:
            running.lapse = None
        if running.lapse:
            self.log.lapses.append(running.lapse)
        if running.lapse is Lapse.LEAVES and self.hands.cab.brakes:
            yield from running.pull_against_the_brake()
        if running.lapse is not Lapse.LEAVES:
            self.waits_until_s = max(ready_s, departure_s)
            yield from hands.until(lambda: hands.now_s >= self.waits_until_s)

    def _report(self, place: Dopravna) -> Duty:
        hands, stay = self.hands, (self.log.train.number, place.name)
        if self._makes(Lapse.NO_ARRIVAL, place):
            self.arrivals.forget(place, self._fallibility.chance.uniform(*_REMINDED_AFTER_S))
            if not self._has_work(stay):
                return
        yield from self.arrivals.key(place)
        if stay in self._detained:
            yield from hands.until(lambda: stay not in self._detained)
            self.read_permission()
        if stay in self._shunting:
            yield from self._shunt(place, stay)

    def _shunt(self, place: Dopravna, stay: Stay) -> Duty:
        hands, job = self.hands, self._shunting[stay]
        self.waits_until_s = hands.now_s + job.lasts_s
        ends_on_points = self._makes(Lapse.ENDS_ON_POINTS, place)
        yield from ShuntingMove(hands, place).work(job, ends_on_points=ends_on_points)
        self.arrivals.count_as_reported(place)
        if job.length_m and job.tells:
            gives_up_s, consist = hands.now_s + _TRIES_FOR_S, self.consist_to_enter()
            yield from hands.until(lambda: hands.cab.want(consist, hands.now_s) or hands.now_s > gives_up_s)
        del self._shunting[stay]
        self.read_permission()

    def _rolls_back_at(self, place: Dopravna) -> bool:
        return lapses.can_roll_back(self.body.run, place) and self._makes(Lapse.ROLLS_BACK, place)

    def _makes(self, lapse: Lapse, place: Place) -> bool:
        if made := self._fallibility.makes(lapse, self.log.train.number, place.name):
            self.log.lapses.append(lapse)
        return made

    def _has_work(self, stay: Stay) -> bool:
        return stay in self._shunting or stay in self._detained

    def _obtain(self, request: Request) -> Duty:
        self.reading.next_request = None
        self.arrivals.remember()
        yield from self.hands.obtain(request)

    def read_permission(self) -> None:
        self.reading.read(self.hands.cab, self.log.train.number, self.hands.now_s)
