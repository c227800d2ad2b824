"""The bundled lines, and what a table can change of a dopravna."""

from pathlib import Path

import pytest

from dispatching.plan import Plan
from dispatching.practice import Practice
from intervals.check import check
from radioblock.exchange.timetables.opening import load_timetable, own_timetable
from radioblock.line.file import bundled_names, line_path, load_line, save_line
from radioblock.line.sources import unconfirmed_values
from radioblock.line.spec import Points
from tests.sketches import dopravna, line_of, station

RELEASED = {
    "cicenice-volary": "cc9a0204be296bcf0a9aebc32071f3b9",
    "olbramovice-sedlcany": "19bca628105eeba5d4545544e9067914",
}
"""The fingerprints that commit 5d3bbd4 gives."""


def test_all_70_are_listed_by_a_name_that_serves_as_a_line(radioblock):
    lines = {each["line"]: each for each in radioblock("line", "list", "--json").json["lines"]}

    assert (len(lines), lines["tabor-bechyne"]["from"], lines["tabor-bechyne"]["to"]) == (
        70,
        "Tábor",
        "Bechyně",
    )
    assert lines["marianske-lazne-karlovy-vary"]["to"] == "Karlovy Vary dolní nádraží"
    assert radioblock("line", "show", "Tábor–Bechyně", "--json").json["name"] == "Tábor–Bechyně"


@pytest.mark.parametrize("name", sorted(set(bundled_names()) - set(RELEASED)))
def test_each_names_its_source_is_for_training_and_has_a_timetable_without_findings(name):
    line = load_line(path := line_path(name))
    trains = load_timetable(own_timetable(line, path), line, None, [])

    assert ("SR 70" in path.read_text("utf-8"), line.drawn, bool(unconfirmed_values(line.spec))) == (
        True,
        (),
        True,
    )
    assert (len(trains) >= 16, check(Plan(line, trains, Practice()))) == (True, [])


@pytest.mark.parametrize("name", RELEASED)
def test_the_first_two_keep_their_fingerprints(name):
    assert load_line(line_path(name)).fingerprint.hex() == RELEASED[name]


def test_points_that_the_thesis_lists_are_given():
    pernink = next(
        each for each in load_line(line_path("nejdek-potucky")).spec.place if each.name == "Pernink"
    )

    assert (pernink.up.points, "points" in pernink.assumed + pernink.inferred) == (
        Points.SELF_RESTORING,
        False,
    )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("tabor-bechine", "tabor-bechyne"),
        ("kraslice", "sokolov-kraslice-pod-vlekem"),
        ("volary", "cicenice-volary, strakonice-volary"),
    ],
)
def test_a_mistyped_name_gets_suggestions(radioblock, typed, offered):
    ran = radioblock("line", "show", typed)

    assert (ran.status, ran.err.strip().endswith(f"Did you mean {offered}?")) == (2, True)


@pytest.fixture
def update(radioblock):
    def run(table):
        save_line(
            line_of(station("A", 0), dopravna("B", 3, points=None), dopravna("C", 6, "1")), Path("line.toml")
        )
        Path("table.csv").write_text(table)
        return radioblock("line", "update", "line.toml", "table.csv", "-o", "new.toml")

    return run


def test_a_table_gives_a_dopravna_all_that_was_assumed_of_it(update):
    ran = update(
        "place,track,length_m,platform,end,points,normal,points_m,board_m,simultaneous_entries,kmh\n"
        "B,1,180,yes,down,self-restoring,2,120,230,no,30\n"
        "B,2,160,no,up,self-restoring,1,110,210,,\n"
    )

    b = load_line(Path("new.toml")).spec.place[1]
    assert (ran.status, b.assumed, b.simultaneous_entries, b.speed_kmh) == (0, (), False, 30)
    assert [(each.name, each.length_m, each.platform) for each in b.tracks] == [
        ("1", 180, True),
        ("2", 160, False),
    ]
    assert [(each.points, each.normal, each.points_m, each.board_m) for each in (b.down, b.up)] == [
        ("self-restoring", "2", 120, 230),
        ("self-restoring", "1", 110, 210),
    ]


def test_what_a_table_leaves_unsaid_stays_assumed(update):
    update("dopravna,výhybky\nB,samovratné\n")
    both = load_line(Path("new.toml")).spec.place[1]
    update("place,end,points\nB,up,self-restoring\n")
    one = load_line(Path("new.toml")).spec.place[1]

    assert set(both.assumed) == {"length_m", "throats", "speed_kmh", "simultaneous_entries"}
    assert ("points" in one.assumed, one.down.points, one.simultaneous_entries) == (True, "hand", False)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("place,points\nB,electric\n", "row 2: points: 'electric' is not one of"),
        ("place,normal\nB,7\n", "row 2"),
        ("place,platform\nB,no\n", "track is empty"),
        ("place,points\nC,hand\n", "C has one track"),
        ("place,board_m\nB,120\n", "at most board_m"),
    ],
)
def test_a_bad_row_is_refused_and_nothing_is_written(update, table, cause):
    ran = update(table)

    assert (ran.status, cause in ran.err, "table.csv" in ran.err, Path("new.toml").exists()) == (
        2,
        True,
        True,
        False,
    )


CONFIRMED = "place,normal,points,points_m,board_m,kmh\nB,2,hand,190,320,40\n"


@pytest.mark.parametrize(
    ("row", "throat", "is_assumed"), [("B,3,200", ("2", 190, 320), False), ("B,1,400", ("2", 250, 350), True)]
)
def test_a_new_track_keeps_confirmed_points_and_one_that_moves_them_says_so(
    update, radioblock, row, throat, is_assumed
):
    update(CONFIRMED)
    Path("track.csv").write_text(f"place,track,length_m\n{row}\n")

    radioblock("line", "update", "new.toml", "track.csv", "-o", "newer.toml")

    b = load_line(Path("newer.toml")).spec.place[1]
    assert ((b.up.normal, b.up.points_m, b.up.board_m), "throats" in b.assumed) == (throat, is_assumed)


def test_points_that_come_with_a_second_track_are_assumed(update):
    update("place,track,length_m\nC,2,200\n")

    assert {"points", "throats"} <= set(load_line(Path("new.toml")).spec.place[2].assumed)


def test_gradients_are_given_only_once_all_of_the_line_has_them(radioblock):
    Path("first.csv").write_text("from_km,to_km,per_mille\n0,10,0\n")
    Path("rest.csv").write_text("from_km,to_km,per_mille\n10,16.628,-12\n")

    radioblock("line", "update", "olbramovice-sedlcany", "first.csv", "-o", "part.toml")
    radioblock("line", "update", "part.toml", "rest.csv", "-o", "whole.toml")

    part, whole = (load_line(Path(name)).spec for name in ("part.toml", "whole.toml"))
    assert ("gradients" in part.assumed, "gradients" in whole.assumed) == (True, False)
    assert [(each.from_km, each.per_mille, each.source) for each in whole.gradients] == [(10, -12, "given")]


def test_simultaneous_entries_that_an_import_assumes_are_listed(radioblock):
    Path("stations.csv").write_text(
        "name,km,kind,lat,lon,tracks,points\nA,0,station,49,14,1,\n"
        "B,3,dopravna,49.027,14,1 2,self-restoring\n"
    )
    radioblock("line", "import", "--stations=stations.csv", "-o", "line.toml")

    assert "B: simultaneous_entries" in radioblock("line", "check", "line.toml", "--json").json["assumed"]
