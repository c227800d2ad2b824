"""The traffic log as a dispatcher knows it: one row for each train and dopravna, made from the journal."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field

from centre import orders
from centre.advice import Advice, Expected
from centre.desk.wording import record_in_words, train_of
from centre.journal import records
from centre.orders import Change
from radioblock.files.sheet import Cell
from radioblock.language import tr
from radioblock.line.model import Section
from radioblock.movement.permission import STEPS_PER_HOP, Permission, Track

_ROUTINE = orders.LogIn | orders.Grant | orders.Release
_NOT_OF_THE_TRAFFIC = (
    records.KeyListed | records.Requested | records.Rejected | records.AlarmAcknowledged | Advice | Expected
)


@dataclass(slots=True)
class Row:
    opened: datetime.datetime
    train: str = ""
    place: str = ""
    track: str = ""
    arrived: datetime.datetime | None = None
    permitted: datetime.datetime | None = None
    permitted_to: str = ""
    by: str = ""
    left: datetime.datetime | None = None
    remarks: list[str] = field(default_factory=list)

    def cells(self) -> list[Cell]:
        arrived, permitted, left = (
            time and time.time().replace(microsecond=0) for time in (self.arrived, self.permitted, self.left)
        )
        return [
            self.opened.date(),
            self.train,
            self.place,
            self.track,
            arrived,
            permitted,
            self.permitted_to,
            self.by,
            left,
            "; ".join(self.remarks),
        ]


def headers() -> list[str]:
    return [
        tr("Date"),
        tr("Train"),
        tr("Place"),
        tr("Track"),
        tr("Arrived"),
        tr("Permitted at"),
        tr("Permitted to"),
        tr("By"),
        tr("Left"),
        tr("Remarks"),
    ]


def traffic_log(entries: Iterable[records.Entry]) -> list[Row]:
    """What concerns no train that is logged in, such as a closure or a handover, gets a row of its own."""
    log = _Log()
    for entry in entries:
        log.take(entry)
    return [row for row in log.rows if row.place or row.remarks]


class _Log:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._stays: dict[str, dict[int, Row]] = {}
        """For each train, its rows by the step of their track."""
        self._held: dict[str, Permission] = {}

    def take(self, entry: records.Entry) -> None:
        record, train = entry.record, train_of(entry.record)
        before = self._held.get(train)
        is_routine = isinstance(record, Change) and isinstance(record.order, _ROUTINE)
        if not (is_routine or isinstance(record, _NOT_OF_THE_TRAFFIC)):
            words = f"{entry.time:%H:%M} {record_in_words(record)}"
            if before:
                self._latest(before).remarks.append(words)
            else:
                self.rows.append(Row(entry.time, train, by=entry.by, remarks=[words]))
        if isinstance(record, Change):
            if not isinstance(record.order, orders.LineOrder):
                self._held.pop(train, None)
            if isinstance(record.order, orders.Couple):
                self._held.pop(record.order.other, None)
            for held in record.permissions:
                self._follow(held, entry)
                self._held[held.train] = held
            if record.permission:
                self._note_times(record.order, record.permission, entry)

    def _latest(self, held: Permission) -> Row:
        stays = self._stays[held.train]
        return stays[max(step for step in stays if step <= held.first_step)]

    def _follow(self, held: Permission, entry: records.Entry) -> None:
        if held.login == held.serial:
            self._stays[held.train] = {}
            if isinstance(rear := held.route[0], Section):  # it has been placed on the open line
                self._stays[held.train][held.first_step] = Row(entry.time, held.train, str(rear))
                self.rows.append(self._stays[held.train][held.first_step])
        stays = self._stays[held.train]
        for step in [step for step in stays if step > held.last_step]:
            stays.pop(step).place = ""  # taken back: the train never came
        for step, track in enumerate(held.route, held.first_step):
            if isinstance(track, Track):
                if step not in stays:
                    stays[step] = Row(entry.time, held.train, track.place)
                    self.rows.append(stays[step])
                stays[step].track = track.name

    def _note_times(self, order: orders.Order, held: Permission, entry: records.Entry) -> None:
        stays = self._stays[held.train]
        if isinstance(order, orders.Release) and isinstance(held.route[0], Track):
            stays[held.first_step].arrived = entry.time
        elif isinstance(order, orders.Release):
            self._latest(held).left = entry.time
        elif isinstance(order, orders.Grant | orders.OnSight):
            for step, row in stays.items():
                # A permission that goes on from a board belongs to the row that it set out from.
                is_its_own = row.permitted is None or step + STEPS_PER_HOP == held.last_step
                if step < held.last_step and is_its_own:
                    row.permitted, row.permitted_to, row.by = entry.time, held.end_in_words(), entry.by
