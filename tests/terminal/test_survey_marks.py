"""Marks at B, whose kilometre is at 4000 m of the bow. Each mark is sure to 5 m.

board  points  fouling          fouling  points  board
 3700    3860     3910    B      4090     4140    4260
"""

import datetime
import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from radioblock.line.file import load_line, save_line
from radioblock.line.sources import source_of
from radioblock.line.spec import Source
from tests.sketches import dopravna, lights
from tests.terminal.rides import Ride, bowed, degrees, place_at, ride, rides, sketched, survey

WHOLE = [
    ("board", 3700),
    ("points", 3860),
    ("fouling", 3910),
    ("fouling", 4090),
    ("points", 4140),
    ("board", 4260),
]
THROUGH = (0, 2000, 4000, 4400)


def table(marks):
    rows = []
    for name, along_m in marks:
        (feature, _, track), (lon, lat) = name.partition(" "), degrees(bowed(along_m))
        rows.append(f"{feature},{track},{lat},{lon}\n")
    Path("marks.csv").write_text("mark,track,lat,lon\n" + "".join(rows))
    return "--marks", "marks.csv"


def waypoints(marks):
    points = (
        '<wpt lon="{}" lat="{}"><name>{}</name></wpt>'.format(*degrees(bowed(m)), name) for name, m in marks
    )
    Path("walk.gpx").write_text(f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{"".join(points)}</gpx>')
    return ("walk.gpx",)


def walked(marks):
    """Someone walks from mark to mark, and notes the time while he stands at each."""
    walk = Ride(hour=14, stops_m=[along_m for _, along_m in marks], kmh=5)
    times = (walk.start + datetime.timedelta(seconds=list(walk.along_m).index(m) + 10) for _, m in marks)
    rows = (f"{name};{time:%H:%M:%S}\n" for (name, _), time in zip(marks, times, strict=True))
    Path("marks.csv").write_text("značka;čas\n" + "".join(rows))
    return walk.write("walk.csv"), "--marks", "marks.csv"


@pytest.mark.parametrize("marked", [table, waypoints, walked])
def test_tracks_are_rounded_down_and_points_and_boards_outwards(radioblock, marked):
    line, _ = survey(radioblock, sketched(b_m=4100), *rides(THROUGH), *marked(WHOLE))

    b = line.spec.place[-1]
    assert abs(place_at(line, "B") - bowed(4000)) < 1
    assert all(168 <= track.length_m <= 180 - 2 * 5 for track in b.tracks)
    distances_m = (b.down.board_m, b.down.points_m, b.up.points_m, b.up.board_m)
    assert all(
        0 <= found - least <= 2 for found, least in zip(distances_m, (305, 145, 145, 265), strict=True)
    )
    assert (b.surveyed["length_m"], b.surveyed["throats"]) == (10, 5)
    assert source_of(b, "normal") is Source.ASSUMED


def test_a_dopravna_is_centred_on_its_tracks_and_a_lopsided_track_counts_by_its_nearer_end(radioblock):
    marks = [("fouling 1", 3950), ("fouling 1", 4130), ("fouling 2", 3950), ("fouling 2", 4200)]

    line, _ = survey(radioblock, sketched(), *rides(THROUGH), *table(marks))

    assert abs(place_at(line, "B") - bowed(4040)) < 1
    # The stretch's 2040 m count as 2 km, which shortens 90 m to 88.2 m.
    assert list(line.dopravny["B"].tracks.values()) == [166, 166]


def test_tracks_about_a_place_that_may_not_move_are_shortened_to_fit(radioblock):
    marks = [("fouling", 3950), ("fouling", 4130)]

    line, _ = survey(radioblock, sketched(level_crossings=(lights(3),)), *rides(THROUGH), *table(marks))

    assert 88 <= line.dopravny["B"].tracks["1"] <= 2 * (50 - 5)


def test_marks_of_one_end_leave_the_values_assumed(radioblock):
    line, report = survey(radioblock, sketched(), *rides(THROUGH), *table(WHOLE[:3]))

    assert {"throats", "length_m"} <= set(line.spec.place[-1].assumed)
    assert line.dopravny["B"].tracks["1"] <= 170
    assert any("up.points_m, up.board_m" in each["text"] for each in report["remarks"])


def test_given_tracks_and_boards_are_kept_and_the_disagreement_is_reported(radioblock):
    before = sketched(b=replace(dopravna("B", 4), assumed=()))

    line, report = survey(radioblock, before, *rides(THROUGH), *table(WHOLE))

    assert line.spec.place[-1] == before.spec.place[-1]
    texts = " ".join(each["text"] for each in report["disagreements"])
    assert "tracks.1.length_m is given as 200 m. Measured: 180 m." in texts
    assert "down.board_m is given as 250 m. Measured: 300 m." in texts


def test_nothing_reaches_past_a_buffer_stop(radioblock):
    line, _ = survey(radioblock, sketched(), *rides(), *table([*WHOLE[:3], ("buffer", 4090)]))

    b = line.spec.place[-1]
    assert b.tracks[0].length_m / 2 <= b.up.board_m <= 90 - 5
    assert source_of(b, "throats") is Source.SURVEYED


def test_a_walk_alone_serves_once_the_course_is_surveyed(radioblock):
    first, _ = survey(radioblock, sketched(), *rides(THROUGH))

    line, _ = survey(radioblock, first, *walked(WHOLE))

    assert 168 <= line.dopravny["B"].tracks["1"] <= 170
    assert (line.drawn, line.spec.speeds) == (first.drawn, first.spec.speeds)


def test_a_mark_that_is_not_used_is_named(radioblock):
    Path("late.csv").write_text("mark,time\nboard,23:00:00\n")
    marks = waypoints([("pub", 3800), ("board", 2000), ("board", 3700)])

    line, report = survey(radioblock, sketched(), ride("one.csv"), *marks, "--marks", "late.csv")

    assert line.spec.place == sketched().spec.place
    texts = " ".join(each["text"] for each in report["remarks"])
    assert all(
        words in texts for words in ("its name is none", "over 1500 m", "no two trips", "at that time")
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mark,time\nsignal,6:00:10\n", "row 2: mark: 'signal' is not one of"),
        ("mark,time\nboard,noon\n", "row 2: time:"),
        ("mark,lat,lon\nboard,49,\n", "row 2: lon is empty"),
        ("mark,track\nboard,1\n", "lacks the columns"),
        ("mark,place,time\nboard,H,6:00:10\n", "H is a halt"),
        ("mark,track,time\nfouling,7,6:00:10\n", "A has no track 7. It has: 1, 2."),
        ('<gpx><wpt lat="x" lon="14"><name>board</name></wpt></gpx>', "waypoint 1 'board': lat:"),
    ],
)
def test_bad_marks_are_refused_with_their_cause(radioblock, text, cause):
    save_line(sketched(), Path("old.toml"))
    Path("marks").write_text(text)

    ran = radioblock("line", "survey", "old.toml", *rides(), "--marks", "marks", "-o", "new.toml")

    assert ran.status == 2 and cause in ran.err


def test_the_manuals_way_leads_from_a_bundled_line_to_one_that_is_fit_for_service(radioblock):
    shutil.copytree(Path(__file__).parents[2] / "docs" / "survey", ".", dirs_exist_ok=True)
    logs = sorted(Path().glob("run?.csv"))

    radioblock("line", "survey", "olbramovice-sedlcany", *logs, "--marks", "marks.csv", "-o", "surveyed.toml")
    before = radioblock("line", "check", "surveyed.toml", "--json").json
    radioblock("line", "update", "surveyed.toml", "limits.csv", "dopravny.csv", "-o", "ready.toml")
    after = radioblock("line", "check", "ready.toml", "--json").json

    assert not before["fit_for_service"]
    assert (after["assumed"], after["inferred"], after["fit_for_service"]) == ([], [], True)
    assert source_of(load_line(Path("ready.toml")).spec, "course") is Source.SURVEYED
