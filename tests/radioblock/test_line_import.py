from pathlib import Path

import pytest

from radioblock.line.file import load_line
from tests.sketches import DATA, needs_real_data

TABLE = """\
name,km,kind,lat,lon,tracks,points
Dolní,0.000,station,49.000,14.000,5,
Prostřední,2.300,halt,49.020,14.000,,
Horní Ves,4.600,dopravna,49.040,14.010,1 3,self-restoring
Konec,7.000,dopravna,49.060,14.000,,
"""
# A main line through J, at its km 240, and a branch from J whose own kilometres start at 0.
REGISTER = """\
Evidenční číslo;Název;Kvalifikátor;Stav;Km poloha;TUDU;TTP;TTP další;GPS N (DEG);GPS E (DEG)
100016;Uzel;01;1;240,000;0401N1;709B;708A;N49,000000°;E14,000000°
100024;Konec;04;1;6,700;0461C1;708A;-;N49,060000°;E14,000000°
100032;Bez čísla;61;1;2,200;046102;-;-;N49,020000°;E14,000000°
100040;Zrušená;61;4;3,300;046102;708A;-;N49,030000°;E14,000000°
100057;Výhybna;03;1;4,500;0461B1;708A;-;N49,040000°;E14,000000°
100065;Jinde;01;1;1,000;099901;999-;-;N50,000000°;E15,000000°
"""
REAL = [
    *("--stations", DATA / "stations/SR70-2026-08-15.csv", "--geometry", DATA / "lines/tratiOSM.shp"),
    *("--crossings", DATA / "level-crossings/seznam-prejezdu-szdc.tsv"),
]


@pytest.fixture
def imported(radioblock):
    def run(content, *arguments, encoding="utf-8"):
        Path("stations.csv").write_text(content, encoding=encoding)
        return radioblock(
            "line", "import", "--stations", "stations.csv", *arguments, "-o", "line.toml", "--json"
        )

    return run


def outline(ran):
    return [(place["name"], place["km"], place["kind"], place["tracks"]) for place in ran.json["places"]]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE, "utf-16"),
        ("Trať 1\n\n" + TABLE.replace(",", ";").replace(".", ",").replace("name", " Název"), "cp1250"),
    ],
)
def test_a_station_table_needs_nothing_else(imported, content, encoding):
    assert outline(imported(content, encoding=encoding)) == [
        ("Dolní", 0, "station", ["5"]),
        ("Prostřední", 2.3, "halt", []),
        ("Horní Ves", 4.6, "dopravna", ["1", "3"]),
        ("Konec", 7, "dopravna", ["1", "2"]),
    ]
    given, assumed = load_line(Path("line.toml")).spec.place[2:]
    assert (given.simultaneous_entries, given.down.normal, given.up.normal) == (True, "1", "3")
    assert not {"tracks", "points"} & set(given.assumed)
    assert (assumed.up.points, {"tracks", "points"} <= set(assumed.assumed)) == ("hand", True)


def test_the_register_gives_the_places_in_use_and_the_junction_gets_this_lines_kilometre(imported):
    ran = imported(REGISTER, "--from", "UZEL", "--to", "konec", encoding="cp1250")

    assert [row[:2] for row in outline(ran)] == [
        ("Uzel", 0),
        ("Bez čísla", 2.2),
        ("Výhybna", 4.5),
        ("Konec", 6.7),
    ]
    assert outline(imported(REGISTER, "--from", "Konec", "--to", "Uzel")) == outline(ran)[::-1]


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        ("", (), "is empty"),
        (TABLE.splitlines()[0], (), "at least two places"),
        (TABLE.replace("km,", "miles,"), (), "lacks the columns: km"),
        (TABLE.replace("2.300", "x"), (), "row 3: km: 'x' is not a number"),
        (TABLE.replace("2.300", "2,300"), (), "row 3"),
        (TABLE.replace("7.000", "3.000"), (), "row 5: km 3.000 is out of order"),
        (TABLE.replace("7.000", "70.000"), (), "65400 m apart by their kilometres"),
        (TABLE.replace("7.000", "70000"), (), "row 5: km 70000 is too large"),
        (TABLE.replace(",5,", ',"5,'), (), "row 2: A quotation mark is not closed"),
        (TABLE.replace("halt", "hut"), (), "row 3: kind: 'hut' is not one of"),
        (TABLE.replace("49.020", "149.020"), (), "row 3: lat"),
        (TABLE, ("--speed", "0"), "--speed: 0 is not from 5"),
        (TABLE, ("--geometry", "stations.csv"), "is not a shapefile"),
        (REGISTER, (), "--from and --to are needed"),
        (REGISTER, ("--from", "Uzel", "--to", "Konek"), "'Konek' in use. Did you mean Konec?"),
        (REGISTER, ("--from", "Uzel", "--to", "Uzel"), "on the line already"),
        (REGISTER, ("--from", "Uzel", "--to", "Jinde"), "no line in it joins Uzel and Jinde"),
    ],
)
def test_a_failed_import_names_the_cause_and_leaves_the_output_alone(imported, content, arguments, cause):
    Path("line.toml").write_text("mine")

    ran = imported(content, *arguments)

    assert (ran.status, Path("line.toml").read_text()) == (2, "mine")
    assert cause in ran.err


@needs_real_data
@pytest.mark.parametrize(
    ("start", "end", "places", "length_m", "crossings"),
    [("Číčenice", "Volary", 17, 55871, 76), ("olbramovice", "SEDLCANY", 7, 16628, 28)],
)
def test_real_lines(radioblock, start, end, places, length_m, crossings):
    radioblock("line", "import", *REAL, "--from", start, "--to", end, "-o", "line.toml")

    shown = radioblock("line", "show", "line.toml", "--json").json

    assert (len(shown["places"]), shown["level_crossings"]) == (places, crossings)
    assert shown["length_m"] == pytest.approx(length_m, abs=100)


@needs_real_data
@pytest.mark.parametrize(
    ("start", "end", "places", "posts_km"),
    [
        (
            "Louka u Litvínova",
            "Moldava v Krušných horách",
            10,
            157.776 - 132.297,
        ),  # Teplice is listed, far aside
        ("Opava východ", "Hlučín", 10, 29.393 - 21.521 + 14.440),  # two series of kilometres
        ("Třemešná ve Sl.úz.r.", "Osoblaha", 9, 20.187),  # the junction's kilometre looks like one of these
        ("Vsetín", "Velké Karlovice", 14, 27.348),  # the junction has the line only as a node
        ("Čáslav", "Třemošnice", 10, 16.950),  # the junction does not have it at all
    ],
)
@pytest.mark.long
def test_awkward_real_lines_are_as_long_as_their_posts_say(radioblock, start, end, places, posts_km):
    shown = radioblock(
        "line", "import", *REAL[:4], "--from", start, "--to", end, "-o", "line.toml", "--json"
    ).json

    assert len(shown["places"]) == places
    assert shown["length_m"] == pytest.approx(posts_km * 1000, abs=100)


def test_a_line_that_was_edited_is_kept_when_it_is_imported_again(imported):
    imported(TABLE)
    assert imported(TABLE).status == 0
    edited = Path("line.toml").read_text().replace("length_m = 200", "length_m = 250")
    Path("line.toml").write_text(edited)

    assert "kept as line.toml.bak" in imported(TABLE).err
    assert [path.read_text() for path in Path().glob("*.bak*")] == [edited]


def test_one_stray_byte_does_not_turn_utf8_into_another_encoding(imported):
    ran = imported(
        TABLE.replace("Konec", "Konec\xe9").encode().decode("latin-1").replace("\xc3\xa9", "\xe9"),
        encoding="latin-1",
    )

    assert (ran.status, "row 5: A byte is not UTF-8" in ran.err) == (2, True)


@pytest.mark.parametrize("output", [".", "x" * 300, "no/such/folder.toml"])
def test_an_output_that_cannot_be_written_is_bad_input(radioblock, output):
    Path("stations.csv").write_text(TABLE)

    assert radioblock("line", "import", "--stations", "stations.csv", "-o", output).status == 2
