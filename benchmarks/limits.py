"""How soon, and in how much memory, a file past each limit of docs/formats.md is refused.

.venv/bin/python -m benchmarks.limits

Times are the processor's, so that other work does not count. It fails if a refusal is late, large or lacking.
"""

import gzip
import io
import json
import multiprocessing
import random
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl
import osmium
from osmium.osm.mutable import Node, Way

from benchmarks.maps import WAY_NODES
from benchmarks.timing import cost_of
from radioblock.exchange.lines.osm.pbf import MAX_RAILWAY_ELEMENTS, MAX_RAILWAY_NODES
from radioblock.exchange.timetables.czptt.files import MAX_MESSAGE_BYTES
from radioblock.exchange.timetables.gtfs.trips import MAX_STOP_TIMES
from radioblock.files.archive import MAX_MEMBERS, MAX_NESTING, MAX_UNPACKED_BYTES
from radioblock.files.disk import MAX_FILE_BYTES
from radioblock.files.grid import MAX_ROW_CHARACTERS
from radioblock.files.workbook import MAX_CELLS
from radioblock.files.xml import MAX_DEPTH, MAX_ELEMENTS
from radioblock.line.file import line_path, load_line
from radioblock.line.spec import MAX_PLACES, MAX_TRACKS
from radioblock.timetable.model import MAX_TRAINS

MOST_S, MOST_MB = 5, 1_000
LINE = "olbramovice-sedlcany"
HEADER = "train,station,arrival,departure\n"
Inputs = Iterator[tuple[str, Path]]
"""What each input is, and where it has just been written."""


def maps(folder: Path) -> Inputs:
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
    nodes = "".join(f'<node id="{at}" lat="49.1234567" lon="14.1234567"/>\n' for at in range(1_060_000))
    path.write_text(f"<osm>{nodes}{'<a>' * MAX_DEPTH}{'</a>' * MAX_DEPTH}</osm>")
    yield "XML, too deep at the end of 58 MB", path
    path.write_text(f"""<osm>{nodes}<way id="1">{'<nd ref="1"/>' * MAX_ELEMENTS}</way></osm>""")
    yield "XML, too many elements at the end of 60 MB", path
    path.write_text('<!DOCTYPE osm [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><osm>&b;</osm>')
    yield "XML with entities", path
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


def line_files(folder: Path) -> Inputs:
    path = folder / "past.toml"

    def write(count: int, apart_km: int = 1, tracks: int = 1) -> None:
        listed = ", ".join(f'{{name = "{at}", length_m = 200}}' for at in range(tracks))
        throat = '{points = "hand", normal = "0", points_m = 150, board_m = 200}'
        places = (
            f'[[place]]\nname = "P{at}"\nkind = "dopravna"\nkm = {at * apart_km}\nlon = 14\n'
            f"number = {at + 1}\n"
            f"lat = {40 + at * apart_km / 111}\ntracks = [{listed}]\ndown = {throat}\nup = {throat}\n"
            for at in range(count)
        )
        path.write_text('format = 1\nname = "Past"\nspeed_kmh = 50\n' + "".join(places))

    path.write_text("# a remark\n" * 400_000)
    yield "A line file of 4.4 MB", path
    write(MAX_PLACES + 1)
    yield "A line file with too many places", path
    write(MAX_PLACES, tracks=MAX_TRACKS + 1)
    yield "A line file with too many tracks", path
    write(2, apart_km=101)
    yield "A line file with places 101 km apart", path


def station_tables(folder: Path) -> Inputs:
    rows = (f"P{at},{at / 1_000},halt,49.1,14.1\n" for at in range(1_500_000))
    (path := folder / "past.csv").write_text("name,km,kind,lat,lon\n" + "".join(rows))
    yield "A station table of 1,500,000 places", path


def timetable_tables(folder: Path) -> Inputs:
    with (path := folder / "past.csv").open("wb") as file:
        file.truncate(30 * MAX_FILE_BYTES)
    yield "A table of 1.9 GB", path
    path.write_text(HEADER + "1," * MAX_ROW_CHARACTERS * 100)
    yield "A row of 40 MB", path
    rows = (f"{at},Olbramovice,,6:00\n{at},Sedlčany,6:30,\n" for at in range(900_000))
    path.write_text(HEADER + "".join(rows), encoding="utf-8")
    yield "A table of 900,000 trains", path
    rows = (
        f"Vlak,{at},{at + 1}\nOlbramovice,6:00,7:00\nSedlčany,6:30,7:30\n" for at in range(0, 1_800_000, 2)
    )
    path.write_text("".join(rows), encoding="utf-8")
    yield "A printed timetable of 1,800,000 trains", path


def write_workbook(path: Path, rows: list[list[int]], texts: list[str]) -> None:
    """Each cell is the index of a text, as Excel writes it."""
    openpyxl.Workbook().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as source:
        parts = {name: source.read(name).decode() for name in source.namelist()}
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    cells = "".join("<row>" + "".join(f'<c t="s"><v>{at}</v></c>' for at in row) + "</row>" for row in rows)
    parts["xl/worksheets/sheet1.xml"] = (
        f'<worksheet {space}><dimension ref="A1"/><sheetData>{cells}</sheetData></worksheet>'
    )
    parts["xl/sharedStrings.xml"] = (
        f"<sst {space}>{''.join(f'<si><t>{each}</t></si>' for each in texts)}</sst>"
    )
    if "sharedStrings" not in parts["[Content_Types].xml"]:
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", entry)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def workbooks(folder: Path) -> Inputs:
    path, words = folder / "past.xlsx", [*HEADER.strip().split(","), "Olbramovice", "6:00"]
    numbers = list(map(str, range(MAX_CELLS + 1)))
    write_workbook(path, [[at % 1_000] * 4 for at in range(MAX_CELLS // 4 + 1)], numbers[:1_000])
    yield "A workbook with too many cells", path
    write_workbook(path, [[0]], numbers)
    yield "A workbook with 2,000,001 shared texts", path
    trains = [[len(words) + at, 4, 5, 5] for at in range(2 * MAX_TRAINS)]
    write_workbook(path, [[0, 1, 2, 3], *trains], words + numbers[:1_900_000])
    yield "A workbook with too many trains, and 1,900,000 shared texts", path
    write_workbook(path, [[0]], [f"{each} and a remark" for each in numbers[:1_900_000]])
    yield "A workbook of 68 MB unpacked", path


def zips(folder: Path) -> Inputs:
    with zipfile.ZipFile(path := folder / "past.zip", "w") as archive:
        for at in range(MAX_MEMBERS + 1):
            archive.writestr(f"{at}.xml", "")
    yield "A zip with too many files", path
    path.write_bytes(b"<a/>")
    for name in ("a.xml", *["a.zip"] * MAX_NESTING):
        content = path.read_bytes()
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(name, content)
    yield "Zips inside each other", path


def czptt(folder: Path) -> Inputs:
    (path := folder / "past.xml").write_bytes(b"<a>" + b" " * MAX_MESSAGE_BYTES)
    yield "A CZPTT message of over 8 MB", path
    chance = random.Random(0)
    locations = "".join(f"<CZPTTLocation>{chance.randrange(1_000)}</CZPTTLocation>" for _ in range(900))
    packed = gzip.compress(message := f"<CZPTTCISMessage>{locations}</CZPTTCISMessage>".encode())
    (messages := folder / "messages").mkdir()
    with zipfile.ZipFile(path := folder / "past.zip", "w") as archive:
        for at in range(count := MAX_UNPACKED_BYTES // len(message) + 1):
            (messages / f"{at}.xml.zip").write_bytes(packed)
            archive.writestr(f"{at}.xml.zip", packed)
    yield f"A folder of {count:,} gzip messages, over 2,000 MB unpacked", messages
    yield "A zip of the same", path


def gtfs(folder: Path) -> Inputs:
    places = list(load_line(line_path(LINE)).places.values())
    trips = range(MAX_TRAINS // 2)
    calls = [at % len(places) for at in range(MAX_STOP_TIMES // len(trips) + 1)]
    files = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"{at},{each.name},{each.lat},{each.lon}" for at, each in enumerate(places)],
        "routes": ["route_id,route_type", "1,2"],
        "calendar_dates": ["service_id,date,exception_type", "1,20260311,1"],
        "trips": ["route_id,service_id,trip_id", *(f"1,1,{trip}" for trip in trips)],
        "stop_times": ["trip_id,stop_id,stop_sequence,arrival_time,departure_time"]
        + [f"{trip},{stop},{at},6:00:00,6:00:00" for trip in trips for at, stop in enumerate(calls)],
    }
    with zipfile.ZipFile(path := folder / "past.zip", "w") as archive:
        for name, rows in files.items():
            archive.writestr(f"{name}.txt", "\n".join(rows))
    yield "A GTFS feed with too many stop times", path


_TIMETABLE = (
    "timetable",
    "import",
    f"--line={LINE}",
    "--date=2026-03-11",
    "--output={folder}/out.csv",
    "{path}",
)
_LINE_IMPORT = ("line", "import", "--from=A", "--to=B", "--output={folder}/out.toml")
COMMANDS: dict[Callable[[Path], Inputs], tuple[str, ...]] = {
    maps: (*_LINE_IMPORT, "--geometry={path}"),
    line_files: ("line", "show", "{path}"),
    station_tables: (*_LINE_IMPORT, "--stations={path}"),
    **dict.fromkeys((timetable_tables, workbooks, zips, czptt, gtfs), _TIMETABLE),
}


def main() -> int:
    missed = 0
    # The commands are started by a process that stays small, as they inherit its peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as starter:
        starter.submit(int).result()
        for inputs, command in COMMANDS.items():
            with tempfile.TemporaryDirectory() as folder:
                for what, path in inputs(Path(folder)):
                    arguments = [each.format(folder=folder, path=path) for each in command]
                    cost = starter.submit(cost_of, *arguments).result()
                    is_met = cost.status == 2 and cost.cpu_s <= MOST_S and cost.peak_mb <= MOST_MB
                    missed += not is_met
                    print(
                        f"{what:64} {cost.cpu_s:5.1f} s {cost.peak_mb:5.0f} MB{'' if is_met else '  MISSED'}"
                    )
                    print("    " + cost.said.replace(f"{folder}/", "").partition("\n")[0][:160], flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
