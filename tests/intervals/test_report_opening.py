import datetime
import re
from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def report(radioblock):
    rows = "1,Štětkovice,,6:00\n1,Sedlčany,6:12,\n2,Sedlčany,,6:30\n2,Štětkovice,6:46,\n"
    Path("t.csv").write_text(f"train,station,arrival,departure\n{rows}")
    return lambda *more: radioblock(
        "report", "olbramovice-sedlcany", "--timetable", "t.csv", "--days", 2, *more
    )


def test_the_workbook_opens_with_its_dates_level_and_settings(report):
    Path("s.toml").write_text("format = 1\nsupplement_percent = 7\n[times]\ndispatch = 0.4\n")
    before = datetime.date.today()

    report("--date", "2026-03-11", "--level", "rb1", "--settings", "s.toml", "-o", "r.xlsx")

    book = openpyxl.load_workbook("r.xlsx")
    said = dict(book.worksheets[0].values)
    assert book.sheetnames[:2] == ["Date and assumptions", "Assumed values"]
    assert str(before) <= said["Made on"] <= str(datetime.date.today())
    assert (said["The timetable's day"], said["Supplement to running times"]) == ("2026-03-11", "7 %")
    assert (said["Level"][:12], said["Times of the steps, min"]) == ("A radioblock", "dispatch = 0.4")
    # 12 and 16 minutes of running, and half a minute at each end.
    assert list(book["Capacity used"].values)[2][:3] == ("Štětkovice–Sedlčany", 2, 29)


def test_the_page_says_what_was_assumed_before_any_result(report):
    report("-o", "r.html")

    headings = re.findall("<h2>(.*?)</h2>", Path("r.html").read_text())

    assert headings[:3] == ["Date and assumptions", "Assumed values", "Train graph"]
    assert "Capacity used by hour, %" in headings
