import pytest

from sim.accidents.file import BUNDLED, bundled_accidents, load_accident
from sim.accidents.replay import replay

NOT_OF_PERMISSIONS = {"kdyne-2020", "vodnany-2013"}


def test_all_eleven_are_bundled():
    assert len(bundled_accidents()) == 11


@pytest.mark.parametrize("name", sorted(set(bundled_accidents()) - NOT_OF_PERMISSIONS))
@pytest.mark.long
def test_a_collision_for_want_of_a_sound_permission_happens_on_paper_and_not_at_rb1(name):
    accident = load_accident(name)

    assert [replay(accident.at(level)).outcome for level in ("paper", "rb1")] == ["collision", "prevented"]


@pytest.mark.parametrize(("name", "outcome"), [("warngau-1975", "prevented"), ("andria-2016", "collision")])
def test_the_centre_alone_refuses_a_conflict_but_believes_a_false_arrival(name, outcome):
    assert replay(load_accident(name).at("d3")).outcome == outcome


def test_overspeed_on_the_points_needs_rb1():
    accident = load_accident("vodnany-2013")

    outcomes = [replay(accident.at(level)).outcome for level in ("paper", "rb0+", "rb1")]

    assert outcomes == ["derailment", "derailment", "prevented"]


def test_poor_adhesion_overruns_at_rb1_but_the_other_train_is_stopped_in_time():
    accident = load_accident("kdyne-2020")

    assert [replay(accident.at(level)).outcome for level in ("paper", "rb1")] == ["collision", "overrun"]


def test_rb0_does_not_hold_a_driver_who_leaves_without_keying_his_arrival(tmp_path):
    text = (BUNDLED / "pernink-2020.toml").read_text()
    (tmp_path / "keyed.toml").write_text(text + "keys_arrival = true\n")

    unkeyed, keyed = load_accident("pernink-2020"), load_accident(str(tmp_path / "keyed.toml"))

    assert [replay(unkeyed.at(level)).outcome for level in ("rb0", "rb0+")] == ["collision", "prevented"]
    assert replay(keyed.at("rb0")).outcome == "prevented"


def test_without_its_mistake_nothing_happens_even_on_paper(tmp_path):
    (tmp_path / "calm.toml").write_text((BUNDLED / "pernink-2020.toml").read_text().split("[[mistake]]")[0])

    assert replay(load_accident(str(tmp_path / "calm.toml")).at("paper")).outcome == "prevented"


OWN = '''format = 1
name = "Late braking"
cause = "The driver dozed"
places = [{name = "A", km = 0}, {name = "B", km = 2}]
timetable = """
train,station,arrival,departure
1,A,,6:00
1,B,6:04,
"""
[[mistake]]
train = "1"
place = "A"
kind = "misses-stop"
'''


def test_a_user_writes_an_accident_and_watches_it(radioblock, tmp_path):
    (tmp_path / "own.toml").write_text(OWN)

    (accident,) = radioblock("accidents", "own.toml", "--json").json["accidents"]

    assert list(accident["outcomes"].values()) == ["overrun"] * 4 + ["prevented"] * 2
    watched = radioblock("demo", "--accident", "ronov-2019", "--level", "paper")
    assert (watched.status, "COLLISION" in watched.out) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("misses-stop", "sleeps", "mistake 1, kind"),
        ('place = "A"', 'place = "B"', "does not start from a stop at B"),
        ("1,B,6:04", "1,X,6:04", "timetable, row 3"),
        (', {name = "B", km = 2}', "", "at least two 'places'"),
    ],
)
def test_a_flawed_accident_is_refused_with_its_cause(radioblock, tmp_path, old, new, cause):
    (tmp_path / "own.toml").write_text(OWN.replace(old, new))

    ran = radioblock("accidents", "own.toml")

    assert (ran.status, ran.err.startswith("own.toml"), cause in ran.err) == (2, True, True)
