"""The workbench's server, asked over loopback."""

import contextlib
import json
import multiprocessing
import zipfile
from pathlib import Path

import pytest

from dispatching.plan import Plan
from dispatching.practice import Practice
from intervals.workbench.bench import Bench
from intervals.workbench.downloads import WRITERS
from intervals.workbench.jobs import CANCELLED
from intervals.workbench.own_files import OwnFiles
from intervals.workbench.recovery import recovery_for
from intervals.workbench.routes import workbench
from intervals.workbench.version import Version
from radioblock.line.file import BUNDLED, load_line
from radioblock.units import parse_date
from radioblock.web.serving import address_of, in_the_background, listening, port_of
from tests.intervals.workbench import DAY, Client, write_files


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    write_files(tmp_path)


@contextlib.contextmanager
def opened(line="line.toml", timetable="day.csv", output=None, date=None):
    loaded, listener, day = load_line(Path(line)), listening(0, 0), date and parse_date(date)
    own = OwnFiles.given(Path(line), loaded, timetable and Path(timetable), output and Path(output))
    with recovery_for(own, day) as recovery:
        bench = Bench(own, Version(Plan(loaded, (), Practice()), day), recovery)
        with in_the_background(workbench(bench, port_of(listener)), listener):
            yield Client(address_of(listener))


@pytest.fixture
def client():
    with opened() as each:
        yield each


def test_a_time_moves_with_all_after_it_or_with_all_before_it(client):
    moves = [
        ({"by_s": 60}, [1, 11, 12, 21, 22, 31]),
        ({"by_s": 120, "at": 1}, [0, 10, 13, 22, 23, 32]),
        ({"by_s": -60, "at": 1}, [0, 10, 10, 19, 20, 29]),
        ({"by_s": 120, "at": 2, "event": "arrival"}, [0, 10, 11, 22, 23, 32]),
        ({"by_s": -120, "at": 1, "event": "arrival", "backwards": True}, [-2, 8, 11, 20, 21, 30]),
        ({"by_s": -120, "at": 1, "backwards": True}, [-2, 8, 9, 20, 21, 30]),
    ]
    for move, times_min in moves:
        client.edit("move", train="1", **move)
        assert client.times_min("1") == times_min, move
        client.step("undo")


def test_a_change_that_cannot_be_made_is_refused_and_changes_nothing(client):
    refused = [
        ({"kind": "move", "train": "1", "by_s": -30_000}, "from 00:00"),
        ({"kind": "move", "train": "1", "by_s": -600, "at": 1, "event": "arrival"}, "before it has left A"),
        ({"kind": "move", "train": "1", "by_s": 30, "at": 9}, "no such stop"),
        ({"kind": "move", "train": "1", "by_s": -90, "at": 1}, "leave B before"),
        ({"kind": "move", "train": "7", "by_s": 30}, "no train 7"),
        ({"kind": "track", "train": "1", "at": 2, "track": "1"}, "H has no track"),
        ({"kind": "copy", "train": "1", "number": "2", "by_s": 0}, "no other train"),
        ({"kind": "layout", "place": "A", "work": "hand"}, "no points"),
        ({"kind": "grant"}, "cannot be read"),
    ]
    for edit, cause in refused:
        assert cause in client.change("/edit", edit)["error"]

    assert client.get("/work")["revision"] == 0


def test_a_finding_gives_its_interval_step_by_step_and_a_remedy_that_clears_it(client):
    client.edit("move", train="2", by_s=-570)  # it leaves C half a minute after 1 is in

    explained = client.get(f"/finding/{client.work['revision']}/0")

    assert [(row[0], row[3]) for row in explained["interval"]["steps"]["rows"]] == [
        ("1", "0.15"),
        ("4", "0.25"),
        ("9", "0.3"),
        ("", "0.7"),
    ]
    assert client.change("/edit", explained["remedies"][0]["edit"])["findings"] == []


def test_new_points_change_the_intervals_and_are_marked_as_assumed(client):
    def at_b():
        place = client.get("/line")["places"][1]
        return place["intervals"]["rows"][0][1], place["is_open"]["points"]

    client.edit("track", train="1", at=1, track="2")
    trains = client.work["trains"]
    assert at_b() == ("4", False)
    client.edit("layout", place="B", work="self-restoring")
    assert at_b() == ("1", True)
    client.edit("layout", place="B", work="hand")
    assert (at_b(), client.work["trains"]) == (("4", True), trains)


def test_a_new_loop_clears_a_crossing_at_the_halt_and_is_saved_in_the_line(client, radioblock):
    client.edit("move", train="2", by_s=-1800)
    assert len(client.work["findings"]) == 1

    client.edit("layout", place="H", work="loop")
    client.step("save")

    assert (client.work["findings"], client.work["is_saved"]) == ([], True)
    assert radioblock("timetable", "check", "day.csv", "--line=line.toml").status == 0


def test_undo_redo_and_the_variant(client):
    client.step("keep_as_variant")
    client.edit("copy", train="1", number="3", by_s=7200)
    client.edit("delete", train="2")
    client.step("swap_with_variant")

    def numbers():
        return [
            "".join(each["number"] for each in trains["trains"])
            for trains in (client.work, client.work["variant"])
        ]

    assert numbers() == ["12", "13"]
    client.step("undo"), client.step("undo")
    assert numbers() == ["123", "12"]
    client.step("redo")
    assert numbers() == ["13", "12"]


def test_a_second_tab_cannot_change_what_it_has_not_seen(client):
    other = Client(client.address)
    client.edit("delete", train="1")

    assert "changed meanwhile" in other.edit("delete", train="2")["error"]


def test_saving_keeps_the_earlier_file_once_and_writes_no_other(client, tmp_path):
    for _ in range(2):
        client.edit("move", train="1", by_s=-60)
        client.step("save")

    assert sorted(each.name for each in tmp_path.iterdir()) == [
        "day.csv",
        "day.csv.bak",
        "line.toml",
        "state",
    ]
    assert (Path("day.csv.bak").read_text(), "1,A,,07:58" in Path("day.csv").read_text()) == (DAY, True)


def test_nothing_is_saved_over_a_file_that_has_changed_meanwhile(client):
    line = Path("line.toml").read_text()
    client.edit("layout", place="H", work="loop")
    Path("day.csv").write_text(theirs := DAY.replace("09:10", "09:12"))

    assert "day.csv has changed" in client.step("save")["error"]
    assert (Path("day.csv").read_text(), Path("line.toml").read_text()) == (theirs, line)
    client.step("reopen")
    assert client.times_min("2")[-1] == 72


def test_unsaved_work_comes_back_and_still_knows_what_its_file_held():
    with opened() as client:
        client.edit("layout", place="H", work="loop")
        client.edit("move", train="1", by_s=-60)
        client.edit("vehicle", train="2", vehicle="two-car")
    Path("day.csv").write_text(DAY.replace("09:10", "09:12"))

    with opened() as client:
        assert [each["vehicle"] for each in client.work["trains"]] == ["railcar", "two-car"]
        assert (client.times_min("1")[0], client.get("/line")["places"][2]["kind"]) == (-1, "dopravna")
        assert "has changed" in client.step("save")["error"]
        assert client.step("undo")["is_saved"]
    with opened() as client:
        assert not client.work["can_undo"]


def test_unsaved_work_that_cannot_be_read_is_put_aside(tmp_path):
    with opened() as client:
        client.edit("delete", train="1")
    (kept,) = tmp_path.glob("state/**/*.json")
    kept.write_text("{")

    with opened() as client:
        assert ("could not be read" in client.work["notes"][0], len(client.work["trains"])) == (True, 2)


def test_a_table_s_other_days_are_saved_as_they_were():
    Path("week.csv").write_text(
        "train,station,arrival,departure,days\n1,A,,8:00,X\n1,B,8:10,,\n5,A,,8:00,6\n5,B,8:10,,\n"
    )
    with opened(timetable="week.csv", date="2026-03-11") as client:
        client.edit("move", train="1", by_s=60)
        client.step("save")

    assert Path("week.csv").read_text().splitlines()[1::2] == ["5,A,,08:00,,Sat", "1,A,,08:01,,workdays"]


def test_a_bundled_line_and_its_timetable_are_never_written():
    with opened(BUNDLED / "olbramovice-sedlcany.toml", None) as client:
        client.edit("layout", place="Voračice", work="loop")

        assert "No file was given" in client.step("save")["error"]


@pytest.mark.parametrize(
    ("name", "content", "headers", "cause"),
    [
        ("../../x.csv", b"train,station,arrival,departure\n1,Z,,8:00\n1,B,8:10,\n", {}, "x.csv, row 2"),
        ("big.csv", b"", {"Content-Length": "64000001"}, "limit of 64 MB"),
        ("", b"\0\1\2", {}, "timetable: is not a text file"),
    ],
)
def test_a_dropped_file_that_is_bad_is_refused_by_its_own_name(client, name, content, headers, cause):
    error = json.load(client.request(f"/open?name={name}", content, **headers))["error"]

    assert (cause in error, "tmp" in error, len(client.get("/work")["trains"])) == (True, False, 2)


def test_only_the_page_s_own_requests_are_answered(client):
    body = json.dumps({"revision": 0, "what": {"kind": "delete", "train": "1"}}).encode()
    foreign = [
        client.request("/work", Host="example.org"),
        client.request("/work", **{"Sec-Fetch-Site": "cross-site"}),
        client.request("/edit", body, Origin="http://example.org"),
        client.request("/edit", body, Origin="http://127.0.0.1:1"),
        client.request("/edit", body, Origin="null"),
    ]

    assert [each.status for each in foreign] == [403] * 5
    assert (
        client.request("/page/../routes.py").status == client.request("/page/%2e%2e/routes.py").status == 404
    )
    assert len(client.get("/work")["trains"]) == 2


@pytest.mark.long
def test_every_export_is_a_file_of_its_kind(client):
    begins = {
        ".pdf": b"%PDF",
        ".xlsx": b"PK",
        ".zip": b"PK",
        ".svg": b"<?xml",
        ".railml": b"<?xml",
        ".toml": b"#",
        ".csv": b"train",
    }
    for name in WRITERS:
        Path(f"out-{name}").write_bytes(content := client.request(f"/export/{name}").read())
        assert content.startswith(begins[Path(name).suffix]), (name, content[:200])

    assert "stop_times.txt" in zipfile.ZipFile("out-gtfs.zip").namelist()
    assert list(load_line(Path("out-line.toml")).places) == list("ABHC")


@pytest.mark.long
def test_the_searches_change_the_work_or_say_why_not(client):
    assert "bottleneck is B–C" in " ".join(client.task("make", wishes={"every": "20"})["words"])
    assert "--every" in client.task("make", wishes={"every": "soon"})["error"]
    assert client.work["revision"] == 0

    client.task("make", wishes={"every": "120"})
    client.task("add", train={"number": "9", "start": "A", "end": "C", "after": "9:00"})
    assert (len(client.work["trains"]), client.work["findings"]) == (17, [])

    bands = client.task("forecast", delay_min=0)["bands"]
    assert len(bands) == 17
    assert all(each["points"] == each["points"][::-1] for each in bands)  # without delays they have no width


@pytest.mark.long
def test_hanging_up_ends_a_search_and_changes_nothing(client):
    wishes = {
        "every": "240",
        "symmetry": "7",
        "short": ["A,B", "B,C"],
        "peak": ["6-12", "6-12,A,B", "6-12,B,C"],
    }
    with client.ask("/task", {"kind": "make", "wishes": wishes}) as response:
        while b"pattern" not in response.readline():
            pass
        (search,) = multiprocessing.active_children()

    search.join(60)
    assert (search.exitcode, client.get("/work")["revision"]) == (CANCELLED, 0)
