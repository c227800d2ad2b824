"""Names and values as other programs leave them, and the names of outputs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from centre.service.folder import Folder
from radioblock.exchange.timetables.opening import load_timetable, own_timetable
from radioblock.line.file import line_path, load_line
from radioblock.radio.credentials import Role, load_credentials
from sim.scenario.events_file import load_events

LINE = "olbramovice-sedlcany"


def test_accents_work_under_an_ascii_locale(tmp_path):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [
        sys.executable,
        "-m",
        "radioblock",
        "line",
        "show",
        "Tábor–Bechyně",
        "--geojson",
        "trať.geojson",
    ]

    ran = subprocess.run(command, env=ascii_only, cwd=tmp_path, capture_output=True, check=False)

    assert (ran.returncode, "Malšice".encode() in ran.stdout, (tmp_path / "trať.geojson").exists()) == (
        0,
        True,
        True,
    )


def test_a_no_break_space_is_a_space_but_enrolled_copies_keep_their_fingerprint(radioblock):
    text = line_path(LINE).read_text("utf-8").replace("Kosova Hora", "Kosova\u00a0Hora")
    Path("pasted.toml").write_text(text, "utf-8")
    radioblock("centre", "init", "office", "--line", LINE)
    radioblock("keys", "enrol", "office", "810", "--role=vehicle", "-o", "cab")
    for folder in ("office", "cab"):
        shutil.copy("pasted.toml", f"{folder}/line.toml")  # as the first release would have enrolled it

    plain, centres = load_line(line_path(LINE)).fingerprint, Folder(Path("office")).line()
    assert load_line(Path("pasted.toml")).fingerprint == plain
    assert load_credentials(Path("cab"), Role.VEHICLE).me.line == centres.fingerprint != plain
    assert centres.find("Kosova Hora").name == "Kosova\u00a0Hora"


def test_numbers_and_times_need_no_quotes_in_an_events_file():
    line = load_line(path := line_path(LINE))
    trains = load_timetable(own_timetable(line, path), line, None, [])

    events = load_events(Path(__file__).parents[1] / "cases/tables/events-unquoted.toml", line, trains)

    assert list(events.delays_s) == ["19101"]
    assert [(each.start_s, each.end_s) for each in events.works] == [(39_000, 40_800)]


@pytest.mark.parametrize(
    "command",
    [
        f"timetable make --line {LINE} -o out.pdf",
        f"timetable export day.csv --line {LINE} --date 2026-03-11 -o out.csv",
        f"line show {LINE} --geojson out.png",
        f"line update {LINE} table.csv -o out.xlsx",
        f"sim {LINE} --journal out.xlsx",
        "journal export office/journal.db -o out.pdf",
        "journal backup office/journal.db -o out.csv",
        "journal order office/journal.db 1 -o out.pdf",
    ],
)
def test_an_output_is_not_written_under_another_format_s_extension(radioblock, command):
    shutil.copy(line_path(LINE).with_suffix(".csv"), "day.csv")
    Path("table.csv").write_text("from_km,to_km,kmh\n1,2,30\n")
    radioblock("centre", "init", "office", "--line", LINE)

    ran = radioblock(*command.split())

    assert (ran.status, "must end in" in ran.err, list(Path().glob("out.*"))) == (2, True, [])


def test_a_choice_may_be_in_capitals_and_lines_may_end_in_carriage_returns(radioblock):
    Path("own.toml").write_bytes(b'format = 1\rrounding = "NEAREST"\r')
    Path("bad.toml").write_text('format = 1\nrounding = "sideways"\n')

    assert radioblock("intervals", LINE, "--settings=own.toml").status == 0
    assert (
        "rounding: 'sideways' is not one of: up, nearest, none."
        in radioblock("intervals", LINE, "--settings=bad.toml").err
    )
