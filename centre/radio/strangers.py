"""Terminals that the centre keeps nothing for, or that know more than its journal."""

from collections.abc import Iterator

from msgspec.structs import replace

from centre import orders
from centre.interlocking import Interlocking
from centre.orders import Cause
from centre.radio.evidence import findings, position_in, reach
from centre.radio.sighting import MOVING_MPS
from radioblock.line.model import Section
from radioblock.messages import Report
from radioblock.movement.extent import under
from radioblock.permission import Permission
from radioblock.timetable.model import MAX_NUMBER_LENGTH


class Strangers:
    def __init__(self, kernel: Interlocking) -> None:
        self._kernel, self._first_serial = kernel, kernel.serial
        self._met: set[tuple[str, Section]] = set()
        """Each terminal that has been found without a login in a section. It is reported there once, since it
        may be in a siding beside the line."""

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
            if held.login == report.login or (held.former_vehicle == vehicle and report.proven):
                return held
        return None

    def findings(self, vehicle: str, report: Report) -> Iterator[orders.Distrust]:
        """It may have been forgotten, put on voice working, coupled, or released in an emergency unheard."""
        kernel, name = self._kernel, self.name_of(vehicle, report)
        if self._is_forgotten(report):
            yield orders.Distrust(name, Cause.FORGOTTEN, vehicle=vehicle)
            return
        if held := self.train_of(vehicle, report):
            if held.login != report.login:  # only its position is of this permission
                report = replace(report, alarms=frozenset(), key_for=None, trails=None)
            yield from (each for each in findings(kernel, held, report) if isinstance(each, orders.Distrust))
            return
        if (position := position_in(kernel.line, report)) is None:
            return
        here, moves = under(kernel.line, position), (report.speed_mps or 0) > MOVING_MPS
        holders = [held for each in here for held in kernel.holders(each)]
        on_the_open_line = all(isinstance(each, Section) for each in here)
        if report.login is not None:
            if (moves or on_the_open_line) and not any(held.coupled_step for held in holders):
                yield orders.Distrust(
                    name, Cause.ELSEWHERE, tuple(reach(kernel.line, position, report, None)), vehicle
                )
        elif on_the_open_line and (vehicle, position.section) not in self._met:
            is_listed = any(each.vehicle == vehicle for each in kernel.doubts)
            if kernel.doubt_of("", Cause.FORGOTTEN) and not is_listed:
                self._met.add((vehicle, position.section))
                yield orders.Distrust(name, Cause.FORGOTTEN, vehicle=vehicle)
            elif report.proven and not (moves or holders or is_listed):
                self._met.add((vehicle, position.section))
                yield orders.Distrust(name, Cause.OBSTRUCTION, tuple(here), vehicle)

    def _is_forgotten(self, report: Report) -> bool:
        return self._kernel.lost[0] < report.seen < self._kernel.lost[1]
