"""From sentences and reports to fixes."""

import datetime
import itertools
import json
from pathlib import Path

import pytest

from benchmarks.receiver import burst
from terminal.events import Fix
from terminal.positioning.logs.gpsd_json import read_gpsd_json
from terminal.positioning.receiver.choice import Choice
from terminal.positioning.receiver.nmea import Sentences
from terminal.positioning.receiver.readings import NoFix, Reading
from tests.terminal.test_locate import north

START = datetime.datetime(2026, 3, 11, 23, 59, 57, tzinfo=datetime.UTC)
CASES = Path(__file__).parent / "cases"


def second(at, kinds, **more):
    return burst(START + datetime.timedelta(seconds=at), *north(10 * at), 10.0, kinds, **more)


def heard(bursts):
    """For each burst, what was complete by its end."""
    sentences = Sentences(START.timestamp())
    return [
        [reading for each in said if "GSV" not in each for reading in sentences.feed(each)] for said in bursts
    ]


@pytest.mark.parametrize("kinds", list(itertools.permutations(("RMC", "GGA", "GSA", "GST"))), ids="-".join)
def test_in_any_order_a_moment_is_complete_within_its_own_second(kinds):
    (reading,) = heard(second(at, kinds, quality=6 if at == 5 else 1) for at in range(6))[5]

    assert reading.time_s == START.timestamp() + 5
    assert (reading.speed_mps, reading.error_m, reading.guessed) == (pytest.approx(10, abs=0.01), 4.0, True)


@pytest.mark.parametrize(
    ("kinds", "more", "error_m"),
    [
        (("GGA", "RMC"), {"hdop": 1.2}, 22.8),
        (("GSA", "RMC"), {"hdop": 1.2}, 22.8),
        (("RMC",), {}, 19),
        (("GLL", "VTG"), {}, 19),
        (("RMC", "GGA"), {"hdop": 1.4, "quality": 2}, 6.65),
        (("GGA", "RMC"), {"hdop": 1.4, "quality": 4}, 6.65),
        (("RMC", "GGA"), {"hdop": 1.4, "quality": 5}, 6.65),
        (("RMC", "GGA", "GST"), {"sigma_m": 30}, 60),
        (("RMC", "GGA", "GST"), {"hdop": 1.4, "quality": 4, "sigma_m": 0.02}, 3),
    ],
)
def test_the_error_is_what_the_receiver_states_or_else_by_its_geometry(kinds, more, error_m):
    fix = heard(second(at, kinds, **more) for at in range(5))[4][0].live_fix()

    assert (fix.error_m, fix.speed_mps) == pytest.approx((error_m, 10), abs=0.01)


def test_an_error_that_is_stated_every_five_seconds_holds_between():
    bursts = (second(at, ("RMC", "GGA", *["GST"] * (at % 5 == 0)), sigma_m=30) for at in range(10))

    assert {each.error_m for said in heard(bursts) for each in said} == {60}


def test_a_flag_of_dead_reckoning_that_comes_too_late_holds_for_the_next_moment():
    bursts = (second(at, ("RMC", "GGA") if at == 4 else ("RMC",), quality=6) for at in range(7))

    assert [said[0].guessed for said in heard(bursts)[4:]] == [False, True, False]


def test_a_receiver_without_a_speed_of_its_own_gives_a_terminal_no_fix():
    assert heard(second(at, ("GGA", "GSA")) for at in range(5))[4][0].live_fix() is NoFix.NO_SPEED


@pytest.mark.parametrize("quality", [0, 7, 8])
def test_one_sentence_that_disowns_the_moment_is_enough(quality):
    said = heard(second(at, ("RMC", "GGA"), quality=quality) for at in range(5))

    assert said[4][0].live_fix() is NoFix.SEARCHING


@pytest.mark.parametrize("weeks", [-1024, 1024])
def test_a_missed_week_rollover_is_no_fix(weeks):
    time = datetime.datetime.now(datetime.UTC) + datetime.timedelta(weeks=weeks)

    assert Reading(time.timestamp(), 49, 14, 0).live_fix() is NoFix.BAD_DATE


@pytest.mark.parametrize(("more", "speed_mps"), [({}, None), ({"track": 0.0}, 10), ({"speed": 9.5}, 9.5)])
def test_a_speed_that_gpsd_has_made_from_positions_is_not_the_receivers(more, speed_mps):
    def report(at):
        lon, lat = north(10 * at)
        time = (START + datetime.timedelta(seconds=at)).isoformat()
        return {
            "class": "TPV",
            "mode": 3,
            "time": time,
            "ept": 0.005,
            "lat": lat,
            "lon": lon,
            "speed": 10,
        } | more

    log = read_gpsd_json("\n".join(json.dumps(report(at)) for at in range(4)))

    assert log.readings[-1].speed_mps == speed_mps


def fix_at(metres):
    return Fix(*north(metres)[::-1], 5.0, 0.0)


@pytest.mark.parametrize(
    ("other", "expected"),
    [(NoFix.SEARCHING, fix_at(0)), (fix_at(15), fix_at(0)), (fix_at(111), NoFix.DISAGREE)],
)
def test_a_second_receiver_can_contradict_the_first_and_not_blind_it(other, expected):
    choice = Choice()
    choice.take("one", fix_at(0), 0)

    assert (choice.take("two", other, 0.5), choice.take("one", fix_at(0), 1)) == (None, expected)


def test_the_second_receiver_takes_over_when_the_first_has_no_fix():
    choice = Choice()
    choice.take("one", fix_at(0), 0)
    choice.take("one", NoFix.SEARCHING, 1)

    assert choice.take("two", fix_at(3), 1.2) == fix_at(3)


@pytest.mark.parametrize("log", ["poll.json", "stamped.log", "run.gpx", "rtk.nmea"])
def test_a_clean_run_is_trusted_however_it_was_logged(radioblock, log):
    # 40 s at 15 m/s from km 1.
    found = radioblock("locate", CASES / "course.geojson", CASES / log, "--json").json

    assert (found["trusted"], found["fixes"], found["rows"][-1]["km"]) == (
        38,
        40,
        pytest.approx(1.585, abs=0.001),
    )


def test_a_log_of_two_devices_is_compared_or_one_is_chosen(radioblock):
    reports = [each["tpv"][0] for each in map(json.loads, (CASES / "poll.json").read_text().splitlines())]
    both = (
        each | {"device": name, "lon": each["lon"] + east}
        for each in reports
        for name, east in (("a", 0), ("b", 0.0015))
    )
    Path("two.json").write_text("\n".join(map(json.dumps, both)))

    def locate(*options):
        return radioblock("locate", CASES / "course.geojson", "two.json", "--json", *options)

    assert (locate().json["trusted"], locate().json["gaps"][0]["cause"]) == (0, "disagree")
    assert locate("--device", "a").json["trusted"] == 38
    assert (locate("--device", "c").status, "It has: a, b." in locate("--device", "c").err) == (2, True)
