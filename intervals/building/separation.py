"""The rules between two trains: those of the timetable check, said as what must hold.

All trains run again after each period, which is a day or the interval of a pattern. So a train is also kept
clear of the others' copies, and of its own.
"""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, replace

from d3_rules.track_plan import TRACK_CLEAR_S
from dispatching.plan import Plan
from dispatching.times.sums import Intervals
from intervals.building.paths import Path, Stay
from intervals.solver.problem import Condition, Moment, Problem, Ways, gap
from radioblock.line.model import Direction, Dopravna, Section
from radioblock.units import DAY_S

_SOONER_S = 1.0
"""Timetables have whole seconds, so this is what "before" means."""
_CLEARS_THE_THROAT_S = 90.0
"""Ours: under a radioblock, from a departure until the track can be granted again."""


@dataclass(frozen=True)
class Separation:
    plan: Plan
    period_s: float = DAY_S
    buffer_s: float = 0.0
    """Added to each interval between two trains."""
    as_granted: bool = False
    """Also keep to what a centre would grant. It holds a track for a train from the dopravna before until the
    train's release, and likewise a throat that two sections share.
    """
    only: Set[str] | None = None
    """The dopravny that count, with the sections between them. By default, all."""

    def require(self, problem: Problem, paths: Iterable[Path]) -> None:
        """The rules go in by time of day, which is the order that the search does best in."""
        leaving: dict[Section, list[Stay]] = defaultdict(list)
        staying: dict[Dopravna, list[Stay]] = defaultdict(list)
        for stay in (stay for path in paths for stay in path.stays if self._counts(stay)):
            staying[stay.visit.place].append(stay)
            if stay.visit.goes and stay.after and self._counts(stay.after):
                leaving[stay.visit.goes.section].append(stay)
        rules: list[tuple[float, Ways]] = []
        for stays in leaving.values():
            for one, other in self._near(problem, stays, lambda stay: (stay.leaves, _next(stay).arrives)):
                if not (one.is_fixed and other.is_fixed):
                    ways = self._in_turn(one, other) + self._in_turn(other, one)
                    rules.append((problem.earliest_s(one.leaves), ways))
                if one.is_fixed != other.is_fixed:
                    # The gist of that rule goes before all others. It seldom leaves a choice, so the search
                    # finds the gaps in the traffic before it weighs tracks and orders of entry.
                    problem.require(self._in_turn(one, other)[-1][-1:], self._in_turn(other, one)[-1][-1:])
        for stays in staying.values():
            pairs = list(self._near(problem, stays, self._holds))
            rules += (
                (problem.earliest_s(one.arrives), ways)
                for one, other in pairs
                for ways in self._meeting(one, other)
            )
            rules += ((problem.earliest_s(stay.arrives), ways) for stay, ways in self._let_in(stays, pairs))
            rules += ((0.0, ways) for ways in self._through_shared_throats(problem, stays) if self.as_granted)
        for _, ways in sorted(rules, key=lambda rule: rule[0]) if self.period_s == DAY_S else rules:
            problem.require(*ways)

    def _counts(self, stay: Stay) -> bool:
        return self.only is None or stay.visit.place.name in self.only

    def _in_turn(self, first: Stay, second: Stay) -> Ways:
        """`second` leaves for a section after `first` has come out of it. The last condition always holds."""
        arriving = _next(first)

        def after(least_s: float) -> Condition:
            return gap(arriving.arrives, second.leaves, least_s + self.buffer_s)

        intervals = self._intervals(arriving)
        if arriving.visit.place is not second.visit.place:
            return [[after(intervals.following.rounded_s)]]
        if second.visit.came and not second.visit.place.has_loop and not self.as_granted:
            return [[after(0.0)]]  # the one track keeps them apart
        ik2_s = intervals.ik2.rounded_s
        ik1_s = self._intervals(second).ik1.rounded_s if second.visit.came else ik2_s
        if ik1_s <= ik2_s:
            return [[after(ik2_s)]]
        return [[after(ik1_s)], [gap(second.arrives, arriving.arrives, _SOONER_S), after(ik2_s)]]

    def _meeting(self, one: Stay, other: Stay) -> Iterator[Ways]:
        if one.is_fixed and other.is_fixed:
            return
        if _come_by_different_ways(one, other):
            yield self._entering(one, other) + self._entering(other, one)
        tracks = dict.fromkeys(each.track for each in one.handlings) if one.choice != other.choice else ()
        apart: Ways = [[one.on(track), other.on(*set(one.visit.place.tracks) - {track})] for track in tracks]
        in_turn: Ways = [[self._cleared(one, other)], [self._cleared(other, one)]]
        yield in_turn + apart
        if one.visit.came and other.visit.came and one.visit.came.entry_end is other.visit.came.entry_end:
            # With a second train from its side there, no planned track is set aside.
            yield [*in_turn, [stay.where(lambda each: not each.led_to) for stay in (one, other)]]

    def _entering(self, first: Stay, second: Stay) -> Ways:
        assert second.visit.came
        place, end, intervals = second.visit.place, second.visit.came.entry_end, self._intervals(second)
        ways: Ways = [] if self.as_granted else [[gap(first.leaves, second.arrives, _SOONER_S)]]
        led_to = (track for track in place.tracks if not place.needs_working(track, end, entering=True))

        def after(ipv_s: float) -> Condition:
            return gap(first.arrives, second.arrives, ipv_s + self.buffer_s * bool(ipv_s))

        if intervals.ipv.rounded < intervals.ipv_thrown.rounded:
            ways.append([second.on(*led_to), after(intervals.ipv.rounded_s)])
        return [*ways, [after(intervals.ipv_thrown.rounded_s)]]

    def _cleared(self, first: Stay, second: Stay) -> Condition:
        is_one_unit = first.after is None and second.before is None
        clear_s = 0.0 if is_one_unit else self.buffer_s + TRACK_CLEAR_S * (not self.as_granted)
        return gap(self._holds(first)[1], self._holds(second)[0], clear_s)

    def _holds(self, stay: Stay) -> tuple[Moment, Moment]:
        """From when to when its track is its own."""
        if not self.as_granted:
            return stay.arrives, stay.leaves
        start = stay.before.leaves if stay.before else stay.shunted or stay.arrives
        if stay.after is None:
            return start, stay.shunted or stay.leaves.after(self._intervals(stay).ik2.rounded_s)
        if self.plan.practice.by_voice or stay.visit.train.vehicle.hauled:
            return start, stay.after.arrives.after(self._intervals(stay.after).ik2.rounded_s)
        return start, stay.leaves.after(_CLEARS_THE_THROAT_S)

    def _through_shared_throats(self, problem: Problem, stays: list[Stay]) -> Iterator[Ways]:
        """Where two sections meet in one throat, it is granted with either, for as long as a track is."""
        place = stays[0].visit.place
        for end in Direction:
            if len(sections := self.plan.line.sections_leaving(place.name, end)) < 2:
                continue

            def uses(stay: Stay, sections: list[Section] = sections) -> Iterator[tuple[Moment, Moment]]:
                (from_, to), came, goes = self._holds(stay), stay.visit.came, stay.visit.goes
                if came and came.section in sections:
                    yield from_, stay.arrives.after(self._intervals(stay).ik2.rounded_s)
                if goes and goes.section in sections:
                    yield stay.leaves, to

            for one, other in self._near(problem, stays, self._holds):
                for mine, theirs in itertools.product(uses(one), uses(other)):
                    yield [[gap(mine[1], theirs[0], self.buffer_s)], [gap(theirs[1], mine[0], self.buffer_s)]]

    def _let_in(self, stays: list[Stay], pairs: list[tuple[Stay, Stay]]) -> Iterator[tuple[Stay, Ways]]:
        """Only a train that is there, from another section, can let one in. A pattern's tracks are those
        taken.
        """
        hosts: dict[int, Ways] = defaultdict(list)
        for guest, host in itertools.chain(pairs, (pair[::-1] for pair in pairs)):
            if _come_by_different_ways(guest, host):
                there = [gap(host.arrives, guest.arrives, _SOONER_S), gap(guest.arrives, host.leaves)]
                hosts[guest.choice].append(list(there))
        for stay in stays:
            if len(stay.handlings) > 1:
                yield stay, [[stay.where(lambda each: not each.let_in)], *hosts[stay.choice]]
            if self.as_granted:
                yield stay, [[stay.where(lambda each: not each.led_to)]]

    def _intervals(self, stay: Stay) -> Intervals:
        assert stay.visit.came
        return self.plan.intervals(stay.visit.place, stay.visit.came.entry_end)

    def _near(
        self, problem: Problem, stays: list[Stay], span: Callable[[Stay], tuple[Moment, Moment]]
    ) -> Iterator[tuple[Stay, Stay]]:
        """The pairs that could come into each other's way. The second of a pair may be a later copy."""
        places = {each.visit.place for stay in stays for each in (stay, stay.after) if each}
        longest_s = max(
            self.plan.intervals(place, end).ik1.rounded_s for place in places for end in Direction
        )
        margin_s = 2 * longest_s + TRACK_CLEAR_S + self.buffer_s
        ranges = {
            stay: (problem.earliest_s(span(stay)[0]), problem.latest_s(span(stay)[1])) for stay in stays
        }
        stays = sorted(stays, key=ranges.__getitem__)
        starts_s = [ranges[stay][0] for stay in stays]
        widest_s = max(to_s - from_s for from_s, to_s in ranges.values())
        for at, one in enumerate(stays):
            from_s, to_s = ranges[one][0] - margin_s, ranges[one][1] + margin_s
            for copy in range(math.floor((to_s - starts_s[0]) / self.period_s) + 1):
                later_s = copy * self.period_s
                first = bisect_left(starts_s, from_s - widest_s - later_s) if copy else at + 1
                for other in stays[first : bisect_right(starts_s, to_s - later_s)]:
                    is_itself = not copy and one.visit.train is other.visit.train
                    if not is_itself and ranges[other][1] + later_s >= from_s:
                        yield one, _copy(other, later_s)


def _next(stay: Stay) -> Stay:
    assert stay.after
    return stay.after


def _come_by_different_ways(one: Stay, other: Stay) -> bool:
    came, also = one.visit.came, other.visit.came
    return bool(came and also and came.section != also.section and one.visit.place.has_loop)


def _copy(stay: Stay, later_s: float) -> Stay:
    def moved(each: Stay) -> Stay:
        shunted = each.shunted and each.shunted.after(later_s)
        return replace(
            each, arrives=each.arrives.after(later_s), leaves=each.leaves.after(later_s), shunted=shunted
        )

    if not later_s:
        return stay
    return replace(
        moved(stay), before=stay.before and moved(stay.before), after=stay.after and moved(stay.after)
    )
