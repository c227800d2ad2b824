"""What a survey has found, for the account, the picture and the JSON."""

from dataclasses import dataclass, field
from typing import NamedTuple

from radioblock.line.model import Line
from radioblock.line.plane import Plane
from terminal.survey.alignment import Alignment, Measured
from terminal.survey.geometry import Chain
from terminal.survey.recording import Recording
from terminal.survey.stops import Stand, Stop


class Coverage(NamedTuple):
    near: str
    """The last place of the main line or the branch."""
    from_km: float
    to_km: float
    trips: int
    """Two stands for two or more."""
    within_m: float


class PlaceFinding(NamedTuple):
    name: str
    stop: Stop | None
    stop_off_m: float | None
    """How far from the place's old coordinates the trains stop."""
    moved_m: float


class LayoutFinding(NamedTuple):
    place: str
    key: str
    """As in the line file: `down.board_m`, `up.points_m`, or `tracks.NAME.length_m`."""
    before_m: float
    measured_m: float
    written_m: float
    within_m: float


class Remark(NamedTuple):
    where: str
    text: str


@dataclass(eq=False)
class Survey:
    before: Line
    line: Line
    plane: Plane
    recordings: list[Recording]
    old_courses: list[Chain] = field(default_factory=list)
    alignments: list[Alignment] = field(default_factory=list)
    coverage: list[Coverage] = field(default_factory=list)
    places: list[PlaceFinding] = field(default_factory=list)
    other_stands: list[Stand] = field(default_factory=list)
    layout: list[LayoutFinding] = field(default_factory=list)
    speeds: list[Measured] = field(default_factory=list)
    gradients: list[Measured] = field(default_factory=list)
    disagreements: list[Remark] = field(default_factory=list)
    """Where the logs contradict a value that the line keeps."""
    remarks: list[Remark] = field(default_factory=list)
    """What was not used or not found, and why."""
    notes: list[str] = field(default_factory=list)
    """What the readers left out of each file."""
