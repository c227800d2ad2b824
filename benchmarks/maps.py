"""What a map of ten times the size costs, and how soon a map or course past a limit is refused.

.venv/bin/python -m benchmarks.maps [NODES]

NODES is the size of the smaller map. Times are the processor's, so that other work does not count.
"""

import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import osmium
from osmium.osm.mutable import Node, Way

from benchmarks.timing import RADIOBLOCK, report
from radioblock.exchange.lines.osm.pbf import MAX_RAILWAY_ELEMENTS, MAX_RAILWAY_NODES
from radioblock.files.disk import MAX_FILE_BYTES
from radioblock.files.xml import MAX_DEPTH, MAX_ELEMENTS
from radioblock.line.spec import MAX_PLACES

HIGHEST_ID = 13_000_000_000
"""A country's nodes have ids from the whole range that is in use."""
WAY_NODES, WAYS_FOR_A_TRACK = 20, 100


class Cost(NamedTuple):
    cpu_s: float
    peak_mb: float
    status: int
    said: str


def cost_of_importing(path: Path) -> Cost:
    options = (f"--geometry={path}", "--from=A", "--to=B", f"-o{path.parent}/line.toml", "--lang=en")
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen([*RADIOBLOCK, "line", "import", *options], text=True, **pipes) as process:
        said = process.stderr.read()
        _, status, used = os.wait4(process.pid, 0)
    return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), said)


def write_country(path: Path, nodes: int) -> None:
    """Ways of 2 km in rows, one in a hundred of them a track. The first runs from A to B."""
    header, step = osmium.io.Header(), HIGHEST_ID // nodes
    header.set("sorting", "Type_then_ID")
    chance = random.Random(0)
    stations = {0: {"railway": "station", "name": "A"}, WAY_NODES - 1: {"railway": "station", "name": "B"}}
    with osmium.SimpleWriter(path, header=header) as writer:
        for at in range(nodes):
            row, column = divmod(at, 4_100)
            position = (
                12 + (column + chance.random() / 2) * 0.0015,
                48.5 + (row + chance.random() / 2) * 0.001,
            )
            writer.add_node(Node(id=1 + at * step, location=position, tags=stations.get(at)))
        for way, first in enumerate(range(0, nodes - WAY_NODES, WAY_NODES)):
            tags = {"highway": "residential"} if way % WAYS_FOR_A_TRACK else {"railway": "rail"}
            refs = [1 + at * step for at in range(first, first + WAY_NODES)]
            writer.add_way(Way(id=way + 1, nodes=refs, tags=tags))


def scaling(folder: Path, nodes: int) -> None:
    write_country(path := folder / "least.osm.pbf", 2 * WAY_NODES)
    start_s, costs = min(cost_of_importing(path).cpu_s for _ in range(2)), []
    for count in (nodes, 10 * nodes):
        write_country(path := folder / f"{count}.osm.pbf", count)
        costs.append(cost := cost_of_importing(path))
        if cost.status:
            raise RuntimeError(cost.said)
        report(f"A .pbf of {count:,} nodes and {path.stat().st_size / 1e6:.1f} MB, s", cost.cpu_s)
    report("Ten times the .pbf, times the time", costs[1].cpu_s / costs[0].cpu_s, most=12)
    net_s = [each.cpu_s - start_s for each in costs]
    report("Ten times the .pbf, times the time, less the start-up", net_s[1] / net_s[0], most=12)
    report("Ten times the .pbf, MB", costs[1].peak_mb, most=1_000)


def past_the_limits(folder: Path) -> Iterator[tuple[str, Path]]:
    path, megabyte = folder / "past", b" " * 1_000_000
    with path.open("wb") as file:
        file.truncate(30 * MAX_FILE_BYTES)
    yield "A course of 1.9 GB", path
    path.write_bytes(gzip.compress(megabyte) * 5_000)
    yield "A gzip of 5 GB", path
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("a.osm", "w") as file:
        file.writelines([megabyte] * 100)
    yield "A zip of 1,000 times its size", path
    path.write_text("<osm>" + "<a>" * MAX_DEPTH * 100_000)
    yield "XML, too deep", path
    path.write_text('<osm><way id="1">' + '<nd ref="1"/>' * MAX_ELEMENTS * 10 + "</way></osm>")
    yield "XML, too many elements in a way", path
    path.write_text(json.dumps({"elements": long_line(MAX_PLACES + 500)}))
    yield "A map with too many places", path
    with osmium.SimpleWriter(path := folder / "past.osm.pbf") as writer:
        for way in range(MAX_RAILWAY_NODES // WAY_NODES + 1):
            refs = range(way * WAY_NODES, (way + 1) * WAY_NODES)
            writer.add_way(Way(id=way + 1, nodes=list(refs), tags={"railway": "rail"}))
    yield "A .pbf with too many nodes in its tracks", path
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for at in range(MAX_RAILWAY_ELEMENTS + 1):
            writer.add_node(Node(id=at + 1, location=(15, 49), tags={"railway": "level_crossing"}))
    yield "A .pbf with too many railway elements", path


def long_line(places: int) -> list[dict[str, object]]:
    names = {0: "A", places - 1: "B"}
    halts = [
        {"type": "node", "id": at, "lon": 15, "lat": 45 + at * 0.002}
        | {"tags": {"railway": "halt", "name": names.get(at, f"H{at}")}}
        for at in range(places)
    ]
    return [*halts, {"type": "way", "id": 1, "nodes": list(range(places)), "tags": {"railway": "rail"}}]


def refusals(folder: Path) -> None:
    for what, path in past_the_limits(folder):
        cost = cost_of_importing(path)
        if cost.status != 2 or "limit" not in cost.said:
            raise RuntimeError(f"{what}: {cost.said}")
        report(f"{what}: refused in, s", cost.cpu_s, most=5)
        report(f"{what}: refused in, MB", cost.peak_mb, most=1_000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        scaling(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
        refusals(Path(scratch))
