"""How a driver deals with the dispatcher: through a terminal, or by voice."""

import math
from typing import Protocol

from centre import orders
from d3_rules import times
from radioblock.line.model import Dopravna
from radioblock.link import Identity, Timing
from radioblock.messages import AskLogin, AskPermission, AskRenumber, Brake, Level, Mode, Request
from radioblock.permission import Permission
from sim.body import Body
from sim.gnss import Receiver
from sim.keyring import Keys
from sim.office import Office
from sim.scenario import Fault, Scenario
from terminal import events
from terminal.logic import Terminal
from terminal.onboard import Onboard

_ASK_AGAIN_S = 60.0
_CRASH_EVERY_S = 10 * 3600.0
_DISPATCHER = "dispatcher"
_TICK = events.Tick()


class Cab(Protocol):
    by_voice: bool
    reporting_s: float
    """From standing still to having reported the arrival."""
    dispatch_s: float
    """From a permission to moving off."""
    permission: Permission | None
    permitted_mps: float
    brakes: bool
    wake_s: float

    def step(self, body: Body, now_s: float) -> None:
        """The equipment's second, before the driver acts."""

    def attend(self, body: Body, within_permission: bool, now_s: float) -> None:
        """Answers whatever the display asks."""

    def want(self, request: Request, now_s: float) -> bool:
        """Asks, unless that is done already. True once the request is met."""

    def report_arrival(self, place: Dopravna, now_s: float) -> bool:
        """True once all behind the train is released."""

    def open_controller(self, now_s: float) -> None: ...


class TerminalCab:
    by_voice = False
    reporting_s = 0.0
    dispatch_s = 0.0

    def __init__(self, scenario: Scenario, name: str, keys: Keys, timing: Timing, now_s: float) -> None:
        self._scenario, self._name, self._keys, self._timing = scenario, name, keys, timing
        self._chance = scenario.chance("terminal", name)
        self.receiver = Receiver(
            scenario.line, scenario.chance("gnss", name), now_s, faulty=Fault.GNSS in scenario.faults
        )
        self.inbox: list[bytes] = []
        self.outbox: list[bytes] = []
        self.permission: Permission | None = None
        self.permitted_mps = math.inf
        self.brakes = True
        self.wake_s = now_s
        self._releases_before = 0
        self._asked: tuple[Request | None, float] = (None, -math.inf)
        self._switch_on(now_s)

    @property
    def automatic_releases(self) -> int:
        return self._releases_before + self.terminal.automatic_releases

    def step(self, body: Body, now_s: float) -> None:
        if now_s >= self._crash_s:
            self._releases_before = self.automatic_releases
            self._switch_on(now_s)
        if frame := self.onboard.handle(self.receiver.fix(body, now_s) or _TICK, now_s):
            self.outbox.append(frame)
        while self.inbox:
            if frame := self.onboard.receive(self.inbox.pop(0), now_s):
                self.outbox.append(frame)
        self._read_display(now_s)

    def attend(self, body: Body, within_permission: bool, now_s: float) -> None:
        if self.brakes and body.speed_mps == 0:
            if self.terminal.asks_driver:
                self.press(events.StandsShort(within_permission), now_s)
            elif self.terminal.awaits_acknowledgement:
                self.press(events.Acknowledge(), now_s)

    def want(self, request: Request, now_s: float) -> bool:
        terminal = self.terminal
        if terminal.brake is Brake.STARTING or (self.permission is None and isinstance(request, AskRenumber)):
            return False
        if request.met_by(self.permission):
            return True
        last, asked_s = self._asked
        if terminal.request != request and (request != last or now_s >= asked_s + _ASK_AGAIN_S):
            self.press(request, now_s)
            if terminal.request == request:
                self._asked = (request, now_s)
        return False

    def report_arrival(self, place: Dopravna, now_s: float) -> bool:
        if not self._released_at(place):
            self.press(events.Arrived(place.number), now_s)
        return self._released_at(place)

    def open_controller(self, now_s: float) -> None:
        self.press(events.Traction(), now_s)

    def press(self, event: events.Event, now_s: float) -> None:
        if frame := self.onboard.handle(event, now_s):
            self.outbox.append(frame)
        self._read_display(now_s)

    def _released_at(self, place: Dopravna) -> bool:
        held = self.permission
        if held is None or held.step_at(place.name) != held.first_step:
            return False
        return not (held.at_rest and self.terminal.mode is Mode.RUNNING)

    def _read_display(self, now_s: float) -> None:
        terminal = self.terminal
        self.permission = terminal.way.permission if terminal.way else None
        self.brakes = now_s > terminal.released_until_s
        supervised = terminal.level is Level.RB1
        self.permitted_mps = (
            terminal.supervision.permitted_mps if supervised and terminal.supervision else math.inf
        )
        seeking = terminal.fitted is not Level.RB0 and not terminal.locator.position
        self.wake_s = now_s if seeking else self.onboard.link.wake_s

    def _switch_on(self, now_s: float) -> None:
        scenario = self._scenario
        me = Identity(
            self._name, self._keys.private(self._name), self._keys.epoch(), scenario.line.fingerprint
        )
        self.terminal = Terminal(scenario.line, scenario.level, now_s)
        self.onboard = Onboard(self.terminal, me, self._keys.centre_key(), self._timing)
        self._asked = (None, -math.inf)
        crashes = Fault.RESTART in scenario.faults
        self._crash_s = now_s + self._chance.expovariate(1 / _CRASH_EVERY_S) if crashes else math.inf


class VoiceCab:
    """Level d3. The dispatcher enters what the driver says, and nothing in the train can brake it."""

    by_voice = True
    reporting_s: float = times.SECURE_VEHICLE_S + times.REPORT_S
    dispatch_s: float = times.DISPATCH_S
    permitted_mps = math.inf
    brakes = False
    wake_s = math.inf

    def __init__(self, office: Office) -> None:
        self._office = office
        self._train: str | None = None
        self.permission: Permission | None = None

    def step(self, body: Body, now_s: float) -> None:
        if self._office.working and self._train:
            self.permission = self._office.centre.interlocking.permissions.get(self._train)

    def attend(self, body: Body, within_permission: bool, now_s: float) -> None:
        held = self.permission
        if held and held.taking_back and body.speed_mps == 0:
            self._say(orders.SettleTakeBack(held.train, held.taking_back.serial, within_permission), now_s)

    def want(self, request: Request, now_s: float) -> bool:
        held, centre = self.permission, self._office.centre
        if request.met_by(held) or not self._office.working:
            return request.met_by(held)
        if isinstance(request, AskLogin | AskPermission):
            self._train = request.train if isinstance(request, AskLogin) else self._train
            if self._train and not any(waiting.train == self._train for waiting in centre.waiting.values()):
                centre.ask_by_voice(self._train, request, now_s)
        elif held and isinstance(request, AskRenumber):
            self._say(orders.Renumber(held.train, request.train), now_s)
        elif held:
            self._say(orders.LogOut(held.train), now_s)
        return request.met_by(self.permission)

    def report_arrival(self, place: Dopravna, now_s: float) -> bool:
        held = self.permission
        if held and (step := held.step_at(place.name)) not in (None, held.first_step):
            assert step is not None
            self._say(orders.Release(held.train, step), now_s)
        return (
            self.permission is not None and self.permission.step_at(place.name) == self.permission.first_step
        )

    def open_controller(self, now_s: float) -> None:
        """Nothing watches the controller."""

    def _say(self, order: orders.Order, now_s: float) -> None:
        centre = self._office.centre
        if self._office.working and not centre.order(_DISPATCHER, order, now_s):
            self._train = order.number if isinstance(order, orders.Renumber) else order.train
            self.permission = centre.interlocking.permissions.get(self._train)
