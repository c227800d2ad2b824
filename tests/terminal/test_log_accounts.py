"""Whatever a GNSS log or a file of marks holds is either used or named as left out."""

import functools
import json
import operator
import random
from pathlib import Path

import openpyxl
import pytest

from radioblock.files.account import Notes
from radioblock.line.file import save_line
from radioblock.line.plane import Plane
from terminal.positioning.logs import read_log
from terminal.survey.marks import read_marks
from tests.terminal.rides import ride, rides, sketched

KINDS = ("fix", "flawed", "other", "clutter")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}"


def nmea(second):
    fix = sentence(f"GPRMC,0800{second:02},A,4900.000,N,01400.000,E,10.0,0.0,110326,,,A")
    return fix, fix.replace("4900", "4901"), sentence("GPGSV,1,1,00"), "receiver restarted"


def gpsd(second):
    fix = json.dumps(
        {"class": "TPV", "mode": 3, "time": f"2026-03-11T08:00:{second:02}Z", "lat": 49, "lon": 14}
    )
    return fix, fix[:-9], '{"class":"SKY"}', '{"class":"TPV","mode":1}'


def gpx(second):
    point = '<trkpt lat="{}" lon="14"><time>2026-03-11T08:00:{:02}Z</time></trkpt>'
    return (
        point.format(49, second),
        point.format("x", second),
        '<wpt lat="49" lon="14"/>',
        point.format(49, 0) * 2,
    )


def csv(second):
    time = f"2026-03-11T08:00:{second:02}Z"
    return f"{time},49,14", f"{time},x,14", f"{time},49,14,5,6", "Note: the aerial was moved"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("forms", "frame"), [(nmea, "{}"), (gpsd, "{}"), (gpx, "<gpx>{}</gpx>"), (csv, "time,lat,lon\n{}")]
)
def test_every_record_of_a_log_is_used_or_named(forms, frame, seed):
    kinds = ["fix", *random.Random(seed).choices(KINDS[:3] if forms is gpx else KINDS, k=29)]
    Path("log").write_text(
        frame.format("\n".join(forms(at)[KINDS.index(kind)] for at, kind in enumerate(kinds)))
    )

    log = read_log(Path("log"))

    used = sum(each.used for each in log.notes.accounts if each.kind == "Records of the log")
    assert used == len(log.readings) == kinds.count("fix")
    assert used + len(log.notes.left_out) == 30
    assert all(any(each.name in note for note in log.notes) for each in log.notes.left_out)


def test_a_second_fix_of_one_time_is_named():
    Path("log").write_text(f"<gpx>{gpx(0)[3]}</gpx>")

    assert read_log(Path("log")).notes == [
        "Records of the log left out (1): trkpt 2. It has the same time as the one before."
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("frame", "records"),
    [
        ("mark,lat,lon,time\n{}", ("board,49,14,", "points,,,08:00:00", "Note: it rained")),
        ("<gpx>{}</gpx>", [f'<wpt lat="49" lon="14"><name>{each}</name></wpt>' for each in ("board", "pub")]),
    ],
)
def test_every_mark_is_used_or_named(frame, records, seed):
    chosen, notes = random.Random(seed).choices(records, k=20), Notes()
    Path("marks").write_text(frame.format("\n".join(chosen)))

    marks = read_marks(Path("marks"), sketched(), Plane([(14, 49)]), [], [], notes)

    assert (len(marks), len(marks) + len(notes.left_out)) == (chosen.count(records[0]), 20)


def test_locate_names_other_sheets_and_unknown_columns(radioblock):
    save_line(sketched(), Path("line.toml"))
    book = openpyxl.Workbook()
    for at, row in enumerate(Path(ride("up.csv")).read_text().splitlines()[:30]):
        book.active.append([*row.split(","), "9" if at else "satellites"])
    book.create_sheet("Weather").append(["rain"])
    book.save("log.xlsx")

    ran = radioblock("locate", "line.toml", "log.xlsx")

    assert "Sheets left out (1): Weather." in ran.err
    assert "Columns left out (1): Sheet!satellites." in ran.err


def test_a_survey_names_what_it_leaves_out_of_each_file(radioblock):
    save_line(sketched(), Path("old.toml"))
    up, down = rides()
    Path(up).write_text(f"Ride of 11 March\n{Path(up).read_text()}")
    Path("marks.csv").write_text("mark,time,weather\nboard,23:00:00,rain\n")

    ran = radioblock("line", "survey", "old.toml", up, down, "--marks", "marks.csv", "-o", "new.toml")

    assert "up.csv: Rows left out (1): 1. It stands above the header." in ran.err
    assert "marks.csv: Columns left out (1): weather." in ran.err
    assert "marks.csv: Marks left out (1): 2." in ran.err
