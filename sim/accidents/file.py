"""An accident's file: a small line, its trains, and the events that go wrong. docs/safety.md has its keys."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from radioblock.errors import InputError, concerning
from radioblock.exchange.timetables.table import read_timetable_table
from radioblock.files.table import Table
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.build import build_line
from radioblock.line.file import bundled_names, line_path, load_line
from radioblock.line.model import Line
from radioblock.line.sketch import sketched_line, sketched_place
from radioblock.line.spec import PLAIN_TEXT, FileName, GradientSpec, Name, Points, Speed
from radioblock.movement.vehicles import VEHICLES
from radioblock.names import hint
from radioblock.radio.messages import Level
from sim.day.feasibility import check_runnable
from sim.scenario.events_file import events_of
from sim.scenario.events_format import FORMAT, EventsFile
from sim.scenario.model import Scenario

BUNDLED = Path(__file__).with_name("cases")
HAZARDS = Path(__file__).with_name("hazards")
PAPER = "paper"
LEVELS = (PAPER, *(level.value for level in Level))
_Text = Annotated[str, Meta(min_length=1, max_length=300, pattern=PLAIN_TEXT)]


class _Place(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    km: Annotated[float, Meta(ge=0, le=1_000)]
    tracks: Annotated[int, Meta(ge=0, le=20)] = 2
    points: Literal["self-restoring", "hand"] = "self-restoring"


class _File(EventsFile, frozen=True, kw_only=True):
    name: Name
    cause: _Text
    line: FileName | None = None
    places: Annotated[tuple[_Place, ...], Meta(max_length=50)] = ()
    speed_kmh: Speed = 60.0
    per_mille: Annotated[float, Meta(ge=-40, le=40)] = 0.0
    timetable: str


@dataclass(frozen=True, slots=True)
class Accident:
    key: str
    name: str
    cause: str
    scenario: Scenario

    def at(self, level: str) -> Scenario:
        """The scenario at one of `LEVELS`."""
        on_paper = level == PAPER
        return replace(self.scenario, level=Level.D3 if on_paper else Level(level), paper=on_paper)


def bundled_accidents(folder: Path = BUNDLED) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def load_accident(name: str) -> Accident:
    """`name` is that of a bundled accident or hazard, or a path."""
    bundled = {
        key: folder / f"{key}.toml" for folder in (BUNDLED, HAZARDS) for key in bundled_accidents(folder)
    }
    path = bundled.get(name, Path(name))
    if not path.exists():
        unknown = tr("'{name}' is neither a file nor a bundled accident.", name=name)
        raise InputError(unknown + hint(name, bundled))
    file = read_toml(path, _File, FORMAT)
    with concerning(path):
        line = _line(file, path)
        trains = read_timetable_table(Table(Path("timetable"), file.timetable), line, VEHICLES)
        timetable = tuple(sorted(trains, key=lambda train: train.first.leaves_s))
        for train in timetable:
            check_runnable(line, train)
        events = events_of(file, line, timetable, path.parent)
    return Accident(path.stem, file.name, file.cause, Scenario(line, timetable, events=events))


def _line(file: _File, path: Path) -> Line:
    if file.line and not file.places:
        return load_line(line_path(file.line) if file.line in bundled_names() else path.parent / file.line)
    if file.line or len(file.places) < 2:
        raise InputError(tr("It needs either 'line', or at least two 'places'."))
    places = [
        sketched_place(
            each.name, each.km, [str(track + 1) for track in range(each.tracks)], Points(each.points)
        )
        for each in file.places
    ]
    line = sketched_line(file.name, file.speed_kmh, places)
    if not file.per_mille:
        return line
    slope = GradientSpec(from_km=places[0].km, to_km=places[-1].km, per_mille=file.per_mille)
    return build_line(msgspec.structs.replace(line.spec, gradients=(slope,)))
