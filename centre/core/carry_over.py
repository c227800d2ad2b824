"""What outlasts a day. It is journalled each morning, so a restart need not read the days before."""

from typing import Protocol

from centre.advice import Settings
from centre.core.paperwork import Paperwork
from centre.interlocking import Interlocking
from centre.journal.alarms import Alarms
from centre.journal.logbook import Logbook
from centre.journal.records import CarriedOver
from centre.orders import Close
from d3_rules.daybook import Daybook
from radioblock.line.model import Line
from radioblock.movement.permission import Throat


class Remembering(Protocol):
    """The parts of a centre that hold something overnight."""

    line: Line
    interlocking: Interlocking
    paperwork: Paperwork
    daybook: Daybook
    alarms: Alarms
    logbook: Logbook
    routing: Settings
    in_command: str | None


def carried_over(centre: Remembering) -> CarriedOver:
    kernel = centre.interlocking
    return CarriedOver(
        fingerprint=centre.line.fingerprint.hex(),
        serial=kernel.serial,
        permissions=tuple(kernel.permissions.values()),
        accepted=tuple(sorted(kernel.accepted)),
        closed=tuple(Close(what, why) for what, why in kernel.closed.items() if not isinstance(what, Throat)),
        restrictions=tuple(kernel.restrictions.values()),
        abandoned=tuple(sorted(kernel.abandoned, key=repr)),
        dictations=centre.daybook.read_backs.awaited,
        keys=dict(centre.daybook.keys),
        orders_written=centre.daybook.numbered,
        reports_due=dict(centre.paperwork.due),
        routing=centre.routing.listed(),
        alarms=tuple(centre.alarms.standing.values()),
        alarms_raised=centre.alarms.numbered,
        in_command=centre.in_command,
        doubts=kernel.doubts,
        lost=kernel.lost,
        registered=centre.logbook.register.carried(),
    )


def take_over(centre: Remembering, record: CarriedOver) -> None:
    kernel = centre.interlocking
    kernel.serial, kernel.permissions = record.serial, {held.train: held for held in record.permissions}
    kernel.accepted, kernel.abandoned = set(record.accepted), set(record.abandoned)
    kernel.closed = {each.resource: each.reason for each in record.closed}
    kernel.restrictions = {each.number: each for each in record.restrictions}
    kernel.doubts, kernel.lost, kernel.words = record.doubts, record.lost, {}
    centre.paperwork.begin_day()
    centre.daybook.keys, centre.daybook.numbered = dict(record.keys), record.orders_written
    centre.daybook.read_backs.awaited = record.dictations
    centre.paperwork.due, centre.in_command = dict(record.reports_due), record.in_command
    centre.alarms.standing = {each.number: each for each in record.alarms}
    centre.alarms.numbered, centre.routing = record.alarms_raised, Settings()
    for change in record.routing:
        centre.routing.change(change)
