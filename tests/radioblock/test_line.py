import pytest

from radioblock.line.file import BUNDLED, line_path, load_line, save_line
from radioblock.line.fitting import course_of
from radioblock.line.model import Direction, Section
from radioblock.line.profile import Profile
from radioblock.line.spec import GradientSpec
from tests.sketches import abc, branched, dopravna, halt, line_of

OLBRAMOVICE = (BUNDLED / "olbramovice-sedlcany.toml").read_text()


def test_the_path_between_branches_reverses_at_the_junction():
    assert branched().hops("C", "D") == [
        (Section("B", "C"), Direction.DOWN),
        (Section("B", "D"), Direction.UP),
    ]


def test_a_branch_may_leave_downwards():
    line = line_of(
        dopravna("A", 0), dopravna("B", 3), dopravna("D", 2, junction="B", side="down", from_km=0.0)
    )

    assert (line.places["D"].x_m, line.length_m) == (1000, 5000)
    assert line.hops("D", "B") == [(Section("D", "B"), Direction.UP)]


def test_kilometres_are_only_labels():
    line = line_of(dopravna("A", 0), halt("H", 1), dopravna("B", 50, from_km=52.0))

    assert (line.length_m, line.km_at(Section("A", "B"), 2500)) == (3000, 50.5)


def test_a_gradient_rises_one_way_and_falls_the_other():
    line = abc(gradients=(GradientSpec(from_km=2, to_km=1, per_mille=20),))
    up, down = (Profile(line, [Section("A", "B")], "AB", way).rises for way in Direction)

    assert (up.at(1500), down.at(-1500), up.at(2500)) == (-0.02, 0.02, 0)


def test_each_place_projects_onto_its_own_kilometre():
    line = load_line(line_path("cicenice-volary"))

    for place in line.places.values():
        matches = course_of(line).near(*course_of(line).plane.metres(place.lon, place.lat))
        nearest = min(matches, key=lambda each: each.offset_m)
        assert nearest.x_m == pytest.approx(place.km * 1000, abs=0.1)


def test_a_saved_line_opens_as_the_same_line(tmp_path):
    line = branched()
    save_line(line, tmp_path / "line.toml")

    assert load_line(tmp_path / "line.toml").spec == line.spec


@pytest.mark.parametrize(
    ("name", "places", "length_m"), [("cicenice-volary", 17, 55871), ("olbramovice-sedlcany", 7, 16628)]
)
def test_the_bundled_lines(radioblock, name, places, length_m):
    shown, checked = (
        radioblock("line", "show", name, "--json").json,
        radioblock("line", "check", name, "--json"),
    )

    assert (len(shown["places"]), shown["length_m"]) == (places, length_m)
    assert (checked.status, checked.json["errors"]) == (0, [])
    assert f"{shown['places'][0]['name']}: length_m" in checked.json["assumed"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 3", "has format 3"),
        ("format = 1", 'format = "1"', "the format must be a whole number, without quotes"),
        ("format = 1", "", "'format' is missing"),
        ("km = 9.634\n", "km = \n", "line 6"),
        ("km = 9.634\n", 'km = "far"\n', "place 5 (Štětkovice), km: It must be a number, and is a text."),
        ("km = 9.634\n", "km = nan\n", "place 5 (Štětkovice), km"),
        ("speed_kmh = 50", "speed_kmh = 0", "speed_kmh: It must be at least 5."),
        ("speed_kmh = 50", "speed_kmh = 50\nsped = 1", "The key 'sped' is unknown."),
        ("speed_kmh = 50", 'speed_kmh = 50\ncourse = "gone.geojson"', "gone.geojson: cannot be read"),
    ],
)
def test_a_malformed_file_is_bad_input(radioblock, tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(OLBRAMOVICE.replace(old, new))

    for command in (["line", "show"], ["line", "check"], ["sim"]):
        ran = radioblock(*command, "bad.toml")
        assert ran.status == 2
        assert cause in ran.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('name = "Voračice"', 'name = "MINARTICE"', "Two places are called"),
        ('code = "55146"', 'code = "55136"', "Two places have the code 55136"),
        ("to_km = 4.205, per", "to_km = 5, per", "Two gradients overlap"),
        ("number = 2", "number = 1", "Two dopravny have the number 1"),
        ('normal = "3"', 'normal = "9"', "Štětkovice has no track 9"),
        ("points_m = 144", "points_m = 50", "points_m must be at least 100"),
        ("km = 6.163\n", "km = 4.205\n", "0.000 km apart"),
        ("lat = 49.6617\n", "lat = 48.6617\n", "on the map"),
        ("speeds = []", "speeds = [{from_km = 1, to_km = 30, kmh = 20}]", "no km 30.000"),
        (
            'name = "Kosova Hora"',
            'name = "Kosova Hora"\njunction = "Minartice"\nside = "up"',
            "Minartice is a halt",
        ),
    ],
)
def test_an_unworkable_line_is_reported_by_check_and_refused_by_the_rest(
    radioblock, tmp_path, old, new, cause
):
    (tmp_path / "bad.toml").write_text(OLBRAMOVICE.replace(old, new))

    checked = radioblock("line", "check", "bad.toml", "--json")

    assert checked.status == 1
    assert cause in checked.json["errors"][0]
    assert radioblock("sim", "bad.toml").status == 2
