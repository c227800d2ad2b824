"""Flawed rows, formulas without a value, and limits that are broken late in a file."""

import gzip
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from benchmarks.limits import write_workbook
from radioblock.errors import InputError
from radioblock.exchange.lines.xml_limits import refuse_past_limits
from radioblock.files import archive, workbook
from radioblock.files.table import Table

LINE = "--line=olbramovice-sedlcany"
REGISTER = [
    "Evidenční číslo;Název;Kvalifikátor;Stav;Km poloha;TUDU;TTP;TTP další;GPS N (DEG);GPS E (DEG)",
    *(f"{100_000 + 10 * km};P{km};03;1;{km};046102;708A;-;{49 + km / 111.2};14" for km in (0, 2, 4, 6)),
]
STATIONS = "name,km,kind,lat,lon\nA,0,dopravna,49,14\nB,11.12,dopravna,49.1,14\n"
FLAWS = {
    "a cell more": lambda row, separator: f"{row}{separator}x",
    "too long": lambda row, _: row + "0" * 200_000,
    "too long for one cell": lambda row, _: row + "0" * 150_000,
    "an open quotation mark": lambda row, separator: row.replace(separator, f'{separator}"', 1),
    "cut short": lambda row, separator: separator.join(row.split(separator)[:2]),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_row_of_the_register_is_named_and_the_rest_is_read(radioblock, flaw):
    rows = [*REGISTER[:2], FLAWS[flaw](REGISTER[2], ";"), *REGISTER[3:]]
    Path("sr70.csv").write_text("\n".join(rows), encoding="utf-8")

    ran = radioblock("line", "import", "--stations=sr70.csv", "--from=P0", "--to=P6", "-oline.toml")

    assert any("left out (1)" in note and "P2" in note for note in ran.err.splitlines())
    assert [each["name"] for each in radioblock("line", "show", "line.toml", "--json").json["places"]] == [
        *("P0", "P4", "P6")
    ]
    assert radioblock("line", "list", "--stations=sr70.csv").status == 0


def test_a_place_that_is_not_found_may_be_in_the_flawed_row(radioblock):
    Path("sr70.csv").write_text("\n".join(REGISTER) + ";x", encoding="utf-8")

    ran = radioblock("line", "import", "--stations=sr70.csv", "--from=P0", "--to=P6", "-oline.toml")

    assert (ran.status, "row 5: It has more cells than the header" in ran.err) == (2, True)


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_row_of_the_crossings_is_named_and_the_rest_is_read(radioblock, flaw):
    Path("stations.csv").write_text(STATIONS)
    rows = [f"P{km},{km},{49 + km / 111.2},14" for km in (2, 4, 6)]
    Path("list.csv").write_text("\n".join(["name,km,lat,lon", FLAWS[flaw](rows[0], ","), *rows[1:]]))

    ran = radioblock("line", "import", "--stations=stations.csv", "--crossings=list.csv", "-oline.toml")

    assert any("left out (1)" in note and "P2" in note for note in ran.err.splitlines())
    assert [f'"P{km}"' in Path("line.toml").read_text() for km in (2, 4, 6)] == [False, True, True]


def test_lines_of_a_course_that_the_line_does_not_follow_are_named(radioblock):
    Path("stations.csv").write_text(STATIONS)
    lines = {
        "south": [[14, 49], [14, 49.05]],
        "far": [[16, 50], [16, 50.1]],
        "north": [[14, 49.05], [14, 49.1]],
        "across": [[13.99, 49.02], [14.01, 49.02]],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": at},
        }
        for name, at in lines.items()
    ]
    Path("course.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))

    ran = radioblock("line", "import", "--stations=stations.csv", "--geometry=course.geojson", "-oline.toml")

    assert "Lines of the course left out (2): far (2), across (4)." in ran.err


def imported(radioblock, text, saved=None):
    """openpyxl saves no formula's value. `saved` replaces a piece of the sheet's XML."""
    book = openpyxl.Workbook()
    for row in text.splitlines():
        book.active.append([cell or None for cell in row.split(",")])
    book.save("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("book.xlsx", "w") as final:
        for name in draft.namelist():
            xml = draft.read(name).decode()
            final.writestr(name, xml.replace(*saved) if saved else xml)
    return radioblock("timetable", "import", "book.xlsx", LINE, "-oday.csv")


TRAIN = "train,station,arrival,departure,{}\n1,Olbramovice,,6:00,=Z9\n1,Sedlčany,6:30"


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (TRAIN.format("days"), 2),
        ("Vlak,100\nOlbramovice,5:30\nŠtětkovice,=B2+0.01\nSedlčany,6:00", 3),
        ("Vlak,100\nOlbramovice,=Z1\nSedlčany,=Z2", 2),
    ],
)
def test_a_formula_without_a_value_refuses_a_timetable(radioblock, text, row):
    ran = imported(radioblock, text)

    assert (ran.status, f"row {row}: A formula has no saved value." in ran.err) == (2, True)


def test_a_formula_does_no_harm_in_an_unknown_column_or_with_an_empty_text_as_its_value(radioblock):
    assert "Columns left out (1): crew." in imported(radioblock, TRAIN.format("crew")).err
    assert imported(radioblock, TRAIN.format("days"), ('<c r="E2"', '<c r="E2" t="str"')).status == 0


def test_shared_texts_are_read_with_their_runs_and_count_towards_the_limit(tmp_path, monkeypatch):
    rich = "Sedl</t><r><t>ča</t></r><rPh><t>sound</t></rPh><t>ny"
    write_workbook(path := tmp_path / "book.xlsx", [[1], [0]], [rich, "name", *"abcdefghij"])

    assert [row["name"] for row in Table(path).rows({"name": ()})] == ["Sedlčany"]
    monkeypatch.setattr(workbook, "MAX_CELLS", 11)
    with pytest.raises(InputError, match="limit of 11 cells"):
        Table(path)


def test_xml_limits_are_found_without_parsing_and_only_when_they_are_broken():
    def check(end):
        refuse_past_limits(f"<?xml?><osm><!--{'<a>' * 200}-->{'<node/>' * 250_000}{end}</osm>", {"way"})

    check("<a>" * 99 + "</a>" * 99 + f"<way>{'<nd/>' * 199_999}</way>")
    for end in ("<a>" * 100 + "</a>" * 100, f"<way>{'<nd/>' * 200_000}</way>"):
        with pytest.raises(InputError, match="past the limit"):
            check(end)


def test_gzip_files_are_reckoned_at_their_unpacked_size_before_any_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2_500)
    for name in "abc":
        (tmp_path / name).write_bytes(gzip.compress(b" " * 1_000))

    with archive.opened(tmp_path) as folder:
        folder.reckon_with("ab", 1_000)
        with pytest.raises(InputError, match=r"larger than the limit of 0\.0025 MB"):
            folder.reckon_with("abc", 1_000)
        with pytest.raises(InputError, match="a: is larger than the limit"):
            folder.reckon_with("a", 999)
