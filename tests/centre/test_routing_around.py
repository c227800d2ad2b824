"""A ══════ B ══════ C ══════ D, 3 km apart, each with a loop whose points a signaller works.

Routing around what cannot move or be passed. The tests place the trains, and ask the guard for the next move.
"""

from dataclasses import replace

import pytest
from msgspec import structs

from centre import orders
from centre.advice import RoutingSet, Setting
from centre.routing.auto import AutoRouting
from centre.routing.guard import Guard
from centre.routing.roster import Roster
from centre.routing.scene import LeavesFirst, Scene
from d3_rules.entries import CallOffJoining, ExpectCoupling, ExpectSplitting
from dispatching.deadlock_guard import Lookahead
from dispatching.search.routing import Routing
from radioblock.line.model import Direction, Section
from radioblock.line.spec import Points
from radioblock.movement import refusals as no
from radioblock.movement.permission import Track
from radioblock.movement.vehicles import RAILCAR, TWO_CAR
from radioblock.radio.messages import AskPermission, Level
from radioblock.timetable.workings import Working
from sim.day.running import simulate
from sim.scenario.events import Breakdown, Events, Joining
from sim.scenario.model import Scenario
from tests.centre.office import LocalSeat, console
from tests.sketches import dopravna, grant, line_of, log_in, train

LINE = line_of(*(dopravna(name, 3 * at, points=Points.SIGNALLER) for at, name in enumerate("ABCD")))
BC, CD = Section("B", "C"), Section("C", "D")


def runs(number, way, minute=0, vehicle=RAILCAR):
    """Through the dopravny of `way`, four minutes apart."""
    calls = (f"{place} 8:{minute + 4 * at:02}" for at, place in enumerate(way))
    return train(LINE, number, *calls, vehicle=vehicle)


class Office(LocalSeat):
    def __init__(self, **ways):
        """`t1="ABC"` is train 1, from A by B to C. Each has a unit of its own, with a terminal."""
        trains = tuple(runs(name[1:], way) for name, way in ways.items())
        super().__init__(LINE, timetable=trains)
        self.guard = Guard(self.centre, [Working((each,), None) for each in trains])

    def stand(self, **tracks):
        return self.do(*(log_in(name[1:], track, vehicle=name) for name, track in tracks.items()))

    def place(self, number, route, **changes):
        """As the interlocking would have it after a failure, or once the train is placed anew."""
        held = structs.replace(self.held(number), route=route, **changes)
        self.centre.interlocking.permissions[number] = held
        self.centre.review()
        return self

    def fail(self, number, section):
        return self.place(number, (section,), first_step=2, direction=Direction.UP, failed=True, stop=1)

    def book(self, entry):
        return self.centre.book(self.name, entry, 0)

    def lets(self, number, to):
        proposals = self.centre.proposer.grants(self.held(number), to)
        assert any(not each.obstacles for each in proposals), "the interlocking would allow it"
        return any(map(self.guard.outcome, proposals))


def behind_a_failed_train():
    #  A: 3 ▶ ══ B: 2 ▶ ══ ✗ 1 ══ C ══ D        9 is yet to log in at A
    office = Office(t1="BCD", t2="BCD", t3="ABCD", t9="ABCD").stand(t1="B2", t2="B1", t3="A1")
    return office.fail("1", BC)


def test_a_way_to_a_failed_train_is_kept_free_until_the_assisting_train_is_named_and_then_for_that():
    office = behind_a_failed_train()
    assert not office.lets("3", "B")

    assert office.book(ExpectCoupling("9", "1")) == []
    assert not office.lets("3", "B")
    assert (office.stand(t9="A2").lets("9", "B"), office.lets("3", "B")) == (True, False)

    assert office.book(ExpectCoupling("3", "1")) + office.book(CallOffJoining("9")) == []
    assert (office.lets("9", "B"), office.lets("3", "B")) == (False, True)


@pytest.mark.parametrize("blocked_by", [orders.Close(CD, "works"), orders.Stop("4")])
@pytest.mark.parametrize(("local", "goes"), [({}, True), ({"t5": "ABC"}, False)])
def test_trains_before_a_blockage_leave_a_track_for_one_that_need_not_pass_it(blocked_by, local, goes):
    #  B: 3 ▶ ══ C: 2 ▶ ══ ✗ ══ D
    office = Office(t2="CD", t3="BCD", t4="CD", **local)
    if isinstance(blocked_by, orders.Stop):
        office.stand(t4="C1").do(grant("4", "D1")).place("4", (CD, *office.held("4").route[3:]), first_step=2)
    office.stand(t2="C1", t3="B1")
    assert office.lets("3", "C")

    assert office.do(blocked_by).lets("3", "C") == goes


def test_a_closed_track_is_not_counted_on_for_a_crossing():
    #  A: 1 ▶ ══ B ══ C: ◀ 2       with track 2 closed at B and at C, they can only cross at A
    office = Office(t1="ABC", t2="CBA").stand(t1="A1", t2="C1")
    assert office.lets("1", "B")

    office.do(orders.Close(Track("B", "2"), "works"), orders.Close(Track("C", "2"), "works"))

    assert (office.lets("1", "B"), office.lets("2", "B")) == (False, True)


def test_the_train_that_is_to_couple_is_not_shut_out_while_the_other_waits_for_it():
    #  A: 2 ▶ 4 ▶ ══ B: 3 ▶ ══ C: 1 ▶, and track 2 closed       3 and 4 cannot go on until 1 has left
    office = Office(t1="CD", t2="ABC", t3="BCD", t4="ABCD").do(orders.Close(Track("C", "2"), "works"))
    office.stand(t1="C1", t2="A1", t3="B1", t4="A2")
    assert office.lets("4", "B")

    assert office.book(ExpectCoupling("2", "1")) == []

    assert (office.lets("2", "B"), office.lets("4", "B")) == (True, False)


def test_room_is_kept_for_the_part_that_is_to_be_split_off():
    #  A: 4 ▶ ══ B: 3 ▶ ══ C: 1 ▶, and track 2 closed       2 is split off 1, and comes back through B
    office = Office(t1="CD", t2="CBA", t3="BCD", t4="ABCD").do(orders.Close(Track("C", "2"), "works"))
    office.stand(t1="C1", t3="B1", t4="A2")
    assert office.lets("4", "B")

    assert office.book(ExpectSplitting("2", "1")) == []

    assert not office.lets("4", "B")


def test_routing_leaves_the_entry_of_a_train_that_is_to_couple_to_the_dispatcher():
    office = Office(t1="CD", t2="BC").stand(t1="C1", t2="B1")
    routing = AutoRouting(office.centre, office.desk.outlook)
    office.centre.set_routing(office.name, RoutingSet(Setting.AUTOMATIC), 0)
    office.report("2")
    office.book(ExpectCoupling("2", "1"))
    office.centre.ask("2", "t2", AskPermission("C"), 0)

    routing.dispatch(0)
    assert office.held("2").at_rest
    office.book(CallOffJoining("2"))
    routing.dispatch(0)
    assert office.held("2").end == Track("C", "2")


@pytest.mark.parametrize(("way_out", "aims"), [(Direction.UP, []), (Direction.DOWN, [LeavesFirst("2", "1")])])
def test_of_two_trains_on_one_track_the_one_that_is_boxed_in_waits_for_the_other(way_out, aims):
    #  Both stand on track 1 at B. 1 is for A, and 2 stands at the end that is given.
    office = Office(t1="BA", t2="BC" if way_out is Direction.UP else "BA").stand(t1="B1", t2="B2")
    office.place("2", (Track("B", "1"),), way_out=way_out)
    office.place("1", (Track("B", "1"),), way_out=way_out.opposite)
    workings = [Working((each,), None) for each in office.centre.daybook.timetable]
    roster = Roster(office.centre, workings, Lookahead(LINE))

    scene = Scene(office.centre, roster, office.centre.interlocking.permissions, set())

    assert list(scene.aims()) == aims
    assert [unit.name for unit in scene.state(aims) if unit.awaits] == ["1"] * len(aims)


def test_trains_in_a_dead_end_do_not_hold_up_one_that_has_a_clear_way():
    #  A: 1 ▶ 2 ▶ ══ B: ◀ 3 ◀ 4 ══ C: 5 ▶ ══ D
    office = Office(t1="AB", t2="AB", t3="BA", t4="BA", t5="CD")

    assert office.stand(t1="A1", t2="A2", t3="B1", t4="B2", t5="C1").lets("5", "D")


@pytest.mark.parametrize(
    ("route", "step", "direction", "asks", "expected"),
    [
        ((Track("C", "1"),), 0, None, "D", ["D"]),
        ((BC,), 2, Direction.UP, "C", ["C", "D"]),
        ((CD,), 2, Direction.UP, "D", ["D"]),
        ((BC,), 2, Direction.DOWN, "B", ["B"]),
        ((Section("A", "B"),), 2, Direction.DOWN, "A", ["A"]),
    ],
)
def test_a_train_that_is_placed_anew_is_forecast_and_routed_from_there(
    route, step, direction, asks, expected
):
    office = Office(t1="ABCD").stand(t1="A1").place("1", route, first_step=step, direction=direction, login=9)
    routing = AutoRouting(office.centre, office.desk.outlook)
    office.centre.set_routing(office.name, RoutingSet(Setting.AUTOMATIC), 0)
    office.report("1")
    office.centre.ask("1", "t1", AskPermission(asks), 0)

    day = office.desk.outlook.day(0)
    day.run()
    for now_s in range(0, 900, 30):
        routing.dispatch(now_s)

    assert [hop.end.name for hop in day.passed] == expected
    assert (office.held("1").end.place, office.centre.alarms.standing) == (asks, {})


def test_the_outlook_counts_a_speed_restriction():
    office = Office(t1="AB").stand(t1="A1")

    def arrives_s():
        day = office.desk.outlook.day(0)
        day.run()
        return max(passed.arrived_s for passed in day.passed.values())

    before_s = arrives_s()
    office.do(orders.Restrict(Section("A", "B"), 1, 2, 20, "works"))

    # 1,025 m at 20 km/h instead of 60 lose 123 s. Braking for it and regaining speed lose some 20 more.
    assert arrives_s() - before_s == pytest.approx(123 + 20, abs=15)


def test_a_joining_must_be_possible_and_ends_when_it_is_called_off():
    office = Office(t1="AB", t2="CD", t3="BC")

    assert office.book(ExpectCoupling("2", "1")) == [no.NeverTogether("2", "1")]
    assert office.book(ExpectSplitting("2", "1")) == [no.NeverTogether("2", "1")]
    assert office.book(ExpectCoupling("1", "1")) == [no.NeverTogether("1", "1")]
    assert office.book(ExpectCoupling("1", "7")) == [no.NotInTimetable("7")]
    assert office.book(ExpectSplitting("3", "1")) + office.book(CallOffJoining("3")) == []
    assert office.book(CallOffJoining("3")) == [no.NotInForce()]


async def test_the_assisting_train_is_named_from_the_console():
    office = behind_a_failed_train()
    async with console(office) as screen:
        await screen.press("o", "b", "1")
        await screen.type("9")
        await screen.type("1")

        assert "9: is to couple to train 1." in await screen.text()

    assert office.centre.daybook.joinings == {"9": ExpectCoupling("9", "1")}


def busy(*more):
    return tuple(
        sorted(
            (*(runs(f"1{at}", "ABCD"[:: (-1) ** at], 2 + 2 * at) for at in range(6)), *more),
            key=lambda each: each.first.leaves_s,
        )
    )


@pytest.mark.parametrize("routing", [Routing.FIRST_COME, Routing.AUTO])
@pytest.mark.parametrize(
    ("trains", "events"),
    [
        (
            (runs("1", "ABCD"), runs("2", "DCBA", 30, replace(RAILCAR, name="spare"))),
            Events(breakdowns=(Breakdown("1", 8 * 3600 + 60, "2"),)),
        ),
        ((runs("1", "ABCD"), runs("2", "ABC", 20)), Events(couplings=(Joining("2", "1", "C"),))),
        (
            (runs("1", "ABCD", vehicle=TWO_CAR), runs("2", "CBA", 9)),
            Events(splittings=(Joining("2", "1", "C", Direction.UP, True),)),
        ),
    ],
    ids=["breakdown", "coupling", "splitting"],
)
@pytest.mark.long
def test_a_busy_day_ends_well_around(trains, events, routing):
    scenario = Scenario(LINE, busy(*trains), Level.D3, events=events, routing=routing)

    assert simulate(scenario).went_well
