"""`centre init`, `timetable import` and `export` take a table that names the planner's vehicles."""

from pathlib import Path

import pytest

from centre.service.folder import Folder

LINE = "--line=olbramovice-sedlcany"
PLANNER = """format = 1
[[vehicle]]
name = "shark"
length_m = 44
mass_t = 84
power_kw = 780
top_speed_kmh = 120
"""
DAY = "train,station,arrival,departure,vehicle\n1,Olbramovice,,6:00,shark\n1,Sedlčany,6:30,,\n"


@pytest.fixture(autouse=True)
def files(radioblock):
    Path("own.toml").write_text(PLANNER)
    Path("day.csv").write_text(DAY, encoding="utf-8")


def test_a_new_centre_keeps_a_copy_of_the_settings(radioblock):
    command = ("centre", "init", "office", LINE, "--timetable=day.csv")

    assert "shark" in radioblock(*command).err
    assert radioblock(*command, "--settings=own.toml").status == 0
    Path("own.toml").unlink()
    assert Folder(Path("office")).planner_path.read_text() == PLANNER


@pytest.mark.parametrize("when", [(), ("--date=2026-03-11",)])
def test_a_feed_is_written_with_the_settings(radioblock, when):
    command = ("timetable", "export", "day.csv", LINE, "-ofeed", *when)

    assert "shark" in radioblock(*command).err
    assert radioblock(*command, "--settings=own.toml", "--json").json["trains"] == 1
    assert "shark" in Path("feed/trips.txt").read_text(encoding="utf-8")


def test_a_table_is_imported_with_the_settings(radioblock):
    command = ("timetable", "import", "day.csv", LINE, "-onew.csv")

    assert "shark" in radioblock(*command).err
    assert radioblock(*command, "--settings=own.toml", "--json").json["trains"] == 1
    assert "shark" in Path("new.csv").read_text(encoding="utf-8")
