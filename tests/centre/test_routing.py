"""A ══════ B ══════ C ══════ D        3 km apart. Unless a test says otherwise, 1 and 2 cross at B.

A railcar takes about 3.7 minutes from one to the next.
"""

import asyncio
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from msgspec import structs

from centre import orders
from centre.advice import Advice, AdviceTaken, Expected, Reason, RoutingSet, Setting
from centre.desk.instructions import Deny
from centre.desk.wording import advice_in_words
from centre.journal import records
from centre.journal.store import MemoryJournal
from centre.routing import auto
from centre.routing.announcer import Announcer
from centre.service import routing as live
from d3_rules import entries
from dispatching.search.routing import Routing
from radioblock.line.file import save_line
from radioblock.line.model import Section
from radioblock.line.spec import Points, TrackSpec
from radioblock.movement.permission import Track
from radioblock.movement.vehicles import FREIGHT
from radioblock.radio.messages import Alarm, AskPermission, Level
from radioblock.timetable.model import Connection, TrainKind
from radioblock.units import parse_time
from sim.day.running import World, simulate
from sim.scenario.events import Events
from sim.scenario.model import Scenario
from tests.centre.office import LocalSeat, console
from tests.live.site import until
from tests.sim.test_day import random_day
from tests.sketches import centre_on, dopravna, line_of, log_in, train

LINE = line_of(*(dopravna(name, 3 * index) for index, name in enumerate("ABCD")))


def crossing(line=LINE):
    return (
        train(line, "1", "A 8:00", "B 8:04 8:05", "C 8:09 8:09:30", "D 8:13:30"),
        train(line, "2", "D 7:55", "C 7:59 8:00", "B 8:04 8:05", "A 8:09"),
    )


class Run:
    def __init__(self, trains, line=LINE, level=Level.RB1, routing=Routing.AUTO, **late_min):
        events = Events(delays_s={name[1:]: 60 * minutes for name, minutes in late_min.items()})
        journal = MemoryJournal()
        self.outcome = simulate(
            Scenario(line, trains, level, signatures=False, events=events, routing=routing), journal
        )
        self.entries = list(journal.entries())
        self.logs = {log.train.number: log for log in self.outcome.logs}
        assert self.outcome.went_well

    def of(self, kind):
        found = (getattr(each.record, "entry", each.record) for each in self.entries)
        return [record for record in found if isinstance(record, kind)]

    def granted_s(self, number, place):
        for entry in self.entries:
            order = getattr(entry.record, "order", None)
            if (
                isinstance(entry.record, orders.Change)
                and isinstance(order, orders.Grant)
                and (order.train, order.entries[-1].place) == (number, place)
            ):
                return entry.time.hour * 3600 + entry.time.minute * 60 + entry.time.second
        return None

    def visit(self, number, place):
        return next(each for each in self.logs[number].visits if each.place.name == place)


def with_call(train, place, **changes):
    return replace(
        train,
        calls=tuple(replace(call, **changes) if call.place.name == place else call for call in train.calls),
    )


@pytest.mark.parametrize("level", [Level.RB1, Level.D3])
def test_an_undisturbed_day_gains_no_delay_and_has_no_crossing_moved(level):
    run = Run(crossing(), level=level)

    assert (run.outcome.delays_s, run.of(entries.WrittenOrder), run.of(Advice)) == ([0, 0], [], [])


def test_a_departure_is_granted_half_a_minute_before_its_time():
    run = Run(crossing()[:1])

    assert run.granted_s("1", "B") == pytest.approx(parse_time("7:59:30"), abs=2)
    assert run.visit("1", "A").left_s == parse_time("8:00")


def test_a_train_that_runs_through_gets_its_permission_unasked_and_never_brakes_for_it():
    line = line_of(*(dopravna(name, 3 * index, speed_kmh=60.0) for index, name in enumerate("ABC")))

    run = Run((train(line, "1", "A 8:00", "C 8:06:30"),), line)

    # 6 km at 60 km/h, and 11 s and 17 s for the start and the stop; the approach to C costs a few more.
    assert run.logs["1"].arrived_s - parse_time("8:00") < 360 + 28 + 15
    # 429 m to brake and 24 s of running make 829 m, which take 50 s.
    assert run.visit("1", "B").arrived_s - run.granted_s("1", "C") == pytest.approx(50, abs=12)


@pytest.mark.parametrize("level", [Level.RB1, Level.D3])
def test_a_crossing_is_moved_with_its_order_and_the_gain_is_told(level):
    run = Run(crossing(), level=level, t2=10)

    (order,) = run.of(entries.WrittenOrder)
    assert (order.place, order.instead_of, len(run.of(entries.Deliver))) == ("C", "B", 2)
    assert advice_in_words(run.of(Advice)[0]).startswith("cross 1 and 2 at C, not B: saves ")
    assert run.logs["1"].delay_s < 120


def test_an_express_is_not_kept_waiting_by_a_freight_train_that_asked_first():
    freight = train(LINE, "9", "C 8:03", "B 8:08", "A 8:13", vehicle=FREIGHT)
    express = replace(
        train(LINE, "1", "A 8:00", "B 8:04 8:04:30", "C 8:08:30"), stated_kind=TrainKind.EXPRESS
    )

    assert Run((express, freight), routing=Routing.FIRST_COME).logs["1"].delay_s > 150
    run = Run((express, freight))
    assert run.logs["1"].delay_s == 0
    assert [(each.train, each.reason, each.place) for each in run.of(Advice)] == [("9", Reason.CROSSING, "C")]


def test_a_fast_train_overtakes_a_slow_one():
    slow = replace(FREIGHT, top_speed_kmh=20)
    freight = train(LINE, "9", "A 7:52", "B 8:02 8:03", "D 8:25", vehicle=slow)

    run = Run((freight, train(LINE, "1", "A 8:03", "B 8:07 8:07:30", "D 8:15")))

    assert (run.logs["1"].delay_s < 60, run.of(Advice)[0].reason) == (True, Reason.OVERTAKING)


@pytest.mark.parametrize(("late_min", "waits"), [(3, True), (12, False)])
def test_a_connection_is_held_for_its_waiting_time_and_no_longer(late_min, waits):
    feeder = train(LINE, "5", "A 8:00", "B 8:04")
    onward = with_call(
        train(LINE, "6", "B 8:06", "C 8:10", vehicle=replace(FREIGHT, hauled=False)),
        "B",
        connection=Connection("5", 300),
    )

    run = Run((feeder, onward), t5=late_min)

    left_s = run.visit("6", "B").left_s
    assert (
        left_s == pytest.approx(run.logs["5"].arrived_s + 120, abs=20)
        if waits
        else left_s < parse_time("8:07")
    )


def at_b(**changes):
    tracks = changes.pop("tracks", None)
    b = dopravna("B", 3, "1 2 3", Points.SIGNALLER, **changes)
    b = structs.replace(b, tracks=tracks or b.tracks)
    return line_of(dopravna("A", 0), b, dopravna("C", 6), dopravna("D", 9))


def test_a_train_takes_its_variant_track_and_else_one_with_a_platform():
    def track(line, **wish):
        first = with_call(train(line, "2", "C 7:58", "B 8:02 8:05", "A 8:09"), "B", track="2")
        second = with_call(train(line, "1", "A 8:00", "B 8:04 8:05", "C 8:09"), "B", track="2", **wish)
        return Run((first, second), line).visit("1", "B").track

    bare_straight = tuple(TrackSpec(name=name, length_m=200, platform=name != "1") for name in "123")
    assert [track(at_b()), track(at_b(), variant="3"), track(at_b(tracks=bare_straight))] == ["1", "3", "3"]


def test_the_second_train_does_not_run_between_the_platform_and_the_way_in():
    def tracks(**changes):
        line = at_b(**changes)
        one = with_call(train(line, "1", "A 7:57", "B 8:01 8:06", "C 8:10"), "B", track="2")
        run = Run((one, with_call(train(line, "2", "C 8:00", "B 8:04 8:05", "A 8:09"), "B", track="1")), line)
        return run.visit("1", "B").track, run.visit("2", "B").track

    assert tracks() == ("2", "1")
    first, second = tracks(passengers_cross=True)
    assert first < second


def test_at_hand_points_the_train_that_is_nearer_enters_first():
    line = line_of(dopravna("A", 0), dopravna("B", 2, points=Points.HAND), dopravna("C", 10))
    trains = (
        train(line, "1", "A 8:05", "B 8:12 8:13", "C 8:22"),
        train(line, "2", "C 8:00", "B 8:09 8:13", "A 8:16"),
    )

    run = Run(trains, line, t2=4)

    assert run.visit("1", "B").arrived_s < run.visit("2", "B").arrived_s


def sumo_cases():
    """The deadlocks that SUMO's tracker knows."""
    pairs = [
        ("1", "A 8:00", "D 8:15"),
        ("2", "D 8:00", "A 8:15"),
        ("3", "A 8:01", "D 8:16"),
        ("4", "D 8:01", "A 8:16"),
    ]
    short = line_of(dopravna("A", 0), dopravna("B", 3, lengths=(100, 100)), dopravna("C", 6))
    ends = line_of(dopravna("A", 0), dopravna("B", 3, "1"), dopravna("C", 6, "1"))
    shuttles = [
        ("1", "A 8:00", "C 8:09"),
        ("2", "C 8:14", "A 8:23"),
        ("3", "A 8:05", "C 8:14"),
        ("4", "C 8:30", "A 8:39"),
    ]
    return {
        "two pairs across two loops": (LINE, tuple(train(LINE, *each) for each in pairs)),
        "a loop too short for either": (
            short,
            tuple(train(short, n, f"{a} 8:00", f"{b} 8:10", vehicle=FREIGHT) for n, a, b in ("1AC", "2CA")),
        ),
        "a full terminus": (ends, tuple(train(ends, *each) for each in shuttles)),
    }


@pytest.mark.parametrize("level", [Level.RB1, Level.D3])
@pytest.mark.parametrize("case", sumo_cases())
def test_the_known_deadlocks_do_not_come_about(case, level):
    line, trains = sumo_cases()[case]

    assert len(Run(trains, line, level).outcome.delays_s) == len(trains)


@pytest.mark.parametrize("seed", range(100, 112))
@pytest.mark.long
def test_every_train_arrives_on_an_awkward_line(seed):
    assert simulate(replace(random_day(seed), routing=Routing.AUTO)).went_well


@pytest.mark.parametrize("command", ["sim", "forecast"])
def test_a_timetable_that_cannot_be_run_names_the_train(radioblock, command):
    save_line(line_of(dopravna("A", 0), dopravna("B", 3, lengths=(100, 100))), Path("l.toml"))
    Path("t.csv").write_text("train,station,arrival,departure,vehicle\n77,A,,8:00,freight\n77,B,8:10,,\n")

    ran = radioblock(command, "l.toml", "--timetable", "t.csv")

    assert (ran.status, "Train 77 needs a track of 180 m at B" in ran.err) == (2, True)


class Desk(LocalSeat):
    """At 8:05, 1 stands at B and asks to go on. Train 2 has not even logged in at D."""

    def __init__(self, setting, vehicle="810"):
        super().__init__(LINE, timetable=crossing())
        self.routing = auto.AutoRouting(self.centre, self.desk.outlook)
        self.now_s = 300
        self.do(log_in("1", "B1", vehicle=vehicle))
        if vehicle:
            self.report("1")
        self.centre.set_routing(self.name, RoutingSet(setting), self.now_s)
        self.asks(vehicle)

    def asks(self, vehicle="810"):
        self.centre.ask("1", vehicle, AskPermission("C"), self.now_s)

    def routed(self):
        self.routing.dispatch(self.now_s)
        return self.held("1").end_place, self.centre.advice.get("1")


def test_off_does_nothing_and_advise_grants_nothing():
    assert Desk(Setting.OFF).routed() == ("B", None)
    place, advice = Desk(Setting.ADVISE).routed()
    assert (place, advice.reason, advice.place) == ("B", Reason.MOVES_CROSSING, "C")
    assert Desk(Setting.AUTOMATIC).routed()[0] == "C"


def test_a_train_by_voice_only_ever_gets_advice():
    seat = Desk(Setting.AUTOMATIC, vehicle=None)

    assert (seat.routed()[0], seat.centre.daybook.orders) == ("B", {})
    assert seat.centre.advice["1"].order


@pytest.mark.parametrize(
    "exception", [RoutingSet(Setting.OFF, train="1"), RoutingSet(Setting.OFF, place="B")]
)
def test_an_exception_holds_across_a_restart_until_the_line_is_set_again(exception):
    seat = Desk(Setting.AUTOMATIC)
    seat.centre.set_routing(seat.name, exception, 0)
    assert seat.routed() == ("B", None)

    again = centre_on(LINE, seat.centre.logbook._journal)
    assert again.routing.listed() == (RoutingSet(Setting.AUTOMATIC), exception)
    seat.centre.set_routing(seat.name, RoutingSet(Setting.AUTOMATIC), 0)
    assert seat.routed()[0] == "C"


async def test_what_the_dispatcher_has_denied_is_not_granted_when_the_driver_asks_again():
    seat = Desk(Setting.AUTOMATIC)

    await seat.send(Deny("810"))
    seat.asks()

    assert seat.routed()[0] == "B"


def test_a_closure_is_respected():
    seat = Desk(Setting.AUTOMATIC)
    seat.do(orders.Close(Section("B", "C"), "works"))
    assert seat.routed() == ("B", None)

    seat.do(orders.Reopen(Section("B", "C")))
    assert seat.routed()[0] == "C"


async def test_advice_is_shown_with_its_gain_and_taken_with_one_key():
    seat = Desk(Setting.OFF)

    async with console(seat) as screen:
        await screen.press("k", "1", "2")
        seat.routed()
        assert "★ cross 1 and 2 at C, not B: saves" in await screen.text()
        assert "routing: advises" in await screen.text()
        await screen.press("y")

    kinds = [type(entry.record) for entry in seat.log][-5:]
    assert kinds == [RoutingSet, Advice, AdviceTaken, records.Booked, orders.Change]
    assert (seat.held("1").end_place, seat.log[-1].by) == ("C", "Novák")


async def test_advice_that_no_longer_stands_is_not_taken():
    seat = Desk(Setting.ADVISE)
    advice = seat.routed()[1]

    result = await seat.send(AdviceTaken(structs.replace(advice, place="D")))

    assert (len(result.obstacles), seat.centre.daybook.orders) == (1, {})


@pytest.mark.parametrize("trouble", ["fails", "hangs"])
async def test_when_the_search_fails_or_hangs_the_dispatcher_is_told_and_the_centre_carries_on(
    trouble, monkeypatch
):
    seat, over, told = Desk(Setting.AUTOMATIC), threading.Event(), []
    monkeypatch.setattr(auto.Question, "answer", lambda _: over.wait(30) if trouble == "hangs" else 1 / 0)
    monkeypatch.setattr(live, "clock", lambda: seat.now_s)
    monkeypatch.setattr(live, "ANSWER_WITHIN_S", 0.2)

    task = asyncio.create_task(live.keep_routing(seat.desk, told.append))
    await until(lambda: seat.held("1").end_place == "C")
    over.set()
    task.cancel()

    assert ([each.alarm for each in seat.view().alarms], len(told)) == ([Alarm.ROUTING], 1)


async def test_when_the_passenger_forecast_fails_the_dispatcher_is_told(monkeypatch):
    seat, told = Desk(Setting.AUTOMATIC), []
    monkeypatch.setattr(Announcer, "announce", lambda *_: 1 / 0)
    monkeypatch.setattr(live, "clock", lambda: seat.now_s)

    task = asyncio.create_task(live.keep_announcing(seat.desk, told.append))
    await until(lambda: told)
    task.cancel()

    assert [each.alarm for each in seat.view().alarms] == [Alarm.ROUTING]
    assert told == ["Routing has failed: ZeroDivisionError('division by zero')"]


def test_the_forecast_goes_to_listeners_when_it_changes_and_not_to_the_consoles_log():
    world = World(
        Scenario(
            LINE, crossing()[:1], signatures=False, events=Events(delays_s={"1": 300}), routing=Routing.AUTO
        )
    )
    world.advance(parse_time("8:06"))
    centre, heard = world.office.centre, []
    centre.logbook.listeners.append(lambda entry: heard.append(entry.record))
    announcer = Announcer(centre)

    for _ in range(2):
        day = world.office.desk.outlook.glance(world.now_s)
        day.run()
        announcer.announce(day, world.now_s)

    (expected,) = heard
    # It left at 8:05. Each run takes 3.7 minutes, and each stop half a minute.
    assert [(each.place, each.delay_min, each.track_fixed) for each in expected.calls] == [
        ("B", 4, True),
        ("C", 4, False),
        ("D", 3, False),
    ]
    assert Track("B", expected.calls[0].track) == centre.interlocking.permissions["1"].end
    assert not any(isinstance(entry.record, Expected) for entry in centre.logbook.recent)
