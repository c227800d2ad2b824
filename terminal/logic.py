"""The terminal's logic, without clock, radio or screen: `handle(event, now_s)` gives what to report.

                    the driver acknowledges a permission
  NO_PERMISSION  ───────────────────────────────────────▶  RUNNING
  (brake held)   ◀───────────────────────────────────────  (supervised at RB1)
                  only the last track is left and the train stands,
                  or the permission turns round, or the train logs out

RB0    holds the brake without a permission. The driver releases by the dopravna's number.
RB0+   also warns when GNSS contradicts a login or release, and reports an overrun.
RB1    refuses those instead, releases by itself, and supervises speed and the permission's end.
       Without a trusted position it works as RB0+.
"""

import math

from radioblock.line.model import Dopravna, Line
from radioblock.messages import (
    Alarm,
    AskLogin,
    AskLogout,
    AskPermission,
    AskRenumber,
    Authority,
    Brake,
    Level,
    Mode,
    Position,
    Report,
    Request,
)
from radioblock.permission import STEPS_PER_HOP, Permission
from radioblock.refusals import Refusal
from terminal import events
from terminal.holding import Holding
from terminal.locator import Locator
from terminal.notices import Notice
from terminal.supervision import STANDSTILL_MPS, Supervision
from terminal.way import Way, may_be_in

BRAKE_LEASE_S = 2.0
"""The brake stays released only this long after the last event, so a terminal that hangs applies it."""
BLIND_STOP_S = 60.0
"""Ours: with no speed to go by, a braked train is taken to stand after this long."""
_MOVING_MPS = 1.0
_FIRST_FIX_WITHIN_S = 10.0


class Terminal:
    def __init__(self, line: Line, level: Level, now_s: float) -> None:
        self.line, self.fitted = line, level
        self.locator = Locator(line)
        self.mode = Mode.NO_PERMISSION
        self.brake: Brake | None = Brake.STARTING
        self.released_until_s = -math.inf
        self.way: Way | None = None
        self.supervision: Supervision | None = None
        self.request: Request | None = None
        self.obstacles: tuple[Refusal, ...] = ()
        """What the centre says to the last request."""
        self.notice: Notice | None = None
        self.training = False
        self.automatic_releases = 0
        self._started_s = self._braked_since_s = now_s
        self._heard = False
        self._holding: Holding | None = None
        self._request_id = 0
        self._latched: Brake | None = None
        self._intact = True
        self._unmoved = False
        """The brake has been on ever since the train was known to be at rest on its track."""
        self._has_stood = False
        self._warned_of: events.Key | None = None
        self._alarms: frozenset[Alarm] = frozenset()
        self._untold: frozenset[Alarm] = frozenset()
        self._gist: object = None

    @property
    def level(self) -> Level:
        return Level.RB0_PLUS if self.fitted is Level.RB1 and not self.locator.position else self.fitted

    @property
    def permission(self) -> Permission | None:
        return self.way.permission if self.way else None

    @property
    def asks_driver(self) -> bool:
        """A taking back waits for the driver's word."""
        return bool(self._holding and self._holding.open_question) and self.level is not Level.RB1

    @property
    def awaits_acknowledgement(self) -> bool:
        return self._latched is not None or self.brake is Brake.UNACKNOWLEDGED

    def place_here(self) -> Dopravna | None:
        position = self.locator.position
        names = (position.section.down, position.section.up) if position else ()
        places = (self.line.dopravny[name] for name in names)
        return next((place for place in places if position and may_be_in(place, position)), None)

    def handle(self, event: events.Event | Authority, now_s: float) -> Report | None:
        """A report, if the centre should hear of the result at once."""
        if type(event) is events.Fix and self.fitted is not Level.RB0:
            self.locator.fix(event, now_s)
        else:
            self.locator.coast(now_s)
            self._take(event, now_s)
        self._watch(now_s)
        holding = self._holding
        given_back = holding and (holding.granted, holding.released_step, holding.reply)
        gist = (given_back, self._request_id, self.request, self.brake, self._alarms, self._untold)
        if gist == self._gist:
            return None
        self._gist = gist
        return self.report()

    def report(self) -> Report:
        holding = self._holding
        return Report(
            login=holding.granted.login if holding else None,
            seen=holding.granted.serial if holding else 0,
            released_step=holding.released_step if holding else 0,
            take_back=holding.reply if holding else None,
            request_id=self._request_id,
            request=self.request,
            level=self.level,
            mode=self.mode,
            brake=self.brake,
            alarms=self._alarms | self._untold,
            position=self.locator.position,
            speed_mps=self.locator.speed_mps,
        )

    def delivered(self) -> None:
        """The centre has the last report. Until then, an alarm that has passed is still reported."""
        self._untold = frozenset()

    def _take(self, event: events.Event | Authority, now_s: float) -> None:
        match event:
            case Authority():
                self._obey(event)
            case events.Integrity():
                self._intact = event.intact
            case events.Traction():
                if self.brake is Brake.NO_PERMISSION:
                    self._untold |= {Alarm.NO_PERMISSION}
            case events.Fix() | events.Tick():
                pass
            case _:
                self.notice = self._press(event, now_s)
                self._warned_of = event if self.notice is Notice.GNSS_WARNS else None

    def _obey(self, authority: Authority) -> None:
        self._heard, self.training = True, authority.training
        granted, answer = authority.permission, authority.answer
        if granted and self._holding and granted.login == self._holding.granted.login:
            self._holding.update(granted)
        else:
            self._holding = Holding(granted) if granted else None
            self._unmoved = isinstance(self.request, AskLogin | AskRenumber)
            self._halt()
        self._lay_out()
        if self.request and self.request.met_by(granted):
            self.request, self.obstacles = None, ()
        elif self.request:
            answered = answer is not None and answer.request_id == self._request_id
            self.obstacles = answer.obstacles if answer and answered else ()
            if answer and answered and answer.final:
                self.request = None

    def _lay_out(self) -> None:
        """Brings the way and its supervision into line with the holding."""
        before, earlier = self.permission, self.supervision
        if self._holding is None:
            self.way = self.supervision = self._latched = None
            self.locator.expected = frozenset()
            return
        usable = self._holding.usable()
        self.way = Way(self.line, usable)
        self.supervision = Supervision(self.line, self.way)
        self.locator.expected = self.way.expected
        if before and before.direction is not usable.direction:
            self.locator.change_cab(usable.length_m)
            self._halt()
        elif earlier:
            self.supervision.carry_on_from(earlier)

    def _halt(self) -> None:
        if self.mode is Mode.RUNNING:
            self._has_stood = False
        self.mode = Mode.NO_PERMISSION

    def _press(self, key: events.Key, now_s: float) -> Notice | None:
        if isinstance(key, events.Withdraw):
            self._ask(None)
            return None
        if not self._heard:
            return Notice.NO_CONTACT
        if isinstance(key, AskLogin):
            return Notice.LOGGED_IN if self.way else self._log_in(key)
        if not (self.way and self._holding):
            return Notice.NOT_LOGGED_IN
        match key:
            case events.Acknowledge():
                return self._acknowledge(self.way.permission, now_s)
            case events.Arrived():
                return self._arrive(key, self.way, self._holding)
            case events.StandsShort():
                return self._answer_by_hand(key, self.way, self._holding, now_s)
        return self._request(key, self.way.permission)

    def _log_in(self, key: AskLogin) -> Notice | None:
        place, position = self.line.dopravny.get(key.place), self.locator.position
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        if key.track is not None and key.track not in place.tracks:
            return Notice.NO_SUCH_TRACK
        if position and not may_be_in(place, position) and (notice := self._contradict(key)):
            return notice
        self._ask(key)
        return None

    def _request(self, key: AskPermission | AskRenumber | AskLogout, held: Permission) -> Notice | None:
        if not isinstance(key, AskPermission):
            if self.mode is Mode.RUNNING or not held.at_rest:
                return Notice.STILL_UNDER_WAY
        elif key.to not in self.line.dopravny:
            return Notice.NO_SUCH_DOPRAVNA
        elif key.met_by(held):
            return Notice.ALREADY_PERMITTED
        self._ask(key)
        return None

    def _ask(self, request: Request | None) -> None:
        self.request, self.obstacles = request, ()
        self._request_id += 1

    def _acknowledge(self, held: Permission, now_s: float) -> Notice | None:
        if self._latched:
            if not self._stands(now_s):
                return Notice.STILL_MOVING
            self._latched = None
            if self.supervision:
                self.supervision.forgive()
        elif self.brake is Brake.UNACKNOWLEDGED and not held.at_rest:
            if (self.locator.speed_mps or 0) > _MOVING_MPS:
                return Notice.STILL_MOVING
            self.mode, self._unmoved = Mode.RUNNING, False
        return None

    def _arrive(self, key: events.Arrived, way: Way, holding: Holding) -> Notice | None:
        held, place, position = way.permission, self.line.numbered(key.number), self.locator.position
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        step = held.step_at(place.name)
        if step is None or (step == held.first_step and not held.at_rest):
            return Notice.NOT_IN_PERMISSION
        if not self._intact:
            return Notice.PARTED
        if self._unmoved and not held.at_rest:
            return Notice.NOT_STARTED
        if (self.locator.speed_mps or 0) > _MOVING_MPS:
            return Notice.STILL_MOVING
        if position:
            rear_may_be_in = way.ahead(position)[1] - held.length_m >= way.entries_m.get(step, -math.inf)
            if not (may_be_in(place, position) and rear_may_be_in) and (notice := self._contradict(key)):
                return notice
        self._release(holding, step)
        if step == held.last_step:
            self._halt()
            self._unmoved = True
        return None

    def _answer_by_hand(
        self, key: events.StandsShort, way: Way, holding: Holding, now_s: float
    ) -> Notice | None:
        if not self.asks_driver:
            return None
        if key.short and not self._stands(now_s):
            return Notice.STILL_MOVING
        position = self.locator.position
        if key.short and position and way.ahead(position)[0] > way.end_m:
            return Notice.GNSS_REFUSES
        self._answer(holding, key.short)
        return None

    def _contradict(self, key: events.Key) -> Notice | None:
        """RB1 refuses what GNSS contradicts. RB0+ warns, obeys a second try, and tells the dispatcher."""
        if self.level is Level.RB1:
            return Notice.GNSS_REFUSES
        if key != self._warned_of:
            return Notice.GNSS_WARNS
        self._untold |= {Alarm.WRONG_PLACE}
        return None

    def _release(self, holding: Holding, step: int) -> None:
        holding.released_step = step
        self._lay_out()

    def _answer(self, holding: Holding, stands_short: bool) -> None:
        holding.answer(stands_short)
        self._lay_out()
        if self.permission and self.permission.at_rest:
            self._halt()

    def _stands(self, now_s: float) -> bool:
        if self.locator.speed_mps is not None:
            return self.locator.speed_mps < STANDSTILL_MPS
        return self.brake is not None and now_s - self._braked_since_s >= BLIND_STOP_S

    def _watch(self, now_s: float) -> None:
        """What follows from the present state, whichever event led to it."""
        position, speed_mps = self.locator.position, self.locator.speed_mps
        danger = None
        if self._holding and self._holding.granted.taking_back:
            self._answer_if_known(self._holding, now_s)
        if position and speed_mps is not None and self.fitted is Level.RB1 and self.mode is Mode.RUNNING:
            danger = self._supervise(position, speed_mps, now_s)
        brake = self._why_brake(danger)
        if brake is None:
            self.released_until_s = now_s + BRAKE_LEASE_S
        elif self.brake is None:
            self.released_until_s, self._braked_since_s = -math.inf, now_s
        self.brake = brake
        alarms = self._alarms_now(position, speed_mps, now_s)
        if alarms != self._alarms:
            self._untold |= alarms - self._alarms
            self._alarms = alarms

    def _answer_if_known(self, holding: Holding, now_s: float) -> None:
        asked, position = holding.open_question, self.locator.position
        if asked is None or self.way is None:
            return
        if holding.released_step > asked.last_step:
            self._answer(holding, False)
        elif self._unmoved:
            self._answer(holding, True)
        elif position and self.fitted is Level.RB1:
            least_m, most_m = self.way.ahead(position)
            if least_m > self.way.end_m or self._stands(now_s):
                self._answer(holding, most_m <= self.way.end_m and position.section in self.way.expected)

    def _supervise(self, position: Position, speed_mps: float, now_s: float) -> Brake | None:
        assert self.way and self.supervision and self._holding
        if self._intact and position.section in self.way.expected:
            rear_m = self.way.ahead(position)[0] - self.way.permission.length_m
            for step, entry_m in reversed(self.way.entries_m.items()):
                if rear_m > entry_m:
                    self.automatic_releases += step % STEPS_PER_HOP == 0
                    self._release(self._holding, step)
                    break
        danger = self.supervision.check(position, speed_mps, now_s)
        if speed_mps < STANDSTILL_MPS:
            if self.way.permission.at_rest:
                self._halt()
                self._unmoved = (
                    danger is not Brake.WRONG_PLACE and self.way.ahead(position)[1] <= self.way.end_m
                )
        elif danger and not self._latched:
            self._latched = danger
        return danger

    def _why_brake(self, danger: Brake | None) -> Brake | None:
        if self.way is None:
            return Brake.NO_PERMISSION if self._heard else Brake.STARTING
        held = self.way.permission
        if held.stop:
            return Brake.STOP
        if not self._intact:
            return Brake.INTEGRITY
        if self._latched:
            return self._latched
        if held.taking_back and self.asks_driver:
            return Brake.TAKING_BACK
        if self.mode is Mode.NO_PERMISSION:
            leaving = isinstance(self.request, AskLogout | AskRenumber)
            return Brake.NO_PERMISSION if held.at_rest or leaving else Brake.UNACKNOWLEDGED
        return danger

    def _alarms_now(
        self, position: Position | None, speed_mps: float | None, now_s: float
    ) -> frozenset[Alarm]:
        if self.way is None:
            return frozenset()
        alarms = []
        if position is None or speed_mps is None:
            if self.fitted is not Level.RB0 and now_s - self._started_s > _FIRST_FIX_WITHIN_S:
                alarms.append(Alarm.POSITION_LOST)
        else:
            self._has_stood |= speed_mps < STANDSTILL_MPS and self.mode is Mode.NO_PERMISSION
            if self.mode is Mode.NO_PERMISSION and self._has_stood and speed_mps > _MOVING_MPS:
                alarms.append(Alarm.NO_PERMISSION)
                self._unmoved = False
            if self.way.ahead(position)[0] > self.way.end_m and not self.way.permission.taking_back:
                alarms.append(Alarm.OVERRUN)
        if self._latched:
            alarms.append(Alarm.INTERVENTION)
        if not self._intact:
            alarms.append(Alarm.INTEGRITY_LOST)
        return frozenset(alarms)
