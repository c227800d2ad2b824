"""A program that writes formulas without calculating them saves 0 as their value."""

import zipfile
from pathlib import Path

import pytest
from xlsxwriter import Workbook

from radioblock.errors import InputError
from radioblock.files.sheet import Formula, Sheet, write_sheets
from radioblock.files.table import Table

IMPORT = ("timetable", "import", "book.xlsx", "--line=olbramovice-sedlcany", "-oday.csv")


def write(path, value=0, mode="auto", array=None):
    with Workbook(path) as book:
        book.set_calc_mode(mode)
        page, time = book.add_worksheet(), book.add_format({"num_format": "h:mm"})
        page.write_row(0, 0, ["train", "station", "arrival", "departure"])
        page.write_row(1, 0, [1, "Olbramovice"])
        page.write_row(2, 0, [1, "Sedlčany", "6:30"])
        if array:
            page.write_array_formula(array, "{=Y1:Z1}", time)
        else:
            page.write_formula("D2", "=Z1", time, value)


@pytest.mark.parametrize("how", [{}, {"mode": "manual"}, {"array": "D2:E2"}])
def test_a_placeholder_is_not_midnight(radioblock, how):
    write("book.xlsx", **how)
    ran = radioblock(*IMPORT)

    assert (ran.status, "row 2: A formula has no saved value." in ran.err) == (2, True)
    assert "recalculate" in ran.err


def test_all_cells_of_an_array_formula_are_placeholders(radioblock):
    with Workbook("book.xlsx") as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["remark", "km"])
        page.write_array_formula("A2:B2", "{=Y1:Z1}")

    with pytest.raises(InputError, match="row 2: A formula has no saved value"):
        list(Table(Path("book.xlsx")).rows({"km": ()}))


def test_a_value_that_the_writer_gave_is_read(radioblock):
    write("book.xlsx", 0.25)

    assert radioblock(*IMPORT).status == 0
    assert "06:00" in Path("day.csv").read_text(encoding="utf-8")


def test_a_zero_that_a_spreadsheet_calculated_is_midnight(radioblock):
    write("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("book.xlsx", "w") as final:
        for name in draft.namelist():
            final.writestr(name, draft.read(name).replace(b' fullCalcOnLoad="1"', b""))

    assert radioblock(*IMPORT).status == 0
    assert "00:00" in Path("day.csv").read_text(encoding="utf-8")


def test_a_zero_in_our_own_workbook_is_read(tmp_path):
    write_sheets(path := tmp_path / "own.xlsx", [Sheet("Own", ["km"], [[Formula("=1-1", 0.0)]])], [])

    assert [row["km"] for row in Table(path).rows({"km": ()})] == ["0"]
