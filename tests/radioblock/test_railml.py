"""The order of elements is that of railML 2.2's schema."""

import datetime
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from defusedxml import ElementTree

from radioblock.errors import InputError
from radioblock.exchange.timetables.gtfs.period import FeedPeriod
from radioblock.exchange.timetables.railml import write_railml
from radioblock.movement.vehicles import FREIGHT
from radioblock.timetable.days_text import parse_days
from radioblock.timetable.model import TrainKind
from tests.sketches import branched, dopravna, halt, line_of, train

LINE = line_of(dopravna("A", 0, code="55136"), halt("H", 2), dopravna("B", 3), dopravna("C", 6))
WEEK = FeedPeriod(datetime.date(2026, 3, 30), datetime.date(2026, 4, 6))
"""From a Monday to Easter Monday, with Good Friday."""


@pytest.fixture
def written(tmp_path):
    def write(*trains, period=None, line=LINE, notes=None):
        write_railml(
            line,
            trains,
            period,
            ZoneInfo("Europe/Prague"),
            tmp_path / "t.railml",
            [] if notes is None else notes,
        )
        root = ElementTree.parse(tmp_path / "t.railml").getroot()
        for element in root.iter():
            namespace, _, element.tag = element.tag.partition("}")
            assert namespace == "{http://www.railml.org/schemas/2013"
        return root

    return write


def out(number, days=None, hour=6, **changes):
    return replace(
        train(LINE, number, f"A {hour}:00", f"B {hour}:10"), days=days and parse_days(days), **changes
    )


def back(number, days=None, **changes):
    return replace(train(LINE, number, "B 8:00", "A 8:10"), days=days and parse_days(days), **changes)


def masks(root):
    return {each.get("id"): each.get("bitMask") for each in root.iter("operatingPeriod")}


def test_a_train_s_stops_passes_and_midnight(written):
    root = written(train(LINE, "1", "A 23:50", "H 23:56 23:56:30", "C 24:04:30"))

    names = {ocp.get("id"): ocp.get("name") for ocp in root.iter("ocp")}
    calls = [(names[each.get("ocpRef")], each.get("ocpType"), each[0].attrib) for each in root.iter("ocpTT")]
    assert calls == [
        ("A", "stop", {"scope": "scheduled", "departure": "23:50:00"}),
        ("H", "stop", {"scope": "scheduled", "arrival": "23:56:00", "departure": "23:56:30"}),
        ("B", "pass", {"scope": "scheduled", "departure": "23:58:30"}),  # 1 km of 4, in 8 minutes
        ("C", "stop", {"scope": "scheduled", "arrival": "00:04:30", "arrivalDay": "1"}),
    ]
    assert root.find(".//operatingDay").get("operatingCode") == "1111111"


def test_places_have_their_codes_kinds_and_coordinates(written):
    first, second, *_ = written(out("1")).iter("ocp")

    assert (first.get("code"), first[0].get("operationalType")) == ("55136", "station")
    assert (first[1].get("coord"), second[0].get("operationalType")) == (
        "49.000000 14.000000",
        "stoppingPoint",
    )


def test_running_days_are_a_mask_and_a_train_without_any_is_left_out(written):
    notes = []

    root = written(
        out("1", "workdays"), out("1", "6, +", 7), out("3", "2026-05-01"), period=WEEK, notes=notes
    )

    assert [masks(root)[each.get("ref")] for each in root.iter("operatingPeriodRef")] == [
        "11110000",
        "00001111",
    ]
    assert root.find(".//timetablePeriod").attrib.items() >= {
        ("startDate", "2026-03-30"),
        ("endDate", "2026-04-06"),
    }
    assert [each.get("additionalTrainNumber") for each in root.findall(".//train[@type='operational']")] == [
        "1",
        "2",
    ]
    assert "3. They run on no day" in notes[0]
    with pytest.raises(InputError, match="No train runs"):
        written(out("3", "2026-05-01"), period=WEEK)


def test_a_unit_has_a_block_for_each_kind_of_day(written):
    root = written(back("2", "workdays", unit="U"), out("1", unit="U"), out("3", hour=9), period=WEEK)

    numbers = {each.get("id"): each.get("trainNumber") for each in root.iter("trainPart")}
    numbers |= {each.get("id"): numbers[each.get("trainPartRef")] for each in root.iter("blockPart")}
    blocks = {
        each.get("id"): [numbers[ref.get("ref")] for ref in each.iter("blockPartRef")]
        for each in root.iter("block")
    }
    assert [
        (blocks[each.get("blockRef")], masks(root)[each.get("operatingPeriodRef")])
        for each in root.iter("circulation")
    ] == [(["1", "2"], "11110000"), (["1"], "00001111")]
    assert written(out("1")).find(".//rosterings") is None


def test_elements_come_in_order_and_every_reference_leads_to_one_identity(written):
    root = written(
        out("1", unit="U"), back("2", vehicle=FREIGHT), out("3", stated_kind=TrainKind.EMPTY), period=WEEK
    )

    identities = [each.get("id") for each in root.iter() if each.get("id")]
    references = {
        value for each in root.iter() for name, value in each.items() if name.lower().endswith("ref")
    }
    assert (len(set(identities)), references - set(identities)) == (len(identities), set())
    assert [each.tag for each in root] == ["infrastructure", "rollingstock", "timetable"]
    assert " ".join(each.tag for each in root[2]) == (
        "timetablePeriods operatingPeriods categories trainParts trains rosterings"
    )
    assert [each.tag for each in root.find(".//trainPart")] == ["formationTT", "operatingPeriodRef", "ocpsTT"]
    assert [each.get("trainUsage") or each.get("deadrun") for each in root.iter("category")] == [
        "passenger",
        "goods",
        "true",
    ]
    assert [each.get("trainNumber") for each in root.findall(".//train[@type='commercial']")] == ["1"]


def test_a_reversal_is_marked_and_users_text_stays_text(written):
    line, number = branched(), '<a b="&">'

    root = written(train(line, number, "C 6:00", "B 6:05 6:08", "D 6:13"), line=line)

    assert [each.get("trainReverse") for each in root.iter("ocpTT")] == [None, "true", None]
    assert root.find(".//trainPart").get("trainNumber") == number


@pytest.mark.parametrize("name", ["t.railml", "t.XML"])
def test_the_export_command_writes_railml_by_the_file_s_name(radioblock, name):
    Path("t.csv").write_text(
        "train,station,arrival,departure,track\n1,Sedlčany,,6:00,2\n1,Štětkovice,6:15,,\n"
    )
    options = ("--line", "olbramovice-sedlcany", "--date", "2026-03-11", "--json")

    ran = radioblock("timetable", "export", "t.csv", *options, "-o", name)

    root = ElementTree.parse(name).getroot()
    assert (ran.json["trains"], "agency.txt" in ran.err) == (1, False)
    assert root.find(".//{*}operatingPeriod").get("bitMask") == "1"
    assert root.find(".//{*}ocpTT").get("trackInfo") == "2"
    assert root.find(".//{*}sectionTT").get("distance") == "6994"  # from km 16.628 to km 9.634
    assert ".zip, .railml, .xml" in radioblock("timetable", "export", "t.csv", *options, "-o", "t.pdf").err
