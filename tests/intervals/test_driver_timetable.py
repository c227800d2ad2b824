"""On the line of `plans.py`, where the hand points at B lie for track 1."""

import datetime
from dataclasses import replace

import openpyxl
import pytest

from dispatching.practice import Reporting
from intervals.handouts.driver import driver_timetable
from intervals.handouts.pdf import pages
from radioblock.errors import InputError
from radioblock.line.spec import SpeedSpec
from radioblock.movement.vehicles import FREIGHT
from radioblock.timetable.days_text import parse_days
from radioblock.timetable.model import Connection
from tests.intervals.plans import plan_of
from tests.sketches import branched, dopravna, halt, line_of

TODAY = datetime.date(2026, 3, 11)
CROSSING = ("1: A 6:00, B/2 6:10 6:15, C 6:25", "2: C 6:03, B/1 6:13 6:14, A 6:24")


def document(plan, notes=None):
    return driver_timetable(plan, plan.timetable, None, TODAY, [] if notes is None else notes)


def duties(plan, place):
    """What each train is told there, in order of departure."""
    return [row.cells[-1] for table in document(plan).tables for row in table.body if row.cells[1] == place]


def changed(plan, *changes):
    trains = (replace(train, **change) for train, change in zip(plan.timetable, changes, strict=True))
    return replace(plan, timetable=tuple(trains))


def test_a_block_gives_kilometres_speeds_and_times_to_the_half_minute():
    slow = SpeedSpec(from_km=4, to_km=4.5, kmh=30)
    line = line_of(
        dopravna("A", 0), halt("H", 2), halt("I", 3), dopravna("B", 6), dopravna("C", 9), speeds=(slow,)
    )
    plan = plan_of("2: C/2 6:00, I 6:08:30 6:09, A/2 6:14:40", line=line)

    (block,) = document(plan).tables

    assert block.title == "Passenger train 2: C → A"
    assert [row.cells[:8] for row in block.body] == [
        ("9.000", "C", "40", "60", "", "", "", "06:00"),
        ("6.000", "B", "40", "60", "4", "", "", "(06:04)"),  # half of the way, at 6:04:15
        ("3.000", "I", "", "60", "4½", "06:08½", "½", "06:09"),
        ("2.000", "H", "", "60", "", "", "", ""),
        ("0.000", "A", "40", "", "5½", "06:14½", "", ""),
    ]
    assert block.body[1].cells[-1] == "30 km/h from km 4.500. 60 km/h from km 4.000."


def test_a_crossing_at_hand_points_says_who_enters_first_and_who_works_them():
    assert duties(plan_of(*CROSSING), "B") == [
        "Crosses 2, and enters first. Work the entry points. Let 2 in at the points. Work the exit points.",
        "Crosses 1, which enters first. The crew of 1 lets it in.",
    ]


def test_at_self_restoring_points_trains_cross_without_work_or_order():
    plan = plan_of("1: C 6:00, D 6:10 6:13, E 6:23", "2: E 6:01, D 6:11 6:12, C 6:22")

    assert duties(plan, "D") == ["Crosses 2; either may enter first.", "Crosses 1; either may enter first."]


def test_an_overtaking_is_told_to_both():
    plan = plan_of("1: C 6:00, D 6:10 6:40, E 6:50", "3: C 6:15, D 6:25 6:26, E 6:36")

    assert duties(plan, "D") == ["Is overtaken by 3.", "Overtakes 1. Work the entry points."]


def test_a_train_that_starts_is_told_of_the_one_that_it_waits_for():
    plan = plan_of(("1: D 6:00, E 6:10", FREIGHT), "2: E 6:12, D 6:22")

    assert duties(plan, "E")[1] == "Leaves after 1 has arrived."


def test_a_reversal_and_a_connection_are_named():
    plan = plan_of("1: C 6:00, B 6:05 6:10, D 6:15", line=branched())
    first, middle, last = plan.timetable[0].calls
    plan = changed(plan, {"calls": (first, replace(middle, connection=Connection("7", 240)), last)})

    assert duties(plan, "B") == ["Waits up to 4 min for passengers from 7. Changes direction."]
    assert [row.cells[0] for row in document(plan).tables[0].body] == ["6.000", "3.000", "3.000"]


def test_a_driver_reports_unless_he_is_excused_or_has_a_terminal():
    plan = plan_of(CROSSING[0])
    first, middle, last = plan.timetable[0].calls
    excused = changed(plan, {"calls": (first, replace(middle, reports=False), last)})
    radioblock = plan_of(CROSSING[0], reporting=Reporting.TERMINAL)

    assert [row.cells[8:10] for row in document(excused).tables[0].body] == [
        ("(1)", "●"),
        ("2", ""),
        ("(1)", "●"),
    ]
    assert {row.cells[9] for row in document(radioblock).tables[0].body} == {""}


def test_a_block_names_its_unit_and_the_trains_before_and_after():
    plan = plan_of("1: D 6:00, E 6:10", "2: E 6:20, D 6:30", "3: D 9:00, E 9:10")

    block = document(changed(plan, *[{"unit": "U1"}] * 3)).tables[1]

    assert block.remarks == (
        "Vehicle: railcar, 25 m, 48 t, 100 km/h, brakes 110 %. Unit: U1. Comes from 1. Goes on as 3.",
    )


def test_a_train_has_a_block_for_each_way_that_its_day_can_go():
    plan = changed(plan_of(*CROSSING), {}, {"days": parse_days("workdays")})

    found = {
        (each.title[16], each.remarks[0], "Crosses" in each.body[1].cells[-1])
        for each in document(plan).tables
    }

    assert found == {("1", "Runs: ⚒", True), ("1", "Runs: ⑥ †", False), ("2", "Runs: ⚒", True)}
    assert document(plan).subtitle.endswith("Valid from 2026-01-01 to 2027-12-31")


def test_two_trains_of_one_number_on_one_day_are_refused():
    plan = plan_of("1: D 6:00, E 6:10", "1: D 7:00, E 7:10")

    with pytest.raises(InputError, match="2026-01-02: Train 1 is listed twice"):
        document(changed(plan, {"days": parse_days("Fri")}, {"days": parse_days("workdays")}))


def test_a_timetable_with_findings_says_so_on_the_page():
    notes = []

    printed = document(plan_of("3: D 8:00, E 8:10", "4: E 8:07, D 8:17"), notes)

    assert (len(notes), printed.legend[0]) == (1, notes[0])
    assert "findings" not in " ".join(document(plan_of(*CROSSING)).legend)


def test_every_word_finds_room_on_the_page():
    (page,) = pages(document(plan_of(*CROSSING)))

    assert page.left_out == 0
    assert duties(plan_of(*CROSSING), "B")[0] in " ".join(
        text.get_text() for text in page.figure.axes[0].texts
    )


def test_one_train_s_block_still_names_the_trains_that_it_meets(radioblock, tmp_path):
    rows = (
        "1,Olbramovice,,6:00\n1,Štětkovice,6:18,6:21\n1,Sedlčany,6:34,\n"
        "2,Sedlčany,,6:06\n2,Štětkovice,6:19,6:20\n2,Olbramovice,6:38,\n"
    )
    (tmp_path / "t.csv").write_text(f"train,station,arrival,departure\n{rows}")
    options = ("--for", "driver", "--train", "2", "--lang", "cs")

    radioblock("timetable", "print", "t.csv", "--line", "olbramovice-sedlcany", *options, "-o", "d.xlsx")

    texts = [text for row in openpyxl.load_workbook("d.xlsx").active.values for text in row if text]
    assert [text for text in texts if text.startswith("Osobní vlak")] == [
        "Osobní vlak 2: Sedlčany → Olbramovice"
    ]
    assert any(text.startswith("Křižuje s 1") for text in texts)
