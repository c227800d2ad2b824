"""Rosters, and what the check makes of waiting units and of the next day. The line is that of plans.py."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from intervals.check import check
from intervals.roster import roster
from radioblock.line.file import save_line
from radioblock.movement.vehicles import FREIGHT, RAILCAR
from radioblock.units import clock
from tests.intervals.plans import LINE, plan_of


def with_units(plan, *units):
    name_of = {number: f"U{at}" for at, unit in enumerate(units) for number in unit.split()}
    return plan.with_trains(tuple(replace(each, unit=name_of.get(each.number)) for each in plan.timetable))


def workings(*trains):
    return [
        " ".join(each.number for each in unit) for unit in roster(plan_of(*trains).timetable).units.values()
    ]


def found(plan, next_day=None):
    return [(each.kind, each.where, each.trains) for each in check(plan, next_day)]


def test_a_railcar_turns_in_three_minutes_and_a_locomotive_runs_round_in_ten():
    trains = ("1: A 8:00, B 8:10", "2: B 8:13, A 8:23", "3: A 8:33, B 8:43")

    assert workings(*trains) == ["1 2 3"]
    assert workings(*((each, FREIGHT) for each in trains)) == ["1", "2 3"]


def fewest_by_matching(trains):
    """Each train that hands its unit on saves one. This is the textbook's search for the most such pairs."""

    def follows(a, b):
        reverses = (a.last.place.x_m > a.first.place.x_m) != (b.last.place.x_m > b.first.place.x_m)
        return a.last.place is b.first.place and a.last.due_s + (600 if reverses else 180) <= b.first.leaves_s

    def matches(train, seen):
        for after in (each for each in trains if follows(train, each) and each.number not in seen):
            seen.add(after.number)
            if after.number not in before or matches(before[after.number], seen):
                before[after.number] = train
                return True
        return False

    before = {}
    return len(trains) - sum(matches(train, set()) for train in trains)


def test_no_other_pairing_needs_fewer_units():
    for chance in map(random.Random, range(300)):
        legs = [
            (chance.choice(["AB", "BA", "BC", "CB"]), 28_800 + 60 * chance.randrange(25)) for _ in range(8)
        ]
        texts = (f"{at}: {a} {clock(s)}, {b} {clock(s + 300)}" for at, ((a, b), s) in enumerate(legs))
        trains = plan_of(*((each, FREIGHT) for each in texts)).timetable

        assert len(roster(trains).units) == fewest_by_matching(trains)


def test_a_unit_that_waits_in_a_loop_leaves_no_room_for_a_crossing():
    crossing = ("3: C 9:00, D 9:10 9:12, E 9:22", "4: E 9:01, D 9:11 9:12, C 9:22")

    assert found(plan_of("1: C 8:00, D 8:10", *crossing)) == []
    assert found(plan_of("1: C 8:00, D 8:10", *crossing, "2: D 10:00, E 10:10")) == [
        ("waiting-unit", "D", ("1", "3", "4"))
    ]


def test_a_unit_waits_through_the_night():
    trains = ("1: B 22:00, C 22:10", "2: C 6:00, B 6:10")

    for hour in ("23", "4"):
        passing = (f"3: D {hour}:00, C {hour}:15 {hour}:16, B {hour}:31", FREIGHT)
        assert found(plan_of(*trains, passing)) == [("waiting-unit", "C", ("1", "3"))]


@pytest.mark.parametrize(("length_m", "count"), [(25, 0), (75, 1)])
def test_units_that_wait_long_share_a_track_as_far_as_it_holds_them(length_m, count):
    # A has two tracks of 200 m, so 140 m of units on each.
    trains = [f"{hour}: B {hour}:00, A {hour}:10" for hour in (20, 21, 22)]
    trains += [f"{hour}: A {hour}:00, B {hour}:10" for hour in (5, 6, 7)]
    plan = plan_of(*((each, replace(RAILCAR, length_m=length_m)) for each in trains))

    assert found(plan).count(("waiting-unit", "A", ("21", "20", "22"))) == count


def test_a_named_unit_needs_time_to_turn():
    plan = plan_of("1: A 8:00, B 8:10", "2: B 8:12, A 8:22")

    assert found(plan) == []
    assert [str(each.shift) for each in check(with_units(plan, "1 2"))] == ["2 leaves B 1 min later"]


def test_a_late_train_meets_the_next_day_s_first():
    plan = plan_of("1: A 23:55, B 24:10", "2: B 0:05, A 0:15")

    assert found(plan) == [("open-line-crossing", "A–B", ("1", "2 (+1)"))]
    assert found(plan, next_day=plan.timetable[:1]) == []


def test_a_date_is_checked_against_the_date_after_it(radioblock):
    save_line(LINE, Path("line.toml"))
    rows = "1,A,,23:55,Mon-Fri\n1,B,24:10,,\n2,B,,0:05,Sat\n2,A,0:15,,\n"
    Path("week.csv").write_text(f"train,station,arrival,departure,days\n{rows}")

    thursday, friday = (
        radioblock("timetable", "check", "week.csv", "--line=line.toml", f"--date=2026-03-{day}")
        for day in (12, 13)
    )

    assert (thursday.status, friday.status) == (0, 1)


def test_the_roster_gives_turns_run_rounds_nights_and_what_must_be_brought_back(radioblock):
    save_line(LINE, Path("line.toml"))
    rows = "1,A,,8:00,freight\n1,B,8:15,,\n2,B,,8:30,freight\n2,A,8:45,,\n3,D,,9:00,\n3,E,9:10,,\n"
    Path("day.csv").write_text(f"train,station,arrival,departure,vehicle\n{rows}")

    result = radioblock("timetable", "roster", "day.csv", "--line=line.toml", "--json").json

    assert (result["units"], result["run_rounds"]) == (2, 2)
    assert [(each["trains"], each["km"], each["night_at"]) for each in result["rosters"]] == [
        (["1", "2"], 12, "A"),
        (["3"], 6, "E"),
    ]
    assert [(each["minutes"], each["overnight"]) for each in result["rosters"][0]["turns"]] == [
        (15, False),
        (1395, True),
    ]
    assert {each["place"]: each["units"] for each in result["surplus"]} == {"E": 1, "D": -1}


def test_a_unit_that_is_back_too_late_for_the_next_day_takes_another(radioblock):
    save_line(LINE, Path("line.toml"))
    Path("day.csv").write_text(
        "train,station,arrival,departure\n1,A,,0:10\n1,B,0:20,\n2,B,,24:30\n2,A,24:40,\n"
    )

    assert radioblock("timetable", "roster", "day.csv", "--line=line.toml", "--json").json["units"] == 2
