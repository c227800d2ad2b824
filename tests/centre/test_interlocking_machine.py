"""Random orders, sensible and not, against what must always hold."""

import itertools

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from centre import orders
from centre.interlocking import Interlocking
from radioblock.line.model import Direction, Section
from radioblock.line.spec import Points
from radioblock.movement.permission import Throat, Track
from tests.sketches import dopravna, grant, line_of, log_in, station

#  S ══ B ══ C ══ E       B has hand points, C has no loop, and D is on a branch from B
LINE = line_of(
    station("S", 0),
    dopravna("B", 3, points=Points.HAND, lengths=(200, 100)),
    dopravna("C", 6, "1"),
    dopravna("E", 9),
    dopravna("D", 3, junction="B", side="up", from_km=0.0),
)
TRACKS = [place.name + track for place in LINE.dopravny.values() for track in place.tracks]
NUMBERS = st.sampled_from("12345")
FREEING = orders.Release | orders.SettleTakeBack | orders.LogOut | orders.EndShunting


class Dispatching(RuleBasedStateMachine):
    kernel_type = Interlocking

    def __init__(self):
        super().__init__()
        self.kernel = self.kernel_type(LINE)
        self.changes = []

    def held(self):
        return [
            resource
            for each in self.kernel.permissions.values()
            for resource in (*each.route, *each.shunting)
        ]

    def give(self, order):
        before = self.held()
        decision = self.kernel.decide(order)
        assert self.held() == before
        if isinstance(decision, orders.Change):
            self.kernel.apply(decision)
            self.changes.append(decision)
        assert isinstance(order, FREEING) or set(before) <= set(self.held())

    def some_train(self, data):
        return self.kernel.permissions[data.draw(st.sampled_from(sorted(self.kernel.permissions)))]

    @initialize(tracks=st.permutations(TRACKS))
    def three_trains(self, tracks):
        for number, track in zip("123", tracks, strict=False):
            self.give(log_in(number, track))

    @rule(number=NUMBERS, track=st.sampled_from(TRACKS), length_m=st.sampled_from([25, 120]))
    def log_in(self, number, track, length_m):
        self.give(log_in(number, track, length_m))

    @rule(
        number=NUMBERS, entries=st.lists(st.sampled_from([*TRACKS, "B", "C", "X1"]), min_size=1, max_size=3)
    )
    def grant_anything(self, number, entries):
        self.give(grant(number, *entries))

    @precondition(lambda self: self.kernel.permissions)
    @rule(data=st.data(), track=st.sampled_from(["1", "2", ""]))
    def grant_onwards(self, data, track):
        held = self.some_train(data)
        neighbours = [
            name for section in LINE.sections_at[held.end_place] for name in (section.down, section.up)
        ]
        self.give(orders.Accept(held.train, "S"))
        self.give(grant(held.train, data.draw(st.sampled_from(neighbours)) + track))

    @precondition(lambda self: self.kernel.permissions)
    @rule(data=st.data(), kind=st.sampled_from([orders.Release, orders.TakeBack]), steps=st.integers(-1, 8))
    def shorten(self, data, kind, steps):
        held = self.some_train(data)
        self.give(kind(held.train, held.first_step + steps))

    @precondition(lambda self: self.kernel.permissions)
    @rule(data=st.data(), stands_short=st.booleans())
    def settle(self, data, stands_short):
        held = self.some_train(data)
        self.give(
            orders.SettleTakeBack(
                held.train, held.taking_back.serial if held.taking_back else 0, stands_short
            )
        )

    @rule(number=NUMBERS, other=NUMBERS, kind=st.sampled_from(["LogOut", "Stop", "LiftStop", "Renumber"]))
    def the_rest(self, number, other, kind):
        self.give(orders.Renumber(number, other) if kind == "Renumber" else getattr(orders, kind)(number))

    @precondition(lambda self: self.kernel.permissions)
    @rule(data=st.data(), kind=st.sampled_from(["shunt", "end", "secure"]), track=st.sampled_from("12"))
    def work_points(self, data, kind, track):
        held = self.some_train(data)
        for work in held.to_work if kind == "secure" else ():
            self.give(orders.Secure(held.train, work))
        self.give(orders.Shunt(held.train) if kind == "shunt" else orders.EndShunting(held.train, track))

    @rule(section=st.sampled_from(list(LINE.sections)), closes=st.booleans())
    def close(self, section, closes):
        self.give(orders.Close(section, "works") if closes else orders.Reopen(section))

    @invariant()
    def nothing_closed_or_unsecured_by_another_is_held(self):
        assert not set(self.held()) & self.kernel.closed.keys()
        for one, other in itertools.permutations(self.kernel.permissions.values(), 2):
            assert not set(one.unsecured) & {*other.route, *other.shunting}

    @invariant()
    def no_resource_is_held_twice(self):
        assert len(self.held()) == len(set(self.held()))

    @invariant()
    def every_route_is_unbroken(self):
        for held in self.kernel.permissions.values():
            assert not isinstance(held.route[0], Throat)
            assert not isinstance(held.end, Throat)
            for pair in itertools.pairwise(held.route):
                throat, other = pair if isinstance(pair[0], Throat) else pair[::-1]
                assert throat.place == (
                    other.end(throat.end.opposite) if isinstance(other, Section) else other.place
                )

    def teardown(self):
        rebuilt = self.kernel_type(LINE)
        for change in self.changes:
            rebuilt.apply(change)
        assert rebuilt.permissions == self.kernel.permissions


class Recovering(Dispatching):
    """Trains also stray, are placed anywhere, and are sent on sight."""

    no_resource_is_held_twice = nothing_closed_or_unsecured_by_another_is_held = None

    def give(self, order):
        doubts, decision = self.kernel.doubts, self.kernel.decide(order)
        if isinstance(decision, orders.Change):
            self.kernel.apply(decision)
            self.changes.append(decision)
        if not isinstance(order, orders.ClearDoubt | orders.Locate | orders.AccountForLine):
            kept = {each.number: each for each in self.kernel.doubts}
            assert all(all(map(kept[each.number].covers, each.resources or ())) for each in doubts)

    def word(self, train):
        self.give(orders.TakeWord(train, "so he says"))
        return self.kernel.serial

    @rule(number=NUMBERS, cause=st.sampled_from([each for each in orders.Cause if each != "forgotten"]))
    def stray(self, number, cause):
        self.give(orders.Distrust(number, cause))

    @rule(
        number=NUMBERS,
        section=st.sampled_from(list(LINE.sections)),
        way=st.sampled_from(Direction),
        shape=st.integers(0, 3),
        track=st.sampled_from("12"),
    )
    def place(self, number, section, way, shape, track):
        stands_on = section if shape < 2 else Track(section.end(way.opposite), track)
        onward = orders.Entry(section.end(way), track if shape < 2 else None) if shape % 2 else None
        self.give(orders.Locate(number, stands_on, self.word(number), way, onward, 25))
        self.give(orders.LiftStop(number))

    @rule(number=NUMBERS, entry=st.sampled_from([*TRACKS, *LINE.dopravny]), other=st.none() | NUMBERS)
    def on_sight(self, number, entry, other):
        self.give(orders.OnSight(number, grant(number, entry).entries, other, "to fetch"))

    @rule(number=NUMBERS, way=st.sampled_from(Direction))
    def go_on(self, number, way):
        for order in (
            orders.SetConsist(number, 25, 100),
            orders.WayOut(number, way),
            orders.LiftStop(number),
        ):
            self.give(order)

    @precondition(lambda self: self.kernel.doubts)
    @rule()
    def clear(self):
        doubt = self.kernel.doubts[0]
        self.give(orders.ClearDoubt(doubt.number, self.word(doubt.train or None)))

    def moving(self):
        return [
            each
            for each in self.kernel.permissions.values()
            if not each.stop and (each.shunting or not each.at_rest)
        ]

    @invariant()
    def track_in_doubt_is_run_over_only_on_sight_or_away_from_ones_own_rear(self):
        for held, doubt in itertools.product(self.moving(), self.kernel.doubts):
            if (doubt.train, doubt.cause) != (held.train, orders.Cause.PARTED):
                assert set(filter(doubt.covers, (*held.route, *held.shunting))) <= set(held.on_sight_in)

    @invariant()
    def two_trains_that_may_move_share_nothing(self):
        for one, other in itertools.combinations(self.moving(), 2):
            assert not {*one.route, *one.shunting} & {*other.route, *other.shunting}


SETTINGS = settings(max_examples=150, stateful_step_count=40)


def test_no_sequence_of_orders_gives_a_resource_to_two_trains():
    run_state_machine_as_test(Dispatching, settings=SETTINGS)


def test_no_sequence_of_orders_lets_a_train_run_into_track_in_doubt():
    run_state_machine_as_test(Recovering, settings=SETTINGS)


def test_the_machine_finds_a_kernel_that_overlooks_sections():
    class Careless(Interlocking):
        def in_the_way(self, resources, of=None):
            return super().in_the_way(
                (each for each in resources if not isinstance(each, Section | Throat)), of
            )

    class CarelessDispatching(Dispatching):
        kernel_type = Careless

    with pytest.raises(AssertionError):
        run_state_machine_as_test(CarelessDispatching, settings=settings(SETTINGS, phases=[Phase.generate]))
