"""A course in each format and projection. It is a dog-leg: 3 km north, 2 km east, 3 km north."""

import json
import zipfile
from pathlib import Path

import pytest
import shapefile
from pyproj import CRS, Geod, Transformer

from radioblock.line.file import load_line
from tests.sketches import DATA, needs_real_data

EARTH = Geod(ellps="WGS84")


def onward(point, bearing, metres):
    return tuple(EARTH.fwd(*point, bearing, metres)[:2])


A = (14.0, 49.0)
BEND = onward(A, 0, 3_000)
SECOND_BEND = onward(BEND, 90, 2_000)
B = onward(SECOND_BEND, 0, 3_000)
COURSE = [A, BEND, SECOND_BEND, B]
STATIONS = f"name,km,kind,lat,lon\nA,,dopravna,{A[1]},{A[0]}\nB,,dopravna,{B[1]},{B[0]}\n"


def projected(crs):
    return [Transformer.from_crs(4326, crs, always_xy=True).transform(*point) for point in COURSE]


def geojson(*lines, **more):
    features = [
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": each}} for each in lines
    ]
    Path("course").write_text(json.dumps({"type": "FeatureCollection", "features": features, **more}))


def shp(points, crs=None, zipped=False):
    with shapefile.Writer("c") as writer:
        writer.field("name")
        writer.line([points])
        writer.record("x")
    if crs:
        Path("course.prj").write_text(CRS(crs).to_wkt("WKT1_ESRI"))
    if zipped:
        with zipfile.ZipFile("course", "w") as archive:
            archive.write("c.shp", "in/c.shp")
            archive.write("course.prj", "in/c.prj")
    else:
        Path("c.shp").rename("course")


def text(content):
    Path("course").write_text(content)


GPX_POINTS = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lon, lat in COURSE)
KML_POINTS = " ".join(f"{lon}, {lat},400" for lon, lat in COURSE)
FORMS = {
    "geojson": lambda: geojson(COURSE),
    "swapped": lambda: geojson([point[::-1] for point in COURSE]),
    "pieces with a gap, reversed": lambda: geojson(
        COURSE[:1:-1], [BEND, onward(BEND, 90, 1_900)], COURSE[:2]
    ),
    "short": lambda: geojson([onward(A, 0, 500), *COURSE[1:]]),
    "named crs": lambda: geojson(projected(3035), crs={"type": "name", "properties": {"name": "EPSG:3035"}}),
    "gpx": lambda: text(f'<gpx xmlns="g"><trk><trkseg>{GPX_POINTS}</trkseg></trk></gpx>'),
    "kml": lambda: text(f"<kml><LineString><coordinates>{KML_POINTS}</coordinates></LineString></kml>"),
    "s-jtsk": lambda: shp(projected(5514), 5514),
    "s-jtsk, unnamed": lambda: shp(projected(5514)),
    "s-jtsk, positive and swapped": lambda: shp([(-y, -x) for x, y in projected(5514)]),
    "utm, unnamed": lambda: shp(projected(32633)),
    "zipped": lambda: shp(projected(31287), 31287, zipped=True),
}


@pytest.fixture
def imported(radioblock):
    def run(*options, stations=STATIONS):
        Path("stations.csv").write_text(stations)
        return radioblock("line", "import", "--stations=stations.csv", *options, "-oline.toml", "--json")

    return run


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.long
def test_an_empty_kilometre_is_measured_along_the_course(imported, form):
    FORMS[form]()

    ran = imported("--geometry=course")

    assert ran.json["length_m"] == pytest.approx(8_000, abs=3)
    assert ("swapped" in ran.err) is ("swapped" in form)


def test_a_projection_that_cannot_be_guessed_must_be_named(imported):
    shp(projected(3035))

    assert "Name one with --crs" in imported("--geometry=course").err
    assert imported("--geometry=course", "--crs=EPSG:3035").json["length_m"] == pytest.approx(8_000, abs=3)


def railway():
    """A ─ loop at 2 to 2.5 km ─ crossing at 3.5 km ─ B at 6 km, due north, with a shorter dead end."""
    along = {key: onward(A, 0, metres) for key, metres in enumerate((0, 2_000, 2_500, 3_500, 6_000), start=1)}
    beside = {10: onward(onward(A, 0, 2_050), 90, 5), 11: onward(onward(A, 0, 2_450), 90, 5)}
    beside |= {12: onward(onward(A, 0, 2_200), 90, 30), 13: onward(onward(A, 0, 4_500), 90, 10)}
    tags = {
        1: {"railway": "station", "name": "Anfang"},
        4: {"railway": "level_crossing", "ref": "EK 3", "crossing:light": "yes"},
        5: {"railway": "station", "name": "Bad Ende"},
        12: {"railway": "halt", "name": "Kreuzung"},
        13: {"railway": "halt", "name": "Wiese"},
    }
    nodes = [
        {"type": "node", "id": key, "lon": lon, "lat": lat, "tags": tags.get(key, {})}
        for key, (lon, lat) in (along | beside).items()
    ]
    ways = [
        ([3, 2, 1], {"maxspeed": "50 mph"}),
        ([3, 4], {"maxspeed:forward": "70", "maxspeed:backward": "40"}),
        ([4, 5, 99], {}),
        ([2, 10, 11, 3], {"service": "siding"}),
    ]
    return nodes + [
        {"type": "way", "id": 1, "nodes": each, "tags": {"railway": "rail", **more}} for each, more in ways
    ]


def as_xml(elements):
    def one(each):
        where = f'lat="{each["lat"]}" lon="{each["lon"]}"' if "lat" in each else ""
        inside = [f'<nd ref="{ref}"/>' for ref in each.get("nodes", ())]
        inside += [f'<tag k="{key}" v="{value}"/>' for key, value in each["tags"].items()]
        return f'<{each["type"]} id="{each["id"]}" {where}>{"".join(inside)}</{each["type"]}>'

    return f'<?xml version="1.0"?><osm version="0.6">{"".join(map(one, elements))}</osm>'


@pytest.mark.parametrize("write", [as_xml, lambda elements: json.dumps({"elements": elements})])
def test_openstreetmap_gives_places_loops_speeds_and_crossings(radioblock, write):
    text(write(railway()))

    ran = radioblock(
        "line", "import", "--geometry=course", "--from=anfang", "--to=Bad Ende", "-oline.toml", "--json"
    )

    assert [(each["name"], each["kind"], each["km"]) for each in ran.json["places"]] == [
        ("Anfang", "dopravna", 0),
        ("Kreuzung", "dopravna", 2.25),
        ("Wiese", "halt", 4.5),
        ("Bad Ende", "dopravna", 6),
    ]
    line = load_line(Path("line.toml"))
    assert line.dopravny["Kreuzung"].tracks == {"1": 410, "2": 410}
    assert (line.spec.speed_kmh, "speed_kmh" in line.spec.assumed) == (80.5, True)
    assert [(each.from_km, each.to_km, each.kmh, each.source) for each in line.spec.speeds] == [
        (0, 2.5, 80.5, "given"),
        (2.5, 3.5, 40, "given"),
        (3.5, 6, 60, "assumed"),
    ]
    assert [(name, each.km) for name, each in line.protected.items()] == [("EK 3", 3.5)]


def test_a_map_says_what_it_lacks(radioblock):
    def refusal(elements, end="Bad Ende"):
        text(json.dumps({"elements": elements}))
        return radioblock(
            "line", "import", "--stations=course", "--from=Anfang", f"--to={end}", "-oline.toml"
        ).err

    assert "Did you mean Bad Ende?" in refusal(railway(), "Bad End")
    assert "do not join Anfang and Bad Ende" in refusal(
        [each for each in railway() if each.get("nodes") != [3, 4]]
    )
    assert "list them in a station table" in refusal(
        [each | {"tags": {}} if "lat" in each else each for each in railway()]
    )


@needs_real_data
def test_the_kremser_bahn_imports_with_its_speeds_and_runs(imported, radioblock):
    stations = (
        "name,km,kind,lat,lon\nStatzendorf,,dopravna,48.3080,15.6341\nPaudorf,,dopravna,48.3515,15.6150\n"
    )
    imported("--geometry", DATA / "osm/sankt-poelten.overpass.json", stations=stations)
    spec = load_line(Path("line.toml")).spec

    assert ({spec.speed_kmh, *(each.kmh for each in spec.speeds)}, "speed_kmh" in spec.assumed) == (
        {60, 80},
        False,
    )
    radioblock("timetable", "make", "--line=line.toml", "--every=480", "-oday.csv")
    assert radioblock("sim", "line.toml", "--timetable=day.csv", "--json").json["arrived"] == 4


@needs_real_data
def test_the_westbahn_is_reported_as_double_track(imported):
    stations = "name,km,kind,lat,lon\nA,,station,48.1955,15.3936\nB,,station,48.2082,15.6240\n"

    assert (
        "Double track from km 0.0"
        in imported("--geometry", DATA / "osm/sankt-poelten.overpass.json", stations=stations).err
    )


PROFILE = """od km;do km;rychlost;sklon;dopravna;kolej;délka m
1;3,5;80;;;;
2;2,5;30;;;;
5;4;;12;;;
;;;;b;1;450
;;;;b;3a;380
"""


def test_a_table_replaces_assumed_values_and_what_it_leaves_out_keeps_its_speed(imported, radioblock):
    geojson(COURSE)
    imported("--geometry=course")
    Path("profile.csv").write_text(PROFILE, encoding="cp1250")

    assert radioblock("line", "update", "line.toml", "profile.csv", "-oline.toml").status == 0

    spec = load_line(Path("line.toml")).spec
    assert spec.speed_kmh == 80
    assert [(each.from_km, each.to_km, each.kmh, each.source) for each in spec.speeds] == [
        (0, 1, 60, "assumed"),
        (1, 2, 80, "given"),
        (2, 2.5, 30, "given"),
        (2.5, 3.5, 80, "given"),
        (3.5, 8, 60, "assumed"),
    ]
    assert [(each.from_km, each.to_km, each.per_mille) for each in spec.gradients] == [(4, 5, -12)]
    assert [(each.name, each.length_m) for each in spec.place[1].tracks] == [("1", 450), ("3a", 380)]
    assert spec.assumed == ("gradients", "speed_kmh")
    assert {"tracks", "length_m"} & set(spec.place[1].assumed) == set()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3,5", "35", "row 2: speeds: the line has no km 35"),
        (";30", ";0", "row 3: kmh: 0 is not from 5"),
        ("b;1", "bb;1", "row 5"),
    ],
)
def test_a_flawed_profile_names_its_row_and_writes_nothing(imported, old, new, cause):
    Path("profile.csv").write_text(PROFILE.replace(old, new))

    ran = imported("--profile=profile.csv")

    assert (ran.status, cause in ran.err, Path("line.toml").exists()) == (2, True, False)


def test_a_timetable_teaches_the_track_names_and_becomes_the_lines_own(imported, radioblock):
    Path("day.csv").write_text(
        "train,station,arrival,departure,track\n1,A,,6:00,4\n1,B,6:15,,3a\n2,B,,7:00,11\n2,A,7:15,,4\n"
    )

    ran = imported("--timetable=day.csv")

    assert [place["tracks"] for place in ran.json["places"]] == [["1", "4"], ["3a", "11"]]
    assert radioblock("sim", "line.toml", "--level=d3", "--json").json["arrived"] == 2


def test_a_line_is_drawn_and_its_geojson_reads_back(imported, radioblock):
    geojson(COURSE)
    imported("--geometry=course")

    ran = radioblock(
        "line", "show", "line.toml", "--map=map.svg", "--schematic=plan.svg", "--geojson=all.geojson"
    )

    drawn = ran.out.split("\n\n")[1].splitlines()
    assert (drawn[0].strip(), drawn[-1]) == ("2", "1")
    assert all(" B<" in Path(name).read_text().replace(">B<", " B<") for name in ("map.svg", "plan.svg"))
    assert imported("--geometry=all.geojson").json["length_m"] == pytest.approx(8_000, abs=20)


@needs_real_data
@pytest.mark.parametrize("edition", ["2019-12-15", "2026-08-15"])
def test_both_layouts_of_the_register_list_and_give_a_line(radioblock, edition):
    stations = f"--stations={DATA}/stations/SR70-{edition}.csv"

    listed = radioblock("line", "list", stations, "--json").json["lines"]
    line = radioblock(
        "line", "import", stations, "--from=Číčenice", "--to=Volary", "-oline.toml", "--json"
    ).json

    assert ("Olbramovice", "Sedlčany") in [(each["from"], each["to"]) for each in listed]
    assert (len(line["places"]), line["length_m"]) == (17, 55_871)
