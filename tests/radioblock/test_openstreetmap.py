"""OpenStreetMap as it is mapped. A loop's usable length is that between its points, less 45 m at each end."""

import json
import random
import sys
from pathlib import Path

import pytest

from radioblock.exchange.importing.assembly import import_line
from radioblock.exchange.importing.job import Import
from radioblock.exchange.lines.osm import pbf
from tests.maps import FORMATS, Map, plain_line, with_birch

CASES = Path(__file__).parents[1] / "cases"
ENDS = ("--from=Alder", "--to=Cedar")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imported(drawn, form="json", stations=None):
    job = Import(stations, drawn if isinstance(drawn, Path) else drawn.write(form), None, "Alder", ["Cedar"])
    return import_line(job), {each.name.partition(" (")[0]: each.reason for each in job.notes.left_out}


def outline(line):
    return [(place.name, round(place.km, 2), len(place.tracks)) for place in line.spec.place]


def lengths_m(line, name="Birch"):
    return list(line.dopravny[name].tracks.values())


@pytest.mark.parametrize(
    ("case", "tracks", "left_out"),
    [
        ("osm-station-as-relation/export.osm", 2, []),
        ("osm-station-of-another-railway/subway.json", 2, ["Market Square (node 12)"]),
        (
            "osm-station-of-another-railway/funicular-and-disused.json",
            2,
            ["Hill Lift (node 12)", "Old Mill (node 7)"],
        ),
        ("osm-station-track-count/ladder.json", 3, []),
        ("osm-station-track-count/crossover.json", 2, ["way 1004"]),
        ("osm-way-listed-twice/export.json", 2, []),
    ],
)
def test_a_case_gives_birch_its_tracks_and_names_what_it_leaves_out(radioblock, case, tracks, left_out):
    ran = radioblock("line", "import", "--geometry", CASES / case, *ENDS, "-oline.toml", "--json")

    places = [(each["name"], each["km"], len(each["tracks"])) for each in ran.json["places"]]
    assert places == [("Alder", 0, 2), ("Birch", 4, tracks), ("Cedar", 8, 2)]
    assert sorted(each["name"] for each in ran.json["left_out"]) == left_out
    assert all(name in ran.err for name in left_out)


@pytest.mark.parametrize("options", [ENDS, ("--stations", CASES / "osm-switchback-station/stations.csv")])
def test_the_switchback_case_runs_to_birch_and_back(radioblock, options):
    export = CASES / "osm-switchback-station/export.json"

    line = radioblock("line", "import", "--geometry", export, *options, "-oline.toml", "--json").json

    birch = line["places"][1]
    assert (birch["name"], birch["km"], len(birch["tracks"])) == ("Birch", 4, 2)
    assert line["length_m"] == pytest.approx(4_000 + 300 + 3_653, abs=1)


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_nodes_areas_relations_speeds_and_crossings(form):
    drawn = with_birch(5_000)
    drawn.ways[0]["tags"]["maxspeed"] = "70"
    drawn.node(5_000, railway="level_crossing", ref="P1")
    drawn.way((900, 10), (1_100, 10), (1_100, 30), (900, 30), (900, 10), railway="halt", name="Area")
    ring = drawn.way((1_900, 10), (2_100, 10), (2_100, 400), (1_900, 400), (1_900, 10))
    drawn.relation([ring], type="multipolygon", railway="halt", name="Wide relation")
    drawn.node((6_000, 10), public_transport="station", train="yes", name="Newer tagging")
    drawn.node((7_000, 0), railway="stop", name="Stopping point")
    drawn.node((4_010, 0), railway="stop", name="Birch, platform 1")
    drawn.way((3_950, 9), (3_990, 9), (3_990, 30), (3_950, 9), railway="station", name="Birch building")

    line, left_out = imported(drawn, form)

    assert outline(line) == [
        ("Alder", 0, 2),
        ("Area", 1, 0),
        ("Wide relation", 2, 0),
        ("Birch", 4, 2),
        ("Newer tagging", 6, 0),
        ("Stopping point", 7, 0),
        ("Cedar", 8, 2),
    ]
    assert (line.spec.speed_kmh, [(each.name, each.km) for each in line.spec.level_crossings]) == (
        70,
        [("P1", 5)],
    )
    assert set(left_out) == {"Birch building", "Birch, platform 1"}


def test_a_station_without_a_name_has_that_of_its_stop_area():
    drawn = plain_line()
    drawn.relation(nodes=[drawn.node(2_000, railway="halt")], public_transport="stop_area", name="Elm")

    assert ("Elm", 2, 0) in outline(imported(drawn)[0])


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        *(
            ({"station": kind}, "another railway")
            for kind in ("subway", "miniature", "monorail", "light_rail")
        ),
        ({"tram": "yes"}, "another railway"),
        ({"abandoned": "yes"}, "closed"),
        ({"disused:railway": "station"}, "closed"),
        ({"railway": "construction", "construction:railway": "station"}, "closed"),
        ({"station": "subway", "train": "yes"}, None),
        ({"railway": "halt", "disused:railway": "station"}, None),
    ],
)
def test_tags_tell_whether_trains_call(tags, reason):
    drawn = plain_line()
    drawn.station((2_000, 20), "Elm", **tags)

    line, left_out = imported(drawn)

    assert ("Elm" not in line.places and reason in left_out["Elm"]) if reason else "Elm" in line.places


def test_a_light_railway_has_its_own_stations():
    drawn = plain_line()
    drawn.ways[0]["tags"]["railway"] = "light_rail"
    drawn.station(2_000, "Elm", station="light_rail")

    assert "Elm" in imported(drawn)[0].places


def test_the_station_of_a_line_that_crosses_on_a_bridge_is_not_ours():
    drawn = plain_line()
    drawn.track((2_000, -900), (2_000, 80), (2_000, 900), railway="narrow_gauge")
    drawn.station((2_000, 80), "Elm")

    assert "another railway" in imported(drawn)[1]["Elm"]


def test_of_namesakes_the_nearest_are_the_ends():
    drawn = Map()
    drawn.station((90_000, 50_000), "Cedar")
    drawn.station((500, 500), "Alder", station="subway")
    drawn.track(0, 8_000)
    drawn.station(0, "Alder")
    drawn.station(8_000, "Cedar")

    assert outline(imported(drawn)[0]) == [("Alder", 0, 2), ("Cedar", 8, 2)]


@pytest.mark.parametrize(
    ("more", "tags", "expected_m"),
    [
        pytest.param([(3_750, 5), (3_800, 10), (4_200, 10), (4_250, 5)], {}, [510, 510, 410], id="ladder"),
        pytest.param([(3_750, 5), (3_800, 10), (4_290, 10), 4_400], {}, [610, 610, 460], id="staggered"),
        pytest.param([3_700, (3_750, -5), (4_250, -5), 4_300], {}, [510, 510, 510], id="either side"),
        pytest.param([3_850, (3_900, 5)], {}, [510, 510], id="crossover"),
        pytest.param([3_850, (4_050, 5)], {}, [510, 510], id="long crossover without its tag"),
        pytest.param([(3_900, 5), 4_100], {"service": "crossover"}, [510, 510], id="long crossover"),
        pytest.param([3_700, (3_750, 5), (4_250, 5), 4_300], {}, [510, 510], id="drawn twice"),
        pytest.param([3_700, (3_750, -5), (4_250, -5), 4_300], {"disused": "yes"}, [510, 510], id="closed"),
        pytest.param([(3_750, 5), (3_800, 10), (4_200, 10)], {}, [510, 510], id="dead end"),
    ],
)
def test_each_track_of_a_station_counts_once(more, tags, expected_m):
    drawn = with_birch(3_850, 4_100, 4_400)
    drawn.track(*more, **tags)

    assert lengths_m(imported(drawn)[0]) == expected_m


@pytest.mark.parametrize(("place", "middle_m"), [("Birch", 4_000), ("Cedar", 8_000)])
def test_a_ladder_of_eight_tracks_has_eight_even_at_an_end(place, middle_m):
    drawn = plain_line(middle_m - 300, middle_m + 300)
    drawn.station(4_000, "Birch")
    for rung in range(7):
        half_m, aside_m = 300 - 30 * rung, 5 * rung
        inner = [(middle_m + side * (half_m - 30), aside_m + 5) for side in (-1, 1)]
        drawn.siding((middle_m - half_m, aside_m), *inner, (middle_m + half_m, aside_m))

    assert lengths_m(imported(drawn)[0], place) == [510, 510, 450, 390, 330, 270, 210, 150]


def test_repeats_without_tags_older_versions_and_parts_of_a_way_make_one_map():
    drawn = with_birch(5_000)
    main, loop = drawn.ways
    parts = [main | {"nodes": main["nodes"][:4]}, main | {"nodes": main["nodes"][2:]}]
    earlier = {"type": "node", "id": drawn.node((4_000, 20)), "version": 1, "tags": {"name": "Old name"}}
    nodes = [each | {"version": 2} for each in drawn.nodes.values()]
    bare = [each | {"tags": {}} for each in (*nodes, loop)]
    Path("map").write_text(json.dumps({"elements": [*nodes, *parts, loop, earlier, *bare, loop]}))

    line, left_out = imported(Path("map"))

    assert (outline(line), left_out) == ([("Alder", 0, 2), ("Birch", 4, 2), ("Cedar", 8, 2)], {})


def test_a_level_crossing_on_the_track_that_both_legs_of_a_switchback_share_is_on_both():
    drawn = Map()
    drawn.track(0, 3_000, 3_400, 4_000, 4_200)
    drawn.track(3_000, (2_800, 20), (0, 1_000))
    for at, name in ((0, "Alder"), (4_000, "Birch"), ((0, 1_000), "Cedar")):
        drawn.station(at, name)
    drawn.node(3_400, railway="level_crossing")

    assert [each.km for each in imported(drawn)[0].spec.level_crossings] == pytest.approx(
        [3.4, 4.6], abs=0.002
    )


def test_a_flawed_station_is_named_but_a_flawed_track_refuses_the_map(radioblock):
    drawn = with_birch()
    drawn.nodes[drawn.station(2_000, "Elm")]["lat"] = "north"
    drawn.relation([99], railway="station", name="Fir")
    assert set(imported(drawn)[1]) == {"Elm", "Fir"}

    drawn.ways[1]["nodes"][1] = "x"
    ran = radioblock("line", "import", "--geometry", drawn.write("json"), *ENDS, "-oline.toml")

    assert (ran.status, "way 2: It cannot be read" in ran.err) == (2, True)


def test_a_gap_that_turns_the_route_onto_the_loop_is_named():
    drawn = with_birch(4_000)
    del drawn.nodes[drawn.node(4_000)]

    assert "lacks some of its nodes" in imported(drawn)[1]["way 1"]


def test_an_end_that_cannot_be_read_is_the_cause_of_the_refusal(radioblock):
    drawn = plain_line()
    drawn.nodes[drawn.node(0)]["lat"] = None

    ran = radioblock("line", "import", "--geometry", drawn.write("json"), *ENDS, "-oline.toml")

    assert "Alder (node 100000008): The file does not say where it lies." in ran.err


def test_an_accent_that_is_written_apart_from_its_letter_is_joined_to_it():
    drawn = plain_line()
    drawn.station(2_000, "Br\u030cezi\u0301")

    assert "Březí" in imported(drawn)[0].places


def test_an_export_that_overpass_broke_off_says_so():
    Path("map").write_text(
        json.dumps({"elements": plain_line().elements, "remark": "runtime error: timeout"})
    )

    assert "runtime error: timeout" in imported(Path("map"))[1]["the rest of the export"]


def test_geojson_whose_tracks_have_a_gap_still_serves_as_a_course():
    drawn = Map()
    drawn.track(0, 3_000)
    drawn.track(3_100, 8_000)
    Path("stations.csv").write_text(
        "name,km,kind,lat,lon\nAlder,,dopravna,49,15\nCedar,,dopravna,49,15.1093\n"
    )

    assert imported(drawn, "geojson", Path("stations.csv"))[0].length_m == pytest.approx(8_000, abs=10)


def test_a_pbf_is_read_in_batches_with_progress(monkeypatch):
    monkeypatch.setattr(pbf, "_BATCH_BYTES", 1)
    shares = []

    line = import_line(Import(None, with_birch().write("osm.pbf"), None, "Alder", ["Cedar"]), shares.append)

    assert lengths_m(line) == [510, 510]
    assert (shares == sorted(shares), shares[0], shares[-1], len(set(shares)) > 3) == (True, 0, 1, True)


def test_a_pbf_says_why_it_cannot_be_read(radioblock, monkeypatch):
    def refusal(content):
        Path("land").write_bytes(content)
        ran = radioblock("line", "import", "--geometry=land", *ENDS, "-oline.toml")
        return ran.status == 2 and ran.err

    whole = with_birch().write("osm.pbf").read_bytes()

    assert "cut short" in refusal(whole[:-10])
    assert "cannot be read" in refusal(whole[:-10] + bytes(10))
    monkeypatch.setattr(pbf, "MAX_RAILWAY_NODES", 5)
    assert "smaller region" in refusal(whole)
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert "pip install '.[pbf]'" in refusal(whole)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("seed", range(3))
def test_every_mapped_object_along_the_line_is_used_or_named(seed, form):
    chance = random.Random(seed)
    spots_m = chance.sample(range(400, 7_600, 100), 16)
    drawn = with_birch(*spots_m)
    for count, at_m in enumerate(spots_m):
        tags = chance.choice([{}, {}, {"disused": "yes"}, {"station": "subway"}, {"name": ""}])
        if count % 4 < 2:
            drawn.node((at_m, chance.choice([10, 200])), **{"railway": "halt", "name": f"H{count}"} | tags)
        elif count % 4 == 2:
            drawn.node((at_m, chance.choice([0, 8])), railway="level_crossing", **tags)
        else:
            drawn.siding(at_m, (at_m + 30, -5), (at_m + 60, -5))
    job = Import(None, drawn.write(form), None, "Alder", ["Cedar"])

    line = import_line(job)

    used = {each.kind: each.used for each in job.notes.accounts}
    assert sum(used.values()) + len(job.notes.left_out) == sum(bool(each["tags"]) for each in drawn.elements)
    assert used["Stations and halts of the map"] == len(line.places)
    assert used["Level crossings of the map"] == len(line.level_crossings)
