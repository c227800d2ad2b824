"""A line that reverses is imported so. Sketches are in metres east and north of 49° N 15° E.

A (0, 0) ════════════╤═══ B (4000, 0) ═══╡ the tip (4300, 0)
                    ╱ the points (3700, 0)
C (700, 2250) ═════╯
"""

import json
import math
from pathlib import Path

import pytest

from dispatching.axis import Axis
from radioblock.line.file import load_line
from radioblock.line.model import Direction
from radioblock.line.switchbacks import switchbacks_of
from radioblock.timetable.made_up import made_up
from tests.sketches import DATA, needs_real_data

A, POINTS, B, TIP, BEND, C = (0, 0), (3700, 0), (4000, 0), (4300, 0), (3500, 10), (700, 2110)
ONWARDS_M = 300 + 200 + 3500
"""From B back to the points, to the bend, and along the hypotenuse of 2,800 m by 2,100 m."""
SR70 = ("--stations", DATA / "stations/SR70-2026-08-15.csv")


def degrees(east_m, north_m):
    return [15 + east_m / 73_172, 49 + north_m / 111_210]


@pytest.fixture
def imported(radioblock):
    def run(places, *courses):
        rows = ("{},,{},{},{}".format(name, kind, *degrees(*at)) for name, kind, at in places)
        Path("places.csv").write_text("\n".join(["name,km,kind,lon,lat", *rows]))
        drawn = {"type": "MultiLineString", "coordinates": [[degrees(*at) for at in c] for c in courses]}
        Path("map.geojson").write_text(json.dumps(drawn))
        geometry = ("--geometry", "map.geojson") if courses else ()
        ran = radioblock("line", "import", "--stations", "places.csv", *geometry, "-o", "line.toml")
        assert ran.status == 0, ran.err
        return load_line(Path("line.toml")), ran.err

    return run


def stops(middle="dopravna", at=B):
    return [("A", "dopravna", A), ("B", middle, at), ("C", "dopravna", C)]


@pytest.mark.parametrize(
    "courses",
    [
        pytest.param([[A, POINTS, B, POINTS, BEND, C]], id="as far as the place"),
        pytest.param([[A, POINTS, TIP, (3700, 5), BEND, C]], id="out to the tip and back"),
        pytest.param([[C, BEND, POINTS, TIP, (3700, 5), A]], id="from the other end"),
        pytest.param([[A, POINTS, TIP], [POINTS, BEND, C]], id="two tracks that meet"),
    ],
)
def test_a_line_reverses_at_a_switchback_however_it_is_drawn(imported, courses):
    line, notes = imported(stops(), *courses)

    assert (line.name, list(switchbacks_of(line))) == ("A–C", ["B"])
    assert [way for _, way in line.hops("A", "C")] == [Direction.UP, Direction.DOWN]
    assert [each.length_m for each in line.stretches] == pytest.approx([4000, ONWARDS_M], abs=10)
    assert "B is a switchback" in notes


def test_a_horseshoe_beside_a_station_is_no_switchback(imported):
    turns = (step * math.pi / 12 for step in range(13))
    bend = [(4000 + 60 * math.sin(turn), 60 - 60 * math.cos(turn)) for turn in turns]
    places = [("A", "dopravna", A), ("B", "dopravna", (4060, 60)), ("C", "dopravna", (0, 120))]

    assert len(imported(places, [A, *bend, (0, 120)])[0].runs) == 1


def test_places_alone_show_no_switchback(imported):
    assert len(imported(stops())[0].runs) == 1


def test_a_halt_where_trains_reverse_becomes_a_dopravna(imported):
    line, notes = imported(stops("halt"), [A, POINTS, B, POINTS, BEND, C])

    assert (list(switchbacks_of(line)), list(line.dopravny["B"].tracks)) == (["B"], ["1"])
    assert "B is a halt. As trains reverse there" in notes


def test_a_reversal_at_no_place_is_given_a_dopravna(imported):
    line, notes = imported(stops(at=(3000, 0)), [A, POINTS, B, POINTS, BEND, C])

    assert list(line.places) == ["A", "B", "Úvrať km 4.0", "C"]
    assert list(switchbacks_of(line)) == ["Úvrať km 4.0"]
    assert {"km", "kind"} <= set(line.spec.place[2].assumed)
    assert "reverses where no place is listed" in notes


def test_on_openstreetmap_the_line_runs_past_the_points_to_the_station(radioblock):
    spots = [(-300, 0), A, POINTS, (3800, 0), B, (4200, 0), TIP, (3850, -5), (4150, -5), BEND, C]
    names = {A: "A", B: "B", C: "C"}
    nodes = [
        {"type": "node", "id": key, **dict(zip(("lon", "lat"), degrees(*at), strict=True))}
        | ({"tags": {"railway": "station", "name": names[at]}} if at in names else {})
        for key, at in enumerate(spots, start=1)
    ]
    tracks = [
        ([1, 2, 3, 4, 5, 6, 7], {"maxspeed": "50"}),
        ([4, 8, 9, 6], {"service": "siding"}),
        ([3, 10, 11], {"maxspeed": "30"}),
    ]
    ways = [
        {"type": "way", "id": key, "nodes": way, "tags": {"railway": "rail", **tags}}
        for key, (way, tags) in enumerate(tracks, start=100)
    ]
    Path("map.json").write_text(json.dumps({"elements": nodes + ways}))

    radioblock("line", "import", "--geometry", "map.json", "--from", "A", "--to", "C", "-o", "line.toml")

    line = load_line(Path("line.toml"))
    assert (list(switchbacks_of(line)), line.length_m) == (["B"], pytest.approx(4000 + ONWARDS_M, abs=10))
    assert line.dopravny["B"].tracks == {"1": 310, "2": 310}  # 400 m of loop, less 45 m at each end
    [slow] = line.speeds
    assert (str(slow.section), slow.high_m, slow.value * 3.6) == pytest.approx(("C–B", 3700, 30), abs=5)


def test_made_up_trains_run_from_end_to_end_with_time_to_change_cab(imported, radioblock):
    line, _ = imported(stops(), [A, POINTS, B, POINTS, BEND, C])

    trains = made_up(line, 16 * 3600)

    assert ["".join(call.place.name for call in train.calls) for train in trains] == ["ABC", "CBA"]
    assert [train.calls[1].departure_s - train.calls[1].arrival_s for train in trains] == [90, 90]
    shown = radioblock("line", "show", "line.toml").out
    assert ("Switchback at B:" in shown, "Branch" in shown) == (True, False)


@needs_real_data
@pytest.mark.parametrize(
    ("start", "end", "switchbacks"),
    [
        ("Ejpovice", "Radnice", ["Stupno"]),
        ("Louka u Litvínova", "Moldava v Krušných horách", ["Dubí"]),
        ("Číčenice", "Volary", []),  # Prachatice lázně lies in a horseshoe
    ],
)
def test_real_switchbacks(radioblock, start, end, switchbacks):
    geometry = ("--geometry", DATA / "lines/tratiOSM.shp")
    radioblock("line", "import", *SR70, *geometry, "--from", start, "--to", end, "-o", "line.toml")

    line = load_line(Path("line.toml"))
    assert (line.name, list(switchbacks_of(line))) == (f"{start}–{end}", switchbacks)


def test_the_train_graph_runs_on_through_a_switchback(imported):
    line, _ = imported(stops(), [A, POINTS, B, POINTS, BEND, C])

    depths = [(mark.place.name, round(mark.depth, 2)) for mark in Axis(line).marks]

    assert depths == [("A", 0), ("B", 0.5), ("C", 1)]
