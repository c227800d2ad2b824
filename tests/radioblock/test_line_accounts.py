"""Whatever a reader of lines is given is either used or named as left out."""

import json
import random
from pathlib import Path

import pytest
import shapefile

from radioblock.exchange.importing.assembly import import_line
from radioblock.exchange.importing.job import Import
from radioblock.exchange.lines.geometry import read_geometry
from radioblock.files.account import Notes

pytestmark = pytest.mark.parametrize("seed", range(4))
KM_PER_DEGREE = 111.2


@pytest.fixture
def chance(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return random.Random(seed)


def account_of(notes, kind):
    accounts = [each for each in notes.accounts if each.kind == kind]
    return sum(each.used for each in accounts), [one.name for each in accounts for one in each.left_out]


def test_rows_of_the_register(chance):
    rows = ["Evidenční číslo;Název;Kvalifikátor;Stav;Km poloha;TUDU;TTP;TTP další;GPS N (DEG);GPS E (DEG)"]
    for km in range(21):
        cells = [100_000 + 10 * km, f"P{km}", "03", 1, km, "046102", "708A", "-", 49 + km / KM_PER_DEGREE, 14]
        if 0 < km < 20 and chance.random() < 0.5:
            at, flaw = chance.choice([(2, "21"), (3, "4"), (4, "?"), (8, "x")])
            cells[at] = flaw
        rows.append(";".join(map(str, cells)))
    Path("sr70.csv").write_text("\n".join(rows), encoding="utf-8")
    job = Import(Path("sr70.csv"), start="P0", ends=["P20"])

    line = import_line(job)

    used, left_out = account_of(job.notes, "Rows of SR 70")
    assert used == len(line.places)
    assert sorted([*line.places, *left_out]) == sorted(f"P{km}" for km in range(21))


def test_rows_of_the_list_of_level_crossings(chance):
    Path("stations.csv").write_text("name,km,kind,lat,lon\nA,0,dopravna,49,14\nB,11.12,dopravna,49.1,14\n")
    rows = ["name,km,lat,lon"]
    for count in range(1, 21):
        cells = [f"P{count}", count / 2, 49 + count / 2 / KM_PER_DEGREE, 14]
        if chance.random() < 0.5:
            at, flaw = chance.choice([(0, "P1"), (0, ""), (1, "?"), (1, 40), (2, "x")])
            cells[at] = flaw
        rows.append(",".join(map(str, cells)))
    Path("crossings.csv").write_text("\n".join(rows))
    job = Import(Path("stations.csv"), crossings=Path("crossings.csv"))

    line = import_line(job)

    used, left_out = account_of(job.notes, "Level crossings of the list")
    assert (used, used + len(left_out)) == (len(line.level_crossings), 20)


def write_geojson(kinds):
    shapes = {
        "line": {"type": "LineString", "coordinates": [[14, 49], [14, 50]]},
        "point": {"type": "Point", "coordinates": [14, 49]},
        "flawed": {"type": "LineString", "coordinates": [[14, "x"], [14, 50]]},
    }
    features = [{"type": "Feature", "geometry": shapes[each]} for each in kinds]
    Path("course.shp").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_gpx(kinds):
    route = '<rte><rtept lat="49" lon="14"/><rtept lat="{}" lon="14"/></rte>'
    shapes = {"line": route.format(50), "point": '<wpt lat="49" lon="14"/>', "flawed": route.format("x")}
    Path("course.shp").write_text(f"<gpx>{''.join(shapes[each] for each in kinds)}</gpx>")


def write_kml(kinds):
    line = "<LineString><coordinates>14,49 14,{}</coordinates></LineString>"
    shapes = {"line": line.format(50), "point": "<Point/>", "flawed": line.format("nan")}
    Path("course.shp").write_text(f"<kml>{''.join(shapes[each] for each in kinds)}</kml>")


def write_shapefile(kinds):
    with shapefile.Writer("course", shapefile.POLYLINE) as writer:
        writer.field("name")
        for kind in kinds:
            writer.line([[(14, 49), (14, 50)]]) if kind == "line" else writer.null()
            writer.record(kind)


@pytest.mark.parametrize("write", [write_geojson, write_gpx, write_kml, write_shapefile])
def test_features_of_a_course_whatever_the_file_is_called(chance, write):
    kinds, notes = ["line", *chance.choices(["line", "point", "flawed"], k=19)], Notes()
    write(kinds)

    geometry = read_geometry(Path("course.shp"), notes)

    used, left_out = account_of(notes, "Features of the course")
    assert used == len(geometry.records) == kinds.count("line")
    assert left_out == [str(number) for number, kind in enumerate(kinds, 1) if kind != "line"]
