"""What a map of ten times the size costs.

.venv/bin/python -m benchmarks.maps [NODES]

NODES is the size of the smaller map. Times are the processor's, so that other work does not count.
"""

import random
import sys
import tempfile
from pathlib import Path

import osmium
from osmium.osm.mutable import Node, Way

from benchmarks.timing import Cost, cost_of, report

HIGHEST_ID = 13_000_000_000
"""A country's nodes have ids from the whole range that is in use."""
WAY_NODES, WAYS_FOR_A_TRACK = 20, 100


def cost_of_importing(path: Path) -> Cost:
    return cost_of("line", "import", f"--geometry={path}", "--from=A", "--to=B", f"-o{path.parent}/line.toml")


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        scaling(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
