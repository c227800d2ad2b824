"""A driver's turn of duty, written as the procedure it is. Each `yield` is the time to act again."""

import math
from collections.abc import Callable, Iterator, Set
from dataclasses import replace

from d3_rules.asking import ASKS_BEFORE_S, ASKS_WITHIN_M, ON_DUTY_BEFORE_S
from radioblock.line.model import STOPPING_MARGIN_M, Dopravna, Place
from radioblock.messages import (
    AskConsist,
    AskEndShunting,
    AskLogin,
    AskLogout,
    AskPermission,
    AskRenumber,
    AskShunt,
    Request,
)
from radioblock.permission import Permission, Track
from radioblock.timetable.model import CHANGE_CAB_S, Call
from radioblock.timetable.runs import Run, runs_of
from radioblock.timetable.workings import TURNAROUND_S, Working
from sim import lapses
from sim.body import Body
from sim.cab import Cab
from sim.crew import Crew, Neighbour
from sim.driving import CRAWL_MPS, STOPS_WITHIN_M, Driving
from sim.lapses import Lapse
from sim.log import Log, Visit
from sim.scenario import Fault, Scenario

GLANCE_S = 5.0
_TUGS_FOR_S = 5.0

Duty = Iterator[float]


class Driver:
    def __init__(
        self,
        scenario: Scenario,
        working: Working,
        logs: dict[str, Log],
        cab: Cab,
        neighbour: Neighbour,
        second_at: Set[tuple[str, str]],
        detained: Set[tuple[str, str]],
        now_s: float,
    ) -> None:
        self._scenario, self._logs, self.cab = scenario, logs, cab
        self._neighbour, self._second_at = neighbour, second_at
        """The trains and dopravny where the timetable has a train enter second."""
        self._detained = detained
        """The trains and dopravny where a train has to wait to be coupled or split."""
        self.stranded = False
        self.alarmed = False
        """He sees a train ahead, and has thrown the brake handle."""
        self.obstacle_m = math.inf
        """On sight, where he sees that he must stop."""
        self._runs = {train.number: runs_of(scenario.line, train) for train in working.trains}
        self.trains, first = working.trains, working.trains[0]
        self.log = logs[first.number]
        self.body = Body(first.vehicle, self._runs[first.number][0])
        self.wanted_mps = 0.0
        self.waits_until_s = now_s
        """Up to this time it is the timetable that keeps the train standing."""
        self._now_s = now_s
        self._chance = scenario.chance("driver", first.number)
        self._driving = Driving(scenario.line, self.body, (), [])
        self._crew = Crew(scenario.line, self.body, neighbour)
        self._crew_stop_m = math.inf
        self._shunting_s = dict(scenario.events.shunting_s)
        self._lapse: Lapse | None = None
        self._will_leave = False
        self._overshoot_m = lapses.OVERSHOOT_M[1]
        self._imagined_m = -math.inf
        """How far a driver who has left without permission believes that he may go."""
        self._known: Permission | None = None
        self._limit_m = -math.inf
        self._permitted_s = now_s
        self._next_request: tuple[AskPermission, float] | None = None
        self._ready_s = now_s
        self.reported: tuple[Dopravna, float] | None = None
        """Where the train stands, and when its arrival there was reported."""
        self._duty = self._work()

    def act(self, now_s: float) -> float | None:
        """When to act next, or None once off duty."""
        self._now_s = now_s
        cab = self.cab
        if cab.permission is not self._known:
            self._read(cab.permission)
        within_permission = self.body.front_m <= self._limit_m + cab.short_of_the_board_m / 2
        cab.attend(self.body, within_permission, now_s, heedless=bool(self._lapse and self.body.speed_mps))
        if cab.restrictions != self._driving.restrictions or cab.cautions != self._driving.cautions:
            self._driving = Driving(self._scenario.line, self.body, cab.restrictions, cab.cautions)
        self._crew_stop_m = self._crew.stop_m(cab, now_s)
        if self.body.speed_mps:
            self.reported = None
        elif self.reported and cab.permission and cab.permission.step_at(self.reported[0].name):
            cab.report_arrival(self.reported[0], now_s)  # again, if a restart has lost the release
        if cab.permission and not cab.permission.length_known and not self.body.speed_mps:
            cab.want(AskConsist(round(self.body.length_m, 1), self.body.vehicle.brake_percent), now_s)
        elif self._next_request:
            self._ask_in_time(*self._next_request)
        return next(self._duty, None)

    def leaves_by(self, time_s: float) -> bool:
        """He stands, and expects to be off by then."""
        ready_s = max(self.waits_until_s, self._permitted_s + self.cab.dispatch_s)
        return self._may_move() and ready_s <= time_s

    def provoke(self, lapse: Lapse) -> None:
        """Makes the mistake now. Leaving needs a stop without permission, so he asks for none meanwhile."""
        if lapse is Lapse.LEAVES:
            self._will_leave = True
        else:
            self._lapse = lapse

    def _work(self) -> Duty:
        body, trains = self.body, self.trains
        vehicle, free_s = body.vehicle, self._now_s + ON_DUTY_BEFORE_S
        yield from self._obtain(
            AskLogin(
                trains[0].number, trains[0].first.place.name, None, vehicle.length_m, vehicle.brake_percent
            )
        )
        assert self.cab.permission
        body.tracks = {track.place: track.name for track in self.cab.permission.tracks[:1]}
        body.on_line = True
        for train in trains:
            if train is not trains[0]:
                free_s = self.log.visits[-1].arrived_s + TURNAROUND_S
                yield from self._obtain(AskRenumber(train.number))
                self._crew = Crew(self._scenario.line, body, self._neighbour)
            self.log = self._logs[train.number]
            for run in self._runs[train.number]:
                ready_s = run.calls[0].leaves_s
                if run.calls[0] is train.first:
                    ready_s = max(ready_s + self._scenario.starting_delay_s(train.number), free_s)
                    self._visit(train.first)
                turns = run.direction is not body.run.direction
                yield from self._run(run, max(ready_s, self._now_s + CHANGE_CAB_S * turns))
        body.on_line = False
        yield from self._obtain(AskLogout())

    def _run(self, run: Run, ready_s: float) -> Duty:
        body = self.body
        body.begin(run)
        self._driving, self._ready_s, self._imagined_m = (
            Driving(self._scenario.line, body, self.cab.restrictions, self.cab.cautions),
            ready_s,
            -math.inf,
        )
        self._read(self.cab.permission)
        yield from self._stand(run.calls[0].place, ready_s, ready_s)
        for index, call in enumerate(run.calls[1:], start=1):
            stop = next(each for each in run.calls[index:] if self._stops_at(each))
            yield from self._drive_to(call, stop)
            arrived_s = self._now_s
            self._visit(call)
            if call is self.log.train.last:
                self.log.arrived_s = arrived_s
            place = call.place
            if (
                body.speed_mps == 0
                and isinstance(place, Dopravna)
                and place.fits(body.track_at(place), body.length_m)
            ):
                yield from self._report(place)
            if call is stop and call is not run.calls[-1]:
                dwell_s = replace(call, stops=True).least_dwell_s
                yield from self._stand(call.place, arrived_s + dwell_s, call.leaves_s)

    def _visit(self, call: Call) -> None:
        place = call.place
        track = self.body.track_at(place) if isinstance(place, Dopravna) else None
        self.log.visits.append(Visit(place, self._now_s, track))

    def _stops_at(self, call: Call) -> bool:
        return (
            call.stops or call is self.body.run.calls[-1] or (self.cab.by_voice and self._can_wait_at(call))
        )

    def _can_wait_at(self, call: Call) -> bool:
        """By voice, only where the driver has the duty to report."""
        excused = self.cab.by_voice and not call.reports and call is not self.body.run.calls[-1]
        return self._fits(call.place) and not excused

    def _fits(self, place: Place) -> bool:
        return isinstance(place, Dopravna) and place.can_hold(self.body.length_m)

    def _stand(self, place: Place, ready_s: float, departure_s: float) -> Duty:
        """Until it is time to go. Whether the train may go is for the permission's limit to say."""
        self._lapse = lapses.draw(self._chance) if Fault.DRIVER in self._scenario.faults else None
        self._lapse = self._scenario.events.lapses.get((self.log.train.number, place.name), self._lapse)
        self._overshoot_m = self._chance.uniform(*lapses.OVERSHOOT_M)
        if self._lapse is Lapse.LEAVES and not isinstance(place, Dopravna):
            self._lapse = None
        self.waits_until_s = ready_s if self._lapse is Lapse.LEAVES else max(ready_s, departure_s)
        while self._now_s < self.waits_until_s and not self._provoked():
            yield min(self.waits_until_s, self._now_s + GLANCE_S)
        if self._lapse is Lapse.LEAVES and self._may_move():
            self._lapse, self.waits_until_s = None, max(ready_s, departure_s)
            yield from self._until(lambda: self._now_s >= self.waits_until_s)
        if self._lapse:
            self.log.lapses.append(self._lapse)
        if self._lapse is Lapse.LEAVES and self.cab.brakes:
            yield from self._tug()
            self.waits_until_s = max(ready_s, departure_s)
            yield from self._until(lambda: self._now_s >= self.waits_until_s)

    def _provoked(self) -> bool:
        if self._will_leave and self.cab.brakes and not self._may_move():
            self._will_leave, self._lapse = False, Lapse.LEAVES
            return True
        return False

    def _tug(self) -> Duty:
        """He opens the controller, the train does not move, and he reads the display."""
        until_s = self._now_s + _TUGS_FOR_S
        while self._now_s < until_s and self.cab.brakes:
            self.cab.open_controller(self._now_s)
            self.wanted_mps = 1.0
            yield self._now_s
        self._lapse, self.wanted_mps = None, 0.0

    def _drive_to(self, call: Call, stop: Call) -> Duty:
        body = self.body
        call_m, stop_m = body.stop_m(call.place) - STOPS_WITHIN_M, body.stop_m(stop.place)
        while True:
            stands = body.speed_mps == 0
            if body.front_m >= call_m:
                may_pass = (
                    min(max(self._limit_m, self._imagined_m), self._crew_stop_m) > call_m + 2 * STOPS_WITHIN_M
                )
                if stands or (may_pass and call is not stop):
                    break
            if stands and self._drawn_in(call):
                break
            if stands and self._provoked():
                yield from self._tug()
            if self.cab.brakes and not stands:
                self._lapse = None
            self.wanted_mps = self._speed_mps(stop_m)
            if not stands:
                self.log.moves(self._now_s)
            watchful = self.wanted_mps or not stands or self._crew_stop_m < math.inf or self.cab.by_voice
            yield self._now_s if watchful else self._now_s + GLANCE_S
        if call is stop:
            self.wanted_mps = 0.0

    def _speed_mps(self, stop_m: float) -> float:
        body, cab, lapse = self.body, self.cab, self._lapse
        if (
            cab.brakes
            or self.stranded
            or (body.speed_mps == 0 and not lapse and self._now_s < self._permitted_s + cab.dispatch_s)
        ):
            return 0.0
        if min(self._crew_stop_m, self.obstacle_m) < stop_m:
            stop_m, self._lapse = min(self._crew_stop_m, self.obstacle_m), None
        if lapse is Lapse.LEAVES:
            self._imagined_m, self._lapse = self._next_dopravna_m(), None
        if self._lapse is None:
            limit_m = max(self._limit_m, self._imagined_m)
            permitted_mps = cab.permitted_mps if cab.permitted_mps > CRAWL_MPS else 0.0
            return min(self._driving.speed_mps(min(stop_m, limit_m)), permitted_mps)
        if lapse is Lapse.SPEEDS:
            return self._driving.speed_mps(min(stop_m, self._limit_m), lapses.SPEEDING)
        if stop_m > self._limit_m + STOPS_WITHIN_M:
            return min(self._driving.speed_mps(self._limit_m), cab.permitted_mps)
        run = body.run
        last_m = run.direction * run.dopravny[-1].board_x(run.direction)
        return self._driving.speed_mps(min(stop_m + self._overshoot_m, last_m))

    def _next_dopravna_m(self) -> float:
        body = self.body
        stops_m = (body.stop_m(place) for place in body.run.dopravny if self._fits(place))
        return next((stop_m for stop_m in stops_m if stop_m > body.front_m + STOPPING_MARGIN_M), -math.inf)

    def _drawn_in(self, call: Call) -> bool:
        """Stopped early, but wholly on the track where the permission ends, at or after `call`."""
        body, held = self.body, self.cab.permission
        if held is None or not isinstance(held.end, Track):
            return False
        place, direction = self._scenario.line.dopravny[held.end.place], body.run.direction
        entry_m = direction * place.fouling_x(held.end.name, direction.opposite)
        return body.stop_m(call.place) <= body.stop_m(place) and body.front_m - body.length_m > entry_m

    def _report(self, place: Dopravna) -> Duty:
        reported_s = self._now_s + self.cab.reporting_s
        while self._now_s < reported_s:
            yield reported_s
        while not self.cab.report_arrival(place, self._now_s):
            yield self._now_s
        self.reported = (place, self._now_s)
        if (stay := (self.log.train.number, place.name)) in self._detained:
            yield from self._until(lambda: stay not in self._detained)
            self._read(self.cab.permission)
        if shunting_s := self._shunting_s.get((self.log.train.number, place.name)):
            yield from self._obtain(AskShunt())
            self.waits_until_s = self._now_s + shunting_s
            yield from self._until(lambda: self._now_s >= self.waits_until_s)
            del self._shunting_s[self.log.train.number, place.name]
            yield from self._obtain(AskEndShunting(self.body.track_at(place)))
            self._read(self.cab.permission)

    def _obtain(self, request: Request) -> Duty:
        self._next_request = None
        yield from self._until(lambda: self.cab.want(request, self._now_s))

    def _until(self, done: Callable[[], bool]) -> Duty:
        while not done():
            yield self._now_s + GLANCE_S

    def _may_move(self) -> bool:
        held = self.cab.permission
        return held is not None and not held.at_rest and self._limit_m > self.body.front_m + STOPS_WITHIN_M

    def _read(self, held: Permission | None) -> None:
        """Works out where the permission makes the train stop, and what to ask for next."""
        body, run = self.body, self.body.run
        known, self._known, self._next_request = self._known, held, None
        names = [place.name for place in run.dopravny]
        if held and held.end == run.sections[0] and held.direction is not run.direction:
            # It has come out onto the line, and now wants to go back.
            self._limit_m, self._next_request = (
                -math.inf,
                (AskPermission(names[1]), self._ready_s - ASKS_BEFORE_S),
            )
            return
        if (
            held is None
            or held.end_place not in names
            or not (held.at_rest or held.direction is run.direction)
        ):
            self._limit_m = -math.inf
            return
        if known is None or held.last_step > known.last_step:
            self._permitted_s = self._now_s
        place = run.dopravny[names.index(held.end_place)]
        for track in held.tracks:
            entry_x = self._scenario.line.dopravny[track.place].board_x(run.direction.opposite)
            if body.front_m < run.direction * entry_x:
                body.tracks[track.place] = track.name
        call = next((call for call in run.calls if call.place is place), None)
        if isinstance(held.end, Track):
            self._limit_m = body.front_m if held.at_rest and not body.speed_mps else body.stop_m(place)
            self._next_request = self._onward_from(call) if call and body.on_line else None
        else:
            self._limit_m = (
                run.direction * place.board_x(run.direction.opposite) - self.cab.short_of_the_board_m
            )
            self._next_request = (AskPermission(place.name), -math.inf) if call else None

    def _onward_from(self, call: Call) -> tuple[AskPermission, float] | None:
        """What to ask for, and from when. A train that is to enter second asks only as far as the board."""
        run, number = self.body.run, self.log.train.number
        stay = (number, call.place.name)
        if call is run.calls[-1] or (
            call is not run.calls[0] and (stay in self._shunting_s or stay in self._detained)
        ):
            return None
        onward = (each.place for each in run.calls[run.calls.index(call) + 1 :] if self._can_wait_at(each))
        place = next(onward, run.dopravny[-1])
        assert isinstance(place, Dopravna)
        turns_short = all(each.place is not place for each in run.calls)
        board = turns_short or ((number, place.name) in self._second_at and not place.simultaneous_entries)
        return AskPermission(place.name, board), (
            self._ready_s if call is run.calls[0] else call.leaves_s
        ) - ASKS_BEFORE_S

    def _ask_in_time(self, request: AskPermission, from_s: float) -> None:
        forgets = self._will_leave and from_s > -math.inf  # but not at a board, which he could not leave
        if forgets or self._now_s < from_s or self._limit_m - self.body.front_m > ASKS_WITHIN_M:
            return
        held = self.cab.permission
        if not self.cab.by_voice or (held and (held.at_rest or not isinstance(held.end, Track))):
            self.cab.want(request, self._now_s)
