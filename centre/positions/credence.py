"""A person's word is checked against what the terminals have reported, and refused where it is impossible."""

import hmac
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from centre import orders
from centre.interlocking import Interlocking
from centre.orders import Change
from centre.positions.evidence import causes_in
from centre.positions.sighting import MOVING_MPS, Sighting
from radioblock.line.model import Direction
from radioblock.movement import refusals
from radioblock.movement.extent import parts_of
from radioblock.movement.permission import Permission, Resource
from radioblock.movement.refusals import Refusal
from radioblock.radio.check_code import release_code
from radioblock.radio.messages import Mode, Report

STANDS_AFTER_S = 60.0
"""Ours: with no speed to go by, a train is taken to stand this long after it has confirmed a STOP."""
_JUST_SEEN_S, _RECENT_S = 10.0, 30.0


@dataclass(slots=True)
class _Heard:
    report: Report
    stop_confirmed_s: float | None


class Credence:
    def __init__(self, kernel: Interlocking, is_linked: Callable[[str | None], bool]) -> None:
        self._kernel, self._is_linked = kernel, is_linked
        self.sightings: dict[str, Sighting] = {}
        """By train. One outlasts the link, and the terminal too."""
        self._heard: dict[str, _Heard] = {}
        self.salt: Callable[[Permission], bytes] | None = None
        """For release codes. Without it, none is right."""

    def note(self, held: Permission, report: Report, now_s: float) -> None:
        before, confirmed_s = self._heard.get(held.train), None
        if held.stop and report.login == held.login and report.seen >= held.stop:
            earlier = before and before.report.login == held.login and before.report.seen >= held.stop
            confirmed_s = before.stop_confirmed_s if before and earlier else now_s
        self._heard[held.train] = _Heard(report, confirmed_s)
        self.sight(held.train, report, now_s)

    def sight(self, train: str, report: Report, now_s: float) -> None:
        if report.position and report.position.section in self._kernel.line.sections:
            self.sightings[train] = Sighting(report.position, report.speed_mps or 0.0, now_s, report.trails)

    def forget(self, train: str) -> None:
        """Its number may come to mean another unit."""
        self.sightings.pop(train, None)
        self._heard.pop(train, None)

    def completed(self, order: orders.Order) -> orders.Order:
        """A parting that a person enters, with what its terminal has said of the end that leads."""
        if not (isinstance(order, orders.Distrust) and order.cause is orders.Cause.PARTED):
            return order
        held, heard = self._kernel.permissions.get(order.train or ""), self._heard.get(order.train or "")
        may_trail = heard.report.cab_may_trail if heard else bool(held and held.vehicle)
        return replace(order, either_side=order.either_side or may_trail)

    def may_still_move(self, held: Permission) -> bool:
        """A train releases its way in as soon as its rear is clear, and then holds one track alone."""
        heard = self._heard.get(held.train)
        return bool(held.vehicle and heard and heard.report.mode is not Mode.NO_PERMISSION)

    def obstacles(self, by: str, change: Change, now_s: float) -> list[Refusal]:
        """To a change that the interlocking would allow."""
        order, permissions = change.order, self._kernel.permissions
        if isinstance(order, orders.ClearDoubt):
            return self._clearing(by, order, permissions, now_s)
        if isinstance(order, orders.LineOrder):
            return []
        if isinstance(order, orders.WayOut):
            return self._ends_swapped(order, now_s)
        impossible = self._impossible(order.train, self._claimed(change), now_s)
        held = permissions.get(order.train)
        if isinstance(order, orders.Locate) and change.permission:
            impossible = impossible or self._placing(held, change.permission)
        if (
            isinstance(order, orders.Locate | orders.Release)
            and held
            and change.permission
            and by != held.vehicle
        ):
            impossible = impossible or self._rear_left_out(held, change.permission, now_s)
        if impossible or held is None or by == held.vehicle:
            return impossible
        return self._vouched(order, held, now_s)

    def _claimed(self, change: Change) -> list[Resource] | None:
        """Where the order says that the train is. None if it says nothing of that."""
        order, after = change.order, change.permission
        if isinstance(order, orders.LogOut | orders.EmergencyRelease) and after is None:
            return [each for place in self._kernel.line.dopravny.values() for each in parts_of(place)]
        if after is None:
            return None
        if isinstance(order, orders.Couple):
            return [after.end]
        stands_short = isinstance(order, orders.SettleTakeBack) and order.stands_short
        places = orders.Release | orders.EndShunting | orders.EmergencyRelease | orders.Locate
        return [*after.route, *after.shunting] if stands_short or isinstance(order, places) else None

    def _impossible(self, train: str, claimed: list[Resource] | None, now_s: float) -> list[Refusal]:
        line, sighting = self._kernel.line, self.sightings.get(train)
        if claimed is None or sighting is None or set(claimed) & set(sighting.within_reach(line, now_s)):
            return []
        return [sighting.contradiction(line, train, now_s)]

    def _ends_swapped(self, order: orders.WayOut, now_s: float) -> list[Refusal]:
        """Of two trains on one track, recent positions say which is at which end."""
        kernel, own = self._kernel, self.sightings.get(order.train)
        others = kernel.holders(kernel.permissions[order.train].end, order.train)
        seen = (self.sightings[each.train] for each in others if each.train in self.sightings)
        if own is None or own.time_s < now_s - _RECENT_S:
            return []
        for other in (each for each in seen if each.time_s >= now_s - _RECENT_S):
            below, above = (own, other) if order.end is Direction.UP else (other, own)
            if below.position.high_m < above.position.low_m:
                return [own.contradiction(kernel.line, order.train, now_s)]
        return []

    def _placing(self, before: Permission | None, placed: Permission) -> list[Refusal]:
        """What the train held is given up, so its terminal must be known to have the brake on."""
        heard = self._heard.get(placed.train)
        if before is None:
            is_told = placed.vehicle is None or self._is_linked(placed.vehicle)
        else:
            is_told = not before.vehicle or bool(heard and before.stop and heard.report.seen >= before.stop)
        return [] if is_told else [refusals.StopNotHeard(placed.train)]

    def _rear_left_out(self, before: Permission, after: Permission, now_s: float) -> list[Refusal]:
        """A train that has run or strayed has its length behind its cab, and that must fit too."""
        kernel, sighting, kept = (
            self._kernel,
            self.sightings.get(before.train),
            {*after.route, *after.shunting},
        )
        astray = kernel.astray(before.train)
        has_moved = before.route[0] not in kept or bool(astray)
        is_known = before.length_known and not before.shunting and refusals.Unaccounted() not in astray
        if not (sighting and before.direction and has_moved and is_known):
            return []
        rear = sighting.shifted((sighting.trails or -before.direction) * before.length_m).within_reach(
            kernel.line, now_s
        )
        return self._impossible(before.train, [], now_s) if kept.isdisjoint(rear) else []

    def _vouched(self, order: orders.TrainOrder, held: Permission, now_s: float) -> list[Refusal]:
        """What the dispatcher enters in a terminal's stead needs more than his say-so."""
        if isinstance(order, orders.EmergencyRelease | orders.Locate | orders.Couple) and self._moves(
            held, now_s
        ):
            return self._impossible(held.train, [], now_s) or [refusals.StillUnderWay(held.train)]
        if isinstance(order, orders.EmergencyRelease):
            stands = (order.drivers_word or "").strip() or self._stands_under_stop(held, now_s)
            return [] if stands else [refusals.StopUnconfirmed(held.train)]
        if held.vehicle is None:
            return []
        if isinstance(order, orders.Secure) and held.is_ahead(order.work):
            # Its terminal would no longer stop it short of them.
            return [refusals.PointsAhead(held.train, order.work.throat.place)]
        if isinstance(order, orders.Release) and order.word is None:
            return self._coded(order, held)
        return []

    def _coded(self, order: orders.Release, held: Permission) -> list[Refusal]:
        """The code of a later release vouches for an earlier one."""
        if order.code is None:
            return [refusals.NeedsTheCode(held.train)]
        steps, typed = range(order.step, held.last_step + 1), "".join(order.code.split()).encode()
        codes = (release_code(self.salt(held), held, step) for step in steps if self.salt)
        right = any(hmac.compare_digest(code.encode(), typed) for code in codes)
        return [] if right else [refusals.WrongCode(held.train)]

    def _clearing(
        self, by: str, order: orders.ClearDoubt, permissions: Mapping[str, Permission], now_s: float
    ) -> list[Refusal]:
        doubt = next(each for each in self._kernel.doubts if each.number == order.number)
        held = permissions.get(doubt.train)
        if order.word is None and not (held and by == held.vehicle):
            return [refusals.NeedsAWord()]
        if held is None:
            return []
        # What a terminal said last stands until it says otherwise, or is given up.
        heard = self._heard.get(held.train) if held.vehicle else None
        if heard and heard.report.login == held.login and doubt.cause in causes_in(heard.report, held):
            return [refusals.StillReported(held.train)]
        kept = [*held.route, *held.shunting] if doubt.cause.moves_the_train else None
        return self._impossible(held.train, kept, now_s)

    def _moves(self, held: Permission, now_s: float) -> bool:
        if held.vehicle is None:
            seen = self.sightings.get(held.train)
            return bool(seen and now_s <= seen.time_s + _JUST_SEEN_S and seen.speed_mps > MOVING_MPS)
        heard = self._heard.get(held.train)
        return bool(heard and self._is_linked(held.vehicle) and (heard.report.speed_mps or 0) > MOVING_MPS)

    def _stands_under_stop(self, held: Permission, now_s: float) -> bool:
        heard = self._heard.get(held.train)
        if heard is None or heard.stop_confirmed_s is None or heard.report.seen < (held.stop or 0):
            return False
        speed_mps = heard.report.speed_mps
        return (
            speed_mps is not None and speed_mps < MOVING_MPS
        ) or now_s >= heard.stop_confirmed_s + STANDS_AFTER_S
