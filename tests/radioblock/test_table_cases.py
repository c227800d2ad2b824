"""Tables as planners keep them. The files are in tests/cases/tables."""

import datetime
import random
from pathlib import Path

import openpyxl
import pytest

from radioblock.errors import InputError
from radioblock.exchange.lines.profile_table import read_profile
from radioblock.exchange.lines.station_table import read_station_table
from radioblock.exchange.timetables.opening import load_timetable
from radioblock.files.account import Notes
from radioblock.files.table import Table
from radioblock.line.file import line_path, load_line
from radioblock.line.spec import Kind, Points
from radioblock.timetable.workings import pair_workings
from radioblock.units import clock

CASES = Path(__file__).parents[1] / "cases" / "tables"
NAME = "olbramovice-sedlcany"
LINE = load_line(line_path(NAME))
HEADER = "train,station,arrival,departure,days,unit\n"
WEDNESDAY, SATURDAY, SUNDAY, EASTER_MONDAY = "2026-03-11", "2026-03-14", "2026-03-15", "2026-04-06"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day(path, date=None, notes=None):
    on = date and datetime.date.fromisoformat(date)
    return {
        each.number: f"{clock(each.first.leaves_s)} {clock(each.last.due_s)}"
        for each in load_timetable(Path(path), LINE, on, [] if notes is None else notes)
    }


def saved(text, name="day.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def workbook(sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in text.splitlines():
            sheet.append([cell or None for cell in row.split(",")])
        for cells in merged:
            sheet.merge_cells(cells)
    book.save("book.xlsx")
    return Path("book.xlsx")


def down(number, hour, days="", unit=""):
    return f"{number},Olbramovice,,{hour}:00,{days},{unit}\n{number},Sedlčany,{hour}:30,,,\n"


def up(number, hour, days="", unit=""):
    return f"{number},Sedlčany,,{hour}:00,{days},{unit}\n{number},Olbramovice,{hour}:30,,,\n"


@pytest.mark.parametrize(
    ("name", "trains"),
    [
        ("sheet-per-direction.xlsx", {"19102": "13:05 13:35", "19103": "14:05 14:35"}),
        ("printed-sheet-per-direction.xlsx", {"19100": "05:30 06:00", "19101": "06:30 07:00"}),
        ("merged-number.xlsx", {"19102": "13:05 13:35"}),
        ("number-once.csv", {"19102": "13:05 13:35"}),
        ("time-as-number.xlsx", {"19102": "06:10 06:40"}),
        ("dash-for-no-time.csv", {"1": "13:05 13:35"}),
        ("date-with-time.csv", {"1": "13:05 13:35"}),
        ("footer-note.csv", {"1": "13:05 13:35"}),
        ("short-headers.csv", {"19102": "13:05 13:35"}),
        ("iso-8859-2.csv", {"1": "13:05 13:35"}),
    ],
)
def test_a_planner_s_table_gives_its_trains(name, trains):
    assert day(CASES / name) == trains


def test_a_number_written_once_holds_for_the_rows_below_but_not_for_the_next_train():
    (train,) = load_timetable(CASES / "number-once.csv", LINE, None, [])
    assert [clock(call.due_s) for call in train.calls] == ["13:05", "13:20", "13:35"]

    with pytest.raises(InputError, match="row 4: train is empty"):
        day(saved(HEADER + down(1, 6) + up("", 7)))


def test_a_number_may_head_a_train_but_a_row_that_is_cut_short_is_refused():
    assert day(saved(HEADER + "1\n" + down("", 6))) == {"1": "06:00 06:30"}
    with pytest.raises(InputError, match="row 4: station is empty"):
        day(saved(HEADER + down(1, 6) + "1\n"))


@pytest.mark.parametrize(
    ("name", "date", "numbers"),
    [
        ("running-days.csv", WEDNESDAY, ["1"]),
        ("running-days.csv", SATURDAY, ["2"]),
        ("running-days.csv", EASTER_MONDAY, ["1"]),
        ("printed-running-days.csv", WEDNESDAY, ["19100"]),
        ("printed-running-days.csv", SATURDAY, ["19102"]),
        ("printed-running-days.csv", SUNDAY, ["19102"]),
        ("printed-running-days.csv", EASTER_MONDAY, ["19102"]),
    ],
)
def test_the_date_chooses_the_trains(name, date, numbers):
    assert list(day(CASES / name, date)) == numbers
    with pytest.raises(InputError, match="--date is needed"):
        day(CASES / name)


def test_a_day_without_trains_is_refused():
    with pytest.raises(InputError, match="No train runs on 2026-03-15"):
        day(CASES / "running-days.csv", SUNDAY)


BODY = "Olbramovice;5:30;7:30\nSedlčany;6:00;8:00\n"


@pytest.mark.parametrize(
    "text",
    [
        "Vlak;100 X;102 ⑥\n" + BODY,
        "Vlak;100;102\n;⚒;6\n" + BODY,
        "Vlak;100;102\n;X;6\n" + BODY + "\n6;jede v sobotu\nX;jede v pracovních dnech\n",
        "Days;Mon-Fri;Sat\nTrain;100;102\n" + BODY,
        "Vlak;100;102\n" + BODY + "jede;1-5;6\n",
        "Vlak;100;102\nnejede;14.3.;11.3.\n" + BODY + ";Platí od 14.12.2025\n",
    ],
)
def test_a_printed_timetable_has_its_days_above_beside_or_below(text):
    assert [list(day(saved(text), date)) for date in (WEDNESDAY, SATURDAY)] == [["100"], ["102"]]


def test_one_number_may_have_other_times_on_other_days():
    by_column = saved(HEADER + down(1, 6, "X") + down(1, 8, "6 +"))
    by_sheet = workbook({"Pracovní dny": HEADER + down(1, 6), "Víkend": HEADER + down(1, 8)})
    dated = f"1,Olbramovice,,{WEDNESDAY} 6:00\n1,Sedlčany,{WEDNESDAY} 6:30,\n"
    by_date = saved(HEADER + dated + dated.replace(WEDNESDAY, "14.3.2026").replace(" 6:", " 8:"), "dated.csv")

    for path in (by_column, by_sheet, by_date):
        assert [day(path, date) for date in (WEDNESDAY, SATURDAY)] == [
            {"1": "06:00 06:30"},
            {"1": "08:00 08:30"},
        ]


def test_two_different_trains_of_one_number_on_one_day_are_refused():
    with pytest.raises(InputError, match="sheet New, row 2: Train 1 is listed twice"):
        day(workbook({"Old": HEADER + down(1, 6), "New": HEADER + down(1, 8)}))


def test_merged_days_hold_for_every_train_that_they_cover():
    path = workbook({"A": HEADER + down(1, 6, "Sat") + up(2, 7) + down(3, 8, "X")}, merged=["E2:E5"])

    assert list(day(path, WEDNESDAY)) == ["3"]


def test_a_number_that_may_be_a_share_of_a_day_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"row 2: departure: '0.5' may be 00:50, or 12:00"):
        day(saved(HEADER + down(1, 13).replace("13:00", "0.5")))


def test_import_lists_what_it_left_out(radioblock):
    other_line = "7,Tábor,,6:00\n7,Bechyně,6:50,\n"
    trains = (
        "Title\n" + HEADER.replace("unit", "crew") + down(1, 6, "", "Novák") + up(2, 7, "Sat") + other_line
    )
    path = workbook({"A": trains + "Vypracoval,Novák", "B": "Notes", "C": HEADER + up(4, 9)}, hidden=["C"])

    ran = radioblock("timetable", "import", path, "--line", NAME, "--date", WEDNESDAY, "-oout.csv", "--json")

    assert ran.json["trains"] == 1
    assert {(each["kind"], each["name"]) for each in ran.json["left_out"]} == {
        *(("Sheets", "B"), ("Sheets", "C"), ("Columns", "A!crew")),
        *(("Rows", "A!1"), ("Rows", "A!9"), ("Trains", "2"), ("Trains", "7")),
    }


def test_a_typo_refuses_the_table_unless_faulty_trains_are_to_be_skipped(radioblock):
    command = ("timetable", "import", saved(HEADER + down(1, 6) + up(2, "7O")), "--line", NAME, "-oout.csv")

    assert radioblock(*command).status == 2
    (left_out,) = radioblock(*command, "--skip-faulty", "--json").json["left_out"]
    assert left_out["name"] == "2" and "row 4: departure" in left_out["reason"]
    assert list(day("out.csv")) == ["1"]


@pytest.mark.parametrize("output", ["out.csv", "out.xlsx"])
def test_a_written_table_keeps_days_and_units(radioblock, output):
    path = saved(HEADER + down(1, 6, "X nejede 24.XII.", "A") + up(2, 7, "Po-So", "A") + down(3, 8))

    radioblock("timetable", "import", path, "--line", NAME, "--date", WEDNESDAY, "-o", output)

    read = load_timetable(Path(output), LINE, None, [])
    assert [(str(each.days), each.unit) for each in read] == [
        ("workdays except 24.12.", "A"),
        ("Mon-Sat", "A"),
        ("None", None),
    ]


def test_stated_units_take_the_place_of_the_guess():
    # The guess would give train 3 the unit of train 1, which has waited longer.
    path = saved(
        HEADER + down(1, 5, "", "A") + down(2, 6, "", "B") + up(3, 8, "", "B") + up(4, 9) + up(5, 10, "", "A")
    )

    workings = pair_workings(load_timetable(path, LINE, None, []))

    assert {each.trains[0].number: each.unit_from for each in workings} == {
        "1": None,
        "2": None,
        "3": "2",
        "4": None,
        "5": "1",
    }


@pytest.mark.parametrize("second", [down(2, 8, "", "A"), up(2, 6, "", "A").replace("6:00", "6:10")])
def test_a_unit_that_is_elsewhere_or_still_on_its_way_is_refused(second):
    with pytest.raises(InputError, match=r"Unit A cannot work 2 .*: 1 brings it to Sedlčany at 06:30"):
        day(saved(HEADER + down(1, 6, "", "A") + second))


@pytest.mark.parametrize(
    ("name", "speeds", "gradients"),
    [
        ("profile-two-sheets.xlsx", [30], [26]),
        ("profile-units.csv", [30, 40], [12.5, -26]),
        ("profile-per-mille.csv", [30], [12.5]),
    ],
)
def test_a_profile_gives_its_speeds_and_gradients(name, speeds, gradients):
    facts = read_profile(CASES / name, LINE, [])

    assert [each.kmh for _, each in facts.speeds] == speeds
    assert [each.per_mille for _, each in facts.gradients] == gradients


def test_a_column_in_another_unit_is_named_and_not_misread():
    facts = read_profile(saved("od km;do km;rychlost;sklon [%]\n1;2;30 km/h;1,2\n"), LINE, notes := Notes())

    assert (len(facts.speeds), facts.gradients, notes.left_out[0].name) == (1, [], "sklon [%]")


def test_gradients_are_known_only_where_a_table_gives_them(radioblock):
    radioblock("line", "update", NAME, CASES / "profile-one-row.csv", "-o", "part.toml")
    rest = saved("from_km,to_km,per_mille\n0,1.2,0\n1.9,16.628,0\n")
    radioblock("line", "update", "part.toml", rest, "-o", "whole.toml")

    part, whole = (load_line(Path(name)).spec for name in ("part.toml", "whole.toml"))
    assert ("gradients" in part.assumed, "gradients" in whole.assumed) == (True, False)
    for spec in (part, whole):
        given = [
            (each.from_km, each.to_km, each.per_mille) for each in spec.gradients if each.source == "given"
        ]
        assert given == [(1.2, 1.9, 12)]


def test_a_profile_gives_the_kind_of_points(radioblock):
    radioblock("line", "update", NAME, CASES / "profile-points.csv", "-o", "line.toml")

    (place,) = (each for each in load_line(Path("line.toml")).spec.place if each.name == "Štětkovice")
    assert (place.down.points, place.up.points, "points" in place.assumed) == (
        Points.HAND,
        Points.HAND,
        False,
    )


def test_a_station_table_has_czech_kinds():
    places = read_station_table(Table(CASES / "stations-czech-kinds.csv"))

    assert [each.kind for each in places] == [Kind.STATION, Kind.DOPRAVNA]


def _timetable(chance):
    trains = [
        down(number, 5 + number, chance.choice(["", "X", "6"] if number else [""])) for number in range(5)
    ]
    return HEADER, trains, lambda path, notes: len(day(path, WEDNESDAY, notes))


def _printed(chance):
    header = "Vlak,100,102,104\njede,," + ",".join(chance.choices(["X", "6"], k=2)) + "\n"
    body = "Olbramovice,5:30,6:30,7:30\nSedlčany,6:00,7:00,8:00\n"
    return header, [body], lambda path, notes: len(day(path, WEDNESDAY, notes))


def _stations(_):
    rows = [f"P{km},{km},dopravna,49.{km},14\n" for km in range(5)]
    return (
        "name,km,kind,lat,lon\n",
        rows,
        lambda path, notes: len(read_station_table(Table(path, notes=notes))),
    )


def _profile(_):
    rows = [f"{km},{km + 1},30\n" for km in range(5)]
    return "from_km,to_km,kmh\n", rows, lambda path, notes: len(read_profile(path, LINE, notes).speeds)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("make", "records"), [(_timetable, 5), (_printed, 3), (_stations, 5), (_profile, 5)])
def test_all_that_is_read_is_used_or_named_as_left_out(make, records, seed):
    chance = random.Random(seed)
    header, rows, read = make(chance)
    clutter = ["", "", "\n", "Poznámka: koncept\n", "\nPlatí od 14.12.2025\n"]
    text = chance.choice(clutter) + header + "".join(row + chance.choice(clutter) for row in rows)
    has_crew = chance.random() < 0.5 and make is not _printed
    lines = [line + ",crew" * (has_crew and "," in line) for line in text.splitlines()]
    others = {f"Notes {count}": "Anything" for count in range(chance.randrange(3))}
    path = workbook({**others, "Data": "\n".join(lines)}) if seed % 2 else saved("\n".join(lines))

    results = read(path, notes := Notes())

    told = {each.kind: each.used + len(each.left_out) for each in notes.accounts}
    filled = {
        at
        for line in lines[::-1]
        if line[:1].isalnum()
        and "," in line
        and "name" not in line
        and not line.startswith(("train", "from_km"))
        for at, cell in enumerate(line.split(","))
        if cell
    }
    assert results + sum(each.kind == "Trains" for each in notes.left_out) == records
    assert told["Rows"] == sum(map(bool, lines))
    assert told["Columns"] == len(filled)
    assert told["Sheets"] == (len(others) + 1) * (seed % 2)
    assert all(any(each.name in note for note in notes) for each in notes.left_out)


def test_reading_stops_at_the_limit_of_trains():
    never_reached = '0,"Olbramovice\n0,x,y\n'

    with pytest.raises(InputError, match="more than the limit of 5000 trains"):
        day(saved(HEADER + "".join(down(number, 6) for number in range(5_001)) + never_reached))


def test_reading_stops_at_the_limit_of_places_and_of_a_row():
    rows = "".join(f"P{km},{km},halt,49,14\n" for km in range(2_001))
    with pytest.raises(InputError, match="row 2002: The limit is 2000 places"):
        read_station_table(Table(saved("name,km,kind,lat,lon\n" + rows)))
    with pytest.raises(InputError, match="row 2: It is longer than the limit"):
        day(saved(HEADER + "," * 200_001))


def test_a_row_of_sums_is_no_record(tmp_path):
    (path := tmp_path / "crossings.csv").write_text("name,km\nP1,9.5\nTotal,9.5\n")

    rows = Table(path, notes=(notes := [])).rows({"name": ("name",), "km": ("km",)})

    assert ([row["name"] for row in rows], notes) == (["P1"], ["Rows left out (1): 3. It is a remark."])
