"""How near `line survey` comes to the truth: on simulated runs with GNSS faults, and on real train logs.

.venv/bin/python -m benchmarks.survey [SEEDS]
"""

import datetime
import itertools
import json
import math
import random
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely
from msgspec.structs import replace
from pyproj import Geod

from benchmarks.cases import DATA, official, run
from radioblock.line.assumptions import with_assumed_layout
from radioblock.line.build import build_line
from radioblock.line.file import line_path, load_line, save_line
from radioblock.line.geojson import read_course
from radioblock.line.model import Line
from radioblock.line.plane import Plane, distance_m
from radioblock.line.profile import Profile
from radioblock.line.spec import Kind, LineSpec, PlaceSpec, Point
from radioblock.movement.vehicles import RAILCAR
from radioblock.timetable.model import Call
from radioblock.timetable.runs import Run
from sim.world.body import Body
from sim.world.rails import Rails
from sim.world.sky import Receiver

EARTH = Geod(ellps="WGS84")
_DWELL_S, _BRAKING_M_S2, _MEMORY = 30, 0.4, math.exp(-1 / 30)
_BRUSSELS = Plane([(4.5, 50.9)])
REAL_LINES = {
    "L36-B": (28876, (28876, 31241)),
    "L36-A": (29083, (29083, 28554, 28573, 28586, 29584)),
    "L36C": (29584, (28554, 28573, 28586, 29584)),
    "L25N-B": (31176, (31176,)),
    "L36N-B": (32870, (32870,)),
}
"""The log whose computed path is the line, and the logs that run along any of it."""


def winding(line: Line) -> Line:
    """The line on a made-up course through its places, which swings as far as its kilometres need."""
    plane = Plane((place.lon, place.lat) for place in line.places.values())
    places = np.array([complex(*plane.metres(each.lon, each.lat)) for each in line.places.values()])
    headings, course = np.gradient(places) / abs(np.gradient(places)), [places[:1]]
    for at, stretch in enumerate(line.stretches):
        share, chord = np.linspace(0, 1, int(stretch.length_m / 10))[1:], places[at + 1] - places[at]
        turns = (1 - share) * (headings[at] * abs(chord) - chord) - share * (
            headings[at + 1] * abs(chord) - chord
        )
        smooth = places[at] + share * chord + share * (1 - share) * turns
        swing = (
            1j
            * chord
            / abs(chord)
            * np.sin(np.pi * share)
            * np.sin(np.pi * share * math.ceil(abs(chord) / 900))
        )
        options = (smooth + size_m * swing for size_m in range(900))
        course.append(next(each for each in options if abs(np.diff(each)).sum() >= stretch.length_m - 10))
    return build_line(
        line.spec, (tuple(plane.degrees(each.real, each.imag) for each in np.concatenate(course)),)
    )


def displaced(line: Line, chance: random.Random, least_m: float = 100, most_m: float = 250) -> Line:
    """The line with no course, no profile and no level crossings, and each place moved in any direction."""

    def moved(place: PlaceSpec) -> PlaceSpec:
        lon, lat, _ = EARTH.fwd(place.lon, place.lat, chance.uniform(0, 360), chance.uniform(least_m, most_m))
        return replace(place, lon=lon, lat=lat)

    unknown = {
        "assumed": ("course", "gradients", "speed_kmh"),
        "speeds": (),
        "gradients": (),
        "level_crossings": (),
    }
    return build_line(replace(line.spec, place=tuple(map(moved, line.spec.place)), **unknown))


def log_of(
    line: Line, names: Sequence[str], seed: int, *, faulty: bool = True, height_sigma_m: float = 0.3
) -> str:
    """A railcar that stops at these places, as the simulator's receiver sees it. That has no heights."""
    chance, start = (
        random.Random(seed),
        datetime.datetime(2026, 3, 11) + datetime.timedelta(hours=6 + 2 * seed),
    )
    way = Run(line, [Call(line.places[name], 0, 0) for name in names])
    body, receiver = Body(Rails(line), RAILCAR, way), Receiver(line, chance, 0, faulty=faulty)
    sections = [section for section, _ in line.hops(names[0], names[-1])]
    limits = Profile(line, sections, [each.name for each in way.dopravny], way.direction).speeds

    def drive() -> Iterator[None]:
        for name in names:
            while (left_m := body.stop_m(line.places[name]) - body.front_m) > 1 or body.speed_mps:
                limit_mps = limits.lowest(body.front_m - RAILCAR.length_m, body.front_m + 100)
                body.step(
                    min(limit_mps, math.sqrt(2 * _BRAKING_M_S2 * max(left_m - 1 - body.speed_mps, 0))), False
                )
                if not body.speed_mps:
                    break
                yield
            body.moved_m = 0.0
            yield from itertools.repeat(None, _DWELL_S)

    rows, height_m, error_m = ["time,lat,lon,speed_kmh,height_m,position_type"], 400.0, 0.0
    for second, _ in enumerate(drive()):
        height_m += body.moved_m * body.rise()
        error_m = error_m * _MEMORY + chance.gauss(0, height_sigma_m * math.sqrt(1 - _MEMORY**2))
        if fix := receiver.fix(body, second):
            time, kind = start + datetime.timedelta(seconds=second), "DR" * fix.guessed
            figures = f"{fix.lat:.6f},{fix.lon:.6f},{fix.speed_mps * 3.6:.1f},{height_m + error_m:.1f}"
            rows.append(f"{time.isoformat()}Z,{figures},{kind}")
    return "\n".join(rows) + "\n"


def write_logs(truth: Line, folder: Path, seed: int, count: int = 5, **options: float) -> list[Path]:
    """Runs over the whole line, in each direction by turns."""
    paths = [folder / f"run{number + 1}.csv" for number in range(count)]
    for number, path in enumerate(paths):
        path.write_text(
            log_of(truth, list(truth.places)[:: (-1) ** number], count * seed + number, **options)
        )
    return paths


def surveyed(line: Line, logs: Sequence[Path], folder: Path) -> tuple[Line, dict]:
    save_line(line, folder / "old.toml")
    arguments = (folder / "old.toml", *logs, "-o", folder / "new.toml", "--json")
    status, output, errors = run("line", "survey", *map(str, arguments))
    assert not status, errors
    return load_line(folder / "new.toml"), json.loads(output)


def place_errors_m(truth: Line, line: Line) -> list[float]:
    """From each place to the true one on the true course, which is where the simulated trains stop."""
    plane = Plane((place.lon, place.lat) for place in truth.places.values())
    course, errors_m = plane.flatten(truth.drawn[0]), []
    for true, found in zip(truth.places.values(), line.places.values(), strict=True):
        stop = course.interpolate(course.project(plane.point(true.lon, true.lat)))
        errors_m.append(stop.distance(plane.point(found.lon, found.lat)))
    return errors_m


def course_errors_m(line: Line, report: dict, track: Sequence[Sequence[Point]], trips: int) -> np.ndarray:
    """Each 10 m of the course that rests on this many trips: how far it is from the track."""
    plane = Plane((place.lon, place.lat) for place in line.places.values())
    course, true = (
        plane.flatten(line.drawn[0]),
        shapely.MultiLineString([plane.flatten(each) for each in track]),
    )
    kms = [place.km for place in line.places.values()]
    places_m = [course.project(plane.point(place.lon, place.lat)) for place in line.places.values()]
    along_m = [
        at_m
        for each in report["course"]["coverage"]
        if each["trips"] == trips
        for at_m in np.arange(*np.interp([each["from_km"], each["to_km"]], kms, places_m), 10)
    ]
    points = shapely.line_interpolate_point(course, along_m)
    off_m = shapely.distance(points, true)
    # Past an end of the track there is nothing to measure against.
    return off_m[shapely.distance(points, true.boundary) > off_m + 1e-6]


def real_log(number: int) -> Path:
    (path,) = DATA.glob(f"gnss-trains/log_{number}*.csv")
    return path


def computed_path(number: int) -> tuple[tuple[Point, ...], ...]:
    return read_course(real_log(number).with_name(f"{real_log(number).stem}-path-calculation.geojson"))


def straight_line(number: int) -> Line:
    """Two places, at the log's first fix and its last, and nothing of the track between them."""
    rows = [row.split(",") for row in real_log(number).read_text().splitlines()[1:]]
    ends = [(float(row[8]), float(row[7])) for row in (rows[0], rows[-1])]
    path_m = sum(_BRUSSELS.flatten(each).length for each in computed_path(number))
    kms = (0, round(min(path_m, 4 * distance_m(*ends)) / 1000, 1))
    places = tuple(
        with_assumed_layout(PlaceSpec(name=name, kind=Kind.DOPRAVNA, km=km, lat=lat, lon=lon), at + 1, 1e9)
        for at, (name, km, (lon, lat)) in enumerate(zip("AB", kms, ends, strict=True))
    )
    return build_line(
        LineSpec(format=1, name="A–B", speed_kmh=60, assumed=("course", "speed_kmh"), place=places)
    )


def fixes_off_the_path(number: int, report: dict) -> tuple[np.ndarray, np.ndarray]:
    """How far each fix of a log is from its own computed path, and whether the report rejects its time."""
    rows = [row.split(",") for row in real_log(number).read_text().splitlines()[1:]]
    track = shapely.MultiLineString([_BRUSSELS.flatten(each) for each in computed_path(number)])
    off_m = shapely.distance([_BRUSSELS.point(float(row[8]), float(row[7])) for row in rows], track)
    times = np.array([row[9] for row in rows], dtype="datetime64[ms]")
    (log,) = (each for each in report["logs"] if each["file"] == str(real_log(number)))
    rejected = np.zeros(len(rows), dtype=bool)
    for each in log["rejected"]:
        if each["fixes"]:
            rejected |= (times >= np.datetime64(each["from"][:-1])) & (
                times <= np.datetime64(each["to"][:-1])
            )
    return off_m, rejected


def _simulated(name: str, truth: Line, seeds: int, folder: Path) -> None:
    errors_m, unplaced, outside, course_m, single_m, whole = [], 0, 0, [], [], 0
    for seed in range(seeds):
        line, report = surveyed(
            displaced(truth, random.Random(seed)), write_logs(truth, folder, seed), folder
        )
        for error_m, stop in zip(place_errors_m(truth, line), report["stops"], strict=True):
            errors_m += [error_m] * (stop["moved_m"] > 0)
            unplaced += not stop["moved_m"]
            outside += stop["moved_m"] > 0 and error_m > stop["within_m"]
        course_m += list(course_errors_m(line, report, truth.drawn, 2))
        single_m += list(course_errors_m(line, report, truth.drawn, 1))
        whole += report["course"]["source"] == "surveyed"
    print(
        f"{name}: {len(errors_m)} places moved, {unplaced} left; median {statistics.median(errors_m):.1f} m, "
        f"worst {max(errors_m):.1f} m, "
        f"{sum(each > 15 for each in errors_m)} over 15 m, {outside} outside their ±. "
        f"Course whole in {whole} of {seeds}; confirmed {_spread(course_m)}; one trip {_spread(single_m)}",
        flush=True,
    )


def _spread(errors_m: Sequence[float]) -> str:
    if not len(errors_m):
        return "none"
    median_m, most_m, over = np.median(errors_m), max(errors_m), np.mean(np.array(errors_m) > 5)
    return f"{len(errors_m) / 100:.1f} km, median {median_m:.1f} m, worst {most_m:.1f} m, {over:.1%} over 5 m"


def _real(folder: Path) -> None:
    for name, (along, numbers) in REAL_LINES.items():
        line, report = surveyed(straight_line(along), list(map(real_log, numbers)), folder)
        confirmed_m, single_m = (
            course_errors_m(line, report, computed_path(along), trips) for trips in (2, 1)
        )
        print(f"{name}: confirmed {_spread(confirmed_m)}; one trip {_spread(single_m)}")
        for number in numbers:
            off_m, rejected = fixes_off_the_path(number, report)
            furthest_m, far = off_m[~rejected].max(initial=0), off_m > 15
            print(
                f"  {number}: kept {(~rejected).sum()} of {len(off_m)}, the furthest {furthest_m:.0f} m off; "
                f"rejected {rejected[far].sum()} of the {far.sum()} that are over 15 m off"
            )


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    with tempfile.TemporaryDirectory() as scratch:
        if DATA.is_dir():
            _real(Path(scratch))
        _simulated(
            "Made-up course", winding(load_line(line_path("olbramovice-sedlcany"))), count, Path(scratch)
        )
        for case in itertools.islice(official(), 1):
            _simulated(case.name, case.line, max(count // 2, 1), Path(scratch))
