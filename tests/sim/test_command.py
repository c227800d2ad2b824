from pathlib import Path

import pytest

from tests.radioblock.test_line_import import REAL
from tests.sketches import DATA, needs_real_data

SHUTTLE = "train,station,arrival,departure\n[b]1,Sedlčany,,06:00\n[b]1,Štětkovice,06:13,\n"
SAFE = {"collisions": 0, "conflicting_permissions": 0, "deadlocks": 0, "emergency_brakes": 0}


@pytest.mark.parametrize("name", ["cicenice-volary", "olbramovice-sedlcany"])
@pytest.mark.long
def test_the_bundled_timetables_can_be_kept(radioblock, name):
    ran = radioblock("sim", name, "--no-signatures", "--json")

    assert (ran.status, ran.json["arrived"]) == (0, ran.json["trains"])
    assert ran.json.items() >= SAFE.items()
    assert ran.json["max_delay_s"] < 60


@needs_real_data
@pytest.mark.parametrize(
    ("folder", "ends", "date", "trains"),
    [
        ("cicenice-volary", ["Číčenice", "Volary"], "2026-03-11", 32),
        ("olbramovice-sedlcany", ["Olbramovice", "Sedlčany"], "2026-03-11", 30),
        ("strakonice-volary", ["Strakonice", "Volary"], "2026-03-14", 16),
        (
            "marianske-lazne-karlovy-vary",
            ["Mariánské Lázně", "Karlovy Vary dolní nádraží", "--to", "Horní Slavkov-Kounice"],
            "2026-07-18",
            30,
        ),
    ],
)
@pytest.mark.long
def test_the_official_timetable_runs_on_the_real_line(radioblock, folder, ends, date, trains):
    radioblock("line", "import", *REAL, "--from", ends[0], "--to", *ends[1:], "-o", "line.toml")

    day = ("--timetable", DATA / "timetables" / folder, "--date", date)
    ran = radioblock("sim", "line.toml", *day, "--journal", "day.db", "--json")

    assert ran.json.items() >= {"trains": trains, "arrived": trains, **SAFE}.items()
    assert ran.json["automatic_releases"] >= trains
    assert ran.json["mean_delay_s"] < 180
    assert radioblock("journal", "verify", "day.db").status == 0


def test_the_summary_shows_each_train_and_keeps_its_number_as_text(radioblock):
    Path("t.csv").write_text(SHUTTLE)

    ran = radioblock("sim", "olbramovice-sedlcany", "--timetable", "t.csv")

    assert ran.out.splitlines()[2].split()[:5] == ["[b]1", "Sedlčany", "06:00:00", "Štětkovice", "06:13"]
    assert "Arrived: 1 of 1." in ran.out


def test_a_collision_ends_with_status_1_and_says_how_to_see_it_again(radioblock):
    runs = (
        radioblock("sim", "cicenice-volary", "--level", "d3", "--faults", "driver", "--seed", seed)
        for seed in range(20)
    )

    ran = next(ran for ran in runs if ran.status)

    assert (ran.status, "COLLISION" in ran.out, "again" in ran.err) == (1, True, True)


def test_a_journal_replaces_an_earlier_simulations_and_nothing_else(radioblock):
    Path("t.csv").write_text(SHUTTLE)
    sim = ("sim", "olbramovice-sedlcany", "--timetable", "t.csv", "--journal")

    assert [radioblock(*sim, name).status for name in ("day.db", "day.db", "t.csv", "no/day.db")] == [
        0,
        0,
        2,
        2,
    ]
    assert Path("t.csv").read_text() == SHUTTLE


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["cicenice-volar"], "Did you mean cicenice-volary?"),
        (["cicenice-volary", "--date", "2026-13-01"], "no date '2026-13-01'"),
        (["cicenice-volary", "--delay", "-1"], "--delay: -1 is not from 0 to 600"),
        (["cicenice-volary", "--delay", "nan"], "--delay: 'nan' is not a number"),
        (["cicenice-volary", "--faults", "radio,snow"], "--faults: 'snow' is not one of"),
        (["cicenice-volary", "--level", "rb9"], "--level: 'rb9' is not one of"),
    ],
)
def test_bad_input_names_its_cause(radioblock, arguments, cause):
    ran = radioblock("sim", *arguments)

    assert ran.status == 2
    assert cause in ran.err
