"""A real terminal at RB1, in a railcar whose driver keeps to what the cab shows."""

import asyncio
import itertools
import math

from benchmarks.traffic.railway import Service, track_of
from benchmarks.traffic.stopwatch import Request, Timekeeper, Timing, Wait
from radioblock.radio.carrier import Carrier
from radioblock.radio.messages import AskLogin, AskLogout, AskPermission, Brake, Level
from radioblock.radio.wire import TCP_TIMING, clock
from terminal.display import Display, display_of, is_intervention
from terminal.events import Acknowledge, Event, Fix
from terminal.logic.terminal import Terminal
from terminal.onboard import Onboard

FIX_EVERY_S = 1.0
_LENGTH_M, _BRAKE_PERCENT, _ERROR_M = 25, 110, 5.0
_POWER_M_S2, _GENTLE_M_S2, _EMERGENCY_M_S2 = 0.6, 0.5, 1.2
_BELOW_PERMITTED_MPS, _SHORT_OF_THE_END_M, _LOOKS_AHEAD_S = 1.0, 40.0, 3.0


class Train:
    def __init__(self, service: Service, timekeeper: Timekeeper, others: dict[str, "Train"]) -> None:
        credentials = service.credentials
        self.number, self._service = service.number, service
        self._timekeeper, self._others = timekeeper, others
        self.terminal = Terminal(credentials.line, Level.RB1, clock())
        self._onboard = Onboard(self.terminal, credentials.me, credentials.centre_key, TCP_TIMING)
        self._carrier = Carrier(credentials.addresses, credentials.centre_key, self._receive, self._redial)
        self._next = {here.name: there.name for here, there in itertools.pairwise(service.calls)}
        self.sets_out_s = math.inf
        self.speed_mps = self._wanted_mps = self._run_m = 0.0
        self._released_step, self.released_s = 0, -math.inf
        self.request: Request | None = None
        self.stop: Timing | None = None
        self._is_braked = False

    async def run(self, after_s: float) -> None:
        await asyncio.sleep(after_s)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._carrier.run())
            moved_s = clock()
            while True:
                before_s, moved_s = moved_s, clock()
                self._move(moved_s - before_s)
                self._press(self._fix())
                self._drive(display_of(self.terminal, self.number, None, None))
                await asyncio.sleep(FIX_EVERY_S)

    def _move(self, for_s: float) -> None:
        before_mps = self.speed_mps
        if self.terminal.brake:
            self.speed_mps = max(before_mps - _EMERGENCY_M_S2 * for_s, 0.0)
        else:
            slowest_mps = before_mps - _EMERGENCY_M_S2 * for_s
            self.speed_mps = min(max(self._wanted_mps, slowest_mps), before_mps + _POWER_M_S2 * for_s)
        self._run_m += (before_mps + self.speed_mps) / 2 * for_s
        self._timekeeper.watch.fixes += 1
        self._timekeeper.watch.moving_fixes += self.speed_mps > 0

    def _fix(self) -> Fix:
        """The line is straight."""
        first, last = self._service.calls[0], self._service.calls[-1]
        lat = first.lat + (last.lat - first.lat) * self._run_m / abs(last.x_m - first.x_m)
        return Fix(lat, first.lon, _ERROR_M, self.speed_mps)

    def _drive(self, cab: Display) -> None:
        self._wanted_mps = _speed_for(cab, self.speed_mps)
        is_braked = is_intervention(cab.brake) and cab.brake is not Brake.STOP
        self._timekeeper.watch.interventions += is_braked and not self._is_braked
        self._is_braked = is_braked
        if cab.calls_driver or (cab.awaits_acknowledgement and not self.speed_mps):
            self._press(Acknowledge())
        if cab.request or cab.brake is Brake.STARTING:
            return
        held, calls = cab.permission, self._service.calls
        if held is None and not self._run_m:
            self._press(AskLogin(self.number, calls[0].name, track_of(calls), _LENGTH_M, _BRAKE_PERCENT))
        elif held and held.at_rest and clock() >= self.sets_out_s:
            self._go_on_from(held.end_place)

    def _go_on_from(self, place: str) -> None:
        """He asks as soon as the whole train is in, and runs on if the permission comes in time."""
        if place not in self._next:
            self._press(AskLogout())
            return
        if self.request is None:  # one that the centre has dropped is asked again, on the same watch
            self.request = Request(clock())
            if clock() < self._service.leaves_s[place]:
                self.request.waits.add(Wait.TIMETABLE)
            self._timekeeper.watch.requests.append(self.request)
        self._press(AskPermission(self._next[place]))

    def _press(self, event: Event) -> None:
        self._send(self._onboard.handle(event, clock()))

    def _receive(self, frame: bytes) -> None:
        self._send(self._onboard.receive(frame, clock()))

    def _redial(self) -> None:
        self._timekeeper.watch.broken_links += self._onboard.link.up
        self._onboard.link.drop()

    def _send(self, frame: bytes | None) -> None:
        self._read_the_watches(clock())
        self._timekeeper.watch.frames += frame is not None
        self._carrier.send(frame)

    def _read_the_watches(self, now_s: float) -> None:
        terminal, holding = self.terminal, self.terminal.journey.holding
        if self.stop and terminal.brake is Brake.STOP:
            self.stop.ended_s, self.stop = now_s, None
        if holding and holding.released_step > self._released_step:
            self._released_step, self.released_s = holding.released_step, now_s
            self._timekeeper.watch.releases += 1
        if not ((request := self.request) and (held := terminal.permission)):
            return
        if held.stop:
            request.waits.add(Wait.STOP)
        if holders := {each.holder for each in terminal.requests.obstacles if hasattr(each, "holder")}:
            request.waits.add(Wait.TRAIN)
            request.holders = holders
        if not held.at_rest:
            request.ended_s, self.request = now_s, None
            if request.waits == {Wait.TRAIN}:
                cleared_s = max(self._others[each].released_s for each in request.holders)
                self._timekeeper.watch.after_releases.append(Timing(max(cleared_s, request.began_s), now_s))


def _speed_for(cab: Display, speed_mps: float) -> float:
    def slowing_to(target_mps: float, within_m: float) -> float:
        return math.sqrt(target_mps**2 + 2 * _GENTLE_M_S2 * max(within_m - _LOOKS_AHEAD_S * speed_mps, 0))

    if not cab.permitted_mps or cab.to_end_m is None:
        return 0.0
    limits_mps = [cab.permitted_mps - _BELOW_PERMITTED_MPS, slowing_to(0, cab.to_end_m - _SHORT_OF_THE_END_M)]
    if cab.announced_mps and cab.announced_in_m is not None:
        limits_mps.append(slowing_to(cab.announced_mps - _BELOW_PERMITTED_MPS, cab.announced_in_m))
    return max(min(limits_mps), 0.0)
