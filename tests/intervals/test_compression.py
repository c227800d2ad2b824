"""On the line of `plans.py`. IK2 and the following interval are 1 minute everywhere, and IK1 is 4 at B."""

from pathlib import Path

import openpyxl
import pytest

from dispatching.practice import Reporting
from intervals.compression import capacity_used
from tests.intervals.plans import plan_of
from tests.sketches import dopravna, line_of


def stretch(plan, name):
    return next(use for use in capacity_used(plan) if use.name == name)


def minutes_by_hour(plan, name):
    return {hour.from_s // 3600: hour.used_s / 60 for hour in stretch(plan, name).hours}


def test_a_stretch_reaches_over_a_dopravna_without_a_loop():
    assert [use.name for use in capacity_used(plan_of("1: A 6:00, B 6:10"))] == ["A–B", "B–D", "D–E"]


def test_a_train_alone_is_followed_by_itself():
    # 10 + 1 + 10 minutes from B to D, but its copy may leave B a minute after it has reached C.
    plan = plan_of("1: B 6:00, C 6:10 6:11, D 6:21")

    assert minutes_by_hour(plan, "B–D") == {6: 11}
    assert stretch(plan, "A–B").day.used_s == 0


def test_a_pair_takes_both_running_times_and_a_crossing_at_each_end():
    # 21 minutes out, IK2 at D, 22 minutes back, IK2 at B.
    plan = plan_of("1: B 6:00, C 6:10 6:11, D 6:21", "2: D 6:35, C 6:45 6:47, B 6:57")

    (hour,) = stretch(plan, "B–D").hours

    assert (hour.trains, hour.used_s / 60, hour.percent) == (("1", "2"), 45, 75)
    assert stretch(plan, "B–D").day.percent == pytest.approx(100 * 45 / 1440)


@pytest.mark.parametrize(
    ("opposing", "used_min"),
    [
        ("2: C 6:20, B 6:30 6:31, A 6:41", 10 + 4 + 10 + 1),  # it comes into B second, which asks IK1
        ("2: C 5:55, B 6:05 6:31, A 6:41", 10 + 1 + 10 + 1),  # it waits there, which asks IK2
    ],
)
def test_the_order_of_arrivals_decides_the_crossing_interval(opposing, used_min):
    assert minutes_by_hour(plan_of("1: A 6:00, B 6:10", opposing), "A–B")[6] == used_min


def test_the_first_train_comes_again_an_hour_later():
    # Train 1 is at B from 7:00 again, and waits for 2 until 7:10. So IK2 closes the hour, and not IK1.
    waits = plan_of("1: C 5:50, B 6:00 6:10, A 6:20", "2: A 6:55, B 7:05")
    comes_second = plan_of("1: C 5:59, B 6:09 6:10, A 6:20", "2: A 6:55, B 7:05")

    assert minutes_by_hour(waits, "A–B")[6] == 10 + 1 + 10 + 1
    assert minutes_by_hour(comes_second, "A–B")[6] == 10 + 1 + 10 + 4


def test_a_fast_train_behind_a_slow_one_is_held_by_the_last_section():
    # 1 is at C at 10 and D at 31. Train 2 may leave C at 32, so B at 24, and is at C at 32 and D at 40.
    # The copy of 1 may leave B at 33, and reaches the second section at 44, after 41.
    plan = plan_of("1: B 6:00, C 6:10 6:11, D 6:31", "2: B 6:40, C 6:48, D 6:56")

    assert minutes_by_hour(plan, "B–D") == {6: 33}


def test_a_train_counts_in_the_hour_in_which_it_enters():
    plan = plan_of("1: D 6:55, E 7:05", "2: E 8:00, D 8:12")

    assert minutes_by_hour(plan, "D–E") == {6: 11, 7: 0, 8: 13}
    assert (stretch(plan, "D–E").peak.from_s, stretch(plan, "D–E").day.used_s / 60) == (8 * 3600, 24)


def test_a_radioblock_shortens_the_intervals():
    # Dispatching alone is left: 0.3 minutes, rounded up to 0.5.
    plan = plan_of("1: D 6:00, E 6:10", "2: E 6:30, D 6:40", reporting=Reporting.TERMINAL)

    assert minutes_by_hour(plan, "D–E") == {6: 21}


def test_trains_that_conflict_are_set_apart_and_can_overfill_the_hour():
    plan = plan_of("1: D 6:00, E 6:35", "2: E 6:10, D 6:45")

    assert stretch(plan, "D–E").hours[0].percent == 120


def test_a_train_that_starts_within_the_stretch_keeps_its_place_ahead():
    # Train 2 leaves C before 1 comes. 2 takes C–D from 0 to 5, and 1 from 6 to 16, so it holds B–C from -14
    # to 6. Section B–C is free for the copy of 1 after 21 minutes, and C–D for that of 2 after 17.
    plan = plan_of("1: B 6:00, C 6:20, D 6:30", "2: C 6:05, D 6:10")

    (hour,) = stretch(plan, "B–D").hours

    assert (hour.trains, hour.used_s / 60) == (("2", "1"), 21)


def test_a_junction_without_a_loop_joins_three_sections():
    branch = dopravna("D", 3, junction="B", side="up", from_km=0.0, lat=49.046, lon=14.029)
    line = line_of(dopravna("A", 0), dopravna("B", 3, "1"), dopravna("C", 6), branch)
    # Train 1 clears A–B at 5. Train 2 may enter it at 6, and clears it at 11.
    plan = plan_of("1: A 6:00, B 6:05, C 6:10", "2: D 6:30, B 6:35, A 6:40", line=line)

    assert [(use.name, use.day.used_s / 60) for use in capacity_used(plan)] == [("A–C–D", 12)]


def test_the_command_gives_json_and_a_workbook(radioblock):
    rows = "1,Štětkovice,,6:00\n1,Sedlčany,6:12,\n2,Sedlčany,,6:30\n2,Štětkovice,6:46,\n"
    Path("t.csv").write_text(f"train,station,arrival,departure\n{rows}")
    command = ("timetable", "capacity", "t.csv", "--line", "olbramovice-sedlcany")

    _, used = radioblock(*command, "--json", "-o", "c.xlsx").json["stretches"]

    assert used["ends"] == ["Štětkovice", "Sedlčany"]
    assert used["hours"] == [{"from": "06:00", "trains": ["1", "2"], "used_min": 30, "percent": 50}]
    assert list(openpyxl.load_workbook("c.xlsx").worksheets[0].values)[2] == ("Štětkovice–Sedlčany", 50)
    assert "UIC 406" in radioblock(*command).out
    assert radioblock(*command, "-o", "c.pdf").status == 2
