import datetime
import zipfile
from pathlib import Path

import pytest

from radioblock.exchange.timetables.opening import load_timetable
from radioblock.line.file import line_path, load_line
from radioblock.timetable.workings import pair_workings
from tests.sketches import DATA, abc, dopravna, line_of, needs_real_data, station, train

TABLE = """\
train,station,arrival,departure,track
1,Sedlčany,,23:53,2
1,Štětkovice,24:05:30,24:07:30,3
1,Olbramovice,24:24,,5
"""


def location(code, name, arrival=None, departure=None, track="", stops=True):
    timings = "".join(
        f'<Timing TimingQualifierCode="{kind}"><Time>{time[:8]}.0000000+01:00</Time>'
        f"<Offset>{time[9:] or 0}</Offset></Timing>"
        for kind, time in (("ALA", arrival), ("ALD", departure))
        if time
    )
    return (
        f"<CZPTTLocation><Location><LocationPrimaryCode>{code}</LocationPrimaryCode>"
        f"<PrimaryLocationName>{name}</PrimaryLocationName><LocationSubsidiaryIdentification>"
        f"<LocationSubsidiaryCode>{track}</LocationSubsidiaryCode></LocationSubsidiaryIdentification></Location>"
        f"<TimingAtLocation>{timings}</TimingAtLocation><OperationalTrainNumber>1</OperationalTrainNumber>"
        + "<TrainActivity><TrainActivityType>0001</TrainActivityType></TrainActivity>" * stops
        + "</CZPTTLocation>"
    )


MESSAGE = (
    "<CZPTTCISMessage><CZPTTInformation>"
    + location(55176, "Sedlčany", None, "23:53:00", "2")
    + location(55196, "Kosova Hora", "23:59:00", "23:59:00", stops=False)
    + location(99999, "vl. v km 10", "00:04:00+1", "00:04:00+1", stops=False)
    + location(55186, "Štětk.", "00:05:30+1", "00:07:30+1", "3")
    + location(55136, "Olbramovice", "00:24:00+1", "00:25:00+1", "5")
    + location(55106, "Benešov u Prahy", "00:41:00+1")
    + "<PlannedCalendar><BitmapDays>0101</BitmapDays><ValidityPeriod>"
    "<StartDateTime>2026-03-10T00:00:00</StartDateTime></ValidityPeriod></PlannedCalendar>"
    "</CZPTTInformation></CZPTTCISMessage>"
)


@pytest.fixture
def imported(radioblock):
    def run(name, content, *arguments):
        if content is not None:
            Path(name).write_text(content)
        return radioblock(
            "timetable", "import", name, "--line", "olbramovice-sedlcany", *arguments, "-o", "out.csv"
        )

    return run


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace("24:", "00:"),
        TABLE.replace("Štětkovice", "stetkovice").replace("train,", "Vlak,"),
    ],
)
def test_our_table_is_read_back_as_written(imported, content):
    assert imported("in.csv", content).status == 0
    assert Path("out.csv").read_text() == TABLE


def test_a_dopravna_left_out_is_passed_at_a_time_worked_out_by_distance():
    passed = train(
        line_of(dopravna("A", 0), dopravna("B", 1), dopravna("C", 4)), "1", "A 6:00", "C 6:08"
    ).calls[1]

    assert (passed.place.name, passed.due_s, passed.stops) == ("B", 6 * 3600 + 120, False)


def test_a_train_number_that_looks_like_a_formula_stays_text(imported):
    imported("in.csv", TABLE.replace("\n1,", "\n=1+1,"))
    written = Path("out.csv").read_text()

    assert "\n'=1+1,Sedlčany" in written
    imported("again.csv", written)
    assert Path("out.csv").read_text() == written


def test_czptt_is_cut_to_the_line_from_a_file_or_a_zip(imported):
    with zipfile.ZipFile("year.zip", "w") as archive:
        archive.writestr("2026/train.xml", MESSAGE)

    for name, content in (("train.xml", MESSAGE), ("year.zip", None)):
        assert imported(name, content, "--date", "2026-03-11").status == 0
        assert Path("out.csv").read_text() == TABLE.replace("24:24,,", "24:24,24:25,")


@pytest.mark.parametrize(
    ("name", "content", "date", "cause"),
    [
        ("in.csv", None, None, "in.csv: there is no such file"),
        ("in.csv", TABLE.splitlines()[0], None, "has no trains"),
        (
            "in.csv",
            TABLE.replace("Štětkovice", "Štětkovce"),
            None,
            "no place 'Štětkovce'. Did you mean Štětkovice?",
        ),
        ("in.csv", TABLE.replace("24:24", "24:61"), None, "row 4: arrival: '24:61' is not a time"),
        ("in.csv", TABLE.replace("24:24", "24:06"), None, "row 4: arrival 24:06 is earlier than 24:07:30"),
        ("in.csv", TABLE.replace("24:24", ""), None, "row 4: It has neither"),
        (
            "in.csv",
            TABLE.replace("Olbramovice", "Minartice"),
            None,
            "ends at Minartice, which is only a halt",
        ),
        ("in.csv", TABLE + "2,Sedlčany,,06:00,\n", None, "row 5: Train 2 has only one place"),
        ("in.csv", TABLE, "2026-02-30", "no date '2026-02-30'"),
        ("in.csv", TABLE, "tomorrow", "'tomorrow' is not a date"),
        ("in.xml", MESSAGE, None, "--date is needed"),
        ("in.xml", MESSAGE, "2026-03-12", "no train runs on Olbramovice–Sedlčany on 2026-03-12"),
        ("in.xml", MESSAGE[:-30], "2026-03-11", "in.xml: It is not valid XML"),
        ("in.xml", MESSAGE.replace("0101", "x"), "2026-03-11", "BitmapDays"),
        ("in.xml", MESSAGE.replace("551", "991"), "2026-03-11", "has no CZPTT train that runs on"),
        ("in.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "2026-03-11", "not valid XML"),
        ("in.zip", "no zip", "2026-03-11", "in.zip: cannot be read"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(imported, name, content, date, cause):
    ran = imported(name, content, *(("--date", date) if date else ()))

    assert (ran.status, Path("out.csv").exists()) == (2, False)
    assert cause in ran.err


def workings(line, *trains):
    timetable = tuple(train(line, str(number), *calls) for number, calls in enumerate(trains, start=1))
    return [
        ([each.number for each in working.trains], working.unit_from) for working in pair_workings(timetable)
    ]


@pytest.mark.parametrize(
    ("departure", "expected"),
    [
        ("6:07", [(["1"], None), (["2"], None)]),  # too soon to turn
        ("6:20", [(["1", "2"], None)]),  # waits on its track
        ("7:20", [(["1"], None), (["2"], "1")]),  # is stabled meanwhile
    ],
)
def test_a_unit_works_the_next_departure(departure, expected):
    assert workings(abc(), ("A 6:00", "B 6:05"), (f"B {departure}", "A 8:00")) == expected


def test_a_unit_does_not_wait_on_a_track_that_another_train_needs():
    line = line_of(dopravna("A", 0), dopravna("B", 3, "1"), dopravna("C", 6))

    paired = workings(line, ("A 6:00", "B 6:05"), ("B 6:30", "A 6:35"), ("C 6:10", "A 6:20"))

    assert (["2"], "1") in paired


def test_a_train_that_goes_on_beyond_the_line_takes_its_unit_along():
    line = line_of(dopravna("A", 0), station("S", 3))

    assert workings(line, ("A 6:00", "S 6:05 6:06"), ("S 6:20", "A 6:25")) == [(["1"], None), (["2"], None)]


@needs_real_data
@pytest.mark.parametrize(
    ("name", "counts"), [("cicenice-volary", [32, 28, 28]), ("olbramovice-sedlcany", [30, 18, 18])]
)
def test_the_official_timetables(name, counts):
    line = load_line(line_path(name))
    dates = [datetime.date(2026, 3, 11), datetime.date(2026, 3, 14), datetime.date(2026, 7, 18)]

    assert [len(load_timetable(DATA / "timetables" / name, line, date, [])) for date in dates] == counts


@pytest.mark.parametrize("written", ["19 101", "19\u00a0101", '"19,101"', "19.101", "19101.0"])
def test_a_train_number_that_a_spreadsheet_has_formatted_is_the_same_number(tmp_path, written):
    (path := tmp_path / "day.csv").write_text(TABLE.replace("\n1,", f"\n{written},"))

    (read,) = load_timetable(path, load_line(line_path("olbramovice-sedlcany")), None, [])

    assert read.number == "19101"


@pytest.mark.parametrize(
    ("traffic", "length", "vehicle", "kind", "is_remarked"),
    [
        ("11", "", "railcar", "passenger", False),
        ("C3", "40", "two-car", "express", False),
        ("C4", "90", "two-car", "empty", True),
        ("C7", "100", "freight", "freight", False),
    ],
)
def test_czptt_s_kind_and_length_show_the_vehicle(imported, traffic, length, vehicle, kind, is_remarked):
    stated = (
        f"<TrafficType>{traffic}</TrafficType><TrainLength>{length}</TrainLength><OperationalTrainNumber>"
    )

    ran = imported("train.xml", MESSAGE.replace("<OperationalTrainNumber>", stated), "--date", "2026-03-11")

    [read] = load_timetable(Path("out.csv"), load_line(line_path("olbramovice-sedlcany")), None, [])
    assert (read.vehicle.name, read.kind, "Longer than" in ran.err) == (vehicle, kind, is_remarked)
