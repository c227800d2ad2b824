"""Keeps the rule book's daybook in step with the interlocking, and knows when each report is due."""

import datetime

from centre import orders
from centre.core.passages import Passages
from centre.orders import Change
from d3_rules.daybook import Daybook, Permissions
from d3_rules.entries import Matter
from radioblock.line.model import Line, Section
from radioblock.movement.permission import Permission, Track
from radioblock.movement.refusals import Refusal
from radioblock.timetable.model import Timetable
from radioblock.units import DAY_S, KMH

DAY_BEGINS = datetime.timedelta(hours=3)
"""A timetable's day runs past midnight."""
_OF_THE_LINE_SPEED = 0.6
_GRACE = datetime.timedelta(minutes=5)
"""Ours, with the share above: a report is overdue this long after a slow train would have made it."""


class Paperwork:
    def __init__(self, line: Line, timetable: Timetable) -> None:
        self._line = line
        self.daybook = Daybook(line, timetable)
        self.passages = Passages()
        self._date: datetime.date | None = None
        self.due: dict[str, datetime.datetime] = {}

    def keep_date(self, time: datetime.datetime) -> bool:
        """True if a new day has begun. A clock that is put back does not bring the old day back."""
        before, self._date = self._date, (time - DAY_BEGINS).date()
        if begins := before is not None and self._date > before:
            self.begin_day()
        return begins

    def begin_day(self) -> None:
        self.daybook.begin_day()
        self.passages.journeys.clear()

    def time_of_day_s(self, time: datetime.datetime) -> float:
        """As the timetable counts: the small hours are past 24:00, unless a train begins in them."""
        time_s = time.hour * 3600 + time.minute * 60 + time.second
        begins_s, timetable = DAY_BEGINS.total_seconds(), self.daybook.timetable
        at_night = time_s < begins_s and not (timetable and timetable[0].first.leaves_s < begins_s)
        return time_s + DAY_S * at_night

    def obstacles(self, change: Change, permissions: Permissions) -> list[Refusal]:
        order = change.order
        if isinstance(order, orders.LogIn):
            return self.daybook.unknown(order.train)
        if isinstance(order, orders.Renumber | orders.Split):
            return self.daybook.unknown(order.number)
        if isinstance(order, orders.Grant | orders.OnSight | orders.Shunt) and change.permission:
            return list(self.daybook.obstacles(permissions[order.train], change.permission, permissions))
        return []

    def observe(self, change: Change, permissions: Permissions, time: datetime.datetime) -> None:
        """Called before the interlocking applies `change`."""
        order, after = change.order, change.permission
        self._settle_read_backs(change, permissions)
        if isinstance(order, orders.LineOrder):
            return
        self.passages.observe(change, permissions.get(order.train), self.time_of_day_s(time))
        if isinstance(order, orders.Renumber):
            self.daybook.renumbered(order.train, order.number)
        if isinstance(order, orders.Couple):
            self.daybook.coupled(order.train, order.other)
        if isinstance(order, orders.Split):
            self.daybook.joinings.pop(order.number, None)
        if after and after.train in permissions and permissions[after.train].login != after.login:
            self.daybook.placed_anew(after.train, after.route[0])
        elif after:
            before = permissions.get(order.train, after)
            for resource in (*before.between(before.first_step, after.first_step), after.route[0]):
                if isinstance(resource, Track):
                    self.daybook.reached(after.train, resource.place)
        if after is None or after.at_rest:
            self.due.pop(order.train, None)
        elif isinstance(order, orders.Grant | orders.OnSight | orders.Locate):
            self.due[order.train] = time + self._running_time(after) + _GRACE

    def _settle_read_backs(self, change: Change, permissions: Permissions) -> None:
        order, read_backs = change.order, self.daybook.read_backs
        if isinstance(order, orders.LiftRestriction):
            read_backs.settle(Matter.RESTRICTION, order.number)
        elif isinstance(order, orders.Locate):
            read_backs.void_permission(order.train)
        elif isinstance(order, orders.Couple):
            read_backs.follow(order.other, None, None)
        if not isinstance(order, orders.LineOrder):
            goes_on = None if isinstance(order, orders.Renumber) else change.permission
            read_backs.follow(order.train, permissions.get(order.train), goes_on)

    def newly_overdue(self, time: datetime.datetime) -> list[str]:
        overdue = [train for train, due in self.due.items() if time > due]
        for train in overdue:
            del self.due[train]
        return overdue

    def _running_time(self, held: Permission) -> datetime.timedelta:
        sections = self._line.sections
        length_m = sum(
            each.length_m
            for part in held.route
            if isinstance(part, Section)
            for each in sections.get(part, ())
        )
        return datetime.timedelta(seconds=length_m / (self._line.spec.speed_kmh * KMH * _OF_THE_LINE_SPEED))
