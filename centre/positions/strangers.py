"""Terminals that the centre keeps nothing for, or that know more than its journal."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from centre import orders
from centre.interlocking import Interlocking
from centre.orders import Cause
from centre.positions.evidence import findings, position_in, reach
from centre.positions.sighting import MOVING_MPS, STANDS_BELOW_MPS, Sighting
from radioblock.line.model import Section
from radioblock.line.spec import Kind
from radioblock.movement.extent import under
from radioblock.movement.permission import Permission, Resource
from radioblock.movement.position import Position
from radioblock.radio.messages import Alarm, Report
from radioblock.timetable.model import MAX_NUMBER_LENGTH

_ROLLS_UNSEEN_M = 300.0


class Strangers:
    def __init__(self, kernel: Interlocking, sightings: Mapping[str, Sighting]) -> None:
        self._kernel, self._first_serial, self._sightings = kernel, kernel.serial, sightings
        self._met: dict[str, set[Resource]] = {}
        """Where each terminal without a login has been reported. That is done once, since it may be in a
        siding beside the line."""
        self._stood_at: dict[str, Position] = {}
        """By terminal, for as long as nothing permits its unit to move."""

    def loss_shown(
        self, held: Permission | None, report: Report, *, is_first: bool, may_be_told: bool
    ) -> orders.Restore | None:
        """A serial or a step that this centre never gave it shows that the journal has lost its end.

        Unless it `may_be_told` of a change since the start, even a serial that matches was given before that.
        """
        own = held if held and held.login == report.login else None
        is_ahead = report.seen > (own.serial if own else self._kernel.serial)
        is_current = own is not None and report.seen == own.serial and may_be_told
        is_new = is_first and report.seen > self._first_serial and not is_current
        runs_further = (
            own and own.era <= report.seen and max(report.last_step, report.released_step) > own.last_step
        )
        if (is_ahead or is_new or runs_further) and not self._is_forgotten(report):
            return orders.Restore(report.seen, min(self._first_serial, max(report.seen - 1, 0)))
        return None

    def name_of(self, vehicle: str, report: Report) -> str:
        """For its doubt: the train that it takes itself for, unless another unit runs under that number."""
        name = report.train or vehicle[:MAX_NUMBER_LENGTH]
        return f"?{vehicle}"[:MAX_NUMBER_LENGTH] if name in self._kernel.permissions else name

    def train_of(self, vehicle: str, report: Report) -> Permission | None:
        """The train that it is still on, though that is now worked by voice."""
        for held in self._kernel.permissions.values():
            if held.login == report.login or held.former_vehicle == vehicle:
                return held
        return None

    def forget(self, vehicle: str) -> None:
        """Called once the vehicle has logged in."""
        self._met.pop(vehicle, None)
        self._stood_at.pop(vehicle, None)

    def findings(self, vehicle: str, report: Report, now_s: float) -> Iterator[orders.Distrust]:
        """It may have been forgotten, put on voice working, coupled, or released in an emergency unheard."""
        kernel, name = self._kernel, self.name_of(vehicle, report)
        if self._is_forgotten(report):
            yield orders.Distrust(name, Cause.FORGOTTEN, vehicle=vehicle)
            return
        if held := self.train_of(vehicle, report):
            yield from self._of_a_train_by_voice(vehicle, held, report)
        elif position := position_in(kernel.line, report):
            yield from self._of_a_unit(vehicle, name, position, report, now_s)

    def _of_a_train_by_voice(
        self, vehicle: str, held: Permission, report: Report
    ) -> Iterator[orders.Distrust]:
        report, rolls = for_another_login(report, held), False
        if held.at_rest and not held.shunting and not held.in_siding:
            rolls = report.login != held.login and self._has_moved(vehicle, report)
        else:
            self._stood_at.pop(vehicle, None)
        found = findings(self._kernel, held, report, rolls=rolls)
        return (each for each in found if isinstance(each, orders.Distrust))

    def _of_a_unit(
        self, vehicle: str, name: str, position: Position, report: Report, now_s: float
    ) -> Iterator[orders.Distrust]:
        """The doubts that a unit raises which belongs to no train."""
        kernel, here = self._kernel, under(self._kernel.line, position)
        holders = [held for each in here for held in kernel.holders(each)]
        on_the_open_line = all(isinstance(each, Section) for each in here)
        if report.login is not None:
            moves = (report.speed_mps or 0) > MOVING_MPS
            if (moves or on_the_open_line) and not any(held.coupled_step for held in holders):
                reached = tuple(reach(kernel.line, position, report, None))
                yield orders.Distrust(name, Cause.ELSEWHERE, reached, vehicle)
            return
        met, has_moved = self._met.setdefault(vehicle, set()), self._has_moved(vehicle, report)
        if Alarm.ROLLED in report.alarms:  # so slowly that its position will soon be lost
            here, has_moved = under(kernel.line, position, _ROLLS_UNSEEN_M, _ROLLS_UNSEEN_M), True
        listed = (doubt for doubt in kernel.doubts if doubt.vehicle == vehicle)
        met.update(each for doubt in listed for each in here if doubt.covers(each))
        if met.issuperset(here):
            return
        if on_the_open_line and kernel.doubt_of("", Cause.FORGOTTEN):
            met.update(here)
            yield orders.Distrust(name, Cause.FORGOTTEN, vehicle=vehicle)
            return
        is_loose = on_the_open_line or (has_moved and not any(map(self._is_in_a_station, here)))
        if report.proven and is_loose and not any(self._may_carry(each, position, now_s) for each in holders):
            met.update(here)
            yield orders.Distrust(name, Cause.OBSTRUCTION, tuple(here), vehicle)

    def _has_moved(self, vehicle: str, report: Report) -> bool:
        """A roll may be too slow to show as a speed."""
        if not (report.proven and (position := report.position)):
            return False
        stood_at = self._stood_at.setdefault(vehicle, position)
        is_displaced = not position.overlaps(stood_at)
        if is_displaced or position.width_m < stood_at.width_m / 2:
            self._stood_at[vehicle] = position
        return is_displaced or (report.speed_mps or 0) >= STANDS_BELOW_MPS

    def _may_carry(self, held: Permission, position: Position, now_s: float) -> bool:
        """A unit without a login may be a part of this train, or be shunted by it."""
        seen = self._sightings.get(held.train)
        if held.shunting or seen is None:
            return bool(held.shunting) or not held.at_rest
        apart_m = max(seen.position.low_m - position.high_m, position.low_m - seen.position.high_m)
        return apart_m <= held.length_m + seen.reach_m(self._kernel.line, now_s)

    def _is_in_a_station(self, resource: Resource) -> bool:
        """In a station, the signaller may move units that have no login."""
        return (
            not isinstance(resource, Section)
            and self._kernel.line.dopravny[resource.place].kind is Kind.STATION
        )

    def _is_forgotten(self, report: Report) -> bool:
        return self._kernel.lost[0] < report.seen < self._kernel.lost[1]


def for_another_login(report: Report, held: Permission) -> Report:
    """What holds of a report that was not made under this permission: a parting, a roll, a proven place."""
    if report.login == held.login:
        return report
    position = report.position if report.proven else None
    # Without any login, a roll is one that the terminal has seen by itself.
    alarms = report.alarms & {Alarm.INTEGRITY_LOST, *[Alarm.ROLLED] * (report.login is None)}
    return replace(report, alarms=alarms, position=position, key_for=None, trails=None)
