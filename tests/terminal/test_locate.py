import csv
import datetime
import io
import json
from pathlib import Path

import pynmea2
import pytest
import shapely
from pyproj import Geod

from radioblock.line.file import save_line
from radioblock.line.plane import Plane
from terminal.positioning.logs import read_log
from tests.sketches import DATA, abc, needs_real_data

EARTH = Geod(ellps="WGS84")
START = datetime.datetime.now(datetime.UTC).replace(hour=23, minute=59, second=0, microsecond=0)
TEXT_LOGS = sorted(path for path in DATA.glob("gnss-receivers/*.log") if not path.name.startswith("bu303"))


def north(metres, lon=14.0):
    return EARTH.fwd(lon, 49, 0, metres)[:2]


def ride(seconds=120, lon=14.0, start=START):
    """North at 36 km/h from km 1, and past midnight."""
    return [
        (start + datetime.timedelta(seconds=each), *north(1000 + 10 * each, lon)) for each in range(seconds)
    ]


def nmea(points):
    def rmc(time, lon, lat):
        where = (f"{int(lat):02}{lat % 1 * 60:08.5f}", "N", f"{int(lon):03}{lon % 1 * 60:08.5f}", "E")
        return pynmea2.RMC(
            "GN", "RMC", (f"{time:%H%M%S}.00", "A", *where, "19.438", "0", f"{time:%d%m%y}", "", "", "A")
        )

    return "".join(f"{rmc(*point)}\r\n" for point in points)


def gpsd(points):
    reports = (
        {"class": "TPV", "mode": 3, "time": time.isoformat(), "lat": lat, "lon": lon, "speed": 10}
        for time, lon, lat in points
    )
    return '{"class":"VERSION"}\n' + "".join(json.dumps(each) + "\n" for each in reports)


def gpx(points):
    inner = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><time>{time.isoformat()}</time></trkpt>\n'
        for time, lon, lat in points
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>\n{inner}</trkseg></trk></gpx>'


def table(points):
    return "Timestamp;Latitude;Longitude\n" + "".join(
        f"{time.isoformat()};{lat};{lon}\n" for time, lon, lat in points
    )


FORMATS = [nmea, gpsd, gpx, table]


@pytest.fixture
def locate(radioblock):
    """On a course of 6 km, in three pieces of which one is reversed and one repeated."""
    pieces = [
        [north(0), north(2000)],
        [north(4000), north(2000)],
        [north(4000), north(6000)],
        [north(2000), north(4000)],
    ]
    Path("c.geojson").write_text(json.dumps({"type": "MultiLineString", "coordinates": pieces}))

    def run(content, *options, line="c.geojson"):
        Path("log").write_bytes(content if isinstance(content, bytes) else content.encode())
        return radioblock("locate", line, "log", *options)

    return run


def rows(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


def assert_no_wrong_position(found):
    for second, row in enumerate(found):
        assert row["quality"] == "lost" or float(row["km_min"]) <= 1 + second / 100 <= float(row["km_max"])


@pytest.mark.parametrize("written", FORMATS)
def test_every_format_gives_the_same_positions(locate, written):
    found = rows(locate(written(ride())))

    assert [row["quality"] for row in found] == ["lost"] * 2 + ["trusted"] * 118
    assert list(found[-1]) == ["time", "km", "km_min", "km_max", "speed_kmh", "quality"]
    assert (found[-1]["time"][11:], float(found[-1]["km"])) == (
        "00:00:59.000Z",
        pytest.approx(2.19, abs=0.001),
    )
    assert float(found[-1]["speed_kmh"]) == pytest.approx(36, abs=0.1)


@pytest.mark.parametrize("written", FORMATS)
@pytest.mark.long
def test_a_log_cut_anywhere_gives_a_message_or_no_wrong_position(locate, written):
    text = written(ride(8))

    for length in range(0, len(text), 7):
        ran = locate(text[:length])
        assert ran.status == 0 or (ran.status, ran.err[:5]) == (2, "log: ")
        assert_no_wrong_position(rows(ran))


@pytest.mark.parametrize("written", FORMATS)
def test_a_log_from_elsewhere_or_with_a_rolled_over_date_is_lost_throughout(locate, written):
    for points, cause in (
        (ride(lon=114), "off the track"),
        (ride(start=START - datetime.timedelta(weeks=1024)), "date is wrong"),
    ):
        ran = locate(written(points))
        assert ({row["quality"] for row in rows(ran)}, cause in ran.err) == ({"lost"}, True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (bytes(range(256)) * 9, "is binary"), ("hello", "lacks the columns")],
)
def test_what_is_no_log_is_named(locate, content, cause):
    ran = locate(content)

    assert (ran.status, cause in ran.err) == (2, True)


def test_a_sentence_with_a_wrong_checksum_is_left_out_and_counted(locate):
    ran = locate(b"\xb5b\x00\xff" + nmea(ride(9)).replace("19.438", "19.439", 1).encode(), "--json")

    assert (ran.json["fixes"], ran.json["skipped"]) == (8, 1)


@pytest.mark.parametrize("written", [gpsd, gpx, table])
@pytest.mark.parametrize("time", ["0001-01-01T00:00:00+01:00", "9999-12-31T23:59:00-14:00"])
def test_a_time_that_no_receiver_gave_is_left_out_and_named(locate, written, time):
    ran = locate(written(ride(9)).replace(START.isoformat(), time), "--json")

    assert (ran.json["fixes"], ran.json["skipped"], time in ran.err) == (8, 1, True)


@pytest.mark.parametrize("year", ["1", "9999", "9" * 20])
def test_a_year_that_no_receiver_gave_is_left_out(locate, year):
    sentence = pynmea2.ZDA("GP", "ZDA", ("235908.00", "31", "12", year, "", ""))

    assert locate(f"{nmea(ride(9))}{sentence}\r\n", "--json").json["skipped"] == 1


def test_a_log_without_a_readable_line_says_what_is_wrong_with_the_first(locate):
    ran = locate("time,lat,lon\n23:59:50,49,14\n")

    assert (ran.status, "'23:59:50' is not a time" in ran.err) == (2, True)


def test_an_engineer_is_told_where_automatic_release_will_not_work(locate):
    save_line(abc(), Path("l.toml"))
    points = ride(400)

    ran = locate(nmea(points[:170] + points[210:]), "--plot", "run.svg", line="l.toml")

    assert (
        "No position from km 2.69 to km 3.16, for 0:47 (min:s): no fix. No automatic release at: B."
        in ran.err
    )
    assert "Off the track, m" in Path("run.svg").read_text()


def real(radioblock, number):
    """Each fix's quality, and its distance from the path, which is measured here without the locator."""
    (log,) = DATA.glob(f"gnss-trains/log_{number}*.csv")
    path = log.with_name(f"{log.stem}-path-calculation.geojson")
    plane = Plane([(4.5, 50.9)])
    features = json.loads(path.read_text())["features"]
    track = shapely.MultiLineString([plane.flatten(each["geometry"]["coordinates"]) for each in features])
    fixes = csv.DictReader(io.StringIO(log.read_text()))
    off_m = [
        track.distance(shapely.Point(plane.metres(float(each["longitude"]), float(each["latitude"]))))
        for each in fixes
    ]
    return [
        (row["quality"], off) for row, off in zip(rows(radioblock("locate", path, log)), off_m, strict=True)
    ]


@needs_real_data
@pytest.mark.parametrize("number", [28876, 31176, 32870])
def test_a_clean_real_log_is_trusted(radioblock, number):
    found = real(radioblock, number)

    assert sum(quality == "trusted" for quality, _ in found) >= 0.95 * len(found)


@needs_real_data
@pytest.mark.parametrize("number", [28573, 28586, 29083, 29584])
def test_no_far_fix_of_a_bad_real_log_is_trusted(radioblock, number):
    found = real(radioblock, number)

    assert max(off_m for _, off_m in found) > 100
    assert max(off_m for quality, off_m in found if quality == "trusted") < 50


def as_gpsd_has_it(log):
    """The last report of each moment with a position, from the file that gpsd's own tests keep."""
    lines = log.with_name(f"{log.name}.chk").read_text(errors="replace").splitlines()
    reports = (json.loads(line) for line in lines if line.startswith('{"class":"TPV"'))
    return [each for each in reports if "lat" in each and each["mode"] >= 2]


@needs_real_data
@pytest.mark.parametrize("log", TEXT_LOGS, ids=lambda path: path.stem)
def test_our_nmea_reader_agrees_with_gpsd(log):
    def of_day_s(text):
        time = datetime.datetime.fromisoformat(text)
        return round(time.timestamp() % 86_400, 2)

    theirs = {of_day_s(each["time"]): each for each in as_gpsd_has_it(log) if "time" in each}
    ours = {round(each.time_s % 86_400, 2): each for each in read_log(log).readings if each.lat is not None}

    both = ours.keys() & theirs.keys()
    assert len(both) >= max(len(ours), len(theirs)) - 2 and both
    for moment in both:
        assert (ours[moment].lat, ours[moment].lon) == pytest.approx(
            (theirs[moment]["lat"], theirs[moment]["lon"]), abs=1e-8
        )
        if ours[moment].speed_mps is not None and "speed" in theirs[moment]:
            assert ours[moment].speed_mps == pytest.approx(theirs[moment]["speed"], abs=0.07)
