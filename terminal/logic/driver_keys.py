"""What each of the driver's keys does to the state, or why it does nothing."""

import hmac
import math

from radioblock.line.model import Dopravna
from radioblock.movement.permission import Permission
from radioblock.movement.routes import lengthened
from radioblock.radio import messages
from radioblock.radio.check_code import check_code
from radioblock.radio.messages import Alarm, Brake, Mode
from terminal import events
from terminal.logic import permissions
from terminal.logic.holding import Holding
from terminal.logic.modes import Trigger
from terminal.logic.notices import Notice
from terminal.logic.state import State
from terminal.supervision.way import Way, may_be_in, may_be_on

_CLAIMS_A_PLACE = (
    events.Arrived
    | events.CheckCode
    | messages.AskLogout
    | messages.AskRenumber
    | messages.AskShunt
    | messages.AskEndShunting
)


def press(state: State, key: events.Key, now_s: float, *, is_insisting: bool) -> Notice | None:
    """`is_insisting` says that the driver has just been warned of this very key."""
    return _Press(state, is_insisting).act(key, now_s)


class _Press:
    def __init__(self, state: State, is_insisting: bool) -> None:
        self._state, self._is_insisting = state, is_insisting

    def act(self, key: events.Key, now_s: float) -> Notice | None:
        state = self._state
        way, holding = state.way, state.journey.holding
        # A new length stands until the centre has it, but may be corrected.
        tells_length = isinstance(state.request, messages.AskConsist) and not isinstance(
            key, messages.AskConsist
        )
        if (state.requests.gives_up_permission or tells_length) and isinstance(
            key, messages.Request | events.Withdraw | events.CheckCode
        ):
            return Notice.NO_CONTACT
        if isinstance(key, events.LowAdhesion):
            state.journey.set_adhesion(is_low=key.on)
            permissions.rebuild_way(state)
            return None
        if isinstance(key, events.Withdraw):
            state.requests.ask(None)
            return None
        if state.brake is Brake.STARTING:
            return Notice.NO_CONTACT
        if isinstance(key, messages.AskLogin):
            return Notice.LOGGED_IN if way else self._log_in(key)
        if not (way and holding):
            return Notice.NOT_LOGGED_IN
        if isinstance(key, events.PointsNormal | messages.AskEndShunting) and not state.modes.key_is_in_lock:
            return Notice.KEY_MISSING
        if state.is_astray and isinstance(key, _CLAIMS_A_PLACE):
            return Notice.ASTRAY
        return self._work(key, way, holding, now_s)

    def _work(self, key: events.Key, way: Way, holding: Holding, now_s: float) -> Notice | None:
        match key:
            case events.Acknowledge():
                return self._acknowledge(way.permission, holding, now_s)
            case events.StopsAt():
                return self._name_the_end(key, way.permission, now_s)
            case events.Arrived():
                return self._arrive(key, way)
            case events.StandsShort():
                return self._answer(key, way, now_s)
            case events.CheckCode():
                return self._enter_code(key, way.permission, holding)
            case events.TakeKey():
                return self._take_key(way.permission)
            case events.PointsNormal():
                return self._return_key(way, holding)
        assert isinstance(key, messages.Request)
        return self._request(key, way.permission)

    def _log_in(self, key: messages.AskLogin) -> Notice | None:
        place, position = self._state.line.dopravny.get(key.place), self._state.locator.position
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        if key.track is not None and key.track not in place.tracks:
            return Notice.NO_SUCH_TRACK
        is_there = not position or (
            may_be_on(place, key.track, position) if key.track else may_be_in(place, position)
        )
        if not is_there and (notice := self._contradict()):
            return notice
        self._state.requests.ask(key)
        return None

    def _request(self, key: messages.Request, held: Permission) -> Notice | None:
        state = self._state
        if isinstance(key, messages.AskPermission):
            if key.to not in state.line.dopravny:
                return Notice.NO_SUCH_DOPRAVNA
            if key.met_by(held):
                return Notice.ALREADY_PERMITTED
        elif state.is_known_to_move:
            return Notice.STILL_MOVING
        elif isinstance(key, messages.AskConsist) and key.met_by(held) and not state.awaits_length:
            return None  # nothing would change, so the centre would never answer
        elif isinstance(key, messages.AskEndShunting):
            if not held.shunting:
                return Notice.NOT_SHUNTING
            if notice := self._stands_on(key, state.line.dopravny[held.end_place]):
                return notice
            permissions.finish_run(state)
            state.modes.lock_key_after_shunting()
        elif not isinstance(key, messages.AskConsist) and (
            state.mode is not Mode.NO_PERMISSION or not held.at_rest
        ):
            return Notice.STILL_UNDER_WAY
        state.requests.ask(key)
        return None

    def _stands_on(self, key: messages.AskEndShunting, place: Dopravna) -> Notice | None:
        if key.track not in place.tracks:
            return Notice.NO_SUCH_TRACK
        position = self._state.locator.position
        return self._contradict() if position and not may_be_on(place, key.track, position) else None

    def _name_the_end(self, key: events.StopsAt, held: Permission, now_s: float) -> Notice | None:
        if self._state.line.dopravny[held.end_place].number != key.number:
            return Notice.NOT_THE_END
        self._state.vigilance.answer(now_s, names_the_end=True)
        return None

    def _acknowledge(self, held: Permission, holding: Holding, now_s: float) -> Notice | None:
        """One thing for each press, and the most pressing first."""
        state = self._state
        if state.vigilance.calls:
            state.vigilance.answer(now_s)
        elif state.journey.unheeded:
            holding.heed(state.journey.unheeded[0])
            permissions.rebuild_way(state)
        elif state.is_astray:
            return Notice.ASTRAY
        elif state.braking.latched:
            if not state.is_certainly_standing(now_s):
                return Notice.STILL_MOVING
            state.braking.unlatch()
            state.watches.acknowledge_intervention()
            if state.journey.supervision:
                state.journey.supervision.acknowledge_intervention()
            state.vigilance.answer(now_s)
        elif state.brake is Brake.UNACKNOWLEDGED:
            if state.is_known_to_move:
                return Notice.STILL_MOVING
            permissions.set_out(state, Trigger.CONSENT if held.shunting else Trigger.PERMISSION)
            state.vigilance.answer(now_s)
        return None

    def _arrive(self, key: events.Arrived, way: Way) -> Notice | None:
        state, held = self._state, way.permission
        place = state.line.numbered(key.number)
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        step = held.step_at(place.name)
        if step is None or held.shunting or (step == held.first_step and not held.at_rest):
            return Notice.NOT_IN_PERMISSION
        if not place.fits(next(each.name for each in held.tracks if each.place == place.name), held.length_m):
            return Notice.TOO_LONG
        if state.integrity.has_parted:
            return Notice.PARTED
        if state.journey.is_unmoved and not held.at_rest:
            return Notice.NOT_STARTED
        if state.is_known_to_move:
            return Notice.STILL_MOVING
        if notice := self._doubt_the_arrival(key, way, place, step):
            return notice
        permissions.confirm_stop(state, next(each for each in held.tracks if each.place == place.name))
        permissions.release(state, step)
        if step == held.last_step:
            permissions.finish_run(state)
            state.journey.set_unmoved(True)
        return None

    def _doubt_the_arrival(self, key: events.Arrived, way: Way, place: Dopravna, step: int) -> Notice | None:
        """Without a position, the wider interval that is carried on from the last may still rule it out."""
        locator = self._state.locator
        if position := self._state.front_at(locator.position or locator.interval):
            rear_m = way.ahead(position)[1] - way.permission.length_m
            is_there = may_be_in(place, position) and rear_m >= way.entries_m.get(step, -math.inf)
            if not is_there and (notice := self._contradict()):
                return notice
        return Notice.POINTS_NOT_WORKED if way.facing and way.facing.step < step else None

    def _answer(self, key: events.StandsShort, way: Way, now_s: float) -> Notice | None:
        state, position = self._state, self._state.position
        if not state.asks_driver:
            return None
        if key.short and not state.is_certainly_standing(now_s):
            return Notice.STILL_MOVING
        if key.short and state.is_astray:
            return Notice.ASTRAY
        if key.short and position and way.ahead(position)[0] > way.end_m:
            return Notice.GNSS_REFUSES
        permissions.answer_taking_back(state, stands_short=key.short)
        return None

    def _enter_code(self, key: events.CheckCode, held: Permission, holding: Holding) -> Notice | None:
        state = self._state
        place = state.line.dopravny.get(key.place)
        if place is None or (key.track is not None and key.track not in place.tracks):
            return Notice.NO_SUCH_TRACK if place else Notice.NO_SUCH_DOPRAVNA
        is_bound = held.stop or holding.granted.taking_back or held.shunting
        if is_bound or not state.modes.allows(Trigger.ON_OWN_WORD):
            return Notice.NOT_NOW
        longer = lengthened(state.line, held, key.place, key.track)
        if isinstance(longer, list) or not hmac.compare_digest(
            check_code(holding.salt, longer).encode(), key.code.encode()
        ):
            return Notice.WRONG_CODE
        if state.is_known_to_move and (
            state.mode is Mode.NO_PERMISSION or longer.direction is not held.direction
        ):
            return Notice.STILL_MOVING
        holding.lengthen_by_code(longer)
        state.requests.ask(None)
        permissions.rebuild_way(state)
        permissions.set_out(state, Trigger.ON_OWN_WORD)
        return None

    def _take_key(self, held: Permission) -> Notice | None:
        state = self._state
        work = next((work for work in held.to_work if held.is_ahead(work)), None)
        if work is None:
            return Notice.NO_POINTS
        trigger = Trigger.EXIT_KEY if work.throat.end is held.direction else Trigger.ENTRY_KEY
        if not state.modes.take_key(trigger, work):
            return Notice.NOT_NOW
        permissions.rebuild_way(state)
        return None

    def _return_key(self, way: Way, holding: Holding) -> Notice | None:
        """Points that the train has left behind want the word even if the key is in, as after a restart."""
        state, position, held = self._state, self._state.position, way.permission
        if held.shunting or not state.confirms_points:
            return Notice.NO_POINTS
        behind = [work for work in held.to_work if not held.is_ahead(work)]
        work = state.modes.key_is_for if state.modes.key_is_free else behind[0]
        if work and work in held.to_work:
            if position and held.is_ahead(work) and way.ahead(position)[1] < way.points_m(work):
                return Notice.POINTS_AHEAD
            holding.secure(work)
        state.modes.return_key()
        permissions.rebuild_way(state)
        return None

    def _contradict(self) -> Notice | None:
        """RB1 refuses what GNSS contradicts. RB0+ warns, obeys a second try, and tells the dispatcher."""
        if self._state.supervises:
            return Notice.GNSS_REFUSES
        if not self._is_insisting:
            return Notice.GNSS_WARNS
        self._state.alarms.report_once(Alarm.WRONG_PLACE)
        if self._state.way:
            self._state.watches.straying.overruled()
        return None
