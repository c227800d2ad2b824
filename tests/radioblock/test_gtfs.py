"""GTFS as agencies publish it, on Olbramovice–Sedlčany."""

import csv
import datetime
import io
import random
import zipfile
from pathlib import Path

import pytest

from radioblock.errors import InputError
from radioblock.exchange.timetables.opening import load_timetable, read_trains
from radioblock.files.account import Notes
from radioblock.units import clock
from tests.radioblock.test_timetable_formats import LINE, NAME, day, in_a_folder  # noqa: F401

CASES = Path(__file__).parents[1] / "cases"
WEDNESDAY = datetime.date(2026, 3, 11)
BOTH = {"101": "O 06:00 S 06:30", "102": "S 07:00 O 07:30"}
CODES = {
    "O": "Olbramovice",
    "V": "Vrchotovy Janovice",
    "T": "Štětkovice",
    "K": "Kosova Hora",
    "S": "Sedlčany",
}
STOPS = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
    f"{code},{name},{LINE.places[name].lat},{LINE.places[name].lon}\n" for code, name in CODES.items()
)
CALENDAR = """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
daily,1,1,1,1,1,1,1,20260101,20261231
week,1,1,1,1,1,0,0,20260101,20261231
end,0,0,0,0,0,1,1,20260101,20261231
"""


def trip(number, calls="O 6:00 S 6:30", service="daily", route="rail", block=""):
    return number, calls, service, route, block


def tables(*trips, **changes):
    """A trip's calls are pairs of a stop and a time, with `-` for a blank one."""
    rows, times = [], []
    for at, (number, calls, service, route, block) in enumerate(trips):
        rows.append(f"t{at},{number},{service},{route},{block}\n")
        words = calls.replace(" -", " ").split(" ")
        for sequence, (stop, time) in enumerate(zip(words[::2], words[1::2], strict=True)):
            times.append(f"t{at},{sequence},{stop},{time},{time}\n")
    return {
        "agency": "agency_timezone\nEurope/Prague",
        "stops": STOPS,
        "routes": "route_id,route_type\nrail,2\nbus,3",
        "calendar": CALENDAR,
        "trips": "trip_id,trip_short_name,service_id,route_id,block_id\n" + "".join(rows),
        "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n" + "".join(times),
    } | changes


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name if "." in name else f"{name}.txt", content)
    return packed.getvalue()


def feed(*trips, **changes):
    Path("feed.zip").write_bytes(zipped(tables(*trips, **changes)))
    return Path("feed.zip")


def reasons(notes, kind="Trips"):
    return {each.name: each.reason for each in notes.left_out if each.kind == kind}


def written(name, table):
    with zipfile.ZipFile(name) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(f"{table}.txt").decode())))


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("gtfs-duplicate-trip/feed", "Trips left out (1): 101. Each is a duplicate"),
        ("gtfs-namesake-bus-stop/feed", "Stops left out (1): Sedlčany. No train calls there."),
        ("gtfs-one-bad-trip/feed", "Trips left out (1): 103. The times of train 103 run backwards."),
        ("gtfs-zip-in-zip/download.zip", "Files left out (1): licence.txt."),
    ],
)
def test_a_reported_feed_gives_its_two_trains_and_names_the_rest(radioblock, case, said):
    ran = radioblock(
        "timetable", "import", CASES / case, "--line", NAME, "--date=2026-03-11", "-oday.csv", "--json"
    )

    assert day("day.csv") == BOTH
    assert said in " ".join(ran.json["notes"])


def test_a_blank_time_where_a_trip_joins_the_line_is_worked_out_by_distance():
    joining, other = load_timetable(CASES / "gtfs-blank-time-at-line-end/feed", LINE, WEDNESDAY, [])

    # 13.1 km of 17.3 km, in the 27 minutes from 05:40, is 06:00:27.
    assert joining.first.arrival_s == pytest.approx(6 * 3600 + 27, abs=15)
    assert (joining.first.place.name, clock(joining.last.due_s), other.number) == (
        "Olbramovice",
        "06:30",
        "102",
    )


def test_a_train_is_cut_back_from_a_halt_to_a_dopravna_that_has_no_time():
    # Štětkovice is at km 9.634 and Kosova Hora at 12.816, so 902 of 1,200 s.
    assert day(feed(trip("1", "O 6:00 T - K 6:20"))) == {"1": "O 06:00 Š 06:15:02"}


def test_a_time_that_falls_back_over_midnight_is_the_next_day_s():
    assert day(feed(trip("1", "O 23:50 T 0:07 S 0:20"))) == {"1": "O 23:50 S 24:20"}


def test_a_duplicate_may_be_a_part_of_the_run_or_have_another_service():
    trips = trip("1", "O 6:00 T 6:17"), trip("1", "O 6:00 T 6:17 S 6:30", "week"), trip("1", "S 8:00 O 8:30")

    assert day(feed(*trips)) == {"1": "O 06:00 S 06:30", "1/2": "S 08:00 O 08:30"}
    assert day(feed(*trips), "2026-03-14") == {"1": "O 06:00 Š 06:17", "1/2": "S 08:00 O 08:30"}


@pytest.mark.parametrize("route", ["bus", "rail"])
def test_a_namesake_across_the_town_does_not_displace_a_stop_in_mid_line(route):
    place = LINE.places["Štětkovice"]
    stops = STOPS.replace("Štětkovice", "Žst.") + f"N,Štětkovice,{place.lat + 0.007},{place.lon}\nX,Far,50,15"

    path = feed(trip("1", "O 6:00 T 6:17 S 6:30"), trip("9", "N 8:00 X 9:00", route=route), stops=stops)

    assert day(path) == {"1": "O 06:00 S 06:30"}


def test_a_stop_is_known_by_its_town_and_a_word_for_station():
    place = LINE.places["Sedlčany"]
    stops = STOPS + f'N,"Sedlčany, nádraží",{place.lat + 0.004},{place.lon}'

    assert day(feed(trip("1", "O 6:00 N 6:30"), stops=stops)) == {"1": "O 06:00 S 06:30"}


def test_a_train_that_loses_a_call_to_an_unknown_stop_is_named():
    notes = Notes()

    assert day(feed(trip("1", "o 6:00 T 6:17 S 6:30")), notes=notes) == {"1": "Š 06:17 S 06:30"}
    assert "stops.txt lacks" in reasons(notes, "Parts of trains")["1"]


def test_whole_numbers_may_have_a_decimal_point():
    changes = {"routes": "route_id,route_type\nrail,2.0", "calendar": CALENDAR.replace("1,", "1.0,")}

    assert list(day(feed(trip("101.0"), **changes))) == ["101"]


def test_a_table_s_running_days_are_exported_with_the_public_holidays(radioblock):
    rows = "1,Olbramovice,,6:00,workdays\n1,Sedlčany,6:30,,\n2,Sedlčany,,7:00,\n2,Olbramovice,7:30,,\n"
    Path("year.csv").write_text("train,station,arrival,departure,days\n" + rows)

    radioblock("timetable", "export", "year.csv", "--line", NAME, "--from=2026-01-01", "-oout.zip")

    # Easter Monday, the Tuesday after it, and a Saturday in the next year.
    trains = [list(day("out.zip", date)) for date in ("2026-04-06", "2026-04-07", "2027-01-09")]
    assert trains == [["2"], ["1", "2"], ["2"]]


def test_every_feed_of_a_download_is_read_and_a_third_zip_is_refused():
    first, second = tables(trip("101", block="1")), tables(trip("102", "S 7:00 O 7:30", block="1"))
    Path("all.zip").write_bytes(
        zipped({"a/feed.zip": zipped(first)} | {f"b/{k}": v for k, v in second.items()})
    )
    Path("deep.zip").write_bytes(zipped({"all.zip": Path("all.zip").read_bytes()} | {"x.zip": zipped({})}))

    assert day("all.zip") == BOTH
    assert len({train.unit for train in load_timetable(Path("all.zip"), LINE, WEDNESDAY, [])}) == 2
    with pytest.raises(InputError, match="limit of 2 inside each other"):
        day("deep.zip")


def test_a_zip_of_neither_format_says_so():
    Path("other.zip").write_bytes(zipped({"plan.pdf": "%PDF"}))

    with pytest.raises(InputError, match=r"holds no GTFS feed, and no CZPTT message.*plan\.pdf"):
        day("other.zip")


@pytest.mark.parametrize("row", ["{},2026031x,2", "{},20260311,3"])
def test_an_unreadable_calendar_row_blocks_only_if_a_train_of_the_line_depends_on_it(row):
    dates = "service_id,date,exception_type\n" + row

    assert list(day(feed(trip("1"), calendar_dates=dates.format("end")))) == ["1"]
    with pytest.raises(InputError, match=r"calendar_dates\.txt, row 2"):
        day(feed(trip("1"), trip("2", service="week"), calendar_dates=dates.format("week")))


def test_a_block_is_a_unit_and_is_written_back(radioblock):
    source = feed(trip("1", block="A"), trip("2", "S 7:00 O 7:30", block="A"), trip("3", "O 8:00 S 8:30"))

    radioblock("timetable", "export", source, "--line", NAME, "-oout.zip")

    assert [train.unit for train in load_timetable(source, LINE, WEDNESDAY, [])] == ["A", "A", None]
    assert [row["block_id"] for row in written("out.zip", "trips")] == ["A", "A", ""]


def test_an_export_keeps_every_day_of_the_period(radioblock):
    source = feed(
        trip("1", service="week"),
        trip("1", "O 6:10 S 6:40", "end"),
        trip("2", "S 1:40 O 2:10"),
        calendar_dates="service_id,date,exception_type\nweek,20260406,2\nend,20260406,1",
    )

    ran = radioblock("timetable", "export", source, "--line", NAME, "-oout.zip")

    assert "from 2026-01-01 to 2026-12-31" in ran.err
    assert day("out.zip", "2026-04-06") == {"2": "S 01:40 O 02:10", "1": "O 06:10 S 06:40"}
    assert day("out.zip", "2026-04-07") == {"2": "S 01:40 O 02:10", "1": "O 06:00 S 06:30"}
    assert day("out.zip", "2026-03-29")["2"] == "S 00:40 O 01:10"
    assert set(read_trains(Path("out.zip"), LINE, None, [])) == set(read_trains(source, LINE, None, []))


def test_an_export_is_cut_to_a_period_and_names_the_trains_outside_it(radioblock):
    source = feed(trip("1", service="week"), trip("2", "S 7:00 O 7:30", "end"))
    export = ("timetable", "export", source, "--line", NAME, "-oout.zip")

    ran = radioblock(*export, "--from=2026-03-10", "--to=2026-03-11", "--json")

    assert "Trains left out (1): 2." in ran.err
    assert [each["name"] for each in ran.json["left_out"]] == ["2"]
    assert [row["date"] for row in written("out.zip", "calendar_dates")] == ["20260310", "20260311"]
    assert "must run forwards" in radioblock(*export, "--from=2026-03-10", "--to=2026-03-01").err
    assert "No train runs" in radioblock(*export, "--from=2028-03-10", "--to=2028-03-11").err
    assert "either --date" in radioblock(*export, "--from=2026-03-10", "--date=2026-03-11").err


def test_a_train_before_the_service_day_begins_is_written_on_the_day_before(radioblock):
    Path("night.csv").write_text("train,station,arrival,departure\n1,Olbramovice,,0:10\n1,Sedlčany,0:40,\n")

    radioblock("timetable", "export", "night.csv", "--line", NAME, "--date=2026-10-25", "-oout.zip")

    assert day("out.zip", "2026-10-24") == {"1": "O 24:10 S 24:40"}


def test_frequencies_past_the_limit_of_trains_are_refused():
    with pytest.raises(InputError, match=r"feed\.zip: It has more than the limit of 5000 trains"):
        day(feed(trip("1"), frequencies="trip_id,start_time,end_time,headway_secs\nt0,0:00:00,40:00:00,1"))


FLAWS = {
    "not rail": {"route": "bus"},
    "lacks their route_id": {"route": "none"},
    "do not run on": {"service": "end"},
    "No calendar has": {"service": "none"},
    "run backwards": {"calls": "O 6:00 T 5:50 S 6:30"},
    "is not a time": {"calls": "O 6:00 S soon"},
    "neither an arrival": {"calls": "O - S 6:30"},
    "no two dopravny": {"calls": "V 6:00 T 6:10"},
}


@pytest.mark.parametrize("seed", range(20))
def test_every_trip_is_used_or_named_as_left_out(seed):
    chance, notes = random.Random(seed), Notes()
    fates = {"0": None} | {str(n): chance.choice([None, None, "duplicate", *FLAWS]) for n in range(1, 25)}
    trips = [trip(number, **FLAWS.get(fate, {})) for number, fate in fates.items()]
    trips += [trip(number) for number, fate in fates.items() if fate == "duplicate"]
    chance.shuffle(trips)

    trains = day(feed(*trips, shapes="shape_id"), notes=notes)

    counted = {each.kind: each.used + len(each.left_out) for each in notes.accounts}
    called_at = {stop for each in trips for stop in each[1].split()[::2]}
    assert (counted["Trips"], counted["Files"], counted["Stops"]) == (len(trips), 7, len(called_at))
    assert set(trains) == {number for number, fate in fates.items() if fate in (None, "duplicate")}
    assert set(reasons(notes)) == {number for number, fate in fates.items() if fate}
    assert all(fates[number] in reason for number, reason in reasons(notes).items())
