"""What each of the driver's keys does to the terminal, or why it does nothing."""

import hmac
import math
from typing import TYPE_CHECKING

from msgspec.structs import replace

from radioblock import messages
from radioblock.check_code import check_code
from radioblock.line.model import Dopravna
from radioblock.messages import Brake, Mode
from radioblock.permission import Permission
from radioblock.routes import lengthened
from terminal import events
from terminal.holding import Holding
from terminal.modes import Trigger, after
from terminal.notices import Notice
from terminal.way import Way, may_be_in, may_be_on

if TYPE_CHECKING:
    from terminal.logic import Terminal

_CLAIMS_A_PLACE = (
    events.Arrived
    | events.CheckCode
    | messages.AskLogout
    | messages.AskRenumber
    | messages.AskShunt
    | messages.AskEndShunting
)


class DriverKeys:
    def __init__(self, terminal: "Terminal") -> None:
        self._terminal = terminal
        self._warned_of: events.Key | None = None

    def press(self, key: events.Key, now_s: float) -> Notice | None:
        notice = self._press(key, now_s)
        self._warned_of = key if notice is Notice.GNSS_WARNS else None
        return notice

    def _press(self, key: events.Key, now_s: float) -> Notice | None:
        terminal = self._terminal
        way, holding = terminal.way, terminal.holding
        # A new length stands until the centre has it, but may be corrected.
        tells_length = isinstance(terminal.request, messages.AskConsist) and not isinstance(
            key, messages.AskConsist
        )
        if (terminal.giving_up or tells_length) and isinstance(
            key, messages.Request | events.Withdraw | events.CheckCode
        ):
            return Notice.NO_CONTACT
        if isinstance(key, events.LowAdhesion):
            terminal.low_adhesion = key.on
            terminal.lay_out()
            return None
        if isinstance(key, events.Withdraw):
            terminal.ask(None)
            return None
        if terminal.brake is Brake.STARTING:
            return Notice.NO_CONTACT
        if isinstance(key, messages.AskLogin):
            return Notice.LOGGED_IN if way else self._log_in(key)
        if not (way and holding):
            return Notice.NOT_LOGGED_IN
        if isinstance(key, events.PointsNormal | messages.AskEndShunting) and not terminal.key_in_lock:
            return Notice.KEY_MISSING
        if terminal.is_astray and isinstance(key, _CLAIMS_A_PLACE):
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
        place, position = self._terminal.line.dopravny.get(key.place), self._terminal.locator.position
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        if key.track is not None and key.track not in place.tracks:
            return Notice.NO_SUCH_TRACK
        is_there = not position or (
            may_be_on(place, key.track, position) if key.track else may_be_in(place, position)
        )
        if not is_there and (notice := self._contradict(key)):
            return notice
        self._terminal.ask(key)
        return None

    def _request(self, key: messages.Request, held: Permission) -> Notice | None:
        terminal = self._terminal
        if isinstance(key, messages.AskPermission):
            if key.to not in terminal.line.dopravny:
                return Notice.NO_SUCH_DOPRAVNA
            if key.met_by(held):
                return Notice.ALREADY_PERMITTED
        elif terminal.moves:
            return Notice.STILL_MOVING
        elif isinstance(key, messages.AskConsist) and key.met_by(held) and not terminal.awaits_length:
            return None  # nothing would change, so the centre would never answer
        elif isinstance(key, messages.AskEndShunting):
            if not held.shunting:
                return Notice.NOT_SHUNTING
            if notice := self._stands_on(key, terminal.line.dopravny[held.end_place]):
                return notice
            terminal.finish()
            terminal.key_out = False
        elif not isinstance(key, messages.AskConsist) and (
            terminal.mode is not Mode.NO_PERMISSION or not held.at_rest
        ):
            return Notice.STILL_UNDER_WAY
        terminal.ask(key)
        return None

    def _stands_on(self, key: messages.AskEndShunting, place: Dopravna) -> Notice | None:
        if key.track not in place.tracks:
            return Notice.NO_SUCH_TRACK
        position = self._terminal.locator.position
        return self._contradict(key) if position and not may_be_on(place, key.track, position) else None

    def _name_the_end(self, key: events.StopsAt, held: Permission, now_s: float) -> Notice | None:
        if self._terminal.line.dopravny[held.end_place].number != key.number:
            return Notice.NOT_THE_END
        self._terminal.vigilance.answer(now_s, names_the_end=True)
        return None

    def _acknowledge(self, held: Permission, holding: Holding, now_s: float) -> Notice | None:
        """One thing for each press, and the most pressing first."""
        terminal = self._terminal
        if terminal.vigilance.calls:
            terminal.vigilance.answer(now_s)
        elif terminal.unheeded:
            holding.heeded |= {terminal.unheeded[0].number}
            terminal.lay_out()
        elif terminal.is_astray:
            return Notice.ASTRAY
        elif terminal.latched:
            if not terminal.stands(now_s):
                return Notice.STILL_MOVING
            terminal.forgive()
            terminal.vigilance.answer(now_s)
        elif terminal.brake is Brake.UNACKNOWLEDGED:
            if terminal.moves:
                return Notice.STILL_MOVING
            terminal.set_out(Trigger.CONSENT if held.shunting else Trigger.PERMISSION)
            terminal.vigilance.answer(now_s)
        return None

    def _arrive(self, key: events.Arrived, way: Way) -> Notice | None:
        terminal, held = self._terminal, way.permission
        place = terminal.line.numbered(key.number)
        if place is None:
            return Notice.NO_SUCH_DOPRAVNA
        step = held.step_at(place.name)
        if step is None or held.shunting or (step == held.first_step and not held.at_rest):
            return Notice.NOT_IN_PERMISSION
        if not place.fits(next(each.name for each in held.tracks if each.place == place.name), held.length_m):
            return Notice.TOO_LONG
        if terminal.has_parted:
            return Notice.PARTED
        if terminal.unmoved and not held.at_rest:
            return Notice.NOT_STARTED
        if terminal.moves:
            return Notice.STILL_MOVING
        if notice := self._doubt_the_arrival(key, way, place, step):
            return notice
        terminal.confirm_stop(next(each for each in held.tracks if each.place == place.name))
        terminal.release(step)
        if step == held.last_step:
            terminal.finish()
            terminal.unmoved = True
        return None

    def _doubt_the_arrival(self, key: events.Arrived, way: Way, place: Dopravna, step: int) -> Notice | None:
        """Without a position, the wider interval that is carried on from the last may still rule it out."""
        locator = self._terminal.locator
        if position := self._terminal.front_at(locator.position or locator.interval):
            rear_m = way.ahead(position)[1] - way.permission.length_m
            is_there = may_be_in(place, position) and rear_m >= way.entries_m.get(step, -math.inf)
            if not is_there and (notice := self._contradict(key)):
                return notice
        return Notice.POINTS_NOT_WORKED if way.facing and way.facing.step < step else None

    def _answer(self, key: events.StandsShort, way: Way, now_s: float) -> Notice | None:
        terminal, position = self._terminal, self._terminal.position
        if not terminal.asks_driver:
            return None
        if key.short and not terminal.stands(now_s):
            return Notice.STILL_MOVING
        if key.short and terminal.is_astray:
            return Notice.ASTRAY
        if key.short and position and way.ahead(position)[0] > way.end_m:
            return Notice.GNSS_REFUSES
        terminal.answer(key.short)
        return None

    def _enter_code(self, key: events.CheckCode, held: Permission, holding: Holding) -> Notice | None:
        terminal = self._terminal
        place = terminal.line.dopravny.get(key.place)
        if place is None or (key.track is not None and key.track not in place.tracks):
            return Notice.NO_SUCH_TRACK if place else Notice.NO_SUCH_DOPRAVNA
        is_bound = held.stop or holding.granted.taking_back or held.shunting
        if is_bound or not after(terminal.mode, Trigger.ON_OWN_WORD):
            return Notice.NOT_NOW
        longer = lengthened(terminal.line, held, key.place, key.track)
        if isinstance(longer, list) or not hmac.compare_digest(
            check_code(holding.salt, longer).encode(), key.code.encode()
        ):
            return Notice.WRONG_CODE
        if terminal.moves and (terminal.mode is Mode.NO_PERMISSION or longer.direction is not held.direction):
            return Notice.STILL_MOVING
        holding.granted, holding.by_code = replace(longer, to_work=(*holding.secured, *longer.to_work)), True
        holding.released_step = longer.first_step
        terminal.ask(None)
        terminal.lay_out()
        terminal.set_out(Trigger.ON_OWN_WORD)
        return None

    def _take_key(self, held: Permission) -> Notice | None:
        terminal = self._terminal
        work = next((work for work in held.to_work if held.is_ahead(work)), None)
        if work is None:
            return Notice.NO_POINTS
        trigger = Trigger.EXIT_KEY if work.throat.end is held.direction else Trigger.ENTRY_KEY
        if terminal.key_out or not terminal.shift(trigger):
            return Notice.NOT_NOW
        terminal.unlocked = work
        terminal.lay_out()
        return None

    def _return_key(self, way: Way, holding: Holding) -> Notice | None:
        """Points that the train has left behind want the word even if the key is in, as after a restart."""
        terminal, position, held = self._terminal, self._terminal.position, way.permission
        if held.shunting or not terminal.confirms_points:
            return Notice.NO_POINTS
        behind = [work for work in held.to_work if not held.is_ahead(work)]
        work = terminal.unlocked if terminal.key_out else behind[0]
        if work and work in held.to_work:
            if position and held.is_ahead(work) and way.ahead(position)[1] < way.points_m(work):
                return Notice.POINTS_AHEAD
            holding.secured += (work,)
        terminal.key_out, terminal.unlocked = False, None
        terminal.shift(Trigger.KEY_BACK)
        terminal.lay_out()
        return None

    def _contradict(self, key: events.Key) -> Notice | None:
        """RB1 refuses what GNSS contradicts. RB0+ warns, obeys a second try, and tells the dispatcher."""
        if self._terminal.supervises:
            return Notice.GNSS_REFUSES
        if key != self._warned_of:
            return Notice.GNSS_WARNS
        self._terminal.overrule_gnss()
        return None
