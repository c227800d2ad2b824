"""`timetable add` and `mend`, on the line of plans.py."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from intervals import solver
from intervals.building.adding import slots
from intervals.building.mending import mend
from intervals.building.typed import TypedTrain
from intervals.check import check
from radioblock.line.file import save_line
from radioblock.movement.vehicles import FREIGHT
from radioblock.units import clock
from tests.intervals.plans import LINE, plan_of
from tests.intervals.test_check import CLEAN, PLANTED
from tests.intervals.test_forecast import TEN_MINUTES
from tests.intervals.test_roster import with_units
from tests.sketches import dopravna, halt, line_of

TABLE = """train,station,arrival,departure,days
1,A,,8:00,Mon-Fri
1,B,8:10,,
2,B,,8:08,Mon-Fri
2,A,8:18,,
3,A,,8:05,Sat
3,E,9:00,,
"""


def paths(plan, start, end, after, before=None, **more):
    found = slots(plan, *TypedTrain("9", start, end, after, before, **more).read(plan))
    return [
        (clock(each.train.first.leaves_s), clock(each.train.last.due_s), clock(each.leaves_by_s))
        for each in found
    ]


def rows(name):
    return [list(row.values()) for row in csv.DictReader(Path(name).read_text().splitlines())]


def test_each_gap_in_the_traffic_is_one_alternative():
    plan = plan_of("1: B 8:05, A 8:15", "2: B 8:40, A 8:50", own_times_min=TEN_MINUTES)

    # It leaves a minute after 1 is in, and must be in a minute before 2 leaves.
    assert paths(plan, "A", "B", "8:00", "9:00") == [("08:16", "08:26", "08:29"), ("08:51", "09:01", "09:00")]


def test_a_window_without_a_gap_has_no_path():
    assert paths(plan_of("1: B 8:05, A 8:15", own_times_min=TEN_MINUTES), "A", "B", "8:00", "8:15") == []


def test_a_path_keeps_clear_of_the_next_morning_s_train():
    plan = plan_of("1: B 0:05, A 0:15", own_times_min=TEN_MINUTES)

    assert paths(plan, "A", "B", "23:58")[0][0] == "24:16"


def test_a_train_does_not_wait_on_a_track_that_is_too_short_for_it():
    plan = plan_of("1: E 8:10, D/1 8:20 8:21, C 8:31", own_times_min=TEN_MINUTES)

    # The railcar crosses on track 2 at D. The freight cannot, so it waits until 1 has ended at C.
    assert [paths(plan, "C", "E", "8:05", vehicle=each)[0][1] for each in ("railcar", "freight")] == [
        "08:31",
        "08:52:30",
    ]


def test_a_path_leaves_a_waiting_unit_its_only_track():
    plan = plan_of("1: B 8:00, C 8:10", "2: C 9:00, B 9:10", own_times_min=TEN_MINUTES)

    assert paths(with_units(plan, "1 2"), "D", "C", "8:20")[0][:2] == ("08:50:30", "09:00:30")


@pytest.mark.parametrize("has_cp_sat", [True, False])
@pytest.mark.parametrize("kind", PLANTED)
def test_each_kind_of_finding_is_mended_and_the_rest_is_left_alone(kind, has_cp_sat, monkeypatch):
    if not has_cp_sat:
        monkeypatch.setattr(solver, "find_spec", lambda name: None)
    plan = plan_of(*CLEAN, *PLANTED[kind][0])

    mended = mend(plan)

    assert (mended.left, check(plan.with_trains(mended.timetable))) == ([], [])
    assert mended.timetable[:2] == plan.timetable[:2]


def test_another_track_is_taken_before_any_time_is_moved():
    mended = mend(plan_of(*PLANTED["track-used-twice"][0]))

    assert mended.moved_s == 0
    assert {call.track for train in mended.timetable for call in train.calls if call.place.name == "D"} == {
        "1",
        "2",
    }


def test_a_pinned_train_stays_and_the_other_gives_way():
    plan = plan_of("1: A 8:00, B 8:10", "2: B 8:08, A 8:18", own_times_min=TEN_MINUTES)

    leaving = [
        [clock(each.first.leaves_s) for each in mend(plan, {pin}, later_only=True).timetable] for pin in "12"
    ]

    assert leaving == [["08:00", "08:11"], ["08:19", "08:08"]]


def test_a_unit_keeps_its_time_to_turn():
    trains = ("1: A 8:00, B 8:10", "2: B 8:08, A 8:18", "3: A 8:21, B 8:31")
    plan = with_units(plan_of(*trains, own_times_min=TEN_MINUTES), "2 3")

    assert clock(mend(plan, {"1"}, later_only=True).timetable[2].first.leaves_s) == "08:24"


def test_a_train_that_was_to_run_through_is_stopped_where_it_must_wait():
    plan = plan_of("1: A 8:00, E 8:30", "2: E 8:15, D 8:25")

    mended = mend(plan, {"2"}, later_only=True)

    assert (mended.left, mended.timetable[0].first.leaves_s) == ([], 8 * 3600)
    assert [call.place.name for call in mended.timetable[0].calls[1:-1] if call.stops] == ["D"]


def test_a_train_that_fits_no_track_is_the_finding_that_remains():
    long = replace(FREIGHT, length_m=400)
    plan = plan_of(("1: A 8:00, B 8:20", long), "2: D 8:00, E 8:10", "3: E 8:05, D 8:15")

    assert {each.kind for each in mend(plan).left} == {"train-too-long"}


@pytest.fixture
def command(radioblock):
    save_line(LINE, Path("line.toml"))
    Path("day.csv").write_text(TABLE)
    return lambda name, *more: radioblock(
        "timetable", name, "day.csv", "--line=line.toml", "--date=2026-03-11", "-onew.csv", *more
    )


def test_add_writes_one_more_train_for_that_day_and_keeps_the_other_days(command):
    ran = command("add", "--train=9", "--from=d", "--to=e", "--after=10:00", "--json")

    assert (ran.status, ran.json["paths"][0]["leaves"]) == (0, "10:00")
    assert [row[:4] for row in rows("new.csv") if row[0] == "3"] == [
        ["3", "A", "", "08:05"],
        ["3", "E", "09:00", ""],
    ]
    assert [(row[0], row[-1]) for row in rows("new.csv") if row[-1]][-1] == ("9", "2026-03-11")


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--train=1", "no other train has"),
        ("--train=" + "9" * 17, "16 printable"),
        ("--to=D", "same place"),
        ("--before=9:00", "earlier than --after"),
        ("--take=2", "found: 1"),
        ("-oday.csv", "day.csv"),
        ("-onew.pdf", ".csv"),
    ],
)
def test_add_refuses_what_it_cannot_do(command, option, cause):
    ran = command("add", "--train=9", "--from=d", "--to=e", "--after=10:00", option)

    assert (ran.status, cause in ran.err, Path("day.csv").read_text()) == (2, True, TABLE)


def test_mend_says_what_it_has_changed(command):
    ran = command("mend", "--pin=1", "--later-only", "--json")

    assert ran.json["changes"][0] == {
        "train": "2",
        "place": "B",
        "event": "departure",
        "later_min": 3,
        "track": None,
    }
    assert {row[0] for row in rows("new.csv")} == {"1", "2", "3"}


def test_mend_names_two_pinned_trains_that_clash(command):
    ran = command("mend", "--pin=1,2")

    assert (ran.status, "pinned" in ran.out, "1, 2" in ran.out, Path("new.csv").exists()) == (
        1,
        True,
        True,
        False,
    )


def test_mend_refuses_to_pin_a_train_that_is_not_there(command):
    assert "no train 7" in command("mend", "--pin=7").err


def test_add_keeps_clear_of_a_train_that_set_out_on_the_evening_before(command):
    Path("day.csv").write_text(f"{TABLE}4,B,,23:55,Tue\n4,A,24:15,,\n")

    assert (
        command("add", "--train=9", "--from=A", "--to=B", "--after=0:05", "--json").json["paths"][0]["leaves"]
        == "00:16"
    )


def test_mending_a_running_time_leaves_no_halt_early():
    line = line_of(dopravna("A", 0), halt("H", 6), dopravna("B", 12))
    plan = plan_of(
        "1: A 8:00, H 8:15 8:16, B 8:18", line=line, own_times_min={("A", "H", None): 7, ("H", "B", None): 7}
    )

    (train,) = mend(plan, later_only=True).timetable

    assert [clock(call.leaves_s) for call in train.calls] == ["08:00", "08:16", "08:23"]
