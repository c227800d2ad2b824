"""The terminal's logic, without clock, radio or screen: `handle(event, now_s)` gives what to report.

RB0    holds the brake without a permission. The driver releases by the dopravna's number.
RB0+   also warns when GNSS contradicts a login or release, brakes a train that has left its permission,
       and holds one that has stopped at its end.
RB1    refuses those instead, releases by itself, and supervises speed and the permission's end.
       Without a trusted position it works as RB0+.
RB2    checks GNSS against its odometer, and keeps its position by that while GNSS is lost.
"""

import math

from radioblock import messages
from radioblock.braking import BrakePosition, Brakes
from radioblock.line.model import Dopravna, Line
from radioblock.messages import (
    EDITION,
    Alarm,
    Authority,
    Brake,
    Level,
    Mode,
    Position,
    Report,
    Request,
)
from radioblock.permission import MAX_TRAIN_LENGTH_M, STEPS_PER_HOP, Permission, Restriction, Track, Work
from radioblock.refusals import Refusal
from terminal import events, modes
from terminal.acceleration import Acceleration
from terminal.creeping import Creeping
from terminal.driver_keys import DriverKeys
from terminal.holding import Holding
from terminal.level_crossings import LevelCrossings
from terminal.locator import Locator
from terminal.logic import sure_places
from terminal.logic.final_stop import FinalStop
from terminal.logic.holding_still import MOVING_MPS, HoldingStill
from terminal.logic.leading_end import OVER_THE_CAB, Antenna, LeadingEnd
from terminal.logic.slow_roll import SlowRoll
from terminal.logic.straying import Straying
from terminal.modes import Trigger
from terminal.notices import Notice
from terminal.shunting import ShuntingSupervision
from terminal.supervision import STANDSTILL_MPS, Status, Supervision
from terminal.vigilance import Vigilance
from terminal.way import Way, may_be_in

BRAKE_LEASE_S = 2.0
"""The brake stays released only this long after the last event, so a terminal that hangs applies it."""
BLIND_STOP_S = 60.0
"""Ours: with no speed to go by, a braked train is taken to stand after this long."""
HEED_WITHIN_S = 15.0
"""Ours: how long a driver under way has to acknowledge a new speed restriction."""
_FIRST_FIX_WITHIN_S = 10.0
_ROLLING = (Brake.WRONG_WAY, Brake.ROLL_AWAY)
_STRAYING = (*_ROLLING, Brake.END_OF_PERMISSION, Brake.WRONG_PLACE)
"""Reasons that say more than that the train may be outside its permission."""
_GIVING_UP = messages.AskLogout | messages.AskRenumber | messages.AskEndShunting


class Terminal:
    def __init__(
        self,
        line: Line,
        level: Level,
        now_s: float,
        *,
        intact: bool | None = True,
        position: BrakePosition = BrakePosition.P,
        top_mps: float = math.inf,
        adaptive: bool = True,
        antenna: Antenna = OVER_THE_CAB,
        senses_cab: bool = False,
        to_scale: bool = False,
    ) -> None:
        """`intact` is None if nothing watches the train's integrity. If `adaptive`, it defers warnings.
        If it `senses_cab`, it is told of every change of cab. `to_scale` is as for the locator."""
        self.top_mps = top_mps
        self.level_crossings = LevelCrossings(
            line, top_mps, now_s, adaptive=adaptive and level in (Level.RB1, Level.RB2)
        )
        self.line, self.fitted, self.intact = line, level, intact
        self.locator = Locator(line.course, to_scale=to_scale)
        self.brake_position, self.low_adhesion, self.key_in_lock = position, False, True
        self._creeping, self.vigilance = Creeping(), Vigilance()
        self._straying, self._final_stop = Straying(), FinalStop()
        self._acceleration, self._slow_roll = Acceleration(), SlowRoll()
        self.has_parted = intact is False
        """Its integrity was lost. A loop that closes again may close on the front part alone."""
        self.mode = Mode.NO_PERMISSION
        self.brake: Brake | None = Brake.STARTING
        self.latched: Brake | None = None
        self.released_until_s = -math.inf
        self.key_out = False
        self.unlocked: Work | None = None
        """The points that the key was taken for."""
        self.holding: Holding | None = None
        self.way: Way | None = None
        self.supervision: Supervision | ShuntingSupervision | None = None
        self.unheeded: list[Restriction] = []
        self.unmoved = False
        """The brake has been on ever since the train was known to be at rest on its track."""
        self.request: Request | None = None
        self.obstacles: tuple[Refusal, ...] = ()
        """What the centre says to the last request."""
        self.notice: Notice | None = None
        self.advised_mps = math.inf
        """Shown in place of the permitted speed while it has lost its position."""
        self.training = False
        self.automatic_releases = 0
        self._keys = DriverKeys(self)
        self._can_supervise = level in (Level.RB1, Level.RB2)
        self._started_s = self._braked_since_s = self._all_heeded_s = now_s
        self._heard = False
        self._holding_still = HoldingStill()
        self._leading_end = LeadingEnd(antenna, senses_cab=senses_cab)
        self.has_missed_a_stretch = False
        """It started while the train was under way, and cannot know that the train has stayed whole."""
        self._request_id = 0
        self._alarms: frozenset[Alarm] = frozenset()
        self._untold: frozenset[Alarm] = frozenset()
        self._gist: object = None

    @property
    def position(self) -> Position | None:
        """Of the train's foremost end, counted along its way. Without a way to run, of its antenna."""
        return self.front_at(self.locator.position)

    def front_at(self, antenna: Position | None) -> Position | None:
        way = self.way
        if not (antenna and way) or way.permission.shunting:
            return antenna
        return self._leading_end.front(antenna, way.direction, way.permission.length_m)

    @property
    def supervises(self) -> bool:
        return self._can_supervise and self.locator.position is not None

    @property
    def is_sure(self) -> bool:
        """It may vouch for where the train is."""
        return self._can_supervise and self.locator.is_sure

    @property
    def is_astray(self) -> bool:
        return bool(self._straying.findings)

    @property
    def level(self) -> Level:
        if self._can_supervise and not self.locator.position:
            return Level.RB0_PLUS
        return Level.RB1 if self.fitted is Level.RB2 and self.locator.odometer_fails else self.fitted

    @property
    def status(self) -> Status:
        supervised = self.supervises and self.mode is not Mode.NO_PERMISSION and not self.brake
        return self.supervision.status if self.supervision and supervised else Status.NORMAL

    @property
    def cuts_traction(self) -> bool:
        """From the warning on, so that the engine has stopped pulling if it comes to the brake."""
        return self.brake is not None or self.status is Status.WARNING

    @property
    def permission(self) -> Permission | None:
        return self.way.permission if self.way else None

    @property
    def asks_driver(self) -> bool:
        """A taking back waits for the driver's word."""
        return bool(self.holding and self.holding.open_question) and not self.is_sure

    @property
    def awaits_acknowledgement(self) -> bool:
        return bool(
            self.latched or self.brake is Brake.UNACKNOWLEDGED or self.unheeded or self.vigilance.calls
        )

    @property
    def giving_up(self) -> bool:
        """The centre may have acted on the request already, so it stands until the centre answers."""
        return isinstance(self.request, _GIVING_UP)

    @property
    def awaits_length(self) -> bool:
        """The length is unknown, or the driver has entered one that the centre does not have yet."""
        held = self.permission
        is_unknown = held is not None and not (held.length_known or held.shunting)
        return is_unknown or isinstance(self.request, messages.AskConsist)

    @property
    def confirms_points(self) -> bool:
        """The points key next says that they are normal. Otherwise it frees the key."""
        held = self.permission
        return held is not None and (self.key_out or any(not held.is_ahead(work) for work in held.to_work))

    @property
    def moves(self) -> bool:
        """As far as is known."""
        return (self.locator.speed_mps or 0) > MOVING_MPS

    def stands(self, now_s: float) -> bool:
        """For certain."""
        if self.locator.speed_mps is not None:
            return self.locator.speed_mps < STANDSTILL_MPS
        return self.brake is not None and now_s - self._braked_since_s >= BLIND_STOP_S

    def place_here(self) -> Dopravna | None:
        position = self.locator.position
        names = (position.section.down, position.section.up) if position else ()
        places = (self.line.dopravny[name] for name in names)
        return next((place for place in places if position and may_be_in(place, position)), None)

    def handle(self, event: events.Event | Authority, now_s: float) -> Report | None:
        """A report, if the centre should hear of the result at once."""
        self.locator.face(self._heading)
        if type(event) is events.Fix and self.fitted is not Level.RB0:
            self.locator.fix(event, now_s)
        else:
            self._take(event, now_s)
        self._watch(now_s)
        own = self.holding
        said = own and (
            own.granted,
            own.released_step,
            own.reply,
            own.secured,
            own.heeded,
            self.unlocked,
            self.level_crossings.promised,
        )
        gist = (said, self._request_id, self.request, self.mode, self.brake, self._alarms, self._untold)
        if gist == self._gist:
            return None
        self._gist = gist
        return self.report()

    def report(self) -> Report:
        holding, way, position = self.holding, self.way, self.position
        trails = way.direction.opposite if way and not way.permission.shunting else None
        if way and not way.permission.direction and not self._leading_end.trails:
            position, trails = self.locator.position, None
        return Report(
            login=holding.granted.login if holding else None,
            seen=holding.granted.serial if holding else 0,
            released_step=holding.released_step if holding else 0,
            take_back=holding.reply if holding else None,
            secured=holding.secured if holding else (),
            heeded=holding.heeded if holding else frozenset(),
            request_id=self._request_id,
            request=self.request,
            level=self.level,
            mode=self.mode,
            brake=self.brake,
            alarms=self._alarms | self._untold,
            position=position,
            speed_mps=self.locator.speed_mps,
            promises=self.level_crossings.promises,
            edition=EDITION,
            train=holding.granted.train if holding else None,
            last_step=holding.granted.last_step if holding else 0,
            trails=trails,
            cab_may_trail=way is not None and not self._leading_end.leads(way.direction),
            proven=self.locator.is_sure,
            key_for=self.unlocked.throat if self.unlocked else None,
        )

    def delivered(self) -> None:
        """The centre has the last report. Until then, an alarm that has passed is still reported."""
        self._untold = frozenset()

    def tune(self, centre_ahead_s: float | None) -> None:
        """The least that the centre's clock is ahead of ours, or None while the link is down."""
        if centre_ahead_s is not None:
            self.level_crossings.centre_ahead_s = centre_ahead_s
        elif self.level_crossings.centre_ahead_s is not None:
            self.level_crossings.lose_link()
            self.lay_out()

    # What the driver's keys can do.

    def ask(self, request: Request | None) -> None:
        self.request, self.obstacles = request, ()
        self._request_id += 1

    def tell_of(self, alarm: Alarm) -> None:
        self._untold |= {alarm}

    def overrule_gnss(self) -> None:
        self.tell_of(Alarm.WRONG_PLACE)
        if self.way:
            self._straying.overruled()

    def shift(self, trigger: Trigger) -> bool:
        """The only way that the mode changes, and that the key comes free."""
        if (mode := modes.after(self.mode, trigger)) is None:
            return False
        self.mode = mode
        self.key_out |= mode in modes.FREES_THE_KEY
        return True

    def set_out(self, trigger: Trigger) -> None:
        self.shift(trigger)
        self.unmoved = False
        self.lay_out()

    def finish(self) -> None:
        if self.shift(Trigger.FINISHED):
            self._holding_still = HoldingStill()

    def forgive(self) -> None:
        self.latched = None
        self._creeping.forgive()
        self._slow_roll.begin_anew()
        if self.supervision:
            self.supervision.forgive()

    def release(self, step: int) -> None:
        assert self.holding
        self.holding.released_step, self.has_missed_a_stretch = step, False
        self.lay_out()

    def confirm_stop(self, track: Track) -> None:
        """Its driver says that the whole train stands on this track."""
        if self.way and (place := sure_places.on_track(self.way, self._leading_end, track)):
            self.locator.confirm(*place)

    def answer(self, stands_short: bool) -> None:
        assert self.holding
        self.holding.answer(stands_short)
        self.lay_out()
        if self.permission and self.permission.at_rest:
            self.finish()

    def lay_out(self) -> None:
        """Brings the way, its supervision and the mode into line with the holding."""
        before, earlier, holding = self.permission, self.supervision, self.holding
        if holding is None:
            self.way = self.supervision = self.latched = None
            self._leading_end.follow(before, None)
            self.locator.expected, self.unheeded = frozenset(), []
            return
        held = holding.usable()
        self._leading_end.follow(before, held)
        if before and before.login == held.login:
            self._straying.is_short_of(work for work in held.to_work if work.step > before.last_step)
        cleared, facing = self.level_crossings.cleared, self._leading_end.facing
        self.way = Way(self.line, held, holding.restrictions, self.unlocked, cleared, facing)
        self.locator.expected = self.way.expected
        self.unheeded = [
            each
            for each in holding.restrictions
            if each.section in held.route and each.number not in holding.heeded
        ]
        turned = before is not None and before.direction is not held.direction
        if before and before.length_m != held.length_m:
            self._move_antenna(max(held.length_m, before.length_m))
        elif turned and before and before.direction:
            self._move_antenna(self._leading_end.unseen_leap_m(held.length_m))
        if turned and before and not before.at_rest:
            self.unmoved = False  # where it stands is no longer the start of its way
        if turned or (before and bool(before.shunting) != bool(held.shunting)):
            self.finish()
        brakes = Brakes(
            held.brake_percent, held.length_m, self.brake_position, low_adhesion=self.low_adhesion
        )
        self.level_crossings.lay_out(self.way, brakes)
        if not held.shunting:
            same_run = earlier if isinstance(earlier, Supervision) and not turned else None
            self.supervision = Supervision(self.way, brakes, same_run)
        elif not (isinstance(earlier, ShuntingSupervision) and earlier.brakes == brakes):
            self.supervision = ShuntingSupervision(self.line, held, brakes)
        if self.mode in (Mode.RUNNING, Mode.RESPONSIBILITY):
            self.shift(Trigger.ON_OWN_WORD if holding.by_code or held.on_sight else Trigger.PERMISSION)

    # What follows from events.

    def _take(self, event: events.Event | Authority, now_s: float) -> None:
        if isinstance(event, events.Odometry) and self.fitted is Level.RB2:
            if event.tells_the_way and self._heading and self._leading_end.cab_faces == -self._heading:
                event = event._replace(moved_m=-event.moved_m)  # it sets back, as its permission says
            self._creeping.wheels_turned(event.moved_m)
            self.locator.roll(event, now_s)
        else:
            self.locator.coast(now_s)
        if isinstance(event, Authority):
            self._obey(event)
        elif isinstance(event, events.Key):
            self.notice = self._keys.press(event, now_s)
        else:
            self._sense(event, now_s)

    @property
    def _heading(self) -> int:
        """The way that the train is to run, or 0."""
        runs = self.mode not in (Mode.NO_PERMISSION, Mode.SHUNTING)
        return self.way.direction if self.way and runs else 0

    def _sense(self, event: events.Event, now_s: float) -> None:
        match event:
            case events.Integrity():
                self.intact = event.intact
                self.has_parted |= event.intact is False
            case events.Controller():
                self._creeping.neutral = event.neutral
            case events.KeyLock():
                self.key_in_lock = event.holds_key
            case events.CabChanged():
                length_m = self.way.permission.length_m if self.way else MAX_TRAIN_LENGTH_M
                self._leading_end.change_cab(length_m)
                self._move_antenna(self._leading_end.leap_m(length_m))
                self.lay_out()
            case events.Traction() if self.brake is Brake.NO_PERMISSION:
                self.tell_of(Alarm.NO_PERMISSION)
            case events.Traction():
                self.vigilance.power_is_applied(now_s)

    def _move_antenna(self, by_m: float) -> None:
        if by_m:
            self.locator.change_cab(by_m)
            self._holding_still.begin_anew()
            self._slow_roll.begin_anew()

    def _begin_login(self, granted: Permission | None) -> None:
        """None ends the last one."""
        self.holding = Holding(granted) if granted else None
        self.unmoved = isinstance(self.request, messages.AskLogin | messages.AskRenumber)
        self._straying, self._final_stop, self.supervision = Straying(), FinalStop(), None
        self._holding_still.begin_anew()
        if granted:
            self._slow_roll.begin_anew()
        self.finish()

    def _obey(self, authority: Authority) -> None:
        granted, answer, before = authority.permission, authority.answer, self.permission
        self.has_missed_a_stretch |= not self._heard and granted is not None and not granted.at_rest
        if not self._heard and granted:
            self._leading_end.start_with(granted)
        self._heard, self.training = True, authority.training
        if not (granted and self.holding and granted.login == self.holding.granted.login):
            self._begin_login(granted)
        if self.holding:
            self.holding.update(authority)
        if self.way:
            for place in sure_places.past_crossings(
                self.way, self._leading_end, self.level_crossings, authority
            ):
                self.locator.confirm(*place)
        self.level_crossings.update(authority)
        self.lay_out()
        if self.permission != before:
            self.notice = None
        if self.request and self.request.met_by(granted):
            position = self.position
            if (
                isinstance(self.request, messages.AskLogin)
                and self.way
                and position
                and self.way.has(position)
            ):
                self.locator.vouch()
                if not self.way.permission.in_siding:
                    self.confirm_stop(self.way.permission.tracks[0])
            self.request, self.obstacles = None, ()
        elif self.request:
            answer = answer if answer and answer.request_id == self._request_id else None
            self.obstacles = answer.obstacles if answer else ()
            if answer and answer.final:
                self.request = None

    def _watch(self, now_s: float) -> None:
        """What follows from the present state, whichever event led to it."""
        self._learn_the_leading_end()
        position, speed_mps = self.position, self.locator.speed_mps
        self._acceleration.observe(speed_mps, now_s)
        danger = None
        if self.holding and self.holding.granted.taking_back:
            self._answer_if_known(self.holding, now_s)
        if position and speed_mps is not None and self._can_supervise and self.mode is not Mode.NO_PERMISSION:
            danger = self._supervise(position, speed_mps, now_s)
        else:
            self.level_crossings.fall_back()
        if (
            self.fitted is Level.RB0_PLUS
            and self.way
            and self._heading
            and position
            and speed_mps is not None
        ):
            assert isinstance(self.supervision, Supervision)
            leaves = self._final_stop.check(
                self.way, self.supervision.end_curve, position, speed_mps, self._acceleration.m_s2
            )
            self.latched = self.latched or leaves
        antenna = None if self.locator.doubt else self.locator.position
        ahead_m = self.way.ahead(antenna) if self.way and antenna else None
        creeps = self._creeping.check(speed_mps, ahead_m, now_s, may_reverse=not self._heading)
        if self.mode is not Mode.NO_PERMISSION:
            self.latched = self.latched or creeps
        if self.way and position and speed_mps is not None:
            self._watch_for_straying(self.way, position, speed_mps, now_s)
        if bare := self.locator.bare:
            self._watch_for_a_slow_roll(*bare, now_s)
        self._call_the_driver(now_s)
        if not self.unheeded:
            self._all_heeded_s = now_s
        self._latch()
        brake = self._why_brake(danger, now_s)
        if brake is None:
            self.released_until_s = now_s + BRAKE_LEASE_S
        elif self.brake is None:
            self.released_until_s, self._braked_since_s = -math.inf, now_s
        self.brake = brake
        alarms = self._alarms_now(position, speed_mps, now_s)
        if alarms != self._alarms:
            self._untold |= alarms - self._alarms
            self._alarms = alarms

    def _learn_the_leading_end(self) -> None:
        """From a train that is driven along its way, or still runs along it after a restart."""
        way = self.way
        if way and way.permission.direction == self.locator.way and not way.permission.shunting:
            runs_on = self.has_missed_a_stretch and not self._holding_still.has_stood
            if runs_on or (self._heading and not self.brake):
                self._leading_end.is_driven(way.direction)

    def _watch_for_straying(self, way: Way, position: Position, speed_mps: float, now_s: float) -> None:
        is_held = self.mode is Mode.NO_PERMISSION
        if is_held:
            speed_mps = self.locator.least_speed_mps(now_s)
        if is_held and self.locator.position:
            self._holding_still.watch(self.locator.position, speed_mps, now_s)
        moves_by_itself = is_held and self._holding_still.moves
        rolls = moves_by_itself or (self.latched in _ROLLING and speed_mps >= STANDSTILL_MPS)
        least_m, most_m = self._leading_end.ahead_m(way.direction, way.permission.length_m)
        rolls = rolls or way.has_far_end_outside(position, most_m - least_m)
        self._straying.watch(way, position, speed_mps, is_proven=self.locator.is_sure, rolls=rolls)
        held, supervision = way.permission, self.supervision
        runs_on = held.direction and not (
            rolls or held.taking_back or (is_held and self._holding_still.has_stood)
        )
        if self.brake and runs_on and isinstance(supervision, Supervision):
            curve = supervision.end_curve
            acted_s = self._braked_since_s + curve.build_up_s
            self._straying.watch_braking(way, position, speed_mps, curve.deceleration_m_s2, acted_s, now_s)

    def _watch_for_a_slow_roll(self, antenna: Position, speed_mps: float, now_s: float) -> None:
        self._slow_roll.watch(antenna, speed_mps, now_s)
        if not (self._slow_roll.is_seen and (way := self.way)):
            return
        if self.mode is not Mode.NO_PERMISSION:
            self.latched = self.latched or Brake.ROLL_AWAY
        if not way.contains(self.front_at(antenna) or antenna):
            self._straying.may_have_rolled()

    def _call_the_driver(self, now_s: float) -> None:
        unsupervised = (
            self._can_supervise and not self.locator.position and self.mode is not Mode.NO_PERMISSION
        )
        leeway_s = end_in_reach_s = self.advised_mps = math.inf
        if unsupervised and isinstance(self.supervision, Supervision):
            advised_mps = self.supervision.advised_mps(self.front_at(self.locator.candidate), now_s)
            self.advised_mps = min(advised_mps, modes.CEILINGS_MPS[self.mode], self.top_mps)
        if unsupervised and self.supervision:
            leeway_s, end_in_reach_s = self.supervision.leeway_s, self.supervision.end_in_reach_s
        self.vigilance.watch(unsupervised and not self.latched, leeway_s, end_in_reach_s, now_s)

    def _latch(self) -> None:
        """Once any of these has passed, the driver says when to go."""
        held = self.permission
        if held is None or held.shunting or not held.length_known:
            # It goes nowhere before its length is entered, and the centre hears of the parting with that.
            self.has_parted = self.intact is False
        if held and held.stop:
            self.latched = self.latched or Brake.STOP
        elif held and (self.has_parted or self.is_astray):
            self.latched = self.latched or (Brake.INTEGRITY if self.has_parted else Brake.ASTRAY)

    def _answer_if_known(self, holding: Holding, now_s: float) -> None:
        asked, position = holding.open_question, self.position
        if asked is None or self.way is None:
            return
        if holding.released_step > asked.last_step or self.key_out or self.is_astray:
            self.answer(False)  # with the key out, points beyond the new end may have been thrown
        elif self.unmoved:
            self.answer(True)
        elif position and self.is_sure:
            least_m, most_m = self.way.ahead(position)
            if least_m > self.way.end_m or self.stands(now_s):
                self.answer(most_m <= self.way.end_m and position.section in self.way.expected)

    def _supervise(self, position: Position, speed_mps: float, now_s: float) -> Brake | None:
        assert self.way
        is_sure = position.section in self.way.expected and self.locator.is_sure
        # A train that its terminal is braking has not arrived, wherever its rear is.
        is_in_hand = not self.is_astray and not (self.brake and speed_mps >= STANDSTILL_MPS)
        is_whole = self.intact and not (self.awaits_length or self.has_parted)
        is_whole = is_whole and not self.has_missed_a_stretch
        if is_sure and is_in_hand and is_whole and (step := self.way.step_cleared(position)):
            self.automatic_releases += step % STEPS_PER_HOP == 0
            self.release(step)
        assert self.supervision
        crossings, gain_m_s2 = self.level_crossings, self._acceleration.m_s2
        watches = self.way.level_crossings and self.mode is not Mode.SHUNTING
        too_soon = watches and crossings.check(
            self.way, position, speed_mps, now_s, is_sure=is_sure, gain_m_s2=gain_m_s2
        )
        ceiling_mps = min(
            modes.CEILINGS_MPS[self.mode], self.top_mps, crossings.permitted_mps if watches else math.inf
        )
        danger = self.supervision.check(position, speed_mps, ceiling_mps, now_s, gain_m_s2)
        danger = danger or (Brake.LEVEL_CROSSING if too_soon else None)
        if self._heading and self.locator.way == -self._heading:
            danger = danger or Brake.WRONG_WAY
        if speed_mps >= STANDSTILL_MPS or danger is Brake.WRONG_PLACE:
            self.latched = self.latched or danger
        elif self.way.permission.at_rest and self.mode is not Mode.SHUNTING and not self._draws_up():
            self.finish()
            self.unmoved = is_sure and self.way.ahead(position)[1] <= self.way.end_m
        return danger

    def _draws_up(self) -> bool:
        """On sight, a train stops short of the other and moves on to couple. It ends that by a release."""
        return self.permission is not None and self.permission.ends_on_sight

    def _why_brake(self, danger: Brake | None, now_s: float) -> Brake | None:
        if self.way is None:
            return Brake.NO_PERMISSION if self._heard else Brake.STARTING
        held = self.way.permission
        reasons = (
            (Alarm.OVERRUN in self._straying.findings, Brake.OVERRUN),
            (self.has_parted, Brake.INTEGRITY),
            (self.is_astray, self.latched if self.latched in _STRAYING else Brake.ASTRAY),
            (held.stop, Brake.STOP),
            (self.latched, self.latched),
            (held.taking_back and self.asks_driver, Brake.TAKING_BACK),
            (self.awaits_length, Brake.LENGTH),
        )
        if brake := next((reason for holds, reason in reasons if holds), None):
            return brake
        if self.mode is Mode.NO_PERMISSION:
            offered = (held.shunting or not held.at_rest) and not self.giving_up
            return Brake.UNACKNOWLEDGED if offered else Brake.NO_PERMISSION
        if self.vigilance.brakes:
            return Brake.VIGILANCE
        if self.level_crossings.must_stand(self.way, now_s, supervises=self.supervises):
            return danger or Brake.LEVEL_CROSSING
        return danger or (Brake.RESTRICTION if now_s > self._all_heeded_s + HEED_WITHIN_S else None)

    def _alarms_now(
        self, position: Position | None, speed_mps: float | None, now_s: float
    ) -> frozenset[Alarm]:
        if self.way is None:  # the centre may still work its train by voice
            return frozenset(
                [Alarm.INTEGRITY_LOST] * (self.intact is False) + [Alarm.ROLLED] * self._slow_roll.is_seen
            )
        alarms = list(self._straying.findings)
        if position is None or speed_mps is None:
            if self.fitted is not Level.RB0 and now_s - self._started_s > _FIRST_FIX_WITHIN_S:
                alarms.append(Alarm.POSITION_LOST)
        else:
            if self.mode is Mode.NO_PERMISSION and self._holding_still.moves:
                alarms.append(Alarm.NO_PERMISSION)
                self.unmoved = False
        if self.latched not in (None, Brake.STOP, Brake.INTEGRITY, Brake.ASTRAY):
            alarms.append(Alarm.INTERVENTION)
        if self.has_parted:
            alarms.append(Alarm.INTEGRITY_LOST)
        return frozenset(alarms)
