"""A narrow-gauge railway has no number in SR 70, and its terminus is filed under the line beside it."""

from pathlib import Path

import pytest

from tests.sketches import DATA, needs_real_data

# Line 703- runs east from West to Town. The narrow gauge comes north from Hill to Town's yard.
REGISTER = """\
Evidenční číslo;Název;Kvalifikátor;Stav;Km poloha;TUDU;TTP;TTP další;GPS N (DEG);GPS E (DEG)
100016;West;01;1;50,000;1851J1;703-;702A;N49,060000°;E13,900000°
100024;Town;01;1;42,500;1851H1;703-;-;N49,060300°;E14,000000°
100032;Town narrow;03;1;7,000;1851HA;-;-;N49,060000°;E14,000000°
100040;Wood;61;1;3,500;183104;-;-;N49,030000°;E14,000000°
100057;Hill;03;1;0,000;1831A1;-;-;N49,000000°;E14,000000°
100065;Elsewhere;61;1;2,000;184104;-;-;N49,500000°;E14,000000°
"""


def places(radioblock, register, start, end):
    ran = radioblock(
        "line", "import", "--stations", register, "--from", start, "--to", end, "-o", "line.toml", "--json"
    )
    return {place["name"]: place["km"] for place in ran.json["places"]}


def test_each_gauge_is_a_line_of_its_own(radioblock):
    Path("sr70.csv").write_text(REGISTER, encoding="cp1250")

    [listed] = radioblock("line", "list", "--stations", "sr70.csv", "--json").json["lines"]

    assert (listed["from"], listed["to"]) == ("Hill", "Town narrow")
    assert places(radioblock, "sr70.csv", "Hill", "Town narrow") == {"Hill": 0, "Wood": 3.5, "Town narrow": 7}
    assert places(radioblock, "sr70.csv", "Town", "West") == {"Town": 42.5, "West": 50}


@needs_real_data
@pytest.mark.parametrize(
    ("start", "end", "count", "ends_km"),
    [
        ("Obrataň", "Chýnov", 3, [45.348, 57.506]),
        # The 17 stops of track section 1831, Střítež u Černovic, and the two ends.
        ("Jindřichův Hradec-JHMD", "Obrataň-JHMD", 20, [0, 45.975]),
    ],
)
def test_both_lines_of_obratan(radioblock, start, end, count, ends_km):
    found = places(radioblock, DATA / "stations/SR70-2026-08-15.csv", start, end)

    assert (len(found), [found[start], found[end]]) == (count, ends_km)
