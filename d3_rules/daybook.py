"""The day as the rule book sees it: who crosses whom and enters first, who reports where, orders and keys.

It only ever adds obstacles to what the interlocking allows. They bind trains that are worked by voice,
whose drivers have nothing but the timetable and their orders to go by.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from d3_rules import entries
from d3_rules.crossings import Crossing, places_of, planned_crossings
from d3_rules.entries import Wish, Written, WrittenOrder
from d3_rules.read_backs import ReadBacks
from d3_rules.track_plan import TrackPlan
from radioblock.line.model import Line, Section
from radioblock.movement import refusals
from radioblock.movement.permission import Permission, Resource, Track
from radioblock.movement.refusals import Refusal
from radioblock.timetable.model import Timetable

Permissions = Mapping[str, Permission]


class Daybook:
    def __init__(self, line: Line, timetable: Timetable) -> None:
        self._line = line
        self.keys: dict[str, str] = {}
        """The sets that are out, and the train that has each."""
        self.numbered = 0
        self.read_backs = ReadBacks()
        self.begin_day()
        self.follow(timetable)

    def follow(self, timetable: Timetable) -> None:
        self.timetable = timetable
        self.trains = {train.number: train for train in timetable}
        self.track_plan = TrackPlan.of(timetable)
        self._planned = planned_crossings(timetable)

    def begin_day(self) -> None:
        """A new day, on which the same numbers are other trains."""
        self.extras: set[str] = set()
        self.cancelled: set[str] = set()
        self.orders: dict[int, WrittenOrder] = {}
        self.joinings: dict[str, entries.Joining] = {}
        """The couplings and splittings that are expected, by the train that ends or begins with it."""
        self._delivered: set[tuple[int, str]] = set()
        self._let_in_first: set[entries.LetInFirst] = set()
        self._reached: set[tuple[str, str]] = set()

    def decide(self, wish: Wish, permissions: Permissions) -> Written | list[Refusal]:
        match wish:
            case entries.AddReport():
                return self._add_report(wish, permissions)
            case entries.MoveCrossing():
                return self._move_crossing(wish, permissions)
            case entries.LetInFirst():
                awaited = wish.other in self._to_enter_before(wish.train, wish.place, permissions)
                return wish if awaited else [refusals.NoTurnToChange(wish.train, wish.other, wish.place)]
            case entries.ExpectCoupling() | entries.ExpectSplitting():
                unknown = self.unknown(wish.train) or self.unknown(wish.other)
                return unknown or self._apart(wish, permissions) or wish
            case entries.CallOffJoining():
                return wish if wish.train in self.joinings else [refusals.NotInForce()]
            case entries.Deliver() | entries.WithdrawOrder():
                return self._deliverable(wish, permissions) or wish
            case entries.IssueKeys() if wish.keys in self.keys:
                return [refusals.KeysOut(wish.keys, self.keys[wish.keys])]
            case entries.ReturnKeys():
                return wish if wish.keys in self.keys else [refusals.NotInForce()]
            case entries.Cancel() if wish.train in permissions:
                return [refusals.NumberInUse(wish.train)]
            case entries.Cancel():
                return self.unknown(wish.train) or wish
            case entries.AddExtra() | entries.Dictation(matter=entries.Matter.ORDER):
                return wish
        return wish if wish.train in permissions else [refusals.NotLoggedIn(wish.train)]

    def write(self, entry: Written) -> None:
        match entry:
            case entries.IssueKeys():
                self.keys[entry.keys] = entry.train
            case entries.ReturnKeys():
                del self.keys[entry.keys]
            case entries.AddExtra():
                self.extras.add(entry.train)
                self.cancelled.discard(entry.train)
            case entries.Cancel():
                self.cancelled.add(entry.train)
            case WrittenOrder():
                self.orders[entry.number], self.numbered = entry, entry.number
            case entries.WithdrawOrder():
                del self.orders[entry.number]
                self.read_backs.settle(entries.Matter.ORDER, entry.number)
            case entries.Deliver():
                self._delivered.add((entry.number, entry.train))
                self.read_backs.settle(entries.Matter.ORDER, entry.number, entry.train)
            case entries.Dictation():
                self.read_backs.write(entry)
            case entries.LetInFirst():
                self._let_in_first.discard(entries.LetInFirst(entry.other, entry.train, entry.place))
                self._let_in_first.add(entry)
            case entries.ExpectCoupling() | entries.ExpectSplitting():
                self.joinings[entry.train] = entry
            case entries.CallOffJoining():
                self.joinings.pop(entry.train, None)

    def reached(self, train: str, place: str) -> None:
        self._reached.add((train, place))

    def placed_anew(self, train: str, stands_on: Resource) -> None:
        """The train has passed the dopravny that come before this track or section in its timetable."""
        way = places_of(self.trains[train]) if train in self.trains else []
        there = {stands_on.down, stands_on.up} if isinstance(stands_on, Section) else {stands_on.place}
        if there <= set(way):
            self._reached.update((train, place) for place in way[: min(map(way.index, there)) + 1])

    def coupled(self, train: str, other: str) -> None:
        """`other` has become part of `train`, so no train waits to cross it any more."""
        for number in (train, other):
            if number in self.joinings and self.joinings[number].other in (train, other):
                del self.joinings[number]
        self._reached.update((other, place) for place in self._line.dopravny)

    def renumbered(self, train: str, number: str) -> None:
        self.keys = {keys: number if holder == train else holder for keys, holder in self.keys.items()}

    def unknown(self, train: str) -> list[Refusal]:
        """Catches a mistyped number. Without a timetable, any number will do."""
        if train in self.cancelled:
            return [refusals.Cancelled(train)]
        known = not self.trains or train in self.trains or train in self.extras
        return [] if known else [refusals.NotInTimetable(train)]

    def awaited_by(self, order: WrittenOrder) -> list[str]:
        return [train for train in order.trains if (order.number, train) not in self._delivered]

    def crossings_of(self, train: str) -> list[Crossing]:
        """The crossings still to come. One being moved binds at both places until both trains know."""
        crossings = []
        for planned in self._planned:
            pair = {planned.first, planned.second}
            if train in pair and not pair & self.cancelled:
                places = [planned.place]
                for order in self.orders.values():
                    moves_it = order.instead_of and set(order.trains) == pair
                    if moves_it and (order.number, train) in self._delivered:
                        places = [*places, order.place] if self.awaited_by(order) else [order.place]
                crossings += [self._as_ordered(planned, place) for place in places]
        return [each for each in crossings if (each.other(train), each.place) not in self._reached]

    def must_report(self, train: str, place: str) -> bool:
        """Ours: a driver reports wherever the timetable does not excuse him, or an order tells him to."""
        calls = self.trains[train].calls if train in self.trains else ()
        added = (
            order.place == place and (order.number, train) in self._delivered
            for order in self.orders.values()
            if not order.instead_of
        )
        return all(call.reports for call in calls if call.place.name == place) or any(added)

    def obstacles(self, before: Permission, after: Permission, permissions: Permissions) -> Iterator[Refusal]:
        """What the rule book has against a permission that the interlocking would allow."""
        left = [
            each.place
            for each in after.between(before.last_step, after.last_step - 1)
            if isinstance(each, Track)
        ]

        def binds(other: str) -> bool:
            theirs = permissions.get(other)
            if theirs and theirs.failed and theirs.end == after.end:
                return False  # it goes on sight to assist the very train that it would wait for
            return after.vehicle is None or (theirs is not None and theirs.vehicle is None)

        for crossing in self.crossings_of(after.train):
            if crossing.place in left and binds(crossing.other(after.train)):
                yield refusals.CrossingAhead(crossing.place, crossing.other(after.train))
        for track in after.between(before.last_step + 1, after.last_step):
            if isinstance(track, Track):
                firsts = filter(binds, self._to_enter_before(after.train, track.place, permissions))
                yield from (refusals.OutOfTurn(track.place, first) for first in firsts)
        if after.vehicle is None:
            for place in left:
                can_stop = self._line.dopravny[place].can_hold(after.length_m)
                starts_there = after.step_at(place) == after.first_step
                if can_stop and not starts_there and self.must_report(after.train, place):
                    yield refusals.MustReport(after.train, place)
            if len(after.unsecured) > len(before.unsecured) and after.train not in self.keys.values():
                yield refusals.NoMainKeys(after.train)

    def _as_ordered(self, planned: Crossing, place: str) -> Crossing:
        """The timetable gives no order of entry for a crossing that has been moved."""
        if place != planned.place:
            return Crossing(place, planned.first, planned.second)
        changed = entries.LetInFirst(planned.second, planned.first, place) in self._let_in_first
        return replace(planned, first=planned.second, second=planned.first) if changed else planned

    def _to_enter_before(self, train: str, place: str, permissions: Permissions) -> list[str]:
        """The trains whose turn to enter `place` comes before that of `train`, while neither has its entry.

        An entry is refused for just these, and just these can be made to wait, so no refusal is for good.
        """
        return [
            each.first
            for each in self.crossings_of(train)
            if each.in_turn
            and (each.place, each.second) == (place, train)
            and not any(self._has_entry(number, place, permissions) for number in (each.first, train))
        ]

    def _has_entry(self, train: str, place: str, permissions: Permissions) -> bool:
        """The train has reached `place`, or is permitted into it."""
        held = permissions.get(train)
        return (train, place) in self._reached or (held is not None and held.step_at(place) is not None)

    def _apart(self, joining: entries.Joining, permissions: Permissions) -> list[Refusal]:
        """Any train can assist a failed one. Otherwise the other must call where this one ends or begins."""
        train, other = self.trains.get(joining.train), self.trains.get(joining.other)
        couples, held = isinstance(joining, entries.ExpectCoupling), permissions.get(joining.other)
        meets = train and other and (train.last if couples else train.first).place.name in places_of(other)
        if joining.train != joining.other and (meets or (couples and held and held.failed)):
            return []
        return [refusals.NeverTogether(joining.train, joining.other)]

    def _add_report(self, wish: entries.AddReport, permissions: Permissions) -> Written | list[Refusal]:
        if wish.place not in self._line.dopravny:
            return [refusals.NoSuchDopravna(wish.place)]
        obstacles = self.unknown(wish.train) or self._too_late(wish.train, wish.place, permissions)
        return obstacles or WrittenOrder(self.numbered + 1, (wish.train,), wish.place)

    def _move_crossing(self, wish: entries.MoveCrossing, permissions: Permissions) -> Written | list[Refusal]:
        pair = (wish.train, wish.other)
        for order in self.orders.values():
            if set(order.trains) == set(pair) and self.awaited_by(order):
                return [refusals.OrderOutstanding(order.number)]
        now_at = [
            each.place for each in self.crossings_of(wish.train) if each.other(wish.train) == wish.other
        ]
        now_at += [
            each.place for each in self.crossings_of(wish.other) if each.other(wish.other) == wish.train
        ]
        if not now_at or wish.place in now_at:
            return [refusals.NoCrossing(*pair)]
        ways = {train: places_of(self.trains[train]) for train in pair}
        at_an_end = any(wish.place in (way[0], way[-1]) for way in ways.values())
        if not all(wish.place in way for way in ways.values()) or not (
            at_an_end or len(self._line.dopravny[wish.place].tracks) > 1
        ):
            return [refusals.CannotCross(wish.place)]
        # The train that reaches the new place before the old one must now wait, so it hears first.
        trains = sorted(pair, key=lambda train: ways[train].index(wish.place) > ways[train].index(now_at[0]))
        obstacles = self._too_late(trains[0], wish.place, permissions)
        return obstacles or WrittenOrder(self.numbered + 1, tuple(trains), wish.place, now_at[0])

    def _deliverable(
        self, wish: entries.Deliver | entries.WithdrawOrder, permissions: Permissions
    ) -> list[Refusal]:
        order = self.orders.get(wish.number)
        if isinstance(wish, entries.WithdrawOrder):
            return [] if order and self.awaited_by(order) else [refusals.NotInForce()]
        if order is None or wish.train not in self.awaited_by(order):
            return [refusals.NotInForce()]
        if (next_one := self.awaited_by(order)[0]) != wish.train:
            return [refusals.DeliverFirst(next_one, order.number)]
        return self._too_late(wish.train, order.place, permissions) if wish.train == order.trains[0] else []

    def _too_late(self, train: str, place: str, permissions: Permissions) -> list[Refusal]:
        """A train cannot be made to wait at a place that it has left, or is permitted to leave."""
        held = permissions.get(train)
        waits_there = held is not None and held.step_at(place) == held.last_step
        beyond = self._has_entry(train, place, permissions) and not waits_there
        return [refusals.PermittedBeyond(train, place)] if beyond else []
