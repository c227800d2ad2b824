"""The course, the places, the speeds and the gradients. Marks are in test_survey_marks.py."""

import datetime
import json
import random
from pathlib import Path

import numpy as np
import pynmea2
import pytest
import shapely
from msgspec.structs import replace

from benchmarks import survey as measuring
from radioblock.line.build import build_line
from radioblock.line.file import line_path, load_line, save_line
from radioblock.line.sources import source_of
from radioblock.line.spec import GradientSpec, Source, SpeedSpec
from terminal.positioning.logs import read_log
from terminal.survey import reading
from tests.sketches import branched, dopravna, halt, lights, line_of, needs_real_data
from tests.terminal.rides import OPEN, PLANE, Ride, bowed, place_at, ride, rides, sketched, survey


def limit_kmh(line, km):
    return min(
        [line.spec.speed_kmh, *(each.kmh for each in line.spec.speeds if each.from_km < km < each.to_km)]
    )


def furthest_from_the_bow_m(line):
    true = shapely.LineString([(each.real, each.imag) for each in bowed(np.arange(-100, 4100))])
    return shapely.distance(shapely.points(PLANE.flatten(line.drawn[0]).segmentize(10).coords), true).max()


def reasons(report, log=-1):
    return {each["reason"] for each in report["logs"][log]["rejected"]}


@pytest.mark.parametrize("seed", range(3))
def test_five_runs_with_faults_give_the_stopping_places_within_15_m(tmp_path, seed):
    truth = measuring.winding(load_line(line_path("olbramovice-sedlcany")))
    wrong = measuring.displaced(truth, random.Random(seed))

    line, report = measuring.surveyed(wrong, measuring.write_logs(truth, tmp_path, seed), tmp_path)

    assert min(measuring.place_errors_m(truth, wrong)) > 95
    assert sum(each["fixes"] - each["used"] for each in report["logs"]) > 100
    assert max(measuring.place_errors_m(truth, line)) < 15
    assert measuring.course_errors_m(line, report, truth.drawn, trips=2).max() < 5


@needs_real_data
@pytest.mark.parametrize(
    ("name", "least_km", "misses"), [("L36-B", 2.5, 0), ("L36-A", 0.8, 0), ("L36C", 1.5, 1)]
)
def test_real_logs_give_their_computed_path_within_5_m_and_lose_their_bad_stretches(
    tmp_path, name, least_km, misses
):
    """No log of L36C is clean, and one point of its course misses the 5 m. docs/survey.md says so."""
    along, numbers = measuring.REAL_LINES[name]

    line, report = measuring.surveyed(
        measuring.straight_line(along), [*map(measuring.real_log, numbers)], tmp_path
    )

    errors_m = measuring.course_errors_m(line, report, measuring.computed_path(along), trips=2)
    assert len(errors_m) > 100 * least_km and (errors_m >= 5).sum() <= misses
    assert errors_m.max() < max(each["within_m"] or 0 for each in report["course"]["coverage"])
    off_m, rejected = np.concatenate([measuring.fixes_off_the_path(each, report) for each in numbers], axis=1)
    assert (off_m > 15).sum() > 300 and rejected[off_m > 15].all()


@needs_real_data
@pytest.mark.parametrize(("number", "least_km"), [(28876, 5.0), (31176, 3.0)])
def test_one_clean_real_log_gives_its_computed_path_within_5_m(tmp_path, number, least_km):
    line, report = measuring.surveyed(measuring.straight_line(number), [measuring.real_log(number)], tmp_path)

    errors_m = measuring.course_errors_m(line, report, measuring.computed_path(number), trips=1)
    assert len(errors_m) > 100 * least_km and errors_m.max() < 5


def test_a_straight_course_is_redrawn_and_a_misplaced_halt_moves_to_where_trains_stop(radioblock):
    line, report = survey(radioblock, sketched(halt_m=2150), *rides())

    assert furthest_from_the_bow_m(line) < 2
    assert abs(place_at(line, "H") - bowed(2000)) < 2
    assert line.places["H"].km == 2
    assert source_of(line.spec, "course") is Source.SURVEYED
    assert report["disagreements"] == []


def test_one_trip_redraws_the_course_but_confirms_nothing(radioblock):
    before = sketched(halt_m=2150)

    line, report = survey(radioblock, before, ride("one.csv"))

    assert furthest_from_the_bow_m(line) < 2
    assert source_of(line.spec, "course") is Source.ASSUMED
    assert line.spec.place == before.spec.place and report["speeds"] == []


def test_a_run_that_is_given_twice_does_not_confirm_itself(radioblock):
    line, report = survey(radioblock, sketched(), ride("one.csv"), ride("copy.csv"))

    assert reasons(report) == {"repeated"}
    assert source_of(line.spec, "course") is Source.ASSUMED


def test_there_and_back_in_one_log_are_two_trips(radioblock):
    line, _ = survey(radioblock, sketched(), ride("day.csv", stops_m=(0, 2000, 4000, 2000, 0)))

    assert source_of(line.spec, "course") is Source.SURVEYED


def test_what_the_logs_do_not_cover_keeps_its_value_and_its_source(radioblock):
    before = sketched()

    line, report = survey(radioblock, before, *rides(stops_m=(0, 2000), kmh=72, rise=0.01))

    assert [(each["trips"], round(each["to_km"], 1)) for each in report["course"]["coverage"]] == [
        (2, 2),
        (0, 4),
    ]
    assert line.spec.place[-1] == before.spec.place[-1]
    assert set(line.spec.assumed) == set(OPEN)
    assert (limit_kmh(line, 1), limit_kmh(line, 3)) == (70, 60)
    assert [each.source for each in line.spec.speeds] == [Source.SURVEYED, Source.ASSUMED]
    assert max(each.to_km for each in line.spec.gradients) == 2


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda ride: ride.points[60:100].__iadd__(120), "off-the-course"),
        (lambda ride: ride.points[60:65].__iadd__(25), "fragment"),
        (lambda ride: ride.points[60:100].fill(ride.points[59]), "frozen"),
        (lambda ride: ride.points[60:120].__iadd__(60j * np.sin(np.linspace(0, np.pi, 60)) ** 2), "drift"),
        (lambda ride: ride.points[60:100].fill(np.nan), "no-fix"),
        (lambda ride: ride.points.__iadd__(30_000), "off-the-line"),
    ],
)
def test_a_bad_stretch_is_named_with_its_reason_and_leaves_the_course_alone(radioblock, fault, reason):
    fault(bad := Ride(hour=12))

    line, report = survey(radioblock, sketched(), *rides(), bad.write("bad.csv"))

    assert reason in reasons(report) and not reasons(report, 0)
    log = report["logs"][-1]
    assert log["used"] + sum(each["fixes"] for each in log["rejected"]) == log["fixes"]
    assert furthest_from_the_bow_m(line) < 2


def test_trains_that_turn_off_do_not_take_the_course_with_them(radioblock):
    def turning_off(along_m):
        return bowed(along_m) + np.maximum(along_m - 1000, 0) ** 2 / 1500

    others = [
        ride(f"off{hour}.csv", hour=hour, stops_m=(0, 1500), track=turning_off, east_m=hour)
        for hour in (1, 2)
    ]

    line, _ = survey(radioblock, sketched(), ride("through.csv"), *others)

    assert furthest_from_the_bow_m(line) < 8


def test_a_stand_at_the_board_is_not_the_stopping_place(radioblock):
    line, report = survey(
        radioblock, sketched(), *rides(), ride("held.csv", hour=12, stops_m=(0, 2000, 3750, 4000))
    )

    assert abs(place_at(line, "B") - bowed(4000)) < 2
    assert len(report["other_stands"]) == 1


def test_a_given_course_and_its_places_are_kept_and_the_disagreement_is_reported(radioblock):
    straight = sketched(halt_m=2150, assumed=())
    before = build_line(straight.spec, (tuple((each.lon, each.lat) for each in straight.spec.place),))

    line, report = survey(radioblock, before, *rides())

    assert (line.drawn, line.spec.place) == (before.drawn, before.spec.place)
    texts = " ".join(each["text"] for each in report["disagreements"])
    assert "from the line's course" in texts and "It was found 150 m away" in texts


def test_a_place_is_not_moved_from_under_a_level_crossing(radioblock):
    before = sketched(halt_m=2150, level_crossings=(lights(2.5),))

    line, report = survey(radioblock, before, *rides())

    assert line.spec.place[1] == before.spec.place[1]
    assert "a level crossing" in report["disagreements"][0]["text"]


def test_an_assumed_kilometre_is_measured_and_a_given_one_is_only_questioned(radioblock):
    a, h, b = sketched().spec.place
    before = line_of(a, replace(h, km=2.2, assumed=("km",)), replace(b, km=4.3), assumed=OPEN)

    line, report = survey(radioblock, before, *rides())

    assert [each.km for each in line.spec.place] == [0, pytest.approx(2, abs=0.005), 4.3]
    assert source_of(line.spec.place[1], "km") is Source.SURVEYED
    assert [each["where"] for each in report["disagreements"]] == ["H–B"]


def test_a_speed_that_was_run_never_raises_a_given_limit_and_bars_service(radioblock):
    limit = SpeedSpec(from_km=0.8, to_km=1.2, kmh=30)

    line, report = survey(radioblock, sketched(speeds=(limit,)), *rides(kmh=72))

    assert (limit_kmh(line, 0.5), limit_kmh(line, 1), limit_kmh(line, 3)) == (70, 30, 70)
    assert limit in line.spec.speeds and not report["fit_for_service"]
    assert {"where": "km 0.800–1.200", "text": "Trains ran faster than the given 30 km/h."} in report[
        "disagreements"
    ]


@pytest.mark.parametrize(("kmh", "word"), [(72, "faster"), (36, "slower")])
def test_a_given_line_speed_stays(radioblock, kmh, word):
    line, report = survey(radioblock, sketched(assumed=("course",)), *rides(kmh=kmh))

    assert (line.spec.speed_kmh, line.spec.speeds) == (60, ())
    assert word in report["disagreements"][0]["text"]


def test_one_fast_driver_does_not_set_the_speed(radioblock):
    line, _ = survey(radioblock, sketched(), *rides(kmh=45), ride("fast.csv", hour=12, kmh=72))

    assert line.spec.speed_kmh == 45 and source_of(line.spec, "speed_kmh") is Source.SURVEYED


def test_heights_give_the_gradient_whatever_each_trip_is_out_by(radioblock):
    logs = [*rides(rise=-0.012), ride("high.csv", hour=12, rise=-0.012, height_m=460)]

    line, _ = survey(radioblock, sketched(), *logs)

    assert [each.value for each in line.gradients] == pytest.approx([-0.012] * len(line.gradients), abs=3e-4)
    assert source_of(line.spec, "gradients") is Source.SURVEYED


def test_heights_that_disagree_give_no_gradient(radioblock):
    line, report = survey(
        radioblock, sketched(), ride("a.csv", rise=0.01), ride("b.csv", hour=9, rise=0.02, east_m=1)
    )

    assert line.spec.gradients == () and source_of(line.spec, "gradients") is Source.ASSUMED
    assert "no gradient" in report["remarks"][0]["text"]


def test_a_given_gradient_stays(radioblock):
    given = GradientSpec(from_km=0.5, to_km=1, per_mille=20)

    line, report = survey(radioblock, sketched(gradients=(given,)), *rides(rise=0.005))

    assert line.spec.gradients[0] == given and line.spec.gradients[1].per_mille == pytest.approx(5, abs=0.3)
    assert "given 20 ‰" in report["disagreements"][0]["text"]


def test_a_branch_is_surveyed_beside_its_main_line(radioblock):
    before = branched()
    start, end = place_at(before, "B"), place_at(before, "D")

    def to_d(along_m):
        return start + (end - start) / 3000 * along_m + 200 * np.sin(np.pi * along_m / 3000)

    line, report = survey(radioblock, before, *rides(stops_m=(0, 3000), track=to_d))

    assert [(each["near"], each["trips"]) for each in report["course"]["coverage"]][-1] == ("D", 2)
    middle = to_d(1500)
    assert PLANE.flatten(line.drawn[1]).distance(shapely.Point(middle.real, middle.imag)) < 2
    assert line.spec.place[2] == before.spec.place[2]


def as_gpx(moments):
    points = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>{height}</ele><time>{time.isoformat()}Z</time></trkpt>'
        for time, lon, lat, _, height in moments
    )
    return f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>"


def as_gpsd(moments):
    return "\n".join(
        json.dumps(
            {
                "class": "TPV",
                "mode": 3,
                "time": f"{time.isoformat()}Z",
                "lat": lat,
                "lon": lon,
                "speed": mps,
                "altMSL": height,
            }
        )
        for time, lon, lat, mps, height in moments
    )


def as_nmea(moments):
    lines = []
    for time, lon, lat, mps, height in moments:
        where = (f"{int(lat):02}{lat % 1 * 60:08.5f}", "N", f"{int(lon):03}{lon % 1 * 60:08.5f}", "E")
        stamp, knots = f"{time:%H%M%S}.00", f"{mps * 3600 / 1852:.2f}"
        lines.append(
            pynmea2.RMC("GN", "RMC", (stamp, "A", *where, knots, "0", f"{time:%d%m%y}", "", "", "A"))
        )
        lines.append(
            pynmea2.GGA("GN", "GGA", (stamp, *where, "1", "09", "0.9", str(height), "M", "45", "M", "", ""))
        )
    return "\r\n".join(map(str, lines))


@pytest.mark.parametrize("written", [as_gpx, as_gpsd, as_nmea])
def test_every_format_gives_the_course_and_the_gradient(radioblock, written):
    for hour, stops_m in ((6, (0, 2000, 4000)), (8, (4000, 2000, 0))):
        Path(f"log{hour}").write_text(written(Ride(hour=hour, stops_m=stops_m, rise=0.008).moments()))

    line, _ = survey(radioblock, sketched(halt_m=2150), "log6", "log8")

    assert furthest_from_the_bow_m(line) < 2 and abs(place_at(line, "H") - bowed(2000)) < 2
    assert line.gradients[0].value == pytest.approx(0.008, abs=3e-4)


def test_a_height_that_cannot_be_read_does_not_cost_the_fix(tmp_path):
    (tmp_path / "log").write_text(as_nmea([(datetime.datetime(2026, 3, 11, 8), 14.0, 49.0, 10.0, "high")]))

    (found,) = read_log(tmp_path / "log").readings

    assert (found.lat, found.height_m) == (49, None)


def test_the_account_the_picture_and_the_timetable(radioblock):
    Path("out").mkdir()
    a, _, b = sketched().spec.place
    save_line(
        line_of(a, replace(sketched().spec.place[1], name="$H_1$"), b, assumed=OPEN),
        Path("old.toml"),
        timetable="day.csv",
    )

    ran = radioblock("line", "survey", "old.toml", *rides(), "-o", "out/new.toml", "--plot", "new.svg")

    assert "The course is redrawn, and is surveyed" in ran.out and "$H_1$" in ran.out
    assert ">$H_1$<" in Path("new.svg").read_text()
    assert load_line(Path("out/new.toml")).spec.timetable == "../day.csv"


@pytest.mark.parametrize(
    "options", [("-o", "log.svg"), ("-o", "new.toml", "--plot", "log.svg"), ("-o", "log.toml")]
)
def test_a_log_is_never_overwritten(radioblock, options):
    save_line(sketched(), Path("old.toml"))
    logs = [ride("log.svg"), ride("log.geojson", hour=9)]
    before = [Path(each).read_bytes() for each in logs]

    ran = radioblock("line", "survey", "old.toml", *logs, *options)

    assert ran.status == 2 and "is an input" in ran.err
    assert [Path(each).read_bytes() for each in logs] == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("time,lat,lon\n0,49,14\n", "under 15 s"),
        ("time,lat,lon\n0,,\n1,,\n", "no fix"),
        ("time,lat,lon\n0,99,14\n1,0.1,104\n", "No log has a usable run"),
        ("time,lat,lon\n" + "".join(f"{60 * at},{49 + at / 200},14\n" for at in range(6)), "over 10 s apart"),
        ("time,lat,lon\n" + "".join(f"{at},49,14\n" for at in range(60)), "walking pace"),
        ("time,lat,lon\n" + "".join(f"{at},{40 + at / 9e3},14\n" for at in range(60)), "not on the way"),
    ],
    ids=range(7),
)
def test_a_useless_log_is_refused_with_its_cause(radioblock, text, cause):
    save_line(line_of(dopravna("A", 0), halt("H", 2), dopravna("B", 4)), Path("old.toml"))
    Path("log.csv").write_text(text)

    ran = radioblock("line", "survey", "old.toml", "log.csv", "-o", "new.toml")

    assert ran.status == 2 and cause in ran.err and not Path("new.toml").exists()


def test_too_much_is_refused_before_it_is_read(radioblock):
    with Path("large.csv").open("wb") as file:
        file.truncate(reading.MAX_BYTES // 2 + 1)
    command = ("line", "survey", "olbramovice-sedlcany", "-o", "new.toml")

    assert "at most 100 files" in radioblock(*command, *["absent.csv"] * 101).err
    assert "limit of 128 MB" in radioblock(*command, "large.csv", "large.csv").err
