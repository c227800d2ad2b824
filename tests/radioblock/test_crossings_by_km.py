"""A list of level crossings that has kilometres and no positions."""

from pathlib import Path

import pytest

from radioblock.exchange.importing.crossings import crossings_on
from radioblock.exchange.lines.crossing_list import ListedCrossing
from radioblock.line.file import load_line

STATIONS = "name,km,kind,lat,lon\nA,0,dopravna,49,14\nB,5.56,dopravna,49.05,14\nC,11.12,dopravna,49.1,14\n"


@pytest.fixture
def imported(radioblock):
    def run(crossings):
        Path("s.csv").write_text(STATIONS)
        Path("c.csv").write_text(crossings)
        ran = radioblock("line", "import", "--stations=s.csv", "--crossings=c.csv", "-ol.toml", "--json")
        assert ran.status == 0, ran.err
        found = [(each.name, each.km) for each in load_line(Path("l.toml")).spec.level_crossings]
        return found, [each["name"] for each in ran.json["left_out"]]

    return run


def test_crossings_are_placed_by_their_kilometres(imported):
    assert imported("name,km\nP4701,9.5\nP2,far\nP3,40\n") == ([("P4701", 9.5)], ["P2", "P3"])


def test_a_row_without_a_position_among_rows_with_one_may_be_another_lines(imported):
    assert imported("name,km,lat,lon\nP1,9.5,,\nP2,2.224,49.02,14\n") == ([("P2", 2.224)], ["P1"])


def test_a_kilometre_that_occurs_twice_needs_a_place_beside_it(imported):
    # The posts jump back at B, so km 3 lies between A and B, and between B and C.
    imported("name,km\nP1,1\n")
    text = Path("l.toml").read_text().replace("km = 11.12", "km = 7.56\nfrom_km = 2")
    Path("l.toml").write_text(text)
    listed = [ListedCrossing("P1", 3), ListedCrossing("P2", 3, near="c")]

    found = crossings_on(load_line(Path("l.toml")), listed, "none", notes := [])

    assert [(each.name, each.near) for each in found] == [("P2", "C")]
    assert "occurs twice" in " ".join(notes)
