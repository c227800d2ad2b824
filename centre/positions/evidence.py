"""What a terminal's report says against the rule that every vehicle lies within what is kept for it.

The terminal's alarms and its position are weighed apart. So a terminal that fails to raise an alarm, as an
older one may, is still caught by where it says that it is.
"""

from collections.abc import Iterator
from typing import Final

from centre import orders
from centre.interlocking import Interlocking
from centre.orders import Cause
from centre.positions.sighting import STANDS_BELOW_MPS
from radioblock.line.model import Direction, Line, Section
from radioblock.movement.extent import extent_x, under
from radioblock.movement.permission import Permission, Resource, Throat
from radioblock.movement.position import Position
from radioblock.radio.messages import EDITION, Alarm, Brake, Report

_POOREST_BRAKING_M_S2: Final = 0.1
"""Ours: a train that is astray is taken to slide as far as this lets it."""
_CAUSES: Final = {
    Alarm.OVERRUN: Cause.OVERRUN,
    Alarm.MAY_OVERRUN: Cause.OVERRUN,
    Alarm.ROLLED: Cause.ROLLED,
    Alarm.WRONG_PLACE: Cause.ELSEWHERE,
    Alarm.POINTS_NOT_SET: Cause.WRONG_TRACK,
    Alarm.INTEGRITY_LOST: Cause.PARTED,
}


def causes_in(report: Report, held: Permission) -> set[Cause]:
    """Goes by the report's alarms alone."""
    causes = {_CAUSES[alarm] for alarm in report.alarms if alarm in _CAUSES}
    if held.shunting:
        causes.discard(Cause.PARTED)  # uncoupling is its work, and it ends with the driver's word
    if held.in_siding and not held.shunting and report.edition < EDITION:
        causes.discard(Cause.OVERRUN)  # an older terminal says that of a unit in a siding
    return causes


def findings(
    kernel: Interlocking, held: Permission, report: Report, *, rolls: bool = False
) -> Iterator[orders.LineOrder]:
    """The doubts that a report of this login raises or settles. Some may be in force already.

    `rolls` says that the train has moved where it should stand, and that its terminal cannot judge that.
    """
    line, causes, position = kernel.line, causes_in(report, held), position_in(kernel.line, report)
    if position and not _may_be_within(line, held, position, report):
        causes.add(_how_outside(line, held, position))
    if (
        position
        and (rolls or _rolls_unnoticed(report))
        and not _is_wholly_within(line, held, position, report)
    ):
        causes.add(Cause.ROLLED)
    if position and _has_its_rear_outside(line, held, position):
        causes.add(Cause.ROLLED)
    # A train that is astray is followed for as long as it is, whatever its alarms say.
    standing = [each for each in kernel.doubts if each.train == held.train and each.cause.moves_the_train]
    is_settled = position is not None and not causes and _stands_within(line, held, position, report)
    for cause in sorted(causes | {each.cause for each in standing if not is_settled} - {Cause.FORGOTTEN}):
        reached = reach(line, position, report, held) if position and cause.moves_the_train else []
        outside = tuple(each for each in reached if each not in held.route)
        either_side = cause is Cause.PARTED and (report.cab_may_trail or report.login != held.login)
        yield orders.Distrust(held.train, cause, outside, either_side=either_side)
    yield from (orders.ClearDoubt(each.number) for each in standing if is_settled)
    throat = report.key_for
    if throat and throat not in held.unsecured and throat not in kernel.abandoned:
        yield orders.Distrust(held.train, Cause.KEY_OUT, (throat,))


def position_in(line: Line, report: Report) -> Position | None:
    return report.position if report.position and report.position.section in line.sections else None


def _may_be_within(line: Line, held: Permission, position: Position, report: Report) -> bool:
    kept: set[Resource] = {*held.route, *held.shunting}
    if held.in_siding and Alarm.NO_PERMISSION not in report.alarms:
        kept.update(Throat(held.end_place, end) for end in Direction)
    return not kept.isdisjoint(under(line, position))


def _how_outside(line: Line, held: Permission, position: Position) -> Cause:
    if held.direction is None or held.shunting:
        return Cause.ELSEWHERE
    way = held.direction
    end_m = max(way * x_m for x_m in extent_x(line, held.end))
    return Cause.OVERRUN if way * position.middle_m > end_m else Cause.ELSEWHERE


def _stands_within(line: Line, held: Permission, position: Position, report: Report) -> bool:
    stands = report.speed_mps is not None and report.speed_mps < STANDS_BELOW_MPS
    return report.proven and stands and held.length_known and _is_wholly_within(line, held, position, report)


def _has_its_rear_outside(line: Line, held: Permission, position: Position) -> bool:
    """For a train that has run into a section. On a track, or after a turn, only its terminal can tell."""
    rear, way = held.route[0], held.direction
    has_run_in = isinstance(rear, Section) and not (
        held.on_sight or held.coupled_step or held.turned_step == held.first_step
    )
    if way is None or not has_run_in or not held.length_known:
        return False
    most_m = max(way * position.low_m, way * position.high_m)
    return most_m - held.length_m < min(way * x_m for x_m in extent_x(line, rear))


def _rolls_unnoticed(report: Report) -> bool:
    """An older terminal says that its train moves by itself, but not whether that takes it outside."""
    by_itself = Alarm.NO_PERMISSION in report.alarms or report.brake in (Brake.WRONG_WAY, Brake.ROLL_AWAY)
    return report.edition < EDITION and by_itself and (report.speed_mps or 0) >= STANDS_BELOW_MPS


def _is_wholly_within(line: Line, held: Permission, position: Position, report: Report) -> bool:
    """For certain, on whichever side of the position the rest of the train may lie."""
    down_m, up_m = (held.length_m * (report.trails in (None, way)) for way in (Direction.DOWN, Direction.UP))
    ends_x = [x_m for each in (*held.route, *held.shunting) for x_m in extent_x(line, each)]
    between = min(ends_x) <= position.low_m - down_m and position.high_m + up_m <= max(ends_x)
    return between and not {*held.route, *held.shunting}.isdisjoint(under(line, position))


def reach(line: Line, position: Position, report: Report, held: Permission | None) -> list[Resource]:
    """All that any part of the train may be on, or may slide onto."""
    sliding_m = (report.speed_mps or 0) ** 2 / (2 * _POOREST_BRAKING_M_S2)
    length_m, way = (held.length_m, held.direction) if held else (0.0, None)
    is_unsure = held is not None and (held.shunting or report.login != held.login)
    if way is None or is_unsure or Alarm.ROLLED in report.alarms or _rolls_unnoticed(report):
        return under(line, position, length_m + sliding_m, length_m + sliding_m)
    return under(line, position, *((length_m, sliding_m) if way is Direction.UP else (sliding_m, length_m)))
