"""Learning a line from its timetable.

A ══════ 6 km ══════ B ══════ 6 km ══════ C        As imported: 60 km/h and hand points, both assumed.
"""

import tomllib
from pathlib import Path

import pytest

from radioblock.line.file import load_line, save_line
from radioblock.line.model import Direction
from radioblock.line.spec import Points
from tests.sketches import dopravna, line_of, station

HEADER = "train,station,arrival,departure,track\n"
UP = "1,A,,6:00:00,\n1,B,6:08:10,6:10:00,{}\n1,C,6:22:00,,\n"
DOWN = "2,C,,7:00:00,\n2,B,7:12:00,7:14:00,{}\n2,A,7:22:10,,\n"
CROSSING = "1,A,,6:00,\n1,B,6:10,6:16,\n1,C,6:26,,\n2,C,,6:00,\n2,B,{},6:16,\n2,A,6:26,,\n"


@pytest.fixture
def fit(radioblock):
    def run(timetable, b=None, assumed=("speed_kmh",)):
        save_line(
            line_of(station("A", 0), b or dopravna("B", 6, points=None), station("C", 12), assumed=assumed),
            Path("line.toml"),
        )
        Path("day.csv").write_text(HEADER + timetable)
        ran = radioblock("line", "fit", "line.toml", "day.csv", "-o", "fitted.toml")
        assert ran.status == 0, ran.err
        return load_line(Path("fitted.toml"))

    return run


def check(radioblock, timetable):
    Path("other.csv").write_text(HEADER + timetable)
    return radioblock("timetable", "check", "other.csv", "--line=fitted.toml", "--json")


def test_each_section_gets_the_lowest_speed_that_keeps_its_time(fit):
    spec = fit(UP.format(1) + DOWN.format(1)).spec

    # A–B in 490 s. 500 m at 40 km/h and a start and a stop take 70 s, and 5500 m take 396 s at 50 km/h or
    # 440 s at 45. B–C in 720 s: 6000 m take 617 s at 35 km/h, and at 30 all 720 s, with no time to start.
    assert (spec.speed_kmh, spec.inferred, spec.assumed) == (50, ("speed_kmh",), ())
    assert [(each.from_km, each.to_km, each.kmh, each.source) for each in spec.speeds] == [
        (6, 12, 35, "inferred")
    ]


def test_a_stretch_that_no_train_runs_over_stays_assumed(fit):
    spec = fit("1,A,,6:00:00,\n1,B,6:08:10,,\n").spec

    assert (spec.speed_kmh, spec.assumed) == (60, ("speed_kmh",))
    assert [(each.from_km, each.to_km, each.kmh, each.source) for each in spec.speeds] == [
        (0, 6, 50, "inferred")
    ]


def test_what_is_given_is_not_changed(fit):
    line = fit(UP.format(1) + DOWN.format(2), dopravna("B", 6, points=Points.HAND), assumed=())

    assert (line.spec.speed_kmh, line.spec.speeds, line.spec.inferred) == (60, (), ())
    assert line.dopravny["B"].throats[Direction.UP].points is Points.HAND


@pytest.mark.parametrize(
    ("timetable", "points", "normal", "is_inferred"),
    [
        (UP.format(2) + DOWN.format(1), Points.SELF_RESTORING, ["2", "1"], True),
        (UP.format(2) + DOWN.format(2), Points.HAND, ["2", "2"], True),
        (UP.format("") + DOWN.format(""), Points.HAND, ["1", "1"], False),
        (CROSSING.format("6:10:30"), Points.SELF_RESTORING, ["1", "2"], True),
        (CROSSING.format("6:14"), Points.HAND, ["1", "1"], False),
    ],
    ids=["a track each way", "one track", "no tracks named", "no time to walk", "time to walk"],
)
def test_points_show_in_the_tracks_taken_and_in_crossings(fit, timetable, points, normal, is_inferred):
    b = fit(timetable).spec.place[1]

    assert (b.down.points, b.up.points, [b.down.normal, b.up.normal]) == (points, points, normal)
    assert (b.simultaneous_entries, "points" in b.inferred) == (points is Points.SELF_RESTORING, is_inferred)


def test_three_trains_at_once_show_a_third_track(fit):
    b = fit(
        CROSSING.format("6:14") + "3,A,,6:03,\n3,B,6:15,,\n", dopravna("B", 6, tracks="", points=None)
    ).spec.place[1]

    assert ([track.name for track in b.tracks], "tracks" in b.inferred) == (["1", "2", "3"], True)


def test_the_check_says_that_it_is_of_the_very_timetable_and_can_still_fail(fit, radioblock):
    fit(CROSSING.format("6:10:30"))

    same = check(radioblock, CROSSING.format("6:10:30"))
    faster = check(radioblock, CROSSING.format("6:10:30").replace("1,C,6:26", "1,C,6:24"))
    tight = check(radioblock, CROSSING.format("6:16"))

    assert (same.status, same.json["trains_fitted_to"], "fitted to 2 of these 2" in same.err) == (0, 2, True)
    assert ([each["kind"] for each in faster.json["findings"]], faster.json["trains_fitted_to"]) == (
        ["running-time"],
        1,
    )
    assert "ik2" in [each["kind"] for each in tight.json["findings"]]


def test_an_inferred_speed_alone_keeps_a_centre_in_training(fit, radioblock):
    fit(UP.format(1) + DOWN.format(1))
    lines = Path("fitted.toml").read_text().splitlines()
    Path("fitted.toml").write_text(
        "\n".join(each for each in lines if not each.startswith(("assumed", "inferred")))
    )

    checked = radioblock("line", "check", "fitted.toml", "--json").json
    radioblock("centre", "init", "office", "--line=fitted.toml")

    assert (checked["assumed"], checked["inferred"], checked["fit_for_service"]) == (
        [],
        ["km 6–12: speed_kmh"],
        False,
    )
    assert tomllib.loads(Path("office/centre.toml").read_text())["training"] is True
