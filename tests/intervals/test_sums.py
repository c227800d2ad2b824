from fractions import Fraction
from pathlib import Path

import pytest

STETKOVICE = ("intervals", "--walk", 144, "--approach", 244, "--speed", 30)


def figures(ran, *names):
    return [(ran.json[name]["minutes"], ran.json[name]["rounded"]) for name in names or ("ik1", "ik2", "ipv")]


def test_stetkovice_has_the_intervals_of_the_thesis(radioblock):
    ran = radioblock(*STETKOVICE, "--json")

    assert figures(ran) == [(3.578, 4), (0.7, 1), (2.628, 3)]
    assert [step["step"] for step in ran.json["ik1"]["steps"]] == ["1", "4", "6", "7", "8", "td", "4", "9"]
    assert [step["minutes"] for step in ran.json["ipv"]["steps"]] == [0.15, 0.25, 1.44, 0.1, 0.688]
    assert "0.2 + 0.06 × 244 / 30" in radioblock(*STETKOVICE).out


def test_self_restoring_points_leave_only_the_reports(radioblock):
    assert figures(radioblock(*STETKOVICE, "--self-restoring", "--json")) == [(0.95, 1), (0.7, 1), (0, 0)]


def test_the_other_order_of_entry_throws_the_points_and_a_following_train_needs_two_reports(radioblock):
    assert figures(radioblock(*STETKOVICE, "--json"), "ipv_thrown", "following") == [(3.028, 3.5), (0.95, 1)]


def test_without_a_radio_each_report_takes_a_walk_to_the_office(radioblock):
    # 0.2 for the walk and twice 0.05 for the lock; IK1 has two reports.
    ran = radioblock(*STETKOVICE, "--office-walk", 20, "--json")

    assert figures(ran) == [(4.178, 4.5), (1.0, 1), (2.928, 3)]


def test_under_a_radioblock_nobody_reports(radioblock):
    ran = radioblock(*STETKOVICE, "--level", "rb1", "--json")

    assert figures(ran) == [(3.078, 3.5), (0.3, 0.5), (2.378, 2.5)]


@pytest.mark.parametrize("approach", range(50, 1300, 50))
def test_a_sum_of_exactly_three_and_a_half_is_never_rounded_up(radioblock, approach):
    # IK1 = 1.65 + walk / 100 + approach / 1000 at 60 km/h.
    walk = 185 - Fraction(approach, 10)
    ran = radioblock("intervals", "--walk", float(walk), "--approach", approach, "--speed", 60, "--json")

    assert figures(ran, "ik1") == [(3.5, 3.5)]


def test_times_and_rounding_come_from_a_file(radioblock):
    Path("s.toml").write_text('format = 1\nrounding = "nearest"\nround_to_min = 1\n[times]\nreport = 0.6\n')

    assert figures(radioblock(*STETKOVICE, "--settings", "s.toml", "--json")) == [
        (4.278, 4),
        (1.05, 1),
        (2.978, 3),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[times]\nreprot = 1", "reprot"),
        ("[times]\nreport = -1", "times, report"),
        ("[times]\nreport = nan", "times, report"),
        ("round_to_min = 0", "round_to_min"),
        ('[[running_time]]\nfrom = "Sedlcany"\nto = "Praha"\nminutes = 3', "running_time 1: The line"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(radioblock, text, cause):
    Path("s.toml").write_text(f"format = 1\n{text}\n")

    ran = radioblock("intervals", "olbramovice-sedlcany", "--settings", "s.toml")

    assert (ran.status, ran.err.startswith("s.toml"), cause in ran.err) == (2, True, True)


@pytest.mark.parametrize("option", ["--walk", "--approach", "--speed", "--office-walk"])
@pytest.mark.parametrize("text", ["0", "-3", "abc", "nan", "1e999", ""])
def test_a_figure_that_is_not_a_positive_number_is_refused_by_name(radioblock, option, text):
    ran = radioblock(*STETKOVICE, f"{option}={text}")

    assert (ran.status, ran.err.split(":")[0], ran.out) == (2, option, "")


def test_a_decimal_comma_is_read(radioblock):
    ran = radioblock(*STETKOVICE, "--walk", "2,5", "--json")

    assert ran.json["ipv"]["steps"][2]["minutes"] == 0.025


def test_a_missing_figure_is_named(radioblock):
    assert radioblock("intervals", "--walk", 144).err.startswith("Missing: --approach, --speed.")


def test_a_line_has_intervals_for_each_way_into_each_dopravna(radioblock):
    ran = radioblock("intervals", "olbramovice-sedlcany", "--hand", "--speed", 30, "--json")

    ways = {(each["place"], each["second_train_from"]): each for each in ran.json["dopravny"]}
    assert [ways["Štětkovice", end]["ik1"]["minutes"] for end in ("Olbramovice", "Sedlčany")] == [3.578] * 2
    assert (len(ways), "ik1" in ways["Olbramovice", "Štětkovice"]) == (4, False)  # it has one track
