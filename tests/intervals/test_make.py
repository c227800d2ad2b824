"""`timetable make`. The planner's own running times keep the sums easy to follow.

    A ══ 10 min ══ B ══ 10 min ══ H ══ 10 min ══ C      H is a halt; B has hand points

With its stop at H a train needs 20.5 minutes from B to C. At B, IK1 is 4 minutes, IK2 1 and IPV 3.
"""

import csv
import itertools
import sys
from pathlib import Path

import pytest

from dispatching.plan import Plan
from dispatching.practice import Practice
from intervals import solver
from intervals.building.making import make
from intervals.building.pattern import Drafts
from intervals.building.wishes import Wishes
from intervals.study import Disturbance, study
from radioblock.line.file import BUNDLED, load_line, save_line
from radioblock.line.spec import Kind, Points
from radioblock.units import parse_time
from tests.sketches import dopravna, halt, line_of

STATION = {"kind": Kind.STATION, "points": Points.SIGNALLER}


@pytest.fixture
def made(radioblock):
    places = dopravna("A", 0, **STATION), dopravna("B", 6, points=Points.HAND), halt("H", 12)
    save_line(line_of(*places, dopravna("C", 18, **STATION)), Path("line.toml"))
    legs = (pair[::order] for pair in itertools.pairwise("ABHC") for order in (1, -1))
    times = "".join(f'[[running_time]]\nfrom = "{a}"\nto = "{b}"\nminutes = 10\n' for a, b in legs)
    Path("own.toml").write_text(f"format = 1\n{times}")

    def made(*options):
        common = ("--line=line.toml", "--settings=own.toml")
        ran = radioblock("timetable", "make", *common, "-oday.csv", "--json", *options)
        if ran.status == 0:
            assert radioblock("timetable", "check", "day.csv", *common).status == 0
        return ran

    return made


def times_min(place, column):
    rows = csv.DictReader(Path("day.csv").read_text().splitlines())
    return [parse_time(row[column]) / 60 for row in rows if row["station"] == place and row[column]]


def test_one_unit_shuttles_where_the_interval_leaves_time_for_it(made):
    result = made("--every=120").json

    assert (result["trains"], result["travel_min"], result["units"], result["optimal"]) == (16, 62, 1, True)
    assert times_min("A", "departure") == list(range(300, 1260, 120))


def test_a_crossing_costs_its_two_intervals(made):
    result = made("--every=60").json

    assert (result["travel_min"], result["units"]) == (2 * 30.5 + 4 + 1, 2)
    assert [each["crosses_at"] for each in result["pattern"]] == [["B"], ["B"]]


def test_a_buffer_is_added_to_each_interval(made):
    assert made("--every=60", "--buffer=1.5").json["travel_min"] == 2 * 30.5 + 5.5 + 2.5


def test_trains_set_out_within_the_hours(made):
    made("--every=60", "--hours=22:00-1:00")

    assert times_min("A", "departure") == [1320, 1380, 1440]
    assert all(1320 <= each < 1500 for each in times_min("C", "departure"))


@pytest.mark.parametrize("minute", [0, 13.5, 58.5])
def test_the_directions_mirror_each_other_about_the_symmetry_minute(made, minute):
    made("--every=60", f"--symmetry={minute}")

    assert (times_min("A", "departure")[0] + times_min("A", "arrival")[0] - 2 * minute) % 60 == 0


def test_a_connection_is_met_both_ways(made):
    made("--every=120", "--connect=c=6:58-7:00", "--transfer=3-5")

    assert {each % 120 for each in times_min("C", "arrival")} <= {53, 53.5, 54, 54.5, 55}
    assert {each % 120 for each in times_min("C", "departure")} <= {63, 63.5, 64, 64.5, 65}


def test_a_minute_may_hold_for_one_direction(made):
    made("--every=120", "--leave=B>C=17")

    assert {each % 60 for each in times_min("C", "arrival")} == {37.5}


def test_the_regular_trains_may_serve_a_part_of_the_line(made):
    assert (made("--run=B,C").json["travel_min"], times_min("A", "departure")) == (41, [])


def test_short_workings_run_midway_and_share_the_unit(made):
    result = made("--every=120", "--short=B").json

    assert (result["trains"], result["travel_min"], result["units"]) == (32, 82, 1)
    assert all(30 <= b - a <= 90 for a, b in itertools.pairwise(times_min("A", "departure")))


def test_a_peak_s_extras_run_only_then(made):
    made("--every=120", "--peak=6:00-8:00,A,B", "--peak=14-16,b,a")

    extras = [each for each in times_min("A", "departure") if each % 120 != 60]
    assert [each // 120 for each in extras] == [3, 7]


def test_a_locomotive_has_time_to_run_round(made):
    # One unit needs 62 minutes and two turns: of 3 minutes each for a railcar, and of 10 for a hauled train.
    units = [made("--every=75", f"--vehicle={each}").json["units"] for each in ("railcar", "freight")]

    assert units == [1, 2]


def test_an_interval_that_the_line_cannot_take_names_the_bottleneck_and_the_way_out(made):
    ran = made("--every=30")

    # Twice 20.5 minutes, and IK2 at each end. A loop at H leaves three sections of 10 minutes.
    assert (ran.status, ran.json["bottleneck"], ran.json["shortest_interval_min"]) == (1, "B–C", 43)
    assert ran.json["upgrades"] == [{"kind": "loop", "place": "H"}]
    assert not Path("day.csv").exists()


@pytest.mark.parametrize(
    ("options", "clash"),
    [
        (["--leave=A=00", "--arrive=C=10", "--symmetry=0", "--every=30"], ["--every 30"]),
        (["--leave=A=00", "--buffer=1", "--leave=A=10-20"], ["--leave 'A=:00'", "--leave 'A=:10-:20'"]),
        (
            ["--leave=A=10", "--arrive=A=30", "--symmetry=0"],
            ["--arrive 'A=:30'", "--leave 'A=:10'", "--symmetry 0"],
        ),
        (["--leave=A=00", "--arrive=C=20"], ["--arrive 'C=:20'", "--leave 'A=:00'"]),
        (["--every=60", "--units=1", "--symmetry=0"], ["--every 60", "--units 1"]),
        (["--every=60", "--peak=6-8"], ["--every 60", "--peak '06:00-08:00'"]),
        (["--every=45", "--buffer=2", "--leave=A=6:00"], ["--every 45", "--buffer 2"]),
    ],
)
def test_impossible_wishes_are_named_and_no_others(made, options, clash):
    ran = made(*options)

    assert (ran.status, ran.json["clash"]) == (1, clash)
    assert all(each in ran.json["notes"][0] for each in clash)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--short=H", "--short: H is only a halt"),
        ("--short=B,B", "same place"),
        ("--peak=soon", "--peak: 'soon' is not a time"),
        ("--hours=5:00-5:00", "up to 24 hours"),
        ("--connect=A", "place and the minute"),
        ("--connect=A=61", "--connect"),
        ("--arrive=A=5-6:10", "with an hour, or neither"),
        ("--arrive=A>C=5", "No regular train does that"),
        ("--transfer=9-4", "least minutes"),
        ("--vehicle=tram", "--vehicle: 'tram'"),
        ("--seconds=0", "--seconds"),
    ],
)
def test_a_wish_that_cannot_be_read_is_refused(made, option, cause):
    ran = made(option)

    assert (ran.status, cause in ran.err) == (2, True)


def test_without_cp_sat_there_is_still_a_timetable(made, monkeypatch):
    monkeypatch.setattr(solver, "find_spec", lambda name: None)
    monkeypatch.setitem(sys.modules, "intervals.solver.cp_sat", None)

    assert made("--every=60", "--symmetry=0").json["travel_min"] == 66


@pytest.mark.parametrize(
    "name", ["marianske-lazne-karlovy-vary", "louka-u-litvinova-moldava-v-krusnych-horach"]
)
def test_no_train_waits_for_a_throat_that_two_sections_share(name):
    made = make(Drafts(Plan(load_line(BUNDLED / f"{name}.toml"), (), Practice())), Wishes(7200))

    assert study(made.plan, Disturbance(0, 1, 0)).arrivals.worst_s < 30


def test_a_peak_shorter_than_the_interval_has_its_train(made):
    assert made("--peak=6:00-6:20,A,B", "--leave=A=5:00").json["trains"] == 18


def test_a_minute_needs_its_hour_where_the_minutes_change(made):
    assert "give an hour" in made("--every=45", "--leave=A=15").err


def test_peaks_at_different_times_may_share_a_unit(made):
    assert made("--peak=6-8", "--peak=14-16,A,B", "--units=2").json["units"] == 2


@pytest.mark.parametrize(("every_min", "vehicle"), [(30, "railcar"), (40, "railcar"), (60, "freight")])
def test_each_unit_has_a_track_for_the_night_where_the_ends_have_only_one(every_min, vehicle):
    line = line_of(
        dopravna("A", 0, "1"), halt("H", 4), dopravna("B", 8, points=Points.HAND), dopravna("C", 17, "1")
    )

    made = make(Drafts(Plan(line, (), Practice())), Wishes(60 * every_min, vehicle=vehicle))

    assert (made.findings, made.units) == ([], 2)
