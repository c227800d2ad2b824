import csv
import re
from dataclasses import replace
from pathlib import Path

import msgspec
import openpyxl
import pytest

from centre import orders
from centre.journal.store import Journal, MemoryJournal
from d3_rules import entries
from radioblock.line.build import build_line
from radioblock.line.file import line_path, load_line
from radioblock.line.model import Section
from radioblock.line.spec import Points
from radioblock.movement.vehicles import FREIGHT, TWO_CAR
from radioblock.radio.messages import Level, Mode
from sim.day.running import World, simulate
from sim.scenario.events import Events, Failure, Works
from sim.scenario.events_file import load_events
from sim.scenario.model import Scenario
from tests.sketches import abc, dopravna, halt, hand_worked, line_of, train

SIX = 6 * 3600


def stetkovice(points, first_track):
    """The thesis's case: 144 m to walk, 244 m from the board, 30 km/h. Returns IK1 and IPV in minutes.

    The second train is at the board before the first is in. Both are late, so neither waits for the clock.
    """
    spec = load_line(line_path("olbramovice-sedlcany")).spec
    change, place = msgspec.structs.replace, spec.place[4]
    if points is Points.HAND:
        place = change(
            place,
            simultaneous_entries=False,
            down=change(place.down, points=points, normal="1"),
            up=change(place.up, points=points),
        )
    line = build_line(change(spec, place=(*spec.place[:4], change(place, speed_kmh=30.0), *spec.place[5:])))
    trains = [
        train(line, "1", "Olbramovice 6:00", "Štětkovice 6:10 6:11", "Sedlčany 6:30"),
        train(line, "2", "Sedlčany 6:03", "Štětkovice 6:11", "Olbramovice 6:30"),
    ]
    for at, track in enumerate((first_track, {"1": "3", "3": "1"}[first_track])):
        trains[at] = replace(
            trains[at],
            calls=tuple(
                replace(call, track=track) if call.place.name == "Štětkovice" else call
                for call in trains[at].calls
            ),
        )
    world = World(Scenario(line, tuple(trains), Level.D3))
    logs = world.fleet.logs
    while not (len(logs["1"].calls) and len(logs["2"].calls) and world.fleet.units["unit-2"].body.speed_mps):
        world.advance(world.now_s + 1)
    (_, first_s), (_, second_s) = logs["1"].calls[0], logs["2"].calls[0]
    first_s, second_s = sorted((first_s, second_s))
    return (world.now_s - 1 - first_s) / 60, (second_s - first_s) / 60


def test_a_crossing_at_hand_points_takes_the_thesiss_intervals():
    # The thesis's IK1 has the points thrown for the second train, and its IPV does not.
    assert stetkovice(Points.HAND, first_track="1")[0] == pytest.approx(3.578, abs=0.5)
    assert stetkovice(Points.HAND, first_track="3")[1] == pytest.approx(2.628, abs=0.5)


def test_self_restoring_points_make_it_shorter():
    ik1, ipv = stetkovice(Points.SELF_RESTORING, first_track="3")

    assert (ik1 < 3.578 - 0.5, ipv < 2.628 - 0.5) == (True, True)


def changes(journal, kind):
    records = (
        getattr(entry.record, "order", None)
        if isinstance(entry.record, orders.Change)
        else getattr(entry.record, "entry", None)
        for entry in journal.entries()
    )
    return [each for each in records if isinstance(each, kind)]


@pytest.mark.parametrize("level", Level)
def test_working_the_points_costs_the_technological_times(level):
    # In: secure, walk 10 m and throw is 39 s. Out: the same, then 48 s with a walk of 25 m.
    # Each of the three stops costs up to 35 s more.
    line = hand_worked()
    straight = train(line, "1", "A 6:00", "B 6:01", "C 6:02")
    loop = replace(
        straight,
        calls=tuple(replace(call, track="2") if call.place.name == "B" else call for call in straight.calls),
    )
    journal = MemoryJournal()

    fast, slow = (
        simulate(Scenario(line, (straight,), level)),
        simulate(Scenario(line, (loop,), level), journal),
    )

    assert 126 < slow.delays_s[0] - fast.delays_s[0] < 126 + 3 * 35
    assert (len(changes(journal, orders.Secure)), slow.logs[0].emergency_brakes) == (2, 0)
    assert len(changes(journal, entries.IssueKeys)) == (level is Level.D3)


@pytest.mark.parametrize("level", Level)
@pytest.mark.parametrize("place", ["A", "B"])
@pytest.mark.long
def test_a_works_train_runs_out_onto_the_line_and_comes_back(level, place):
    line = line_of(dopravna("A", 0), halt("H", 1.5), dopravna("B", 3))
    works = train(line, "1", f"{place} 6:00", "H 6:03 6:20", f"{place} 6:30", vehicle=FREIGHT)

    outcome = simulate(Scenario(line, (works, train(line, "2", "A 6:10", "B 6:15")), level))

    assert outcome.went_well
    assert outcome.logs[1].departed_s > SIX + 20 * 60


@pytest.mark.parametrize("level", [Level.D3, Level.RB0, Level.RB1])
def test_a_train_under_way_slows_for_a_new_restriction(level):
    line = abc()
    day = Scenario(line, (train(line, "1", "A 6:00", "B 6:01"),), level)
    slip = Works(orders.Restrict(Section("A", "B"), 1.5, 2.5, 30, "slip"), SIX + 20, SIX + 3600)

    slowed = simulate(replace(day, events=Events(works=(slip,))))

    # 1 km takes 60 s longer at 30 km/h than at 60, and slowing and speeding up cost a little more.
    assert 60 < slowed.delays_s[0] - simulate(day).delays_s[0] < 90
    assert slowed.logs[0].emergency_brakes == 0


@pytest.mark.parametrize("line", [abc(), hand_worked()])
def test_a_train_whose_radio_fails_goes_on_by_check_code_under_supervision(line):
    trains = (
        train(line, "1", "A 6:00", "B 6:05 6:10", "C 6:15"),
        train(line, "2", "C 6:04", "B 6:09 6:10", "A 6:15"),
    )
    world = World(Scenario(line, trains, events=Events(failures=(Failure("2", "radio", SIX + 5 * 60),))))
    modes = set()
    while not (world.over or world.deadlocked):
        world.advance(world.now_s + 10)
        modes |= {unit.cab.terminal.mode for unit in world.fleet.units.values() if not unit.cab.by_voice}

    assert (world.fleet.finished, Mode.RESPONSIBILITY in modes, world.fleet.checker.conflicts) == (
        True,
        True,
        [],
    )


def test_a_train_whose_terminal_fails_is_braked_and_goes_on_by_voice():
    line, journal = abc(), MemoryJournal()
    failure = Events(failures=(Failure("1", "terminal", SIX + 90),))

    outcome = simulate(Scenario(line, (train(line, "1", "A 6:00", "C 6:10"),), events=failure), journal)

    assert (outcome.went_well, outcome.logs[0].emergency_brakes, len(changes(journal, orders.Unequip))) == (
        True,
        1,
        1,
    )


EVENTS = re.search(
    r"```toml\n(.*?)```", (Path(__file__).parents[2] / "docs/simulator.md").read_text(), re.DOTALL
)[1]


@pytest.mark.long
def test_the_manuals_mixed_day_ends_with_every_train_arrived(radioblock):
    Path("events.toml").write_text(EVENTS)

    ran = radioblock(
        "sim",
        "cicenice-volary",
        "--events",
        "events.toml",
        "--no-signatures",
        "--journal",
        "day.db",
        "--json",
    )

    assert (ran.status, ran.json["trains"], ran.json["arrived"], ran.json["conflicting_permissions"]) == (
        0,
        28,
        28,
        0,
    )
    with Journal.open(Path("day.db")) as journal:
        by_voice = {each.train for each in changes(journal, orders.Grant) if each.by_voice}
        moved = [each for each in changes(journal, entries.WrittenOrder) if each.instead_of]
        for kind in (
            orders.Shunt,
            orders.Close,
            orders.Reopen,
            orders.Restrict,
            entries.Cancel,
            entries.AddExtra,
        ):
            assert changes(journal, kind)
    assert (len(by_voice) >= 28 / 3, bool(moved)) == (True, True)
    assert radioblock("journal", "order", "day.db", moved[0].number, "-o", "order.html").status == 0
    assert f"at {moved[0].place}, not at {moved[0].instead_of}" in Path("order.html").read_text()
    assert radioblock("journal", "order", "day.db", 999, "-o", "order.html").status == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"19052"', '"99"', "no train 99"),
        ('to = "Husinec"', 'to = "Volary"', "cannot go on from"),
        ("from_km = 6.0", "from_km = 60.0", "has no km 60.000"),
        ('end = "11:20"', 'end = "9:00"', "is earlier than"),
        ('of = "radio"', 'of = "wheel"', "failure 1, of"),
    ],
)
def test_bad_events_name_their_cause(radioblock, old, new, cause):
    Path("events.toml").write_text(EVENTS.replace(old, new))

    ran = radioblock("sim", "cicenice-volary", "--events", "events.toml")

    assert (ran.status, ran.err.startswith("events.toml"), cause in ran.err) == (2, True, True)


def test_the_traffic_log_has_a_row_for_each_train_and_dopravna_and_keeps_text_as_text(radioblock):
    number = "=<b>1"
    Path("t.csv").write_text(
        f"train,station,arrival,departure\n{number},Sedlčany,,06:00\n{number},Olbramovice,06:31,\n"
    )
    radioblock(
        "sim", "olbramovice-sedlcany", "--timetable", "t.csv", "--date", "2026-03-11", "--journal", "day.db"
    )

    for name in ("log.csv", "log.xlsx", "log.html", "log.jsonl"):
        assert radioblock("journal", "export", "day.db", "-o", name).status == 0

    rows = [
        row for row in csv.DictReader(Path("log.csv").read_text("utf-8-sig").splitlines()) if row["Place"]
    ]
    assert [(row["Date"], row["Train"], row["Place"], row["Track"], row["Permitted to"]) for row in rows] == [
        ("2026-03-11", f"'{number}", "Sedlčany", "2", "Štětkovice track 1"),
        ("2026-03-11", f"'{number}", "Štětkovice", "1", "Olbramovice track 5"),
        ("2026-03-11", f"'{number}", "Olbramovice", "5", ""),
    ]
    assert (
        rows[0]["Permitted at"]
        < "06:00"
        < rows[0]["Left"]
        < rows[1]["Arrived"]
        < rows[1]["Left"]
        < rows[2]["Arrived"]
    )
    cells = [
        cell for row in openpyxl.load_workbook("log.xlsx").active for cell in row if cell.value == number
    ]
    assert [cell.data_type for cell in cells] == ["s"] * 3
    assert ("=&lt;b&gt;1" in Path("log.html").read_text(), "<b>" in Path("log.html").read_text()) == (
        True,
        False,
    )
    assert radioblock("journal", "export", "day.db", "-o", "day.db").status == 2


def scripted(tmp_path, line, trains, level, text):
    (tmp_path / "events.toml").write_text(f"format = 1\n{text}")
    journal = MemoryJournal()
    return simulate(
        Scenario(line, trains, level, events=load_events(tmp_path / "events.toml", line, trains)), journal
    ), journal


@pytest.mark.parametrize("level", Level)
@pytest.mark.parametrize("start", ["A", "C"])
def test_a_train_enters_on_sight_and_couples(tmp_path, level, start):
    line = abc()
    trains = (
        train(line, "1", "A 6:00", "B 6:05 6:06", "C 6:30"),
        train(line, "2", f"{start} 6:08", "B 6:13"),
    )

    outcome, journal = scripted(tmp_path, line, trains, level, '[[coupling]]\ntrain = "2"\nto = "1"')

    assert (outcome.went_well, outcome.figures()["emergency_brakes"]) == (True, 0)
    assert outcome.logs[0].arrived_s > outcome.logs[1].arrived_s
    assert [each.length_m for each in changes(journal, orders.SetConsist)] == [pytest.approx(51.5, abs=1)]


@pytest.mark.parametrize("level", Level)
@pytest.mark.parametrize(("leaves", "to"), [("6:08", "C"), ("6:20", "C"), ("6:10", "A")])
@pytest.mark.long
def test_a_train_is_split_and_both_parts_go_on(tmp_path, level, leaves, to):
    line = abc()
    trains = (
        train(line, "1", "A 6:00", "B 6:05 6:14", "C 6:30", vehicle=TWO_CAR),
        train(line, "2", f"B {leaves}", f"{to} 6:40"),
    )

    outcome, journal = scripted(tmp_path, line, trains, level, '[[splitting]]\ntrain = "2"\noff = "1"')

    assert (outcome.went_well, outcome.delays_s, len(changes(journal, orders.Split))) == (True, [0, 0], 1)


@pytest.mark.parametrize("level", Level)
@pytest.mark.parametrize("helper", [("A 6:10", "C 6:40"), ("C 6:10", "A 6:40")])
@pytest.mark.long
def test_a_failed_train_is_hauled_away_from_either_side(tmp_path, level, helper):
    line = abc()
    trains = (train(line, "1", "A 6:00", "C 6:10"), train(line, "2", *helper))

    outcome, journal = scripted(
        tmp_path, line, trains, level, '[[breakdown]]\ntrain = "1"\nat = "6:01"\nassisted_by = "2"'
    )

    assert (outcome.went_well, outcome.logs[0].hauled_by, outcome.delays_s) == (True, "2", [0])
    assert [each.reason for each in changes(journal, orders.OnSight)] == ["assistance"]
