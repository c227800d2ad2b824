"""CZPTT's changes, GTFS, workbooks and printed timetables, on Olbramovice–Sedlčany."""

import datetime
import gzip
import zipfile
from pathlib import Path

import openpyxl
import pytest

from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line
from radioblock.units import clock
from tests.sketches import DATA, needs_real_data

NAME = "olbramovice-sedlcany"
LINE = load_line(line_path(NAME))
O, T, S = (LINE.places[name] for name in ("Olbramovice", "Štětkovice", "Sedlčany"))  # noqa: E741


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day(path, date="2026-03-11", notes=None):
    """Each train as its first place and time, and its last."""
    trains = load_timetable(
        Path(path), LINE, date and datetime.date.fromisoformat(date), [] if notes is None else notes
    )
    return {
        each.number: f"{each.first.place.name[0]} {clock(each.first.leaves_s)} "
        f"{each.last.place.name[0]} {clock(each.last.due_s)}"
        for each in trains
    }


def identity(core, tag="PlannedTransportIdentifiers"):
    return f"<{tag}><ObjectType>PA</ObjectType><Core>{core}</Core></{tag}>"


def calendar(bits, start="2026-03-10"):
    period = f"<ValidityPeriod><StartDateTime>{start}T00:00:00</StartDateTime></ValidityPeriod>"
    return f"<PlannedCalendar><BitmapDays>{bits}</BitmapDays>{period}</PlannedCalendar>"


def at(place, time, number="1", offset=0, bus=0):
    code, name = (place.code, place.name) if place else ("99999", "Jinde")
    timings = "".join(
        f'<Timing TimingQualifierCode="{kind}"><Time>{time}:00.0+01:00</Time>'
        f"<Offset>{offset}</Offset></Timing>"
        for kind in ("ALA", "ALD")
    )
    return (
        f"<CZPTTLocation><Location><LocationPrimaryCode>{code}</LocationPrimaryCode>"
        f"<PrimaryLocationName>{name}</PrimaryLocationName></Location><TimingAtLocation>{timings}</TimingAtLocation>"
        f"<OperationalTrainNumber>{number}</OperationalTrainNumber><NetworkSpecificParameter>"
        f"<Name>CZAlternativeTransport</Name><Value>{bus}</Value></NetworkSpecificParameter></CZPTTLocation>"
    )


WHOLE = (at(O, "06:00"), at(T, "06:17"), at(S, "06:31"))


def path(locations=WHOLE, core="K1", created="2026-01-01", bits="111", reroutes=None):
    related = identity(reroutes, "RelatedPlannedTransportIdentifiers") if reroutes else ""
    return (
        f"<CZPTTCISMessage><Identifiers>{identity(core)}{related}</Identifiers><CZPTTCreation>{created}</CZPTTCreation>"
        f"<CZPTTInformation>{''.join(locations)}{calendar(bits)}</CZPTTInformation></CZPTTCISMessage>"
    )


def cancellation(*between, bits="010", created="2026-02-01"):
    ends = "".join(
        f"<{end}Location><LocationPrimaryCode>{place.code}</LocationPrimaryCode></{end}Location>"
        for end, place in zip(("Start", "End"), between, strict=False)
    )
    return (
        f"<CZCanceledPTTMessage>{identity('K1')}<CZPTTCancelation>{created}</CZPTTCancelation>"
        f"<CZDeactivatedSection>{ends}</CZDeactivatedSection>{calendar(bits)}</CZCanceledPTTMessage>"
    )


OTHER = path((at(S, "09:00", "9"), at(O, "09:31", "9")), "K9")
ELSEWHERE = (at(None, "06:00"), at(None, "07:00"))


@pytest.mark.parametrize(
    ("messages", "expected", "remark"),
    [
        ([path(), cancellation()], {}, "left out (1): 1. Cancelled, wholly or in part."),
        ([path(), cancellation(bits="101")], {"1": "O 06:00 S 06:31"}, "Trains taken: 2"),
        ([cancellation(T, S), path()], {"1": "O 06:00 Š 06:17"}, "Cancelled"),
        ([path(), cancellation(), path(created="2026-03-01")], {"1": "O 06:00 S 06:31"}, "messages: 4"),
        ([path(ELSEWHERE, created="2026-03-01"), path()], {}, "Paths on this line: 1"),
        ([path(), path(ELSEWHERE, "K2", bits="01", reroutes="K1")], {}, "Replaced by a rerouted path"),
        (
            [path(), path((at(O, "07:00"), at(S, "07:31")), "K2", reroutes="K1")],
            {"1": "O 07:00 S 07:31"},
            "rerouted",
        ),
        ([path((at(O, "06:00", bus=1), *WHOLE[1:]))], {"1": "Š 06:17 S 06:31"}, "Replaced by a bus"),
        ([path((at(O, "23:50"), at(S, "00:21", offset=1)))], {"1": "O 23:50 S 24:21"}, ""),
        ([path((at(O, "05:00", offset=2), at(S, "05:31", offset=2)), bits="1")], {}, ""),
        (
            [path((at(O, "23:00", offset=-1), at(S, "23:31", offset=-1)), bits="001")],
            {"1": "O 23:00 S 23:31"},
            "",
        ),
        (
            [path((WHOLE[0], at(T, "06:17", "3"), at(S, "06:31", "3")))],
            {"1": "O 06:00 S 06:31"},
            "Change their number",
        ),
        (
            [path(), path((at(O, "16:00"), at(S, "16:31")), "K2")],
            {"1": "O 06:00 S 06:31", "1/2": "O 16:00 S 16:31"},
            "",
        ),
    ],
)
def test_czptt_applies_each_kind_of_change_and_says_so(messages, expected, remark):
    Path("set/2026-02").mkdir(parents=True)
    Path("set/other.xml").write_text(OTHER)
    for number, message in enumerate(messages):
        Path(f"set/2026-02/{number}.xml.zip").write_bytes(gzip.compress(message.encode()))
    notes = []

    assert day("set", notes=notes) == expected | {"9": "S 09:00 O 09:31"}
    assert remark in " ".join(notes)


FEED = {
    "agency": "agency_timezone\nEurope/Prague",
    "stops": (
        f"stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code\no,OLBRAMOVICE,{O.lat},{O.lon},,\n"
        f"o5,Nástupiště,,,o,5\nk,Kosova Hora,,,,\ns,Bahnhof,{S.lat + 0.001},{S.lon},,\nx,Sedlčany,10,10,,"
    ),
    "routes": "route_id,route_type\nrail,106\nbus,3",
    "trips": "trip_id,route_id,service_id,trip_short_name\nt,rail,week,1\nb,bus,week,NAD",
    "stop_times": (
        "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
        "t,10,s,24:21:00,24:21:00\nt,2,o5,23:50:00,23:50:00\nt,3,k,,\nt,11,x,25:00:00,25:00:00\nb,1,o,6:00:00,\nb,2,s,7:00:00,"
    ),
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,1,20260101,20261231",
}


def feed(**changes):
    with zipfile.ZipFile("feed.zip", "w") as archive:
        for name, content in (FEED | changes).items():
            if content:
                archive.writestr(f"gtfs/{name}.txt", "\ufeff" + content)
    return "feed.zip"


@pytest.mark.parametrize("streamed", [False, True])
def test_gtfs_finds_stops_by_parent_and_place_and_times_what_has_no_time(monkeypatch, streamed):
    monkeypatch.setattr(
        "radioblock.exchange.timetables.gtfs.feed._WHOLE_UP_TO_BYTES", 1 if streamed else 10_000
    )
    notes = []

    (train,) = load_timetable(Path(feed()), LINE, datetime.date(2026, 3, 11), notes)

    # Kosova Hora is at km 12.816 of 16.628, so 1,434 of 1,860 s. Štětkovice is at 9.634.
    assert [(call.place.name, clock(call.due_s), call.stops, call.track) for call in train.calls] == [
        ("Olbramovice", "23:50", True, "5"),
        ("Štětkovice", "24:07:58", False, None),
        ("Kosova Hora", "24:13:54", True, None),
        ("Sedlčany", "24:21", True, None),
    ]
    assert "left out (1): NAD. Their route_type is not rail." in " ".join(notes)


def test_either_calendar_file_serves_alone_and_a_date_overrules_the_week(radioblock):
    dates = "service_id,date,exception_type\nweek,20260314,1\nweek,20260311,2"

    assert list(day(feed(calendar=None, calendar_dates=dates), "2026-03-14")) == ["1"]
    for changes, date in (({}, "2026-03-14"), ({"calendar_dates": dates}, "2026-03-11")):
        ran = radioblock("timetable", "import", feed(**changes), "--line", NAME, "--date", date, "-oday.csv")
        assert (ran.status, "no train runs" in ran.err) == (2, True)


HOURLY = "trip_id,start_time,end_time,headway_secs\nt,{},{},3600"


@pytest.mark.parametrize(
    ("date", "leaves"),
    [
        ("2026-03-11", "01:30 02:30 03:30"),
        ("2026-03-29", "00:30 01:30 03:30"),
        ("2026-10-25", "02:30 02:30 03:30"),
    ],
)
def test_frequencies_and_the_days_when_the_clocks_change(date, leaves):
    trains = day(feed(frequencies=HOURLY.format("01:30:00", "04:30:00")), date)

    assert (list(trains), " ".join(each.split()[1] for each in trains.values())) == (
        ["1", "1/2", "1/3"],
        leaves,
    )


RICH = """train,station,arrival,departure,track,stop,report,vehicle,kind,variant,waits_for,wait_min
=1,Olbramovice,00:40,00:40,5,,,freight,,,,
=1,Minartice,00:55,00:55,,no,,,,,,
=1,Sedlčany,01:20,,2,,,,,,,
2,Sedlčany,,23:50:30,,,,,express,,,
2,Štětkovice,24:02,24:04,3,,no,,,1,=1,2.5
2,Olbramovice,24:21,24:21,,,,,,,,
"""


@pytest.mark.parametrize("date", [None, "2026-03-11", "2026-03-29"])
@pytest.mark.parametrize("output", ["feed.zip", "feed"])
def test_a_timetable_exported_to_gtfs_and_read_back_is_unchanged(radioblock, output, date):
    Path("rich.csv").write_text(RICH)
    for source in (Path("rich.csv"), line_path(NAME).with_suffix(".csv")):
        written = Path(source.stem + output)

        ran = radioblock(
            "timetable", "export", source, "--line", NAME, *[f"--date={date}"] * bool(date), "-o", written
        )

        on = date and datetime.date.fromisoformat(date)
        assert (ran.status, load_timetable(written, LINE, on, [])) == (
            0,
            load_timetable(source, LINE, on, []),
        )


def test_our_table_survives_a_workbook(radioblock):
    Path("rich.csv").write_text(RICH)
    for output in ("a.xlsx", "b.csv"):
        radioblock("timetable", "import", "rich.csv", "--line", NAME, "-o", output)

    assert load_timetable(Path("a.xlsx"), LINE, None, []) == load_timetable(Path("b.csv"), LINE, None, [])


def test_a_workbook_has_times_of_its_own_and_the_table_on_any_sheet():
    book = openpyxl.Workbook()
    book.active.append(["Poznámky"])
    sheet = book.create_sheet()
    for row in (
        ["Jízdní řád"],
        ["Vlak", "Stanice", "Příjezd", "Odjezd"],
        [1.0, "Olbramovice", None, 6.1],
        [1, "Sedlčany", datetime.time(6, 41)],
        [2, "Sedlčany", None, datetime.timedelta(hours=23, minutes=50)],
        [2, "Olbramovice", datetime.datetime(1900, 1, 1, 0, 21)],
    ):
        sheet.append(row)
    sheet["D3"].number_format = "0.00"
    book.save("day.xlsx")

    assert day("day.xlsx") == {"1": "O 06:10 S 06:41", "2": "S 23:50 O 24:21"}


@pytest.mark.parametrize(
    "time", ["6:05", "06:05:00", "6.05", "6,05", "0,253472222", "30.12.1899 6:05:00", "6:05 AM"]
)
def test_a_time_may_be_spelled_as_people_and_spreadsheets_do(time):
    Path("day.csv").write_text(f"vlak;stanice;příjezd;odjezd\n1;Olbramovice;;{time}\n1;Sedlčany;6:36;\n")

    assert day("day.csv") == {"1": "O 06:05 S 06:36"}


PRINTED = """223 Olbramovice – Sedlčany;;;;;
km;Vlak;;19100;19102;19101
0;Olbramovice;;5:30;23.50;6 47
8;Minartice;;x 5:43;|;
10;Štětkovice;příj.;5:47;|;6 31
10;Štětkovice;odj.;5:49;|;6 29
17;Sedlčany;;6:01;0.21;6 17
;;;;;
km;Vlak;;19103;;
17;Sedlčany;;8:00;;
0;Olbramovice;;8:31;;
"""


def test_a_printed_timetable_is_read_down_or_up_and_block_by_block():
    Path("day.csv").write_text(PRINTED, encoding="cp1250")

    assert day("day.csv") == {
        "19100": "O 05:30 S 06:01",
        "19101": "S 06:17 O 06:47",
        "19103": "S 08:00 O 08:31",
        "19102": "O 23:50 S 24:21",
    }
    back = load_timetable(Path("day.csv"), LINE, None, [])[1].calls[1]
    assert (clock(back.due_s), clock(back.leaves_s)) == ("06:29", "06:31")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Minartice", "Minártce", "row 4: station: "),
        ("5:49", "5:4", "row 6: '5:4' is not a time"),
        ("19102", "", "Column 5 needs"),
    ],
)
def test_a_flaw_in_a_printed_timetable_is_named(radioblock, old, new, cause):
    Path("day.csv").write_text(PRINTED.replace(old, new))

    assert cause in radioblock("timetable", "import", "day.csv", "--line", NAME, "-oout.csv").err


@needs_real_data
@pytest.mark.parametrize(
    ("folder", "ends", "counts"),
    [
        ("cicenice-volary", ["Číčenice", "Volary"], [32, 28, 28]),
        ("olbramovice-sedlcany", ["Olbramovice", "Sedlčany"], [30, 18, 18]),
        ("strakonice-volary", ["Strakonice", "Volary"], [25, 16, 16]),
        (
            "marianske-lazne-karlovy-vary",
            ["Mariánské Lázně", "Karlovy Vary dolní nádraží", "Horní Slavkov-Kounice"],
            [30, 20, 30],
        ),
    ],
)
@pytest.mark.long
def test_the_official_timetables_have_their_trains_and_survive_gtfs(radioblock, folder, ends, counts):
    source, places = DATA / "timetables" / folder, [f"--from={ends[0]}", *(f"--to={end}" for end in ends[1:])]
    radioblock(
        "line",
        "import",
        f"--stations={DATA}/stations/SR70-2026-08-15.csv",
        *places,
        "--timetable",
        source,
        "-oline.toml",
    )
    line = load_line(Path("line.toml"))

    for date, count in zip(
        (datetime.date(2026, *each) for each in ((3, 11), (3, 14), (7, 18))), counts, strict=True
    ):
        ran = radioblock(
            "timetable", "export", source, "--line=line.toml", "--date", date, "-ofeed.zip", "--json"
        )

        assert (ran.json["trains"], "lacks these tracks" in ran.err) == (count, False)
        assert load_timetable(Path("feed.zip"), line, date, []) == load_timetable(source, line, date, [])
