"""Damaged input to every parser that we wrote: each reads it, or refuses it with an `InputError`.

`FUZZ=5000 ./run test tests/test_fuzzing.py` is the long run.
"""

import contextlib
import datetime
import gzip
import io
import json
import os
import random
import re
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatching.settings import load_practice
from level_crossings.design import Design
from level_crossings.result import Result
from level_crossings.road.trains_table import read_trains
from radioblock.errors import InputError
from radioblock.exchange.importing.assembly import import_line
from radioblock.exchange.importing.job import Import
from radioblock.exchange.importing.revision import with_profile
from radioblock.exchange.lines.crossing_list import read_crossings
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.files.toml import read_toml
from radioblock.line.file import line_path, load_line
from radioblock.radio.frames import peek
from radioblock.radio.wire import FrameReader, OversizedFrameError, prefixed
from sim.accidents.file import BUNDLED, load_accident
from terminal.headless import parse_command
from terminal.positioning.logs import read_log
from tests.radioblock import test_courses as courses
from tests.radioblock import test_line_import as lines
from tests.radioblock import test_link as link
from tests.radioblock import test_timetable_formats as timetables

ROUNDS = int(os.environ.get("FUZZ", "60"))
NASTY = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "9" * 30,
    "²",
    "\0",
    '"',
    "\n",
    ",",
    ";",
    "<",
    "[",
    "-",
    "24:00",
    "0.0001",
    "é",
]
LINE, DATE = timetables.LINE, datetime.date(2026, 3, 11)


def damaged(content, chance):
    """Mostly one word is replaced, so that the damage gets past the syntax."""
    for _ in range(chance.choice((1, 1, 2, 4))):
        words, at = list(re.finditer(rb"[\w.:]+", content)), chance.randrange(len(content) + 1)
        if words and chance.random() < 0.75:
            word, other = (
                chance.choice(words),
                chance.choice((chance.choice(NASTY).encode(), chance.choice(words)[0])),
            )
            content = content[: word.start()] + other + content[word.end() :]
        else:
            content = content[:at] + chance.choice(
                (b"", chance.randbytes(1) + content[at + 1 :], content[at + 9 :])
            )
    return content


def timetable(path):
    return load_timetable(path, LINE, DATE, [])


def gtfs(table):
    def read(path):
        Path("feed").mkdir(exist_ok=True)
        for name, content in timetables.FEED.items():
            Path("feed", f"{name}.txt").write_text(content)
        path.replace(f"feed/{table}.txt")
        return timetable(Path("feed"))

    return read


def course(path):
    Path("stations.csv").write_text(courses.STATIONS)
    return import_line(Import(Path("stations.csv"), path))


def written(write):
    write()
    return Path("course").read_bytes()


def workbook():
    from radioblock.exchange.timetables.table import write_timetable_table

    write_timetable_table(timetable(line_path(timetables.NAME).with_suffix(".csv"))[:1], Path("day.xlsx"), [])
    return Path("day.xlsx").read_bytes()


def from_the_map(path):
    return import_line(Import(None, path, start="Anfang", ends=["Bad Ende"]))


NMEA = (
    "$GPRMC,120000.00,A,4900.000,N,01400.000,E,10.0,0.0,110326,,,A\n"
    "$GPGGA,120000.00,4900.000,N,01400.000,E,1,08,1.0,400,M,,M,,\n"
)
PARSERS = {
    "timetable.csv": (timetables.RICH, timetable),
    "printed.csv": (timetables.PRINTED, timetable),
    "timetable.xlsx": (workbook, timetable),
    "czptt.xml": (timetables.path(), timetable),
    "feed.zip": (lambda: Path(timetables.feed()).read_bytes(), timetable),
    **{f"{name}.txt": (content, gtfs(name)) for name, content in timetables.FEED.items()},
    "table.csv": (lines.TABLE, lambda path: import_line(Import(path))),
    "sr70.csv": (lines.REGISTER, lambda path: import_line(Import(path, start="Uzel", ends=["Konec"]))),
    "crossings.csv": (
        "name,km,lat,lon\nP1,1.2,49° 06' 16.8'' N,14.4",
        lambda path: read_crossings(path, max, []),
    ),
    "profile.csv": (courses.PROFILE.replace(";b;", ";sedlcany;"), lambda path: with_profile(LINE, path, [])),
    **{
        f"course.{form}": (lambda form=form: written(courses.FORMS[form]), course)
        for form in ("geojson", "gpx", "kml", "s-jtsk")
    },
    "map.json": (json.dumps({"elements": courses.railway()}), from_the_map),
    "map.osm": (courses.as_xml(courses.railway()), from_the_map),
    "line.toml": (line_path(timetables.NAME).read_text(), load_line),
    "accident.toml": ((BUNDLED / "andria-2016.toml").read_text(), lambda path: load_accident(str(path))),
    "settings.toml": ("format = 1\n", lambda path: load_practice(path, LINE)),
    "design.toml": (
        "format = 1\nspeed_kmh = 80\nwidth_m = 5\n[by_hand]\ndp = 9\n",
        lambda path: Result.of(read_toml(path, Design, 1)),
    ),
    "trains.csv": ("speed_kmh,length_m,equipped\n60,100,no\n", lambda path: read_trains(path, 100)),
    "log.nmea": (NMEA, read_log),
    "log.json": (
        '{"class":"TPV","mode":3,"time":"2026-03-11T08:00:00Z","lat":49.0,"lon":14.0,"speed":3.5}\n',
        read_log,
    ),
    "log.gpx": (
        '<gpx><trkpt lat="49" lon="14"><time>2026-03-11T08:00:00Z</time><hdop>1</hdop></trkpt></gpx>',
        read_log,
    ),
    "log.csv": ("time,lat,lon,speed_kmh\n11. 3. 2026 8:00:00,49.0,14.0,30\n", read_log),
    "command": (
        "login 1 Sedlčany 2 25 100",
        lambda path: parse_command(LINE, path.read_text(errors="replace")),
    ),
}


@pytest.mark.parametrize("name", PARSERS)
def test_a_parser_reads_or_refuses_whatever_it_is_given(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (sample, parse), chance, refused = PARSERS[name], random.Random(name), 0
    sound = sample() if callable(sample) else sample.encode()

    for _ in range(ROUNDS):
        Path(name).write_bytes(damaged(sound, chance))
        try:
            parse(Path(name))
        except InputError:
            refused += 1

    assert refused


@given(st.lists(st.binary(max_size=40)), st.data())
def test_the_frame_reader_gives_the_same_frames_however_the_stream_is_cut(frames, data):
    stream, reader, found = b"".join(map(prefixed, frames)), FrameReader(40), []

    while stream:
        size = data.draw(st.integers(1, len(stream)))
        found, stream = [*found, *reader.feed(stream[:size])], stream[size:]

    assert found == frames


def test_no_damaged_frame_is_taken():
    chance, (cab, centre) = (
        random.Random(0),
        link.connect(link.end("cab", "centre"), link.end("centre", "cab")),
    )
    frame = link.say(cab, "release", 1)

    for _ in range(20 * ROUNDS):
        with contextlib.suppress(OversizedFrameError):
            for each in FrameReader(1_000).feed(damaged(prefixed(frame), chance)):
                assert each == frame or (seen := peek(each)) is None or centre.receive(seen, 1).fault


def zipped(*members, **named):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (*members, *named.items()):
            archive.writestr(name, content)
    return packed.getvalue()


LAUGHS = '<!DOCTYPE a [<!ENTITY b "bbbbbbbbbb">' + "".join(
    f'<!ENTITY {"b" * n} "{("&" + "b" * (n - 1) + ";") * 10}">' for n in range(2, 11)
)
BOMBS = {
    "many.zip": (
        lambda: zipped(*((f"{n}.xml", b" " * 7_000_000) for n in range(5))),
        "unpacks past the limit",
    ),
    "packed.gz": (lambda: gzip.compress(b" " * 30_000_000), "larger than the limit"),
    "nested.zip": (
        lambda: zipped(("a.zip", zipped(("b.zip", zipped(("c.zip", zipped(("d.xml", "")))))))),
        "inside each other",
    ),
    "feed.zip": (lambda: zipped(("stop_times.txt", b"," * 30_000_000)), "unpacks past the limit"),
    "book.xlsx": (lambda: zipped(("xl/workbook.xml", b" " * 70_000_000)), "unpacks past the limit"),
    "deep.xml": (lambda: b"<a>" * 2_000_000, "100 levels"),
    "wide.xml": (lambda: b"<a>" + b"<b/>" * 1_900_000, "200000 elements"),
    "laughs.xml": (lambda: f"{LAUGHS}]><a>&bbbbbbbbbb;</a>".encode(), "not valid XML"),
}


@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.long
def test_what_unpacks_past_a_limit_is_refused_under_a_memory_cap(name, tmp_path):
    make, cause = BOMBS[name]
    (tmp_path / name).write_bytes(make())
    command = ["timetable", "import", name, "--line", timetables.NAME, "--date=2026-03-11", "-oday.csv"]

    ran = subprocess.run(
        [sys.executable, "-m", "radioblock", *command],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (400_000_000,) * 2),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )

    assert (ran.returncode, cause in ran.stderr) == (2, True)
