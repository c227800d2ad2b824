"""A cab with the real terminal. If its link stays down, the driver telephones, and types check codes."""

import math
from typing import Final

from centre import orders
from d3_rules.times import RULE_BOOK
from radioblock.line.model import STOPPING_MARGIN_M, Direction, Dopravna, LevelCrossing
from radioblock.movement.permission import Permission, Restriction, Track, Work
from radioblock.radio.link import Identity, Timing
from radioblock.radio.messages import AskLogin, AskLogout, AskPermission, Brake, Level, Mode, Request
from radioblock.timetable.workings import Working
from sim.checks.positioning import Positioning
from sim.equipment.keyring import Keys
from sim.equipment.office import Office
from sim.scenario.model import Fault, Scenario
from sim.world.body import Body
from sim.world.odometer import Odometer
from sim.world.sky import Receiver
from terminal import events
from terminal.display import display_of
from terminal.logic.modes import CEILINGS_MPS
from terminal.logic.terminal import Terminal
from terminal.onboard import Onboard

_ASK_AGAIN_S: Final = 60.0
_CRASH_EVERY_S: Final = 10 * 3600.0
_TELEPHONES_AFTER_S: Final = 180.0
_TICK: Final = events.Tick()


def typed_code(given: Permission, code: str) -> events.CheckCode:
    """What a driver types when this permission is read out to him with its check code."""
    return events.CheckCode(given.end_place, given.end.name if isinstance(given.end, Track) else None, code)


class TerminalCab:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        keys: Keys,
        timing: Timing,
        office: Office | None,
        working: Working,
        now_s: float,
    ) -> None:
        """Without an `office`, there is no telephone."""
        self.by_voice, self.reporting_s, self.dispatch_s = False, 0.0, RULE_BOOK.dispatch_s
        self.short_of_the_board_m = STOPPING_MARGIN_M
        self._scenario, self._name, self._keys, self._timing = scenario, name, keys, timing
        self._office, self._working = office, working
        self._has_one_antenna = any(each.number in scenario.events.one_antenna for each in working.trains)
        self.vehicle: str | None = name
        self._chance = scenario.chance("terminal", name)
        self.receiver = Receiver(
            scenario.line,
            scenario.chance("gnss", name),
            now_s,
            faulty=Fault.GNSS in scenario.faults,
            past_the_edge=Fault.GNSS_EDGE in scenario.faults,
        )
        self._odometer = Odometer(scenario.chance("wheel", name)) if scenario.level is Level.RB2 else None
        self._facing: Direction | None = None
        self.positioning = Positioning()
        self.inbox: list[bytes] = []
        self.outbox: list[bytes] = []
        self.permission: Permission | None = None
        self.restrictions: tuple[Restriction, ...] = ()
        self.cautions: list[LevelCrossing] = []
        self.permitted_mps = self.curve_mps = math.inf
        self.brakes, self.on_sight = True, False
        self.misplaced_s = -math.inf
        """When its position last failed to hold the true one."""
        self.wake_s = self._linked_s = now_s
        self.given_up = False
        """The terminal is dead, or cannot do without its link what the driver needs."""
        self._releases_before = self.restarts = 0
        self._asked: tuple[Request | None, float] = (None, -math.inf)
        self._loop_closed, self.started_s, self._crash_s = True, now_s, math.inf
        self._switch_on(now_s)

    @property
    def automatic_releases(self) -> int:
        return self._releases_before + self.terminal.journey.automatic_releases

    @property
    def in_trouble(self) -> bool:
        return self.permission is not None and (self.terminal.is_astray or self.terminal.integrity.has_parted)

    @property
    def is_logged_out(self) -> bool:
        return self.permission is None and self.terminal.brake is not Brake.STARTING

    def give_up(self) -> None:
        self.given_up = True

    def step(self, body: Body, now_s: float) -> None:
        if now_s >= self._crash_s:
            self.restarts += 1
            self._releases_before = self.automatic_releases
            self._switch_on(now_s)
        if body.vehicle.hauled and self.terminal.integrity.loop_is_closed:
            self.terminal.integrity.sense(None)
        self._sense(body, now_s)
        if not body.vehicle.hauled and body.loop_closed != self._loop_closed:
            self._loop_closed = body.loop_closed
            self.press(events.Integrity(body.loop_closed), now_s)
        while self.inbox:
            self._transmit(self.onboard.receive(self.inbox.pop(0), now_s))
        if self.onboard.link.up:
            self._linked_s = now_s
        self._read_display(now_s)

    def attend(
        self, body: Body, within_permission: bool, now_s: float, *, heedless: bool, by_reflex: bool
    ) -> bool:
        terminal, held, has_read = self.terminal, self.permission, False
        stopped = self.brakes and body.speed_mps == 0
        if heedless:
            if by_reflex and terminal.awaits_acknowledgement:
                self.press(events.Acknowledge(), now_s)
        elif stopped and terminal.asks_driver:
            self.press(events.StandsShort(within_permission), now_s)
        elif has_read := bool(held and terminal.vigilance.calls and terminal.vigilance.asks_for_the_end):
            assert held
            self.press(events.StopsAt(self._scenario.line.dopravny[held.end_place].number), now_s)
        elif (
            terminal.vigilance.calls
            or terminal.journey.unheeded
            or (stopped and terminal.awaits_acknowledgement)
        ):
            self.press(events.Acknowledge(), now_s)
        elif (
            held
            and terminal.modes.key_is_free
            and not held.shunting
            and terminal.modes.key_is_for not in held.to_work
        ):
            self.press(events.PointsNormal(), now_s)  # the key is still out from an earlier login
        if heedless and terminal.journey.unheeded and not terminal.vigilance.calls:
            self.press(events.Acknowledge(), now_s)
        if self._office and now_s > self._linked_s + _TELEPHONES_AFTER_S:
            self._telephone(self._office, now_s)
        return has_read

    def want(self, request: Request, now_s: float) -> bool:
        terminal = self.terminal
        knows = self.permission or isinstance(request, AskLogin | AskLogout)
        if terminal.brake is Brake.STARTING or not knows:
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

    def take_key(self, now_s: float) -> None:
        if not self.terminal.modes.key_is_free:
            self.press(events.TakeKey(), now_s)

    def confirm_normal(self, work: Work, now_s: float) -> None:
        if not self.terminal.confirms_points:
            self.take_key(now_s)
        self.press(events.PointsNormal(), now_s)

    def open_controller(self, now_s: float) -> None:
        self.press(events.Traction(), now_s)

    def press(self, event: events.Event, now_s: float) -> None:
        self._transmit(self.onboard.handle(event, now_s))
        self._read_display(now_s)

    def _transmit(self, frame: bytes | None) -> None:
        if frame:
            self.outbox.append(frame)

    def _sense(self, body: Body, now_s: float) -> None:
        before = self.terminal.permission
        if self._has_one_antenna:
            self.receiver.fixed_to = self.receiver.fixed_to or body.run.direction
        has_changed_cab = self._facing is body.run.direction.opposite and not self._has_one_antenna
        readings: list[events.Event] = [events.CabChanged()] * has_changed_cab
        self._facing = body.run.direction
        if self._odometer:
            moved_m, speed_mps = self._odometer.read(body)
            is_reversed = self.receiver.fixed_to is body.run.direction.opposite
            readings.insert(0, events.Odometry(-moved_m if is_reversed else moved_m, speed_mps))
        fix = self.receiver.fix(body, now_s)
        readings.append(
            events.Fix(fix.lat, fix.lon, fix.error_m, fix.speed_mps, None, fix.guessed) if fix else _TICK
        )
        for event in readings:
            self._transmit(self.onboard.handle(event, now_s))
        if not self.positioning.observe(self.terminal.locator.position, self.receiver.antenna_x(body)):
            self.misplaced_s = now_s
        after = self.terminal.permission
        if before and after and after.first_step > before.first_step:
            self.positioning.released_up_to(self._scenario.line, after.route[0], body)

    def _telephone(self, office: Office, now_s: float) -> None:
        request, mine = self.terminal.request, self.permission
        self.given_up |= mine is None or not isinstance(request, AskPermission | None)
        theirs = office.train_as_the_console_shows(mine.train, now_s) if mine and not self.given_up else None
        if not (mine and theirs):
            return
        held = theirs.permission
        self.given_up |= held.login != mine.login or bool(mine.stop)  # no code carries a placing or a lifting
        if self.given_up:
            return
        if held.first_step < mine.first_step:
            code = display_of(self.terminal, self._name, None, "no link").release_code
            office.take_by_telephone(orders.Release(held.train, mine.first_step, code=code), now_s)
        for work in held.to_work:
            if work.step < mine.first_step and work not in mine.to_work:
                office.take_by_telephone(orders.Secure(held.train, work), now_s)
        if held.stop:
            return
        if codes := [(step, code) for step, code in theirs.codes if step > mine.last_step]:
            step, code = codes[0]
            self.press(typed_code(held.up_to(step), code), now_s)
        elif isinstance(request, AskPermission):
            office.ask_by_telephone(held.train, request, now_s)

    def _released_at(self, place: Dopravna) -> bool:
        held = self.permission
        if held is None or held.step_at(place.name) != held.first_step:
            return False
        return not held.at_rest or self.terminal.mode in (Mode.NO_PERMISSION, Mode.SHUNTING)

    def _read_display(self, now_s: float) -> None:
        terminal = self.terminal
        self.permission = terminal.way.permission if terminal.way else None
        self.on_sight = bool(self.permission and self.permission.on_sight)
        self.restrictions = terminal.journey.holding.restrictions if terminal.journey.holding else ()
        self.cautions = terminal.way.cautions if terminal.way else []
        self.brakes = now_s > terminal.braking.released_until_s
        shown = terminal.journey.supervision if terminal.supervises else None
        self.permitted_mps = (
            shown.permitted_mps if shown else min(CEILINGS_MPS[terminal.mode], terminal.vigilance.advised_mps)
        )
        self.curve_mps = shown.curve_mps if shown else math.inf
        seeking = terminal.fitted is not Level.RB0 and (self.receiver.faulty or bool(terminal.locator.doubt))
        promises = bool(terminal.level_crossings.promised) or terminal.brake is Brake.LEVEL_CROSSING
        self.wake_s = now_s if seeking or promises else self.onboard.link.wake_s

    def _switch_on(self, now_s: float) -> None:
        scenario, keys = self._scenario, self._keys
        me = Identity(self._name, keys.private(self._name), keys.epoch(), scenario.line.fingerprint)
        self.terminal = Terminal(
            scenario.line,
            scenario.level,
            now_s,
            position=self._working.trains[0].vehicle.brake_position,
            top_mps=self._working.top_mps,
            adaptive=scenario.adaptive,
            senses_cab=not self._has_one_antenna,
        )
        self.onboard = Onboard(self.terminal, me, keys.centre_key(), self._timing)
        self._asked, self._loop_closed, self.started_s = (None, -math.inf), True, now_s
        crashes = Fault.RESTART in scenario.faults
        self._crash_s = now_s + self._chance.expovariate(1 / _CRASH_EVERY_S) if crashes else math.inf
