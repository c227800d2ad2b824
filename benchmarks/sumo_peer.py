"""Our line and timetable as an Eclipse SUMO scenario, with a rail signal at both ends of each loop's tracks.

The main line is laid out straight. Trains going up take a loop's first track, and the others its second.
"""

import itertools
import resource
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import sumo

from radioblock.line.model import Direction, Line
from radioblock.line.profile import Profile
from radioblock.movement.vehicles import Vehicle
from radioblock.timetable.model import Timetable, Train
from radioblock.units import KMH

_PROGRAMS = Path(sumo.SUMO_HOME, "bin")
_Element = tuple[str, dict[str, object]]


class Piece(NamedTuple):
    """Of track with one speed limit."""

    low_m: float
    high_m: float
    speed_mps: float
    in_loop: bool
    has_two_tracks: bool


class Peer:
    def __init__(self, line: Line, timetable: Timetable, folder: Path) -> None:
        self._folder, self._timetable, self._pieces = folder, timetable, _pieces(line)
        _write(folder / "nodes.xml", "nodes", self._nodes())
        _write(folder / "edges.xml", "edges", self._edges())
        self._write_trains()
        self._call("netconvert", "-n nodes.xml -e edges.xml -o net.xml --no-internal-links --no-turnarounds")

    def day_s(self, runs: int = 5) -> float:
        """The least processor time that SUMO takes for the day, without its start-up."""
        return min(self.run_s() for _ in range(runs)) - min(self.start_up_s() for _ in range(runs))

    def start_up_s(self) -> float:
        """The processor time that SUMO takes to start, load the scenario and end at once."""
        return self._sumo_s("--end 0")

    def run_s(self) -> float:
        """The processor time that SUMO takes to start and run the day, in steps of 1 s."""
        end_s = max(train.last.due_s for train in self._timetable) + 1800
        took_s = self._sumo_s(f"--end {end_s} --stop-output stops.xml --tripinfo-output trips.xml")
        if (arrived := len(ElementTree.parse(self._folder / "trips.xml").getroot())) != len(self._timetable):
            raise RuntimeError(f"only {arrived} of {len(self._timetable)} trains arrived in SUMO")
        return took_s

    def running_times_s(self) -> dict[str, list[float]]:
        """From each stop to the next, by train, in the last run."""
        stops = defaultdict(list)
        for stop in ElementTree.parse(self._folder / "stops.xml").getroot():
            stops[stop.attrib["id"]].append((float(stop.attrib["started"]), float(stop.attrib["ended"])))
        return {
            train: [there[0] - here[1] for here, there in itertools.pairwise(times)]
            for train, times in stops.items()
        }

    def _sumo_s(self, options: str) -> float:
        began_s = childrens_cpu_s()
        self._call(
            "sumo", f"-n net.xml -r trains.xml --step-length 1 --time-to-teleport -1 --no-step-log {options}"
        )
        return childrens_cpu_s() - began_s

    def _call(self, program: str, arguments: str) -> None:
        command = [str(_PROGRAMS / program), "--xml-validation", "never", *arguments.split()]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)

    def _node(self, joint: int, track: int) -> str:
        inside = 0 < joint < len(self._pieces) and all(
            p.has_two_tracks for p in self._pieces[joint - 1 : joint + 1]
        )
        at_an_end = joint in (0, len(self._pieces))
        return f"{joint}.{track * (inside or at_an_end)}"

    def _tracks(self) -> Iterator[tuple[int, Piece, int]]:
        return (
            (at, piece, track)
            for at, piece in enumerate(self._pieces)
            for track in range(1 + piece.has_two_tracks)
        )

    def _nodes(self) -> Iterator[_Element]:
        nodes: dict[str, dict[str, object]] = {}
        for at, piece, track in self._tracks():
            for joint, x_m in ((at, piece.low_m), (at + 1, piece.high_m)):
                name = self._node(joint, track)
                nodes.setdefault(name, {"id": name, "x": x_m, "y": 10 * int(name[-1])})
                if piece.in_loop and 0 < joint < len(self._pieces):
                    nodes[name]["type"] = "rail_signal"
        return (("node", node) for node in nodes.values())

    def _edges(self) -> Iterator[_Element]:
        for (at, piece, track), way in itertools.product(self._tracks(), Direction):
            start, end = (self._node(at, track), self._node(at + 1, track))[::way]
            yield (
                "edge",
                {
                    "id": f"{way.name}{at}.{track}",
                    "from": start,
                    "to": end,
                    "allow": "rail",
                    "spreadType": "center",
                    "speed": piece.speed_mps,
                    "length": piece.high_m - piece.low_m,
                },
            )

    def _write_trains(self) -> None:
        root = ElementTree.Element("routes")
        for vehicle in {train.vehicle for train in self._timetable}:
            _add(root, "vType", _vehicle(vehicle))
        for train in sorted(self._timetable, key=lambda train: train.first.leaves_s):
            self._add_train(root, train)
        ElementTree.ElementTree(root).write(self._folder / "trains.xml")

    def _add_train(self, root: ElementTree.Element, train: Train) -> None:
        way = Direction.UP if train.last.place.x_m > train.first.place.x_m else Direction.DOWN

        def edge(at: int) -> str:
            return f"{way.name}{at}.{int(self._pieces[at].has_two_tracks and way is Direction.DOWN)}"

        def front(x_m: float) -> tuple[int, float]:
            x_m += way * train.vehicle.length_m / 2
            at, piece = next((at, each) for at, each in enumerate(self._pieces) if x_m <= each.high_m)
            return at, x_m - piece.low_m if way is Direction.UP else piece.high_m - x_m

        (first, begins_m), (last, _) = front(train.first.place.x_m), front(train.last.place.x_m)
        departure = {"depart": train.first.leaves_s - 10, "departPos": begins_m, "departSpeed": 0}
        element = _add(root, "vehicle", {"id": train.number, "type": train.vehicle.name, **departure})
        _add(element, "route", {"edges": " ".join(map(edge, range(first, last + way, way)))})
        for call in (call for call in train.calls if call.stops):
            at, front_m = front(call.place.x_m)
            _add(
                element, "stop", {"edge": edge(at), "endPos": front_m, "until": call.leaves_s, "duration": 5}
            )


def childrens_cpu_s() -> float:
    """The processor time of all the programs that this one has run to their ends."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _pieces(line: Line) -> list[Piece]:
    sections = list(dict.fromkeys(stretch.section for stretch in line.runs[0]))
    places = [line.dopravny[name] for name in (sections[0].down, *(each.up for each in sections))]
    speeds = Profile(line, sections, (place.name for place in places), Direction.UP).speeds
    looped = [place for place in places if place.has_loop]
    loops = [(p.x_m - min(p.tracks.values()) / 2, p.x_m + min(p.tracks.values()) / 2) for p in looped]
    points = [
        (p.x_m - p.throats[Direction.DOWN].points_m, p.x_m + p.throats[Direction.UP].points_m) for p in looped
    ]
    low_m, high_m = places[0].x_m - 100, places[-1].x_m + 100
    joints = {low_m, high_m, *speeds.starts, *itertools.chain(*loops, *points)}
    return [
        Piece(a, b, speeds.at(a), *(any(low <= a < high for low, high in spans) for spans in (loops, points)))
        for a, b in itertools.pairwise(sorted(x_m for x_m in joints if low_m <= x_m <= high_m))
    ]


def _vehicle(vehicle: Vehicle) -> dict[str, object]:
    """SUMO's rail model takes forces in kN, as tables over the speed. It is level track in both."""
    speeds = range(round(vehicle.top_speed_kmh * KMH) + 2)
    return {
        "id": vehicle.name,
        "vClass": "rail",
        "carFollowModel": "Rail",
        "trainType": "custom",
        "length": vehicle.length_m,
        "mass": 1000 * vehicle.mass_t,
        "massFactor": 1,
        "maxSpeed": vehicle.top_speed_kmh * KMH,
        "speedDev": 0,
        "decel": vehicle.gentle_brake_m_s2(0),
        "speedTable": " ".join(map(str, speeds)),
        "tractionTable": " ".join(str(vehicle.mass_t * vehicle.traction_m_s2(mps)) for mps in speeds),
        "resistanceTable": " ".join(str(vehicle.mass_t * vehicle.drag_m_s2(mps, 0)) for mps in speeds),
    }


def _add(parent: ElementTree.Element, tag: str, attributes: dict[str, object]) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})


def _write(path: Path, tag: str, elements: Iterator[_Element]) -> None:
    root = ElementTree.Element(tag)
    for element in elements:
        _add(root, *element)
    ElementTree.ElementTree(root).write(path)
